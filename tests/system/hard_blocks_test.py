"""The iCE40's hard blocks, against Yosys's cell library, icepll and cases worked out by hand."""
import random
import re
import unittest
from fractions import Fraction

import icestorm
from product import ProductTest

SG48 = [2, 3, 4, 6, 9, 10, 11, 12, 13, 18, 19, 20, 21, 25, 26, 27, 28, 31, 32]
USUAL_PORTS = ["clk", "rst", "en", *(f"{bus}[{n}]" for bus in "dq" for n in range(8))]
USUAL_HEAD = "module top(input clk, rst, en, input [7:0] d, output [7:0] q);\n"
COUNTER = "reg [1:0] count = 0; always @(posedge fast) count <= count + 1; assign y = count[1];"


class BlockTest(ProductTest):
    def place(self, source, pins, part="up5k", package="sg48"):
        self.write("top.v", source)
        self.write("pins.pcf", "".join(f"set_io {name} {pin}\n" for name, pin in pins.items()))
        icestorm.place([self.folder / "top.v"], self.folder / "pins.pcf", self.folder / "top.asc",
                       part, package)

    def grade(self, *words, status=0):
        return self.fabfault("grade", "top.asc", "--pcf", "pins.pcf", "--out", "out", *words,
                             status=status)

    def responses(self, *words):
        self.grade("--kinds", "flip", "--sample", "1", *words)
        return self.read("out/responses.txt").decode().split()

    def cross_check(self, choose, count, *words):
        """Replays in SystemC some of the faults that were just graded, and returns their rows."""
        rows = [row for row in self.rows("out/faults.csv") if choose(row)]
        rows = random.Random(1).sample(rows, min(count, len(rows)))
        self.write("chosen.txt", "\n".join(row["fault"] for row in rows))
        self.grade("--faults", "chosen.txt", "--cross-check", str(len(rows)), *words)
        self.assertEqual(self.summary("out")["cross_check"], {"faults": len(rows), "mismatches": 0})
        return rows

    def place_usual(self, body, cycles):
        """Returns what Icarus Verilog makes of the source, and what fabfault of the bitstream."""
        self.place(USUAL_HEAD + body + "endmodule", dict(zip(USUAL_PORTS, SG48)))
        vectors = icestorm.random_vectors(cycles)
        self.write("vectors.csv", icestorm.vector_file(vectors))
        return (icestorm.simulate(self.folder, [self.folder / "top.v"], vectors),
                self.responses("--vectors", "vectors.csv"))


