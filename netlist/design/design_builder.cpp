#include "netlist/design/design_builder.h"

#include <fmt/format.h>

#include <utility>

#include "support/text/text.h"

namespace fabfault {

DesignBuilder::DesignBuilder(std::size_t expected_nets) : names_(expected_nets) {
  symbols_.reserve(expected_nets);
  design_.drivers.reserve(expected_nets);
  design_.reads.reserve(3 * expected_nets);
}

void DesignBuilder::refuse(const std::string& cause) const {
  throw InputError(place(), cause);
}

void DesignBuilder::enter(std::string_view instance) {
  auto found = instance_numbers_.find(instance);
  if (found == instance_numbers_.end()) {
    found = instance_numbers_.emplace(instance, design_.instances.size()).first;
    design_.instances.emplace_back(instance);
  }
  instance_ = found->second;
}

void DesignBuilder::add_symbol() {
  if (symbols_.size() == kMostDesignNets) {
    refuse(fmt::format("the design has more than the limit of {} nets", kMostDesignNets));
  }
  symbols_.push_back({.line = here_});
}

NetId DesignBuilder::net_with_copied_name(std::string name) {
  const NetId known(names_.find(name));
  return known.valid() ? known : net(copied_names_.emplace_back(std::move(name)));
}

NetId DesignBuilder::derived_net(NetId owner, std::string_view role) {
  copied_names_.push_back(fmt::format("{}:{}", name_of(owner), role));
  add_symbol();
  return derived_.emplace_back(names_.add_unlisted(copied_names_.back()));
}

NetId DesignBuilder::find_undriven(std::string_view name) const {
  const NetId symbol(names_.find(name));
  return symbol.valid() && !is_driven(symbol) ? symbol : NetId();
}

void DesignBuilder::add_input(NetId symbol) {
  add_gate(symbol, DriverKind::Input, {}, design_.inputs.size());
  design_.inputs.push_back(symbols_[symbol.index()].net);
}

void DesignBuilder::add_gate(NetId symbol, DriverKind kind, std::span<const NetId> pins,
                             std::size_t detail) {
  Symbol& entry = symbols_[symbol.index()];
  if (entry.net.valid()) {
    const bool is_input = design_[entry.net].kind == DriverKind::Input;
    refuse(fmt::format("net {} is already {} line {}{}", quote(name_of(symbol)),
                       is_input ? "an input, declared in" : "driven by", entry.line.number,
                       entry.line.file == here_.file ? "" : " of " + *entry.line.file));
  }
  entry.net = NetId(design_.drivers.size());
  entry.line = here_;
  const auto [file, is_new] = file_numbers_.try_emplace(here_.file, design_.files.size());
  if (is_new) design_.files.push_back(*here_.file);
  design_.origins.push_back(
      {instance_, file->second, static_cast<std::uint32_t>(here_.number), provenance_});
  design_.drivers.push_back({kind, static_cast<std::uint32_t>(design_.reads.size()),
                             static_cast<std::uint32_t>(pins.size()),
                             static_cast<std::uint32_t>(detail)});
  for (const NetId pin : pins) design_.reads.push_back(pin);
}

void DesignBuilder::add_constant(NetId symbol, Logic value) {
  add_gate(symbol, value == Logic::Zero  ? DriverKind::Or
                   : value == Logic::One ? DriverKind::And
                                         : DriverKind::Unknown);
}

void DesignBuilder::add_cover(NetId symbol, Cover cover, std::span<const NetId> pins) {
  if (pins.size() == 1 && cover.cubes.size() == 1 && cover.cubes[0] != "-") {
    const bool inverts = (cover.cubes[0] == "1") != cover.value_on_match;
    return add_gate(symbol, inverts ? DriverKind::Not : DriverKind::Buffer, pins);
  }
  add_cover_as_written(symbol, std::move(cover), pins);
}

void DesignBuilder::add_cover_as_written(NetId symbol, Cover cover, std::span<const NetId> pins) {
  add_gate(symbol, DriverKind::Cover, pins, design_.covers.size());
  design_.covers.push_back(std::move(cover));
}

void DesignBuilder::add_register(NetId symbol, const Register& kind, std::span<const NetId> pins,
                                 NetId clock) {
  if (clock.valid()) clock_pins_.push_back({symbol, clock, place()});
  add_gate(symbol, DriverKind::Register, pins, design_.registers.size());
  design_.registers.push_back(kind);
}

Design DesignBuilder::finish(const std::string& file, std::string name,
                             const ClockChoice& clocks) && {
  if (outputs_.empty() && needs_outputs_)
    throw InputError({file}, "declares no outputs, so no fault could be seen");
  resolve_symbols(std::move(name));
  for (const NetId output : outputs_) {
    Symbol& symbol = symbols_[output.index()];
    if (!std::exchange(symbol.is_output, true)) design_.add_output(symbol.net);
  }
  for (ClockPin& pin : clock_pins_) {
    if (pin.register_net.valid()) pin.register_net = symbols_[pin.register_net.index()].net;
    pin.clock = symbols_[pin.clock.index()].net;
  }
  std::vector<NetId> optional = find_clocks(design_, clock_pins_, clocks);
  for (const NetId symbol : optional_) optional.push_back(symbols_[symbol.index()].net);
  remove_unread(design_, optional);
  return std::move(design_);
}

Design DesignBuilder::finish_as_written(std::string name) && {
  resolve_symbols(std::move(name));
  for (const NetId output : outputs_) design_.add_output(symbols_[output.index()].net);
  return std::move(design_);
}

void DesignBuilder::resolve_symbols(std::string name) {
  check_all_driven();
  design_.name = std::move(name);
  name_nets();
  for (NetId& read : design_.reads) read = symbols_[read.index()].net;
}

void DesignBuilder::check_all_driven() {
  for (const NetId symbol : IdRange<NetId>(0, symbols_.size())) {
    if (is_driven(symbol)) continue;
    here_ = symbols_[symbol.index()].line;
    refuse(fmt::format("nothing drives net {}", quote(name_of(symbol))));
  }
}

void DesignBuilder::name_nets() {
  design_.net_names.resize(symbols_.size());
  for (const NetId symbol : IdRange<NetId>(0, symbols_.size())) {
    design_.net_names[symbols_[symbol.index()].net.index()] = name_of(symbol);
  }
  // Only now are all the user's names known.
  for (const NetId symbol : derived_) {
    std::string& name = design_.net_names[symbols_[symbol.index()].net.index()];
    for (int number = 2; names_.find(name) != NameTable::kAbsent; ++number) {
      name = fmt::format("{}{}", name_of(symbol), number);
    }
    names_.add(name);
  }
}

}  // namespace fabfault
