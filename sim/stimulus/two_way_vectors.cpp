#include "sim/stimulus/two_way_vectors.h"

#include <array>

#include "netlist/design/two_way.h"
#include "sim/engines.h"

namespace fabfault {

LogicTable find_released_in_design(const DesignTest& test) {
  const std::vector<TwoWayPort> ports = two_way_ports(test.design);
  DesignTest trial{test.design, test.vectors, test.init};
  Design& design = trial.design;
  design.outputs.clear();
  for (const TwoWayPort& port : ports) {
    std::vector<NetId> enables;
    for (std::size_t pin = 2; pin < design[port.pad].pin_count; pin += 2)
      enables.push_back(design.pins_of(port.pad)[pin]);
    if (const auto pull = static_cast<Logic>(design[port.pad].detail); pull != Logic::X) {
      enables.push_back(design.add(design.name_of(port.pad) + ":pulled",
                                   pull == Logic::One ? DriverKind::Buffer : DriverKind::Not,
                                   std::array{design.inputs[port.column]}));
    }
    const NetId released =
        design.add(design.name_of(port.pad) + ":released", DriverKind::Nor, enables);
    design.reconnect(port.pad, 0, released);
    design.add_output(released);
  }
  trial.roles.assign(ports.size(), OutputRole::Observed);
  return prepare(trial)->responses();
}

void connect_tester(DesignTest& test, std::optional<LogicTable>& recorded,
                    const FindReleased& find_released) {
  Design& design = test.design;
  const std::vector<TwoWayPort> ports = two_way_ports(design);
  if (ports.empty()) return;
  const LogicTable released = recorded ? find_released(test) : LogicTable();
  LogicTable wide{test.vectors.columns + ports.size(), test.vectors.cycles};
  wide.values.reserve(wide.columns * wide.cycles);
  for (std::uint32_t cycle = 1; cycle <= wide.cycles; ++cycle) {
    const std::size_t row = wide.values.size();
    wide.values.insert(wide.values.end(), test.vectors.row(cycle).begin(),
                       test.vectors.row(cycle).end());
    for (std::size_t n = 0; n < ports.size(); ++n) {
      Logic& value = wide.values[row + ports[n].column];
      const bool drives = value != Logic::X && (!recorded || released.row(cycle)[n] != Logic::Zero);
      // An X in the vectors would cost the engines their second rail for nothing.
      if (!drives) value = Logic::Zero;
      wide.values.push_back(static_cast<Logic>(drives));
      if (drives && recorded)
        recorded->values[(cycle - 1) * recorded->columns + ports[n].output] = Logic::X;
    }
  }
  test.vectors = std::move(wide);
  for (const TwoWayPort& port : ports) {
    const std::size_t column = design.inputs.size();
    design.drivers[port.enable.index()] = {DriverKind::Input, 0, 0,
                                           static_cast<std::uint32_t>(column)};
    design.inputs.push_back(port.enable);
  }
}

}  // namespace fabfault
