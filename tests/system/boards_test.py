"""The self-tests of an iCE40 as bitstreams, and the script that runs them on a board.

FABFAULT_BOARD_TCS may name a folder of TCs for the HX1K to check in full, with the pin file
that they were made for in it as pins.pcf."""
import contextlib
import importlib.util
import io
import json
import os
import re
import sys
import termios
import unittest
from pathlib import Path
from unittest import mock

import icestorm
from product import SOURCE, ProductTest

PASSES = ["10", "01"]  # `fail` and `done`, in the second cycle and in the last.


class Bitstreams(ProductTest):
    def check_folder(self, tcs, part, pins, package):
        allowed = {line.split()[1] for line in pins.read_text().splitlines()
                   if re.match(r"set_io (fail|done|spare)", line)}
        for test in json.loads((tcs / "tests.json").read_text())["tests"]:
            with self.subTest(test["name"]):
                asc = tcs / f"{test['name']}.asc"
                icestorm.tool("icepack", asc, self.folder / "packed.bin")
                self.assertTrue(self.read("packed.bin") == asc.with_suffix(".bin").read_bytes())
                if part != "lp384":
                    self.assertEqual(icestorm.missing_column_buffers(asc), [])
                text = icestorm.netlist(asc, pins, package)
                ports = re.search(r"module chip \((.*)\);", text)[1]
                self.assertLessEqual(set(re.findall(r"(?:output|inout) (\w+)", ports)), allowed)
                self.assertEqual(self.run_netlist(text, test), PASSES)
                self.write("broken.asc", self.with_a_wrong_table(asc, text, tcs, part, test))
                broken = icestorm.netlist(self.folder / "broken.asc", pins, package)
                self.assertNotEqual(self.run_netlist(broken, test)[-1], PASSES[-1])

    def run_netlist(self, text, test):
        text = icestorm.with_tied_wires(text)
        # icebox_vlog gives no start value to the registers of I/O cells and block RAMs.
        text = re.sub(r"^reg (n\d+(, n\d+)?);", lambda match: "reg " + ", ".join(
            f"{name} = 0" for name in match[1].split(", ")) + ";", text, flags=re.MULTILINE)
        starts = "".join(f"initial {name}.RDATA_I = 0;\n"
                         for name in re.findall(r"\) (ram40_\w+) \(", text))
        return icestorm.run_self_test(self.folder, text.replace("endmodule", starts + "endmodule"),
                                      test["cycles"])

    def with_a_wrong_table(self, asc, text, tcs, part, test):
        """Flips a bit of the first table that fabfault says the TC checks."""
        tables = sorted(re.findall(r"/\* LUT +(\d+) +(\d+) +(\d+) \*/ \(", text))
        # Of a cell's 20 bits, the fifth is the entry for inputs that are all low.
        self.write("bits.txt", "\n".join(f"cell-sa{level}:X{x}Y{y}/PLB.LC{cell}_INIT:0"
                                         for x, y, cell in tables[:40] for level in "01"))
        listing = json.loads((tcs / "tests.json").read_text())
        (self.folder / "one").mkdir(exist_ok=True)
        self.write("one/tests.json", json.dumps({**listing, "tests": [test]}))
        self.write(f"one/{test['fasm']}", (tcs / test["fasm"]).read_text())
        self.fabfault("run", "--device", part, "--tests", "one", "--faults", "bits.txt",
                      "--out", "bits")
        row = next(row for row in self.rows("bits/faults.csv") if row["status"] == "detected")
        self.assertEqual(row["cycle"], str(test["cycles"]))
        x, y, cell = re.search(r"X(\d+)Y(\d+)/PLB.LC(\d)", row["fault"]).groups()
        return icestorm.flipped(asc.read_text(), x, y, 2 * int(cell), 36 + 4)

    def test_icestorms_netlist_of_each_tc_passes_and_fails_with_a_flipped_bit(self):
        if given := os.environ.get("FABFAULT_BOARD_TCS"):
            return self.check_folder(Path(given), "hx1k", Path(given) / "pins.pcf", "tq144")
        pins = icestorm.pins_of("384", "qn32")
        names = ["clock", "reset", "fail", "done", *(f"spare{n}" for n in range(10))]
        self.write("small.pcf", "".join(f"set_io {name} {pin}\n" for name, pin in zip(names, pins)))
        for part, pcf, package, count in [("lp384", self.folder / "small.pcf", "qn32", "2"),
                                          ("hx1k", SOURCE / "boards/icestick.pcf", "tq144", "1")]:
            self.fabfault("generate", "--device", part, "--pcf", pcf, "--max-tcs", count,
                          "--out", part)
            self.check_folder(self.folder / part, part, pcf, package)

    def test_there_are_no_bitstreams_without_a_pin_file(self):
        words = ["generate", "--device", "lp384", "--max-tcs", "1", "--out", "tcs", "--force"]
        self.write("four.pcf", "set_io clock 1\nset_io reset 2\nset_io fail 5\nset_io done 6\n")
        self.fabfault(*words, "--pcf", "four.pcf")
        self.assertTrue((self.folder / "tcs/fabric-01.bin").exists())
        result = self.fabfault(*words)
        self.assertIn("--pcf says which", result.stdout)
        self.assertEqual({file.suffix for file in (self.folder / "tcs").iterdir()},
                         {".json", ".fasm"})
        self.write("three.pcf", "set_io clock 1\nset_io reset 2\nset_io fail 5\n")
        self.assertIn("three.pcf: names no pin 'done'",
                      self.fabfault("generate", "--device", "lp384", "--pcf", "three.pcf",
                                    "--out", "none", status=2).stderr)


