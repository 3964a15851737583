#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "jobs/inspection/inspection.h"
#include "jobs/inspection/run_story.h"
#include "report/format.h"
#include "sim/explain/story.h"
#include "support/text/text.h"

namespace fabfault {
namespace {

// Of a longer path, only the two ends are shown.
constexpr std::size_t kPathEndSteps = 20;
constexpr std::size_t kMostDeadEnds = 10;

std::string when(const stepping::Difference& difference) {
  constexpr std::array kSuffixes = {"", ", clock high", ", clock low again"};
  return grouped(difference.cycle) + kSuffixes[static_cast<std::size_t>(difference.moment)];
}

std::string verdict_text(const Verdict& verdict) {
  std::string text =
      verdict.status == Status::Detected
          ? "detected in cycle " + grouped(verdict.cycle)
          : fmt::format("{} ({})", status_name(verdict.status), reason_name(verdict.reason));
  if (verdict.alarm_cycle != 0) text += ", with an alarm in cycle " + grouped(verdict.alarm_cycle);
  return text;
}

std::string source_text(const SourcePlace& place) {
  std::string text(place.module);
  if (!place.file.empty()) text += fmt::format(", {}", place.file);
  if (place.line != 0) text += fmt::format(":{}", place.line);
  return printable(text);
}

TableRow difference_row(const stepping::Difference& step) {
  const Label& label = *step.label;
  return {printable(label.source.empty() ? label.name : label.name + " (" + label.source + ')'),
          when(step),
          {netlist::to_char(step.good)},
          {netlist::to_char(step.faulty)}};
}

std::string path_text(const std::vector<stepping::Difference>& path) {
  std::vector<TableRow> rows = {{"Path to the output", "since cycle", "good", "faulty"}};
  for (std::size_t n = 0; n < path.size(); ++n) {
    if (n < kPathEndSteps || n + kPathEndSteps >= path.size()) {
      rows.push_back(difference_row(path[n]));
    } else if (n == kPathEndSteps) {
      rows.push_back(
          {fmt::format("({})", counted(path.size() - 2 * kPathEndSteps, "step")), "", "", ""});
    }
  }
  return '\n' + format_table(rows);
}

std::string dead_ends_text(const std::vector<stepping::DeadEnd>& ends) {
  std::vector<TableRow> rows = {
      {"Where it dies", "first in cycle", "good", "faulty", "never changes"}};
  for (std::size_t n = 0; n < std::min(ends.size(), kMostDeadEnds); ++n) {
    rows.push_back(difference_row(ends[n].last));
    rows.back().push_back(ends[n].unmoved != nullptr ? printable(ends[n].unmoved->name)
                                                     : "a compared output");
  }
  const std::size_t more = ends.size() - (rows.size() - 1);
  return '\n' + format_table(rows) + (more == 0 ? "" : fmt::format("and {} more\n", grouped(more)));
}

std::string story_text(const stepping::Story& story) {
  if (!story.first) return field("First differs", "never, at any pin or net that is in use");
  std::string text =
      field("First differs",
            fmt::format("in cycle {}: {} is {}, not {}", when(*story.first),
                        printable(story.first->label->name), netlist::to_char(story.first->faulty),
                        netlist::to_char(story.first->good)));
  std::vector<std::string> loop;
  loop.reserve(story.loop.size());
  for (const Label* label : story.loop) loop.push_back(label->name);
  if (!loop.empty()) text += field("Loop through", listed(loop));
  return text + (story.path.empty() ? dead_ends_text(story.dead_ends) : path_text(story.path));
}

class Explainer {
 public:
  Explainer(const Inspection& inspection, const std::optional<std::string>& dump)
      : inspection_(inspection),
        subject_(*inspection.subject),
        tests_(inspection.record.tests),
        dump_(dump) {}

  std::string without_fault() {
    const std::size_t index = inspection_.test.value_or(0);
    const auto lowered = subject_.lower(index, inspection_.options);
    open_dump(*lowered, {"good"});
    return test_line(index) + describe_fault_free_run(*lowered, waveform_ ? &*waveform_ : nullptr);
  }

