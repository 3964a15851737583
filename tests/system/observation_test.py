"""What a grade looks at and when: strobes, inner nets, lengths, and several tests in one campaign.

Every expected value is worked out by hand."""
import unittest

from product import SMALL_DEVICE, SOURCE, ProductTest

PORT = """module top(input a, go, output [1:0] data, output valid);
  assign data = {!a, a & go}; assign valid = !go;
endmodule"""
COUNTER = """module top(input clk, output done);
  reg [1:0] n = 0; always @(posedge clk) n <= n + 1;
  assign done = &n;
  watch w(clk, n[0]);
endmodule
module watch(input clk, d); reg [1:0] signature = 0;
  always @(posedge clk) signature <= {signature[0], signature[1] ^ d};
endmodule"""


class ObservationTest(ProductTest):
    def grade(self, source, *words, **options):
        self.write("top.v", source)
        return self.fabfault("grade", "top.v", "--out", "out", *words, **options)

    def verdicts(self, *columns):
        return {row["fault"]: " ".join(row[name] for name in columns).strip()
                for row in self.rows("out/faults.csv")}

    def responses(self):
        return " ".join(self.read("out/responses.txt").decode().split())


class Strobes(ObservationTest):
    def cycles(self, *words):
        self.write("v.csv", "a,go\n1,1\n0,0\n1,0\n")
        self.grade(PORT, "--vectors", "v.csv", "--cross-check", "100", *words)
        self.assertEqual(self.responses(), "010 101 001")
        found = self.verdicts("cycle")
        return [found[name] for name in ("sa1:data%5B1%5D", "sa0:data%5B0%5D", "sa1:valid")]

    def test_data_counts_only_while_its_strobe_is_active(self):
        self.assertEqual(self.cycles(), ["1", "1", "1"])
        self.assertEqual(self.cycles("--strobe", "data:valid"), ["3", "", "1"])
        self.assertIsNone(self.summary("out")["uncertain"])
        self.assertEqual(self.cycles("--strobe", "data[1:1]:valid"), ["3", "1", "1"])
        self.assertEqual(self.cycles("--strobe", "data:go=low"), ["3", "", "1"])
        self.assertEqual(self.cycles("--strobe", "data:valid,data:go"), ["1", "1", "1"])
        self.assertEqual(self.cycles("--strobe", "data:valid", "--observe", "data[1]"),
                         ["3", "", "1"])

    def test_explain_and_merge_know_of_it(self):
        self.cycles()
        words = ["top.v", "--vectors", "v.csv", "--strobe", "data:valid"]
        self.assertIn("detected in cycle 3",
                      self.fabfault("explain", *words, "--fault", "sa1:data[1]").stdout)
        self.fabfault("grade", *words, "--shard", "1/2", "--out", "first")
        self.fabfault("grade", *words[:3], "--shard", "2/2", "--out", "second")
        self.assertIn("in its tests",
                      self.fabfault("merge", "first", "second", "--out", "both", status=2).stderr)

    def test_mistakes_are_named(self):
        self.cycles()
        for words, cause in [(["data"], "takes DATA:VALID"), (["valid:data"], "has 2 bits"),
                             (["data:vaild"], "unknown output 'vaild'"),
                             (["data:valid", "--alarm", "valid"], "both --strobe and --alarm")]:
            self.assertIn(cause, self.grade(PORT, "--vectors", "v.csv", "--strobe", *words,
                                            status=2).stderr)


class InnerNetsAndLengths(ObservationTest):
    def test_a_register_that_reaches_no_output_can_be_observed(self):
        for name in ("w.signature", "top.w.signature[1:0]"):
            self.grade(COUNTER, "--cycles", "5", "--observe", name, "--cross-check", "100")
            self.assertEqual(self.responses(), "000 000 001 110 000")
            self.assertEqual(self.verdicts("cycle")["sa0:w.signature%5B1%5D"], "4")
            self.assertEqual(self.summary("out")["source_check"]["state"], "passed")
        self.grade(COUNTER, "--cycles", "5")
        self.assertEqual(self.responses(), "0 0 0 1 0")
        self.assertIn("unknown output 'w.sign'", self.grade(
            COUNTER, "--cycles", "5", "--observe", "w.sign", status=2).stderr)

    def test_cycles_cuts_the_vectors_or_holds_the_last(self):
        self.write("v.csv", "a,go\n1,1\n0,0\n")
        self.grade(PORT, "--vectors", "v.csv", "--cycles", "1")
        self.assertEqual(self.responses(), "010")
        self.grade(PORT, "--vectors", "v.csv", "--cycles", "4")
        self.assertEqual(self.responses(), "010 101 101 101")
        self.assertIn("needs --vectors", self.grade(PORT, "--cycles", "4", status=2).stderr)
        self.assertIn("--vectors is required", self.grade(COUNTER, status=2).stderr)


