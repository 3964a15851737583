#!/usr/bin/env python3
"""The growth of a store, the time to stop a campaign, and the time to open a large report."""

import argparse
import os
import random
import signal
import subprocess
import tempfile
import time
from pathlib import Path

from harness import DEFAULT_PROGRAM, measure, print_table

CAMPAIGN = ["run", "--device", "xc4020e"]
MEGABYTE = 1e6


def store_growth(program: str, folder: Path, nights: int) -> None:
    rows = []
    for name, changes in (("The same TCs", False), ("New TCs every night", True)):
        store = folder / f"{changes}.db"
        sizes = []
        for night in range(nights):
            seed = str(1 + night * changes)
            measure([program, *CAMPAIGN, "--scheme-seed", seed, "--store", str(store)])
            sizes.append(store.stat().st_size / MEGABYTE)
        growth = (sizes[-1] - sizes[0]) / (nights - 1)
        rows.append([name, f"{sizes[0]:.2f}", f"{growth:.3f}", f"{sizes[0] + 364 * growth:.0f}"])
    print_table(["XC4020E series", "First night, MB", "Each further, MB", "365 nights, MB"], rows)


def stopping(program: str, folder: Path) -> None:
    span = measure([program, *CAMPAIGN, "--out", str(folder / "whole")]).seconds
    moments = random.Random(1)
    rows = []
    for number in (signal.SIGINT, signal.SIGTERM):
        delays = []
        for attempt in range(8):
            out = folder / f"{number.name}{attempt}"
            process = subprocess.Popen([program, *CAMPAIGN, "--out", str(out)],
                                       stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
            time.sleep(moments.uniform(0.1, span))
            start = time.perf_counter()
            process.send_signal(number)
            if process.wait() == -number:
                delays.append(time.perf_counter() - start)
        rows.append([number.name, str(len(delays)), f"{max(delays):.3f}"])
    print_table(["Signal", "Campaigns stopped", "Longest wait, s"], rows)


def opening(program: str, folder: Path, faults: int) -> None:
    """Each time is a whole run of Chromium, from its start to a painted screenshot."""
    measure([program, *CAMPAIGN, "--sample", str(faults), "--multiple", "2", "--out", str(folder)])
    (folder / "empty.html").write_text("<!DOCTYPE html>")
    browser = ["chromium", "--headless", "--disable-gpu", "--disable-background-networking",
               "--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND",
               f"--user-data-dir={folder / 'profile'}", f"--screenshot={folder / 'page.png'}",
               "--window-size=1280,2400"] + ["--no-sandbox"] * (os.geteuid() == 0)
    pages = {"Empty": folder / "empty.html", f"Report of {faults:,} faults": folder / "report.html"}
    rounds = [[measure([*browser, page.as_uri()]).seconds for page in pages.values()]
              for _ in range(3)]
    print_table(["Page", "MB", "Browser's start to paint, s"],
                [[name, f"{page.stat().st_size / MEGABYTE:.1f}", f"{min(seconds):.2f}"]
                 for (name, page), seconds in zip(pages.items(), zip(*rounds))])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", default=str(DEFAULT_PROGRAM))
    parser.add_argument("--nights", type=int, default=6, help="to extrapolate the year from")
    parser.add_argument("--faults", type=int, default=5_000_000, help="for the report")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        store_growth(options.program, Path(scratch), max(options.nights, 2))
        stopping(options.program, Path(scratch))
        opening(options.program, Path(scratch), options.faults)


if __name__ == "__main__":
    main()
