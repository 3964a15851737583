"""Alarms, outputs that are left out, and outputs that show nothing, on designs worked by hand."""
import unittest

from product import SMALL_DEVICE, SOURCE, ProductTest

COUNTER = SOURCE / "examples/designs"
MASK = "module top(input d, p, output y, err); assign y = d; assign err = {}(d ^ p); endmodule"
# The alarm comes 8 cycles after the wrong output.
LATE = """module d(input clk, a, output y, alarm);
  reg r = 0, s = 0; reg [7:0] p = 0;
  always @(posedge clk) begin r <= a; s <= a; p <= {p[6:0], r ^ s}; end
  assign y = r, alarm = p[7];
endmodule"""
# A bench answers addr from a ROM.
READER = """module dut(input clk, rst, input [7:0] data,
  output reg [1:0] addr, output reg [7:0] sum);
  always @(posedge clk) if (rst) {addr, sum} <= 0;
    else begin addr <= addr + 1; sum <= sum + data; end
endmodule"""


class DesignTest(ProductTest):
    def grade(self, source, vectors, *words, status=0):
        self.write("d.v", source)
        self.write("v.txt", vectors.replace(" ", "\n"))
        return self.fabfault("grade", "d.v", "--vectors", "v.txt", "--out", "out", *words,
                             status=status)


class Alarms(DesignTest):
    def diagnosed(self):
        return [row["fault"] for row in self.rows("out/faults.csv")
                if row["status"] == "detected" and row["alarm_cycle"]]

    def test_to_silence_an_alarm_earns_nothing(self):
        for engine in ("packed", "systemc", "verilator"):
            result = self.grade(MASK.format(""), "00 10", "--alarm", "err", "--engine", engine)
            self.assertEqual(self.diagnosed(), ["sa1:d"])
        self.assertIn("err: active high, assumed", result.stdout)
        story = self.fabfault("explain", "d.v", "--vectors", "v.txt", "--alarm", "err", "--fault",
                              "sa0:d").stdout
        self.assertNotIn("alarm", story)

    def test_a_constant_good_run_gives_the_resting_level(self):
        for sign, level in (("", "high"), ("~", "low")):
            self.grade(MASK.format(sign), "00 11", "--alarm", "err")
            self.assertEqual(self.diagnosed(), ["sa0:d", "sa1:d"])
            self.assertEqual(self.summary("out")["alarms"]["levels"],
                             [{"output": "err", "active": level, "source": "constant"}])

    def test_the_user_states_the_level(self):
        self.grade(MASK.format("~"), "00 10", "--alarm", "err=LOW")
        self.assertEqual(self.diagnosed(), ["sa1:d"])
        self.grade(MASK.format(""), "00 11", "--alarm", "err=low")
        self.assertEqual(self.diagnosed(), [])
        for words, cause in ((["--alarm", "err=1"], "NAME=high"),
                             (["--alarm-within", "1"], "--alarm"),
                             (["--alarm", "err=low,err=high"], "both levels"),
                             (["--min-diagnostic-coverage", "1"], "needs a design with --alarm")):
            self.assertIn(cause, self.grade(MASK.format(""), "00", *words, status=2).stderr)

    def test_a_late_alarm_earns_nothing(self):
        # Of the 20 flips of r, the alarms of the first 12 come before the vectors end.
        for within, coverage in (("4", 0), ("7", 0), ("8", 60)):
            self.grade(LATE, "0 1 " * 10, "--kinds", "flip", "--alarm", "alarm", "--alarm-within",
                       within, "--min-diagnostic-coverage", "60", status=int(coverage < 60))
            self.assertEqual(self.summary("out")["diagnostic_coverage"], coverage)

    def test_a_sample_is_gated_by_the_low_end_of_its_interval(self):
        words = ["grade", COUNTER / "counter.v", "--vectors", COUNTER / "counter.csv", "--alarm",
                 "error", "--kinds", "flip", "--min-diagnostic-coverage", "99", "--out", "out"]
        self.fabfault(*words)
        self.fabfault(*words, "--sample", "60")
        self.fabfault(*words, "--sample", "20", status=1)
        summary = self.summary("out")
        self.assertEqual(summary["diagnostic_coverage"], 100)
        # Clopper and Pearson's low end for n of n is the nth root of half the risk.
        self.assertAlmostEqual(summary["diagnostic_interval"]["low"],
                               100 * 0.025 ** (1 / summary["alarms"]["diagnosed"]), places=5)

    def test_a_dead_checker_is_a_regression(self):
        source = (COUNTER / "counter.v").read_text()
        self.write("dead.v", source.replace("^count ^ parity", "1'b0 & ^{parity, count}"))
        for out, design in (("sound", COUNTER / "counter.v"), ("dead", "dead.v")):
            self.fabfault("grade", design, "--vectors", COUNTER / "counter.csv", "--alarm", "error",
                          "--kinds", "flip", "--out", out)
        self.assertRegex(self.fabfault("diff", "sound", "dead", status=1).stdout,
                         r"Old diagnostic coverage  100.00%.*\nNew diagnostic coverage  0.00%")
        self.fabfault("diff", "dead", "sound")

    def test_so_is_an_inverted_one(self):
        for out, sign in (("old", ""), ("new", "~")):
            self.grade(MASK.format(sign), "00 11", "--alarm", "err")
            (self.folder / "out").rename(self.folder / out)
        self.assertIn("active low", self.fabfault("diff", "old", "new", status=1).stderr)

    def test_a_list_without_a_dangerous_fault_passes_no_gate(self):
        self.write("list.txt", "sa1:p")
        self.grade(MASK.format(""), "00 11", "--alarm", "err", "--faults", "list.txt",
                   "--min-diagnostic-coverage", "0", status=1)


