"""The self-tests of an iCE40 as bitstreams, and the script that runs them on a board.

FABFAULT_BOARD_TCS may name a folder of TCs for the HX1K to check in full, with the pin file
that they were made for in it as pins.pcf."""
import contextlib
import importlib.util
import io
import json
import os
import re
import subprocess
import sys
import termios
import unittest
from pathlib import Path
from unittest import mock

import icestorm
from product import SOURCE, ProductTest

SCRIPT = (SOURCE / "fabric/families/ice40/run_on_board.py").read_text()
RESET_CYCLES = int(re.search(r"^RESET_CYCLES = (\d+)", SCRIPT, re.MULTILINE)[1])
SPI_PINS = ["12", "13", "14", "15"]  # Those of the LP384 in the package qn32.
FOUR_PINS = "set_io clock 1\nset_io reset 2\nset_io fail 5\nset_io done 6\n"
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
        """The registers of I/O cells and block RAMs start as X there, as in fabfault."""
        return icestorm.run_self_test(self.folder, icestorm.with_tied_wires(text), test["cycles"],
                                      RESET_CYCLES)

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
        pins = [pin for pin in icestorm.pins_of("384", "qn32") if pin not in SPI_PINS]
        names = ["clock", "reset", "fail", "done", *(f"spare{n}" for n in range(10))]
        self.write("small.pcf", "".join(f"set_io {name} {pin}\n" for name, pin in zip(names, pins)))
        for part, pcf, package, count in [("lp384", self.folder / "small.pcf", "qn32", "2"),
                                          ("hx1k", SOURCE / "boards/icestick.pcf", "tq144", "1")]:
            self.fabfault("generate", "--device", part, "--pcf", pcf, "--max-tcs", count,
                          "--out", part)
            self.check_folder(self.folder / part, part, pcf, package)

    def test_there_are_no_bitstreams_without_a_pin_file(self):
        words = ["generate", "--device", "lp384", "--max-tcs", "1", "--out", "tcs", "--force"]
        self.write("four.pcf", FOUR_PINS)
        self.fabfault(*words, "--pcf", "four.pcf")
        self.assertTrue((self.folder / "tcs/fabric-01.bin").exists())
        for name in ("mine.fasm", "mine.bin"):
            self.write(f"tcs/{name}", "mine")
        result = self.fabfault(*words)
        (self.folder / "tcs/mine.bin").unlink()
        self.assertIn("--pcf says which", result.stdout)
        self.assertEqual({file.suffix for file in (self.folder / "tcs").iterdir()},
                         {".json", ".fasm"})
        self.write("three.pcf", "set_io clock 1\nset_io reset 2\nset_io fail 5\n")
        self.assertIn("three.pcf: names no pin 'done'",
                      self.fabfault("generate", "--device", "lp384", "--pcf", "three.pcf",
                                    "--out", "none", status=2).stderr)

    def test_no_tc_drives_a_configuration_pin_unless_the_pin_file_names_the_risk(self):
        def generate(pins, status=0):
            self.write("own.pcf", pins)
            return self.fabfault("generate", "--device", "lp384", "--max-tcs", "1", "--pcf",
                                 "own.pcf", "--out", "tcs", status=status).stderr

        self.assertIn("own.pcf:5: pin 14 is an SPI configuration pin",
                      generate(FOUR_PINS + "set_io spare_spi 14\n", 2))
        self.assertIn("own.pcf:3: pin 12 is an SPI", generate(FOUR_PINS.replace("5", "12"), 2))
        self.assertIn("own.pcf:5: pin 5 is named twice", generate(FOUR_PINS + "set_io spare 5", 2))
        self.assertIn("own.pcf:5: the package qn32 of lp384 has no I/O pin '9'",
                      generate(FOUR_PINS + "set_io spare 9", 2))
        # A board's own names are skipped, even on a pin that is taken or is no I/O.
        generate(FOUR_PINS.replace("5", "12") + "set_io risk_spi_contention_12 12\n"
                 "set_io led 6\nset_io config_done 9\nset_io flash_clock 14\n")
        ports = re.search(r"module chip \((.*)\);", icestorm.tool(
            "icebox_vlog", "-l", "-d", "qn32", self.folder / "tcs/fabric-01.asc"))[1]
        self.assertEqual(sorted(re.findall(r"(?:output|inout) pin_(\w+)", ports)), ["12", "6"])

    def test_the_pin_files_of_the_boards_leave_the_configuration_pins_alone(self):
        spi_pins = {"67", "68", "70", "71", "P11", "P12", "R11", "R12"}
        for file in (SOURCE / "boards").glob("*.pcf"):
            pins = set(re.findall(r"^set_io \S+ (\w+)", file.read_text(), re.MULTILINE))
            self.assertEqual(pins & spi_pins, set(), file.name)


