"""Which faults of a design cannot matter, against hand work, exhaustive vectors and ISCAS'85."""
import itertools
import random
import re
import unittest

from product import DATA, ProductTest, needs_data

NETLISTS = DATA / "netlists"
# The collapsed faults that are redundant, as complete test generators report them.
ISCAS_85 = {"c432": 4, "c499": 8, "c880": 0, "c1355": 8, "c1908": 9, "c2670": 117, "c3540": 137,
            "c5315": 59, "c6288": 34, "c7552": 131}
CONSENSUS = ("INPUT(s) INPUT(a) INPUT(b) OUTPUT(y) n = NOT(s) p = AND(s, a) q = AND(n, b) "
             "c = AND(a, b) y = OR(p, q, c)")


def all_vectors(width):
    return ["".join(bits) for bits in itertools.product("01", repeat=width)]


class ProofTest(ProductTest):
    def grade(self, file, source, vectors, *words):
        self.write(file, source)
        self.write("v.txt", "\n".join(vectors))
        self.words = [file, "--vectors", "v.txt", *words]
        self.fabfault("grade", *self.words, "--out", "out")
        return {row["fault"]: row for row in self.rows("out/faults.csv")}

    def untestable(self, *arguments):
        return {name for name, row in self.grade(*arguments).items()
                if (row["status"], row["reason"]) == ("untestable", "redundant")}

    def verdict(self, fault):
        return re.search("Verdict +(.*)",
                         self.fabfault("explain", *self.words, "--fault", fault).stdout)[1]


class ByDefault(ProofTest):
    def blif(self, body, *words, outputs="y"):
        return self.untestable("d.blif", f".model m\n.inputs c a\n.outputs {outputs}\n{body}\n.end",
                               ["0", "0"], "--clock", "c", *words)

    def test_a_constant_blocks_a_gate_unless_it_is_stuck_itself(self):
        self.assertEqual(self.blif(".names k\n.names a k y\n11 1"),
                         {"sa0:a", "sa1:a", "sa0:k", "sa0:y"})

    def test_a_fault_may_undo_the_constant_that_blocks_it(self):
        found = self.blif(".names k\n.names a k n\n11 1\n.names n k y\n11 1")
        self.assertEqual({name for name in found if name.startswith("sa1")},
                         {"sa1:a", "sa1:n", "sa1:k~n", "sa1:k~y"})

    def test_every_output_is_a_path_whatever_is_observed(self):
        body = ".names a y\n1 1\n.names a z\n0 1\n.names a dead\n0 1"
        for words in ([], ["--observe", "y"], ["--alarm", "z"]):
            self.assertEqual(self.blif(body, *words, outputs="y z"),
                             {"sa0:dead", "sa1:dead", "sa0:a~dead", "sa1:a~dead"})
            self.assertEqual([row for row in self.rows("out/faults.csv")
                              if row.get("uncertain") and "dead" in row["fault"]], [])

    def test_a_register_is_constant_unless_it_starts_at_the_other_value(self):
        body = ".names k\n.latch k q re c 3\n.names a q y\n11 1"
        for init, is_blocked in (("0", True), ("x", True), ("1", False)):
            self.assertEqual("sa1:a" in self.blif(body, "--init", init), is_blocked)

    def test_a_register_that_is_never_known_is_no_constant(self):
        self.assertEqual(self.blif(".names a y d\n10 1\n01 1\n.latch d y re c 3"), set())

    def test_a_proof_outranks_an_unknown_output(self):
        # With a stuck at 1, y is X until q has taken its 0.
        self.blif(".names k\n.latch k q re c 3\n.names a q y\n11 1")
        self.assertEqual(self.verdict("sa1:a"), "untestable (redundant)")

    def test_the_redundancy_of_the_users_gates_is_an_escape(self):
        self.assertEqual(self.untestable("d.bench", CONSENSUS, all_vectors(3)), set())

    def test_an_unknown_value_activates_nothing(self):
        self.grade("d.bench", "INPUT(a) INPUT(b) OUTPUT(q) q = DFF(a)", ["00"] * 3)
        for fault in ("sa0:q", "bridge-and:b~q"):
            self.assertEqual(self.verdict(fault), "undetected (not_activated)")


