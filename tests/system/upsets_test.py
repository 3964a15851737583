"""The gates and the intervals of upset campaigns on bitstreams."""
import random
import tempfile
import unittest
from pathlib import Path

import icestorm
from product import ProductTest

TRIPLICATED = """(* keep_hierarchy *)
module core(input clk, input [1:0] d, input [3:0] s, output reg [3:0] n = 0);
  always @(posedge clk) n <= {s[2:0], s[3]} + d;
endmodule
(* keep_hierarchy *)
module vote(input [3:0] a, b, c, output [3:0] v); assign v = a & b | a & c | b & c; endmodule
module top(input clk, input [1:0] d, output y, output err);
  wire [3:0] a, b, c, va, vb, vc, v;
  core u0(clk, d, va, a); core u1(clk, d, vb, b); core u2(clk, THIRD, vc, c);
  vote v0(a, b, c, va); vote v1(a, b, c, vb); vote v2(a, b, c, vc); vote vo(a, b, c, v);
  assign y = v[3]; assign err = a != b || a != c;
endmodule"""
SLOW = """module top(input clk, input [1:0] d, output y, output err);
  reg [11:0] c = 0; always @(posedge clk) c <= c + d; assign y = c[11]; assign err = c[0];
endmodule"""
DESIGNS = {"sound": TRIPLICATED.replace("THIRD", "d"), "broken": TRIPLICATED.replace("THIRD", "~d"),
           "slow": SLOW}
PINS = "set_io clk 21\nset_io d[0] 1\nset_io d[1] 2\nset_io y 3\nset_io err 4\n"


class Upsets(ProductTest):
    @classmethod
    def setUpClass(cls):
        scratch = tempfile.TemporaryDirectory()
        cls.addClassCleanup(scratch.cleanup)
        cls.made = Path(scratch.name)
        (cls.made / "pins.pcf").write_text(PINS)
        for name, source in DESIGNS.items():
            (cls.made / "top.v").write_text(source)
            icestorm.place([cls.made / "top.v"], cls.made / "pins.pcf", cls.made / f"{name}.asc")

    def setUp(self):
        super().setUp()
        draw = random.Random(1)
        self.write("v.csv", "d\n" + "".join(f"{draw.getrandbits(2):02b}\n" for _ in range(100)))

    def grade(self, name, *words, status=0):
        chosen = [] if "--faults" in words else ["--kinds", "flip"]
        return self.fabfault("grade", self.made / f"{name}.asc", "--pcf", self.made / "pins.pcf",
                             "--vectors", "v.csv", "--observe", "y", "--out", name, *chosen, *words,
                             status=status)

    def test_to_break_one_copy_is_worse_and_to_repair_it_is_better(self):
        self.grade("sound")
        self.grade("broken")
        result = self.fabfault("diff", "sound", "broken", "--out", "diff", status=1)
        self.assertEqual(self.failures("diff/diff.xml"), ["new failures"])
        files = ("diff/diff.md", "broken/summary.md", "broken/junit.xml")
        for text in (result.stdout, *(self.read(name).decode() for name in files)):
            self.assertNotRegex(text, "(?i)coverage|escaping|detected")
        self.fabfault("diff", "broken", "sound")
        # The voters mask every flip of a register, and err, which is left out, shows it.
        flips = [row for row in self.rows("sound/faults.csv") if row["class"] == "flip-flop"]
        self.assertEqual({(row["status"], row["uncertain"]) for row in flips},
                         {("undetected", "yes")})

    def test_on_one_bitstream_the_bits_are_compared_by_name(self):
        self.grade("sound", "--register-upsets", "0")
        (self.folder / "sound").rename(self.folder / "long")
        self.write("v.csv", "".join(self.read("v.csv").decode().splitlines(True)[:6]))
        self.grade("sound", "--register-upsets", "0")
        self.fabfault("diff", "sound", "long", "--out", "diff", status=1)
        rank = {"undetected": 0, "possibly_detected": 1, "detected": 2}
        pairs = zip(self.rows("sound/faults.csv"), self.rows("long/faults.csv"), strict=True)
        self.assertEqual([(row["fault"], row["change"]) for row in self.rows("diff/diff.csv")],
                         [(old["fault"], "newly_failing") for old, new in pairs
                          if rank[new["status"]] > rank[old["status"]]])

    def test_a_gate_never_passes_on_no_evidence(self):
        self.grade("broken")
        failing = [row["fault"] for row in self.rows("broken/faults.csv")
                   if row["class"] == "flip-flop" and row["status"] == "detected"][:50]
        self.write("list.txt", "\n".join(failing))
        result = self.grade("broken", "--faults", "list.txt", "--max-failing", "49", status=1)
        self.assertIn("50 upsets fail", result.stderr)
        self.grade("broken", "--faults", "list.txt", "--max-failing", "50")
        self.write("v.csv", "d\n" + "xx\n" * 60)
        self.assertIn("no evidence", self.grade("sound", "--max-failing", "9999", status=1).stderr)

    def test_it_says_what_the_vectors_did_not_exercise(self):
        # In 100 cycles the counter stays below 300.
        text = self.grade("slow").stdout
        idle = sum(row["reason"] == "not_activated" and row["class"].endswith("-bit")
                   for row in self.rows("slow/faults.csv"))
        self.assertGreater(idle, 0)
        self.assertIn(f"output y never changed; {idle} of the relevant bits were never exercised",
                      text)

    def test_each_population_has_its_own_interval(self):
        self.grade("broken", "--register-upsets", "1200")
        whole = self.summary("broken")["upsets"]["populations"]
        self.assertEqual((whole["flip_flops"]["size"], whole["flip_flops"]["interval"]),
                         (1200, None))
        for drawn in ("100", "1200"):
            text = self.grade("broken", "--sample", "60000", "--confidence", "99.9",
                              "--register-upsets", drawn).stdout
            summary = self.summary("broken")
            for name in ("bits", "flip_flops"):
                interval = summary["upsets"]["populations"][name]["interval"]
                share = 100 * whole[name]["failing"] / whole[name]["size"]
                self.assertTrue(interval["low"] <= share <= interval["high"], (name, drawn))
            self.assertEqual(summary["interval"],
                             summary["upsets"]["populations"]["bits"]["interval"])
            self.assertRegex(text, r"Interval .* bits fail.*\nInterval .* flip-flop upsets fail")

    def test_upsets_in_several_cycles_are_not_called_bits(self):
        result = self.grade("sound", "--flip-at", "2,5", "--max-failing", "0", status=1)
        self.assertNotRegex(result.stdout + result.stderr, r"\bbits\b")
        self.assertEqual(self.badge("sound/badge.svg")[0], "failing upsets")


if __name__ == "__main__":
    unittest.main()
