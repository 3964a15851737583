"""Verilog as users write it, with Debian's Yosys and with a current one.

Expected responses are Icarus Verilog's, or worked out by hand.
"""
import os
import shutil
import subprocess
import unittest
from pathlib import Path

from product import ProductTest

DATA = Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local/share")
INSTALLED = shutil.which("yosys", path=DATA / "fabfault/yosys/bin")
CURRENT = os.environ.get("FABFAULT_YOSYS") or INSTALLED
PAIRS = "00100110 00010011 10111000 11001100"
BUSES = "module top(input [3:0] a, b, output [3:0] y);\n"
CLOCKED = "module top(input clk, input [3:0] a, b, output reg [3:0] y);\n"
ROM = """module rom(input [1:0] addr, output [3:0] word);
  reg [3:0] store [0:3]; integer k;
{}
  assign word = store[addr];
endmodule"""
CELLS = """`celldefine
module AOI(A, B, C, Y); input A, B, C; output Y;
  and (n, A, B); nor (Y, n, C);
  specify (A => Y) = 0.1:0.1:0.1; endspecify
endmodule
module DFFR(CK, D, RN, Q); input CK, D, RN; output Q; reg notifier; wire late_d, late_ck;
  not (r, RN); flop (q, late_d, late_ck, r, notifier); buf #0.1 (Q, q);
  specify $setuphold(posedge CK &&& RN, D, 0.0, 0.0, notifier, , , late_ck, late_d); endspecify
endmodule
module UNUSED(input A, output Y); trireg t; nmos (Y, A, t); endmodule
`endcelldefine
primitive flop(q, d, ck, r, n); output q; reg q; input d, ck, r, n;
  table
    0 r 0 ? : ? : 0;  1 (01) 0 ? : ? : 1;  ? f ? ? : ? : -;  * ? ? ? : ? : -;
    ? ? 1 ? : ? : 0;  ? ? (10) ? : ? : -;  ? ? ? * : ? : x;
  endtable
endprimitive"""
LIBERTY = """library(own) {
  cell(AOI) { pin(A) { direction: input; } pin(B) { direction: input; } pin(C) { direction: input; }
    pin(Y) { direction: output; function: "!((A B)+C)"; } }
  cell(DFFR) { ff(IQ, IQN) { next_state: "D"; clocked_on: "CK"; clear: "!RN"; }
    pin(CK) { direction: input; } pin(D) { direction: input; } pin(RN) { direction: input; }
    pin(Q) { direction: output; function: "IQ"; } }
}"""
NETLIST = """module top(input clk, rn, a, b, output q);
  AOI g(.A(a), .B(q), .C(b), .Y(n));
  DFFR f(.CK(clk), .D(n), .RN(rn), .Q(q));
endmodule"""
MAPPED_BLIF = """.model top
.inputs clk rn a b
.outputs q
.gate AOI A=a B=q C=b Y=n
.gate DFFR CK=clk D=n RN=rn Q=q
.end
"""


