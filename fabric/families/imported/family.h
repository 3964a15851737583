// Fabrics that are read from their own Verilog, as FABulous and OpenFPGA generate it. The steps
// are:
//
//   sources       finds the files, and Yosys elaborates them
//   flat_fabric   flattens the modules to gates
//   storage       finds the cells of the configuration
//   guesses       writes the description that `ports` then applies
//   partition     divides the gates into sites and wires
//   site_kinds    makes one kind for all the sites of a shape
//   assembly      builds the Device
#pragma once

#include "fabric/family.h"

namespace fabfault::imported {

const Family& family();

}  // namespace fabfault::imported
