"""Dumps as simulators write them, and tables and pattern files as people and tools do."""
import subprocess
import unittest

from product import SOURCE, ProductTest

COUNTER = """module cnt(input clk, rst, output [2:0] q); reg [0:2] n; assign q = n + 3'd1;
  always @(posedge clk) n <= rst ? 7 : n + 1; endmodule"""
HOLD = """module hold(input clk, input [2:0] a, output reg [2:0] y);
  always @(posedge clk) y <= a; endmodule"""
STRUCT = """typedef struct packed {logic [1:0] valid; logic data;} pair_t;
module hold(input logic clk, input pair_t a, output logic [2:0] y);
  always_ff @(posedge clk) y <= {a.valid, a.data}; endmodule"""
TOGGLE = """INPUT(rst) INPUT(d[1]) INPUT(d[0]) OUTPUT(q)
q = DFF(n) x = XOR(d[1], q) o = OR(x, d[0]) k = NOT(rst) n = AND(o, k)"""
TWO_EDGES = " #1 1! #2 0! #3 1!"


class StimulusTest(ProductTest):
    def grade(self, design, vectors, *words, status=0):
        self.result = self.fabfault("grade", design, "--vectors", vectors, "--out", "out", *words,
                                    status=status)
        return self.read("out/responses.txt").decode().split() if status == 0 else None

    def simulate(self, design, bench):
        """Runs the bench in Icarus Verilog, and returns what it displays."""
        self.write("d.v", design)
        self.write("tb.v", f"module tb; {bench} endmodule")
        subprocess.run(["iverilog", "-o", "tb", "d.v", "tb.v"], cwd=self.folder, check=True)
        lines = subprocess.check_output(["vvp", "-n", "tb"], cwd=self.folder, text=True)
        return [line for line in lines.splitlines() if set(line) <= set("01x")]

    def hold(self, variables, values, *words, status=0, design=HOLD):
        """What the register took at the first edge of a dump that has these besides its clock."""
        self.write("d.sv", design)
        self.write("run.vcd", f"$scope module TOP $end $var wire 1 ! clk $end {variables} "
                   f"$upscope $end $enddefinitions $end #0 0! {values} {TWO_EDGES}")
        responses = self.grade("d.sv", "run.vcd", *words, status=status)
        return responses[1] if responses else self.result.stderr


class Edges(StimulusTest):
    def count(self, clock, reset_edges, dump="$dumpvars;"):
        return self.simulate(COUNTER, f"""reg clk, rst; wire [2:0] q; cnt dut(clk, rst, q);
          initial begin {dump} end
          initial begin rst = 1; {clock} forever #5 clk = !clk; end
          initial begin repeat ({reset_edges}) @(posedge clk); rst <= 0;
            repeat (6) @(posedge clk) $display("%b", q); #1 $finish; end""")

    def test_a_reset_at_time_0_is_taken_from_the_state_that_it_left(self):
        shown = self.count("#0 clk = 1;", 1)
        self.assertEqual(shown, ["000", "001", "010", "011", "100", "101"])
        self.assertEqual(self.grade("d.v", "dump.vcd"), shown)
        self.assertIn("3 of its 3 registers start as the dump shows", self.result.stderr)

    def test_a_reset_that_lasts_is_simulated(self):
        shown = self.count("#0 clk = 1;", 2)
        self.assertEqual(self.grade("d.v", "dump.vcd"), ["xxx", *shown])
        self.assertNotIn("start as the dump shows", self.result.stderr)

    def test_the_zeros_of_a_two_valued_simulator_are_no_reset(self):
        self.count("#0 clk = 1;", 1)
        self.write("dump.vcd", self.read("dump.vcd").decode().replace("Icarus", "VerilatedVcd"))
        self.assertEqual(self.grade("d.v", "dump.vcd"), ["xxx"] * 6)

    def test_the_first_edge_may_come_from_x(self):
        shown = self.count("#5 clk = 1;", 1)
        self.assertEqual(self.grade("d.v", "dump.vcd"), ["xxx", *shown])
        self.assertEqual(self.result.stderr, "")

    def test_in_vhdl_it_may_not_come_from_u(self):
        self.write("d.v", HOLD)
        self.write("run.vcd", "$var reg 1 ! clk $end $var reg 3 a a $end $enddefinitions $end "
                   "#0 U! b1 a" + TWO_EDGES)
        self.assertEqual(self.grade("d.v", "run.vcd"), ["xxx"])

    def test_a_dump_may_begin_late(self):
        for dump in ("#27 $dumpvars;", "$dumpvars; #1 $dumpoff; #26 $dumpon;"):
            shown = self.count("clk = 0;", 1, dump)
            self.assertEqual(self.grade("d.v", "dump.vcd"), shown[2:], dump)

    def test_a_dump_that_dumplimit_cut_is_refused(self):
        self.count("clk = 0;", 100, "$dumplimit(900); $dumpvars;")
        self.grade("d.v", "dump.vcd", status=2)
        self.assertRegex(self.result.stderr, r"dump.vcd:\d+: the simulator stopped dumping")


