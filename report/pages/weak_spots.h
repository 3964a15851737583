// Where the upsets that break a design in a bitstream lie: by net, by mechanism, and between the
// copies of a design that is triplicated.
#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "report/results/row_meaning.h"

namespace fabfault {

class WeakSpots {
 public:
  struct Rank {
    std::string name;
    std::uint64_t failing = 0;
    std::uint64_t possibly_failing = 0;
    std::uint64_t total = 0;
  };
  enum Ranking : std::uint8_t { Nets, Mechanisms, SinglePoints, Joins, Rankings };

  explicit WeakSpots(const RunRecord& record);

  void add(const ResultRow& row, const RowMeaning& meaning);

  // The worst come first.
  [[nodiscard]] std::vector<Rank> worst(Ranking ranking, std::size_t most) const;
  // Says where the upset of this row lies among the copies. It is empty for a design that has none.
  [[nodiscard]] std::string role_among_copies(const ResultRow& row,
                                              const RowMeaning& meaning) const;

 private:
  [[nodiscard]] std::string copy_of(const std::string& module) const;
  // Gives the two copies whose nets the upset joins, or nothing.
  [[nodiscard]] std::string joined_by(const ResultRow& row, const RowMeaning& meaning) const;
  void count(Ranking ranking, const std::string& name, const ResultRow& row);

  std::map<std::string, std::string> copies_;  // Each instance that is one, with its stem.
  std::array<std::map<std::string, Rank>, Rankings> ranks_;
};

}  // namespace fabfault
