"""A user's own fabric, from its Verilog to a bench that passes in Icarus Verilog.

The expected values are worked out from examples/fabric, or come from Icarus."""
import gzip
import json
import struct
import subprocess
import unittest

from fabric_bench import Bench, draw_faults, verdict_of
from product import SOURCE, ProductTest

IMPORT = ["import", "rtl", "--out", "chip.json"]
DEVICE = ["--device", "chip.json"]
RUN = ["run", *DEVICE, "--tests", "tests"]
GRADE = ["grade", "xor.bit", *DEVICE, "--vectors", "vectors.csv"]

# It stands in for the second logic cell. Its memory starts at 0 only in a simulator, and its
# product is X in Verilog while the word is, even if the other factor is 0.
MEMORY_CELL = """
module memory_cell (input UserCLK, input [3:0] I, input EN, output O, input [16:0] ConfigBits);
  reg [1:0] words[0:3];
  initial begin words[0] = 0; words[1] = 0; words[2] = 0; words[3] = 0; end
  always @(posedge UserCLK) if (EN) words[I[1:0]] <= I[3:2] ^ ConfigBits[1:0];
  wire [3:0] product = words[I[3:2]] * I[1:0];
  assign O = ^product;
endmodule
"""
WARMBOOT = """
module WARMBOOT (input BOOT);
`ifndef SYNTHESIS
  always @* if (fabfault_bench.is_loaded && BOOT !== 0) $fatal(1, "the chip reboots");
`endif
endmodule
"""


def frames_of(tiles):
    """FABulous's bitstream for the example, from each tile's bits as one number."""
    words = [0xFAB0FAB1]
    for x in range(2):
        for frame in range(3):
            words += [x << 27 | 1 << frame,
                      *(tiles.get((x, y), 0) >> 32 * frame & 0xFFFFFFFF for y in (1, 0))]
    return struct.pack(f">{len(words)}I", *words)


# Cell A of X0Y0 registers the XOR of pads 0 and 1, and its inputs 2 and 3 are pad 0 too. The result
# takes wire 0 to X1Y0, and leaves on pad 2.
XOR = frames_of({(0, 0): 0x6666 | 1 << 16 | 2 << 34 | 1 << 61, (1, 0): 6 << 86 | 1 << 92})


class FabricTest(ProductTest):
    def place(self, style, *changes, more=""):
        text = (SOURCE / "examples/fabric" / style / "tiny.v").read_text()
        for old, new in changes:
            self.assertIn(old, text)
            text = text.replace(old, new, 1)
        (self.folder / "rtl").mkdir(exist_ok=True)
        self.write("rtl/tiny.v", text + more)

    def load(self, *words, status=0):
        return self.fabfault(*IMPORT, "--force", *words, status=status)

    def make(self, tcs, *words):
        found = self.load(*words).stdout
        self.fabfault("generate", *DEVICE, "--max-tcs", str(tcs), "--out", "tests", "--force")
        return found

    def bench(self):
        return subprocess.run(["sh", "tests/tester/run_bench.sh"], cwd=self.folder, text=True,
                              capture_output=True, timeout=120)

    def assert_bench_passes(self, tcs):
        result = self.bench()
        self.assertEqual((result.returncode, result.stdout.count("PASS")), (0, tcs), result)

    def edit(self, **fields):
        self.write("chip.json", json.dumps({**json.loads(self.read("chip.json")), **fields}))


