"""BLIF as Yosys and the public benchmarks have it."""
import itertools
import random
import subprocess
import unittest

from product import ProductTest

STAGES = """module stage(input clk, input [3:0] d, output reg [3:0] q);
  wire unread = d[0], tied = 1; always @(posedge clk) q <= d ^ {d[0], d[3:1]} & {d[1:0], d[3:2]};
endmodule
module top(input clk, input [3:0] d, output [3:0] q); wire [3:0] w;
  stage first(clk, d, w), second(clk, w, q); endmodule"""
ENGINES = ("packed", "systemc", "verilator")


def cover_value(cubes, vector):
    """By trying every value of the unknown pins."""
    seen = {any(all(wanted in ("-", value) for wanted, value in zip(cube, values))
                for cube in cubes)
            for values in itertools.product(*("01" if value == "x" else value for value in vector))}
    return "x" if len(seen) == 2 else str(int(seen.pop()))


class BlifTest(ProductTest):
    def grade(self, text, vectors, *words, status=0):
        self.write("d.blif", text)
        self.write("v.txt", "\n".join(vectors))
        self.result = self.fabfault("grade", "d.blif", "--vectors", "v.txt", "--out", "out", *words,
                                    status=status)
        return self.read("out/responses.txt").decode().split() if status == 0 else None

    def verdicts(self):
        return {row["fault"]: (row["status"], row["cycle"]) for row in self.rows("out/faults.csv")}


class WideCovers(BlifTest):
    def cover(self, cubes, vectors, *words, value="1"):
        pins = " ".join(f"i{n}" for n in range(len(cubes[0])))
        rows = "".join(f"{cube} {value}\n" for cube in cubes)
        return self.grade(f".model w\n.inputs {pins}\n.outputs r\n.names {pins} r\n{rows}.end\n",
                          vectors, *words)

    def test_one_gate_has_the_faults_of_its_pins_and_its_output(self):
        self.assertEqual(self.cover(["1" * 20, "0" * 20], ["1" * 20, "0" * 20, "01" * 10]),
                         ["1", "1", "0"])
        expected = {"sa0:r": ("detected", "1"), "sa1:r": ("detected", "3")}
        for n in range(20):
            expected |= {f"sa0:i{n}": ("detected", "1"), f"sa1:i{n}": ("detected", "2")}
        self.assertEqual(self.verdicts(), expected)

    def test_x_is_exact_in_every_engine(self):
        draw = random.Random(1)
        for pins, value in ((17, "1"), (40, "0")):
            # The rows share a few pins at both ends, so that they overlap in many ways.
            busy = [0, 1, 2, 3, pins - 3, pins - 2, pins - 1]
            cubes = ["".join(draw.choice("01-") if n in busy else "-" for n in range(pins))
                     for _ in range(14)] + ["1" * pins]
            vectors = ["".join(draw.choice("01x" if n in busy else "1111110") for n in range(pins))
                       for _ in range(200)]
            expected = [cover_value(cubes, vector) for vector in vectors]
            if value == "0":
                expected = [{"0": "1", "1": "0", "x": "x"}[each] for each in expected]
            by_rows = sum(any(cover_value([cube], vector) == "1" for cube in cubes)
                          for vector in vectors)
            self.assertLess(by_rows, expected.count(value), "no vector needs two rows")
            verdicts = []
            for engine in ENGINES if value == "0" else ENGINES[:2]:
                self.assertEqual(self.cover(cubes, vectors, "--engine", engine, value=value),
                                 expected)
                verdicts.append(self.verdicts())
                self.assertEqual(verdicts[-1], verdicts[0])

    def test_too_many_primes_cost_only_exactness_for_x(self):
        # The 15 selects each offer two ways, which makes 2^15 primes.
        def row(literals):
            return "".join(literals.get(n, "-") for n in range(45))
        cubes = [row({n: "1" for n in range(15)})]
        cubes += [row({n: "0", 15 + 2 * n + way: "1"}) for n in range(15) for way in range(2)]
        vectors = ["1" * 45, "0" * 45, "x" + "1" * 44]
        self.assertEqual(self.cover(cubes, vectors), ["1", "0", "x"])
        self.assertIn("d.blif:4: the cover of 'r' has too many prime", self.result.stderr)


class LastEnd(BlifTest):
    MODEL = ".model t\n.inputs p q\n.outputs r\n.names p q r\n10 1\n"

    def test_a_model_without_it_is_read_with_a_warning(self):
        for text in (self.MODEL, self.MODEL.strip()):
            self.assertEqual(self.grade(text, ["00", "01", "10", "11"]), ["0", "0", "1", "0"])
            self.assertIn("d.blif:5: the model has no .end", self.result.stderr)

    def test_no_cut_is_read_in_silence(self):
        whole = self.MODEL.replace("10 1", "10 1\n01 1\n.latch r s 0")
        for size in range(len(self.MODEL) - 8, len(whole)):
            self.write("d.blif", whole[:size])
            self.write("v.txt", "00")
            process = self.start("grade", "d.blif", "--vectors", "v.txt")
            self.assertRegex(process.communicate()[1], "no .end", size)
            is_whole = whole[:size].endswith((" 1", " 1\n"))
            self.assertEqual(process.returncode, 0 if is_whole else 2, size)

    def test_yosys_and_abc_always_write_it(self):
        for first in ("# Generated by Yosys 0.23\n", '# Benchmark "t" written by ABC on Mon\n'):
            self.grade(first + self.MODEL, ["00"], status=2)
            self.assertIn("cut short", self.result.stderr)


class Yosys(BlifTest):
    def test_its_aliases_do_not_lower_the_coverage(self):
        self.write("d.v", STAGES)
        subprocess.run(["yosys", "-q", "-p", "read_verilog d.v; synth -flatten -top top; "
                        "write_blif plain.blif; opt_clean -purge; write_blif purged.blif"],
                       cwd=self.folder, check=True)
        self.assertIn(b".names clk first.clk", self.read("plain.blif"))
        totals = []
        for name in ("plain.blif", "purged.blif"):
            self.grade(self.read(name).decode(), [f"{n % 16:04b}" for n in range(18)], "--init",
                       "0")
            self.assertEqual({status for status, _ in self.verdicts().values()}, {"detected"})
            totals.append(len(self.verdicts()))
        # The outputs read four of the aliases, which are therefore gates with two faults each.
        self.assertIn(b".names second.q[3] q[3]", self.read("plain.blif"))
        self.assertEqual(totals[0], totals[1] + 8)

    def test_outputs_that_are_never_known_give_a_warning(self):
        self.assertEqual(self.grade(".model t\n.inputs clk en\n.outputs q\n.names q n\n0 1\n"
                                    ".subckt $_DFFE_PP_ C=clk D=n E=en Q=q\n.end\n", "1101"),
                         ["x"] * 4)
        self.assertIn("output q was never known", self.result.stderr)


if __name__ == "__main__":
    unittest.main()
