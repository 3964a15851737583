// The carry logic module of the XC4000E, gate by gate.
#pragma once

#include "sim/systemc/site_models.h"

namespace fabfault::systemc {

class CarryLogic : public SiteModel {
 public:
  CarryLogic(const sc_core::sc_module_name& name, const SiteSetup& setup);

 private:
  void evaluate() override;
};

}  // namespace fabfault::systemc