class Import(FabricTest):
    def test_finds_the_bits_muxes_and_ports_of_frames(self):
        self.place("frames")
        found = self.load().stdout
        self.assertIn("384 bits, in frames", found)  # Each of 4 tiles has 96 bits and 22 muxes.
        self.assertIn("88 muxes", found)
        fabric = json.loads(self.read("chip.json"))
        self.assertEqual((fabric["top"], fabric["clocks"]), ("tiny_frames", ["UserCLK"]))
        self.assertCountEqual(fabric["pads"], [
            {"in": f"pad_in[{n}]", "out": f"pad_out[{n}]", "enable": f"pad_oe[{n}]", "drives_at": 1}
            for n in range(8)])

    def test_finds_those_of_a_chain_in_a_zipped_file(self):
        self.place("chain")
        (self.folder / "rtl/tiny.v.gz").write_bytes(gzip.compress(self.read("rtl/tiny.v")))
        (self.folder / "rtl/tiny.v").unlink()
        found = self.make(1)
        self.assertIn("360 bits, in a chain", found)  # Each tile has 90 bits and 18 muxes.
        self.assertIn("72 muxes", found)
        self.assertEqual(json.loads(self.read("chip.json"))["controls"],
                         [{"port": "reset", "level": 0}])
        self.assert_bench_passes(1)

    def test_reads_assignments_that_are_doubled_or_turned_round(self):
        self.place("chain", ("  wire first,", "  wire a, b, late;\n  assign a = h00[0];\n"
                             "  assign b = h00[0];\n  assign b = a;\n  assign prog_clk = late;\n"
                             "  wire first,"),
                   ("(prog_clk, first, second, clk, reset, h00,",
                    "(late, first, second, clk, reset, {h00[3:1], b},"))
        found = self.load().stdout
        self.assertIn("360 bits", found)
        self.assertRegex(found, r"Other sites +8 in gpio, 8 in logic_cell\n")
        self.assertIn("such as late, are driven through an assignment", found)

    def test_polarities_come_from_the_logic_or_else_from_the_names(self):
        self.place("chain", ("posedge reset)\n    if (reset)", "negedge reset)\n    if (!reset)"))
        self.assertIn("reset at 1", self.load().stdout)
        self.place("frames", ("output [7:0] pad_oe", "output [7:0] pad_oe_n"),
                   ("  wire [3:0] h00,", "  wire [7:0] pad_oe;\n  assign pad_oe_n = pad_oe;\n"
                    "  wire [3:0] h00,"))
        self.assertIn("pad_oe_n[0] is 0", self.load().stdout)

    def test_a_file_of_macros_is_read_if_it_is_named(self):
        self.place("frames", ("  io_cell IB", "`ifdef BOTH\n  io_cell IB"),
                   ("  switch_matrix matrix", "`endif\n  switch_matrix matrix"))
        self.write("rtl/macros.v", "`define BOTH\n")
        self.assertRegex(self.load().stdout, "(?s)4 in io_cell.*although it defines BOTH")
        self.assertIn("8 in io_cell", self.load("rtl/macros.v").stdout)

    def test_refuses_what_it_cannot_classify(self):
        for style, change, cause in [
                ("chain", ("module gpio", "module other"), "has no body, but may drive the pad"),
                ("chain", ("input ccff_head,", "input ccff_head2, bl_address,"), "memory_bank"),
                ("chain", ("(prog_clk, second, third,", "(prog_clk, 1'b0, third,"),
                 "after 180 cells, and does not reach 'ccff_tail'"),
                ("frames", ("if (E) Q = D;", "if (!E) Q = D;"), "is no latch that is open"),
                ("frames", ("module config_latch", "module other"),
                 r"'config_latch' \(384 instances\)"),
                ("frames", ("(UserCLK, AI, EN[0],", "(UserCLK, AI, FrameData[0],"),
                 "reads 'FrameData.*', but is no cell of the configuration")]:
            with self.subTest(cause):
                self.place(style, change)
                self.assertRegex(self.load(status=2).stderr, cause)
                self.assertFalse((self.folder / "chip.json").exists())

    def test_keeps_an_edited_description_and_names_its_errors(self):
        self.place("frames")
        self.load()
        text = self.read("chip.json").decode()
        self.write("chip.json", text.replace('"UserCLK"', '"UserCLX"'))
        self.assertIn("exists", self.fabfault(*IMPORT, status=2).stderr)
        self.assertRegex(self.fabfault("devices", "chip.json", status=2).stderr,
                         r"chip\.json:7: .*'UserCLX'.*UserCLK")
        (self.folder / "chip.json").write_bytes(text.replace("\n", "\r\n").encode("utf-16"))
        self.assertIn("X1Y1", self.fabfault("devices", "chip.json", "--tile", "X1Y1").stdout)


