"""Pin files, packages and bitstream files as users have them, held against nextpnr, and small
designs whose results are worked out by hand."""
import random
import subprocess
import unittest

import icestorm
from product import ProductTest

GATES = "module top(input a, b, output y, z); assign y = a & ~b, z = a ^ b; endmodule"
GATE_PINS = "set_io a 1\nset_io b 2\nset_io y 5\nset_io z 6\n"
TRUTH_TABLE = ["00", "01", "11", "00"]


class SmallDesign(ProductTest):
    def place(self, source, pins, vectors, part="lp384", package="qn32"):
        self.write("top.v", source)
        self.write("pins.pcf", pins)
        self.write("vectors.csv", vectors)
        icestorm.place([self.folder / "top.v"], self.folder / "pins.pcf", self.folder / "top.asc",
                       part, package)

    def place_gates(self, pins=GATE_PINS, **options):
        self.place(GATES, pins, "a,b\n0,0\n0,1\n1,0\n1,1\n", **options)

    def grade(self, *words, design="top.asc", vectors="vectors.csv", status=0):
        return self.fabfault("grade", design, "--pcf", "pins.pcf", "--vectors", vectors, *words,
                             status=status)

    def run_without_faults(self, *words, **options):
        """Returns the responses and the warnings."""
        result = self.grade("--kinds", "flip", "--sample", "1", "--out", "out", *words, **options)
        return self.read("out/responses.txt").decode().split(), result.stderr


class PinFiles(SmallDesign):
    def route_again(self, pins):
        """Tells whether nextpnr takes the pin file."""
        self.write("pins.pcf", pins)
        return subprocess.run(["nextpnr-ice40", "--lp384", "--package", "qn32", "--pcf", "pins.pcf",
                               "--json", "top.json", "--asc", "top.asc"], cwd=self.folder,
                              capture_output=True).returncode == 0

    def test_what_nextpnr_takes_is_read_and_what_it_refuses_is_refused(self):
        self.place_gates()
        for is_taken, pins in [
                (True, GATE_PINS + "set_io -nowarn config_done 9\nset_io other Z99\n"),
                (True, "set_io header_3 5\nset_io button 1\n" + GATE_PINS),
                (True, GATE_PINS + "set_io unused 7\nset_io unused 8\nset_io unused 5\n"),
                (True, GATE_PINS.replace("a 1", "a 1 -pullup yes -io_std SB_LVCMOS")),
                (True, GATE_PINS.replace("b 2", "b 2 more words")),
                (True, GATE_PINS.replace("set_io", "set_io -novel --warn-no-port -pullup 1")),
                (True, GATE_PINS.replace("set_io", "set_io -io_std")),
                (True, GATE_PINS.replace(" ", " \t\v\f").replace("\n", "#\r\n")),
                (True, "set_frequency a 12.5\n" + GATE_PINS.strip()),
                (False, GATE_PINS + "set_io a 7\n"),
                (False, GATE_PINS.replace("a 1", "a 9")),
                (False, GATE_PINS + "set_io lonely\n"),
                (False, GATE_PINS + "set_location a 1 1\n")]:
            with self.subTest(pins):
                self.assertEqual(self.route_again(pins), is_taken)
                if is_taken:
                    self.assertEqual(self.run_without_faults(), (TRUTH_TABLE, ""))
                else:
                    self.assertIn("pins.pcf", self.grade(status=2).stderr)

    def test_without_symbols_the_vectors_choose_among_the_names_of_a_pin(self):
        self.place_gates("set_io button 1\nset_io header 6\n" + GATE_PINS)
        icestorm.tool("icepack", self.folder / "top.asc", self.folder / "top.bin")
        responses, warnings = self.run_without_faults(design="top.bin")
        self.assertEqual(responses, [row[::-1] for row in TRUTH_TABLE])
        self.assertIn("pins.pcf:2: pin 6 is also named 'z'", warnings)
        self.assertEqual(self.run_without_faults("--observe", "y,z", design="top.bin"),
                         (TRUTH_TABLE, ""))

    def test_a_package_of_the_4k_parts_is_named_as_for_nextpnr(self):
        self.place_gates(GATE_PINS.replace("5", "3").replace("6", "4"), part="hx4k",
                         package="tq144")
        self.assertEqual(self.run_without_faults("--package", "tq144")[0], TRUTH_TABLE)

    def test_the_order_of_a_whole_bus_is_told(self):
        self.place("module top(input [0:2] a, output [0:2] y); assign y = a + 1; endmodule",
                   "".join(f"set_io {bus}[{n}] {pin}\n" for bus, pins in
                           [("a", [1, 2, 5]), ("y", [6, 7, 8])] for n, pin in enumerate(pins)),
                   "a\n001\n100\n110\n")
        sums = ["101", "010", "100"]
        responses, warnings = self.run_without_faults()
        self.assertEqual(responses, sums)
        self.assertIn("all of a is applied highest index first", warnings)
        self.write("bits.csv", "a[0],a[1],a[2]\n1,0,0\n0,0,1\n0,1,1\n")
        self.assertEqual(self.run_without_faults(vectors="bits.csv"), (sums, ""))
        # A dump says which way the bus runs.
        self.write("dump.vcd", "$scope module t $end $var wire 1 c clk $end\n"
                   "$var wire 3 a a [0:2] $end $upscope $end $enddefinitions $end\n"
                   + "".join(f"#{2 * n}\n0c\nb{value} a\n#{2 * n + 1}\n1c\n"
                             for n, value in enumerate(["100", "001", "011"])))
        self.assertEqual(self.run_without_faults("--clock", "clk", vectors="dump.vcd")[0], sums)


