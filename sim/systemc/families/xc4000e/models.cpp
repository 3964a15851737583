#include "sim/systemc/families/xc4000e/models.h"

#include "fabric/families/xc4000e/carry_logic.h"
#include "fabric/families/xc4000e/iob.h"
#include "fabric/families/xc4000e/sites.h"
#include "sim/systemc/families/xc4000e/bus_drivers.h"
#include "sim/systemc/families/xc4000e/carry_logic.h"
#include "sim/systemc/families/xc4000e/clb.h"
#include "sim/systemc/families/xc4000e/iob.h"

namespace fabfault::systemc {

void add_xc4000e_models(SiteModels& models) {
  models[xc4000e::clb::kind().name] = make_model<Clb>;
  models[xc4000e::clm::kind().name] = make_model<CarryLogic>;
  models[xc4000e::iob::kind().name] = make_model<Iob>;
  models[xc4000e::tbuf::kind().name] = make_model<TriStateBuffer>;
  models[xc4000e::decoder::kind().name] = make_model<DecoderInput>;
}

}  // namespace fabfault::systemc
