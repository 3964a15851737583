#include "fabric/families/imported/bench.h"

#include <fmt/format.h>

#include <filesystem>
#include <set>

#include "fabric/families/imported/loading.h"
#include "netlist/formats/verilog/tokens.h"
#include "support/process/shell.h"
#include "support/text/text.h"

namespace fabfault::embedded {
std::string_view bench_chain();
std::string_view bench_frames();
std::string_view bench_patterns();
}  // namespace fabfault::embedded

namespace fabfault::imported {
namespace {

using Heading = FabricPort::Direction;

std::string identifier(const std::string& name) {
  return verilog::is_simple_identifier(name) ? name : fmt::format("\\{} ", name);
}

class BenchWriter {
 public:
  BenchWriter(const ImportedFabric& fabric, Logic undriven)
      : undriven_(undriven),
        fabric_(fabric),
        flat_(fabric.flat),
        protocol_(fabric.storage.protocol) {
    for (std::uint32_t n = 0; n < flat_.ports.size(); ++n) {
      if (fabric.port_places[n] == kNone || !flat_.ports[n].is_reached) continue;
      column_of_[n] = columns_.size();
      columns_.push_back(n);
    }
  }

  [[nodiscard]] std::string patterns(const TesterProgram& program) const {
    std::string text =
        "# A row is a cycle. 0 and 1 drive a port, C clocks it, L and H are expected, and X is "
        "left "
        "alone.\n";
    for (std::size_t n = 0; n < columns_.size(); ++n)
      text += fmt::format("# {} {}\n", n + 1, flat_.ports[columns_[n]].name);
    for (const std::string& row : program.rows) {
      for (const std::uint32_t port : columns_) text += row[fabric_.port_places[port]];
      text += '\n';
    }
    return text;
  }

  [[nodiscard]] std::string bench() const {
    const bool is_chain = protocol_.type == Protocol::Type::Chain;
    return fmt::format(
        "// Loads one TC through the configuration port of {0}, and checks its patterns. Each TC "
        "needs\n"
        "// a simulation of its own, so that it starts from X. run_bench.sh runs them all.\n"
        "`timescale 1ns / 1ps\n"
        "module fabfault_bench;\n"
        "  parameter STEP = 1000000;  // It must be longer than any path of the fabric.\n"
        "  localparam COLUMNS = {1};\n"
        "  localparam DATA_WIDTH = {2};\n{3}\n"
        "  reg [8*256-1:0] name;\n"
        "  integer file, digit;\n"
        "  reg is_loaded = 0, has_failed = 0;\n"
        "  reg [COLUMNS-1:0] seen;\n"
        "  reg [COLUMNS-1:0] drive = {1}'b{4};\n"
        "  reg [DATA_WIDTH-1:0] load_data = 0;\n"
        "  reg [{5}:0] load_strobe = 0;\n\n{6}\n{7}\n{8}\n{9}endmodule\n",
        fabric_.description.top, columns_.size(), fabric_.storage.data_width,
        is_chain ? chain_constants() : frame_constants(), levels_while_loading(),
        fabric_.storage.strobe_width - 1, instance(), own_tasks(),
        is_chain ? embedded::bench_chain() : embedded::bench_frames(), embedded::bench_patterns());
  }

  // A simulator needs a module even for a black box that no file defines.
  [[nodiscard]] std::string stubs() const {
    std::string text;
    for (const verilog::Module& module : flat_.hierarchy().modules) {
      if (module.is_defined) continue;
      std::vector<std::string> ports;
      for (const verilog::Signal& port : module.signals)
        ports.push_back(fmt::format("input [{}:0] {}",
                                    std::max<std::size_t>(port.nets.size(), 1) - 1,
                                    identifier(port.name)));
      text += fmt::format("\nmodule {}({});\nendmodule\n", identifier(module.name),
                          fmt::join(ports, ", "));
    }
    return text;
  }

 private:
  [[nodiscard]] std::string frame_constants() const {
    const RowRange rows = loaded_rows(fabric_.storage);
    return fmt::format("  localparam FRAMES = {}, FIRST_ROW = {}, END_ROW = {};\n",
                       protocol_.frames_per_column, rows.first, rows.end);
  }

  [[nodiscard]] std::string chain_constants() const {
    std::vector<std::string> lengths;
    std::string inverts;
    for (const Chain& chain : fabric_.storage.chains) {
      lengths.insert(lengths.begin(), fmt::format("32'd{}", chain.length));
      inverts.insert(inverts.begin(), chain.inverts ? '1' : '0');
    }
    return fmt::format(
        "  localparam CLOCKS = {};\n  localparam [32*DATA_WIDTH-1:0] LENGTHS = {{{}}};\n"
        "  localparam [DATA_WIDTH-1:0] INVERTS = 'b{};\n",
        longest_chain(fabric_.storage), fmt::join(lengths, ", "), inverts);
  }

