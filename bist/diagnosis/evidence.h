// What the read-back of one TC says about each response, and how well a fault fits that.
#pragma once

#include <set>

#include "bist/diagnosis/readback.h"
#include "bist/diagnosis/watched_test.h"

namespace fabfault::diagnosis {

struct Fit {
  std::uint64_t missed = 0;        // Failures that the fault does not give.
  std::uint64_t contradicted = 0;  // Failures that it gives, and the chip did not.
  std::uint64_t unknown = 0;       // Known responses for which it gives X, which fits either value.
  std::uint64_t signature = 0;     // Differs if it does so elsewhere.

  [[nodiscard]] std::uint64_t errors() const { return missed + contradicted; }
  Fit& operator+=(const Fit& later);
  friend auto operator<=>(const Fit&, const Fit&) = default;
};

class Evidence {
 public:
  // Keeps a reference to the test. Throws an InputError if the records are not of its shape.
  Evidence(const WatchedTest& test, const TestReadback& read);

  // It keeps out no fault that fits exactly.
  [[nodiscard]] Screen screen() const;
  // Of responses, tiles and flags.
  [[nodiscard]] std::uint64_t failures() const {
    return failed_count_ + failed_tiles_.size() + (needs_a_failure_ ? 1 : 0);
  }
  [[nodiscard]] Fit fit(const OutputDifferences& seen) const;
  // If `seen` does not fit: outputs of which a further fault must change at least one.
  [[nodiscard]] std::vector<std::uint32_t> unexplained(const OutputDifferences& seen) const;
  // Those under test whose responses failed.
  void add_failing_tiles(std::set<TileId>& tiles) const;

 private:
  using Lines = std::vector<WatchedTest::Line>;

  [[nodiscard]] std::size_t place_of(std::size_t word, std::uint32_t output) const {
    return word * test_.outputs() + output;
  }
  void take_flag(WatchedTest::Flag flag, Logic good, Logic value);
  void take_runs(const Lines& lines, const std::vector<StoredRun>& runs, bool overflowed);
  void take_tiles(const Lines& lines, const std::vector<StoredTile>& tiles, bool overflowed);
  [[nodiscard]] std::set<TileId> tiles_without_failure(const OutputDifferences& seen) const;

  const WatchedTest& test_;
  std::vector<const WatchedTest::Line*> lines_;  // By output. Null for a flag.
  std::vector<Rail> passed_;                     // By word, then output, as is the next.
  std::vector<Rail> failed_;
  std::uint64_t failed_count_ = 0;
  std::set<TileId> failed_tiles_;
  bool needs_a_failure_ = false;  // Somewhere.
};

}  // namespace fabfault::diagnosis
