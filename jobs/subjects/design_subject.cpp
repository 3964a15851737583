#include <fmt/format.h>

#include <algorithm>
#include <deque>
#include <map>
#include <optional>
#include <utility>

#include "faults/collapse.h"
#include "faults/design_faults.h"
#include "faults/memory_faults.h"
#include "faults/path_filter.h"
#include "jobs/subjects/subject.h"
#include "netlist/design/two_way.h"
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
      if (each.is_latch) text += " latch";
    } else if (kind == DriverKind::Bus) {
      fmt::format_to(out, " {}", design[net].detail);
    }
    text += '\n';
  }
  for (std::size_t n = 0; n < design.outputs.size(); ++n) {
    fmt::format_to(out, "{} {}\n", design.net_of(design.outputs[n]).index(),
                   static_cast<int>(is_alarm(test.roles[n]) ? OutputRole::Probe : test.roles[n]));
  }
  for (const DesignMemory& memory : design.memories) {
    for (std::uint32_t cell = 0; cell < memory.cells(); ++cell)
      text += to_char(memory.start_of(cell, test.init));
  }
  text += describe_cycles_read(test);
  fmt::format_to(out, "{}\n", test.vectors.cycles);
  hash.add(text);
  hash.add({reinterpret_cast<const char*>(test.vectors.values.data()), test.vectors.values.size()});
  return hash.finish();
}

std::vector<DesignInput> read_announced(const DesignOptions& options, const RunListener& listener,
                                        bool with_hashes) {
  listener.announce("reading the design");
  return read_design_input(options, listener.warn, with_hashes);
}

