// A design in a bitstream, under its vectors.
#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "fabric/fasm.h"
#include "faults/bitstream_faults.h"
#include "jobs/subjects/subject.h"
#include "netlist/design/two_way.h"
#include "report/populations.h"
#include "sim/design/bitstream_input.h"
#include "sim/engines.h"
#include "sim/lower/lowered_fabric.h"
#include "sim/reasons.h"
#include "support/bytes/sha256.h"
#include "support/error.h"
#include "support/text/text.h"

namespace fabfault {
namespace {

FaultList all_effects(const BitstreamFaults& space, const FaultList& faults) {
  FaultList effects;
  for (std::size_t n = 0; n < faults.size(); ++n) effects.add(space.effects_of(faults[n]));
  return effects;
}

using Outputs = BitstreamInput::Outputs;
using Port = PlacedDesign::Port;

std::vector<CycleRange> within(const std::vector<CycleRange>& ranges, CycleRange window) {
  if (ranges.empty()) return {window};
  std::vector<CycleRange> kept;
  for (const auto [first, last] : ranges) {
    if (first <= window.last && last >= window.first)
      kept.push_back({std::max(first, window.first), last});
  }
  return kept.empty() ? std::vector{kNoCycle} : kept;
}

class BitstreamSubject final : public Subject {
 public:
  BitstreamSubject(const RunOptions& options, const DesignOptions& design,
                   const RunListener& listener)
      : options_(design),
        input_(design, options.undriven, listener.warn, options.recording.keeps_rows()),
        faults_(*input_.placed,
                {input_.ports.front().test.vectors.cycles, design.flip_at, design.register_upsets,
                 options.faults.seed, design.burst, design.scrub_after,
                 options.faults.multiple && !options.faults.accumulates},
                input_.modules.get()) {}

  [[nodiscard]] const FaultSpace& faults() const override { return faults_; }

  void prepare(const CampaignOptions& options, RunRecord& record) override {
    for (std::size_t n = 0; n < input_.ports.size(); ++n) {
      DesignInput& each = input_.ports[n];
      if (!each.strobes.empty()) apply_strobes(each.test, each.strobes, all_responses(n, options));
      record.hashes.inputs.merge(each.hashes);
      record.tests.push_back({each.name, each.test.vectors.cycles, false});
    }
    const std::vector<AlarmLevel> levels = input_.ports.front().test.has_alarms()
                                               ? settle_alarm_levels(good_tests(options))
                                               : std::vector<AlarmLevel>();
    tests_ = make_tests(Outputs::Observed);
    const Design& ports = input_.ports.front().test.design;
    record.design = {.name = ports.name,
                     .inputs = ports.inputs.size() - two_way_ports(ports).size(),
                     .outputs = ports.outputs.size(),
                     .gates = input_.placed->cells_in_use(),
                     .registers = faults_.flip_flops(),
                     .alarms = levels.size(),
                     .device = input_.device.name(),
                     .left_out = tests_[0].reads.size() - tests_[0].observed.size(),
                     .alarm_levels = levels,
                     .clocks = names_of_clock_columns(ports)};
    for (const Port* clock : input_.timed_clocks) record.design->clocks.push_back(clock->name);
    for (const Port& port : input_.placed->ports()) {
      if (port.role == Port::Role::ClockSource)
        record.design->clock_sources.push_back(port.name +
                                               (port.rate ? " at " + port.rate->describe() : ""));
    }
    if (record.options.design && options_.pcf) record.options.design->package = input_.package;
  }

  void take_note_of(const FaultSelection& selection, RunRecord& record) const override {
    const FaultList& faults = selection.list.faults;
    bool is_mixed = !record.options.faults.file && (record.kinds & kDeviceKinds).any() &&
                    (record.kinds & ~kDeviceKinds).any();
    for (std::size_t n = 0; n < faults.size(); ++n)
      is_mixed = is_mixed || is_upset(faults[n]) != is_upset(faults[0]);
    if (is_mixed)
      throw InputError(
          "to detect a defect is good and to fail from a flip is bad, so grade them apart");
    check_flips_have_one_test(faults, tests_.size());
    if (options_.scrub_after) check_repairs(faults);
    if (!record.design || !is_upset(faults[0])) return;
    record.design->has_upsets = true;
    if (record.options.faults.multiple) return;
    std::map<std::string, std::uint64_t>& sizes = record.design->population_sizes;
    for (const std::string_view name : kPopulationNames) sizes[std::string(name)] = 0;
    for (const auto& [fault_class, count] :
         record.options.faults.file ? selection.listed_by_class : faults_.upsets_by_class())
      sizes[std::string(population_of_class(fault_class, true))] += count;
  }

