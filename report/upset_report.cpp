#include "report/upset_report.h"

#include <fmt/format.h>

#include <algorithm>
#include "faults/bitstream_faults.h"
#include "report/caveats.h"
#include "report/failure_rate.h"
#include "support/text/text.h"

namespace fabfault {
namespace {

bool has_drawn_state(const RunRecord& record) {
  return record.is_of_bitstream() && !record.options.faults.file;
}

std::string describe_intervals(const RunRecord& record) {
  std::string text;
  const double confidence = record.options.faults.confidence;
  for (const auto& [upsets, counts, interval] : accumulation_of(record)) {
    text += field("With " + counted(upsets, "upset"),
                  fmt::format("{} of {} fail, and {} possibly do{}", grouped(counts.failing),
                              grouped(counts.total), grouped(counts.possibly_failing),
                              interval ? fmt::format(": {} at {}% confidence",
                                                     percent_range(*interval), confidence)
                                       : ""));
  }
  if (!text.empty()) return text;
  for (const auto& [name, draw, counts] : populations_of(record)) {
    if (record.options.shard || (draw.is_whole() && !record.estimate)) continue;
    const std::string possibly =
        counts.possibly_failing == 0
            ? ""
            : fmt::format(", or {} with those that possibly do",
                          percent_range(draw.interval(counts.at_risk(), confidence)));
    text += field("Interval", fmt::format("{} of {}{} fail{}, at {}% confidence from {} drawn",
                                          percent_range(draw.interval(counts.failing, confidence)),
                                          draw.size ? "the " + grouped(*draw.size) + ' ' : "",
                                          population_title(record, name), possibly, confidence,
                                          grouped(draw.drawn)));
  }
  return text;
}

std::string describe_study(const RunRecord& record) {
  std::string text;
  const std::optional<DesignOptions>& design = record.options.design;
  if (design && design->burst > 1) {
    text += field("Bursts", fmt::format("up to {} bits that are neighbours in the bitstream, and "
                                        "are assumed to be so on the chip",
                                        design->burst));
  }
  if (design && design->scrub_after) {
    const Tally& tally = record.tally;
    const std::uint64_t at_risk = population_of(record, kBitPopulation).counts.at_risk();
    text += field("Scrubbed",
                  fmt::format("after {}: {} failures persist, {} possibly do, and {} pass",
                              counted(*design->scrub_after, "cycle"), grouped(tally.persistent),
                              grouped(tally.possibly_persistent),
                              grouped(at_risk - tally.persistent - tally.possibly_persistent)));
  }
  return text + describe_failure_rate(record);
}

}  // namespace

UpsetCounts upsets_of_state(const RunRecord& record) {
  UpsetCounts sum;
  for (const Group& group : record.tally.by_class) {
    if (population_of_class(group.name, record.is_of_bitstream()) != kBitPopulation)
      sum.add(group.counts);
  }
  return sum;
}

// In an imported fabric, that class has only the places of a bitstream at which no cell stores a
// bit.
std::uint64_t unmodelled_upsets(const RunRecord& record) {
  const std::vector<Group>& classes = record.tally.by_class;
  const auto found = std::ranges::find(classes, kOtherBitClass, &Group::name);
  return found == classes.end() || !record.options.design || record.options.design->fabric
             ? 0
             : found->counts.total;
}

UpsetCounts gated_upsets(const RunRecord& record) {
  if (has_drawn_state(record)) return population_of(record, kBitPopulation).counts;
  UpsetCounts all;
  all.add(record.tally.all);
  return all;
}

std::string_view gated_upset_noun(const RunRecord& record) {
  const std::optional<DesignOptions>& design = record.options.design;
  const bool is_each_a_bit = has_drawn_state(record) && design && design->flip_at.empty() &&
                             design->burst == 1 && !record.options.faults.multiple;
  return is_each_a_bit ? "bit" : "upset";
}

std::string_view population_title(const RunRecord& record, std::string_view name) {
  if (name == kFlipFlopPopulation) return "flip-flop upsets";
  if (name == kRamCellPopulation) return "RAM cell upsets";
  return gated_upset_noun(record) == "bit" ? "bits" : "configuration upsets";
}

std::vector<Accumulated> accumulation_of(const RunRecord& record) {
  std::vector<Accumulated> steps;
  const FaultRequest& request = record.options.faults;
  for (std::size_t n = 0; request.accumulates && n < record.tally.by_size.size(); ++n) {
    Accumulated& step = steps.emplace_back(Accumulated{n + 1});
    step.counts.add(record.tally.by_size[n]);
    if (record.options.shard || step.counts.total == 0) continue;
    const Draw draw{step.counts.total};
    step.interval =
        Interval{draw.interval(step.counts.failing, request.confidence).low,
                 draw.interval(step.counts.at_risk(), request.confidence).high, request.confidence};
  }
  return steps;
}

std::vector<TableRow> weakest_module_rows(const RunRecord& record) {
  constexpr std::size_t kMostShown = 8;
  const auto at_risk = [](const Group& module) {
    return module.counts.detected() + module.counts[Status::PossiblyDetected];
  };
  std::vector<Group> modules = record.tally.by_module;
  std::erase_if(modules, [&](const Group& module) { return at_risk(module) == 0; });
  if (modules.size() < 2 || !record.is_of_bitstream()) return {};
  std::ranges::stable_sort(modules, std::greater(), at_risk);
  modules.resize(std::min(modules.size(), kMostShown));
  std::vector<TableRow> rows = {{"Weakest modules", "failing", "possibly failing"}};
  for (const auto& [name, counts] : modules)
    rows.push_back(
        {printable(name), grouped(counts.detected()), grouped(counts[Status::PossiblyDetected])});
  return rows;
}

std::vector<TableRow> upset_rows(const Tally& tally) {
  std::vector<TableRow> rows = {{"By class", "upsets", "relevant", "failing", "possibly failing"}};
  for (const Group& group : tally.by_class) {
    UpsetCounts counts;
    counts.add(group.counts);
    rows.push_back({group.name, grouped(counts.total), grouped(counts.relevant),
                    grouped(counts.failing), grouped(counts.possibly_failing)});
  }
  return rows;
}

std::string upset_headline(const RunRecord& record) {
  std::string text = describe_intervals(record);
  if (const UpsetCounts state = upsets_of_state(record);
      has_drawn_state(record) && state.total > 0) {
    text += field("Registers",
                  fmt::format("of {} of state, the design fails with {} and possibly with {}",
                              counted(state.total, "upset"), grouped(state.failing),
                              grouped(state.possibly_failing)));
  }
  const UpsetCounts counts = gated_upsets(record);
  const std::string_view noun = gated_upset_noun(record);
  std::vector<std::string> gaps = idle_outputs(record.activity);
  if (record.is_of_bitstream()) {
    text += field(fmt::format("Relevant {}s", noun),
                  fmt::format("{} of {} change something that leads to an output",
                              grouped(counts.relevant), grouped(counts.total)));
  }
  if (const std::uint64_t count = unmodelled_upsets(record); count > 0) {
    text += field("Not modelled",
                  fmt::format("{} of hard blocks or of no known use, which may be harmful",
                              counted(count, noun)));
  }
  if (counts.unexercised > 0) {
    gaps.push_back(fmt::format("{} of the relevant {}s {} never exercised",
                               grouped(counts.unexercised), noun,
                               counts.unexercised == 1 ? "was" : "were"));
  }
  return text + describe_uncertain(record) + describe_gaps(gaps) + describe_study(record) +
         field(fmt::format("Failing {}s", noun),
               fmt::format("{} give a wrong output, and {} more possibly do",
                           grouped(counts.failing), grouped(counts.possibly_failing)));
}

}  // namespace fabfault