class Files(SmallDesign):
    def test_a_bitstream_is_known_by_its_bytes(self):
        self.place_gates()
        icestorm.tool("icepack", self.folder / "top.asc", self.folder / "packed.asc")
        (self.folder / "text.bin").write_bytes(self.read("top.asc"))
        icestorm.tool("icemulti", "-o", "one.bin", "packed.asc", cwd=self.folder)
        for design in ("packed.asc", "text.bin", "one.bin"):
            self.assertEqual(self.run_without_faults(design=design)[0], TRUTH_TABLE, design)

    def test_an_image_of_a_multiboot_file_is_chosen(self):
        self.place(GATES.replace("a & ~b", "a | b"), GATE_PINS, "")
        icestorm.tool("icepack", "top.asc", "other.bin", cwd=self.folder)
        self.place_gates()
        icestorm.tool("icepack", "top.asc", "gates.bin", cwd=self.folder)
        icestorm.tool("icemulti", "-p1", "-o", "two.bin", "other.bin", "gates.bin", cwd=self.folder)
        responses, warnings = self.run_without_faults(design="two.bin")
        self.assertEqual(responses, TRUTH_TABLE)
        self.assertIn("two.bin holds several images; this is the one for power-up", warnings)
        self.assertEqual(self.run_without_faults("--image", "0", design="two.bin"),
                         (["00", "11", "11", "10"], ""))
        self.assertIn("gates.bin: has no image 1",
                      self.grade("--image", "1", design="gates.bin", status=2).stderr)


class Model(SmallDesign):
    def statuses(self, *faults, words=()):
        self.write("faults.txt", "\n".join(faults))
        self.grade("--faults", "faults.txt", "--out", "out", *words)
        found = {row["fault"]: row["status"] for row in self.rows("out/faults.csv")}
        return [found[fault] for fault in faults]

    def test_a_global_pad_needs_its_input_enable(self):
        self.place("""module top(input clk, input d, output reg q = 0);
            wire g;
            SB_GB_IO #(.PIN_TYPE(6'b000001)) pad(.PACKAGE_PIN(clk), .GLOBAL_BUFFER_OUTPUT(g));
            always @(posedge g) q <= q ^ d;
            endmodule""", "set_io clk 21\nset_io d 78\nset_io q 99\n", "1\n0\n1\n", "hx1k", "tq144")
        # IceStorm lists the first as the input enable of pin 21, and the second as its neighbour's.
        self.assertEqual(self.statuses("flip:X0Y8.B9:3@1", "flip:X0Y8.B6:3@1"),
                         ["possibly_detected", "undetected"])

    def test_the_test_gate_of_an_up5k_lets_go_of_an_output(self):
        # Pin 2 is the first cell of the tile X8Y0, and its pull-up is off.
        self.place("module top(input a, output y); assign y = a; endmodule",
                   "set_io a 3\nset_io y 2\n", "0\n1\n", "up5k", "sg48")
        self.assertEqual(self.statuses("flip:X8Y0.B15:14@1", "flip:X8Y0.B14:15@1",
                                       words=["--undriven", "x"]),
                         ["possibly_detected", "undetected"])

    def test_a_ram_whose_write_enable_toggles_is_pointed_out(self):
        for enables, is_warned in [(".WE(d), .WCLKE(1'b1)", True), (".WE(1'b1), .WCLKE(d)", False)]:
            self.place(f"""module top(input clk, input d, output q);
                SB_RAM40_4K ram(.RCLK(clk), .WCLK(clk), .RE(1'b1), .RCLKE(!d), {enables},
                                .RADDR(11'd0), .WADDR(11'd0), .WDATA(16'd1), .RDATA(q));
                endmodule""",
                       "set_io clk 21\nset_io d 78\nset_io q 99\n", "0\n0\n1\n0\n0\n",
                       "hx1k", "tq144")
            responses, warnings = self.run_without_faults()
            self.assertEqual("".join(responses), "x0xx1" if is_warned else "x0001")
            self.assertEqual("RE or WE of" in warnings, is_warned)


