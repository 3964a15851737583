"""The Debian package, unpacked and used by an ordinary user."""
import os
import platform
import re
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

from product import PROGRAM, SOURCE


def output_of(*words, **options):
    return subprocess.run(words, check=True, text=True, stdout=subprocess.PIPE, **options).stdout


class Package(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        scratch = tempfile.TemporaryDirectory(prefix="fabfault-")
        cls.addClassCleanup(scratch.cleanup)
        folder = Path(scratch.name)
        folder.chmod(0o755)
        output_of("cpack", "-B", folder, cwd=Path(PROGRAM).parent)
        [cls.package] = folder.glob("*.deb")
        output_of("dpkg-deb", "--extract", cls.package, folder / "root")
        cls.prefix = folder / "root/usr"
        cls.program = cls.prefix / "bin/fabfault"
        cls.examples = cls.prefix / "share/fabfault/examples"
        cls.home = folder / "home é"
        cls.home.mkdir()
        cls.user = {"user": "nobody", "group": "nogroup"} if os.geteuid() == 0 else {}
        if cls.user:
            shutil.chown(cls.home, **cls.user)

    def as_user(self, *words):
        return output_of(*words, cwd=self.home, **self.user,
                         env={"HOME": str(self.home), "PATH": f"{self.prefix}/bin:/usr/bin:/bin"})

    def one_clb(self, out):
        tests = self.examples / "one-clb"
        return ["run", "--device", "xc4003e", "--tests", tests, "--faults", tests / "faults.txt",
                "--out", out]

    def assert_as_stored(self, out):
        self.assertEqual((self.home / out / "faults.csv").read_text(),
                         (SOURCE / "tests/stored/0.1/results/faults.csv").read_text())

    def test_it_depends_on_its_libraries_and_programs_and_not_on_the_checkout(self):
        depends = output_of("dpkg-deb", "--field", self.package, "Depends")
        names = {entry.split()[0] for entry in depends.split(",")}
        self.assertLessEqual({"libsystemc", "libtbb12", "verilator", "g++", "yosys"}, names)
        self.assertNotIn(bytes(SOURCE), self.program.read_bytes())

    def test_every_engine_runs(self):
        for engine in ("packed", "systemc", "verilator"):
            self.as_user(self.program, *self.one_clb(engine), "--engine", engine)
            self.assert_as_stored(engine)

    @unittest.skipUnless(platform.machine() == "x86_64", "is about x86-64")
    def test_it_runs_on_the_first_x86_64(self):
        opteron = ["qemu-x86_64", "-cpu", "Opteron_G1,-pni", self.program]
        self.assertRegex(self.as_user(*opteron, "--version"),
                         r"^fabfault \d+\.\d+\.\d+\nvector targets: scalar\n$")
        self.as_user(*opteron, *self.one_clb("old"))
        self.assert_as_stored("old")
        stored = SOURCE / "tests/stored/0.1/graded/faults.csv"
        self.as_user(*opteron, "grade", self.examples / "designs/toggle.bench", "--init", "0",
                     "--vectors", self.examples / "designs/toggle.txt", "--out", "design")
        # The last three columns say where in the source a fault is, and 0.1 did not write them.
        rows = (self.home / "design/faults.csv").read_text().splitlines()
        self.assertEqual([row.rsplit(",", 3)[0] for row in rows], stored.read_text().splitlines())

    def test_the_manual_page_has_every_command_and_draws_no_warning(self):
        roff = output_of("zcat", self.prefix / "share/man/man1/fabfault.1.gz")
        page = subprocess.run(["groff", "-man", "-ww", "-Tascii", "-P-cbou"], input=roff, text=True,
                              capture_output=True, check=True)
        self.assertEqual(page.stderr, "")
        self.assertRegex(page.stdout, r"--min-coverage P\s+Exit with status 1")
        for command in re.findall(r"^  ([a-z]+) ", self.as_user(self.program, "--help"), re.M):
            self.assertIn(f"   fabfault {command}\n", page.stdout)

    def test_bash_completes_commands_options_and_values(self):
        script = """source "$1"; shift; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1))
            _fabfault "$1" "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"; echo "${COMPREPLY[@]}" """
        for typed, offered in [("g", "grade generate"), ("--v", "--version"),
                               ("run --sch", "--scheme --scheme-seed"),
                               ("run --device xc402", "xc4020e xc4025e"),
                               ("run --device xc4003e --scheme log", "logic logic-printed"),
                               ("run --kinds sa0,op", "sa0,open"), ("grade --vectors v", ""),
                               ("run --engine v", "verilator")]:
            found = self.as_user("bash", "-c", script, "bash",
                                 self.prefix / "share/bash-completion/completions/fabfault",
                                 "fabfault", *typed.split())
            self.assertEqual(found.strip(), offered, typed)


if __name__ == "__main__":
    unittest.main()
