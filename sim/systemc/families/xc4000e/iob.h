// The input/output block of the XC4000E.
#pragma once

#include "sim/systemc/site_models.h"

namespace fabfault::systemc {

class Iob : public SiteModel {
 public:
  Iob(const sc_core::sc_module_name& name, const SiteSetup& setup);

 private:
  void configure() override;
  void evaluate() override;
  void drive_pad();
  void read_pad();

  Register out_flip_flop_;
  Register in_flip_flop_;
  Register in_latch_;
};

}  // namespace fabfault::systemc
