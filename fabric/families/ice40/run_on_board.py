#!/usr/bin/env python3
"""Loads each test configuration (TC) of this folder with iceprog, runs it, and says if it passed.

The board's serial port is the tester: RTS is the clock and DTR the reset, and CTS reads `fail` and
DSR `done`. The exit status is 0 if all TCs pass, 1 if one fails, and 3 if they could not all run.
This script has never run on silicon."""

import argparse
import fcntl
import json
import os
import re
import struct
import subprocess
import sys
import termios
from pathlib import Path
from typing import Optional, Sequence

# In this many cycles `reset` is low, while the registers without a start value are loaded.
RESET_CYCLES = 16
# In this cycle, `fail` shows that it can rise.
PROOF_CYCLE = 2


class NotLoaded(Exception):
    """The chip did not take a TC, which says nothing about its fabric."""


class Port:
    """Levels are those at the chip's pins, where an asserted modem line is low."""

    def __init__(self, path: str) -> None:
        self.descriptor = os.open(path, os.O_RDWR | os.O_NOCTTY | os.O_NONBLOCK)
        settings = termios.tcgetattr(self.descriptor)
        settings[2] = settings[2] & ~termios.CRTSCTS | termios.CLOCAL
        termios.tcsetattr(self.descriptor, termios.TCSANOW, settings)

    def drive(self, line: int, high: bool) -> None:
        request = termios.TIOCMBIC if high else termios.TIOCMBIS
        fcntl.ioctl(self.descriptor, request, struct.pack("I", line))

    def is_high(self, line: int) -> bool:
        asserted = fcntl.ioctl(self.descriptor, termios.TIOCMGET, struct.pack("I", 0))
        return not struct.unpack("I", asserted)[0] & line


def load_bitstream(command: Sequence[str]) -> None:
    """iceprog exits with 0 even if the chip does not start, so its last word on CDONE decides."""
    result = subprocess.run(command, capture_output=True, text=True, errors="replace")
    if result.returncode != 0:
        raise NotLoaded(result.stderr.strip())
    levels = re.findall(r"^cdone: (\w+)", result.stderr, re.MULTILINE)
    if levels[-1:] != ["high"]:
        raise NotLoaded("CDONE did not go high; check the part, the jumpers and --sram or --flash")


def run_test(port: Port, load: Sequence[str], cycles: int) -> Optional[str]:
    """Returns why the TC fails, or None. The clock stands still whenever an output is read."""
    port.drive(termios.TIOCM_RTS, False)
    port.drive(termios.TIOCM_DTR, False)
    load_bitstream(load)
    for cycle in range(1, cycles):
        if cycle == PROOF_CYCLE and not port.is_high(termios.TIOCM_CTS):
            return "fail cannot rise"
        if cycle == PROOF_CYCLE and port.is_high(termios.TIOCM_DSR):
            return "done is high from the start"
        if cycle == RESET_CYCLES + 1:
            port.drive(termios.TIOCM_DTR, True)
        port.drive(termios.TIOCM_RTS, True)
        port.drive(termios.TIOCM_RTS, False)
    if port.is_high(termios.TIOCM_CTS):
        return "fail is high"
    return None if port.is_high(termios.TIOCM_DSR) else "done is low"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--port", required=True, help="the serial port, such as /dev/ttyUSB1")
    target = parser.add_mutually_exclusive_group(required=True)
    target.add_argument("--sram", action="store_true", help="load the chip itself")
    target.add_argument("--flash", action="store_true",
                        help="overwrite the board's flash, as an iCEstick needs")
    parser.add_argument("--usb", help="the programmer, as for iceprog -d")
    parser.add_argument("--results", type=Path, help="write the results to this JSON file")
    options = parser.parse_args()
    folder = Path(__file__).resolve().parent
    iceprog = ["iceprog", *(["-S"] if options.sram else []),
               *(["-d", options.usb] if options.usb else [])]

    results = []
    try:
        if options.results:
            options.results.unlink(missing_ok=True)
        tests = json.loads((folder / "tests.json").read_text())["tests"]
        if not tests:
            raise ValueError("tests.json lists none")
        port = Port(options.port)
        for test in tests:
            cause = run_test(port, [*iceprog, str(folder / f"{test['name']}.bin")], test["cycles"])
            results.append({"name": test["name"], "passed": cause is None, "cause": cause})
            print(f"{test['name']}: {f'FAILED, {cause}' if cause else 'passed'}", flush=True)
        if options.results:
            options.results.write_text(json.dumps({"format": 1, "tests": results}, indent=1))
    except NotLoaded as error:
        print(f"iceprog could not load the TC: {error}", file=sys.stderr)
        return 3
    except (OSError, KeyError, ValueError, termios.error) as error:
        print(f"the TCs could not run: {error}", file=sys.stderr)
        return 3
    passed = sum(result["passed"] for result in results)
    print(f"{passed} of {len(results)} TCs passed")
    return 0 if passed == len(results) else 1


if __name__ == "__main__":
    sys.exit(main())
