#include "report/minimum_report.h"

#include <fmt/format.h>

#include "report/format.h"

namespace fabfault {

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

}  // namespace fabfault
