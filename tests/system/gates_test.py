"""diff, the files for CI, and scripts/nightly."""
import json
import unittest
from xml.etree import ElementTree

from product import HOSTILE, SMALL_DEVICE, ProductTest


class Diff(ProductTest):
    def changes(self):
        return [(row["fault"], row["change"]) for row in self.rows("diff/diff.csv")]

    def test_a_gain_does_not_offset_a_loss(self):
        self.fabfault(*self.and_gate("11", "01"), "--out", "old")
        self.fabfault(*self.and_gate("11", "10"), "--out", "new")
        result = self.fabfault("diff", "old", "new", "--out", "diff", status=1)
        self.assertIn("Newly escaping:\n  sa1:a ", result.stdout)
        self.assertIn("Newly detected:\n  sa1:b ", result.stdout)
        self.assertEqual(self.changes(), [("sa1:a", "newly_escaping"), ("sa1:b", "newly_detected")])
        self.assertEqual(self.failures("diff/diff.xml"), ["new escapes"])
        self.fabfault("diff", "old", "new", "--max-new-escapes", "1")
        self.fabfault("diff", "old", "old")

    def test_faults_may_join_the_universe_but_not_leave(self):
        self.fabfault(*self.and_gate("11"), "--out", "all")
        self.fabfault(*self.and_gate("11"), "--kinds", "sa0", "--out", "some")
        self.fabfault("diff", "some", "all")
        self.fabfault("diff", "all", "some", "--out", "diff", status=1)
        self.assertEqual(self.changes(), [(f"sa1:{net}", "left") for net in "aby"])
        self.assertEqual(self.failures("diff/diff.xml"), ["universe"])
        self.fabfault("diff", "all", "some", "--allow-changed-universe")

    def test_faults_pair_up_whatever_their_order(self):
        for out, names, vector in (("old", "sa1:a\nsa1:b", "01"), ("new", "sa1:b\nsa1:a", "10")):
            self.write("list.txt", names)
            self.fabfault(*self.and_gate(vector), "--faults", "list.txt", "--out", out)
        self.fabfault("diff", "old", "new", "--out", "diff", status=1)
        self.assertEqual(self.changes(), [("sa1:a", "newly_escaping"), ("sa1:b", "newly_detected")])

    def test_faults_pair_up_whatever_their_case(self):
        for out, names, vector in (("old", "sa1:a", "01"), ("new", "sa0:b\nSA1:a", "10")):
            self.write("list.txt", names)
            self.fabfault(*self.and_gate(vector), "--faults", "list.txt", "--out", out)
        self.fabfault("diff", "old", "new", "--allow-changed-universe", status=1)
        for out, names in (("old", "sa0:R1C0/HL2"), ("new", "sa0:R5C5/HS1\nsa0:r1c0/hl2")):
            self.write("list.txt", names)
            self.fabfault(*SMALL_DEVICE, "--faults", "list.txt", "--out", out)
        self.fabfault("diff", "old", "new")
        self.assertFalse((self.folder / "new/responses.txt").exists())

    def test_verdicts_on_which_the_engines_disagreed_pass_no_gate(self):
        self.fabfault(*self.and_gate("11"), "--cross-check", "1", "--out", "out")
        summary = json.loads(self.read("out/summary.json"))
        self.write("out/summary.json", json.dumps({**summary, "disagreements": ["sa0:a"]}))
        self.fabfault("diff", "out", "out", "--out", "diff", status=4)
        self.assertEqual(self.failures("diff/diff.xml"), ["engines"])

    def test_unfit_folders_are_refused(self):
        self.fabfault(*self.and_gate("11"), "--out", "old")
        self.fabfault(*self.and_gate("11"), "--out", "shard", "--shard", "1/2")
        for name in ("cut", "broken"):
            self.fabfault(*self.and_gate("11"), "--out", name)
        self.write("cut/faults.csv", self.read("old/faults.csv").decode()[:-30])
        self.write("broken/summary.json", '{"format": 1}')
        for name, cause in [("shard", "only a shard"), ("cut", "does not match the hash"),
                            ("broken", "broken/summary.json"), ("absent", "not a folder")]:
            self.assertIn(cause, self.fabfault("diff", "old", name, status=2).stderr)

    def test_a_missed_gate_shows_in_every_file(self):
        self.fabfault(*self.and_gate("11", "01"), "--out", "out", "--min-coverage", "90", status=1)
        self.assertEqual(self.failures("out/junit.xml"), ["coverage"])
        self.assertIn(b"**Failed:**", self.read("out/summary.md"))
        self.assertIn("83.33%", list(ElementTree.fromstring(self.read("out/badge.svg")).itertext()))

    def test_markdown_is_valid_whatever_the_bytes_of_a_name(self):
        words = self.and_gate("11")
        (self.folder / "and.bench").rename(self.folder / "caf\udce9.bench")
        for out in ("old", "new"):
            self.fabfault(words[0], "caf\udce9.bench", *words[2:], "--label", "\udcff", "--out",
                          out, errors="replace")
        self.fabfault("diff", "old", "new", "--out", "diff", errors="replace")
        for file in ("new/summary.md", "diff/diff.md"):
            self.assertIn("caf\ufffd", self.read(file).decode("utf-8"))

    def test_names_stay_text(self):
        words = self.hostile_tests()
        self.fabfault(*words, "--out", "old", "--label", HOSTILE + "\x01", "--revision", HOSTILE)
        self.write("tcs/faults.txt", "sa0:R5C5/HS1")
        self.fabfault(*words, "--out", "new")
        self.fabfault("diff", "old", "new", "--out", "diff", status=1)
        self.assertIn(HOSTILE, self.rows("diff/diff.csv")[0]["old"])
        junit = ElementTree.fromstring(self.read("diff/diff.xml"))
        self.assertIn(HOSTILE, "".join(junit.itertext()))
        suite = ElementTree.fromstring(self.read("old/junit.xml")).find("testsuite")
        self.assertIn(HOSTILE, suite.get("name"))
        self.assertIn(HOSTILE, ElementTree.fromstring(self.read("old/badge.svg"))[0].text)
        for file in ("old/summary.md", "diff/diff.md"):
            self.assertNotRegex(self.read(file).decode(), r"(?<!\\)[<`]")
        for file in ("old/faults.csv", "diff/diff.csv"):
            for row in self.rows(file):
                self.assertEqual([cell for cell in row.values() if cell.startswith("=")], [])


