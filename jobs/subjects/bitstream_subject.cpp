// A design in a bitstream, under its vectors.
#include <fmt/format.h>

#include <algorithm>

#include "fabric/fasm.h"
#include "faults/bitstream_faults.h"
#include "jobs/subjects/subject.h"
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

class BitstreamSubject final : public Subject {
 public:
  BitstreamSubject(const RunOptions& options, const DesignOptions& design,
                   const RunListener& listener)
      : options_(design),
        input_(design, listener.warn, options.recording.keeps_rows()),
        faults_(*input_.placed,
                {input_.test.cycles, design.flip_at, design.register_upsets, options.faults.seed}) {
  }

  [[nodiscard]] const FaultSpace& faults() const override { return faults_; }

  void prepare(const CampaignOptions& /*options*/, RunRecord& record) override {
    const Design& ports = input_.ports.test.design;
    record.hashes.inputs.merge(input_.ports.hashes);
    record.tests.push_back({input_.test.name, input_.test.cycles, false});
    record.design = {.name = ports.name,
                     .inputs = ports.inputs.size(),
                     .outputs = ports.outputs.size(),
                     .gates = input_.placed->cells_in_use(),
                     .registers = faults_.flip_flops(),
                     .device = input_.device.name(),
                     .left_out = input_.test.reads.size() - input_.test.observed.size()};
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
    if (input_.ports.recorded && record.design)
      record.design->compared =
          compare_recorded(options_, input_.ports, all_responses(options), options.warn);
  }

  std::vector<Verdict> run(const FaultList& faults, const CampaignOptions& options) override {
    const std::span<const Test> tests(&input_.test, 1);
    if (faults.empty() || !is_upset(faults[0]))
      return run_campaign(input_.device, tests, faults, options);
    const FaultList effects = all_effects(faults_, faults);
    std::vector<Verdict> verdicts = run_campaign(input_.device, tests, effects, options);
    // Every logic cell of a chip drives its output, so nearly any bit touches something in use.
    mark_unused_unless_shown(input_.device, input_.test, options.undriven, effects, verdicts);
    return verdicts;
  }

  std::vector<Verdict> run_seeing_all(const FaultList& faults,
                                      const CampaignOptions& options) override {
    const Test all = input_.with_all_outputs();
    if (faults.empty() || !is_upset(faults[0]))
      return run_campaign(input_.device, {&all, 1}, faults, options);
    return run_campaign(input_.device, {&all, 1}, all_effects(faults_, faults), options);
  }

  OutputActivity activity(const CampaignOptions& options) override {
    return activity_of(input_.ports.test, all_responses(options));
  }

  LogicTable responses(std::size_t /*test*/, const CampaignOptions& options) override {
    return responses_of(input_.test, options);
  }

  [[nodiscard]] std::unique_ptr<LoweredTest> lower(std::size_t /*test*/,
                                                   const CampaignOptions& options) const override {
    return std::make_unique<LoweredFabric>(input_.device, input_.test, options.undriven);
  }

  [[nodiscard]] std::vector<Fault> effects_of(FaultSet faults) const override {
    return faults_.effects_of(faults);
  }

  [[nodiscard]] Fabric fabric() const override { return {&input_.device, {&input_.test, 1}}; }

  [[nodiscard]] std::string locate(const Fault& fault) const override {
    const auto [resource, net] = faults_.whereabouts(fault);
    const std::string in_net = net.empty() ? "" : "; net " + quote(net);
    if (!is_upset({&fault, 1})) return locate_defect(input_.device, fault) + in_net;
    return fmt::format("{}, before cycle {}; class {}, tile {}{}",
                       resource.empty() ? "a bit that does nothing here" : resource,
                       fault.as<BitFlip>().cycle, faults_.class_name({&fault, 1}),
                       faults_.tile_of(fault), in_net);
  }

  [[nodiscard]] std::string hash_tests() const override {
    const Test& test = input_.test;
    Sha256 hash;
    hash.add(write_fasm(input_.device, test.configuration));
    for (const std::vector<Connection>* connections : {&test.drives, &test.reads}) {
      for (const auto [net, pad] : *connections)
        hash.add(fmt::format("{} {}\n", test.bench.name_of(net), pad.index()));
    }
    for (const Observation& output : test.observed)
      hash.add(fmt::format("{}\n", output.net.index()));
    hash.add(
        {reinterpret_cast<const char*>(test.vectors.values.data()), test.vectors.values.size()});
    return hash.finish();
  }

  void write_files(const CampaignOptions& options, OutputFolder& folder) override {
    write_responses(all_responses(options), folder);
  }

 private:
  [[nodiscard]] LogicTable responses_of(const Test& test, const CampaignOptions& options) const {
    return make_engine(*fabfault::prepare(input_.device, test, options), options)->run_fault_free();
  }
  const LogicTable& all_responses(const CampaignOptions& options) {
    if (!good_run_) good_run_ = responses_of(input_.with_all_outputs(), options);
    return *good_run_;
  }

  const DesignOptions& options_;
  BitstreamInput input_;
  BitstreamFaults faults_;
  std::optional<LogicTable> good_run_;
};

}  // namespace

std::unique_ptr<Subject> make_bitstream_subject(const RunOptions& options,
                                                const RunListener& listener) {
  listener.announce("reading the design");
  if (!options.design) throw InternalError("a bitstream is graded without its options");
  return std::make_unique<BitstreamSubject>(options, *options.design, listener);
}

}  // namespace fabfault