class DebianYosys(ProductTest):
    YOSYS = "/usr/bin/yosys"

    def grade(self, source, vectors, *words, name="d.v", status=0):
        (self.folder / name).parent.mkdir(exist_ok=True)
        self.write(name, source)
        self.write("v.txt", vectors.replace(" ", "\n"))
        return self.fabfault("grade", name, *words, "--vectors", "v.txt", "--out", "out",
                             status=status, env={**os.environ, "FABFAULT_YOSYS": self.YOSYS,
                                                 "FABFAULT_CACHE": str(self.folder / "cache")})

    def responses(self, *words, **options):
        self.grade(*words, **options)
        return " ".join(self.read("out/responses.txt").decode().split())

    def sites(self):
        return {row["fault"][4:] for row in self.rows("out/faults.csv")}

    def test_what_only_a_simulator_acts_on_is_no_obstacle(self):
        for body in ('if (a == 15) $error("full"); else $display("%d", a); if (b == 15) $finish;',
                     'assert (a != 15) else $fatal(1, "no");'):
            source = f"{CLOCKED}always @(posedge clk) begin y <= a + b; {body} end endmodule"
            self.assertEqual(self.responses(source, PAIRS, name="d.sv"), "xxxx 1000 0100 0011")
        self.assertEqual(self.responses(
            CLOCKED + "always_ff @(posedge clk) y <= #1 a;\n"
            "same: assert property (@(posedge clk) a[0] |=> y[0]);\n"
            "// synopsys translate_off\ninitial forever #1 wait (a) t = $random;\n"
            "// synopsys translate_on\nendmodule", PAIRS), "xxxx 0010 0001 1011")

    def test_hierarchy_is_flattened_whatever_its_attributes(self):
        source = ("(* keep_hierarchy *) module s(input [1:0] a, output [1:0] y); assign y = ~a;\n"
                  f"endmodule (* keep *) module spare; endmodule\n{BUSES}"
                  "(* keep_hierarchy *) s u(a[1:0], y[1:0]); s v(b[1:0], y[3:2]); endmodule")
        self.assertEqual(self.responses(source, PAIRS, "--top", "top"), "0101 0010 1100 1111")

    def test_a_power_and_a_top_with_a_dot(self):
        self.assertEqual(self.responses(BUSES + "assign y = a ** 2; endmodule", PAIRS),
                         "0100 0001 1001 0000")
        self.assertEqual(self.responses(
            "module \\c3.bench (a, y); input a; output y; assign y = ~a; endmodule\n"
            "module spare(input a, output y); assign y = a; endmodule", "0 1", "--top", "c3.bench"),
            "1 0")

    def test_an_assigned_x_stays(self):
        source = """module pick(input [1:0] op, output reg y);
            always @* case (op) 2'b01: y = 1; 2'b11: y = 1'bx; default: y = 0; endcase
            endmodule"""
        self.assertEqual(self.responses(source, "00 01 10 11"), "0 1 0 x")

    def test_each_file_includes_what_is_beside_it(self):
        for folder, operator in (("a", "&"), ("b", "|"), ("shared", "^")):
            (self.folder / folder).mkdir()
            self.write(f"{folder}/op.vh", f"`undef OP\n`define OP {operator}\n")
        self.write("shared/only.vh", "`define ONLY\n")
        self.write("b/sub.v", '`include "op.vh"\n'
                   "module sub(input a, b, output y); assign y = a `OP b; endmodule")
        top = ('`include "op.vh"\n`include "only.vh"\n'
               "module top(input a, b, output x, y); assign x = a `OP b; sub s(a, b, y); endmodule")
        self.assertIn("a/top.v:2: the included file 'only.vh'",
                      self.grade(top, "00", "b/sub.v", name="a/top.v", status=2).stderr)
        self.assertEqual(self.responses(top, "00 01 10 11", "b/sub.v", "--include", "shared",
                                        "--source-check", "0", name="a/top.v"), "00 01 01 11")

    def test_a_load_and_the_assignments_around_it_keep_their_order(self):
        self.write("words.hex", "9 6 f\n")
        clear = "for (k = 0; k < 4; k = k + 1) store[k] = 0;\n"
        load = '$readmemh("words.hex", store, 0, 2);\n'
        patch = "store[1] = 5;\n"
        for steps, expected in ((clear + load, "1001 0110 1111 0000"),
                                (load + clear, "0000 0000 0000 0000"),
                                (clear + load + patch, "1001 0101 1111 0000")):
            with self.subTest(steps):
                source = ROM.format(f"initial begin\n{steps}end")
                self.assertEqual(self.responses(source, "00 01 10 11"), expected)

    def test_each_gate_primitive_is_one_gate_with_its_line(self):
        source = """module top(input a, b, c, output y, z);
            nand #1 first(p, a, b, c), (unused, a, b);
            not (q, r, p);
            not (s, q);
            xnor (y, s, r, 1'b0);
            nor (z, a, a); endmodule"""
        self.assertEqual(self.responses(source, "111 011"), "00 01")
        rows = [row.split(",") for row in (self.folder / "out/faults.csv").read_text().split()]
        self.assertEqual({row[0]: row[-1] for row in rows if row[1:3] == ["sa0", "gate"]},
                         {"sa0:p": "2", "sa0:q": "3", "sa0:r": "3", "sa0:s": "4", "sa0:y": "5",
                          "sa0:z": "6"})

    def test_a_netlist_may_declare_all_its_wires_on_one_line(self):
        wires = ", ".join(f"n{n}, \\m,{n}/a " for n in range(12000))
        source = f"module top(input a, output y);\nwire {wires};\nnot (y, a); endmodule"
        self.assertEqual(self.responses(source, "0 1"), "1 0")
        self.assertRegex((self.folder / "out/faults.csv").read_text(), r"\nsa0:y,.*,d\.v,3\n")

    def test_an_escaped_name_is_not_the_bit_that_it_looks_like(self):
        source = ("module top(input [1:0] a, output [1:0] y, output z); wire \\y[0] ;\n"
                  "or (\\y[0] , a[0], a[1]); not (z, \\y[0] ); assign y = ~a; endmodule")
        self.assertEqual(self.responses(source, "00 10"), "111 010")

    def test_a_divider_is_no_wider_than_its_operands(self):
        source = """module top(input {0} [1:0] a, b, output [3:0] q, r);
            assign q = a / b + 0, r = a % b + 0; endmodule"""
        for sign, expected in (("", "00000010 00010001 00000001"),
                               ("signed", "00100000 00001111 11110000")):
            with self.subTest(sign):
                self.assertEqual(self.responses(source.format(sign), "1011 1110 0111"), expected)
                self.assertLess(len((self.folder / "out/faults.csv").read_text().split()), 1000)

    def test_a_wildcard_in_a_wire_is_not_taken_for_a_constant_mismatch(self):
        source = ("module top(input [1:0] a, output reg z); wire [1:0] item = 2'b1x;\n"
                  "always @* casex (a) item: z = 1; default: z = 0; endcase endmodule")
        self.assertEqual(self.responses(source, "00 01 10 11"), "0 0 x x")

    def test_gates_on_buses_work_bit_by_bit(self):
        for gates in ("nand g[3:0] (y, a, b);", "nand (y, a, b);",
                      "nand (y[3:2], a[3:2], b[3:2]), (y[1:0], a[1:0], b[1:0]);",
                      "for (genvar n = 0; n < 4; n = n + 1) nand (y[n], a[n], b[n]);"):
            with self.subTest(gates):
                self.assertEqual(self.responses(BUSES + gates + " endmodule", PAIRS),
                                 "1101 1110 0111 0011")

    def test_synthesis_is_defined_until_it_is_undone(self):
        self.write("words.hex", "9 6 f 3\n")
        source = ROM.format('`ifndef SYNTHESIS\ninitial $readmemh("words.hex", store);\n`endif')
        result = self.grade(source, "00 01 10 11")
        self.assertIn("macros: SYNTHESIS=1", result.stdout)
        self.assertIn("never known", result.stderr)
        self.assertEqual(self.responses(source, "00 01 10 11", "--undefine", "SYNTHESIS"),
                         "1001 0110 1111 0011")

    def test_parameters_macros_and_file_lists(self):
        source = """module top #(parameter STEP = 1, parameter FILE = "none.hex",
              WIDE = 40'hff00000001) (input [1:0] a, output [3:0] y);
            reg [3:0] m [0:3]; initial $readmemh(FILE, m);
            sub s(m[a] + STEP + `MORE, y); endmodule"""
        (self.folder / "rtl").mkdir()
        self.write("rtl/sub.v", "module sub(input [3:0] a, output [3:0] y); assign y = a;\n"
                   "endmodule")
        self.write("rtl/all.f", "// Sources\r\n+define+MORE=4'd2+OTHER\r\n-f more.f\r\n")
        self.write("rtl/more.f", "# Beside this list\nsub.v\n")
        self.write("two words.hex", "0 1 2 3\n")
        words = ["--file-list", "rtl/all.f", "--param", 'FILE="two words.hex"']
        self.assertEqual(self.responses(source, "00 11", *words), "0011 0110")
        self.assertEqual(self.responses(source, "00 11", *words, "--param", "STEP=-2"), "0000 0011")
        self.assertEqual(self.summary("out")["parameters"],
                         {"STEP": "'hfffffffe", "FILE": '"two words.hex"', "WIDE": "'hff00000001"})
        for option, cause in ((["--param", "STEPS=1"], "did you mean 'STEP'"),
                              (["--param", "STEP=1; help"], "--param takes"),
                              (["--file-list", "v.txt"], "v.txt:1: '00' is neither")):
            self.assertIn(cause, self.grade(source, "00", *words, *option, status=2).stderr)

    def test_a_dump_of_another_parameter_is_refused(self):
        self.write("d.v", "module t #(parameter N = 0) (input clk, a, output y);\n"
                   "assign y = a | N > 5; endmodule")
        self.write("run.vcd", "$scope module tb $end $scope module t $end $var wire 1 ! clk $end\n"
                   "$var wire 1 a a $end $var parameter 32 n N $end $upscope $end $upscope $end\n"
                   "$enddefinitions $end\n#0\n0!\n1a\nb11 n\n#1\n1!\n")
        words = ["grade", "d.v", "--vectors", "run.vcd", "--clock", "clk"]
        environment = {**os.environ, "FABFAULT_YOSYS": self.YOSYS}
        self.assertIn("give --param N=3", self.fabfault(*words, status=2, env=environment).stderr)
        self.assertIn("N=3", self.fabfault(*words, "--param", "N=3", env=environment).stdout)

    def test_a_bit_that_only_the_reset_assigns_keeps_that_value(self):
        self.assertEqual(self.responses(
            "module t(input clk, rst, d, output reg [1:0] q); always @(posedge clk, posedge rst)\n"
            "if (rst) q <= 2; else q[0] <= d; endmodule", "10 01 00"), "10 10 11")

    def test_a_buffer_that_the_user_instantiated_has_its_faults(self):
        for buffer in ("buf (n, a);", "pass u(a, n);"):
            self.grade("module pass(input i, output o); assign o = i; endmodule\n"
                       f"module top(input a, b, output x, y, z); wire n, alias_ = b; {buffer}\n"
                       "assign x = n & b, y = n | alias_, z = a ^ b; endmodule", "00", "--top=top")
            self.assertEqual(self.sites(), {"a", "a~z", "a~n" if "buf" in buffer else "a~u.i", "b",
                                            "b~x", "b~y", "b~z", "n", "n~x", "n~y", "x", "y", "z"})

    def test_cells_have_faults_on_their_pins_however_they_are_given(self):
        self.write("cells.v", CELLS)
        self.write("cells.lib", LIBERTY)
        # q takes !(a q + b), and the first vector resets it.
        vectors = "000 100 110 110 101 100"
        for library in (["cells.v"], ["--liberty", "cells.lib"]):
            self.assertEqual(self.responses(NETLIST, vectors, *library), "0 0 1 0 1 0")
            self.assertEqual(self.sites(), {"rn", "a", "b", "n", "q", "q~g.B", "q@output"})
            self.assertEqual(self.responses(MAPPED_BLIF, vectors, *library, name="d.blif"),
                             "0 0 1 0 1 0")
            self.assertEqual(len(self.sites()), 7)
            self.grade(NETLIST, vectors, *library, "--kinds", "flip")
            self.assertEqual(self.summary("out")["faults"]["total"], 6)

    def test_a_primitive_is_read_from_its_table(self):
        source = (BUSES + "m u0(y[0], a[0], b[0]), u1(y[1], a[1], b[1]); m #1 (y[2], a[2], b[2]);\n"
                  "m u3(y[3], a[3], b[3]); endmodule primitive m(o, p, q); output o; input p, q;\n"
                  "table 0 ? : 0; ? 0 : 0; 1 1 : 1; endtable endprimitive")
        self.assertEqual(self.responses(source, PAIRS), "0010 0001 1000 1100")

    def test_a_refusal_has_the_users_file_line_and_construct(self):
        self.write("wrong.vh", "\n\nassign = ;\n")
        for body, cause in (("/* two\nlines */ trireg t;", "d.v:3: 'trireg' is a switch-level"),
                            ('`include "wrong.vh"', "wrong.vh:3: "),
                            ("\nabsent u(a, y);", "d.v:3: unknown module 'absent'")):
            result = self.grade(f"module m(input a, b, output y);\n{body}\nendmodule", "00",
                                "--top", "m", status=2)
            self.assertIn(cause, result.stderr)
            self.assertNotRegex(result.stderr, "ERROR|design.sv|fabfault_")

    def test_a_design_is_elaborated_once_for_its_content(self):
        self.write("counting",
                   f'#!/bin/sh\necho >>"$(dirname "$0")/runs"\nexec {self.YOSYS} "$@"\n')
        (self.folder / "counting").chmod(0o755)
        self.YOSYS = str(self.folder / "counting")
        source = ROM.format('initial $readmemh("words.hex", store);')
        runs = []
        for words in ("9 6 f 3", "9 6 f 3", "1 6 f 3"):
            self.write("words.hex", words)
            self.assertEqual(self.responses(source, "00"), f"{int(words[0]):04b}")
            runs.append(len(self.read("runs")))
        self.assertEqual(runs, [runs[0], runs[0], 2 * runs[0]])
        version = subprocess.check_output([self.YOSYS, "-V"], text=True).partition(" (")[0]
        self.assertIn(version + " with read_", self.summary("out")["front_end"])