class Ports(StimulusTest):
    def test_a_bus_connects_from_left_to_right(self):
        for declared in ("[0:2]", "[3:1]", "[-1:1]"):
            shown = self.simulate(HOLD, f"""reg clk = 0; reg {declared} a = 4; wire [2:0] result;
              hold dut(clk, a, result); always #5 clk = !clk;
              always @(posedge clk) begin $display("%b", result); a <= a + 1; end
              initial begin $dumpvars(1, tb); #42 $finish; end""")
            self.assertEqual(shown, ["xxx", "100", "101", "110"])
            self.assertEqual(self.grade("d.v", "dump.vcd"), shown, declared)

    def test_a_wider_bus_gives_its_right_end_or_is_refused(self):
        self.assertEqual(self.hold("$var reg 4 a a [3:0] $end", "b1001 a"), "001")
        self.assertIn("another width", self.hold("$var reg 4 a a [0:3] $end", "b1001 a", status=2))

    def test_a_wider_bus_may_be_of_another_parameter(self):
        design = """module hold #(parameter W = 3)
            (input clk, input [W-1:0] a, output reg [W-1:0] q);
            always @(posedge clk) q <= a; endmodule"""
        dump = "$var reg 4 a a [3:0] $end", "b1001 a"
        self.assertIn("has 4 bits of 'a', but the design has 3",
                      self.hold(*dump, design=design, status=2))
        self.assertEqual(self.hold(*dump, "--param", "W=4", design=design), "1001")

    def test_bits_in_the_other_order_give_a_warning(self):
        bits = [f"$var wire 1 {n} a [{n}] $end" for n in range(3)]
        self.assertEqual(self.hold(" ".join(bits), "10 01 02"), "001")
        self.assertIn("the bits of 'a' are matched by their indices", self.result.stderr)
        self.assertEqual(self.hold(" ".join(reversed(bits)), "10 01 02"), "001")
        self.assertNotIn("indices", self.result.stderr)

    def test_ghdl_writes_names_in_lower_case(self):
        """The files are `ghdl --synth --out=verilog` and `ghdl -r --vcd` of the VHDL there."""
        folder = SOURCE / "tests/system/dumps"
        for words in ((), ("--clock", "Clk", "--scope", "TB.Dut"), ("--clock", "clk")):
            responses = self.grade(folder / "acc.v", folder / "ghdl.vcd", *words)
            self.assertEqual(responses[:4], ["xxxx", "0000", "1000", "0101"])
            self.assertIn("36 output values as recorded", self.result.stdout)

    def test_an_exact_name_outranks_one_in_another_case(self):
        self.assertEqual(self.hold("$var reg 3 a a $end $var reg 3 b A $end", "b1 a b10 b"), "001")

    def test_a_struct_from_verilator_is_put_together(self):
        """Verilator 5.006 wrote it with --trace-structs, as a counted from 1."""
        self.write("d.sv", STRUCT)
        self.assertEqual(self.grade("d.sv", SOURCE / "tests/system/dumps/verilator.vcd"),
                         ["xxx", "001", "010", "011"])
        self.assertIn("9 output values as recorded", self.result.stdout)

    def test_the_members_of_a_struct_keep_their_order(self):
        def struct(kind, members):
            return f"$scope {kind} a $end {members} $upscope $end"
        valid, data = "$var wire 2 {} valid [1:0] $end", "$var wire 1 {} data $end"
        # As declared, and then by name with codes as declared, which is what Verilator 5.006 does.
        for text in (struct("module", valid.format("z") + " " + data.format("#")),
                     struct("struct", data.format("#") + " " + valid.format('"'))):
            self.assertEqual(self.hold(text, 'b10 z b10 " 1#', design=STRUCT), "101")
        self.assertIn("the order of the struct's members",
                      self.hold(struct("struct", data.format("#") + " " + valid.format("z")), "",
                                design=STRUCT, status=2))
        union = struct("union", '$var wire 3 " all $end $var wire 3 # same $end')
        self.assertEqual(self.hold(union, 'b110 " b110 #'), "110")

    def test_a_struct_of_a_benchs_own_signals_has_their_codes(self):
        self.assertIn("the order of the struct's members", self.hold(
            '$scope module tb $end $var wire 1 " first $end $var wire 2 # second $end '
            '$scope module dut $end $scope struct a $end $var wire 1 " data $end '
            "$var wire 2 # valid $end $upscope $end $upscope $end $upscope $end", "", status=2))

    def test_an_array_in_words_is_refused(self):
        words = " ".join(f"$var wire 1 {n} a[{n}] [0:0] $end" for n in range(3))
        self.assertIn("in which direction an array runs", self.hold(
            words.replace("1 0 a[0] [0:0]", "2 0 a[0] [1:0]"), "", status=2,
            design=HOLD.replace("input [2:0] a", "input [7:4] a")))

    def test_signals_without_bits_are_skipped(self):
        self.assertEqual(self.hold("$var wire 0 e none $end $var reg 3 a a $end",
                                   "b e\nb 110 a\nb0 e",
                                   design=HOLD.replace("clk,", "clk, input [-1:0] none,")), "110")

    def test_migen_writes_no_enddefinitions(self):
        self.write("d.v", "module cnt(input clk, input en, output reg [2:0] q = 0);\n"
                   "always @(posedge clk) if (en) q <= q + 1; endmodule")
        for start in ("$dumpvars\n$end\n", ""):
            self.write("run.vcd", f'$var wire 1 ! clk $end $var wire 1 " en $end\n{start}#0 0! 1"'
                       + TWO_EDGES)
            self.assertEqual(self.grade("d.v", "run.vcd"), ["000", "001"])

    def test_an_extended_vcd_is_refused_by_name(self):
        self.assertIn("extended VCD", self.hold("$var port [2:0] <1 a $end", "", status=2))