class OnRequest(ProofTest):
    def test_a_consensus_term_is_redundant_for_every_engine_and_in_shards(self):
        for words in (["--engine", "systemc"], ["--threads", "1"], ["--cross-check", "20"]):
            self.assertEqual(self.untestable("d.bench", CONSENSUS, ["000"], "--prove", *words),
                             {"sa0:c", "sa0:a~c", "sa0:b~c"})
        words = ["grade", "d.bench", "--vectors", "v.txt"]
        for shard in "123":
            self.fabfault(*words, "--prove", "--shard", shard + "/3", "--out", shard)
        self.fabfault("merge", *"123", "--out", "merged")
        self.assertEqual(self.read("merged/faults.csv"), self.read("out/faults.csv"))
        self.assertIn(b"--prove", self.read("merged/report.html"))
        self.fabfault(*words, "--shard", "3/3", "--out", "3")
        self.assertIn("--prove", self.fabfault("merge", *"123", "--out", "no", status=2).stderr)

    def test_an_asynchronous_reset_is_not_redundant_beside_a_synchronous_one(self):
        source = (".model m\n.inputs c r a\n.outputs q\n.names r a d\n01 1\n"
                  ".subckt $_DFF_PP0_ C=c D=d R=r Q=q\n.end\n")
        self.assertEqual(self.untestable("d.blif", source, ["00"], "--prove"), set())

    def test_exactly_the_faults_that_all_vectors_miss_are_proved(self):
        total = 0
        for seed in range(20):
            draw = random.Random(seed)
            nets = [f"i{n}" for n in range(6)]
            lines = [f"INPUT({net})" for net in nets] + ["OUTPUT(g38)", "OUTPUT(g39)"]
            for n in range(40):
                kind = draw.choice(["AND", "NAND", "OR", "NOR", "XOR", "MUX", "LUT 0x9e "])
                pins = draw.choices(nets[-12:], k=3 if kind[0] in "ML" else draw.randint(2, 4))
                lines.append(f"g{n} = {kind}({', '.join(pins)})")
                nets.append(f"g{n}")
            source = "\n".join(lines)
            missed = {name for name, row in self.grade("d.bench", source, all_vectors(6)).items()
                      if row["status"] != "detected"}
            self.assertEqual(self.untestable("d.bench", source, ["x" * 6], "--prove"), missed, seed)
            total += len(missed)
        self.assertGreater(total, 1000)

    @needs_data
    def test_iscas_85_has_its_known_numbers_of_redundant_faults(self):
        for name, count in ISCAS_85.items():
            source = (NETLISTS / f"{name}.bench").read_text()
            self.grade("d.bench", source, ["0" * source.count("INPUT(")], "--prove")
            self.assertEqual(self.summary("out")["collapsed"]["untestable"], count, name)


def for_each_of_4(template):
    return " ".join(template.format(n=n, hot=1 << n) for n in range(4))


