// The text that Yosys gets: the modules that the top needs, less what is only for a simulator, and
// with marks on what Yosys would otherwise lose. No line moves.
#pragma once

#include <map>
#include <set>
#include <string>
#include <vector>

#include "netlist/formats/verilog/preprocessor.h"

namespace fabfault::verilog {

// The attribute of a module that is a library cell.
constexpr std::string_view kCellAttribute = "fabfault_cell";
// Wires of the top module that start so carry the values of its parameters.
constexpr std::string_view kParameterWire = "fabfault_parameter_";
// This macro is defined for the front end that needs those wires.
constexpr std::string_view kSlangMacro = "FABFAULT_SLANG";

struct Mention {
  std::size_t position = 0;
  std::uint32_t line = 0;
};

// The lines of the calls of $readmemh and $readmemb, by the name of the memory that they load.
using LoadLines = std::map<std::string, std::set<std::uint32_t>, std::less<>>;

// A fabric's source is read more leniently than a design's. It may use modules that no file
// defines, define a module twice, and give a floating input a random value.
enum class Purpose : std::uint8_t { Design, Fabric };

struct Source {
  Purpose purpose = Purpose::Design;
  std::string text;
  LineMap map;
  std::uint32_t gate_array_line = 0;     // Of the first, since Yosys 0.23 refuses it without one.
  bool assigns_unknown = false;          // It has an x as a value, or a z that is stored.
  bool has_buses = false;                // A net of it may have several drivers.
  std::uint32_t ram_cells = UINT32_MAX;  // As in VerilogOptions.
  std::string top;                       // As the user knows it.
  std::string yosys_top;                 // A simple identifier.
  std::vector<std::string> parameters;   // Those of the top that can be set.
  std::map<std::string, Mention, std::less<>> names_in_top;  // Where each first stands.
  NamedValues settings;  // The values of --param, with files renamed as in the text.
  std::map<std::string, TextFile> loads;  // The files of $readmemh, by their names in the text.
  LoadLines load_lines;
  InputHashes hashes;  // Of the loaded files, and of the includes.
};

// An empty `top` stands for the one module that nothing uses. Throws an InputError with the line.
Source prepare_source(const Preprocessed& preprocessed, const std::string& top,
                      const VerilogOptions& options, Purpose purpose = Purpose::Design);

}  // namespace fabfault::verilog
