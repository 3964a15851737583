#include "sim/systemc/cell.h"

#include <cstdlib>

// libsystemc refers to this from a main() of its own, which the program's main() replaces.
int sc_main(int /*argc*/, char* /*argv*/[]) {
  return EXIT_FAILURE;
}

namespace fabfault::systemc {

void Signal::add_reader(Cell& reader) {
  if (readers_.empty() || readers_.back() != &reader) readers_.push_back(&reader);
}

void Signal::hold_unknown() {
  write(Level::X);
  held_ = true;
}

Cell::Cell(const sc_core::sc_module_name& name, std::size_t inputs, std::size_t outputs,
           Logic undriven)
    : sc_module(name), undriven_(undriven), inputs_(inputs), outputs_(outputs) {
  SC_METHOD(process);
  sensitive << woken_;
  dont_initialize();
}

void Cell::reshape(std::size_t inputs, std::size_t outputs) {
  inputs_.assign(inputs, nullptr);
  outputs_.assign(outputs, {});
  paths_.clear();
}

void Cell::process() {
  awake_ = false;
  evaluate();
}

}  // namespace fabfault::systemc
