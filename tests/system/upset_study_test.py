"""The modules, mechanisms, alarms and accumulations of a study of upsets in a bitstream."""
import re
import unittest
from collections import Counter

import icestorm
from browser import PageTest
from product import SOURCE

PINS = dict(zip(["clk", "a", "b", "y", "z"], icestorm.pins_of("384", "qn32")))
NETLIST = ["--netlist", "top.routed.json"]
# Yosys names each flip-flop after a port of `sink`, which is not where its process stands.
STAGES = """module toggler(input clk, a, output reg a_long_name_for_the_state = 0);
  always @(posedge clk) a_long_name_for_the_state <= a_long_name_for_the_state ^ a;
endmodule
module sink(input clk, i, b, output reg o = 0);
  reg inner = 0;
  always @(posedge clk) {o, inner} <= {inner, i & b};
endmodule
module top(input clk, a, b, output y);
  toggler front(clk, a, w);
  sink s(clk, w, b, y);
endmodule"""
COPY = """(* keep_hierarchy *)
module copy(input clk, a, b, output reg q = 0); always @(posedge clk) q <= a ^ b; endmodule
"""
TRIPLE = COPY + """module top(input clk, a, b, output y); wire [2:0] q;
  copy c0(clk, a, b, q[0]), c1(clk, a, b, q[1]), c2(clk, a, b, q[2]);
  assign y = q[0] & q[1] | q[0] & q[2] | q[1] & q[2]; endmodule"""
DOUBLE = COPY + """module top(input clk, a, b, output y, z); wire other;
  copy main(clk, a, b, y), spare(clk, a, b, other); assign z = y == other; endmodule"""