COMBINATIONAL = {
    "input [1:0] s, input [3:0] d, output reg y": (6, [
        f"case (s) {for_each_of_4('{n}: y = d[{n}];')} endcase",
        f"case (s) {for_each_of_4('{n}: y = d[{n}];')} default: y = 1'bx; endcase",
        "if (s == 0) y = d[0]; else if (s == 1) y = d[1]; else if (s == 2) y = d[2]; "
        "else y = d[3];",
        "y = s[1] ? (s[0] ? d[3] : d[2]) : (s[0] ? d[1] : d[0]);",
        "y = d[s];"]),
    "input e, input [1:0] s, output reg [3:0] y": (3, [
        f"begin y = 0; if (e) case (s) {for_each_of_4('{n}: y = {hot};')} endcase end",
        f"if (!e) y = 0; {for_each_of_4('else if (s == {n}) y = {hot};')} else y = 0;",
        f"y = !e ? 0 : {for_each_of_4('s == {n} ? {hot} :')} 0;",
        "y = e << s;"]),
    "input [3:0] r, output reg [2:0] y": (4, [
        "casez (r) 4'b1???: y = 7; 4'b01??: y = 6; 4'b001?: y = 5; 4'b0001: y = 4; "
        "default: y = 0; endcase",
        "if (r[3]) y = 7; else if (r[2]) y = 6; else if (r[1]) y = 5; else if (r[0]) y = 4; "
        "else y = 0;",
        "y = r[3] ? 7 : r[2] ? 6 : r[1] ? 5 : r[0] ? 4 : 0;"]),
}
WORDS = "reg [1:0] m0, m1, m2, m3;"
REGISTER_FILES = [
    ("reg [1:0] m [0:3];", "if (we) m[w] <= d;", "y = m[r];"),
    (WORDS, f"if (we) case (w) {for_each_of_4('{n}: m{n} <= d;')} endcase",
     f"case (r) {for_each_of_4('{n}: y = m{n};')} endcase"),
    (WORDS, f"begin {for_each_of_4('if (we && w == {n}) m{n} <= d;')} end",
     "if (r == 0) y = m0; else if (r == 1) y = m1; else if (r == 2) y = m2; else y = m3;"),
    (WORDS, f"begin {for_each_of_4('m{n} <= we && w == {n} ? d : m{n};')} end",
     "y = r == 0 ? m0 : r == 1 ? m1 : r == 2 ? m2 : m3;"),
]


class Elaborated(ProofTest):
    def assert_fully_covered(self, source, vectors):
        with self.subTest(source):
            rows = self.grade("d.v", source, vectors, "--init", "0")
            self.assertEqual([name for name, row in rows.items()
                              if row["status"] not in ("detected", "untestable")], [])
            self.assertEqual(self.summary("out")["test_coverage"], 100)

    def test_a_mux_a_decoder_and_a_priority_encoder_reach_100_percent_in_each_style(self):
        for ports, (width, styles) in COMBINATIONAL.items():
            for style in styles:
                self.assert_fully_covered(f"module d({ports}); always @* {style} endmodule",
                                          all_vectors(width))

    def test_a_register_file_reaches_100_percent_in_each_style(self):
        # Each write, or idle cycle, on a background of each value; then a read of every word.
        vectors = []
        for background, write in itertools.product(all_vectors(2), all_vectors(5)):
            vectors += [f"1{word}{background}00" for word in all_vectors(2)]
            vectors += [write + "00"] + ["00000" + word for word in all_vectors(2)]
        for words, write, read in REGISTER_FILES:
            self.assert_fully_covered(
                f"module d(input clk, we, input [1:0] w, d, r, output reg [1:0] y); {words} "
                f"always @(posedge clk) {write} always @* {read} endmodule", vectors)

    def test_the_redundancy_of_the_users_expressions_stays_an_escape(self):
        source = ("module d(input s, a, b, output y); wire c = a & b; "
                  "assign y = (s ? a : b) | c; endmodule")
        self.assertEqual(self.grade("d.v", source, all_vectors(3))["sa0:c"]["status"], "undetected")
        self.assertIn("sa0:c", self.untestable("d.v", source, ["000"], "--prove"))

    def test_a_register_that_is_never_1_is_not_activated(self):
        self.grade("d.v", "module d(input clk, rst, a, output reg q); "
                   "always @(posedge clk) q <= rst ? 1'b0 : a; endmodule", ["10", "00", "00", "00"])
        self.assertEqual(self.verdict("sa0:q"), "undetected (not_activated)")


if __name__ == "__main__":
    unittest.main()
