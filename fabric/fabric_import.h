// What the command `import` asks for, and what it finds.
#pragma once

#include <string>
#include <vector>

#include "fabric/device.h"
#include "netlist/formats/verilog_options.h"

namespace fabfault {

struct ImportRequest {
  std::vector<std::string> paths;  // These are files or folders.
  std::string top;                 // If it is empty, the top is guessed.
  VerilogOptions verilog;
  bool reaches_all_ports = false;
  std::string out;  // The paths in the description start from the folder of this file.
};

struct FabricImport {
  std::string description;  // It is the text of the file.
  Device device;
  std::string top;
  std::size_t files = 0;
  std::string storage;  // It says in words how the fabric is loaded.
  std::size_t dead_nets = 0;
  std::size_t table_lines = 0;  // It counts the pips and features that were checked.
  // Each item of these is a sentence without its full stop.
  std::vector<std::string> assumptions;
  std::vector<std::string> omissions;
  std::vector<std::string> disagreements;
};

}  // namespace fabfault
