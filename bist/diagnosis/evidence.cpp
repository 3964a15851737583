#include "bist/diagnosis/evidence.h"

#include <fmt/format.h>

#include <algorithm>

#include "support/error.h"

namespace fabfault::diagnosis {
namespace {

using packed::kLanes;

void mix(std::uint64_t& hash, std::uint64_t value) {
  hash = (hash ^ value ^ hash >> 29) * 0x9E3779B97F4A7C15 + 1;
}

void mix(std::uint64_t& hash, std::size_t place, const Rail& lanes) {
  if (!lanes.any()) return;
  mix(hash, place);
  for (const std::uint64_t limb : lanes.limbs) mix(hash, limb);
}

}  // namespace

Fit& Fit::operator+=(const Fit& later) {
  missed += later.missed;
  contradicted += later.contradicted;
  unknown += later.unknown;
  mix(signature, later.signature);
  return *this;
}

Evidence::Evidence(const WatchedTest& test, const TestReadback& read)
    : test_(test),
      lines_(test.outputs()),
      passed_(test.words() * test.outputs(), Rail::all(false)),
      failed_(passed_) {
  if (!read.records.empty() && read.records.size() != test.lines().size())
    throw InputError(
        fmt::format("this TC has {} recorders, not {}", test.lines().size(), read.records.size()));
  for (const Lines& lines : test.lines()) {
    for (const WatchedTest::Line& line : lines) lines_[line.output] = &line;
  }
  for (std::size_t n = 0; n < read.records.size(); ++n) {
    const auto& [runs, tiles, overflowed] = read.records[n];
    if (runs) take_runs(test.lines()[n], *runs, overflowed);
    if (tiles) take_tiles(test.lines()[n], *tiles, overflowed);
  }
  if (!test.done() && read.done != Logic::One)
    throw InputError(
        "done must be 1, since this TC has no such output; leave out a TC that did not finish");
  if (const auto done = test.done()) take_flag(*done, Logic::One, read.done);
  if (const auto fail = test.fail()) take_flag(*fail, Logic::Zero, read.fail);
  for (const Rail& lanes : failed_) failed_count_ += lanes.count();
  if (test.fail()) return;
  if (read.fail == Logic::Zero) {
    if (failures() > 0) throw InputError("fail is 0, yet a response failed");
    std::fill(passed_.begin(), passed_.end(), Rail::all(true));
  }
  needs_a_failure_ = read.fail == Logic::One && failures() == 0;
}

void Evidence::take_flag(WatchedTest::Flag flag, Logic good, Logic value) {
  if (value == Logic::X) return;
  (value == good ? passed_ : failed_)[place_of((flag.cycle - 1) / kLanes, flag.output)].set(
      (flag.cycle - 1) % kLanes, true);
}

void Evidence::take_runs(const Lines& lines, const std::vector<StoredRun>& runs, bool overflowed) {
  const std::uint64_t all = lines.size() * std::uint64_t{test_.test().cycles};
  std::uint64_t stored = 0;
  for (const StoredRun& run : runs) stored += run.count;
  if (overflowed ? stored >= all : stored != all) {
    throw InputError(fmt::format("the runs add up to {} responses{}, and this TC has {}", stored,
                                 overflowed ? " before the overflow" : "", all));
  }
  for (std::size_t n = 0; n < lines.size(); ++n) {
    const std::uint64_t cycles = (stored + lines.size() - 1 - n) / lines.size();
    for (std::size_t word = 0; word < cycles / kLanes; ++word)
      passed_[place_of(word, lines[n].output)] = Rail::all(true);
    if (cycles % kLanes != 0)
      passed_[place_of(cycles / kLanes, lines[n].output)] = Rail::below(cycles % kLanes);
  }
  std::uint64_t position = 0;
  for (const StoredRun& run : runs) {
    const std::uint64_t end = position + run.count;
    for (; position < end && run.passed != Logic::One; ++position) {
      const std::uint64_t cycle = position / lines.size();
      const std::size_t place = place_of(cycle / kLanes, lines[position % lines.size()].output);
      passed_[place].set(cycle % kLanes, false);
      failed_[place].set(cycle % kLanes, run.passed == Logic::Zero);
    }
    position = end;
  }
}

void Evidence::take_tiles(const Lines& lines, const std::vector<StoredTile>& tiles,
                          bool overflowed) {
  std::set<TileId> listed;
  for (const auto [tile, failed] : tiles) {
    listed.insert(tile);
    if (failed == Logic::One) failed_tiles_.insert(tile);
  }
  std::set<TileId> foreign = listed;
  for (const WatchedTest::Line& line : lines) {
    for (const auto& [tile, cycles] : line.owners) {
      foreign.erase(tile);
      if (overflowed || listed.contains(tile)) continue;
      for (std::size_t word = 0; word < cycles.size(); ++word) {
        Rail& lanes = passed_[place_of(word, line.output)];
        lanes = lanes | cycles[word];
      }
    }
  }
  if (!foreign.empty())
    throw InputError("the record lists a tile that gives no response in this TC");
}

std::set<TileId> Evidence::tiles_without_failure(const OutputDifferences& seen) const {
  std::set<TileId> left = failed_tiles_;
  for (const OutputDifference& each : seen) {
    if (left.empty() || lines_[each.output] == nullptr) continue;
    for (const auto& [tile, cycles] : lines_[each.output]->owners) {
      if ((cycles[each.word] & (each.wrong | each.unknown)).any()) left.erase(tile);
    }
  }
  return left;
}

Screen Evidence::screen() const {
  const auto first =
      std::find_if(failed_.begin(), failed_.end(), [](const Rail& lanes) { return lanes.any(); });
  return {passed_,
          first == failed_.end() ? SIZE_MAX : (first - failed_.begin()) / test_.outputs() + 1};
}

Fit Evidence::fit(const OutputDifferences& seen) const {
  Fit fit{failed_count_ + (needs_a_failure_ && seen.empty() ? 1 : 0)};
  for (const OutputDifference& each : seen) {
    const std::size_t place = place_of(each.word, each.output);
    const Rail unknown = each.unknown & (passed_[place] | failed_[place]);
    const Rail contradicted = each.wrong & passed_[place];
    fit.missed -= (failed_[place] & (each.wrong | each.unknown)).count();
    fit.contradicted += contradicted.count();
    fit.unknown += unknown.count();
    mix(fit.signature, place, unknown | contradicted);
  }
  if (!failed_tiles_.empty()) fit.missed += tiles_without_failure(seen).size();
  return fit;
}

// A line says more than a flag, which every line can raise. The last lines are the recorder's own
// taps, which say more than the harness's sums of them.
std::vector<std::uint32_t> Evidence::unexplained(const OutputDifferences& seen) const {
  std::vector<Rail> misfits = failed_;
  for (const OutputDifference& each : seen) {
    const std::size_t place = place_of(each.word, each.output);
    misfits[place] =
        (misfits[place] & ~(each.wrong | each.unknown)) | (each.wrong & passed_[place]);
  }
  std::vector<std::uint32_t> flags;
  for (auto output = static_cast<std::uint32_t>(test_.outputs()); output-- > 0;) {
    for (std::size_t word = 0; word < test_.words(); ++word) {
      if (!misfits[place_of(word, output)].any()) continue;
      if (lines_[output] != nullptr) return {output};
      flags = {output};
    }
  }
  const std::set<TileId> tiles = tiles_without_failure(seen);
  if (tiles.empty() && !flags.empty()) return flags;
  std::vector<std::uint32_t> outputs;
  for (const WatchedTest::Line* line : lines_) {
    const auto is_it = [&](const WatchedTest::Owner& owner) {
      return tiles.empty() || owner.tile == *tiles.begin();
    };
    if (line != nullptr && std::any_of(line->owners.begin(), line->owners.end(), is_it))
      outputs.push_back(line->output);
  }
  return outputs;
}

void Evidence::add_failing_tiles(std::set<TileId>& tiles) const {
  for (const WatchedTest::Line* line : lines_) {
    if (line == nullptr || failures() == 0) continue;
    for (const auto& [tile, cycles] : std::span(line->owners).first(line->owners.size() - 1)) {
      bool has_failed = failed_tiles_.contains(tile);
      for (std::size_t word = 0; word < cycles.size() && !has_failed; ++word)
        has_failed = (cycles[word] & failed_[place_of(word, line->output)]).any();
      if (has_failed) tiles.insert(tile);
    }
  }
}

}  // namespace fabfault::diagnosis