class LeftOutOutputs(DesignTest):
    def test_a_fault_that_changes_one_is_uncertain(self):
        self.write("list.txt", "sa0:addr%5B0%5D\nsa1:sum%5B7%5D\nsa0:sum%5B7%5D\nsa1:rst\n"
                   "sa1:data%5B7%5D")
        vectors = "100000001 000000001 000000010 000000100 000001000 000000001"
        for engine in ("packed", "systemc"):
            result = self.grade(READER, vectors, "--observe", "sum", "--faults", "list.txt",
                                "--engine", engine)
            rows = self.rows("out/faults.csv")
            self.assertEqual([(row["status"], row["uncertain"]) for row in rows],
                             [("undetected", "yes"), ("detected", ""), ("undetected", ""),
                              ("detected", ""), ("detected", "")])
        self.assertEqual(self.summary("out")["uncertain"]["undetected"], 1)
        self.assertIn("Uncertain       1 fault ", result.stdout)
        story = self.fabfault("explain", "d.v", "--vectors", "v.txt", "--observe", "sum", "--fault",
                              "sa0:addr%5B0%5D")
        self.assertIn("Uncertain", story.stdout)
        self.grade(READER, vectors, "--faults", "list.txt")
        self.assertIsNone(self.summary("out")["uncertain"])

    def test_so_is_one_that_is_only_detected_afterwards(self):
        self.write("list.txt", "sa1:a")
        self.grade("module d(input clk, a, output ask, output reg y = 0);\n"
                   "assign ask = ~a; always @(posedge clk) y <= a; endmodule", "0 0",
                   "--observe", "y", "--faults", "list.txt")
        [row] = self.rows("out/faults.csv")
        self.assertEqual((row["cycle"], row["uncertain"]), ("2", "yes"))


class Evidence(DesignTest):
    SOURCE = """module d(input clk, a, b, output reg x, y, z);
        always @(posedge clk) begin x <= a; y <= b; z <= 1; end endmodule"""

    def test_every_campaign_names_the_outputs_that_showed_nothing(self):
        result = self.grade(self.SOURCE, "0x 1x 0x")
        self.assertIn("output y was never known; output z never changed", result.stdout)
        self.assertIn(b"output y was never known", self.read("out/summary.md"))
        self.assertEqual(self.summary("out")["outputs"],
                         {"observed": 3, "left_out": 0, "never_known": ["y"], "rarely_known": [],
                          "never_changed": ["z"]})
        words = self.hostile_tests()
        self.write("tcs/tests.json", self.read("tcs/tests.json").decode()
                   .replace('"01", "10"', '"00", "11"'))
        self.assertRegex(self.fabfault(*words).stdout, "output y of TC .* never changed")
        self.assertNotIn("Not exercised", self.fabfault(*SMALL_DEVICE, "--sample", "1").stdout)

    def test_probes_that_a_chip_lacks_are_counted(self):
        for scheme, has_taps in (("global", True), ("iob", False)):
            self.fabfault(*SMALL_DEVICE, "--scheme", scheme, "--sample", "1", "--out", "out")
            self.assertEqual(self.summary("out")["inner_taps"] > 0, has_taps)
            self.assertEqual(b"Inner taps" in self.read("out/summary.md"), has_taps)

    def test_outputs_that_are_nearly_always_unknown_pass_no_gate_on_upsets(self):
        blind = "00 " + "xx " * 30
        result = self.grade(self.SOURCE, blind, "--kinds", "flip", "--max-failing=1000", status=1)
        self.assertIn("no evidence", result.stderr)
        self.assertEqual(self.badge("out/badge.svg"), ("failing upsets", "no evidence", "red"))
        self.fabfault("diff", "out", "out", "--out", "diff", status=1)
        self.assertEqual(self.failures("diff/diff.xml"), ["evidence"])
        self.grade(self.SOURCE, blind, "--kinds", "flip", "--max-failing", "1000", "--observe", "z")

    def test_nor_does_a_design_that_is_held_in_reset(self):
        source = (COUNTER / "counter.v").read_text()
        result = self.grade(source, "001 010 011", "--kinds", "flip", "--max-failing=0", status=1)
        self.assertIn("held in reset", result.stderr)
        self.assertIn(b"upsets: 0** (no evidence)", self.read("out/summary.md"))

    def test_but_a_detection_is_evidence_of_coverage(self):
        self.grade(self.SOURCE, "00 " + "xx " * 30, "--min-coverage", "10")
        self.grade(self.SOURCE, "xx xx", "--observe", "x", "--min-coverage", "0", status=1)

    def test_a_least_coverage_of_flips_grades_the_vectors(self):
        self.grade(self.SOURCE, "00 11 00", "--kinds", "flip", "--min-coverage", "60")
        self.assertEqual(self.summary("out")["purpose"], "test_coverage")


if __name__ == "__main__":
    unittest.main()
