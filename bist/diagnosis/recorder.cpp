#include "bist/diagnosis/recorder.h"

#include <algorithm>
#include <map>
#include <utility>

#include "fabric/catalog.h"

namespace fabfault::diagnosis {
namespace {

using packed::kLanes;
using Lines = std::vector<WatchedTest::Line>;

// A response that is wrong or unknown.
struct Mishap {
  std::uint32_t cycle = 0;  // From 0.
  std::uint32_t line = 0;
  bool is_certain = false;
  friend auto operator<=>(const Mishap&, const Mishap&) = default;
};

// In the order in which the recorder comes to them.
std::vector<Mishap> mishaps_on(const Lines& lines, const OutputDifferences& seen) {
  std::map<std::uint32_t, std::uint32_t> line_of;
  for (std::uint32_t n = 0; n < lines.size() && !seen.empty(); ++n) line_of[lines[n].output] = n;
  std::vector<Mishap> mishaps;
  for (const OutputDifference& each : seen) {
    const auto line = line_of.find(each.output);
    if (line == line_of.end()) continue;
    for (Rail left = each.wrong | each.unknown; left.any(); left.set(left.first(), false))
      mishaps.push_back(
          {each.word * kLanes + left.first(), line->second, each.wrong.at(left.first())});
  }
  std::sort(mishaps.begin(), mishaps.end());
  return mishaps;
}

Record record_responses(std::span<const Mishap> mishaps, std::uint64_t lines, std::uint64_t cycles,
                        std::size_t words) {
  RunLengthEncoder encoder(words);
  std::uint64_t taken = 0;
  for (const Mishap& mishap : mishaps) {
    const std::uint64_t position = mishap.cycle * lines + mishap.line;
    encoder.take(Logic::One, position - std::exchange(taken, position + 1));
    encoder.take(mishap.is_certain ? Logic::Zero : Logic::X, 1);
  }
  encoder.take(Logic::One, cycles * lines - taken);
  return std::move(encoder).finish();
}

// A tile is stored when it first fails, and is passed over from then on.
Record record_tiles(std::span<const Mishap> mishaps, const Lines& lines, std::size_t words) {
  Record record;
  std::vector<StoredTile>& stored = record.tiles.emplace();
  std::map<TileId, std::size_t> addresses;
  for (const Mishap& mishap : mishaps) {
    const std::vector<WatchedTest::Owner>& owners = lines[mishap.line].owners;
    const TileId tile =
        std::find_if(owners.begin(), owners.end(), [&](const WatchedTest::Owner& owner) {
          return owner.cycles[mishap.cycle / kLanes].at(mishap.cycle % kLanes);
        })->tile;
    const auto [at, fresh] = addresses.emplace(tile, stored.size());
    if (fresh) stored.push_back({tile, Logic::X});
    if (mishap.is_certain) stored[at->second].failed = Logic::One;
  }
  record.overflowed = stored.size() > words;
  if (record.overflowed) stored.resize(words);
  return record;
}

Logic value_of(WatchedTest::Flag flag, bool good, const OutputDifferences& seen) {
  const std::uint32_t lane = (flag.cycle - 1) % kLanes;
  for (const OutputDifference& each : seen) {
    if (each.output != flag.output || each.word != (flag.cycle - 1) / kLanes) continue;
    if (each.unknown.at(lane)) return Logic::X;
    good = good != each.wrong.at(lane);
  }
  return good ? Logic::One : Logic::Zero;
}

Logic any_failure(const OutputDifferences& seen) {
  if (std::any_of(seen.begin(), seen.end(),
                  [](const OutputDifference& each) { return each.wrong.any(); }))
    return Logic::One;
  return seen.empty() ? Logic::Zero : Logic::X;
}

}  // namespace

void RunLengthEncoder::take(Logic passed, std::uint64_t count) {
  while (count > 0 && !overflowed_) {
    if (current_.passed != passed || current_.count == kLongestRun) store();
    const auto taken =
        static_cast<std::uint32_t>(std::min<std::uint64_t>(count, kLongestRun - current_.count));
    current_ = {passed, current_.count + taken};
    count -= taken;
  }
}

void RunLengthEncoder::store() {
  if (current_.count == 0) return;
  overflowed_ = stored_.size() == words_;
  if (!overflowed_) stored_.push_back(current_);
  current_.count = 0;
}

Record RunLengthEncoder::finish() && {
  store();
  return {.runs = std::move(stored_), .overflowed = overflowed_};
}

RecorderSetup recorder_setup(const Device& device, Recorder recorder) {
  return {recorder, configuration_memory(device).record_bits / kWordBits};
}

TestReadback run_on_chip(const WatchedTest& test, RecorderSetup setup, FaultSet faults) {
  const OutputDifferences seen = faults.empty() ? OutputDifferences() : test.replay()->run(faults);
  const std::optional<WatchedTest::Flag> fail = test.fail();
  const std::optional<WatchedTest::Flag> done = test.done();
  TestReadback read{fail ? value_of(*fail, false, seen) : any_failure(seen),
                    done ? value_of(*done, true, seen) : Logic::One};
  if (!test.test().has_harness()) setup = {Recorder::AllResponses, SIZE_MAX};
  if (setup.recorder == Recorder::None) return read;
  for (const Lines& lines : test.lines()) {
    const std::vector<Mishap> mishaps = mishaps_on(lines, seen);
    read.records.push_back(
        setup.recorder == Recorder::Tiles
            ? record_tiles(mishaps, lines, setup.words)
            : record_responses(mishaps, lines.size(), test.test().cycles, setup.words));
  }
  return read;
}

Readback run_on_chip(const WatchedTests& tests, RecorderSetup setup, FaultSet faults) {
  Readback all;
  all.reserve(tests.size());
  for (const auto& test : tests) all.emplace_back(run_on_chip(*test, setup, faults));
  return all;
}

}  // namespace fabfault::diagnosis
