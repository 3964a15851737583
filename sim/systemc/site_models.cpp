#include "sim/systemc/site_models.h"

#include "fabric/sites/paths.h"
#include "sim/lower/site_injection.h"
#include "sim/systemc/families/registry.h"
#include "sim/systemc/netlist_site.h"

namespace fabfault::systemc {

void SiteModel::inject(const std::vector<SiteFault>& faults) {
  if (std::exchange(is_configured_, true) && faults.empty() && condition_.is_sound()) return;
  condition_.inject(faults);
  configure();
  // The paths only tell the board where to look for loops. Every value comes from the module.
  forget_paths();
  for (const PinPath path : combinational_paths(condition_.kind(), condition_.settings(),
                                                netlist::injections_of(faults)))
    add_path(path.input, path.output);
  for (const SiteFault fault : faults) {
    if (fault.kind == FaultKind::StateFlip) upsets_.push_back(fault.index);
  }
}

std::unique_ptr<SiteModel> make_site_model(const std::string& name, const SiteSetup& setup) {
  return setup.kind.netlist != nullptr ? make_model<NetlistSite>(name, setup)
                                       : make_family_model(name, setup);
}

}  // namespace fabfault::systemc