class Tables(StimulusTest):
    def table(self, text, status=0):
        self.write("d.bench", TOGGLE)
        self.write("v.csv", text)
        return self.grade("d.bench", "v.csv", status=status) or self.result.stderr

    def test_a_column_of_remarks_is_ignored_with_a_warning(self):
        text = 'cycle,rst,d,Remarks\n1,1,00,reset\n2,0,10,"see #3, above"\n3,0,00,\n'
        for form in (text, text.replace(",", "\t"), text.replace("rst,d", "RST,D")):
            self.assertEqual(self.table(form), ["x", "0", "1"])
            self.assertIn("v.csv:1: column 'Remarks' is no input", self.result.stderr)

    def test_a_remark_does_not_hide_its_row(self):
        self.assertIn("v.csv:3: this could be a comment",
                      self.table("Remarks,rst,d\nreset,1,00\n* first,0,10\n", status=2))

    def test_a_misspelt_input_is_no_remark(self):
        self.assertIn("unknown input 'rts'", self.table("rts,d\n1,00\n", status=2))

    def test_an_empty_cell_is_named(self):
        for text in ("cycle,rst,d\n1,1,\n", "cycle\trst\td\n1\t1\t\n", "d,rst\n,1\n"):
            self.assertIn("v.csv:2: the cell of 'd' is empty", self.table(text, status=2))


class TestGenerators(StimulusTest):
    HEAD = ("* Name of circuit:  x.bench\n* Primary inputs :\n  q \n  p\n\n* Primary outputs:\n"
            "  s r\n\n* Test patterns and fault free responses:\n\n")

    def patterns(self, text, status=0):
        self.write("d.bench", "INPUT(p) INPUT(q) OUTPUT(r) OUTPUT(s) r = XOR(p, q) s = BUF(p)")
        self.write("v.test", text)
        return self.grade("d.bench", "v.test", status=status) or self.result.stderr

    def test_atalantas_lists_give_the_order_and_its_responses_are_compared(self):
        self.assertEqual(self.patterns(self.HEAD + "   1: 01 11\np->r /0\n 2: 11 10\n 3: 10 01\n"),
                         ["11", "01", "10"])
        self.assertIn("6 output values as recorded", self.result.stdout)
        self.assertIn("output 'r' is 0 in cycle 1", self.patterns(self.HEAD + "1: 01 10", status=1))

    def test_lists_and_responses_may_be_left_out(self):
        comments = "".join(line for line in self.HEAD.splitlines(True) if line.startswith("*"))
        for text in (comments + "1: 10 11\n", comments + "1: 1 0\n", "10\nEND\n"):
            self.assertEqual(self.patterns(text), ["11"])

    def test_patterns_for_another_design_are_refused(self):
        for text, cause in ((self.HEAD.replace("  p", "  z"), "v.test:4: unknown input 'z'"),
                            (self.HEAD.replace("  p", "") + "1: 0 11", "inputs lacks 'p'"),
                            (self.HEAD + "1: 01 1", "v.test:11: the pattern has 1 values for 2"),
                            ("10\nEND\n01", "v.test:3: there is more after END")):
            self.assertIn(cause, self.patterns(text, status=2))

    def test_stil_is_refused_by_name(self):
        for start in ("", "// by hand\n/* two\nlines */\n"):
            self.assertIn("v.test: is STIL", self.patterns(start + "STIL 1.0;\nSignals {}", 2))


if __name__ == "__main__":
    unittest.main()
