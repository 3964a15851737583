#include "netlist/design/design.h"

#include <algorithm>
#include <array>
#include <utility>

namespace fabfault {

bool Design::holds_state(NetId net) const {
  return (*this)[net].kind == DriverKind::Register &&
         std::ranges::count(memories, net, &DesignMemory::link) == 0;
}

NetId Design::add(std::string net_name, DriverKind kind, std::span<const NetId> pins,
                  std::size_t detail) {
  net_names.push_back(std::move(net_name));
  origins.emplace_back();
  drivers.push_back({kind, static_cast<std::uint32_t>(reads.size()),
                     static_cast<std::uint32_t>(pins.size()), static_cast<std::uint32_t>(detail)});
  reads.insert(reads.end(), pins.begin(), pins.end());
  return NetId(drivers.size() - 1);
}

NetId Design::add_input(std::string net_name) {
  const NetId net = add(std::move(net_name), DriverKind::Input, {}, inputs.size());
  inputs.push_back(net);
  return net;
}

NetId Design::add_cover(std::string net_name, Cover cover, std::span<const NetId> pins) {
  covers.push_back(std::move(cover));
  return add(std::move(net_name), DriverKind::Cover, pins, covers.size() - 1);
}

NetId Design::add_flip_flop(std::string net_name, NetId data, NetId own_clock, Logic start,
                            bool falling_edge) {
  registers.push_back({.falling_edge = falling_edge, .start = start, .has_clock_pin = true});
  return add(std::move(net_name), DriverKind::Register, std::array{data, own_clock},
             registers.size() - 1);
}

void Design::add_output(NetId net) {
  outputs.emplace_back(reads.size());
  reads.push_back(net);
}

void Design::remove_output(NetId net) {
  const auto found = std::find_if(outputs.begin(), outputs.end(),
                                  [&](ReaderId output) { return net_of(output) == net; });
  const std::uint32_t gone = found->index();
  outputs.erase(found);
  // Every later reader moves down by one.
  reads.erase(reads.begin() + gone);
  for (Driver& driver : drivers) {
    if (driver.first_pin > gone) --driver.first_pin;
  }
  for (ReaderId& output : outputs) {
    if (output.index() > gone) output = ReaderId(output.index() - 1);
  }
}

std::vector<std::size_t> Design::clock_columns() const {
  std::vector<std::size_t> columns;
  for (std::size_t n = 0; n < inputs.size(); ++n) {
    if (is_clock(inputs[n])) columns.push_back(n);
  }
  return columns;
}

std::vector<NetId> Design::output_nets() const {
  std::vector<NetId> nets;
  nets.reserve(outputs.size());
  for (const ReaderId output : outputs) nets.push_back(net_of(output));
  return nets;
}

}  // namespace fabfault
