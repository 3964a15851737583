"""The check by which the build keeps the names of families out of generic code."""
import subprocess
import unittest

from product import SOURCE, ProductTest


class FamilyNames(ProductTest):
    def check(self, file, text):
        (self.folder / "fabric/families/acme9").mkdir(parents=True, exist_ok=True)
        (self.folder / file).parent.mkdir(parents=True, exist_ok=True)
        self.write(file, f"#pragma once\nint bits[2];\n{text}\n")
        result = subprocess.run(["cmake", f"-DROOT={self.folder}", "-DLAYERS=fabric,sim,cli", "-P",
                                 SOURCE / "cmake/check_family_names.cmake"],
                                text=True, capture_output=True)
        (self.folder / file).unlink()
        return result

    def test_generic_code_may_not_name_a_family(self):
        for file, text in (("sim/a.h", '#include "fabric/families/acme9/parts.h"'),
                           ("sim/deep/a.cpp", "auto kind = acme9::kind();"),
                           ("sim/a.h", "class Acme9Ram;"),
                           ("fabric/a.h", 'bool is = family == "ACME9";'),
                           ("sim/a.h", 'f("http://x", \'"\', "\\"", acme9::x);'),
                           ("cli/a.cpp", '#include "fabric/families/acme9/parts.h"'),
                           ("cli/a.cpp", 'help("a", acme9::kName, "b");')):
            result = self.check(file, text)
            self.assertEqual(result.returncode, 1, text)
            self.assertIn(f"{file} names the family acme9", " ".join(result.stderr.split()))

    def test_comments_help_and_family_folders_may(self):
        for file, text in (("sim/a.h", 'int x;  // As on the "Acme9"; see acme9::kind().'),
                           ("sim/a.h", "void f(int /*acme9*/);"),
                           ("sim/a.h", '#include "sim/families/registry.h"'),
                           ("cli/a.cpp", 'help("For an Acme9; its \\"pins\\" [all]");'),
                           ("sim/systemc/families/registry.cpp", "auto all = {acme9::make};"),
                           ("sim/families/acme9/ram.h", "namespace acme9 {}")):
            self.assertEqual(self.check(file, text).returncode, 0, text)


if __name__ == "__main__":
    unittest.main()