class Study(PageTest):
    def place(self, source):
        self.write("top.v", source)
        self.write("pins.pcf", "".join(f"set_io {name} {pin}\n" for name, pin in PINS.items()))
        self.write("vectors.csv", "a,b\n" + "0,0\n0,1\n1,0\n1,1\n1,1\n0,1\n" * 5)
        icestorm.place([self.folder / "top.v"], self.folder / "pins.pcf", self.folder / "top.asc",
                       "lp384", "qn32")

    def grade(self, *words, out="out", status=0):
        result = self.fabfault("grade", "top.asc", "--pcf", "pins.pcf", "--vectors", "vectors.csv",
                               "--kinds", "flip", "--out", out, *words, status=status)
        return self.rows(f"{out}/faults.csv") if status == 0 else result.stderr

    def table_bits(self, rows, module):
        return [row["fault"].removesuffix("@1") for row in rows if row["class"] == "lut-bit"
                and row["module"] == module]

    def test_a_flip_flop_is_in_the_module_whose_process_makes_it(self):
        self.place(STAGES)
        rows = self.grade(*NETLIST, "--store", "db")
        state = {(row["resource"], row["module"], row["line"]) for row in rows
                 if row["mechanism"] == "state"}
        self.assertEqual(sorted(place[1:] for place in state),
                         [("top.front", "2"), ("top.s", "6"), ("top.s", "6")])
        failing = Counter(row["module"] for row in rows if row["status"] == "detected")
        self.assertEqual({name: counts["detected"] for name, counts
                          in self.summary("out")["by_module"].items()}, failing)
        self.fabfault("dashboard", "--store", "db", "--out", "site")
        self.assertIn("top.json: has no placed cells",
                      self.grade("--netlist", "top.json", status=2))
        (self.folder / "old.json").write_bytes(self.read("top.routed.json"))
        self.place(DOUBLE)
        self.assertIn("old.json: is not the netlist of this bitstream",
                      self.grade("--netlist", "old.json", status=2))

    def test_mechanisms_are_what_icestorm_decodes(self):
        self.place(STAGES)
        rows = [row for row in self.grade() if row["status"] != "undetected"]
        self.assertNotIn("", {row["mechanism"] for row in rows})
        text = self.read("top.asc").decode()

        def switches(asc):
            self.write("probe.asc", asc)
            lines = icestorm.tool("icebox_explain", self.folder / "probe.asc").splitlines()
            return Counter(line for line in lines if re.match("buffer|routing", line))
        good = switches(text)
        for mechanism, lost, gained in [("misroute", 1, 1), ("short", 0, 1), ("open", 1, None)]:
            chosen = [row for row in rows if row["mechanism"] == mechanism
                      and "IN_2" not in row["resource"] and ":" in row["fault"][5:]][:3]
            self.assertTrue(chosen, mechanism)
            for row in chosen:
                place = map(int, re.findall(r"\d+", row["fault"])[:4])
                now = switches(icestorm.flipped(text, *place))
                self.assertEqual((good - now).total(), lost, row)
                self.assertIn((now - good).total(), [gained] if gained else [0, 1], row)

    def test_an_alarm_of_a_bitstream(self):
        self.place(DOUBLE)
        rows = self.grade("--alarm", "z", "--cross-check", "100", "--store", "db", *NETLIST)
        summary = self.summary("out")
        self.assertEqual(summary["cross_check"]["mismatches"], 0)
        self.assertEqual(summary["alarms"]["levels"][0]["active"], "low")
        # A wrong entry makes one copy differ from the other, which only for one is a failure.
        for module, status in [("top.main", "detected"), ("top.spare", "undetected")]:
            raised = [row for row in rows if row["class"] == "lut-bit" and row["module"] == module
                      and row["alarm_cycle"]]
            self.assertEqual(sorted((row["status"], row["alarm_cycle"]) for row in raised),
                             [(status, cycle) for cycle in "2345"])
        self.assertIn("below", self.grade("--alarm", "z", "--min-diagnostic-coverage", "100",
                                          status=1))
        self.open("out/report.html")
        self.assertIn("open", self.texts("#mechanisms button"))

    def test_two_upsets_defeat_three_copies_unless_the_first_is_repaired(self):
        self.place(TRIPLE)
        rows = self.grade(*NETLIST)
        first, second = (self.table_bits(rows, module) for module in ("top.c0", "top.c1"))
        self.assertEqual((len(first), len(second)), (16, 16))
        self.write("pairs.txt", "\n".join(f"{a}@3+{b}@7" for a in first for b in second))
        # The two must be for the same values of a and b, which cycles 7 to 10 go through.
        pairs = self.grade("--faults", "pairs.txt", "--cross-check", "16")
        self.assertEqual(sorted(int(row["cycle"]) for row in pairs if row["cycle"]), [8, 9, 10, 11])
        for delay, failing in [(4, 0), (6, 2)]:
            pairs = self.grade("--faults", "pairs.txt", "--scrub-after", str(delay),
                               "--cross-check", "16")
            self.assertEqual(sum(row["status"] == "detected" for row in pairs), failing)

    def place_example(self):
        self.write("vectors.csv", icestorm.vector_file(icestorm.random_vectors(60)))
        self.write("pins.pcf", (SOURCE / "examples/ice40/pins.pcf").read_text())
        icestorm.place([SOURCE / "examples/ice40" / name for name in ("step.v", "triplicated.v")],
                       self.folder / "pins.pcf", self.folder / "top.asc")

    def test_accumulations_agree_with_the_reference_and_add_up_over_shards(self):
        self.place_example()
        words = ["--accumulate", "40", "--sample", "2000"]
        for more in (["--scrub-after", "9"], []):
            rows = self.grade(*words, *more, "--cross-check", "100")
            self.assertEqual(self.summary("out")["cross_check"], {"faults": 100, "mismatches": 0})
        steps = self.summary("out")["upsets"]["accumulation"]
        sizes = Counter(row["fault"].count("+") + 1 for row in rows if row["status"] == "detected")
        self.assertEqual([(step["upsets"], step["drawn"], step["failing"]) for step in steps],
                         [(size, 50, sizes[size]) for size in range(1, 41)])
        self.assertGreater(sizes.total(), 10)
        for n in (1, 2):
            self.grade(*words, "--shard", f"{n}/2", out=f"part{n}")
        self.fabfault("merge", "part1", "part2", "--out", "both")
        self.assertEqual(self.summary("both")["upsets"]["accumulation"], steps)

    def test_the_report_ranks_what_fails_and_finds_the_copies(self):
        self.place_example()
        rows = self.grade("--register-upsets", "0", *NETLIST)
        bad = [row for row in rows if row["status"] != "undetected"]
        self.open("out/report.html")
        net, count = Counter(row["net"] for row in bad if row["net"]).most_common(1)[0]
        cells = self.texts("#nets td")
        self.assertEqual(int(cells[1]) + int(cells[2]), count)
        self.assertIn(net, cells)
        self.assertIn("outside the copies, in top", self.texts("#single-points button"))
        copies = {"top.first", "top.second", "top.third"}
        joining = [row for row in rows if len(copies & {
            ".".join(row[key].split(".")[:2]) for key in ("module", "other_module")}) == 2]
        self.assertGreater(len(joining), 0)
        self.assertEqual(sum(int(cell.replace(",", "")) for cell in self.texts("#joins td")[1::4]),
                         len(joining))
        self.find("#mechanisms button").click()
        most = Counter(row["mechanism"] for row in bad).most_common(1)[0][1]
        self.assertTrue(self.find("#listed").text.startswith(f"{most:,} upsets in "))
        self.assert_fits_a_phone_and_follows_the_theme()


if __name__ == "__main__":
    unittest.main()
