"""The check by which the build enforces the order of the layers."""
import subprocess
import unittest

from product import SOURCE, ProductTest


class Layers(ProductTest):
    def check(self, line):
        for layer in ("support", "sim/packed/vector", "cli"):
            (self.folder / layer).mkdir(parents=True, exist_ok=True)
        self.write("sim/packed/vector/word.h", f"#pragma once\n{line}\n")
        return subprocess.run(["cmake", f"-DROOT={self.folder}", "-DALLOWED=support,sim",
                               "-DLAYER=sim", "-P", SOURCE / "cmake/check_includes.cmake"],
                              text=True, capture_output=True)

    def test_only_a_later_layer_is_refused(self):
        for name in ('"support/text/text.h"', '"sim/test.h"', "<fmt/format.h>", "<vector>"):
            self.assertEqual(self.check(f"#include {name}").returncode, 0, name)
        for name in ('"cli/console.h"', "<cli/console.h>", '"support/../cli/console.h"'):
            result = self.check(f"  # include {name}")
            self.assertEqual(result.returncode, 1, name)
            self.assertIn("sim/packed/vector/word.h", result.stderr)


if __name__ == "__main__":
    unittest.main()