class Nightly(ProductTest):
    def test_a_regression_fails_every_night_until_it_is_accepted(self):
        self.write("list.txt", "# comment\r\ngate: " + " ".join(self.and_gate("11", "01", "10")))
        self.night("--revision", HOSTILE)
        self.and_gate("11", "01")
        for _ in range(2):
            self.assertIn("gate: missed a gate", self.night(status=1).stderr)
        self.night("--accept")
        self.assertRegex(self.night().stdout, r"gate.* 5 .* 83\.33%")
        self.assertTrue((self.folder / "results/site/index.html").exists())
        self.assertFalse((self.folder / "owned").exists())

    def play(self, vectors, *words, status=0):
        """Under all four vectors, each of 011, 101 and 110 alone detects one input stuck at 1."""
        self.write("and.bench", "INPUT(a)\nINPUT(b)\nINPUT(c)\nOUTPUT(y)\ny = AND(a, b, c)\n")
        self.write("vectors.txt", vectors.replace(" ", "\n"))
        self.write("list.txt", "gate: grade and.bench --vectors vectors.txt")
        return self.night("--max-new-escapes", "1", *words, status=status)

    def test_an_allowance_is_for_all_nights_together(self):
        self.play("111 011 101 110")
        for _ in range(2):
            self.play("111 011 101")
        self.assertIn("Still escaping:\n  sa1:c", self.play("111 011", status=1).stdout)
        self.play("111 011 110")
        self.play("111 011 101 110")
        self.assertFalse((self.folder / "results/campaigns/gate/baseline/earlier").exists())

    def test_a_gain_counts_while_a_loss_is_allowed(self):
        self.play("111 011")
        self.play("111 101 110")
        self.play("111 101", status=1)
        self.play("111 101", "--accept")
        self.play("111 110")

    def test_no_evidence_is_no_baseline_even_if_accepted(self):
        self.write("list.txt", "gate: " + " ".join(self.and_gate("xx", "1x")))
        for words in ([], ["--accept"]):
            self.assertIn("no evidence", self.night(*words, status=1).stderr)
            self.assertFalse((self.folder / "results/campaigns/gate/baseline").exists())

    def test_last_nights_success_does_not_stand_for_a_failure(self):
        self.write("list.txt", "gate: " + " ".join(self.and_gate("11")))
        self.night()
        self.and_gate("zz")
        self.night(status=2)
        self.assertIn(b"bad input", self.read("results/campaigns/gate/latest/summary.md"))
        self.assertFalse((self.folder / "results/campaigns/gate/latest/junit.xml").exists())

    def test_claims_are_recorded_under_the_nights_date(self):
        self.write("list.txt", "claims: verify --claim C01")
        self.night("--date", "1970-01-02")
        self.assertRegex(self.read("results/site/index.html").decode(),
                         r'"explain":null,"time":86400\b')

    def test_one_failure_does_not_stop_the_others(self):
        self.write("list.txt", "bad: run --device none\ngood: " + " ".join(self.and_gate("11")))
        result = self.night(status=2)
        self.assertIn("bad: bad input", result.stderr)
        self.assertIn("good: passed", result.stdout)

    def test_a_bad_list_is_refused_with_its_line(self):
        for text, cause in [("\nrun --device x", "list.txt:2: expected NAME"),
                            ("../up: run", "list.txt:1: expected NAME"),
                            ("a: rm -r", "must start with"), ("a: run 'open", "list.txt:1: "),
                            ("a: run --out=x", "leave out --out"), ("# none", "no campaigns"),
                            ("a: run\na: run", "list.txt:2: the name a is already taken")]:
            self.write("list.txt", text)
            self.assertIn(cause, self.night(status=2).stderr)


if __name__ == "__main__":
    unittest.main()
