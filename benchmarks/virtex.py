#!/usr/bin/env python3
"""The Virtex schemes: their coverage on a small part, and time and memory on the largest."""

import argparse
import tempfile
from pathlib import Path
from typing import Optional

from harness import DEFAULT_PROGRAM, coverage, measure, print_table, run_campaign

MATRICES = ["input-matrix", "output-matrix"]


def small_part(program: Path, database: Optional[Path]) -> None:
    rows = []
    patterns: list[list[str]] = [[], ["--db", str(database)]] if database else [[]]
    for pattern in patterns:
        run = ["run", "--device", "xcv50", *pattern]
        cuts = run_campaign(program, [*run, "--kinds", "stuck-off"]).summary["by_class"]
        both = {key: sum(cuts[name][key] for name in MATRICES) for key in cuts[MATRICES[0]]}
        local = run_campaign(program, run)
        ram = run_campaign(program, [*run, "--scheme", "ram"])
        rows.append(["--db" if pattern else "Built-in", f"{local.summary['configurations']}",
                     *(coverage(cuts[name]) for name in MATRICES), coverage(both),
                     f"{local.faults:,}", coverage(local.summary["faults"]),
                     f"{local.process.seconds:.0f}", coverage(ram.summary["faults"]),
                     f"{ram.process.seconds:.0f}"])
    print_table(["XCV50", "TCs", "Stuck-off, input matrix", "Output matrix", "Both", "Faults",
                 "All, local", "s", "All, ram", "s"], rows)


def large_part(program: Path, device: str) -> None:
    with tempfile.TemporaryDirectory() as out:
        written = measure([str(program), "generate", "--device", device, "--out", out])
    run = run_campaign(program, ["run", "--device", device])
    print_table(["Part", "Faults", "Coverage", "Generating, s", "With checks and files, s",
                 "Campaign, s", "Peak MB"],
                [[device, f"{run.faults:,}", coverage(run.summary["faults"]),
                  f"{run.summary['seconds']['generate']:.1f}", f"{written.seconds:.0f}",
                  f"{run.process.seconds:.0f}", f"{run.process.megabytes:,.0f}"]])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", type=Path, default=DEFAULT_PROGRAM)
    parser.add_argument("--db", type=Path, help="Project Combine's virtex.txt")
    parser.add_argument("--large", default="xcv1000", help="the large part")
    parser.add_argument("--only", choices=["small", "large"])
    options = parser.parse_args()
    if options.only != "large":
        small_part(options.program, options.db)
    if options.only != "small":
        large_part(options.program, options.large)


if __name__ == "__main__":
    main()
