#include "sim/systemc/families/xc4000e/bus_drivers.h"

#include "fabric/families/xc4000e/sites.h"

namespace fabfault::systemc {

namespace tbuf = xc4000e::tbuf;
namespace decoder = xc4000e::decoder;

TriStateBuffer::TriStateBuffer(const sc_core::sc_module_name& name, const SiteSetup& setup)
    : SiteModel(name, setup) {}

void TriStateBuffer::evaluate() {
  const Logic enable = setting(tbuf::Control) == tbuf::ByPin
                           ? invert(pin(tbuf::T))
                           : to_logic(setting(tbuf::Control) == tbuf::AlwaysOn);
  const Logic data = setting(tbuf::Data) == tbuf::FromPin ? pin(tbuf::I) : Logic::Zero;
  output(tbuf::O).write(buffered(enable, data));
}

DecoderInput::DecoderInput(const sc_core::sc_module_name& name, const SiteSetup& setup)
    : SiteModel(name, setup) {}

void DecoderInput::evaluate() {
  const Logic input = pin(decoder::I);
  for (std::uint32_t line = 0; line < decoder::kLines; ++line) {
    if (setting(line) == decoder::Off) continue;
    const Logic pulls_down = setting(line) == decoder::True ? invert(input) : input;
    output(decoder::FirstLine + line).write(buffered(pulls_down, Logic::Zero));
  }
}

}  // namespace fabfault::systemc
