#include "sim/verilator/export.h"

#include <fmt/format.h>

#include <algorithm>

#include "sim/verilator/verilog_logic.h"

namespace fabfault::verilator {
namespace {

// A bridge can join a control to logic of another timing.
// The registers of a synchronous design become ordinary Verilog. That would race with a gate that
// reads the clock, so such a design gets rounds, as a fabric and a bridge do.
bool needs_rounds(const LoweredTest& test, const netlist::Patch& patch) {
  if (!test.is_design() || patch.ops.size() > 0) return true;
  const netlist::ClockAnalysis& clocks = test.clocks();
  const auto is_clock = [&](Operand operand) {
    return clocks[operand.signal()].clock_inverted.has_value();
  };
  for (Signal signal = 0; signal < test.ops.end(); ++signal) {
    const Op& op = test.ops[signal];
    const std::span<const Operand> read = op.operands().subspan(op.is_register() ? 1 : 0);
    if (op.kind != netlist::OpKind::Pin && std::any_of(read.begin(), read.end(), is_clock))
      return true;
  }
  return !clocks.is_wholly_synchronous() ||
         std::any_of(test.outputs.begin(), test.outputs.end(),
                     [&](const netlist::OutputPort& output) { return is_clock(output.signal); });
}

// Makes the readers of each pin that only passes a value on read that value. The pins are left as
// sources, which nothing declares. Returns what now stands for each signal.
std::vector<Operand> bypass_pins(netlist::OpList& ops) {
  std::vector<Operand> stand_ins;
  const auto passes = [&](Signal signal) {
    const Signal from = ops[signal].in[0].signal();
    return ops[signal].kind == OpKind::Pin && from != netlist::kUndriven &&
           ops[from].kind < OpKind::Offer;
  };
  for (Signal signal = 0; signal < ops.end(); ++signal) stand_ins.emplace_back(signal);
  std::vector<bool> seen(ops.size());
  for (Signal first = 0; first < ops.end(); ++first) {
    std::vector<Signal> chain;
    Signal signal = first;
    for (; !seen[signal] && passes(signal); signal = ops[signal].in[0].signal()) {
      seen[signal] = true;
      chain.push_back(signal);
    }
    // On a ring of pins, the one that closes it stays.
    for (const Signal pin : chain) stand_ins[pin] = stand_ins[signal];
  }
  for (Signal signal = 0; signal < ops.end(); ++signal) {
    if (stand_ins[signal] != signal) ops[signal] = Op();
    for (Operand& operand : ops[signal].in) {
      operand = stand_ins[operand.signal()].invert_if(operand.inverted() != 0);
    }
  }
  return stand_ins;
}

// As one Verilog string, in which the user's text cannot act as a format.
std::string string_literal(std::string_view text) {
  std::string literal = "\"";
  for (const unsigned char c : text) {
    const bool is_plain = c >= ' ' && c < 127 && c != '"' && c != '\\' && c != '`';
    literal += is_plain ? std::string(1, static_cast<char>(c)) : fmt::format("\\{:03o}", c);
  }
  return literal + '"';
}

// The inputs, the expected outputs, and which of those are compared.
std::string row_bits(const LoweredTest& test, const LogicTable& good, std::uint32_t cycle) {
  std::string inputs = test.stimulus.inputs == 0 ? "0" : "";
  for (const Logic value : test.stimulus.inputs_in(cycle)) inputs += to_char(value);
  std::string expected;
  std::string compared;
  for (std::size_t n = 0; n < good.columns; ++n) {
    const Logic value = good.row(cycle)[n];
    const bool is_read = value != Logic::X && test.outputs[n].role_in(cycle) != OutputRole::Ignored;
    expected += is_read ? to_char(value) : '0';
    compared += is_read ? '1' : '0';
  }
  return fmt::format("{}'b{}_{}_{}", inputs.size() + 2 * good.columns, inputs, expected, compared);
}

// Equal cycles in a row share an entry, as most of a self-test's do.
std::vector<std::string> bench_rows(const LoweredTest& test, const LogicTable& good) {
  std::vector<std::string> rows;
  for (std::uint32_t cycle = 1; cycle <= test.stimulus.cycles;) {
    const std::string bits = row_bits(test, good, cycle);
    const std::uint32_t first = cycle++;
    while (cycle <= test.stimulus.cycles && row_bits(test, good, cycle) == bits) ++cycle;
    rows.push_back(
        fmt::format("  initial rows[{}] = {{32'd{}, {}}};\n", rows.size(), cycle - first, bits));
  }
  return rows;
}

constexpr std::string_view kBenchText =
    R"(// Applies the vectors to `dut`, and compares its outputs with the fault-free run.
module testbench;
  reg clock = 0, round = 0, again;
  wire busy;
  reg [0:{last_input}] inputs;
  wire [0:{last_output}] outputs;
  reg [0:{last_output}] expected, compared;
  reg [31:0] repeats;
  integer row, n, cycle = 0;
  // A number of cycles, their inputs, the expected outputs, and which of those are compared.
  reg [{last_row_bit}:0] rows [0:{last_row}];

  dut dut({connections});