  // A passing configuration may drive any pad, so the tester leaves those alone.
  [[nodiscard]] std::string levels_while_loading() const {
    std::string digits;
    for (const std::uint32_t number : columns_) {
      const FlatPort& port = flat_.ports[number];
      digits.insert(digits.begin(), port.direction != Heading::Input ? 'z'
                                    : port.level                     ? '1'
                                                                     : '0');
    }
    return digits;
  }

  [[nodiscard]] std::string wire_of(const FlatPort& port) const {
    if (port.origin.scope == kNone) return fmt::format("pad_{}", port.pad);
    return fmt::format("port_{}[{}]", port.origin.signal, port.origin.bit);
  }

  [[nodiscard]] const FlatPort& port_named(const std::string& name) const {
    return *std::ranges::find_if(
        flat_.ports, [&](const FlatPort& port) { return PortPattern{name}.matches(port.name); });
  }

  [[nodiscard]] std::string drives_pad(std::uint32_t pad) const {
    const PackagePad& ports = fabric_.description.pads[pad];
    return (ports.drives_at ? "" : "!") + wire_of(port_named(ports.enable));
  }

  // What the bench puts on one bit of a port. `index` counts from the port's lowest.
  [[nodiscard]] std::string source_of(std::uint32_t number, std::size_t index) const {
    const FlatPort& port = flat_.ports[number];
    if (const auto column = column_of_.find(number); column != column_of_.end())
      return fmt::format("drive[{}]", column->second);
    if (port.direction != Heading::Input) return "1'bz";
    if (port.pad != kNone) return fmt::format("{} ? 1'bx : pad_{}", drives_pad(port.pad), port.pad);
    if (port.is_for_loading) {
      const bool is_data = flat_.signal_of(port.origin).name == protocol_.data;
      return fmt::format("load_{}[{}]", is_data ? "data" : "strobe", index);
    }
    // An input that leads to no logic may still reset the configuration.
    return fabric_.port_places[number] != kNone ? "1'bx" : port.level ? "1'b1" : "1'b0";
  }

  [[nodiscard]] std::string instance() const {
    std::map<std::uint32_t, std::vector<std::string>>
        sources;  // They are by signal, and then by bit.
    std::map<std::uint32_t, std::size_t> counts;
    std::string pads;
    for (std::uint32_t n = 0; n < flat_.ports.size(); ++n) {
      const FlatPort& port = flat_.ports[n];
      if (port.origin.scope == 0) {
        std::vector<std::string>& bits = sources[port.origin.signal];
        bits.resize(flat_.signal_of(port.origin).nets.size());
        bits[bits.size() - 1 - port.origin.bit] = source_of(n, counts[port.origin.signal]++);
      } else if (port.origin.scope == kNone) {
        pads += fmt::format("  assign pad_{0} = {1} ? {2} : 1'bz;\n  assign pad_{0} = {3};\n",
                            port.pad, drives_pad(port.pad),
                            wire_of(port_named(fabric_.description.pads[port.pad].output)),
                            source_of(n, 0));
      }
    }
    // The tester pulls each pad, so that one which the fabric fails to drive shows.
    for (const std::uint32_t port : columns_) {
      if (flat_.ports[port].direction == Heading::Pad && undriven_ != Logic::X)
        pads += fmt::format("  pull{} ({});\n", undriven_ == Logic::One ? "up" : "down",
                            wire_of(flat_.ports[port]));
    }
    std::string wires;
    std::string assignments;
    std::vector<std::string> connections;
    for (std::size_t n = 0; n < fabric_.description.pads.size(); ++n)
      wires += fmt::format("  wire pad_{};\n", n);
    for (const auto& [number, bits] : sources) {
      const verilog::Signal& signal = flat_.scopes[0].module->signals[number];
      wires += fmt::format("  wire [{}:0] port_{};\n", bits.size() - 1, number);
      connections.push_back(fmt::format("      .{}(port_{})", identifier(signal.name), number));
      if (signal.direction == verilog::Signal::Direction::Output) continue;
      const bool is_whole = bits.size() > 1 && !signal.is_ascending && bits[0].starts_with("load_");
      assignments +=
          is_whole ? fmt::format("  assign port_{} = {};\n", number,
                                 bits[0].substr(0, bits[0].find('[')))
                   : fmt::format("  assign port_{} = {{{}}};\n", number, fmt::join(bits, ", "));
    }
    return fmt::format("{}{}{}  {} dut (\n{}\n  );\n", wires, assignments, pads,
                       fabric_.description.top, fmt::join(connections, ",\n"));
  }