class Tester(FabricTest):
    def test_the_bench_passes_a_good_chip_and_fails_a_bad_one(self):
        for style, defect in [("frames", ("= I[0] ? pair[1] : pair[0]", "= pair[0]")),
                              ("chain", ("second, third, clk", "1'b1, third, clk"))]:
            with self.subTest(style):
                self.place(style)
                self.make(4)
                self.assert_bench_passes(4)
                self.place(style, defect)
                self.assertEqual(self.bench().returncode, 1)

    def test_forcing_a_fault_in_the_verilog_gives_our_verdict(self):
        for style, tcs, count in [("frames", 3, 200), ("chain", 1, 40)]:
            with self.subTest(style):
                self.place(style)
                self.make(tcs)
                self.fabfault(*RUN, "--out", style)
                # A simulator keeps a value round a loop that a fault closes, where the model has X.
                rows = [row for row in self.rows(f"{style}/faults.csv") if row["reason"] != "loop"]
                faults = draw_faults(rows, count, 1)
                bench = Bench(self.folder / "chip.json", self.folder / "tests", self.folder, faults)
                for n, row in enumerate(faults):
                    self.assertEqual(bench.verdict(n, 10), verdict_of(row), row)

    def test_a_memory_and_a_multiplier_start_at_x(self):
        self.place("frames", ("logic_cell LB", "memory_cell LB"), more=MEMORY_CELL)
        self.make(12, "--all-ports")
        self.assert_bench_passes(12)
        self.fabfault(*RUN, "--kinds", "ram-stuck", "--out", "results")
        # There are 4 memories of 8 cells, and each cell can be stuck at two values.
        self.assertEqual(self.summary("results")["faults"]["total"], 64)
        self.assertEqual(self.summary("results")["faults"]["detected"], 64)

    def test_an_index_beyond_its_range_gives_x_and_writes_nothing(self):
        cell = MEMORY_CELL.replace("words[I[1:0]]", "words[I[2:0]]")
        self.place("frames", ("logic_cell LB", "memory_cell LB"),
                   ("assign O = I[S];", "wire [1:0] two = I[1:0];\n"
                    "  assign O = BITS == 2 ? two[S] : I[S];"), more=cell)
        self.make(10, "--all-ports")
        self.assert_bench_passes(10)

    def test_a_reset_of_the_chain_is_held(self):
        self.place("chain", ("(prog_clk, ccff_head, ccff_tail, bits)",
                             "(!reset, prog_clk, ccff_head, ccff_tail, bits)"),
                   ("LENGTH = 1) (", "LENGTH = 1) (input keep,"),
                   ("flop (prog_clk, ccff_head", "flop (keep, prog_clk, ccff_head"),
                   ("flop (prog_clk, cells", "flop (keep, prog_clk, cells"),
                   ("(input prog_clk, d,", "(input keep, prog_clk, d,"),
                   ("prog_clk) q <= d", "prog_clk, negedge keep) if (!keep) q <= 0; else q <= d"))
        self.assertIn("are held so: reset at 0", self.make(2))
        self.assert_bench_passes(2)
        self.edit(held=[], controls=[{"port": "reset", "level": 0}])
        self.assertIn("clears the configuration", self.fabfault(*RUN, status=2).stderr)

    def test_the_bench_copes_with_escaped_names_and_a_bit_that_leaves(self):
        self.place("chain", ("logic_cell la", r"logic_cell \l-a.x "),
                   ("tile tile_0__0_", r"tile \tile_0__0_[0].u "),
                   ("    inout [1:0] pad\n);", "    inout [1:0] pad\n);\n  wire spare;"),
                   ("#(90) memory (prog_clk, ccff_head, ccff_tail, bits);",
                    "#(91) memory (prog_clk, ccff_head, ccff_tail, {spare, bits});\n"
                    "  outside block (.mode(spare));"))
        self.make(1)
        self.assert_bench_passes(1)

    def test_a_black_box_is_listed_and_never_fires(self):
        self.place("frames", ("  wire [3:0] h00,", "  WARMBOOT restart (.BOOT(boot));\n"
                              "  wire [3:0] h00,"),
                   ("endmodule", "  assign boot = h10[2];\nendmodule"),
                   ("  WARMBOOT", "  wire boot;\n  WARMBOOT"), more=WARMBOOT)
        found = self.make(8)
        self.assertIn("instance 'restart' of module 'WARMBOOT' is a black box", found)
        self.assertIn("restart.BOOT at 0", found)
        self.assert_bench_passes(8)

    def test_a_pad_out_of_reach_is_never_driven(self):
        self.place("chain", ("endmodule", "`ifndef SYNTHESIS\n  always @* if (fabfault_bench."
                             "is_loaded && gfpga_pad_GPIO_PAD[7] !== 1'bz) $fatal(1);\n"
                             "`endif\nendmodule"))
        self.load()
        self.edit(reach=[f"gfpga_pad_GPIO_PAD[{n}]" for n in range(7)])
        self.fabfault("generate", *DEVICE, "--max-tcs", "6", "--out", "tests")
        self.assert_bench_passes(6)

    def test_a_loop_through_a_register_is_tested_after_a_reset(self):
        self.place("chain", ("vin[n], lo[1], pi", "vin[n], lo[0], pi"),
                   ("  assign out = mode[16] ? state : entry;", "  assign out = state;"))
        self.make(40)
        self.write("list.txt", "cell-sa0:X0Y0/TRACK0_A.I2\ncell-sa1:X1Y1/TRACK3_A.I2\n")
        self.fabfault(*RUN, "--faults", "list.txt", "--min-coverage", "100")