class Board:
    """Stands in for iceprog and a serial port, with a chip that runs a TC of 30 cycles."""

    def __init__(self, wrong_in=None, has_clock=True, fail_is_stuck=False):
        self.wrong_in, self.has_clock, self.fail_is_stuck = wrong_in, has_clock, fail_is_stuck
        self.levels = {}
        self.loaded = []
        self.first_cycle, self.status = 1, 0
        self.log = "init..\ncdone: high\nreset..\ncdone: low\nprogramming..\ncdone: high\nBye.\n"

    def load(self, words, **options):
        self.loaded.append(words)
        self.cycle, self.fail = self.first_cycle, False
        return subprocess.CompletedProcess(words, self.status, "", self.log)

    def drive(self, line, high):
        if line == termios.TIOCM_RTS and high and not self.levels[line] and self.has_clock:
            is_wrong = self.cycle in (1, self.wrong_in)
            self.fail = is_wrong or (self.fail and self.levels[termios.TIOCM_DTR])
            self.cycle += 1
        self.levels[line] = high

    def is_high(self, line):
        if line == termios.TIOCM_CTS:
            return self.fail and not self.fail_is_stuck
        return self.cycle >= 30


class Script(ProductTest):
    def run_on(self, board):
        self.write("run_on_board.py", SCRIPT)
        self.write("tests.json", json.dumps({"tests": [{"name": "first", "cycles": 30}]}))
        spec = importlib.util.spec_from_file_location("script", self.folder / "run_on_board.py")
        script = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(script)
        words = ["script", "--port", "none", "--sram", "--results", str(self.folder / "out.json")]
        with (mock.patch.object(script, "Port", lambda path: board),
              mock.patch.object(script.subprocess, "run", board.load),
              mock.patch.object(sys, "argv", words), contextlib.redirect_stdout(io.StringIO()),
              contextlib.redirect_stderr(io.StringIO()) as errors):
            status = script.main()
        if not (self.folder / "out.json").exists():
            return status, errors.getvalue()
        return status, json.loads(self.read("out.json"))["tests"][0]["cause"]

    def test_only_a_sound_chip_passes(self):
        board = Board()
        self.assertEqual(self.run_on(board), (0, None))
        self.assertEqual(board.loaded, [["iceprog", "-S", str(self.folder / "first.bin")]])
        for cycle in (RESET_CYCLES, 29):
            self.assertEqual(self.run_on(Board(wrong_in=cycle)), (1, "fail is high"))
        stale = Board()
        stale.first_cycle = 30
        self.assertEqual(self.run_on(stale)[0], 1)
        self.assertEqual(self.run_on(Board(has_clock=False)), (1, "fail cannot rise"))
        self.assertEqual(self.run_on(Board(fail_is_stuck=True)), (1, "fail cannot rise"))

    def test_what_the_chip_answers_in_the_warm_up_does_not_count(self):
        self.assertEqual(self.run_on(Board(wrong_in=RESET_CYCLES - 1)), (0, None))

    def test_a_chip_that_was_not_configured_is_not_called_faulty(self):
        for status, log, cause in [(0, "cdone: high\nprogramming..\ncdone: low\nBye.\n", "CDONE"),
                                   (0, "", "CDONE"), (2, "Can't find iCE FTDI", "FTDI")]:
            board = Board(has_clock=False)
            board.status, board.log = status, log
            found, errors = self.run_on(board)
            self.assertEqual(found, 3)
            self.assertIn(cause, errors)


if __name__ == "__main__":
    unittest.main()