  [[nodiscard]] std::string own_tasks() const {
    std::vector<std::string> wires;
    for (const std::uint32_t port : columns_)
      wires.insert(wires.begin(), wire_of(flat_.ports[port]));
    std::string text =
        fmt::format("  task sample;\n    seen = {{{}}};\n  endtask\n\n", fmt::join(wires, ", "));
    text += fmt::format(
        "  // The source gives these a start value, which silicon does not.\n"
        "  task forget_start_values;\n    integer word;\n    begin\n{}    end\n  endtask\n",
        start_values());
    if (protocol_.type == Protocol::Type::Frames) return text;
    wires.clear();
    for (const Chain& chain : fabric_.storage.chains)
      wires.insert(wires.begin(), wire_of(flat_.ports[chain.tail]));
    std::string forces;
    std::string releases;
    for (const Net net : fabric_.site_outputs) {
      if (!flat_.is_named(net)) continue;
      forces += fmt::format("      force dut.{} = 1'bx;\n", flat_.name_of(net));
      releases += fmt::format("      release dut.{};\n", flat_.name_of(net));
    }
    return text + fmt::format(
                      "\n  wire [DATA_WIDTH-1:0] tails = {{{}}};\n\n"
                      "  // The patterns that pass along the chain close loops, which would "
                      "oscillate for ever in a\n"
                      "  // simulator without delays. So the outputs of muxes and logic are held "
                      "until it is loaded.\n"
                      "  task hold_logic;\n    begin\n{}    end\n  endtask\n\n"
                      "  task release_logic;\n    begin\n{}    end\n  endtask\n",
                      fmt::join(wires, ", "), forces, releases);
  }

  [[nodiscard]] std::string start_values() const {
    std::set<std::uint32_t> cells;
    for (const StoredBit& bit : fabric_.storage.bits) cells.insert(bit.scope);
    std::string text;
    for (std::uint32_t scope = 1; scope < flat_.scopes.size(); ++scope) {
      const verilog::Module& module = *flat_.scopes[scope].module;
      for (const verilog::MemoryShape& memory : module.memories) {
        if (!memory.has_start) continue;
        text +=
            fmt::format("      for (word = 0; word < {}; word = word + 1) dut.{}.{}[word] = 'bx;\n",
                        memory.depth, flat_.path_of(scope), flat_.spell(memory.name));
      }
      for (const verilog::Signal& signal : module.signals) {
        if (signal.has_start && !cells.contains(scope))
          text += fmt::format("      dut.{}.{} = 'bx;\n", flat_.path_of(scope),
                              flat_.spell(signal.name));
      }
    }
    return text;
  }

  Logic undriven_;
  const ImportedFabric& fabric_;
  const FlatFabric& flat_;
  const Protocol& protocol_;
  std::vector<std::uint32_t> columns_;  // These are ports of the flat fabric.
  std::map<std::uint32_t, std::size_t> column_of_;
};

std::string bench_script(const Description& description, std::span<const TesterProgram> programs,
                         const std::string& folder) {
  const auto path = [&](const std::string& name) {
    return shell_word(std::filesystem::proximate(name, folder).string());
  };
  std::string options;
  for (const auto& [name, value] : description.verilog.defines) {
    if (name != "SYNTHESIS") options += ' ' + shell_word(fmt::format("-D{}={}", name, value));
  }
  for (const std::string& include : description.verilog.includes) options += " -I " + path(include);
  std::string unzipping;
  std::string sources;
  for (std::size_t n = 0; n < description.sources.size(); ++n) {
    const std::string& source = description.sources[n];
    const std::string copy = fmt::format("\"$work/{}.v\"", n);
    if (source.ends_with(".gz")) unzipping += fmt::format("gzip -dc <{} >{}\n", path(source), copy);
    sources += " \\\n  " + (source.ends_with(".gz") ? copy : "./" + path(source));
  }
  std::vector<std::string> names;
  for (const TesterProgram& program : programs) names.push_back(program.name);
  return fmt::format(
      "#!/bin/sh\n"
      "# Runs bench.v in Icarus Verilog, on the fabric's own files, for the named TCs or for all.\n"
      "# Usage: sh run_bench.sh [TC...]\n"
      "set -eu\ncd \"$(dirname \"$0\")\"\n"
      "work=$(mktemp -d)\ntrap 'rm -r \"$work\"' EXIT\n{}"
      "iverilog -g2012 -grelative-include -s fabfault_bench -o \"$work/bench\"{} bench.v{}\n"
      "[ $# -gt 0 ] || set -- {}\n"
      "status=0\nfor tc; do\n  vvp -n \"$work/bench\" \"+tc=$tc\" || status=1\ndone\nexit "
      "$status\n",
      unzipping, options, sources, shell_line(names));
}

}  // namespace

FileSet bench_files(const ImportedFabric& fabric, std::span<const TesterProgram> programs,
                    const std::string& folder, Logic undriven) {
  const BenchWriter writer(fabric, undriven);
  FileSet files = {{"bench.v", writer.bench() + writer.stubs()},
                   {"run_bench.sh", bench_script(fabric.description, programs, folder)}};
  for (const TesterProgram& program : programs)
    files[program.name + ".pat"] = writer.patterns(program);
  return files;
}

}  // namespace fabfault::imported
