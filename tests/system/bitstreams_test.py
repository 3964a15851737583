"""Grading the bitstreams of an iCE40, against Icarus Verilog and IceStorm.

FABFAULT_FLIPS sets how many flips of each class are checked from outside."""
import os
import random
import re
import subprocess
import unittest
from collections import Counter

import icestorm
from product import PROGRAM, SOURCE, ProductTest

EXAMPLE = SOURCE / "examples/ice40"
DESIGNS = SOURCE / "tests/system/ice40"
PINS = EXAMPLE / "pins.pcf"
FLIPS = ["--kinds", "flip"]


class BitstreamTest(ProductTest):
    def place(self, name, cycles=100):
        self.vectors = icestorm.random_vectors(cycles)
        self.write("vectors.csv", icestorm.vector_file(self.vectors))
        icestorm.place([DESIGNS / f"{name}.v"], PINS, self.folder / "design.asc")

    def grade(self, *words, design="design.asc", pins=PINS, status=0):
        return self.fabfault("grade", design, "--pcf", pins, "--vectors", "vectors.csv", *words,
                             status=status)

    def assert_runs_as(self, sources, pins=PINS):
        self.grade("--sample", "1", "--out", "out", pins=pins)
        found = self.read("out/responses.txt").decode().split()
        expected = icestorm.simulate(self.folder, sources, self.vectors)
        self.assertEqual(len(found), len(self.vectors))
        # Only the registers of I/O cells and block RAMs start as X.
        self.assertNotIn("x", "".join(expected[4:] + found[4:]))
        for cycle, (row, wanted) in enumerate(zip(found, expected), 1):
            self.assertRegex(row, wanted.replace("x", "."), f"cycle {cycle}")
        self.assertGreater(len(set(found)), 30)


class GoodRuns(BitstreamTest):
    def test_each_design_runs_as_its_source_does(self):
        for source in sorted(DESIGNS.glob("*.v")):
            with self.subTest(source.stem):
                self.place(source.stem, 1100)
                self.assert_runs_as([source])

    def test_the_other_parts(self):
        self.place("carry", 300)
        ports = [line.split()[1] for line in PINS.read_text().splitlines()[1:]]
        for part, die, package, name in [("lp384", "384", "qn32", "edges"),
                                         ("up5k", "5k", "sg48", "memories"),
                                         ("hx8k", "8k", "ct256", "memories")]:
            with self.subTest(part):
                self.write("own.pcf", "".join(f"set_io {port} {pin}\n" for port, pin in
                                              zip(ports, icestorm.pins_of(die, package))))
                icestorm.place([DESIGNS / f"{name}.v"], self.folder / "own.pcf",
                               self.folder / "design.asc", part, package)
                self.assert_runs_as([DESIGNS / f"{name}.v"], "own.pcf")
                self.assertEqual(self.summary("out")["device"], part)