  task settle;
    begin
      #1 again = {has_rounds};
      for (n = 0; again && n < {most_rounds}; n = n + 1) begin
        again = busy;
        round = 1;
        #1 round = 0;
        #1;
      end
    end
  endtask

  task fail(input integer at);
    begin
      $write("FAIL in cycle %0d: ", cycle);
      case (at)
{names}      endcase
      $display(" is %b, not %b", outputs[at], expected[at]);
      $fatal(1);
    end
  endtask

  initial begin
    #1;
    for (row = 0; row <= {last_row}; row = row + 1) begin
      {{repeats, inputs, expected, compared}} = rows[row];
      repeat (repeats) begin
        cycle = cycle + 1;
        settle;
        for (n = 0; n <= {last_output}; n = n + 1)
          if (compared[n] && outputs[n] !== expected[n]) fail(n);
        clock = 1;
        settle;
        clock = 0;
        settle;
      end
    end
    $display("PASS: %0d cycles", cycle);
    $finish;
  end

{rows}endmodule
)";

}  // namespace

std::string export_module(const LoweredTest& test, const netlist::Patch& patch) {
  netlist::OpList ops = netlist::patched_ops(test, patch);
  const std::vector<Operand> stand_ins = bypass_pins(ops);
  Identifiers identifiers;
  std::vector<std::string> names(ops.size());
  std::vector<std::string> ports;
  Signal source = netlist::kClock;
  const auto add_port = [&](std::string_view direction, std::string_view wish) {
    std::string name = identifiers.take(wish);
    ports.push_back(fmt::format("    {} {}", direction, name));
    return name;
  };
  names[source] = add_port("input", test.names().clock);
  for (const std::string& input : test.names().inputs) names[++source] = add_port("input", input);
  std::vector<std::string> outputs;
  outputs.reserve(test.outputs.size());
  for (const std::string& output : test.names().outputs)
    outputs.push_back(add_port("output", output));
  const bool has_rounds = needs_rounds(test, patch);
  const std::string round = has_rounds ? add_port("input", "round") : "";
  const std::string busy = has_rounds ? add_port("output", "busy") : "";
  for (const Label& label : test.names().labels) {
    const Signal signal = stand_ins[label.value.signal()].signal();
    if (signal < netlist::kClock || label.value.inverted() != 0 || !names[signal].empty()) continue;
    names[signal] = identifiers.take(label.name);
  }

  VerilogLogic logic(ops, std::move(names), identifiers);
  std::string text = has_rounds ? "// The registers update at each rising edge of `round`. After "
                                  "any other input changes,\n"
                                  "// pulse it until `busy` was low before a pulse.\n"
                                : "";
  text += fmt::format("module {}(\n{});\n", kExportedModule, fmt::join(ports, ",\n"));
  logic.declare_wires(text);
  logic.assign_logic({}, text);
  for (std::size_t n = 0; n < outputs.size(); ++n) {
    text += fmt::format("  assign {} = {};\n", outputs[n],
                        logic.value(stand_ins[test.outputs[n].signal]));
  }
  if (!has_rounds) {
    logic.add_clocked_registers(text);
    return text + "endmodule\n";
  }
  const VerilogLogic::Rounds rounds = logic.add_round_registers(text);
  return text + fmt::format("  assign {} = {};\n  always @(posedge {}) begin\n{}  end\nendmodule\n",
                            busy, rounds.busy, round, rounds.update);
}

std::string export_bench(const LoweredTest& test, const netlist::Patch& patch,
                         const LogicTable& good) {
  std::vector<std::string> connections = {"clock"};
  for (std::size_t n = 0; n < test.stimulus.inputs; ++n)
    connections.push_back(fmt::format("inputs[{}]", n));
  std::string names;
  for (std::size_t n = 0; n < test.outputs.size(); ++n) {
    connections.push_back(fmt::format("outputs[{}]", n));
    names += fmt::format("        {}: $write(\"%0s\", {});\n", n,
                         string_literal(test.names().outputs[n]));
  }
  const bool has_rounds = needs_rounds(test, patch);
  if (has_rounds) connections.emplace_back("round, busy");
  std::size_t registers = 0;
  const netlist::OpList ops = netlist::patched_ops(test, patch);
  for (Signal signal = 0; signal < ops.end(); ++signal)
    registers += ops[signal].is_register() ? 1 : 0;
  const std::vector<std::string> rows = bench_rows(test, good);
  const std::size_t inputs = std::max<std::size_t>(test.stimulus.inputs, 1);
  return fmt::format(
      fmt::runtime(kBenchText), fmt::arg("last_input", inputs - 1),
      fmt::arg("last_output", good.columns - 1),
      fmt::arg("last_row_bit", 31 + inputs + 2 * good.columns),
      fmt::arg("last_row", rows.size() - 1),
      fmt::arg("connections", fmt::to_string(fmt::join(connections, ",\n          "))),
      fmt::arg("has_rounds", has_rounds ? 1 : 0), fmt::arg("most_rounds", 3 * registers + 1),
      fmt::arg("names", names), fmt::arg("rows", fmt::to_string(fmt::join(rows, ""))));
}

}  // namespace fabfault::verilator
