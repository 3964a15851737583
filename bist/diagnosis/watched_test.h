// A TC with a recorder's taps on it, whose every response can be simulated under any fault.
#pragma once

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "bist/diagnosis/replay.h"

namespace fabfault::diagnosis {

class WatchedTest {
 public:
  // A tile that a line speaks for, and when: while it has the only buffer that is enabled.
  struct Owner {
    TileId tile;
    std::vector<Rail> cycles;  // By word.
  };
  struct Line {
    std::uint32_t output = 0;
    std::vector<Owner> owners;  // The last is the line's own tile, for all other cycles.
  };
  // `fail` or `done`, when it is last read.
  struct Flag {
    std::uint32_t output = 0;
    std::uint32_t cycle = 0;
  };

  // Unless it `keeps_replay`, it saves memory by making one anew for each call of replay().
  WatchedTest(const Device& device, Test test, Logic undriven, bool keeps_replay);
  WatchedTest(const WatchedTest&) = delete;
  WatchedTest& operator=(const WatchedTest&) = delete;

  // A TC without a harness is as it was given.
  [[nodiscard]] const Test& test() const { return test_; }
  [[nodiscard]] std::size_t words() const {
    return (std::size_t{test_.cycles} + packed::kLanes - 1) / packed::kLanes;
  }
  [[nodiscard]] std::size_t outputs() const { return test_.observed.size(); }
  // By recorder, in the order in which it checks them in each cycle.
  [[nodiscard]] const std::vector<std::vector<Line>>& lines() const { return lines_; }
  // Empty for a TC that has none, and so fails if any response does.
  [[nodiscard]] std::optional<Flag> fail() const { return fail_; }
  [[nodiscard]] std::optional<Flag> done() const { return done_; }

  [[nodiscard]] std::shared_ptr<Replay> replay() const;

 private:
  [[nodiscard]] std::optional<Flag> find_flag(std::string_view name) const;
  std::uint32_t observe(SegmentId segment, NetId net);
  void find_owners(Replay& replay, std::span<const SegmentId> segments);

  const Device& device_;
  Test test_;
  Logic undriven_;
  std::vector<std::vector<Line>> lines_;
  std::optional<Flag> fail_;
  std::optional<Flag> done_;
  std::shared_ptr<Replay> replay_;
};

using WatchedTests = std::vector<std::shared_ptr<const WatchedTest>>;

// The TCs must be legal, and pass their fault-free runs.
WatchedTests watch_tests(const Device& device, std::vector<Test> tests, Logic undriven);

}  // namespace fabfault::diagnosis