class SeveralTests(ObservationTest):
    def files(self):
        self.write("high.txt", "11\n")
        self.write("mixed.txt", "11\n01\n")
        return [*self.and_gate()[:2], "--vectors", "high.txt", "--vectors", "mixed.txt"]

    def test_each_file_is_a_tc(self):
        result = self.fabfault(*self.files(), "--out", "out", "--cross-check", "6", "--store", "db")
        self.assertEqual(self.verdicts("tc", "cycle", "reason"),
                         {"sa0:a": "high 1", "sa0:b": "high 1", "sa0:y": "high 1",
                          "sa1:a": "mixed 2", "sa1:y": "mixed 2", "sa1:b": "not_activated"})
        self.assertRegex(result.stdout, r"high +1 +3 +50.00%\nmixed +2 +2 +83.33%")
        self.assertEqual(self.responses(), "1 1 0")
        self.assertIn("cycle 2 of TC 'mixed'",
                      self.fabfault("explain", *self.files()[1:], "--fault", "sa1:a").stdout)
        for n in (1, 2):
            self.fabfault(*self.files(), "--shard", f"{n}/2", "--out", f"part{n}")
        self.fabfault("merge", "part1", "part2", "--out", "both")
        self.assertEqual(self.read("both/faults.csv"), self.read("out/faults.csv"))
        self.fabfault("dashboard", "--store", "db", "--out", "site")

    def test_each_starts_afresh(self):
        self.write("t.bench", "INPUT(t)\nOUTPUT(q)\nq = DFF0(d)\nd = XOR(q, t)\n")
        for name in "ab":
            self.write(name, "1\n0\n")
        words = ["grade", "t.bench", "--vectors", "a", "--vectors", "b"]
        self.fabfault(*words, "--out", "out")
        self.assertEqual(self.responses(), "0 1 0 1")
        self.assertIn("one file", self.fabfault(*words, "--kinds", "flip", status=2).stderr)

    def test_schemes_and_a_folder_run_as_one_campaign(self):
        def detected(*words):
            self.fabfault(*SMALL_DEVICE, "--sample", "3000", "--out", "out", *words)
            return ({name for name, status in self.verdicts("status").items()
                     if status == "detected"}, self.summary("out")["configurations"])

        folder = ["--tests", str(SOURCE / "examples/one-clb")]
        parts = [detected("--scheme", "iob"), detected("--scheme", "interconnect"),
                 detected(*folder)]
        self.assertEqual(detected("--scheme", "IOB,interconnect", *folder),
                         (set().union(*(found for found, _ in parts)), sum(n for _, n in parts)))
        self.assertEqual(self.summary("out")["scheme"], "iob,interconnect")

    def test_tcs_of_one_name_are_kept_apart(self):
        self.fabfault("generate", "--device", "xc4003e", "--scheme", "iob", "--out", "tcs")
        self.fabfault(*SMALL_DEVICE, "--scheme", "iob", "--tests", "tcs", "--sample", "50", "--out",
                      "out")
        names = [test["name"] for test in self.summary("out")["by_tc"]]
        half = len(names) // 2
        self.assertEqual(names[half:], [f"own-{name}" for name in names[:half]])


class FailureRates(ObservationTest):
    SHIFT = "INPUT(d)\nINPUT(e)\nOUTPUT(y)\nq = DFF0(d)\nr = DFF0(q)\ny = AND(r, e)\n"
    RATE = ["--cross-section", "2e-14", "--flux", "1e3"]

    def rate(self, *words, status=0):
        """A flip of r shows in its own cycle, and one of q in the next. Only cycle 3 has e."""
        self.write("s.bench", self.SHIFT)
        self.write("v.txt", "00\n00\n01\n00\n")
        return self.fabfault("grade", "s.bench", "--vectors", "v.txt", "--out", "out", *words,
                             status=status)

    def test_it_is_that_of_upsets_times_the_share_that_fail(self):
        self.assertIn("36 FIT", self.rate("--kinds", "flip", *self.RATE).stdout)
        rate = self.summary("out")["upsets"]["failure_rate"]
        for found in (rate["per_second"], rate["interval"]["low"], rate["interval"]["high"]):
            self.assertAlmostEqual(found / (2e-14 * 1e3 * 2 * 2 / 8), 1)
        self.rate("--kinds", "flip", "--sample", "4", *self.RATE)
        interval = self.summary("out")["upsets"]["failure_rate"]["interval"]
        self.assertTrue(interval["low"] <= rate["per_second"] < interval["high"], interval)

    def test_it_needs_single_upsets_and_both_figures(self):
        self.assertIn("need --kinds flip", self.rate(*self.RATE, status=2).stderr)
        self.rate("--kinds", "flip", *self.RATE[:2], status=2)
        self.assertIn("above 0", self.rate("--kinds", "flip", *self.RATE[:3], "0", status=2).stderr)


if __name__ == "__main__":
    unittest.main()
