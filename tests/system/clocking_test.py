"""Designs with several clocks, latches, buses and two-way ports, against Icarus Verilog."""
import os
import random
import re
import unittest
from typing import NamedTuple

from icestorm import tool, verdict
from product import ProductTest

CYCLES = 120


class Case(NamedTuple):
    """Every net has one name and one bit, so that Icarus can force it."""
    clocks: str
    inputs: str
    outputs: str
    body: str
    pads: str = ""
    made_clocks: str = ""  # To force one of these at time 0 would give it an edge.
    helpers: str = ""

    def source(self):
        ports = [f"{direction} {name}" for direction, names in (
            ("input", f"{self.clocks} {self.inputs}"), ("inout", self.pads)) for name in
            names.split()]
        registers = re.findall(r"(\w+) <=", self.body)
        ports += [f"output reg {name} = 0" if name in registers else f"output {name}"
                  for name in self.outputs.split()]
        return f"module top({', '.join(ports)});\n{self.body}\nendmodule\n{self.helpers}\n"

    def instance(self):
        names = f"{self.clocks} {self.inputs} {self.pads} {self.outputs}".split()
        return f"top dut({', '.join(f'.{name}({name})' for name in names)});"


CASES = {
    "two clocks": Case("a b", "d e", "p q r", """
        reg toggle = 0, first = 0, second = 0;
        always @(posedge a) begin toggle <= toggle ^ d; p <= second & e; end
        always @(posedge b) begin first <= toggle; second <= first; q <= first ^ second; end
        always @(negedge b) r <= q | p;"""),
    "clock gate": Case("clk", "en d", "p q", """
        reg held = 0;
        always @* if (!clk) held = en ^ p;
        wire gated = clk & held;
        always @(posedge clk) p <= d;
        always @(posedge gated) q <= q ^ p;""", made_clocks="gated"),
    "divided clocks": Case("clk", "d", "p q r", """
        reg half = 0, quarter = 0;
        always @(posedge clk) begin half <= !half; p <= d; end
        always @(posedge half) begin quarter <= !quarter; q <= p; end
        always @(posedge quarter) r <= r ^ q;""", made_clocks="half quarter"),
    "latches": Case("clk", "d", "p q", """
        reg master = 0, slave = 0;
        always @(posedge clk) p <= d;
        always @* if (!clk) master = slave ^ p;
        always @* if (clk) slave = master;
        assign q = slave & d;"""),
    "a gate on one of two clocks": Case("a b", "en d", "p q", """
        reg held = 0;
        always @(posedge a) p <= d;
        always @* if (!b) held = en;
        wire gated = b & held;
        always @(posedge gated) q <= q ^ p;""", made_clocks="gated"),
    "buses": Case("clk", "a b s t", "y w p", """
        tri1 line;
        assign y = s ? a : 1'bz;
        part other(.en(!s), .d(b), .out(y));
        assign line = t ? 1'b0 : 'bz;
        notif0 (line, a, s | t);
        pulldown (w);
        bufif1 (w, b, t);
        always @(posedge clk) p <= line ^ y;""", helpers="""
        module part(input en, d, output reg out);
          always @* case (en) 1'b1: out = d; 1'b0: out = 1'bz; endcase
        endmodule"""),
    "two-way port": Case("clk", "oe d", "p", """
        assign pad = oe ? d ^ p : 1'bz;
        always @(posedge clk) p <= pad;""", pads="pad"),
}


class ClockingTest(ProductTest):
    def icarus(self, bench, *options):
        self.write("bench.v", f"module bench;\n{bench}\nendmodule\n")
        tool("iverilog", "-g2012", "-o", "bench", "bench.v", "top.v", cwd=self.folder)
        return self.rerun(*options)

    def rerun(self, *options):
        return tool("vvp", "-n", "bench", *options, cwd=self.folder, timeout=60).split()

    def grade(self, *words, vectors="vectors.csv", **options):
        return self.fabfault("grade", "top.v", "--vectors", vectors, "--out", "out", *words,
                             **options)

    def responses(self):
        return self.read("out/responses.txt").decode().split()

    def statuses(self):
        return {row["fault"]: row["status"] for row in self.rows("out/faults.csv")}


