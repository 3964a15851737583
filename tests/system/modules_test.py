"""Faults by the names that a designer knows: instances, files, lines and any name of a net."""
import unittest

from browser import PageTest
from product import ProductTest

LEAF = """module leaf(input a, b, output y);
  assign y = a & b;
endmodule
"""
TOP = """module pair(input clk, a, b, output reg q);
  wire n;
  leaf gate(a, b, n);
  always @(posedge clk) q <= n;
endmodule
module top(input clk, input [1:0] i, output p, z);
  pair left(clk, i[1], i[0], p);
  leaf lone(i[1], i[0], z);
endmodule
"""
DESIGN = ["top.v", "leaf.v", "--vectors", "v.txt", "--init", "0"]
# The stem of each gate, and the two branches that it reads.
TOTALS = {"top": 4, "top.left": 2, "top.left.gate": 6, "top.lone": 6}


class HierarchyTest(ProductTest):
    def setUp(self):
        super().setUp()
        self.write("top.v", TOP)
        self.write("leaf.v", LEAF)
        self.write("v.txt", "11\n01\n00\n")

    def grade(self, *words, out="out", status=0):
        return self.fabfault("grade", *DESIGN, "--out", out, *words, status=status)

    def totals(self, results="out"):
        modules = self.summary(results)["by_module"]
        return {path: counts["total"] for path, counts in modules.items()}


class Places(HierarchyTest):
    def test_every_fault_has_its_instance_file_and_line(self):
        for words in ([], ["--observe", "z"], ["--alarm", "z"]):
            self.grade(*words)
            rows = {row["fault"]: list(row.items())[-3:] for row in self.rows("out/faults.csv")}
            for fault, place in (("sa0:i%5B0%5D", ("top", "top.v", "6")),
                                 ("sa0:i%5B0%5D~z", ("top.lone", "leaf.v", "2")),
                                 ("sa1:left.n", ("top.left.gate", "leaf.v", "2")),
                                 ("sa1:p", ("top.left", "top.v", "4"))):
                self.assertEqual(rows[fault], list(zip(("module", "file", "line"), place)))
        self.assertEqual(self.totals(), TOTALS)
        self.assertIn("top.lone, leaf.v:2",
                      self.fabfault("explain", *DESIGN, "--fault", "sa0:z").stdout)

    def test_counts_by_module_are_those_of_the_rows_after_a_merge(self):
        self.grade("--exclude", "lone")
        for shard in "123":
            self.grade("--exclude", "lone", "--shard", shard + "/3", out=shard)
        self.fabfault("merge", *"123", "--out", "merged")
        self.assert_same_results("out", "merged")
        rows = self.rows("merged/faults.csv")
        for path, counts in self.summary("merged")["by_module"].items():
            statuses = [row["status"] for row in rows if row["module"] == path]
            self.assertEqual(counts, {key: statuses.count(key) for key in counts} |
                             {"total": len(statuses)})

    def test_a_shift_of_lines_is_no_change(self):
        self.grade("--store", "s.db", out="old")
        self.write("leaf.v", "\n\n" + LEAF)
        self.grade("--store", "s.db")
        self.fabfault("diff", "old", "out", "--out", "diff")
        self.assertEqual(self.rows("diff/diff.csv"), [])
        self.fabfault("dashboard", "--store", "s.db", "--out", "site")
        [report] = (self.folder / "site").glob("top*.html")
        self.assertEqual(report.read_bytes(), self.read("out/report.html"))


class Names(HierarchyTest):
    def test_any_name_of_a_net_is_accepted(self):
        for name, own in (("sa0:left.gate.y", "sa0:left.n"), ("sa0:i[1]", "sa0:i%5B1%5D"),
                          ("sa1:lone.b~lone.y", "sa1:i%5B0%5D~z"), ("lone.y /1", "sa1:z"),
                          ("flip:left.q@2", "flip:p.Q@2")):
            self.assertIn(f" {own}\n", self.fabfault("explain", *DESIGN, "--fault", name).stdout)
        self.assertIn("is the clock", self.fabfault("explain", *DESIGN, "--fault", "sa0:left.clk",
                                                    status=2).stderr)

    def test_a_name_may_hold_separators_without_escapes(self):
        self.write("d.bench", "INPUT(a@1) INPUT(b%41) OUTPUT(y~z) y~z = AND(a@1, b%41)")
        for name, own in (("a@1", "a%401"), ("b%41", "b%2541"), ("y~z", "y%7Ez")):
            self.assertIn(f" sa0:{own}\n", self.fabfault(
                "explain", "d.bench", "--vectors", "v.txt", "--fault", "sa0:" + name).stdout)

    def test_a_wire_that_nothing_reads_is_refused_with_the_cause(self):
        self.write("top.v", TOP.replace("wire n;", "wire n; wire [1:0] idle = {a, b} + 1;"))
        self.assertIn("no output depends on it", self.fabfault(
            "explain", *DESIGN, "--fault", "sa0:left.idle[1]", status=2).stderr)


