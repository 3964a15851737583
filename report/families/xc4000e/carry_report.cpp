// What `minimum --carry` prints.
#include <fmt/format.h>

#include <bit>

#include "bist/families/xc4000e/carry/carry_modes.h"
#include "report/families/registry.h"
#include "report/format.h"

namespace fabfault {
namespace {

std::string list_sets(const std::vector<minimum::ModeSet>& sets) {
  std::string text;
  for (const minimum::ModeSet set : sets)
    text += fmt::format("{}\n", fmt::join(minimum::mode_names(set), " "));
  return text;
}

}  // namespace

std::span<const std::string_view> carry_fault_models() {
  return minimum::kFaultModelNames;
}

std::string format_carry_study() {
  const minimum::CarryStudy study = minimum::study_carry_modes();
  std::vector<TableRow> rows = {{"Fault model", "equations", "fewest modes", "minimum sets"}};
  for (std::size_t model = 0; model < minimum::kFaultModelNames.size(); ++model) {
    rows.push_back(
        {std::string(minimum::kFaultModelNames[model]), grouped(study.equations[model].size()),
         grouped(std::popcount(study.minimum[model].at(0))), grouped(study.minimum[model].size())});
  }
  return format_table(rows) +
         fmt::format("\nThe best universal sets, {} of weight {}:\n", study.best.size(),
                     minimum::set_weight(study.best.at(0))) +
         list_sets(study.best);
}

std::string format_carry_model(std::size_t model) {
  const minimum::CarryStudy study = minimum::study_carry_modes();
  std::vector<TableRow> rows = {{"Gate", "inputs", "modes"}};
  for (const minimum::Equation& equation : study.equations[model]) {
    rows.push_back({equation.gate, fmt::format("{}", fmt::join(equation.patterns, " or ")),
                    grouped(std::popcount(equation.modes))});
  }
  return format_table(rows) + '\n' + list_sets(study.minimum[model]);
}

}  // namespace fabfault
