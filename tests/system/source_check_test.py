"""The check of a Verilog source in Icarus Verilog.

Only Icarus defines __ICARUS__, so a source that tests it stands for a wrong elaboration.
"""
import os
import unittest

from product import ProductTest

# A register for each edge, and one with an asynchronous reset. {0} is a delay.
EDGES = """module top(input clk, rst_n, d, output reg rose, output reg fell, output reg held);
  initial fell = 0;
  wire inverted = ~clk;
  always @(posedge clk) rose <= {0} d;
  always @(posedge inverted) fell <= {0} ~fell ^ rose;
  always @(posedge clk or negedge rst_n) if (!rst_n) held <= {0} 1; else held <= {0} d;
endmodule"""
# Icarus takes an X in r for false, and so gives y = 0 where the hardware may give 1.
OPTIMISTIC = """module top(input clk, d, output reg y);
  reg r;
  always @(posedge clk) r <= d;
  always @* if (r) y = d; else y = 0;
endmodule"""
ROM = """module {0}(input [1:0] a, output [3:0] y);
  reg [3:0] m [0:3];
  initial $readmemh("words.hex", m);
  assign y = m[a];
endmodule"""


def differing(in_icarus, elsewhere):
    return f"\n`ifdef __ICARUS__\n{in_icarus}\n`else\n{elsewhere}\n`endif\n"


def gate(body):
    return f"module top(input a, b, output y);\n{body}\nendmodule\n"


class SourceTest(ProductTest):
    def setUp(self):
        super().setUp()
        self.environment = {**os.environ, "FABFAULT_CACHE": str(self.folder / "cache")}

    def grade(self, source, vectors, *words, status=0, name="d.v"):
        self.write(name, source)
        self.write("v.txt", vectors.replace(" ", "\n"))
        return self.fabfault("grade", name, *words, "--vectors", "v.txt", "--out", "out",
                             status=status, env=self.environment)

    def assert_check(self, state, cycles, values, unconfirmed=0):
        check = self.summary("out")["source_check"]
        self.assertEqual([check[key] for key in ("state", "cycles", "values", "unconfirmed")],
                         [state, cycles, values, unconfirmed], check["cause"])

    def replace_program(self, name, script):
        """Makes PATH one folder of links, in which `name` is `script`, or is missing."""
        folder = self.folder / "bin"
        folder.mkdir()
        for searched in filter(os.path.isdir, os.get_exec_path()):
            for program in set(os.listdir(searched)) - set(os.listdir(folder)) - {name}:
                (folder / program).symlink_to(os.path.join(searched, program))
        if script:
            (folder / name).write_text(f"#!/bin/sh\n{script}\n")
            (folder / name).chmod(0o755)
        self.environment["PATH"] = str(folder)


