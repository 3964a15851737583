#include "bist/diagnosis/watched_test.h"

#include <tbb/parallel_for.h>

#include <algorithm>
#include <map>
#include <utility>

#include "bist/diagnosis/response_lines.h"

namespace fabfault::diagnosis {

WatchedTest::WatchedTest(const Device& device, Test test, Logic undriven, bool keeps_replay)
    : device_(device),
      test_(std::move(test)),
      undriven_(undriven),
      fail_(find_flag(kFailOutput)),
      done_(find_flag(kDoneOutput)) {
  std::vector<SegmentId> segments;  // By output.
  for (const auto& [segment, net, recorder] : response_lines(device, test_)) {
    const std::uint32_t output = observe(segment, net);
    if ((fail_ && fail_->output == output) || (done_ && done_->output == output)) continue;
    lines_.resize(std::max(lines_.size(), recorder + 1));
    lines_[recorder].push_back({output});
    segments.resize(outputs());
    segments[output] = segment;
  }
  const std::shared_ptr<Replay> made = replay();
  find_owners(*made, segments);
  if (keeps_replay) replay_ = made;
}

std::shared_ptr<Replay> WatchedTest::replay() const {
  return replay_ ? replay_ : std::make_shared<Replay>(device_, test_, undriven_);
}

std::optional<WatchedTest::Flag> WatchedTest::find_flag(std::string_view name) const {
  for (std::uint32_t output = 0; output < outputs(); ++output) {
    const auto& [net, ranges, role] = test_.observed[output];
    if (test_.bench.name_of(net) != name) continue;
    Flag flag{output, ranges.empty() ? test_.cycles : 0};
    for (const CycleRange range : ranges) flag.cycle = std::max(flag.cycle, range.last);
    return flag;
  }
  return std::nullopt;
}

std::uint32_t WatchedTest::observe(SegmentId segment, NetId net) {
  if (!net.valid()) {
    net = test_.bench.add_input("tap" + std::to_string(outputs()));
    test_.reads.push_back({net, segment});
  }
  std::uint32_t output = 0;
  while (output < outputs() && test_.observed[output].net != net) ++output;
  if (output == outputs()) test_.observed.push_back({net});
  return output;
}

void WatchedTest::find_owners(Replay& replay, std::span<const SegmentId> segments) {
  packed::PreparedTest& prepared = replay.prepared();
  const netlist::Routing& routing = replay.fabric().routing;
  // A pin may lie in the tile next to its site.
  std::map<SegmentId, TileId> site_tiles;
  for (const auto& [site, settings] : test_.configuration.sites) {
    for (std::size_t pin = 0; pin < device_.pins(site).size(); ++pin) {
      if (pin_drives(device_[site].kind->pins[pin], settings))
        site_tiles.emplace(device_.pins(site)[pin], device_[site].tile);
    }
  }

  std::vector<std::pair<Line*, std::vector<netlist::Operand>>> enables;
  for (std::vector<Line>& of_recorder : lines_) {
    for (Line& line : of_recorder) {
      std::vector<netlist::Operand>& own = enables.emplace_back(&line, 0).second;
      const SegmentId segment = segments[line.output];
      for (const netlist::Driver& driver :
           routing.drivers_of(routing[device_.wire_of(segment)].net)) {
        if (driver.kind == netlist::Driver::Kind::Weak || !site_tiles.contains(driver.segment))
          continue;
        line.owners.push_back({site_tiles[driver.segment]});
        own.push_back(driver.enable);
      }
      line.owners.push_back({device_[segment].tile});
    }
  }
  for (std::size_t window = 0; window < prepared.good().windows(); ++window) {
    for (const packed::GoodWord& word : prepared.good().window(window)) {
      const auto enabled = [&](netlist::Operand enable) -> const Rail& {
        return word.trace.sampled(prepared.good().slots()[enable.signal()])
            .can_be[1 - enable.inverted()];
      };
      for (const auto& [line, own] : enables) {
        Rail some = Rail::all(false);
        Rail several = some;
        for (const netlist::Operand enable : own) {
          several = several | (some & enabled(enable));
          some = some | enabled(enable);
        }
        for (std::size_t n = 0; n < own.size(); ++n)
          line->owners[n].cycles.push_back(enabled(own[n]) & ~several);
        line->owners.back().cycles.push_back(~some | several);
      }
    }
  }
}

WatchedTests watch_tests(const Device& device, std::vector<Test> tests, Logic undriven) {
  // A replay takes about 100 bytes for each segment.
  constexpr std::size_t kMostSegmentsKept = 25'000'000;
  const bool keeps = device.segments().size() * tests.size() <= kMostSegmentsKept;
  WatchedTests watched(tests.size());
  tbb::parallel_for(std::size_t{0}, tests.size(), [&](std::size_t n) {
    watched[n] = std::make_shared<WatchedTest>(device, std::move(tests[n]), undriven, keeps);
  });
  return watched;
}

}  // namespace fabfault::diagnosis