class Tables(FabricTest):
    """The tables name only the first mux to each neighbour, which has bits 34 to 36 or 46 to 48."""
    H0 = ["PI0", "PI1", "LO0", "LO1", "VIN0", "VIN1", "HIN1", "VIN2"]

    def tables(self, inputs):
        self.place("frames")
        features = [f'{name}.HOUT0,"{{34: \'{n & 1}\', 35: \'{n >> 1 & 1}\', 36: \'{n >> 2}\'}}"'
                    for n, name in enumerate(inputs)]
        features += [f"A.BIT{n},{{{n}: '1'}}" for n in range(96) if not 34 <= n <= 36]
        self.write("rtl/bitStreamSpec.csv", "".join(
            f"X{x}Y{y}\r\n" + "\r\n".join(features) + "\r\n" for x in range(2) for y in range(2)))
        self.write("rtl/pips.txt", "# A comment\n" + "".join(
            f"X0Y0,{name},X0Y0,HOUT0,8,{name}.HOUT0\n" for name in inputs))

    def test_the_fasm_gives_the_bitstream(self):
        self.tables(self.H0)
        self.assertIn("all agree", self.make(1))
        tiles = {}
        for line in self.read("tests/tester/fabric-01.fasm").decode().split():
            tile, source, name = line.split(".")
            bits = 1 << int(name[3:]) if source == "A" else self.H0.index(source) << 34
            tiles[int(tile[1]), int(tile[3])] = tiles.get((int(tile[1]), int(tile[3])), 0) | bits
        self.assertEqual(self.read("tests/tester/fabric-01.bit"), struct.pack(
            ">4I", 0x00AAFF01, 1, 0, 0) + frames_of(tiles) + bytes(12) + struct.pack(">I", 1 << 20))

    def test_each_disagreement_is_reported(self):
        self.tables([*self.H0[:7], "VIN3"])
        found = self.load().stdout
        self.assertIn("bitStreamSpec.csv:9: the bits of X0Y0.VIN3.HOUT0 select v01[2]", found)
        self.assertRegex(found, r"pips\.txt:9: the pips lead from X0Y0\.VIN3 to X0Y0\.HOUT0")
        self.assertIn("the Verilog leads from v01[2] to X0Y0.HOUT0, and the pips do not", found)
        self.assertIn("6 disagreements", found)