def random_dsp(draw, number):
    """A DSP with random settings. Each bit of `noise` is a register, so no reset can glitch."""
    choices = {name: 2 for name in """A_REG B_REG C_REG D_REG TOP_8x8_MULT_REG BOT_8x8_MULT_REG
        PIPELINE_16x16_MULT_REG1 PIPELINE_16x16_MULT_REG2 TOPADDSUB_UPPERINPUT BOTADDSUB_UPPERINPUT
        MODE_8x8 A_SIGNED B_SIGNED""".split()}
    settings = {name: draw.randrange(count) for name, count in choices.items()}
    # Between them the DSPs take every input of each mux but those of the cascade.
    settings |= {"TOPOUTPUT_SELECT": number % 4, "BOTOUTPUT_SELECT": (number + 3) % 4,
                 "TOPADDSUB_LOWERINPUT": number // 4 % 4, "BOTADDSUB_LOWERINPUT": number // 2 % 3,
                 "TOPADDSUB_CARRYSELECT": (number // 4 + number) % 4,
                 "BOTADDSUB_CARRYSELECT": (0, 1, 3)[number % 3]}
    pins = {name: f"noise[{draw.randrange(48)} +: 16]" for name in "ABCD"}
    pins |= {name: f"noise[{draw.randrange(64)}]" for name in """AHOLD BHOLD CHOLD DHOLD OLOADTOP
        OLOADBOT ADDSUBTOP ADDSUBBOT OHOLDTOP OHOLDBOT CI""".split()}
    pins |= {name: f"resets[{n}]"
             for n, name in enumerate(["IRSTTOP", "IRSTBOT", "ORSTTOP", "ORSTBOT"])}
    n = number % 8
    pins |= {"CLK": "clk", "CE": "en", "O": f"o[{33 * n} +: 32]", "CO": f"o[{33 * n + 32}]"}
    return (f"SB_MAC16 #({', '.join(f'.{name}({value})' for name, value in settings.items())})\n"
            f"dsp{n}({', '.join(f'.{name}({net})' for name, net in pins.items())});\n")


class Arithmetic(BlockTest):
    def test_dsps_with_random_settings_run_as_yosys_has_them(self):
        draw = random.Random(1)
        for first in (0, 8):
            expected, found = self.place_usual(
                "reg [63:0] noise = 0; reg [3:0] resets = 0; wire [263:0] o;\n"
                "always @(posedge clk) noise <= {noise[55:0], d};\n"
                "always @(posedge clk) resets <= {4{rst}} | 4'b1 << d[5:0];\n"
                + "".join(random_dsp(draw, first + n) for n in range(8))
                + "".join(f"assign q[{n}] = ^o[{33 * n} +: 33];\n" for n in range(8)), 300)
            self.assertNotIn("x", "".join(expected[1:]))
            self.assertEqual(found[1:], expected[1:])
            self.assertGreater(len(set(found)), 100)
        self.grade("--vectors", "vectors.csv", "--cycles", "40", "--kinds", "flip")
        rows = self.cross_check(lambda row: "/DSP." in row["resource"], 24,
                                "--vectors", "vectors.csv", "--cycles", "40")
        self.assertIn("detected", {row["status"] for row in rows})

    def test_an_spram_runs_as_yosys_has_it(self):
        expected, found = self.place_usual("""
            reg [23:0] last = 0; always @(posedge clk) last <= {last[15:0], d};
            wire [15:0] out; assign q = out[15:8] ^ out[7:0];
            SB_SPRAM256KA ram(.CLOCK(clk), .ADDRESS({{7{d[0]}}, {7{d[1]}}}), .DATAIN(last[23:8]),
                .MASKWREN(last[3:0] | last[7:4]), .WREN(d[2] & d[3]), .CHIPSELECT(en),
                .STANDBY(&d[7:4]), .SLEEP(rst), .POWEROFF(1'b1), .DATAOUT(out));""", 200)
        self.assertEqual(found, expected)
        self.assertGreater(len({row for row in found if "x" not in row}), 15)
        # The low seven lines of the address are equal, so no read meets the second of these.
        self.write("cells.txt", "\n".join(
            f"flip:{self.spram()}.MEM:{cell}@{cycle}" for cell in (0, 16) for cycle in (60, 120)))
        self.grade("--vectors", "vectors.csv", "--faults", "cells.txt", "--cross-check", "4")
        statuses = [row["status"] for row in self.rows("out/faults.csv")]
        self.assertIn("detected", statuses[:2])
        self.assertEqual(statuses[2:], ["undetected"] * 2)

    def spram(self):
        netlist = self.read("top.routed.json").decode()
        x, number = re.search(r"X(\d+)/Y0/spram_(\d)", netlist).groups()
        return f"X{x}Y0/SPRAM{number}"


class Clocks(BlockTest):
    def place_pll(self, cell, body=COUNTER, outputs="y", pin=21):
        pins = {"clk": pin, **dict(zip(outputs.split(", "), (99, 98)))}
        self.place(f"module top(input clk, output {outputs}); wire fast, slow, locked;\n"
                   f"{cell}\n{body} endmodule", pins, "hx1k", "tq144")

    def pll(self, kind="CORE", ports=".REFERENCECLK(clk), .PLLOUTGLOBAL(fast)",
            settings=".DIVF(63), .DIVQ(4)"):
        return (f"SB_PLL40_{kind} #({settings}, .FILTER_RANGE(1)) pll({ports}, "
                ".RESETB(1'b1), .BYPASS(1'b0), .LOCK(locked));")

    def test_a_pll_is_the_clock_and_has_the_frequency_that_icepll_gives(self):
        for megahertz, kind, ports, pin in [
                (50, "CORE", ".REFERENCECLK(clk), .PLLOUTGLOBAL(fast)", 21),
                (33, "CORE", ".REFERENCECLK(clk), .PLLOUTCORE(fast)", 21),
                (100, "PAD", ".PACKAGEPIN(clk), .PLLOUTCORE(fast)", 49)]:
            text = icestorm.tool("icepll", "-i", 12, "-o", megahertz)
            settings = [f".{name}({value})" for name, value in re.findall(r"(DIV\w): +(\d+)", text)]
            self.place_pll(self.pll(kind, ports, ", ".join(settings)), pin=pin)
            self.assertEqual("".join(self.responses("--cycles", "9")), "001100110")
            source, = self.summary("out")["design_size"]["clock_sources"]
            ratio = Fraction(re.fullmatch(r"fast at (\S+) of clk", source)[1])
            achieved = float(re.search(r"(\S+) MHz \(achieved", text)[1])
            self.assertAlmostEqual(float(12 * ratio), achieved, 2)

    def test_the_lock_comes_late_and_no_upset_of_a_pll_is_harmless(self):
        self.place_pll(self.pll(), COUNTER + "assign z = locked;", "y, z")
        self.assertEqual(self.responses("--cycles", "4", "--lock-after", "2"),
                         ["00", "00", "11", "11"])
        self.grade("--cycles", "80", "--kinds", "flip")
        rows = self.rows("out/faults.csv")
        self.assertEqual({(row["status"], row["mechanism"]) for row in rows
                          if "/PLL." in row["resource"]}, {("possibly_detected", "clock")})
        self.assertIn("possibly_detected", {row["status"] for row in rows
                                            if row["net"].startswith("clk")})
        # Only the upsets of the clock itself need the slow kernel.
        kernels = self.summary("out")["kernels"]
        self.assertGreater(kernels["ppsfp"]["faults"] + kernels["parallel_fault"]["faults"], 100)
        self.cross_check(lambda row: row["reason"] != "unused", 150, "--cycles", "80")
        self.grade("--cycles", "80", "--kinds", "sa0,sa1,cell-sa0,cell-sa1")
        self.assertFalse([row for row in self.rows("out/faults.csv") if "VCO" in row["fault"]])
        self.cross_check(lambda row: "PLL" in row["fault"] or row["status"] == "detected", 150,
                         "--cycles", "80")

    def test_the_frequencies_order_the_edges_unless_the_vectors_do(self):
        # The PLL gives 3/2 of its reference. Each output changes when its clock rises.
        toggles = ("reg a = 0, b = 0; always @(posedge clk) a <= !a;"
                   "always @(posedge fast) b <= !b; assign y = a, z = b;")
        self.place_pll(self.pll(settings=".DIVF(47), .DIVQ(5)"), toggles, "y, z")
        # In sixths of the reference's period, the edges come at 0, 2, 3, 4, 6, 8, 9, 10 and 12.
        # The reference rises at 0, 6 and 12, and the PLL at 0, 4, 8 and 12. Each row is sampled
        # before its edges, and the first has none.
        self.assertEqual(" ".join(self.responses("--cycles", "11")),
                         "00 00 11 11 11 10 00 01 01 01 10")
        self.assertEqual(self.summary("out")["design_size"]["clock_columns"], ["clk", "fast"])
        self.grade("--cycles", "24", "--kinds", "flip")
        self.cross_check(lambda row: row["reason"] != "unused", 60, "--cycles", "24")
        self.write("levels.csv", "clk,fast\n0,0\n0,1\n1,1\n0,0\n")
        self.assertEqual(self.responses("--vectors", "levels.csv"), ["00", "00", "01", "11"])

    def test_both_ports_of_a_pll(self):
        toggles = ("reg a = 0, b = 0; always @(posedge slow) a <= !a;"
                   "always @(posedge fast) b <= !b; assign y = a, z = b;")
        halved = '.DIVF(63), .DIVQ(4), .PLLOUT_SELECT_PORTB("GENCLK_HALF")'
        for kind, ports, settings, pin, sources in [
                ("2F_CORE", ".REFERENCECLK(clk), .PLLOUTGLOBALA(fast), .PLLOUTCOREB(slow)", halved,
                 21, ["fast at 4/1 of clk", "slow at 2/1 of clk"]),
                ("2_PAD", ".PACKAGEPIN(clk), .PLLOUTGLOBALA(slow), .PLLOUTGLOBALB(fast)",
                 ".DIVF(63), .DIVQ(5)", 49, ["fast at 2/1 of clk"])]:
            self.place_pll(self.pll(kind, ports, settings), toggles, "y, z", pin)
            self.assertEqual(" ".join(self.responses("--cycles", "7")), "00 00 11 11 10 10 01")
            self.assertEqual(self.summary("out")["design_size"]["clock_sources"], sources)

    def test_an_oscillator_dims_an_led(self):
        oscillator = ('SB_HFOSC #(.CLKHF_DIV("0b10")) source(.CLKHFPU(1\'b1), .CLKHFEN(1\'b1), '
                      '.CLKHF(fast));')
        self.place(f"""module top(output led); wire fast, y; {COUNTER} {oscillator}
            SB_RGBA_DRV #(.RGB0_CURRENT("0b000001")) leds(.CURREN(1'b1), .RGBLEDEN(1'b1),
                .RGB0PWM(y), .RGB0(led)); endmodule""", {"led": 39})
        # The driver sinks current, so the pad is low while the LED is lit.
        self.assertEqual("".join(self.responses("--cycles", "9")), "110011001")
        self.assertEqual(self.summary("out")["design_size"]["clock_sources"], ["fast at 12 MHz"])
        self.grade("--cycles", "12", "--kinds", "flip")
        self.cross_check(lambda row: row["reason"] != "unused", 40, "--cycles", "12")

    def test_the_slow_oscillator_of_an_ultra(self):
        self.place(f"""module top(output y); wire fast; {COUNTER}
            SB_LFOSC source(.CLKLFPU(1'b1), .CLKLFEN(1'b1), .CLKLF(fast)); endmodule""",
                   {"y": 2}, "u4k")
        self.assertEqual("".join(self.responses("--cycles", "9")), "001100110")
        self.assertEqual(self.summary("out")["design_size"]["clock_sources"], ["fast at 10 kHz"])

    def test_an_oscillator_can_be_the_reference(self):
        self.place("module top(output y); wire fast, clk, locked;" + COUNTER + self.pll(
            settings=".DIVF(15), .DIVQ(5)") + "SB_HFOSC source(.CLKHFPU(1'b1), .CLKHFEN(1'b1), "
            ".CLKHF(clk)); endmodule", {"y": 2})
        self.assertEqual("".join(self.responses("--cycles", "9")), "001100110")
        self.assertEqual(self.summary("out")["design_size"]["clock_sources"], ["fast at 24 MHz"])

    def test_what_has_no_known_frequency_is_refused(self):
        for cell, cause in [
                (self.pll(ports=".REFERENCECLK(clk), .PLLOUTCORE(fast), .EXTFEEDBACK(y)",
                          settings='.FEEDBACK_PATH("EXTERNAL"), .DIVQ(4)'),
                 "top.asc: the design uses the PLL with feedback through the fabric"),
                (self.pll(ports=".REFERENCECLK(!clk), .PLLOUTCORE(fast)"),
                 "top.asc: the reference of X6Y0/PLL comes from no input")]:
            self.place_pll(cell)
            self.assertIn(cause, self.grade("--cycles", "4", status=2).stderr)


class Others(BlockTest):
    def test_a_warm_boot_is_a_failure(self):
        self.place("""module top(input a, b, output y); assign y = a;
            SB_WARMBOOT restart(.BOOT(a & b), .S0(1'b0), .S1(1'b0)); endmodule""",
                   {"a": 1, "b": 2, "y": 3}, "hx1k", "tq144")
        self.write("vectors.csv", "a,b\n0,0\n0,1\n1,0\n1,1\n")
        self.assertIn("starts a warm boot in cycle 4",
                      self.grade("--vectors", "vectors.csv", "--sample", "1", status=2).stderr)
        self.grade("--vectors", "vectors.csv", "--cycles", "3", "--kinds", "flip", "--observe", "y")
        # Each cycle reads one entry of the table that makes BOOT.
        self.assertEqual(sorted(row["cycle"] for row in self.rows("out/faults.csv")
                                if row["class"] == "lut-bit" and row["cycle"]), ["1", "2", "3"])

    def test_a_block_that_is_not_modelled_is_refused_by_its_name(self):
        self.place("""module top(input a, output y);
            SB_LEDDA_IP pwm(.LEDDCLK(a), .LEDDCS(a), .PWMOUT0(y)); endmodule""", {"a": 2, "y": 3})
        self.write("vectors.csv", "1\n")
        self.assertIn("top.asc: the design uses the LEDDA_IP, which is not modelled",
                      self.grade("--vectors", "vectors.csv", status=2).stderr)


if __name__ == "__main__":
    unittest.main()
