#include "sim/source_check/source_bench.h"

#include <fmt/format.h>

#include <algorithm>
#include <cstdint>
#include <limits>

#include "netlist/design/two_way.h"
#include "support/error.h"
#include "support/text/text.h"

namespace fabfault {
namespace {

// Every step of a cycle has a time of its own, so nothing races. Two more details matter:
// - A variable that starts at 0 falls from X at time 0, which would clock the registers of the
//   falling edge. The result of a comparison is 0 from the first.
// - The inputs are X until cycle 1, so a reset that is active in that cycle has its edge.
constexpr std::string_view kBenchHead = R"(`timescale 1fs/1fs
module {module};
  localparam [63:0] step = 64'd{step};
  reg is_high, start, all_started;
  wire clock = is_high === 1'b1;
  reg [{row_bits} - 1:0] row;
  integer vectors, responses;
{declarations}  \{top} {parameters} dut({connections});
  initial begin
    vectors = $fopen("{vectors}", "r");
    responses = $fopen("{responses}", "w");
    start = $test$plusargs("{start_at_one}") != 0;
    all_started = 1;
    #step;
)";

constexpr std::string_view kBenchTail = R"(    $fdisplay(responses, "%b", all_started);
    while ($fscanf(vectors, "%b", row) == 1) begin
      #step {inputs} = row;
      #step $fdisplay(responses, "%b", {{{outputs}}});
      $fflush(responses);
      {edges}is_high = 1;
      #step is_high = 0;
    end
    $finish;
  end
endmodule
)";

// A variable that has a value by now got it from the source, and keeps it.
constexpr std::string_view kBenchStart =
    "    if ({0} === 1'bx) begin {0} = start; if ({0} === 1'bx) all_started = 0; end\n";

// The steps are as long as 64 bits of time allow, so that the source's own delays fit into one.
std::uint64_t femtoseconds_of_a_step(std::uint32_t cycles) {
  return std::numeric_limits<std::int64_t>::max() / (3 * (std::uint64_t{cycles} + 1));
}

// The bench's side of the ports. An input gets a variable of its own, and no slice of a common one,
// so that all have their new values before any block wakes.
class BenchWiring {
 public:
  BenchWiring(const DesignTest& test, const Elaboration& elaboration) : test_(test) {
    const Design& design = test.design;
    sources_ = design.inputs;
    const std::vector<TwoWayPort> two_way = two_way_ports(design);
    sources_.resize(sources_.size() - two_way.size());
    // The nets of the inputs were made in the order of their declaration.
    if (design.clock.valid())
      sources_.insert(std::ranges::lower_bound(sources_, design.clock), design.clock);
    for (const VerilogPort& port : elaboration.ports) {
      if (port.width > 0)
        connections.push_back(fmt::format(".\\{} ({})", port.name, connect(port)));
    }
    for (std::size_t n = 0; n < two_way.size(); ++n) {
      const auto& [pad, value] = pads_.at(n);
      declarations += fmt::format("  assign {} = {} ? {} : 1'bz;\n", pad, add_input(1), value);
      if (static_cast<Logic>(design[two_way[n].pad].detail) == Logic::One)
        declarations += fmt::format("  assign (weak0, weak1) {} = 1'b1;\n", pad);
    }
    if (input_bits != design.inputs.size() || output_bits_ != design.outputs.size())
      throw InternalError("the ports of the elaboration are not those of the design");
  }

  std::string declarations;
  std::string edges;  // These statements move the clocks that have columns.
  std::vector<std::string> connections;
  std::vector<std::string> inputs;
  std::vector<std::string> outputs;
  std::size_t input_bits = 0;

 private:
  std::string connect(const VerilogPort& port) {
    if (port.direction == VerilogPort::Direction::Output) return add_output(port.width);
    const std::size_t end = std::min(next_ + port.width, sources_.size());
    if (port.direction == VerilogPort::Direction::TwoWay) {
      std::string pad = add_output(port.width);
      const std::string value = add_input(port.width);
      for (std::size_t bit = port.width; bit-- > 0;)
        pads_.emplace_back(fmt::format("{}[{}]", pad, bit), fmt::format("{}[{}]", value, bit));
      next_ = end;
      return pad;
    }
    std::vector<std::string> pieces;
    while (next_ < end) {
      const std::size_t first = next_;
      while (next_ < end && !test_.design.is_clock(sources_[next_])) ++next_;
      pieces.push_back(next_ > first ? add_input(next_ - first) : add_clock(sources_[next_++]));
    }
    return pieces.size() == 1 ? pieces.front() : fmt::format("{{{}}}", fmt::join(pieces, ", "));
  }

  std::string add_input(std::size_t width) {
    inputs.push_back(fmt::format("in{}", inputs.size()));
    declarations += fmt::format("  reg [{}:0] {};\n", width - 1, inputs.back());
    input_bits += width;
    return inputs.back();
  }

  std::string add_output(std::size_t width) {
    outputs.push_back(fmt::format("out{}", outputs.size()));
    declarations += fmt::format("  wire [{}:0] {};\n", width - 1, outputs.back());
    output_bits_ += width;
    return outputs.back();
  }