class UpsetsAtEdges(SmallDesign):
    def test_the_falling_edge_before_an_upset_of_a_design_does_not_undo_it(self):
        self.write("top.v", "module top(input clk, input d, output reg q = 0);"
                   "always @(negedge clk) q <= d; endmodule")
        self.write("vectors.csv", "0\n0\n0\n")
        for engine in ("packed", "systemc", "verilator"):
            self.fabfault("grade", "top.v", "--vectors", "vectors.csv", "--kinds", "flip",
                          "--engine", engine, "--out", engine)
            self.assertEqual([row["cycle"] for row in self.rows(f"{engine}/faults.csv")],
                             ["1", "2", "3"], engine)

    def test_the_engines_agree_where_the_inputs_make_clocks(self):
        ports = ["clk", "rst", "en", "d", *(f"q[{n}]" for n in range(4))]
        draw = random.Random(1)
        self.place("""module top(input clk, input rst, input en, input d, output [3:0] q);
            wire gated = clk & en, mixed = clk ^ d;
            reg [1:0] a = 0, b = 0;
            reg half = 0, slow = 0;
            always @(posedge gated) a <= a + {d, 1'b1};
            always @(negedge mixed, posedge rst) if (rst) b <= 0; else if (en) b <= a;
            always @(posedge clk) half <= !half;
            always @(posedge half) slow <= slow ^ b[0];
            assign q = {b, slow, a[1]};
            endmodule""", "".join(f"set_io {port} {pin}\n" for port, pin in
                                  zip(ports, icestorm.pins_of("384", "qn32"))),
                   "rst,en,d\n" + "".join(f"{n % 9 == 0:d},{draw.random() < 0.7:d},"
                                          f"{draw.getrandbits(1)}\n" for n in range(24)))
        self.grade("--clock", "clk", "--kinds", "flip", "--out", "all")
        upsets = [row for row in self.rows("all/faults.csv") if row["class"] == "flip-flop"]
        self.assertEqual(len(upsets), 6 * 24)
        self.write("upsets.txt", "\n".join(row["fault"] for row in upsets))
        for engine in ("systemc", "verilator"):
            self.grade("--clock", "clk", "--faults", "upsets.txt", "--engine", engine,
                       "--out", engine)
            self.assertEqual(self.rows(f"{engine}/faults.csv"), upsets, engine)


def pins_for(*ports):
    return "".join(f"set_io {port} {pin}\n"
                   for port, pin in zip(ports, icestorm.pins_of("384", "qn32")))


