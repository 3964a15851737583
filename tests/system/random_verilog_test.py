"""A quick share of the random designs that benchmarks/random_verilog.py compares with Icarus."""
import subprocess
import sys
import unittest

from product import PROGRAM, SOURCE, ProductTest
from random_verilog import random_design

COUNT = 25


class RandomVerilog(ProductTest):
    def test_each_design_equals_icarus_or_is_refused(self):
        result = subprocess.run(
            [sys.executable, "-B", SOURCE / "benchmarks/random_verilog.py", "--count", str(COUNT),
             "--program", PROGRAM, "--keep", self.folder], capture_output=True, text=True)
        self.assertEqual(result.returncode, 0, result.stdout + result.stderr)
        # Refusing everything must not pass.
        equal = next(line for line in result.stdout.splitlines() if line.endswith(" equal"))
        self.assertGreaterEqual(int(equal.split()[0]), COUNT * 0.8, result.stdout)

    def test_the_designs_have_every_style(self):
        text = "".join("".join(random_design(seed).files.values()) for seed in range(1, COUNT + 1))
        for style in ("case (", "casez", "else if", "for (", "function", "generate", "#(", "+:",
                      "-:", "$signed", ">>>", "$readmem", "[0:", "negedge clk", "posedge set",
                      "negedge rst_n", "always_ff"):
            self.assertIn(style, text)


if __name__ == "__main__":
    unittest.main()