class AgainstIcarus(ClockingTest):
    def write_table(self, case):
        """Several clocks have columns, which start low. The tester drives while `oe` is low."""
        draw = random.Random(1)
        clocks = case.clocks.split() if " " in case.clocks else []
        rows = [{name: draw.choice("01") if n > 0 or name not in clocks else "0"
                 for name in clocks + case.inputs.split() + case.pads.split()}
                for n in range(CYCLES)]
        for row in rows:
            row.update({pad: "z" for pad in case.pads.split() if row["oe"] == "1"})
        self.write("vectors.csv", "\n".join(map(",".join, [rows[0], *map(dict.values, rows)])))
        return rows

    def table_bench(self, case, rows, faults):
        clocks, pads = case.clocks.split(), case.pads.split()
        shown = ", ".join([f"{pad}_in === 1'bz || {pad} === {pad}_in ? {pad} : 1'bx"
                           for pad in pads] + case.outputs.split())
        steps = ""
        for row in rows:
            steps += "#1 " + "".join(f"{name}{'_in' * (name in pads)} = 1'b{value}; "
                                     for name, value in row.items() if name not in clocks)
            steps += f'#1 $display("%b", {{{shown}}}); '
            steps += ("".join(f"{name}_level = {row[name]}; " for name in clocks)
                      if len(clocks) > 1 else f"{clocks[0]}_level = 1; #1 {clocks[0]}_level = 0;")
        forces = "".join(f"if (fault == {n}) force dut.{fault[4:]} = {fault[2]};\n"
                         for n, fault in enumerate(faults))
        return ("".join(f"reg {name}_level; wire {name} = {name}_level === 1;" for name in clocks)
                + "".join(f"reg {pad}_in; wire {pad} = {pad}_in;" for pad in pads)
                + f"""reg {', '.join(case.inputs.split())}; wire {', '.join(case.outputs.split())};
                {case.instance()}
                integer fault = -1;
                initial begin if ($value$plusargs("fault=%d", fault)) begin {forces} end
                {steps} end""")

    def check_forced_faults(self, case, environment):
        self.write("top.v", case.source())
        rows = self.write_table(case)
        self.grade("--cross-check", "1000", env=environment)
        self.assertEqual(self.summary("out")["source_check"]["state"], "passed")
        ours = {row["fault"]: (row["status"].replace("untestable", "undetected"), row["cycle"])
                for row in self.rows("out/faults.csv") if re.fullmatch(r"sa.:\w+", row["fault"])
                and row["fault"] not in [f"sa1:{name}" for name in case.made_clocks.split()]}
        good = self.icarus(self.table_bench(case, rows, ours))
        self.assertEqual([row.replace("z", "x") for row in good], self.responses())
        for n, (fault, found) in enumerate(ours.items()):
            self.assertEqual(found, verdict(good, self.rerun(f"+fault={n}")), fault)
        self.assertGreater(sum(status == "detected" for status, _ in ours.values()), 5)

    def test_each_stuck_net_has_the_verdict_that_forcing_it_gives(self):
        for yosys in ("", "/usr/bin/yosys"):
            for name, case in CASES.items():
                with self.subTest(name, yosys=yosys):
                    self.check_forced_faults(case, {**os.environ, "FABFAULT_YOSYS": yosys})

    def test_a_dump_gives_its_edges_in_their_order(self):
        """Clocks and inputs all have periods of their own, and some edges coincide."""
        for name, case in CASES.items():
            with self.subTest(name):
                self.write("top.v", case.source())
                self.icarus(
                    "".join(f"reg {clock}_level; wire {clock} = {clock}_level === 1;"
                            f"always #{period} {clock}_level = !{clock};"
                            for clock, period in zip(case.clocks.split(), (50, 70)))
                    + "".join(f"reg {port} = 0; initial #{n + 1} forever #{60 + 30 * n} "
                              f"{port} = $random;" for n, port in enumerate(case.inputs.split()))
                    + "".join(f"wire {pad} = oe ? 1'bz : !d;" for pad in case.pads.split())
                    + f"""wire {', '.join(case.outputs.split())}; {case.instance()}
                    initial begin $dumpfile("run.vcd"); $dumpvars; #7025 $finish; end""")
                for words in ([], ["--every-edge"]):
                    self.grade("--cross-check", "20", *words, vectors="run.vcd")
                    summary = self.summary("out")
                    self.assertGreater(summary["design_size"]["recorded_values"],
                                       0.9 * summary["cycles"] * len(case.outputs.split()))
                    self.assertGreater(len(set(self.responses())), 2)
                    # There are 140 multiples of 50, 100 of 70, and 20 of both.
                    self.assertEqual(summary["cycles"], 221 if " " in case.clocks
                                     else 141 if words else 70)

    def test_several_clocks_need_no_rounds(self):
        self.write("top.v", CASES["two clocks"].source())
        self.write_table(CASES["two clocks"])
        self.grade()
        self.assertEqual(self.summary("out")["kernels"]["event"]["faults"], 0)
        self.assertEqual(self.summary("out")["design_size"]["clock_columns"], ["a", "b"])

    def test_a_clock_gate_needs_no_rounds(self):
        self.write("top.v", CASES["clock gate"].source())
        self.write_table(CASES["clock gate"])
        self.grade("--kinds", "sa0,sa1,flip", "--flip-at", "3,8", "--cross-check", "1000")
        self.assertEqual(self.summary("out")["kernels"]["event"]["faults"], 0)
        cycles = {row["fault"]: row["cycle"] for row in self.rows("out/faults.csv")}
        self.assertEqual(cycles["sa1:gated"], cycles["sa0:gated"])
        self.assertEqual(cycles["flip:held.Q@3"], "")
        self.write("faults.txt", "bridge-or:gated~d")
        self.assertIn("faults.txt:1: 'gated' is part of a clock gate",
                      self.grade("--faults", "faults.txt", status=2).stderr)

    def test_verilator_and_the_exported_bench_agree(self):
        for name in ("two clocks", "clock gate", "a gate on one of two clocks"):
            with self.subTest(name):
                self.write("top.v", CASES[name].source())
                self.write_table(CASES[name])
                self.grade()
                packed = self.read("out/faults.csv")
                self.grade("--engine", "verilator")
                self.assertEqual(self.read("out/faults.csv"), packed)
                self.assertEqual(self.summary("out")["verilator"]["referred"], 0)
                self.fabfault("export", "top.v", "--vectors", "vectors.csv", "--out", "v",
                              "--force")
                tool("iverilog", "-o", "bench", "v/top.v", "v/top_tb.v", cwd=self.folder)
                self.assertIn("PASS", " ".join(self.rerun()))


