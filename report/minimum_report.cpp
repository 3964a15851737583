#include "report/minimum_report.h"

#include <fmt/format.h>

#include <bit>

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

std::string format_configurations(const std::string& title, const SiteKind& kind,
                                  const minimum::Configurations& found) {
  std::vector<TableRow> rows = {{"Setting"}};
  for (std::size_t n = 1; n <= found.fewest.size(); ++n) rows[0].push_back(std::to_string(n));
  for (const std::uint32_t index : found.mux_settings) {
    const SettingKind& setting = kind.settings[index];
    TableRow& row = rows.emplace_back(TableRow{setting.name});
    for (const Settings& settings : found.fewest)
      row.push_back(setting.choices.empty() ? std::to_string(settings[index])
                                            : setting.choices[settings[index]]);
  }
  return field("Site", title) + field("Mux inputs", grouped(found.mux_inputs)) +
         field("Lower bound",
               fmt::format("{}, the inputs of {}", found.lower_bound, found.widest_mux)) +
         field("Fewest", counted(found.fewest.size(), "configuration") +
                             (found.is_proved ? ", proved" : "; fewer were not ruled out")) +
         '\n' + format_table(rows);
}

std::string format_carry_study(const minimum::CarryStudy& study) {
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

std::string format_carry_model(const minimum::CarryStudy& study, std::size_t model) {
  std::vector<TableRow> rows = {{"Gate", "inputs", "modes"}};
  for (const minimum::Equation& equation : study.equations[model]) {
    rows.push_back({equation.gate, fmt::format("{}", fmt::join(equation.patterns, " or ")),
                    grouped(std::popcount(equation.modes))});
  }
  return format_table(rows) + '\n' + list_sets(study.minimum[model]);
}

}  // namespace fabfault
