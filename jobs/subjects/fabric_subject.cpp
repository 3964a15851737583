#include <fmt/format.h>

#include <filesystem>
#include <utility>

#include "bist/board/tester_files.h"
#include "bist/schemes.h"
#include "fabric/names.h"
#include "faults/device_faults.h"
#include "faults/load_faults.h"
#include "jobs/subjects/subject.h"
#include "report/format.h"
#include "sim/engines.h"
#include "sim/test_check.h"
#include "sim/test_folder.h"
#include "support/stopwatch.h"
#include "support/text/text.h"

namespace fabfault {
namespace {

class FabricSubject final : public Subject {
 public:
  FabricSubject(const FabricOptions& options, const RunListener& listener)
      : options_(options), listener_(listener), device_(*options.built) {}

  [[nodiscard]] const FaultSpace& faults() const override { return faults_; }

  void prepare(const CampaignOptions& /*options*/, RunRecord& record) override {
    if (options_.tests) read_folder(*options_.tests, record);
    if (options_.scheme) {
      listener_.announce("generating tests");
      const Stopwatch watch;
      std::vector<Test> own = std::exchange(
          tests_,
          generate_tests(device_, *options_.scheme, options_.generation, listener_.of_scheme()));
      record.seconds.generate = watch.seconds();
      generated_ = tests_.size();
      append_tests(std::move(own), "own", tests_);
    }
    record.hashes.inputs.insert(options_.database_hash.begin(), options_.database_hash.end());
    record.pattern = device_.pattern();
    record.test_time = estimate_test_time(device_, tests_, options_.generation.recorder);
    for (const Test& test : tests_) {
      record.tests.push_back({test.name, test.cycles, test.has_harness()});
    }
    record.inner_taps = warn_of_inner_taps();
  }

  // A bad last TC should not come to light only after all the others have run.
  void check(const CampaignOptions& options, RunRecord& /*record*/) override {
    if (!options_.tests) return;
    at_place({(std::filesystem::path(*options_.tests) / kTestIndexFile).string()},
             [&] { check_fault_free(device_, std::span(tests_).subspan(generated_), options); });
  }

  std::vector<Verdict> run(const FaultList& faults, const CampaignOptions& options) override {
    return run_campaign(device_, tests_, faults, options);
  }

  std::vector<Verdict> run_one(std::size_t test, const FaultList& faults,
                               const CampaignOptions& options) override {
    return run_campaign(device_, {&tests_[test], 1}, faults, options);
  }

  LogicTable responses(std::size_t test, const CampaignOptions& options) override {
    return responses_of(tests_[test], options);
  }

  // The outputs of a self-test are meant to stand still, and its fault-free run checks them.
  OutputActivity activity(const CampaignOptions& options) override {
    OutputActivity found;
    // The TCs of an embedded fabric share its ports, and each may keep some of them still.
    std::map<std::string, std::vector<Logic>> by_port;
    for (const Test& test : tests_) {
      std::optional<LogicTable> waves;
      for (std::size_t n = 0; n < test.observed.size(); ++n) {
        const std::string& name = test.bench.name_of(test.observed[n].net);
        if (name == kFailOutput || name == kDoneOutput) continue;
        if (!waves) waves = responses_of(test, options);
        std::vector<Logic> read;
        for (std::uint32_t cycle = 1; cycle <= test.cycles; ++cycle) {
          if (test.observed[n].is_read_in(cycle)) read.push_back(waves->row(cycle)[n]);
        }
        if (embedded_fabric_of(device_) == nullptr) {
          found.add(fmt::format("{} of TC {}", name, test.name), read);
        } else {
          by_port[name].insert(by_port[name].end(), read.begin(), read.end());
        }
      }
    }
    for (const auto& [name, values] : by_port) found.add(name, values);
    return found;
  }

  [[nodiscard]] std::unique_ptr<LoweredTest> lower(std::size_t test,
                                                   const CampaignOptions& options) const override {
    return std::make_unique<LoweredFabric>(device_, tests_[test], options.undriven);
  }

  [[nodiscard]] std::vector<Fault> effects_of(FaultSet faults) const override {
    return faults.empty() ? std::vector<Fault>() : after_loading(device_, faults).effects;
  }

  [[nodiscard]] Fabric fabric() const override { return {&device_, tests_}; }

