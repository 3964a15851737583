#include "sim/systemc/xc4000e/models.h"

#include "fabric/xc4000e/sites.h"
#include "sim/systemc/xc4000e/bus_drivers.h"
#include "sim/systemc/xc4000e/clb.h"

namespace fabfault::systemc {

void add_xc4000e_models(SiteModels& models) {
  models[xc4000e::clb::kind().name] = make_model<Clb>;
  models[xc4000e::tbuf::kind().name] = make_model<TriStateBuffer>;
  models[xc4000e::decoder::kind().name] = make_model<DecoderInput>;
  models[xc4000e::pullup::kind().name] = make_model<PullUp>;
}

}  // namespace fabfault::systemc