class Differences(SourceTest):
    WRONG = gate(differing("assign y = a | b;", "assign y = a & b;"))

    def test_a_sound_design_passes(self):
        result = self.grade(gate("assign y = a & b;"), "00 01 10 11")
        self.assert_check("passed", 4, 4)
        self.assertIn("agrees with Icarus Verilog on 4 output values", result.stdout)
        self.assertNotIn("warning", result.stderr)

    def test_a_difference_stops_the_grade_each_time(self):
        for _ in range(2):
            result = self.grade(self.WRONG, "00 11 10 01", status=1)
            self.assertIn("d.v:6: in Icarus Verilog, output 'y' is 1 in cycle 3, but the "
                          "fault-free run gives 0", result.stderr)
        self.assertFalse((self.folder / "out/summary.json").exists())

    def test_the_user_may_turn_it_off(self):
        self.grade(self.WRONG, "10", "--source-check", "0")
        self.assert_check("off", 0, 0)

    def test_a_difference_is_found_beside_registers_that_are_x(self):
        source = ("module top(input clk, d, output reg q, output y);\n"
                  "always @(posedge clk) q <= q ^ d;"
                  + differing("assign y = d;", "assign y = ~d;") + "endmodule")
        for init in "x01":
            self.assertIn("'y' is 1 in cycle 1",
                          self.grade(source, "1 0", "--init", init, status=1).stderr)

    def test_a_memory_that_lost_its_contents_stops_the_grade(self):
        self.write("words.hex", "9\n6\nf\n3\n")
        source = ROM.format("top").replace(
            'initial $readmemh("words.hex", m);',
            differing('initial $readmemh("words.hex", m);', "initial m[3] = 4'bx;"))
        self.assertIn("gives x", self.grade(source, "00 01 10 11", status=1).stderr)

    def test_a_register_that_lost_its_start_value_stops_the_grade(self):
        for start, init in (("0", "x"), ("1", "x"), ("1", "0")):
            source = ("module top(input clk, d, output y);"
                      + differing(f"reg r = {start};", "reg r;")
                      + "always @(posedge clk) r <= r ^ d; assign y = r; endmodule")
            self.assertIn(f"'y' is {start} in cycle 1",
                          self.grade(source, "1 1", "--init", init, status=1).stderr)

    def test_other_formats_have_no_source(self):
        self.fabfault(*self.and_gate("11"), "--out", "out")
        self.assertIsNone(self.summary("out")["source_check"])

    def test_a_merge_keeps_the_result(self):
        for shard in "12":
            self.grade(gate("assign y = a & b;"), "00 11", "--shard", f"{shard}/2")
            (self.folder / "out").rename(self.folder / shard)
        self.fabfault("merge", "1", "2", "--out", "out")
        self.assert_check("passed", 2, 2)


class Unknowns(SourceTest):
    def test_an_if_on_an_x_stops_nothing(self):
        self.assertNotIn("Icarus", self.grade(OPTIMISTIC, "1 1 0").stderr)
        self.assert_check("passed", 3, 2)

    def test_the_source_starts_where_init_says(self):
        for init in "01":
            self.grade(OPTIMISTIC, "1 1 0", "--init", init)
            self.assert_check("passed", 3, 3)

    def test_init_reaches_memories_and_submodules(self):
        source = """module ram(input clk, a, d, output [1:0] q);
          reg [1:0] m [0:1];
          always @(posedge clk) m[a] <= {d, d};
          assign q = m[a];
        endmodule
        module top(input clk, a, d, output [1:0] y); ram u(clk, a, d, y); endmodule"""
        self.grade(source, "00 10 00", "--init", "1")
        self.assert_check("passed", 3, 6)

    def test_init_stops_nothing_where_it_cannot_reach_the_source(self):
        # The circuit's register has a name that Icarus does not know.
        body = "reg {0}; always @(posedge clk) {0} <= d; always @* if ({0}) y = d; else y = 0;"
        source = ("module top(input clk, d, output reg y);"
                  + differing(body.format("p"), body.format("r")) + "endmodule")
        self.assertIn("depends on --init", self.grade(source, "1 1 0", "--init", "1").stderr)
        self.assert_check("passed", 3, 2, unconfirmed=1)

    def test_a_default_that_only_an_x_reaches_stops_nothing(self):
        source = ("module top(input clk, d, output reg y, r); always @(posedge clk) r <= d;"
                  + differing("always @* case ({r, d}) 0, 1, 2, 3: y = d; default: y = 0; endcase",
                              "always @* y = d;") + "endmodule")
        self.grade(source, "1 1 0")
        self.assert_check("passed", 3, 4)

    def test_an_x_that_gates_pass_on_is_a_warning(self):
        source = ("module top(input clk, d, output y); reg r; always @(posedge clk) r <= d;"
                  + differing("assign y = d;", "assign y = (r & d) | (~r & d);") + "endmodule")
        self.assertIn("'y' is 1 in cycle 1, where the fault-free run is X",
                      self.grade(source, "1 0 1").stderr)
        self.assert_check("passed", 3, 2, unconfirmed=1)

    def test_an_x_in_the_vectors_stops_nothing(self):
        source = ("module top(input s, a, output reg y);"
                  "always @* case (s) 0: y = a; 1: y = a; default: y = 0; endcase endmodule")
        self.grade(source, "x1 1x 01")
        self.assert_check("passed", 3, 3)

    def test_an_if_on_an_assigned_x_ends_the_check(self):
        # To a simulator a sum with an X is all X, but the gates know its lowest bit.
        for assignment in ("wire [1:0] v = {a ? 1'bx : 1'b0, b};",
                           "reg [1:0] v; always @* v = {a ? 1'bx : 1'b0, b};"):
            source = f"""module top(input a, b, output reg y); {assignment}
              wire [1:0] sum = v + 2'd1;
              always @* if (sum[0]) y = 1; else y = 0;
            endmodule"""
            self.assertIn("only by an X that the source assigns",
                          self.grade(source, "00 01 10 00").stderr)
            self.assert_check("ended_early", 2, 2)

    def test_an_assigned_x_excuses_no_other_difference(self):
        source = ("module top(input a, b, output reg y, output z); assign z = a ? 1'bx : b;"
                  + differing("always @* casex ({a, b}) 2'b1x: y = 1; default: y = 0; endcase",
                              "always @* y = a & b;") + "endmodule")
        self.assertIn("'y' is 1 in cycle 2", self.grade(source, "00 10", status=1).stderr)

    def test_a_source_that_is_all_x_confirms_nothing(self):
        result = self.grade(gate(differing("assign y = 1'bx;", "assign y = a & b;")), "11 00")
        self.assertIn("the source was not checked", result.stderr)
        self.assert_check("inconclusive", 2, 0)


