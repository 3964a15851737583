#include <fmt/format.h>

#include <algorithm>
#include <optional>

#include "faults/collapse.h"
#include "faults/design_faults.h"
#include "faults/path_filter.h"
#include "jobs/subjects/subject.h"
#include "report/format.h"
#include "report/populations.h"
#include "report/results/result_writer.h"
#include "sim/design/design_input.h"
#include "sim/engines.h"
#include "sim/lower/lowered_design.h"
#include "sim/redundancy/untestable.h"
#include "sim/source_check/source_check.h"
#include "support/bytes/sha256.h"
#include "support/text/text.h"

namespace fabfault {
namespace {

constexpr std::size_t kWriteBytes = std::size_t{1} << 20;

std::string hash_design_test(const DesignTest& test) {
  const Design& design = test.design;
  Sha256 hash;
  std::string text;
  const auto out = std::back_inserter(text);
  for (const NetId net : design.nets()) {
    const DriverKind kind = design[net].kind;
    fmt::format_to(out, "{} {}", design.name_of(net), static_cast<int>(kind));
    for (const NetId pin : design.pins_of(net)) fmt::format_to(out, " {}", pin.index());
    if (kind == DriverKind::Cover) {
      const Cover& cover = design.cover_of(net);
      fmt::format_to(out, " {} {}", fmt::join(cover.cubes, ","), cover.value_on_match);
    } else if (kind == DriverKind::Register) {
      const Register& each = design.register_of(net);
      fmt::format_to(out, " {}{}{:d}{}", static_cast<int>(each.reset), static_cast<int>(each.set),
                     each.falling_edge, to_char(test.start_of(net)));
    }
    text += '\n';
  }
  for (std::size_t n = 0; n < design.outputs.size(); ++n) {
    fmt::format_to(out, "{} {}\n", design.net_of(design.outputs[n]).index(),
                   static_cast<int>(is_alarm(test.roles[n]) ? OutputRole::Probe : test.roles[n]));
  }
  fmt::format_to(out, "{}\n", test.vectors.cycles);
  hash.add(text);
  hash.add({reinterpret_cast<const char*>(test.vectors.values.data()), test.vectors.values.size()});
  return hash.finish();
}

DesignInput read_announced(const DesignOptions& options, const RunListener& listener,
                           bool with_hashes) {
  listener.announce("reading the design");
  return read_design_input(options, listener.warn, with_hashes);
}

class DesignSubject final : public Subject {
 public:
  DesignSubject(const DesignOptions& options, const RunListener& listener, bool with_hashes)
      : options_(options),
        input_(read_announced(options, listener, with_hashes)),
        faults_(test_.design, test_.vectors.cycles, options.flip_at) {}

  [[nodiscard]] const FaultSpace& faults() const override { return faults_; }

  [[nodiscard]] FaultFilter filter() const override {
    if (options_.only.empty() && options_.exclude.empty()) return {};
    return [paths = PathFilter(faults_, options_.only, options_.exclude)](const Fault& fault) {
      return paths.keeps(fault);
    };
  }

  void prepare(const CampaignOptions& options, RunRecord& record) override {
    const Design& design = test_.design;
    prepared_ = fabfault::prepare(test_, options);
    std::vector<AlarmLevel> levels;
    if (test_.has_alarms()) {
      levels = settle_alarm_levels(input_.test, prepared_->responses());
      prepared_ = fabfault::prepare(test_, options);
    }
    record.hashes.inputs.merge(input_.hashes);
    record.tests.push_back({std::string(kVectorsTest), test_.vectors.cycles, false});
    const std::size_t sources = design.inputs.size() + (design.clock.valid() ? 1 : 0);
    record.design = {
        .name = design.name,
        .inputs = design.inputs.size(),
        .outputs = design.outputs.size(),
        .gates = design.drivers.size() - sources - design.registers.size(),
        .registers = design.registers.size(),
        .alarms = levels.size(),
        .left_out = static_cast<std::size_t>(std::ranges::count(test_.roles, OutputRole::Ignored)),
        .alarm_levels = levels};
    if (const std::optional<Elaboration>& elaboration = input_.elaboration) {
      record.design->front_end = elaboration->front_end;
      record.design->parameters = elaboration->parameters;
    }
  }

  void take_note_of(const FaultSelection& selection, RunRecord& record) const override {
    if (!record.design) return;
    const FaultList& faults = selection.list.faults;
    // A sample of several kinds may happen to hold flips alone.
    bool has_upsets = record.options.faults.file ? selection.listed_by_class.size() == 1
                                                 : selection.kinds == kinds_of({FaultKind::Flip});
    for (std::size_t n = 0; has_upsets && n < faults.size(); ++n) has_upsets = is_upset(faults[n]);
    record.design->has_upsets = has_upsets;
    record.design->excluded = selection.excluded;
    if (has_upsets && !record.options.faults.multiple)
      record.design->population_sizes[std::string(kFlipFlopPopulation)] = selection.candidates;
  }

