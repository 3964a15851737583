// The programmable interconnect, and the faults in it.
#pragma once

#include <vector>

#include "sim/systemc/cell.h"
#include "sim/systemc/mux_bus.h"
#include "sim/systemc/routes.h"

namespace fabfault::systemc {

// All the switches of the device as one matrix from drivers to readers. A switch has no delay, so
// a reader is connected straight to the signal that reaches it. Only shorts need computing.
class SwitchMatrix : public Cell {
 public:
  struct Driver {
    Signal* signal;
    MuxBus* bus = nullptr;  // The bus that it belongs to when there is no fault.
  };
  struct Reader {
    Cell* cell;
    std::size_t input;
  };

  // Both lists are in the order of the Terminals from which routes are traced.
  SwitchMatrix(const sc_core::sc_module_name& name, std::vector<Driver> drivers,
               std::vector<Reader> readers);

  // Connects every reader and every bus anew.
  void program(const Routes& routes);

 private:
  void evaluate() override;
  void divide_buses(const Routes& routes);
  Signal& signal_of(const Source& source);
  [[nodiscard]] Level wired(Level dominant, std::size_t first, std::size_t count) const;

  std::vector<Driver> drivers_;
  std::vector<Reader> readers_;
  std::vector<Signal*> bus_sections_;  // For each of Routes::buses.
  std::vector<Short> shorts_;
};

}  // namespace fabfault::systemc