  void check(const CampaignOptions& options, RunRecord& record) override {
    for (std::size_t n = 0; n < tests_.size() && record.design; ++n) {
      check_for_reboot(n, options);
      if (input_.ports[n].recorded)
        record.design->compared +=
            compare_recorded(input_.ports[n], all_responses(n, options), options.warn);
    }
  }

  std::vector<Verdict> run(const FaultList& faults, const CampaignOptions& options) override {
    if (faults.empty() || !is_upset(faults[0]))
      return run_campaign(input_.device, tests_, faults, options);
    check_flips_have_one_test(faults, tests_.size());
    const FaultList effects = all_effects(faults_, faults);
    std::vector<Verdict> verdicts = run_campaign(input_.device, tests_, effects, options);
    // Every logic cell of a chip drives its output, so nearly any bit touches something in use.
    mark_unused_unless_shown(input_.device, tests_[0], options.undriven, effects, verdicts);
    return verdicts;
  }

  std::vector<Verdict> run_one(std::size_t test, const FaultList& faults,
                               const CampaignOptions& options) override {
    return run_campaign(input_.device, {&tests_[test], 1}, faults, options);
  }

  std::vector<Verdict> run_seeing_all(const FaultList& faults,
                                      const CampaignOptions& options) override {
    std::vector<Test> all = make_tests(Outputs::All);
    for (Test& test : all) {
      for (std::size_t n = test.observed.size(); n-- > 0;) {
        if (is_alarm(input_.ports.front().test.roles[n]))
          test.observed.erase(test.observed.begin() + static_cast<std::ptrdiff_t>(n));
      }
    }
    if (faults.empty() || !is_upset(faults[0]))
      return run_campaign(input_.device, all, faults, options);
    return run_campaign(input_.device, all, all_effects(faults_, faults), options);
  }

  std::vector<Status> run_late(const FaultList& faults, std::span<const Verdict> verdicts,
                               const CampaignOptions& options) override {
    Test late = tests_[0];
    std::erase_if(late.observed, [](const Observation& output) { return is_alarm(output.role); });
    const CycleRange last_quarter = {late.cycles - (late.cycles - 1) / 4, late.cycles};
    for (Observation& output : late.observed) output.cycles = within(output.cycles, last_quarter);
    std::vector<std::size_t> failing;
    FaultList effects;
    for (std::size_t n = 0; n < faults.size(); ++n) {
      if (!is_dangerous(verdicts[n].status) || faults_.is_of_state(faults[n])) continue;
      failing.push_back(n);
      effects.add(faults_.effects_of(faults[n]));
    }
    const std::vector<Verdict> found = run_campaign(input_.device, {&late, 1}, effects, options);
    std::vector<Status> statuses(faults.size(), Status::Undetected);
    for (std::size_t n = 0; n < failing.size(); ++n) statuses[failing[n]] = found[n].status;
    return statuses;
  }

  OutputActivity activity(const CampaignOptions& options) override {
    return activity_of(good_tests(options));
  }

  LogicTable responses(std::size_t test, const CampaignOptions& options) override {
    return responses_of(tests_[test], options);
  }

  [[nodiscard]] std::unique_ptr<LoweredTest> lower(std::size_t test,
                                                   const CampaignOptions& options) const override {
    return std::make_unique<LoweredFabric>(input_.device, tests_[test], options.undriven);
  }

  [[nodiscard]] std::vector<Fault> effects_of(FaultSet faults) const override {
    return faults_.effects_of(faults);
  }

  [[nodiscard]] Fabric fabric() const override { return {&input_.device, tests_}; }

  [[nodiscard]] std::string locate(const Fault& fault) const override {
    const auto [resource, net] = faults_.whereabouts(fault);
    std::string in_net = net.empty() ? "" : "; net " + quote(net);
    if (const Mechanism how = faults_.mechanism_of(fault);
        faults_.has_source() && how.type != Mechanism::Type::None) {
      in_net += fmt::format("; mechanism {}", how.name());
      const std::string other = how.aggressor.valid() ? input_.placed->net_on(how.aggressor) : "";
      if (!other.empty()) in_net += ", from " + quote(other);
    }
    if (!is_upset({&fault, 1})) return locate_defect(input_.device, fault) + in_net;
    return fmt::format("{}, before cycle {}; class {}, tile {}{}",
                       resource.empty() ? "a bit that does nothing here" : resource,
                       fault.as<BitFlip>().cycle, faults_.class_name({&fault, 1}),
                       faults_.tile_of(fault), in_net);
  }

