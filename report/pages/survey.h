// What a report shows of a campaign's rows, gathered in one pass and in bounded memory.
#pragma once

#include <cstdint>
#include <map>
#include <span>
#include <string>
#include <tuple>
#include <vector>

#include "report/results/result_rows.h"
#include "report/run_record.h"

namespace fabfault {

constexpr std::size_t kMostEscapesListed = 50'000;

class Survey {
 public:
  struct CurvePoint {
    std::uint64_t cycle = 0;     // Counted through all tests.
    std::uint64_t detected = 0;  // After the point before, and up to this cycle.
  };

  // Of upsets, it lists those that may fail the design in place of the escapes.
  explicit Survey(std::span<const TestRecord> tests, std::size_t most_listed = kMostEscapesListed,
                  bool of_upsets = false);

  void add(const ResultRow& row);

  // A design has one tile, without a name.
  [[nodiscard]] const std::map<std::string, Counts, std::less<>>& tiles() const { return tiles_; }
  [[nodiscard]] const std::vector<CurvePoint>& curve() const { return curve_; }
  // Rows in their order, but the `unused` ones last. If there are too many, every tile keeps its
  // first ones, and `unused` ones are the first to be left out.
  [[nodiscard]] std::string listed_escapes() const;

 private:
  struct Escape {
    bool is_unused = false;
    std::uint64_t rank = 0;  // In its tile.
    std::uint64_t position = 0;
    std::string row;

    bool operator<(const Escape& other) const {
      return std::tie(is_unused, rank, position) <
             std::tie(other.is_unused, other.rank, other.position);
    }
  };

  void add_escape(const ResultRow& row, const Counts& of_tile);

  std::size_t most_listed_;
  bool of_upsets_;
  std::map<std::string, Counts, std::less<>> tiles_;
  std::pair<const std::string, Counts>* last_tile_ = nullptr;
  std::map<std::string, std::uint64_t, std::less<>> cycles_before_;  // By a test's field.
  std::vector<CurvePoint> curve_;
  std::vector<Escape> escapes_;  // A heap.
  std::uint64_t position_ = 0;
};

}  // namespace fabfault