  void check(const CampaignOptions& options, RunRecord& record) override {
    if (!record.design) return;
    if (input_.recorded)
      record.design->compared = compare_recorded(options_, input_, good_run(options), options.warn);
    if (!input_.elaboration || record.design->compared > 0) return;
    const auto run_again = [&](const DesignTest& test) {
      return make_engine(*fabfault::prepare(test, options), {})->run_fault_free();
    };
    record.design->source_check =
        check_source(options_, input_, good_run(options), run_again, options.warn);
  }

  std::vector<Verdict> run(const FaultList& faults, const CampaignOptions& options) override {
    std::vector<Verdict> verdicts = run_campaign(*prepared_, faults, equivalents(faults), options);
    mark_untestable(test_, faults_.fanout(), faults,
                    options_.proves_redundancy ? ProofEffort::Full : ProofEffort::Default,
                    verdicts);
    return verdicts;
  }

  std::vector<Verdict> run_seeing_all(const FaultList& faults,
                                      const CampaignOptions& options) override {
    DesignTest all = test_;
    for (OutputRole& role : all.roles)
      role = is_alarm(role) ? OutputRole::Ignored : OutputRole::Observed;
    return run_campaign(*fabfault::prepare(all, options), faults, equivalents(faults), options);
  }

  OutputActivity activity(const CampaignOptions& options) override {
    return activity_of(test_, good_run(options));
  }

  LogicTable responses(std::size_t /*test*/, const CampaignOptions& options) override {
    return good_run(options);
  }

  [[nodiscard]] std::unique_ptr<LoweredTest> lower(
      std::size_t /*test*/, const CampaignOptions& /*options*/) const override {
    return std::make_unique<LoweredDesign>(test_);
  }

  [[nodiscard]] std::string locate(const Fault& fault) const override {
    const std::string net = locate_net(net_of(fault));
    return fault.visit_design<std::string>(
        [&](StuckLine stuck) {
          return stuck.reader.valid() ? locate_branch(stuck.reader) + net : net;
        },
        [&](NetBridge bridge) {
          return fmt::format("between {}, and {}", net, locate_net(bridge.second));
        },
        [&](RegisterFlip flip) { return fmt::format("{}, before cycle {}", net, flip.cycle); });
  }

  [[nodiscard]] std::string hash_tests() const override { return hash_design_test(test_); }

  [[nodiscard]] std::vector<std::uint32_t> equivalents(const FaultList& faults) const override {
    return first_equivalents(test_.design, faults_.fanout(), faults);
  }

  void write_files(const CampaignOptions& options, OutputFolder& folder) override {
    write_responses(good_run(options), folder);
  }

 private:
  const LogicTable& good_run(const CampaignOptions& options) {
    if (!good_run_) good_run_ = make_engine(*prepared_, options)->run_fault_free();
    return *good_run_;
  }

  [[nodiscard]] std::string locate_branch(ReaderId reader) const {
    const NetId owner = faults_.fanout().owner_of(reader);
    if (!owner.valid()) return "the design's output, a branch of ";
    return fmt::format("pin {} of {}, a branch of ",
                       reader.index() - test_.design[owner].first_pin + 1,
                       quote(test_.design.name_of(owner)));
  }

  [[nodiscard]] std::string locate_net(NetId net) const {
    const std::size_t readers = faults_.fanout().readers_of(net).size();
    return fmt::format("{} net {} with {}", faults_.classes()[faults_.class_of(StuckLine{net})],
                       quote(test_.design.name_of(net)), counted(readers, "reader"));
  }

  const DesignOptions& options_;
  DesignInput input_;
  const DesignTest& test_ = input_.test;
  DesignFaults faults_;
  std::unique_ptr<packed::PreparedTest> prepared_;
  std::optional<LogicTable> good_run_;
};

}  // namespace

void write_responses(const LogicTable& table, OutputFolder& folder) {
  folder.start_file(std::string(kResponsesFile));
  std::string text;
  for (std::uint32_t done = 0; done < table.cycles; ++done) {
    for (const Logic value : table.row(done + 1)) text += to_char(value);
    text += '\n';
    if (text.size() < kWriteBytes && done + 1 < table.cycles) continue;
    folder.write(text);
    text.clear();
  }
}

std::unique_ptr<Subject> make_design_subject(const DesignOptions& options,
                                             const RunListener& listener, bool with_hashes) {
  return std::make_unique<DesignSubject>(options, listener, with_hashes);
}

}  // namespace fabfault