class Upsets(BitstreamTest):
    def outside_verdict(self, row, good, sound):
        x, y, *bit = re.fullmatch(r"flip:X(\d+)Y(\d+)\.B(\d+):(\d+)@1", row["fault"]).groups()
        self.write("flipped.asc", icestorm.flipped(self.read("design.asc").decode(), x, y,
                                                   *map(int, bit)))
        text = icestorm.netlist(self.folder / "flipped.asc", PINS)
        if "/GLB_NETWK" in row["resource"] and text.splitlines()[1:] == sound.splitlines()[1:]:
            raise icestorm.Inexpressible("a column buffer, which it ignores")
        if row["reason"] == "loop":
            raise icestorm.Inexpressible("a loop, which Verilog may latch or never settle")
        self.write("chip.v", icestorm.with_tied_wires(text))
        return icestorm.verdict(good, icestorm.simulate(self.folder, [self.folder / "chip.v"],
                                                        self.vectors, "chip", 20))

    def test_a_flip_does_what_it_does_in_icestorms_netlist(self):
        self.place("carry")
        self.grade(*FLIPS, "--out", "out")
        good = self.read("out/responses.txt").decode().split()
        sound = icestorm.netlist(self.folder / "design.asc", PINS)
        relevant = [row for row in self.rows("out/faults.csv")
                    if row["net"] and "PADIN" not in row["fault"]]
        counts = Counter()
        for name in ("lut-bit", "routing-bit"):
            rows = [row for row in relevant if row["class"] == name]
            for row in random.Random(1).sample(rows, int(os.environ.get("FABFAULT_FLIPS", 5))):
                try:
                    expected = self.outside_verdict(row, good, sound)
                except icestorm.Inexpressible as cause:
                    counts[f"{name}, not expressible: {cause}"] += 1
                    continue
                with self.subTest(row["fault"]):
                    self.assertEqual((row["status"], row["cycle"]), expected)
                counts[f"{name}, {expected[0]}"] += 1
        print(*(f"{count} {what}" for what, count in sorted(counts.items())), sep="\n")
        self.assertGreater(min(counts["lut-bit, detected"], counts["routing-bit, detected"]), 0)

    def test_the_engines_agree_at_any_cycle(self):
        for name in ("edges", "widths", "pads"):
            with self.subTest(name):
                self.place(name, 60)
                self.grade(*FLIPS, "--flip-at", "1,23", "--register-upsets", "40", "--out", "all")
                rows = [row for row in self.rows("all/faults.csv") if row["reason"] != "unused"]
                by_class = {}
                for row in random.Random(1).sample(rows, len(rows)):
                    by_class.setdefault((row["class"], row["status"]), []).append(row["fault"])
                self.write("some.txt", "\n".join(fault for group in by_class.values()
                                                 for fault in group[:8]))
                engines = ["packed", "systemc", *(["verilator"] if name == "edges" else [])]
                for engine in engines:
                    self.grade("--faults", "some.txt", "--engine", engine, "--out", engine)
                    self.assertEqual(self.rows(f"{engine}/faults.csv"),
                                     self.rows("packed/faults.csv"))
                late = [int(row["cycle"]) for row in rows
                        if row["fault"].endswith("@23") and row["cycle"]]
                self.assertEqual(min(late), 23)
        # Two in each input, 2 + 1 + 0 + 1 in four outputs, and ten in the fabric.
        self.assertEqual(self.summary("all")["design_size"]["registers"], 16 + 8 + 10)
        compiled = self.summary("verilator")["verilator"]
        self.assertLess(compiled["referred"], compiled["runs"] * 2 / 3)

    def test_the_summary_the_gate_shards_and_a_binary_file(self):
        self.place("carry")
        self.assertIn("Failing bits", self.grade(*FLIPS, "--out", "whole").stdout)
        upsets = self.summary("whole")["upsets"]
        rows = self.rows("whole/faults.csv")
        bits = Counter(row["status"] for row in rows if row["class"] != "flip-flop")
        # The tiles of an HX1K, and a bit for the source of each global net.
        self.assertEqual(upsets["bits"], 175_872 + 8)
        self.assertEqual((upsets["failing"], upsets["possibly_failing"]),
                         (bits["detected"], bits["possibly_detected"]))
        self.assertEqual(upsets["registers"]["upsets"], 1000)
        self.assertIn("sum[7]", {row["net"] for row in rows if row["class"] == "flip-flop"})
        # A second driver from a RAM without power gives X.
        self.assertIn("possibly_detected", {row["status"] for row in rows if re.match(
            r"flip:X(3|10)Y\d+\.B\d+:(3[6-9]|4[01])@", row["fault"])})
        at_risk = upsets["failing"] + upsets["possibly_failing"]
        self.assertLess(at_risk, upsets["relevant"])

        for shard in ("1", "2"):
            self.grade(*FLIPS, "--shard", f"{shard}/2", "--out", shard)
        self.fabfault("merge", "1", "2", "--out", "merged", "--max-failing", str(at_risk))
        self.assert_same_results("whole", "merged")
        icestorm.tool("icepack", self.folder / "design.asc", self.folder / "design.bin")
        result = self.grade(*FLIPS, "--max-failing", str(at_risk - 1), "--out", "binary",
                            design="design.bin", status=1)
        self.assertIn(f"{at_risk} bits fail or possibly fail", result.stderr)
        self.assertEqual(self.summary("binary")["upsets"], upsets)
        for kind in ("lut-bit", "flip-flop"):
            row = next(row for row in rows if row["class"] == kind and row["cycle"])
            story = self.fabfault("explain", "design.asc", "--pcf", PINS, "--vectors",
                                  "vectors.csv", "--fault", row["fault"]).stdout
            self.assertIn(f"detected in cycle {row['cycle']}", story)

    def test_triplication_leaves_fewer_bits_that_break_the_example(self):
        subprocess.run([EXAMPLE / "run", self.folder], check=True, capture_output=True,
                       env={**os.environ, "FABFAULT": PROGRAM})
        plain, voted = (self.summary(name)["upsets"] for name in ("plain", "triplicated"))
        self.assertGreater(voted["relevant"], 2 * plain["relevant"])
        self.assertLess(voted["failing"], plain["failing"])
        self.assertGreater(plain["registers"]["failing"], 900)
        self.assertEqual(voted["registers"]["failing"], 0)


class Defects(BitstreamTest):
    def test_the_reference_confirms_a_sample(self):
        self.place("widths", 60)
        self.grade("--sample", "30000", "--cross-check", "120", "--out", "out")
        summary = self.summary("out")
        self.assertIsNone(summary["upsets"])
        self.assertEqual(summary["cross_check"], {"faults": 120, "mismatches": 0})
        self.assertGreater(summary["faults"]["detected"], 0)


class Refusals(BitstreamTest):
    def test_what_does_not_fit_is_named(self):
        self.place("carry")
        self.write("short.pcf", PINS.read_text().replace("set_io en 45\n", ""))
        self.assertIn("short.pcf: gives no name to pin 45",
                      self.grade(pins="short.pcf", status=2).stderr)
        for words, cause in [(["--package", "vq100"], "In line 3, the package vq100"),
                             (["--kinds", "flip,sa0", "--sample", "1"], "grade them apart"),
                             (["--max-failing", "1"], "needs a campaign of flips alone"),
                             ([*FLIPS, "--min-coverage", "1"], "their gate is --max-failing"),
                             ([*FLIPS, "--flip-at", "101"], "the vectors have 1 to 100"),
                             ([*FLIPS, "--scrub-after", "51"], "it takes 102 cycles or more"),
                             (["--scrub-after", "1"], "needs a campaign of flips"),
                             (["--clock", "en"], "no column for input 'clk'")]:
            with self.subTest(cause):
                self.assertIn(cause, self.grade(*words, status=2).stderr)


if __name__ == "__main__":
    unittest.main()
