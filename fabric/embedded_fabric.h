// What is known of a fabric that was read from its own Verilog, beyond the Device.
//
// Such a device has no switches. Each routing mux is a site, whose setting is its code and whose
// nets are those of its tree. Every site is always in use, because no code turns a mux off.
#pragma once

#include <map>
#include <span>
#include <string>
#include <vector>

#include "fabric/bitstream/bitstream.h"
#include "netlist/logic.h"
#include "support/text/text_file.h"

namespace fabfault {

// One bit of a port of the top module or of a black box, or one pad of the package.
struct FabricPort {
  enum class Direction : std::uint8_t { Input, Output, Pad };
  enum class Use : std::uint8_t {
    Data,
    Clock,
    Control,  // It is an input such as a reset, which rests at `level` and may be pulsed.
    Held,     // An input is always at `level`, and an output must always be.
  };

  std::string name;
  Direction direction = Direction::Input;
  Use use = Use::Data;
  bool level = false;
  bool is_reached = false;  // The tester can drive it, or read it.
  SegmentId segment;
};

// A stretch of the lines through which the configuration is loaded. Its wire has no pins, and its
// faults act through the bits that lie beyond it.
struct LoadLine {
  enum class Role : std::uint8_t { Data, Strobe, Chain };

  Role role = Role::Data;
  // These are positions in EmbeddedFabric::loaded_bits. A link of the chain has none.
  std::uint32_t first = 0;
  std::uint32_t end = 0;
};

constexpr std::string_view kMuxClass = "mux";
constexpr std::string_view kLoadingClass = "loading";

// The bits of one TC, and what the tester does with each port in each cycle.
struct TesterProgram {
  std::string name;
  Bitstream bitstream;
  // It has a character for each of the fabric's ports: 0 or 1 to drive it, C to clock it, L or H to
  // expect that level, and X to leave it alone.
  std::vector<std::string> rows;
};

// By name, the bytes of each file.
using FileSet = std::map<std::string, std::string>;

struct EmbeddedFabric : BitLayout {
  std::vector<FabricPort> ports;
  std::map<WireId, LoadLine> load_lines;
  std::vector<BitId> loaded_bits;
  InputHashes hashes;  // They are those of the description and of all that it names.

  // Each of these gives a hierarchical name below the top module. It is empty if the source has no
  // net that is just that, as for a step inside an operator.
  [[nodiscard]] virtual std::string verilog_name(WireId wire) const = 0;
  [[nodiscard]] virtual std::string verilog_name(SiteId site, std::uint32_t part) const = 0;

  // Reads a file in the fabric's own format. Throws an InputError.
  [[nodiscard]] virtual Bitstream read_bitstream(const std::string& file) const = 0;
  // Gives the bitstreams, the patterns, any FASM in the fabric's own names, and a Verilog bench.
  // Paths in them start from `folder`, and the bench pulls pads to `undriven`.
  [[nodiscard]] virtual FileSet tester_files(std::span<const TesterProgram> programs,
                                             const std::string& folder, Logic undriven) const = 0;
};

// Null for a device of a built-in family.
inline const EmbeddedFabric* embedded_fabric_of(const Device& device) {
  return dynamic_cast<const EmbeddedFabric*>(device.details());
}

}  // namespace fabfault