  std::string with_fault() {
    const FaultSpace& space = subject_.faults();
    FaultList list;
    list.add(inspection_.fault);
    const Verdict overall = subject_.run(list, inspection_.options).front();
    std::vector<Verdict> by_test = {overall};
    for (std::size_t n = 0; tests_.size() > 1 && n < tests_.size(); ++n) {
      by_test.resize(n + 1);
      by_test[n] = subject_.run_one(n, list, inspection_.options).front();
    }
    const std::size_t telling =
        std::find_if(by_test.begin(), by_test.end(),
                     [&](const Verdict& each) {
                       return each.status == overall.status && each.reason == overall.reason;
                     }) -
        by_test.begin();
    const std::size_t index = inspection_.test.value_or(telling);

    std::string text = field("Fault", space.name_of(inspection_.fault));
    for (const Fault& part : inspection_.fault) {
      text += field("Site", subject_.locate(part));
      if (space.has_source()) text += field("Source", source_text(space.source_of(part)));
    }
    if (const Device* device = subject_.fabric().device;
        device != nullptr && !device->pattern().empty())
      text += field("Pattern", device->pattern());
    const bool names_test = overall.status == Status::Detected && has_named_tests();
    text += field("Verdict", verdict_text(overall) +
                                 (names_test ? " of TC " + quote(tests_[overall.test].name) : ""));
    if (inspection_.record.leaves_out_outputs() &&
        find_uncertain({&overall, 1}, subject_.run_seeing_all(list, inspection_.options)).front()) {
      text += field("Uncertain",
                    "it changes an output that --observe leaves out, so a bench that reacts to "
                    "that may give another verdict");
    }
    if (has_named_tests()) text += usage(by_test) + '\n' + test_line(index);
    return text + story_text(follow(index, by_test.at(index)));
  }

  void commit() {
    if (waveform_) waveform_->commit();
  }

 private:
  [[nodiscard]] bool has_named_tests() const {
    return inspection_.request.run.fabric || tests_.size() > 1;
  }

  void open_dump(const LoweredTest& test, const std::vector<std::string>& scopes) {
    if (!dump_) return;
    inspection_.protect_inputs(*dump_);
    waveform_.emplace(*dump_, test, scopes);
  }

  [[nodiscard]] std::string test_line(std::size_t index) const {
    if (!has_named_tests()) return "";
    const bool has_choice = tests_.size() > 1 && !inspection_.test;
    return field("TC", quote(tests_[index].name) + (has_choice ? "; --tc picks another" : ""));
  }

  [[nodiscard]] std::string usage(std::span<const Verdict> by_test) const {
    std::vector<TableRow> rows = {{"TC", "on its own"}};
    for (std::size_t n = 0; n < by_test.size(); ++n) {
      if (by_test[n].reason == Reason::Unused) continue;
      rows.push_back({printable(tests_[n].name), verdict_text(by_test[n])});
    }
    return field("Site in use",
                 fmt::format("in {} of {}", rows.size() - 1, counted(tests_.size(), "TC"))) +
           (rows.size() > 1 ? '\n' + format_table(rows) : "");
  }

  stepping::Story follow(std::size_t index, const Verdict& verdict) {
    lowered_ = subject_.lower(index, inspection_.options);
    open_dump(*lowered_, {"good", "faulty"});
    stepping::Watcher watcher;
    if (waveform_) {
      watcher = [&](std::uint32_t cycle, stepping::Moment moment, const stepping::Stepper& good,
                    const stepping::Stepper& faulty) {
        waveform_->add(cycle, moment, std::array{&good, &faulty});
      };
    }
    stepping::Story story =
        stepping::follow_fault(*lowered_, inspection_.patch_for(*lowered_), watcher);
    // A fault that is proved untestable may still turn an output into X.
    const bool gives_unknown = verdict.status == Status::Untestable
                                   ? story.outcome.unknown
                                   : verdict.status == Status::PossiblyDetected;
    if (story.outcome != Outcome{verdict.cycle, gives_unknown, verdict.alarm_cycle}) {
      throw InternalError(
          fmt::format("the fault is {} on the {} engine, but not when it is followed step by step",
                      verdict_text(verdict), inspection_.options.engine));
    }
    return story;
  }

  const Inspection& inspection_;
  Subject& subject_;
  const std::vector<TestRecord>& tests_;
  const std::optional<std::string>& dump_;
  std::unique_ptr<LoweredTest> lowered_;
  std::optional<Waveform> waveform_;
};

}  // namespace

std::string explain(const Inspection& inspection, const std::optional<std::string>& dump) {
  Explainer explainer(inspection, dump);
  std::string text = inspection.fault.empty() ? explainer.without_fault() : explainer.with_fault();
  explainer.commit();
  return text;
}

}  // namespace fabfault
