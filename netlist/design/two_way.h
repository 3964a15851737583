// A two-way port is an output whose net is a bus. The first driver of that bus is the tester's, and
// its value is an input. Its enable is a constant until the vectors have shown when the tester
// drives.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "netlist/design/design.h"

namespace fabfault {

// These follow the name of the port in those of the tester's two nets.
constexpr std::string_view kTesterValue = ":tester";
constexpr std::string_view kTesterEnable = ":driven";

inline bool is_testers(const Design& design, NetId net) {
  return design.origin_of(net).provenance == Provenance::Tester;
}

inline bool is_two_way(const Design& design, NetId net) {
  return design[net].kind == DriverKind::Bus && design[net].pin_count > 0 &&
         is_testers(design, design.pins_of(net)[0]);
}

// The name by which vectors and dumps know an input.
inline std::string port_name_of(const Design& design, NetId input) {
  const std::string& name = design.name_of(input);
  return is_testers(design, input) && name.ends_with(kTesterValue)
             ? name.substr(0, name.size() - kTesterValue.size())
             : name;
}

struct TwoWayPort {
  NetId pad;
  NetId enable;
  std::size_t column = 0;  // Of the tester's value.
  std::size_t output = 0;
};

inline std::vector<TwoWayPort> two_way_ports(const Design& design) {
  std::vector<TwoWayPort> ports;
  for (std::size_t n = 0; n < design.outputs.size(); ++n) {
    const NetId pad = design.net_of(design.outputs[n]);
    if (is_two_way(design, pad))
      ports.push_back({pad, design.pins_of(pad)[0], design[design.pins_of(pad)[1]].detail, n});
  }
  return ports;
}

}  // namespace fabfault