  std::string add_clock(NetId clock) {
    if (clock == test_.design.clock) return "clock";
    const bool starts_high = test_.vectors.row(1)[test_.design[clock].detail] == Logic::One;
    const std::string column = add_input(1);
    declarations += fmt::format("  reg {0}_now;\n  wire {0}_clock = {0}_now {1};\n", column,
                                starts_high ? "!== 1'b0" : "=== 1'b1");
    edges += fmt::format("{0}_now = {0}; ", column);
    return column + "_clock";
  }

  const DesignTest& test_;
  std::vector<NetId> sources_;  // What each bit of an input or a two-way port is.
  std::size_t next_ = 0;
  std::size_t output_bits_ = 0;
  std::vector<std::pair<std::string, std::string>> pads_;  // Each has the tester's value for it.
};

std::string parameter_overrides(const NamedValues& parameters) {
  std::vector<std::string> overrides;
  overrides.reserve(parameters.size());
  for (const auto& [name, value] : parameters)
    overrides.push_back(fmt::format(".\\{} ({})", name, value));
  return overrides.empty() ? "" : fmt::format("#({})", fmt::join(overrides, ", "));
}

// "cpu.file[3][0]" becomes "dut.\cpu .\file [3][0]", in which no name can be a keyword.
std::string reference_from_bench(std::string_view name) {
  std::string reference = "dut";
  for (const std::string_view level : split(name, '.')) {
    const std::size_t index = std::min(level.find('['), level.size());
    reference += fmt::format(".\\{} {}", level.substr(0, index), level.substr(index));
  }
  return reference;
}

// Any other asynchronous control may be active from time 0 with no edge. The source would then keep
// a start value that the hardware loses at once.
bool has_only_inputs_as_controls(const Design& design, NetId register_net) {
  const Register& kind = design.register_of(register_net);
  const std::span<const NetId> pins = design.pins_of(register_net).subspan(1);
  return !kind.is_latch &&
         std::ranges::all_of(
             pins.first(pins.size() - (kind.has_clock_pin ? 1 : 0)), [&](NetId net) {
               // Buffers may form a loop, hence the bound.
               for (std::size_t steps = 0; steps < design.drivers.size(); ++steps) {
                 if (design[net].kind != DriverKind::Buffer && design[net].kind != DriverKind::Not)
                   break;
                 net = design.pins_of(net)[0];
               }
               return design[net].kind == DriverKind::Input;
             });
}

}  // namespace

std::vector<NetId> unstarted_registers(const Design& design) {
  std::vector<NetId> registers;
  for (const NetId net : design.nets()) {
    if (design[net].kind == DriverKind::Register && design.register_of(net).start == Logic::X)
      registers.push_back(net);
  }
  return registers;
}

std::vector<StartTarget> start_targets(const Design& design) {
  std::vector<StartTarget> targets;
  std::vector<bool> is_wanted(design.drivers.size());
  for (const NetId net : unstarted_registers(design)) {
    if (!has_only_inputs_as_controls(design, net)) continue;
    is_wanted[net.index()] = true;
    targets.push_back({net, reference_from_bench(design.name_of(net))});
  }
  for (const OtherName& other : design.other_names) {
    if (other.net.valid() && is_wanted[other.net.index()])
      targets.push_back({other.net, reference_from_bench(other.name)});
  }
  return targets;
}

SourceBench write_source_bench(const DesignTest& test, const Elaboration& elaboration,
                               const NamedValues& parameters,
                               const std::vector<StartTarget>& targets) {
  const BenchWiring wiring(test, elaboration);
  SourceBench bench;
  bench.text =
      fmt::format(kBenchHead, fmt::arg("module", kBenchModule),
                  fmt::arg("step", femtoseconds_of_a_step(test.vectors.cycles)),
                  fmt::arg("row_bits", std::max<std::size_t>(wiring.input_bits, 1)),
                  fmt::arg("declarations", wiring.declarations), fmt::arg("top", elaboration.top),
                  fmt::arg("parameters", parameter_overrides(parameters)),
                  fmt::arg("connections", fmt::format("{}", fmt::join(wiring.connections, ", "))),
                  fmt::arg("vectors", kBenchVectors), fmt::arg("responses", kBenchResponses),
                  fmt::arg("start_at_one", kStartAtOne));
  bench.first_target_line = std::ranges::count(bench.text, '\n') + 1;
  for (const StartTarget& target : targets)
    bench.text += fmt::format(kBenchStart, target.reference);
  const std::string inputs =
      wiring.inputs.empty() ? "row" : fmt::format("{{{}}}", fmt::join(wiring.inputs, ", "));
  bench.text +=
      fmt::format(kBenchTail, fmt::arg("inputs", inputs), fmt::arg("edges", wiring.edges),
                  fmt::arg("outputs", fmt::format("{}", fmt::join(wiring.outputs, ", "))));
  return bench;
}

}  // namespace fabfault
