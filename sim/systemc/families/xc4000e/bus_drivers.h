// The sites of the XC4000E that drive a MUX-bus or a decoder line.
#pragma once

#include "sim/systemc/site_models.h"

namespace fabfault::systemc {

class TriStateBuffer : public SiteModel {
 public:
  TriStateBuffer(const sc_core::sc_module_name& name, const SiteSetup& setup);

 private:
  void evaluate() override;
};

// One input of an edge decoder, with an open drain onto each of the four lines.
class DecoderInput : public SiteModel {
 public:
  DecoderInput(const sc_core::sc_module_name& name, const SiteSetup& setup);

 private:
  void evaluate() override;
};

}  // namespace fabfault::systemc