class Bench(SourceTest):
    def test_edges_resets_and_delays(self):
        for head, delay in (("", ""), ("", "#1"), ("`timescale 1ms/1fs\n", "#2.5"),
                            ("`default_nettype none\n`resetall\n", "#100")):
            self.grade(head + EDGES.format(delay), "01 10 11 00 10")
            self.assertEqual(self.read("out/responses.txt").split(),
                             [b"x01", b"101", b"010", b"111", b"001"])
            self.assert_check("passed", 5, 14)

    def test_a_reset_that_a_register_holds_from_the_start(self):
        source = """module top(input clk, d, output reg q);
          reg ready = 0;
          always @(posedge clk) ready <= 1;
          always @(posedge clk or negedge ready) if (!ready) q <= 0; else q <= d;
        endmodule"""
        for name in ("d.v", "d.sv"):
            self.grade(source, "1 1 1", "--init", "1", name=name)
            self.assertEqual(self.summary("out")["source_check"]["state"], "passed")

    def test_odd_ports(self):
        source = r"""module top(output \y+ , input [0:2] \reg , input [3:2] in, output reg q);
          wire w = \reg [0] & ~\reg [2];
          assign \y+ = w;
          always @(posedge in[2]) q <= in[3];
        endmodule"""
        self.grade(source, "1001 0010 1100")
        self.assert_check("passed", 3, 5)

    def test_no_input_but_the_clock(self):
        self.write("run.vcd", "$scope module t $end $var wire 1 ! clk $end $upscope $end\n"
                   "$enddefinitions $end\n#0\n0!\n#1\n1!\n#2\n0!\n#3\n1!\n")
        self.write("d.v", "module top(input clk, output reg q); initial q = 0;"
                   "always @(posedge clk) q <= ~q; endmodule")
        self.fabfault("grade", "d.v", "--vectors", "run.vcd", "--out", "out", env=self.environment)
        self.assert_check("passed", 2, 2)

    def test_the_source_can_neither_end_the_run_nor_leave_files(self):
        tasks = """integer f; reg [3:0] m [0:1];
          initial begin
            $dumpfile("../dump.vcd"); $dumpvars; $fsdbDumpvars(0);
            f = $fopen("../../log.txt", "w"); $fdisplay(f, "text");
            $writememh("../../m.hex", m);
          end
          always @(a) begin $display("%b", a + b); $error("no"); $stop; $finish; end"""
        (self.folder / "tmp").mkdir()
        self.environment["TMPDIR"] = str(self.folder / "tmp")
        self.grade(gate("assign y = a ^ b;" + differing(tasks, "")), "00 10 01 11")
        self.assert_check("passed", 4, 4)
        self.assertEqual(sorted(os.listdir(self.folder)), ["cache", "d.v", "out", "tmp", "v.txt"])
        self.assertEqual(os.listdir(self.folder / "tmp"), [])

    def test_includes_and_memories_are_found_beside_their_files(self):
        for name, words, sign in (("one", "9\n6\nf\n3\n", ""), ("twö 2", "1\n2\n3\n4\n", "~")):
            (self.folder / name).mkdir()
            self.write(f"{name}/words.hex", words)
            self.write(f"{name}/sign.vh", f"`undef SIGN\n`define SIGN {sign}\n")
            self.write(f"{name}/rom.v", '`include "sign.vh"\n'
                       + ROM.format(name[:2] + "_rom").replace("= m[a]", "= `SIGN m[a]"))
        self.grade("module top(input [1:0] a, output [3:0] y, z);"
                   "on_rom p(a, y); tw_rom q(a, z); endmodule", "00 01", "one/rom.v", "twö 2/rom.v")
        self.assertEqual(self.read("out/responses.txt").split(), [b"10011110", b"01101101"])
        self.assert_check("passed", 2, 16)

    def test_parameters_macros_and_include_folders_apply(self):
        (self.folder / "inc").mkdir()
        self.write("inc/mask.vh", "`define MASK 4'b0110\n")
        source = """`include "mask.vh"
        module top #(parameter N = 1, parameter W = 2) (input a, output [W - 1:0] y);
        `ifdef SYNTHESIS
          assign y = {W{a}} & `MASK ^ N + `MORE;
        `endif
        endmodule"""
        self.grade(source, "0 1", "--param", "N=4'd8", "--param", "W=4", "--define", "MORE=2",
                   "--include", "inc")
        self.assertEqual(self.read("out/responses.txt").split(), [b"1010", b"1100"])
        self.assert_check("passed", 2, 8)

    def test_a_source_with_a_byte_order_mark(self):
        self.grade("\ufeff" + gate("assign y = a & b;"), "11")
        self.assert_check("passed", 1, 1)