  [[nodiscard]] std::string locate(const Fault& fault) const override {
    return locate_defect(device_, fault);
  }

  [[nodiscard]] std::string hash_tests() const override {
    return fabfault::hash_tests(device_, tests_);
  }

 private:
  void read_folder(const std::string& path, RunRecord& record) {
    listener_.announce("reading tests");
    TestFolder folder = read_test_folder(device_, path);
    tests_ = std::move(folder.tests);
    record.hashes.inputs.merge(folder.hashes);
    for (const std::string& warning : folder.warnings) warn(warning);
    if (has_stale_tester_files(device_, path))
      warn(
          "the fabric or its description has changed since these TCs were generated, so the "
          "tester's patterns may fail on a good chip; generate them again");
  }

  [[nodiscard]] LogicTable responses_of(const Test& test, const CampaignOptions& options) const {
    return make_engine(*fabfault::prepare(device_, test, options), options)->run_fault_free();
  }

  void warn(const std::string& text) const {
    if (listener_.warn) listener_.warn(text);
  }

  // Returns their number.
  [[nodiscard]] std::size_t warn_of_inner_taps() const {
    std::size_t count = 0;
    std::string first;
    for (const Test& test : tests_) {
      const std::vector<Connection> taps = inner_taps(device_, test);
      if (count == 0 && !taps.empty()) {
        first = fmt::format("signal {} at {} in TC {}", quote(test.bench.name_of(taps[0].net)),
                            segment_name(device_, taps[0].segment), quote(test.name));
      }
      count += taps.size();
    }
    if (count == 0) return 0;
    warn(fmt::format(
        "the TCs have {}, such as {}; a chip has no such probes, so its coverage may be lower",
        counted(count, "inner tap"), first));
    return count;
  }

  const FabricOptions& options_;
  const RunListener& listener_;
  const Device& device_;
  DeviceFaults faults_{device_};
  std::vector<Test> tests_;
  std::size_t generated_ = 0;  // So many of them come first, and are no folder's.
};

}  // namespace

std::string locate_defect(const Device& device, const Fault& fault) {
  const DeviceFaults faults(device);
  std::string place =
      fmt::format("class {}, tile {}", faults.class_name({&fault, 1}), faults.tile_of(fault));
  if (const std::string net = verilog_net_of(device, fault); !net.empty())
    place += "; in the Verilog, " + printable(net);
  if (const LoadLine* const line = load_line_of(device, fault)) {
    if (line->role == LoadLine::Role::Chain)
      return "a link of the chain, which the check of its tail finds while the first TC loads; " +
             place;
    const bool is_guess = after_loading(device, {&fault, 1}).is_guess;
    return fmt::format("a line that loads {}{}; {}", counted(line->end - line->first, "bit"),
                       is_guess ? ", which stay unknown and are shown here as ones" : "", place);
  }
  if (const auto defect = fault.get_if<SiteDefect>()) {
    return fmt::format("{} inside {}; {}", part_name(*device[defect->site].kind, defect->inside),
                       site_name(device, defect->site), place);
  }
  const auto between = [&](SegmentId first, SegmentId second) {
    return fmt::format("between {} and {}; {}", segment_name(device, first),
                       segment_name(device, second), place);
  };
  const auto at_switch = [&](SwitchId id) {
    return fmt::format(
        "the {} switch from {} to {}; {}", device[id].two_way() ? "two-way" : "one-way",
        segment_name(device, device[id].from), segment_name(device, device[id].to), place);
  };
  return fault.visit_routing<std::string>(
      [&](StuckWire stuck) {
        const IdRange<SegmentId> segments = device.segments_of(stuck.wire);
        return fmt::format("the wire from {} to {}; {}", segment_name(device, segments.front()),
                           segment_name(device, segments.back()), place);
      },
      [&](OpenWire open) { return between(device[open.segment].previous, open.segment); },
      [&](WireBridge bridge) { return between(bridge.first, bridge.second); },
      [&](StuckOffSwitch off) { return at_switch(off.id); },
      [&](StuckOnSwitch on) { return at_switch(on.id); });
}

std::unique_ptr<Subject> make_fabric_subject(const FabricOptions& options,
                                             const RunListener& listener) {
  return std::make_unique<FabricSubject>(options, listener);
}

}  // namespace fabfault
