#!/usr/bin/env python3
"""Faults per second and peak memory of the interconnect campaign, for each part, vector width,
thread count and engine. Runs that must agree are checked to write the same faults.csv."""

import argparse
import os
from pathlib import Path

from harness import DEFAULT_PROGRAM, Campaign, measure, print_table, run_campaign

Variants = dict[str, list[str]]


def compare(program: Path, title: str, variants: Variants, repeats: int, must_agree: bool) -> None:
    """Takes the variants in turn, so that a change in the machine's speed meets them all."""
    runs: dict[str, list[Campaign]] = {name: [] for name in variants}
    for _ in range(repeats):
        for name, arguments in variants.items():
            runs[name].append(run_campaign(program, ["run", *arguments]))
    hashes = {run.summary["hashes"]["faults_csv"] for each in runs.values() for run in each}
    if must_agree and len(hashes) != 1:
        raise SystemExit(f"faults.csv changes with the {title.lower()}")

    rows = []
    first_rate = 0.0
    for name, each in runs.items():
        simulate = min(run.simulate_seconds for run in each)
        rate = each[0].faults / simulate
        first_rate = first_rate or rate
        rows.append([name, f"{each[0].faults:,}", f"{simulate:.2f}", f"{rate:,.0f}",
                     f"{rate / first_rate:.2f}", f"{min(run.process.seconds for run in each):.2f}",
                     f"{max(run.process.megabytes for run in each):.0f}"])
    print_table([title, "Faults", "Simulation, s", "Faults/s", "Ratio", "Process, s", "Peak MB"],
                rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="*", metavar="TABLE",
                        help="parts, threads, simd or engines; all by default")
    parser.add_argument("--program", type=Path, default=DEFAULT_PROGRAM)
    parser.add_argument("--device", default="xc4020e", help="for the threads and simd tables")
    parser.add_argument("--sample", default="200", help="faults for the engines table")
    parser.add_argument("--repeats", type=int, default=3, help="the fastest run counts")
    options = parser.parse_args()
    program: Path = options.program

    listing = measure([str(program), "devices"]).output.splitlines()
    parts = [line.split()[0] for line in listing if line.startswith("xc4")]
    version = measure([str(program), "--version"]).output
    targets = version.rsplit(":", 1)[1].replace(",", " ").split()
    cores = len(os.sched_getaffinity(0))
    threads = sorted({1 << n for n in range(cores.bit_length())} | {cores})
    device = ["--device", options.device]
    sample = ["--device", "xc4003e", "--threads", "1", "--sample", options.sample]

    tables: dict[str, tuple[str, Variants, bool]] = {
        "parts": ("Part", {part: ["--device", part] for part in parts}, False),
        "threads": ("Threads", {str(n): [*device, "--threads", str(n)] for n in threads}, True),
        "simd": ("Vector target", {name: [*device, "--simd", name] for name in targets[::-1]},
                 True),
        "engines": ("Engine", {name: [*sample, "--engine", name] for name in ("systemc", "packed")},
                    True),
    }
    for name in options.tables or tables:
        if name not in tables:
            parser.error(f"unknown table {name}")
        title, variants, must_agree = tables[name]
        compare(program, title, variants, options.repeats, must_agree)


if __name__ == "__main__":
    main()