class Limits(SourceTest):
    HANGS = "reg r = 0; always @(a) while (a) r = ~r;"

    def test_a_source_that_loops_for_ever_is_ended(self):
        result = self.grade(gate("assign y = b;" + differing(self.HANGS, "")), "00 01 11 00",
                            "--source-check", "2")
        self.assertIn("checked only up to cycle 2", result.stderr)
        self.assertIn("checked only up to cycle 2", result.stdout)
        self.assert_check("ended_early", 2, 2)

    def test_the_cycles_that_ran_still_count(self):
        source = gate(differing("assign y = ~b;" + self.HANGS, "assign y = b;"))
        self.grade(source, "00 11", "--source-check", "2", status=1)

    def test_what_icarus_cannot_read_is_named_with_its_line(self):
        result = self.grade(gate("assign y = a;" + differing("not Verilog at all;", "")), "00 11")
        self.assertIn("the source was not checked: Icarus Verilog says: d.v:4:", result.stderr)
        self.assert_check("not_run", 0, 0)

    def test_liberty_cells_are_named_as_the_cause(self):
        self.write("c.lib", """library(c) { cell(INV) { pin(A) { direction: input; }
            pin(Y) { direction: output; function: "!A"; } } }""")
        result = self.grade(gate("INV u(.A(a), .Y(y));"), "00 11", "--liberty", "c.lib")
        self.assertIn("cannot run Liberty cells", result.stderr)
        self.assert_check("not_run", 0, 0)

    def test_without_icarus(self):
        self.replace_program("vvp", None)
        self.assertIn("iverilog", self.grade(gate("assign y = a & b;"), "11").stderr)
        self.assert_check("not_run", 0, 0)

    def test_only_the_same_check_is_taken_from_the_cache(self):
        source = gate("assign y = a & b;")
        self.grade(source, "11 00")
        self.replace_program("iverilog", "exit 1")
        self.grade(source, "11 00")
        self.assert_check("passed", 2, 2)
        for other in ((source, "11 01"), (source + differing("", ""), "11 00")):
            self.grade(*other)
            self.assert_check("not_run", 0, 0)


if __name__ == "__main__":
    unittest.main()
