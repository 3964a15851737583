// The populations that a campaign's upsets come from. Configuration bits, flip-flops and RAM cells
// are drawn at different rates, so a share or an interval is only ever of one of them.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

#include "report/run_record.h"

namespace fabfault {

constexpr std::string_view kBitPopulation = "bits";
constexpr std::string_view kFlipFlopPopulation = "flip_flops";
constexpr std::string_view kRamCellPopulation = "ram_cells";
constexpr std::array kPopulationNames = {kBitPopulation, kFlipFlopPopulation, kRamCellPopulation};

// A design that is no bitstream has flip-flops alone.
std::string_view population_of_class(std::string_view fault_class, bool of_bitstream);

struct UpsetCounts {
  std::uint64_t total = 0;
  std::uint64_t relevant = 0;     // They change something that leads to an output.
  std::uint64_t unexercised = 0;  // Of those, the ones that the vectors never activate.
  std::uint64_t failing = 0;
  std::uint64_t possibly_failing = 0;

  void add(const Counts& counts);
  [[nodiscard]] std::uint64_t at_risk() const { return failing + possibly_failing; }
};

// Faults that were drawn uniformly from a population, which may be all of it.
struct Draw {
  std::uint64_t drawn = 0;
  std::optional<std::uint64_t> size;  // Of the population, if that is known.
  std::uint64_t instants = 1;         // The number of cycles in which each target is flipped.

  [[nodiscard]] bool is_whole() const { return size == drawn; }
  // For the share of the population that is like `found` of those drawn.
  [[nodiscard]] Interval interval(std::uint64_t found, double confidence) const;
};

struct Population {
  std::string_view name;
  Draw draw;
  UpsetCounts counts;
};

// With no upsets at all if the campaign has none of that name.
Population population_of(const RunRecord& record, std::string_view name);
// Those from which it has upsets, in the order of kPopulationNames.
std::vector<Population> populations_of(const RunRecord& record);
// All the faults of a design that is no bitstream, which are one population.
Draw draw_of(const RunRecord& record);

// A sample of a bitstream's upsets mixes populations, so its estimate becomes that of the first.
void narrow_to_one_population(const RunRecord& record, Estimate& estimate);

}  // namespace fabfault
