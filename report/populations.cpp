#include "report/populations.h"

#include <set>

#include "faults/bitstream_faults.h"
#include "support/text/text.h"

namespace fabfault {
namespace {

std::uint64_t instants_of(const RunRecord& record, std::string_view population) {
  const std::optional<DesignOptions>& design = record.options.design;
  if (!design || !record.has_upsets() || record.options.faults.file) return 1;
  if (!design->flip_at.empty())
    return std::set(design->flip_at.begin(), design->flip_at.end()).size();
  return population == kBitPopulation ? 1 : record.cycles();
}

}  // namespace

std::string_view population_of_class(std::string_view fault_class, bool of_bitstream) {
  if (of_bitstream && !is_class_of_state(fault_class)) return kBitPopulation;
  return fault_class == kUpsetClasses.back() ? kRamCellPopulation : kFlipFlopPopulation;
}

void UpsetCounts::add(const Counts& counts) {
  total += counts.total;
  relevant += counts.total - counts.by_reason[static_cast<std::size_t>(Reason::Unused)];
  unexercised += counts.by_reason[static_cast<std::size_t>(Reason::NotActivated)];
  failing += counts.detected();
  possibly_failing += counts[Status::PossiblyDetected];
}

Interval Draw::interval(std::uint64_t found, double confidence) const {
  return size ? hypergeometric_interval(*size, drawn, found, confidence)
              : clopper_pearson_interval(drawn, found, confidence);
}

Population population_of(const RunRecord& record, std::string_view name) {
  Population population{name};
  if (!record.design || !record.has_upsets()) return population;
  for (const Group& group : record.tally.by_class) {
    if (population_of_class(group.name, record.is_of_bitstream()) == name)
      population.counts.add(group.counts);
  }
  Draw& draw = population.draw = {population.counts.total, {}, instants_of(record, name)};
  const FaultRequest& request = record.options.faults;
  const auto& sizes = record.design->population_sizes;
  if (const auto size = sizes.find(std::string(name)); size != sizes.end()) {
    draw.size = size->second;
  } else if (!record.is_of_bitstream()) {
    draw.size = name == kFlipFlopPopulation ? draw_of(record).size : 0;
  } else if (!request.sample && (request.file || name == kBitPopulation)) {
    draw.size = draw.drawn;
  }
  return population;
}

std::vector<Population> populations_of(const RunRecord& record) {
  std::vector<Population> populations;
  for (const std::string_view name : kPopulationNames) {
    const Population population = population_of(record, name);
    if (population.draw.drawn > 0) populations.push_back(population);
  }
  return populations;
}

Draw draw_of(const RunRecord& record) {
  Draw draw{record.tally.all.total, {}, instants_of(record, kFlipFlopPopulation)};
  if (!record.options.faults.sample) {
    draw.size = draw.drawn;
  } else if (record.estimate && !record.options.faults.multiple) {
    draw.size = parse_unsigned(record.estimate->population);
  }
  return draw;
}

void narrow_to_one_population(const RunRecord& record, Estimate& estimate) {
  const std::vector<Population> populations = populations_of(record);
  if (!record.is_of_bitstream() || populations.empty()) return;
  const auto& [name, draw, counts] = populations.front();
  estimate.interval = draw.interval(counts.failing, estimate.interval.confidence);
  if (draw.size) estimate.population = std::to_string(*draw.size);
}

}  // namespace fabfault
