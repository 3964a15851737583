// What a report shows of a campaign's rows, gathered in one pass and in bounded memory.
#pragma once

#include <cstdint>
#include <map>
#include <span>
#include <string>
#include <tuple>
#include <vector>

#include "report/pages/weak_spots.h"

namespace fabfault {

constexpr std::size_t kMostFaultsListed = 50'000;

class Survey {
 public:
  struct CurvePoint {
    std::uint64_t cycle = 0;     // Counted through all tests.
    std::uint64_t detected = 0;  // After the point before, and up to this cycle.
  };

  struct Tile {
    Counts counts;
    std::uint64_t bad = 0;
    std::uint64_t bad_unused = 0;
  };
  using Tiles = std::map<std::string, Tile, std::less<>>;

  explicit Survey(const RunRecord& record);

  void add(const ResultRow& row);

  // A design has one tile, without a name.
  [[nodiscard]] const Tiles& tiles() const { return tiles_; }
  [[nodiscard]] const std::vector<CurvePoint>& curve() const { return curve_; }
  // The rows that are bad for the campaign's purpose, in their order but with the `unused` and
  // a design's untestable ones last. If there are too many, every tile keeps its first ones, and
  // those two sorts are left out first.
  [[nodiscard]] std::string listed_rows() const;
  [[nodiscard]] const RowMeaning& meaning() const { return meaning_; }
  // It is empty unless the campaign is of a bitstream, and a detection is bad.
  [[nodiscard]] const WeakSpots& weak_spots() const { return weak_spots_; }

 private:
  struct Listed {
    bool is_unused = false;
    std::uint64_t rank = 0;  // In its tile.
    std::uint64_t position = 0;
    std::string row;

    bool operator<(const Listed& other) const {
      return std::tie(is_unused, rank, position) <
             std::tie(other.is_unused, other.rank, other.position);
    }
  };

  void add_bad(const ResultRow& row, Tile& tile);

  RowMeaning meaning_;
  bool is_of_design_;
  bool has_weak_spots_;
  WeakSpots weak_spots_;
  Tiles tiles_;
  Tiles::value_type* last_tile_ = nullptr;
  std::map<std::string, std::uint64_t, std::less<>> cycles_before_;  // By a test's field.
  std::vector<CurvePoint> curve_;
  std::vector<Listed> listed_;  // A heap.
  std::uint64_t position_ = 0;
};

}  // namespace fabfault