class Board:
    """Stands in for a serial port, with a chip that runs a TC of ten cycles."""

    def __init__(self, wrong_in=None, has_clock=True, fail_is_stuck=False):
        self.wrong_in, self.has_clock, self.fail_is_stuck = wrong_in, has_clock, fail_is_stuck
        self.levels = {}
        self.loaded = []

    def load(self, words, **options):
        self.loaded.append(words)
        self.cycle, self.fail = 1, False

    def drive(self, line, high):
        if line == termios.TIOCM_RTS and high and not self.levels[line] and self.has_clock:
            is_wrong = self.cycle in (1, self.wrong_in)
            self.fail = is_wrong or (self.fail and self.levels[termios.TIOCM_DTR])
            self.cycle += 1
        self.levels[line] = high

    def is_high(self, line):
        if line == termios.TIOCM_CTS:
            return self.fail and not self.fail_is_stuck
        return self.cycle >= 10


class Script(ProductTest):
    def run_on(self, board):
        self.write("run_on_board.py", (SOURCE / "bist/board/run_on_board.py").read_text())
        self.write("tests.json", json.dumps({"tests": [{"name": "first", "cycles": 10}]}))
        spec = importlib.util.spec_from_file_location("script", self.folder / "run_on_board.py")
        script = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(script)
        words = ["script", "--port", "none", "--sram", "--results", str(self.folder / "out.json")]
        with (mock.patch.object(script, "Port", lambda path: board),
              mock.patch.object(script.subprocess, "run", board.load),
              mock.patch.object(sys, "argv", words), contextlib.redirect_stdout(io.StringIO())):
            status = script.main()
        return status, json.loads(self.read("out.json"))["tests"][0]["cause"]

    def test_only_a_sound_chip_passes(self):
        board = Board()
        self.assertEqual(self.run_on(board), (0, None))
        self.assertEqual(board.loaded, [["iceprog", "-S", str(self.folder / "first.bin")]])
        for cycle in (2, 9):
            self.assertEqual(self.run_on(Board(wrong_in=cycle)), (1, "fail is high"))
        stale = Board()
        stale.load = lambda words, **options: vars(stale).update(cycle=10, fail=False)
        self.assertEqual(self.run_on(stale)[0], 1)
        self.assertEqual(self.run_on(Board(has_clock=False)), (1, "fail cannot rise"))
        self.assertEqual(self.run_on(Board(fail_is_stuck=True)), (1, "fail cannot rise"))


if __name__ == "__main__":
    unittest.main()