class ByHand(ClockingTest):
    def run_rows(self, source, rows, *words, **options):
        self.write("top.v", source)
        self.write("vectors.csv", rows.replace(" ", "\n"))
        return self.grade(*words, **options)

    def assert_responses(self, source, rows, expected, *words):
        self.run_rows(source, rows, "--cross-check", "100", *words)
        self.assertEqual(" ".join(self.responses()), expected)

    def test_a_clock_starts_at_its_first_level_and_moves_after_the_sample(self):
        source = """module top(input a, b, d, output reg p = 0, q = 0);
            always @(posedge a) p <= !p; always @(negedge b) q <= d; endmodule"""
        self.assert_responses(source, "a,b,d 1,1,1 1,0,1 0,0,0 1,1,0 1,1,0", "00 00 01 01 11")
        self.assertIn("vectors.csv:3: the clock 'b' must be 0 or 1",
                      self.run_rows(source, "a,b,d 0,0,0 1,x,0", status=2).stderr)
        self.assertIn("the clock 'a' has no edge",
                      self.run_rows(source, "a,b,d 1,0,0 1,1,0").stderr)

    def test_an_asynchronous_load_follows_its_data(self):
        source = """module top(input clk, load, v, d, output reg q);
            always @(posedge clk, posedge load) if (load) q <= v; else q <= d; endmodule"""
        self.assert_responses(source, "load,v,d 1,1,0 0,0,0 0,0,1 1,0,1 0,1,1", "1 1 0 0 0")

    def test_logic_on_several_inputs_needs_its_clock_named(self):
        source = """module top(input clk, en, d, output reg q = 0);
            wire gated = clk & en; always @(posedge gated) q <= d; endmodule"""
        self.assertRegex(self.run_rows(source, "en,d 1,1", status=2).stderr,
                         "top.v:2: register 'q' is clocked by logic on the inputs 'clk', 'en'")
        self.assert_responses(source, "en,d 0,1 1,1 0,0 1,0 0,0", "0 0 1 1 0", "--clock", "clk")
        self.run_rows(source, "en,d 0,1 0,0", "--clock", "clk", "--prove")
        self.assertEqual(self.statuses()["sa0:gated"], "undetected")

    def test_a_bus_is_unknown_while_it_floats_or_its_drivers_disagree(self):
        source = """module top(input a, b, s, t, output [1:0] y);
            assign y = s ? {a, 1'b1} : 2'bz1, y = t ? {b, b} : 'z; endmodule"""
        self.assert_responses(source, "a,b,s,t 0,0,0,0 1,0,1,0 1,0,1,1 1,1,1,1 0,0,0,1",
                              "x1 11 xx 11 0x")
        self.run_rows("module top(input a, s, output y); assign y = s ? a : 1'bz; endmodule",
                      "a,s 0,1 1,1", "--prove")
        self.assertEqual(self.statuses()["sa0:s"], "possibly_detected")

    def test_a_wrong_level_against_the_tester_is_only_possibly_seen(self):
        source = "module top(input oe, inout pad); assign pad = oe ? 1'b1 : 1'bz; endmodule"
        self.assert_responses(source, "oe,pad 0,0 1,z 0,Z", "0 1 x")
        self.assertEqual(self.statuses(), {
            "sa0:oe": "possibly_detected", "sa1:oe": "possibly_detected", "sa0:pad": "detected",
            "sa1:pad": "possibly_detected"})
        self.assertIn("expected 0, 1 or x", self.run_rows(source, "zz", status=2).stderr)

    def test_a_pull_is_no_driver_of_the_tester(self):
        source = "module top(input oe, inout sda); assign sda = oe ? 1'b0 : 1'bz; {} endmodule"
        for pull, words in (("pullup (sda);", []), ("", ["--pull-up", "sda"])):
            self.assert_responses(source.format(pull), "oe,sda 0,z 1,z", "1 0", *words)
            self.assertEqual(set(self.statuses().values()), {"detected"})
            self.icarus("""reg clk = 0, oe = 0; tri1 sda; top dut(oe, sda); always #5 clk = !clk;
                initial begin $dumpfile("run.vcd"); $dumpvars; #10 oe = 1; #9 $finish; end""")
            self.grade("--clock", "clk", *words, vectors="run.vcd")
            self.assertEqual(set(self.statuses().values()), {"detected"})
        self.assertIn("unknown two-way port 'oe'", self.grade("--pull-up", "oe", status=2).stderr)

    def test_a_two_way_port_can_clock_registers(self):
        self.write("top.v", """module top(inout scl, output reg [1:0] n = 0);
            always @(posedge scl) n <= n + 1; endmodule""")
        self.icarus("""reg level; wire scl = level === 1; wire [1:0] n; top dut(scl, n);
            always #5 level = !scl;
            initial begin $dumpfile("run.vcd"); $dumpvars; #27 $finish; end""")
        self.assertIn("--every-edge", self.grade(vectors="run.vcd", status=2).stderr)
        self.assertIn("leave it out",
                      self.grade("--clock", "scl", vectors="run.vcd", status=2).stderr)
        self.grade("--every-edge", vectors="run.vcd")
        self.assertEqual(self.responses(), ["000", "101", "001", "110", "010"])

    def test_an_input_that_may_be_a_clock_is_named(self):
        source = """module top(input a, b, s, output reg p = 0, output reg q = 0);
            wire c = s ? a : b; always @(posedge a) p <= !p; always @(posedge c) q <= !q;
            endmodule"""
        self.assertIn("taken for data: 'b', 's'", self.run_rows(source, "b,s 0,1 0,1").stderr)
        self.assertEqual(self.run_rows(source, "a,b,s 0,0,0 1,1,0", "--clock", "a,b").stderr, "")

    def test_the_ways_to_write_a_z(self):
        bodies = ["wire logic [1:0] t = oe ? d : 'z; assign io = t;",
                  "reg [1:0] t; assign io = t; always @* begin : b reg u; u = oe;"
                  "if (u) t = d; else t = 2'bz; end",
                  "function [1:0] f(input e, input [1:0] v); f = e ? v : 2'bz; endfunction "
                  "assign io = f(oe, d);",
                  "assign io = (oe === 1'b1) ? d : 2'bz;", "assign io = oe ? d : 2'b??;",
                  "localparam OFF = 2'bzz; assign io = oe ? d : OFF;"]
        self.write("vectors.csv", "oe,d,io\n0,00,10\n1,01,z\n0,00,z\n")
        for yosys in ("", "/usr/bin/yosys"):
            for body in bodies:
                with self.subTest(body, yosys=yosys):
                    self.write("top.v", "module top(input clk, oe, input [1:0] d, inout [1:0] io, "
                               f"output reg [1:0] q = 0);\n{body}\n"
                               "always @(posedge clk) q <= io; endmodule")
                    self.grade(env={**os.environ, "FABFAULT_YOSYS": yosys})
                    self.assertEqual(self.responses(), ["1000", "0110", "xx01"])

    def test_cells_that_are_latches_clock_gates_and_drivers(self):
        cells = """primitive follow(q, d, g); output q; reg q; input d, g;
              table 0 1 : ? : 0; 1 1 : ? : 1; ? 0 : ? : -; endtable endprimitive
            `celldefine
            module GATE(input CK, E, output GCK); wire n, held;
              not (n, CK); follow (held, E, n); and (GCK, CK, held); endmodule
            module TBUF(input A, EN, output Y); bufif1 (Y, A, EN); endmodule
            `endcelldefine
            module top(input clk, en, s, d, output y); reg q = 0; wire gated;
              GATE g(clk, en, gated); always @(posedge gated) q <= d;
              TBUF first(q, s, y), second(d, !s, y); endmodule"""
        self.assert_responses(cells, "en,s,d 0,1,1 1,1,1 0,1,0 0,0,0 1,1,0 0,1,1", "0 0 1 0 1 0",
                              "--clock", "clk")
        self.assert_responses(cells.replace("held;", "held; reg kept; assign held = kept;")
                              .replace("follow (held, E, n);", "always @* if (n) kept = E;"),
                              "en,s,d 0,1,1 1,1,1 0,1,0 0,0,0 1,1,0 0,1,1", "0 0 1 0 1 0")
        self.assertEqual(self.summary("out")["kernels"]["event"]["faults"], 0)

    def test_a_gate_with_an_unknown_enable_gives_at_most_one_edge(self):
        """A second edge would bring the 1 that `p` takes at the first."""
        self.assert_responses("""module top(input clk, en, d, output reg q = 0); reg p = 0, held;
            always @* if (!clk) held = en; wire gated = clk & held;
            always @(posedge clk) p <= d; always @(posedge gated) q <= p; endmodule""",
                              "en,d x,1 x,1 1,1 0,0", "0 0 x 1")

    def test_latches_and_several_clocks_in_blif(self):
        self.write("top.blif", ".model top\n.inputs a b g d\n.outputs p q r s\n.latch d p re a 0\n"
                   ".latch p q fe b 0\n.latch d r ah g 0\n.subckt $_DLATCH_N_ E=g D=d Q=s\n.end\n")
        self.write("vectors.csv", "a,b,g,d\n0,1,0,1\n1,1,1,1\n1,0,1,0\n0,0,0,0\n")
        self.fabfault("grade", "top.blif", "--vectors", "vectors.csv", "--cross-check", "100",
                      "--out", "out")
        self.assertEqual(self.responses(), ["0001", "0011", "1001", "1100"])

    def test_a_pulse_between_two_edges_takes_every_edge(self):
        self.write("top.v", """module top(input clk, rst, output reg [1:0] n = 0);
            always @(posedge clk, posedge rst) if (rst) n <= 0; else n <= n + 1; endmodule""")
        self.icarus("""reg clk = 0, rst = 0; wire [1:0] n; top dut(clk, rst, n);
            always #10 clk = !clk;
            initial begin $dumpfile("run.vcd"); $dumpvars; #33 rst = 1; #2 rst = 0; #40 $finish; end
            """)
        self.assertIn("--every-edge", self.grade(vectors="run.vcd", status=2).stderr)
        self.grade("--every-edge", vectors="run.vcd")
        self.assertEqual(" ".join(self.responses()), "00 00 01 01 00 00 00 01 01")


if __name__ == "__main__":
    unittest.main()
