#include "sim/systemc/common_models.h"

#include "fabric/common_sites.h"

namespace fabfault::systemc {
namespace {

// A pull-up or a constant.
template <Level Given>
class FixedLevel : public SiteModel {
 public:
  FixedLevel(const sc_core::sc_module_name& name, const SiteSetup& setup)
      : SiteModel(name, setup) {}

 private:
  void evaluate() override {
    output(pullup::O).write(setting(pullup::Enable) != 0 ? Given : Level::Undriven);
  }
};

class PlainBuffer : public SiteModel {
 public:
  PlainBuffer(const sc_core::sc_module_name& name, const SiteSetup& setup)
      : SiteModel(name, setup) {
    add_path(buffer::I, buffer::O);
  }

 private:
  void evaluate() override { output(buffer::O).write(pin(buffer::I)); }
};

}  // namespace

void add_common_models(SiteModels& models) {
  models[pullup::kind().name] = make_model<FixedLevel<Level::PulledUp>>;
  models[tie::kind(false).name] = make_model<FixedLevel<Level::Zero>>;
  models[tie::kind(true).name] = make_model<FixedLevel<Level::One>>;
  models[buffer::kind().name] = make_model<PlainBuffer>;
}

}  // namespace fabfault::systemc
