#include "sim/systemc/families/xc4000e/models.h"

#include "sim/systemc/families/xc4000e/bus_drivers.h"
#include "sim/systemc/families/xc4000e/carry_logic.h"
#include "sim/systemc/families/xc4000e/clb.h"
#include "sim/systemc/families/xc4000e/iob.h"

namespace fabfault::systemc {

std::unique_ptr<SiteModel> make_xc4000e_model(const std::string& name, const SiteSetup& setup) {
  const std::string& kind = setup.kind.name;
  if (kind == "xc4000e-clb") return make_model<Clb>(name, setup);
  if (kind == "xc4000e-clm") return make_model<CarryLogic>(name, setup);
  if (kind == "xc4000e-iob") return make_model<Iob>(name, setup);
  if (kind == "xc4000e-tbuf") return make_model<TriStateBuffer>(name, setup);
  if (kind == "xc4000e-decoder") return make_model<DecoderInput>(name, setup);
  return nullptr;
}

}  // namespace fabfault::systemc
