#include <array>
#include <map>

#include "faults/collapse.h"
#include "faults/design_faults.h"
#include "sim/engines.h"
#include "synthesis/datapath/emit.h"

namespace fabfault::datapath {
namespace {

// Each bit that a signature register takes in becomes a probe. The gates for that come
// after all others, so the design's own faults keep their numbers.
DesignTest with_probes(const Hardware& hardware) {
  DesignTest test = hardware.self_test;
  Design& design = test.design;
  std::map<std::string, NetId> nets;
  for (const NetId net : design.nets()) nets[design.name_of(net)] = net;
  for (const std::vector<std::string>& names : hardware.responses) {
    for (std::size_t n = 2; n < names.size(); ++n) {
      const std::array pins = {nets.at(names[0]), nets.at(names[1]), nets.at(names[n])};
      design.add_output(
          design.add("probe/" + std::to_string(test.roles.size()), DriverKind::And, pins));
      test.roles.push_back(OutputRole::Probe);
    }
  }
  return test;
}

}  // namespace

SelfTestGrade grade_self_test(const Hardware& hardware, const CampaignOptions& options) {
  const Design& design = hardware.self_test.design;
  const DesignFaults space(design, 1);
  const FaultList faults = space.universe(space.default_kinds());
  const DesignTest probed = with_probes(hardware);
  const Fanout fanout(probed.design);
  const std::vector<Verdict> verdicts =
      run_campaign(std::array{prepare(probed, options).get()}, faults,
                   first_equivalents(probed.design, fanout, faults), options);

  SelfTestGrade grade{faults.size()};
  for (std::size_t n = 0; n < faults.size(); ++n) {
    const auto fault = faults[n].front().as<StuckLine>();
    const NetId gate = fault.reader.valid() ? fanout.owner_of(fault.reader) : fault.net;
    const std::uint64_t in_module =
        gate.valid() && design.name_of(gate).starts_with("module/") ? 1 : 0;
    const std::uint64_t detected = verdicts[n].status == Status::Detected ? 1 : 0;
    grade.detected += detected;
    grade.module_faults += in_module;
    grade.module_faults_detected += in_module * detected;
    if (verdicts[n].alarm_cycle == 0) continue;
    ++grade.disturbing;
    grade.aliased += 1 - detected;
  }
  return grade;
}

}  // namespace fabfault::datapath
