#include <fmt/format.h>

#include <algorithm>

#include "faults/device_faults.h"
#include "report/diagnosis/setting.h"
#include "report/format.h"

namespace fabfault {
namespace {

using diagnosis::Narrowing;
using diagnosis::Trial;

// What a study found, before or after the follow-ups.
struct ResolutionTotals {
  std::size_t has_the_fault = 0;
  std::size_t one_resource = 0;
  std::size_t one_wire_or_switch = 0;
  std::size_t one_fault = 0;
  std::size_t median_faults = 0;
  std::size_t median_tiles = 0;
};

template <typename Number>
Number median_of(std::vector<Number> values) {
  std::sort(values.begin(), values.end());
  return values.empty() ? Number() : values[values.size() / 2];
}

ResolutionTotals add_up(std::span<const Trial> trials, bool after_refining) {
  ResolutionTotals sum;
  std::vector<std::size_t> faults;
  std::vector<std::size_t> tiles;
  for (const Trial& trial : trials) {
    const Narrowing each = after_refining ? trial.refined.value_or(trial.first) : trial.first;
    faults.push_back(each.faults);
    tiles.push_back(each.tiles);
    if (!each.has_the_fault) continue;
    ++sum.has_the_fault;
    sum.one_resource += each.resource ? 1 : 0;
    sum.one_wire_or_switch +=
        each.resource && each.resource->sort != diagnosis::Resource::Sort::Site ? 1 : 0;
    sum.one_fault += each.faults == 1 ? 1 : 0;
  }
  sum.median_faults = median_of(faults);
  sum.median_tiles = median_of(tiles);
  return sum;
}

Value totals_json(const ResolutionTotals& sum) {
  return {{"among_candidates", sum.has_the_fault},        {"one_resource", sum.one_resource},
          {"one_wire_or_switch", sum.one_wire_or_switch}, {"one_fault", sum.one_fault},
          {"median_faults", sum.median_faults},           {"median_tiles", sum.median_tiles}};
}

bool were_refined(std::span<const Trial> trials) {
  return !trials.empty() && trials.front().refined.has_value();
}

}  // namespace

std::string format_resolution(const DiagnosisSetting& setting, std::span<const Trial> trials) {
  std::vector<TableRow> rows = {{"Diagnoses"},
                                {"with the injected fault among the candidates"},
                                {"that end as one resource"},
                                {"  of which a wire, a switch or a short"},
                                {"that end as one fault"},
                                {"Median faults left"},
                                {"Median tiles to avoid"}};
  for (const bool after_refining : {false, true}) {
    if (after_refining && !were_refined(trials)) continue;
    const ResolutionTotals sum = add_up(trials, after_refining);
    const auto share = [&](std::size_t count) { return percent_down(count, trials.size()); };
    const TableRow column = {after_refining ? "refined" : "first",
                             share(sum.has_the_fault),
                             share(sum.one_resource),
                             share(sum.one_wire_or_switch),
                             share(sum.one_fault),
                             grouped(sum.median_faults),
                             grouped(sum.median_tiles)};
    for (std::size_t n = 0; n < rows.size(); ++n) rows[n].push_back(column[n]);
  }
  std::vector<double> seconds;
  std::size_t follow_ups = 0;
  double longest = 0;
  for (const Trial& trial : trials) {
    seconds.push_back(trial.seconds);
    follow_ups += trial.follow_ups;
    longest = std::max(longest, trial.seconds);
  }
  return describe_setting(setting) + field("Sample", counted(trials.size(), "detected fault")) +
         (were_refined(trials) ? field("Follow-ups", counted(follow_ups, "TC") + " in all") : "") +
         field("Time",
               fmt::format("{:.2f} s in the median and {:.2f} s at most, on one thread each",
                           median_of(seconds), longest)) +
         '\n' + format_table(rows);
}

std::string resolution_json(const DiagnosisSetting& setting, std::span<const Trial> trials) {
  Value root = setting_json(setting);
  root["sample"] = trials.size();
  root["first"] = totals_json(add_up(trials, false));
  root["refined"] = were_refined(trials) ? totals_json(add_up(trials, true)) : Value();
  Value& list = root["trials"] = Value::array();
  for (const Trial& trial : trials) {
    const Narrowing last = trial.refined.value_or(trial.first);
    list.push_back(
        {{"fault", fault_name(setting.device, {&trial.injected, 1})},
         {"among_candidates", last.has_the_fault},
         {"faults_first", trial.first.faults},
         {"faults", last.faults},
         {"resource", last.resource ? Value(describe(setting.device, *last.resource)) : Value()},
         {"follow_ups", trial.follow_ups},
         {"seconds", trial.seconds}});
  }
  return json_file_text(root);
}

}  // namespace fabfault