class Commands(FabricTest):
    def setUp(self):
        super().setUp()
        self.place("frames")
        self.make(6)
        (self.folder / "xor.bit").write_bytes(XOR)
        self.write("vectors.csv", "pad_in[0],pad_in[1]\n0,0\n0,1\n1,0\n1,1\n0,0\n")

    def test_the_engines_agree(self):
        for style in ("frames", "chain"):
            self.place(style)
            self.make(3)
            self.fabfault(*RUN, "--cross-check", "60", "--sample", "400", "--out", "packed")
            self.assertEqual(self.summary("packed")["cross_check"], {"faults": 60, "mismatches": 0})
        self.make(1)
        for engine in ("packed", "verilator"):
            self.fabfault(*RUN, "--engine", engine, "--sample", "60", "--out", engine)
        self.assertEqual(self.read("packed/faults.csv"), self.read("verilator/faults.csv"))

    def test_shards_the_store_and_the_scheme_give_the_same(self):
        self.fabfault(*RUN, "--out", "whole", "--store", "history.db")
        for index in "12":
            self.fabfault(*RUN, "--shard", f"{index}/2", "--out", f"s{index}")
        self.fabfault("merge", "s1", "s2", "--out", "merged")
        self.assert_same_results("whole", "merged")
        self.fabfault("run", *DEVICE, "--max-tcs", "6", "--out", "direct")
        self.assertEqual(self.read("whole/faults.csv"), self.read("direct/faults.csv"))
        self.fabfault("diff", "whole", "merged")
        self.fabfault("dashboard", "--store", "history.db", "--out", "site")
        self.assertIn(b"explain --device chip.json", self.read("whole/report.html"))

    def test_a_campaign_warns_if_the_fabric_has_changed(self):
        self.assertNotIn("has changed", self.fabfault(*RUN).stderr)
        self.place("frames", ("EN ? entry : state", "EN ? !entry : state"))
        self.assertIn("has changed since", self.fabfault(*RUN).stderr)

    def test_explain_and_diagnose_name_the_net(self):
        told = self.fabfault("explain", *RUN[1:], "--fault", "sa1:X0Y0/HOUT1").stdout
        self.assertIn("in the Verilog, h00[1]", told)
        found = self.fabfault("diagnose", *RUN[1:], "--inject", "sa1:X0Y0/HOUT1").stdout
        self.assertIn("sa1:X0Y0/HOUT1", found.split("\n", 4)[-1])

    def test_a_design_runs_as_by_hand_and_as_in_icarus(self):
        self.fabfault(*GRADE, "--observe", "pad_out[2]", "--kinds", "flip", "--flip-at", "1",
                      "--out", "upsets")
        # The 8 enables come first.
        self.assertEqual([line[10] for line in self.read("upsets/responses.txt").decode().split()],
                         list("x0110"))
        failing = {row["fault"] for row in self.rows("upsets/faults.csv")
                   if row["status"] == "detected"}
        # The table is read only where its inputs 0, 2 and 3 are equal.
        self.assertEqual([n for n in range(16) if f"flip:X0Y0.F0:{n}@1" in failing], [0, 2, 13, 15])
        self.make(1, "--all-ports")
        bench = Bench(self.folder / "chip.json", self.folder / "tests", self.folder)
        dump = bench.dump(XOR, [], 50, self.folder / "design")
        self.fabfault(*GRADE[:-1], str(dump), "--out", "dumped")
        self.assertGreater(self.summary("dumped")["design_size"]["recorded_values"], 8 * 50)
        (self.folder / "xor.bit").write_bytes(XOR.replace(b"\x66\x66", b"\x99\x99"))
        self.fabfault(*GRADE[:-1], str(dump), status=1)

    def test_a_bitstream_of_another_fabric_is_refused(self):
        for data, cause in [(XOR[:-4], "cut short"), (XOR[:-12], "frame 2 of column 1 is missing"),
                            (b"0\n1\n", "lacks the word FAB0FAB1")]:
            (self.folder / "xor.bit").write_bytes(data)
            self.assertIn(cause, self.fabfault(*GRADE, status=2).stderr)


if __name__ == "__main__":
    unittest.main()