@unittest.skipUnless(CURRENT, "needs a Yosys with read_slang, which scripts/install fetches")
class CurrentYosys(DebianYosys):
    YOSYS = CURRENT

    def test_system_verilog(self):
        source = """package p; typedef struct packed { logic [1:0] high, low; } pair_t;
              typedef enum logic { ADD, SWAP } op_t; endpackage
            interface link; logic [3:0] data; modport source(output data); endinterface
            module unit import p::*; (input pair_t in, input op_t op, link.source out);
              always_comb unique case (op)
                ADD: out.data = 4'(in.high) + 4'(in.low);
                SWAP: out.data = pair_t'{high: in.low, low: in.high};
              endcase
            endmodule
            module top(input logic op, input p::pair_t a, output logic [3:0] y);
              link l(); unit u(.in(a), .op(p::op_t'(op)), .out(l)); assign y = l.data;
            endmodule"""
        self.assertEqual(self.responses(source, "01110 11110", name="d.sv"), "0101 1011")
        self.assertIn("read_slang", self.summary("out")["front_end"])

    def test_what_debians_yosys_misreads_or_refuses(self):
        for source, vectors, expected in (
            ("module p(input [1:0] op, output reg y); always @* case (op) 2'b0x: y = 0;\n"
             "2'b01: y = 1; default: y = 0; endcase endmodule", "00 01 10 11", "0 1 0 0"),
            (BUSES + "s u(.d(a[1:0]), .y(y)); endmodule module s(.d({\\d[1] , \\d[0] }), y);\n"
             "input \\d[1] , \\d[0] ; output [3:0] y; assign y = {\\d[0] , \\d[1] }; endmodule",
             PAIRS, "0001 0010 0011 0000"),
            ("module t(input clk, en, output [1:0] q); bit [1:0] n;\n"
             "always_ff @(posedge clk) if (en) n <= n + 1; assign q = n; endmodule",
             "1 1 0 1", "00 01 10 10"),
            ("module f(input clk, set_n, clear_n, d, output reg q);\n"
             "always @(posedge clk or negedge set_n or negedge clear_n)\n"
             "if (!set_n) q <= 1; else if (!clear_n) q <= 0; else q <= d; endmodule",
             "110 100 000 110 110", "x 0 1 1 0"),
            ("module t(input clk, input [1:0] d, output [3:0] y); reg [0:3] m [0:1];\n"
             "initial begin m[0] = 0; m[1] = 0; end\n"
             "always @(posedge clk) m[d[0]][0:1] <= d; assign y = m[1]; endmodule", "01 00",
             "0000 0100"),
        ):
            with self.subTest(source):
                self.assertEqual(self.responses(source, vectors), expected)

    def test_a_reset_inside_an_expression_is_refused_with_its_line(self):
        result = self.grade("module t(input clk, r, d, output reg y);\n"
                            "always @(posedge clk or posedge r) y <= r ? 1'b0 : d; endmodule", "00",
                            status=2)
        self.assertIn("d.v:2: ", result.stderr)


if __name__ == "__main__":
    unittest.main()