class ClocksAndPads(SmallDesign):
    def responses(self, *words, **options):
        self.grade("--kinds", "flip", "--cross-check", "60", "--out", "out", *words, **options)
        return " ".join(self.read("out/responses.txt").decode().split())

    def test_two_clocks(self):
        self.place("""module top(input a, b, d, output reg p = 0, output reg q = 0);
            always @(posedge a) p <= d; always @(posedge b) q <= p; endmodule""",
                   pins_for(*"abdpq"), "a,b,d\n0,0,1\n1,1,1\n0,0,0\n1,1,0\n1,0,1\n1,1,1\n0,0,0\n")
        self.assertEqual(self.responses(), "00 00 10 10 01 01 00")

    def test_a_two_way_pin_is_driven_by_a_table_and_by_a_dump(self):
        self.place("""module top(input clk, oe, d, inout io, output reg q = 0); wire in;
            SB_IO #(.PIN_TYPE(6'b101001)) cell_(.PACKAGE_PIN(io), .OUTPUT_ENABLE(oe), .D_OUT_0(d),
                                                .D_IN_0(in));
            always @(posedge clk) q <= in; endmodule""", pins_for("clk", "oe", "d", "io", "q"),
                   "oe,d,io\n0,0,1\n1,0,z\n1,1,z\n0,1,0\n0,1,0\n")
        self.assertEqual(self.responses(), "10 01 10 01 00")
        by_table = self.read("out/faults.csv")
        icestorm.icarus(self.folder, """module bench;
            reg clk = 0, oe = 0, d = 0, mine = 1; wire q; wire io = oe ? 1'bz : mine;
            top dut(clk, oe, d, io, q);
            always #5 clk = !clk;
            initial begin
              $dumpfile("run.vcd"); $dumpvars(1, dut);
              #10 oe = 1; #10 d = 1; #10 {oe, mine} = 0; #19 $finish;
            end endmodule""", [self.folder / "top.v"])
        self.assertEqual(self.responses(vectors="run.vcd"), "10 01 10 01 00")
        self.assertEqual(self.read("out/faults.csv"), by_table)

    def test_strobes_and_several_files(self):
        self.place_gates()
        self.write("second.csv", "a,b\n1,0\n")
        self.write("vectors.csv", "a,b\n0,0\n")
        self.grade("--vectors", "second.csv", "--strobe", "y:z", "--kinds", "sa0,sa1",
                   "--cross-check", "10", "--out", "out")
        on_y = {(row["kind"], row["tc"]) for row in self.rows("out/faults.csv")
                if row["net"].startswith("y") and row["tc"]}
        self.assertEqual(on_y, {("sa0", "second")})


class UpsetStudy(SmallDesign):
    def setUp(self):
        super().setUp()
        self.place("""module top(input clk, a, b, output y, output reg sum = 0);
            assign y = a & b; always @(posedge clk) sum <= sum ^ a; endmodule""",
                   pins_for("clk", "a", "b", "y", "sum"), "a,b\n1,1\n" + "0,1\n1,1\n" * 10)

    def study(self, *words):
        self.grade("--kinds", "flip", "--register-upsets", "0", "--out", "out", *words)
        return self.rows("out/faults.csv"), self.summary("out")["upsets"]

    def test_only_an_error_in_state_outlasts_its_repair(self):
        rows, upsets = self.study("--scrub-after", "1", "--cross-check", "60", "--store", "db")
        tables = [row for row in rows if row["class"] == "lut-bit" and row["status"] == "detected"]
        # In cycle 1 each table reads one entry. The one of y forgets it, and the other does not.
        self.assertEqual(sorted((row["cycle"], row["persistent"]) for row in tables),
                         [("1", ""), ("2", "yes")])
        self.assertEqual(upsets["persistent"], sum(row["persistent"] == "yes" for row in rows))
        self.assertLess(upsets["failing"], self.study()[1]["failing"])
        for n in (1, 2):
            self.grade("--kinds", "flip", "--register-upsets", "0", "--scrub-after", "1", "--shard",
                       f"{n}/2", "--out", f"part{n}")
        self.fabfault("merge", "part1", "part2", "--cross-section", "1e-14", "--flux", "100",
                      "--out", "both")
        merged = self.summary("both")["upsets"]
        self.assertEqual(merged["persistent"], upsets["persistent"])
        self.assertAlmostEqual(merged["failure_rate"]["per_second"] / 1e-12, upsets["failing"])
        self.assertEqual(merged["unmodelled"], sum(row["class"] == "other-bit" for row in rows))
        # The design has one register, of which no upset was drawn.
        self.assertAlmostEqual(merged["failure_rate"]["interval"]["high"] / 1e-12, sum(
            merged[key] for key in ("failing", "possibly_failing", "unmodelled")) + 1)
        self.fabfault("dashboard", "--store", "db", "--out", "site")

    def test_a_burst_is_a_bit_with_its_neighbours_in_the_row(self):
        singles, _ = self.study()
        rows, _ = self.study("--burst", "3", "--cross-check", "20")
        self.assertEqual([row["fault"].split("+")[0] for row in rows],
                         [row["fault"] for row in singles])
        names = {row["fault"] for row in rows}
        self.assertLessEqual({"flip:X1Y1.B2:5@1+flip:X1Y1.B2:6@1+flip:X1Y1.B2:7@1",
                              "flip:X1Y1.B2:52@1+flip:X1Y1.B2:53@1", "flip:X1Y1.B2:53@1"}, names)


if __name__ == "__main__":
    unittest.main()