  [[nodiscard]] std::string hash_tests() const override {
    Sha256 hash;
    hash.add(write_fasm(input_.device, tests_[0].configuration));
    for (std::size_t n = 0; n < tests_.size(); ++n) {
      const Test& test = tests_[n];
      for (const std::vector<Connection>* connections : {&test.drives, &test.reads}) {
        for (const auto [net, pad] : *connections)
          hash.add(fmt::format("{} {}\n", test.bench.name_of(net), pad.index()));
      }
      for (const Observation& output : test.observed)
        hash.add(fmt::format("{}{}\n", output.net.index(), is_alarm(output.role) ? " alarm" : ""));
      hash.add(describe_cycles_read(input_.ports[n].test));
      hash.add(
          {reinterpret_cast<const char*>(test.vectors.values.data()), test.vectors.values.size()});
    }
    return hash.finish();
  }

  void write_files(const CampaignOptions& options, OutputFolder& folder) override {
    write_responses(good_tests(options), folder);
  }

 private:
  [[nodiscard]] LogicTable responses_of(const Test& test, const CampaignOptions& options) const {
    return make_engine(*fabfault::prepare(input_.device, test, options), options)->run_fault_free();
  }

  [[nodiscard]] std::vector<Test> make_tests(Outputs outputs) const {
    std::vector<Test> tests;
    for (std::size_t n = 0; n < input_.ports.size(); ++n)
      tests.push_back(input_.make_test(n, outputs));
    return tests;
  }

  const LogicTable& all_responses(std::size_t test, const CampaignOptions& options) {
    if (!good_runs_.contains(test))
      good_runs_[test] = responses_of(input_.make_test(test, Outputs::All), options);
    return good_runs_[test];
  }

  std::vector<GoodTest> good_tests(const CampaignOptions& options) {
    std::vector<GoodTest> tests;
    for (std::size_t n = 0; n < input_.ports.size(); ++n)
      tests.push_back({&input_.ports[n].test, &all_responses(n, options)});
    return tests;
  }

  // That port is the last of the outputs.
  void check_for_reboot(std::size_t test, const CampaignOptions& options) {
    if (input_.placed->ports().back().role != Port::Role::Reboot) return;
    const LogicTable& good = all_responses(test, options);
    for (std::uint32_t cycle = 1; cycle <= good.cycles; ++cycle) {
      if (good.row(cycle).back() != Logic::One) continue;
      throw InputError(
          {options_.files.front()},
          fmt::format("the design starts a warm boot in cycle {}; end before that, with --cycles",
                      cycle));
    }
  }

  // An error needs time to die away before the last quarter can tell that it has not.
  void check_repairs(const FaultList& faults) const {
    if (!is_upset(faults[0])) throw InputError("--scrub-after needs a campaign of flips");
    for (std::size_t n = 0; n < faults.size(); ++n) {
      std::uint64_t repair = 0;
      for (const Fault& flip : faults[n])
        repair = std::max(
            repair, std::uint64_t{flip.as<BitFlip>().cycle} + options_.scrub_after.value_or(0));
      if (faults_.is_of_state(faults[n]) || 2 * (repair - 1) <= tests_[0].cycles) continue;
      throw InputError(
          fmt::format("--scrub-after repairs a bit before cycle {}, so it takes {} cycles or more "
                      "to tell what persists; the vectors have {}",
                      repair, 2 * (repair - 1), tests_[0].cycles));
    }
  }

  const DesignOptions& options_;
  BitstreamInput input_;
  BitstreamFaults faults_;
  std::vector<Test> tests_;
  std::map<std::size_t, LogicTable> good_runs_;
};

}  // namespace

std::unique_ptr<Subject> make_bitstream_subject(const RunOptions& options,
                                                const RunListener& listener) {
  listener.announce("reading the design");
  if (!options.design) throw InternalError("a bitstream is graded without its options");
  return std::make_unique<BitstreamSubject>(options, *options.design, listener);
}

}  // namespace fabfault
