#include "netlist/formats/cell_expansion.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <utility>

#include "support/text/text.h"

namespace fabfault {
namespace {

class CellExpander {
 public:
  CellExpander(DesignBuilder& builder, const Design& model, const CellInstance& instance)
      : builder_(builder), model_(model), instance_(instance), is_port_(model.drivers.size()) {
    for (const NetId input : model.inputs) is_port_[input.index()] = true;
    for (const ReaderId output : model.outputs) is_port_[model.net_of(output).index()] = true;
    if (model.clock.valid()) is_port_[model.clock.index()] = true;
  }

  void expand(const std::string& prefix) {
    check_pins();
    for (const NetId net : model_.nets()) {
      symbols_.push_back(is_outside(net)
                             ? connected_to(net)
                             : builder_.net_with_copied_name(prefix + model_.name_of(net)));
    }
    for (const NetId net : model_.nets()) add_driver(net);
    builder_.set_provenance(Provenance::Written);
  }

 private:
  // Not valid for a net within the cell, or an open pin.
  [[nodiscard]] NetId connected_to(NetId net) const {
    const auto pin = instance_.pins.find(model_.name_of(net));
    return is_port_[net.index()] && pin != instance_.pins.end() ? pin->second : NetId();
  }

  // The clock and the outputs are the very nets that they are connected to.
  [[nodiscard]] bool is_outside(NetId net) const {
    return model_[net].kind != DriverKind::Input && connected_to(net).valid();
  }

  void check_pins() const {
    std::vector<std::string> ports;
    for (const NetId net : model_.nets()) {
      if (is_port_[net.index()]) ports.push_back(model_.name_of(net));
    }
    for (const auto& [pin, symbol] : instance_.pins) {
      if (std::find(ports.begin(), ports.end(), pin) == ports.end())
        builder_.refuse(
            fmt::format("cell {}: {}", instance_.type, unknown_name("pin", pin, ports)));
    }
    for (const NetId net : model_.nets()) {
      if ((model_[net].kind != DriverKind::Input && !model_.is_clock(net)) ||
          connected_to(net).valid())
        continue;
      builder_.refuse(
          fmt::format("pin {} of this {} is not connected", model_.name_of(net), instance_.type));
    }
  }

  void add_driver(NetId net) {
    const DriverKind kind = model_[net].kind;
    const NetId symbol = symbols_[net.index()];
    if (kind == DriverKind::Clock) return;
    if (kind == DriverKind::Input) {
      builder_.set_provenance(Provenance::Pin);
      return builder_.add_gate(symbol, DriverKind::Buffer, std::array{connected_to(net)});
    }
    builder_.set_provenance(is_outside(net) ? Provenance::Written : Provenance::Hidden);
    std::vector<NetId> pins;
    pins.reserve(model_[net].pin_count);
    for (const NetId pin : model_.pins_of(net)) pins.push_back(symbols_[pin.index()]);
    if (kind == DriverKind::Register) return add_register(symbol, model_.register_of(net), pins);
    // The gates behind an open output, such as a flip-flop's inverted one, would only cost time.
    if (!is_outside(net)) builder_.drop_if_unread(symbol);
    if (kind == DriverKind::Cover) return builder_.add_cover(symbol, model_.cover_of(net), pins);
    builder_.add_gate(symbol, kind, pins, model_[net].detail);
  }

  // The design around the cell decides anew which registers need a clock pin.
  void add_register(NetId symbol, Register kind, std::span<const NetId> pins) {
    if (std::exchange(kind.has_clock_pin, false))
      return builder_.add_register(symbol, kind, pins.first(pins.size() - 1), pins.back());
    builder_.add_register(symbol, kind, pins,
                          model_.clock.valid() ? connected_to(model_.clock) : NetId());
  }

  DesignBuilder& builder_;
  const Design& model_;
  const CellInstance& instance_;
  std::vector<bool> is_port_;   // By net of the model.
  std::vector<NetId> symbols_;  // The same.
};

}  // namespace

void expand_cell(DesignBuilder& builder, const Design& model, const CellInstance& instance,
                 const std::string& prefix) {
  CellExpander(builder, model, instance).expand(prefix);
}

}  // namespace fabfault