class DesignSubject final : public Subject {
 public:
  DesignSubject(const DesignOptions& options, const RunListener& listener, bool with_hashes)
      : options_(options),
        inputs_(read_announced(options, listener, with_hashes)),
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
    prepare_engines(options);
    std::vector<AlarmLevel> levels;
    if (test_.has_alarms() || !inputs_.front().strobes.empty()) {
      levels = settle_observation();
      prepare_engines(options);
    }
    for (const DesignInput& input : inputs_) {
      record.hashes.inputs.insert(input.hashes.begin(), input.hashes.end());
      record.tests.push_back({input.name, input.test.vectors.cycles, false});
    }
    const std::size_t sources = design.inputs.size() + (design.clock.valid() ? 1 : 0);
    record.design = {
        .name = design.name,
        .inputs = design.inputs.size() - two_way_ports(design).size(),
        .outputs = design.outputs.size(),
        .gates = design.drivers.size() - sources - design.registers.size(),
        .registers = design.registers.size(),
        .alarms = levels.size(),
        .left_out = static_cast<std::size_t>(std::ranges::count(test_.roles, OutputRole::Ignored)),
        .alarm_levels = levels};
    for (const DesignMemory& memory : design.memories)
      record.design->registers -= memory.link.valid() ? 1 : 0;
    record.design->memory_cells = count_memory_cells(design);
    record.design->clocks = names_of_clock_columns(design);
    if (const std::optional<Elaboration>& elaboration = inputs_.front().elaboration) {
      record.design->front_end = elaboration->front_end;
      record.design->parameters = elaboration->parameters;
    }
  }

  void take_note_of(const FaultSelection& selection, RunRecord& record) const override {
    if (!record.design) return;
    const FaultList& faults = selection.list.faults;
    check_flips_have_one_test(faults, inputs_.size());
    // A sample of several kinds may happen to hold flips alone.
    const auto& classes = selection.listed_by_class;
    const bool has_both_sorts_of_state =
        classes.size() == 2 && classes.contains("register") && classes.contains("memory");
    bool has_upsets = record.options.faults.file ? classes.size() == 1 || has_both_sorts_of_state
                                                 : selection.kinds == kinds_of({FaultKind::Flip});
    for (std::size_t n = 0; has_upsets && n < faults.size(); ++n) has_upsets = is_upset(faults[n]);
    record.design->has_upsets = has_upsets;
    record.design->excluded = selection.excluded;
    if (has_upsets && !record.options.faults.multiple)
      record.design->population_sizes[std::string(kFlipFlopPopulation)] = selection.candidates;
  }

  void check(const CampaignOptions& options, RunRecord& record) override {
    if (!record.design) return;
    const auto run_again = [&](const DesignTest& test) {
      return make_engine(*fabfault::prepare(test, options), {})->run_fault_free();
    };
    std::optional<SourceCheckRecord>& checked = record.design->source_check;
    for (std::size_t n = 0; n < inputs_.size(); ++n) {
      const DesignInput& input = inputs_[n];
      const std::uint64_t compared =
          input.recorded ? compare_recorded(input, good_run(n, options), options.warn) : 0;
      record.design->compared += compared;
      if (!input.elaboration || compared > 0) continue;
      SourceCheckRecord own =
          check_source(options_, input, good_run(n, options), run_again, options.warn);
      checked = checked ? join_checks(*checked, std::move(own)) : std::move(own);
    }
  }

  std::vector<Verdict> run(const FaultList& faults, const CampaignOptions& options) override {
    return run_tests(pointers_to(prepared_), faults, options);
  }

  std::vector<Verdict> run_one(std::size_t test, const FaultList& faults,
                               const CampaignOptions& options) override {
    return run_tests({prepared_[test].get()}, faults, options);
  }

  std::vector<Verdict> run_seeing_all(const FaultList& faults,
                                      const CampaignOptions& options) override {
    std::deque<DesignTest> tests;
    PreparedTests prepared;
    for (const DesignInput& input : inputs_) {
      for (OutputRole& role : tests.emplace_back(input.test).roles)
        role = is_alarm(role) ? OutputRole::Ignored : OutputRole::Observed;
      prepared.push_back(fabfault::prepare(tests.back(), options));
    }
    return run_campaign(pointers_to(prepared), faults, equivalents(faults), options);
  }

  OutputActivity activity(const CampaignOptions& options) override {
    return activity_of(good_tests(options));
  }

  LogicTable responses(std::size_t test, const CampaignOptions& options) override {
    return good_run(test, options);
  }

  [[nodiscard]] std::unique_ptr<LoweredTest> lower(
      std::size_t test, const CampaignOptions& /*options*/) const override {
    return std::make_unique<LoweredDesign>(inputs_[test].test);
  }

  [[nodiscard]] std::string locate(const Fault& fault) const override {
    const std::string net = fault.is<MemoryFault>() ? "" : locate_net(net_of(fault));
    return fault.visit_design<std::string>(
        [&](StuckLine stuck) {
          return stuck.reader.valid() ? locate_branch(stuck.reader) + net : net;
        },
        [&](NetBridge bridge) {
          return fmt::format("between {}, and {}", net, locate_net(bridge.second));
        },
        [&](RegisterFlip flip) { return fmt::format("{}, before cycle {}", net, flip.cycle); },
        [&](MemoryFault inner) {
          return (inner.kind == FaultKind::RamDecoder ? "the decoder of " : "the cell ") +
                 quote(memory_part_name(test_.design, inner));
        });
  }

  [[nodiscard]] std::string hash_tests() const override {
    std::string hashes;
    for (const DesignInput& input : inputs_) hashes += hash_design_test(input.test);
    return inputs_.size() == 1 ? hashes : sha256(hashes);
  }

  [[nodiscard]] std::vector<std::uint32_t> equivalents(const FaultList& faults) const override {
    return first_equivalents(test_.design, faults_.fanout(), faults);
  }

  void write_files(const CampaignOptions& options, OutputFolder& folder) override {
    write_responses(good_tests(options), folder);
  }

 private:
  using PreparedTests = std::vector<std::unique_ptr<packed::PreparedTest>>;

  static std::vector<packed::PreparedTest*> pointers_to(const PreparedTests& tests) {
    std::vector<packed::PreparedTest*> pointers;
    for (const auto& test : tests) pointers.push_back(test.get());
    return pointers;
  }

  void prepare_engines(const CampaignOptions& options) {
    prepared_.clear();
    for (const DesignInput& input : inputs_)
      prepared_.push_back(fabfault::prepare(input.test, options));
  }

  // The good run says where alarms rest, and when strobes are active.
  std::vector<AlarmLevel> settle_observation() {
    std::deque<LogicTable> runs;
    std::vector<GoodTest> tests;
    for (std::size_t n = 0; n < inputs_.size(); ++n) {
      tests.push_back({&inputs_[n].test, &runs.emplace_back(prepared_[n]->responses())});
      apply_strobes(inputs_[n].test, inputs_[n].strobes, runs.back());
    }
    return settle_alarm_levels(tests);
  }

  std::vector<Verdict> run_tests(const std::vector<packed::PreparedTest*>& tests,
                                 const FaultList& faults, const CampaignOptions& options) const {
    check_flips_have_one_test(faults, inputs_.size());
    const std::vector<Verdict> simulated =
        run_campaign(tests, faults, equivalents(faults), options);
    const auto prove = [&](const DesignTest& test) {
      std::vector<Verdict> verdicts = simulated;
      mark_untestable(test, faults_.fanout(), faults,
                      options_.proves_redundancy ? ProofEffort::Full : ProofEffort::Default,
                      verdicts);
      return verdicts;
    };
    std::vector<Verdict> verdicts = prove(test_);
    // A dump may give the registers other start values, and a proof must hold for those too.
    for (const DesignInput& input : inputs_) {
      if (input.test.design.registers == test_.design.registers) continue;
      const std::vector<Verdict> others = prove(input.test);
      for (std::size_t n = 0; n < verdicts.size(); ++n) {
        if (others[n].status != Status::Untestable) verdicts[n] = simulated[n];
      }
    }
    return verdicts;
  }

  const LogicTable& good_run(std::size_t test, const CampaignOptions& options) {
    if (!good_runs_.contains(test))
      good_runs_[test] = make_engine(*prepared_[test], options)->run_fault_free();
    return good_runs_[test];
  }

  std::vector<GoodTest> good_tests(const CampaignOptions& options) {
    std::vector<GoodTest> tests;
    for (std::size_t n = 0; n < inputs_.size(); ++n)
      tests.push_back({&inputs_[n].test, &good_run(n, options)});
    return tests;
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
  std::vector<DesignInput> inputs_;
  const DesignTest& test_ = inputs_.front().test;  // The others have the same nets.
  DesignFaults faults_;
  PreparedTests prepared_;
  std::map<std::size_t, LogicTable> good_runs_;
};

}  // namespace

void write_responses(std::span<const GoodTest> tests, OutputFolder& folder) {
  folder.start_file(std::string(kResponsesFile));
  std::string text;
  for (const GoodTest& test : tests) {
    for (std::uint32_t done = 0; done < test.good->cycles; ++done) {
      for (const Logic value : test.good->row(done + 1)) text += to_char(value);
      text += '\n';
      if (text.size() >= kWriteBytes) folder.write(std::exchange(text, {}));
    }
  }
  folder.write(text);
}

std::unique_ptr<Subject> make_design_subject(const DesignOptions& options,
                                             const RunListener& listener, bool with_hashes) {
  return std::make_unique<DesignSubject>(options, listener, with_hashes);
}

}  // namespace fabfault