class Selection(HierarchyTest):
    def test_patterns_choose_instances_with_all_that_is_in_them(self):
        for words, kept in ((["--only", "left"], ["top.left", "top.left.gate"]),
                            (["--only", "top.left", "--exclude", "*.gate"], ["top.left"]),
                            (["--only", "l?ne,left.gate"], ["top.left.gate", "top.lone"]),
                            (["--only", "lef*"], ["top.left", "top.left.gate"]),
                            (["--only", "top.lone.*"], ["top.lone"]),
                            (["--exclude", "left.*,lon*"], ["top"]),
                            (["--only", "top"], TOTALS),
                            (["--exclude", "left", "--exclude", "lone"], ["top"])):
            result = self.grade(*words)
            self.assertEqual(self.totals(), {path: TOTALS[path] for path in kept})
            excluded = sum(TOTALS.values()) - sum(self.totals().values())
            self.assertEqual(self.summary("out")["excluded"], excluded)
            self.assertRegex(result.stdout, f"Excluded +{excluded} faults")
            self.assertIn(b"Excluded", self.read("out/summary.md"))

    def test_patterns_choose_nets_and_buses_with_their_branches(self):
        for pattern, total in (("i[0]", 6), ("i%5B0%5D", 6), ("top.i", 12), ("left.gate.y", 2)):
            self.grade("--only", pattern)
            self.assertEqual(self.summary("out")["faults"]["total"], total)

    def test_a_sample_is_drawn_from_what_is_left(self):
        self.grade("--only", "lone", "--sample", "3")
        self.assertEqual((self.summary("out")["population"], self.totals()), ("6", {"top.lone": 3}))

    def test_a_pattern_that_matches_nothing_or_leaves_nothing_is_refused(self):
        self.assertIn("did you mean 'top.lone'", self.grade("--only", "top.lome", status=2).stderr)
        self.assertIn("leave no faults", self.grade("--exclude", "*", status=2).stderr)

    def test_a_narrower_selection_does_not_pass_diff(self):
        self.write("top.v", TOP.replace("leaf lone(", "pair lone(clk, "))
        self.grade("--kinds", "flip", out="old")
        self.grade("--kinds", "flip", "--exclude", "lone")
        self.assertIn("left the universe", self.fabfault("diff", "old", "out", status=1).stderr)
        self.write("leaf.v", LEAF.replace("&", "|"))
        for option in ("--only", "--exclude"):
            self.grade("--kinds", "flip", option, "lone")
            self.assertIn(option + " leaves out more",
                          self.fabfault("diff", "old", "out", status=1).stderr)


class Report(HierarchyTest, PageTest):
    def test_the_tree_adds_up_and_narrows_the_list(self):
        self.grade()
        self.open("out/report.html")
        self.assertEqual(self.texts("#by-module .link"), ["top", "left", "lone"])
        self.find("#by-module [data-path='top.left']").click()
        self.assertEqual(self.texts("#by-module td:nth-child(2)"), ["18", "8", "6", "6"])
        self.find("#by-module [title='top.lone']").click()
        # Only 10 would show that the gate's second pin is stuck at 1.
        self.assertIn("1 escape in module top.lone", self.find("#listed").text)
        self.assertEqual(self.texts("#escapes td.path"), ["top.lone", "leaf.v:2"])
        self.assert_fits_a_phone_and_follows_the_theme()

    def test_upsets_and_undiagnosed_faults_have_their_places_too(self):
        for words in (["--kinds", "flip"], ["--kinds", "flip", "--alarm", "z"]):
            self.grade(*words)
            self.open("out/report.html")
            self.find("#by-module [title='top.left']").click()
            self.assertEqual(set(self.texts("td.path")), {"top.left", "top.v:4"})


if __name__ == "__main__":
    unittest.main()
