#!/usr/bin/env python3
"""Campaigns in which faults change state and live on, against a build of release 0.1.

Each time is a whole process that writes its results. If the builds give a fault different verdicts,
some of those faults are replayed in SystemC, which must side with this build."""

import argparse
import csv
import random
import tempfile
from pathlib import Path

from against import Work, bitstream, command
from harness import (DEFAULT_PROGRAM, LIMIT_COLUMNS, Measurement, count_limit, measure,
                     print_table, wide_targets)

TIMER = """module timer(input clk, input en, output done);
  reg [23:0] count = 0;
  always @(posedge clk) if (en) count <= count + 1;
  assign done = &count;
endmodule
"""


def timer(cycles: int) -> Work:
    """No upset is ever seen or overwritten."""
    def arguments(folder: Path) -> list[str]:
        (folder / "timer.v").write_text(TIMER)
        (folder / "timer.csv").write_text("en\n" + "1\n" * cycles)
        return ["grade", str(folder / "timer.v"), "--vectors", str(folder / "timer.csv"),
                "--kinds", "flip"]
    return arguments


def complete(old: Path) -> Work:
    """The TCs are those of the old build, since it may not read newer ones."""
    def arguments(folder: Path) -> list[str]:
        if not (folder / "complete").exists():
            measure([str(old), "generate", "--device", "xc4020e", "--scheme", "complete",
                     "--out", str(folder / "complete")])
        return ["run", "--device", "xc4020e", "--tests", str(folder / "complete")]
    return arguments


def verdicts(results: Path) -> dict[str, str]:
    """Proofs are no part of the simulation, so an untestable fault counts as undetected."""
    with (results / "faults.csv").open(newline="") as rows:
        return {row["fault"]: f"{row['status'].replace('untestable', 'undetected')} "
                              f"{row['tc']} {row['cycle']}" for row in csv.DictReader(rows)}


def check(name: str, arguments: list[str], old: Path, new: Path,
          options: argparse.Namespace) -> int:
    """Returns how many of the faults that both builds have get different verdicts."""
    before, after = verdicts(old), verdicts(new)
    changed = [fault for fault, verdict in after.items() if before.get(fault, verdict) != verdict]
    if not before.keys() & after.keys():
        raise SystemExit(f"{name}: the builds have no fault in common")
    if changed:
        drawn = random.Random(1).sample(changed, min(len(changed), options.replay))
        (new / "changed.txt").write_text("\n".join(drawn) + "\n")
        # The list takes the place of the options that choose the faults, which come last.
        chosen = next((n for n, word in enumerate(arguments) if word in ("--kinds", "--multiple")),
                      len(arguments))
        measure([str(options.program), *arguments[:chosen], "--faults", str(new / "changed.txt"),
                 "--cross-check", str(len(drawn))])
    return len(changed)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("old", type=Path, help="a build of commit 4edd711")
    parser.add_argument("--program", type=Path, default=DEFAULT_PROGRAM)
    parser.add_argument("--only", nargs="+", help="hx1k, hx8k, complete, doubles or timer")
    parser.add_argument("--doubles", default="5000000", help="how many to draw")
    parser.add_argument("--replay", type=int, default=2, help="faults for SystemC")
    parser.add_argument("--keep", type=Path, help="a folder for the inputs")
    options = parser.parse_args()
    works = {"hx1k": bitstream("hx1k", 10_000, "--kinds flip"),
             "hx8k": bitstream("hx8k", 10_000, "--kinds flip"),
             "complete": complete(options.old),
             "doubles": command(f"run --device xc4020e --multiple 2 --sample {options.doubles}"),
             "timer": timer(30_000)}
    if unknown := set(options.only or []) - works.keys():
        parser.error(f"unknown work {min(unknown)}")
    targets = wide_targets(options.program)

    rows = []
    for name in options.only or works:
        with tempfile.TemporaryDirectory() as scratch:
            arguments = works[name](options.keep or Path(scratch))

            def run(program: Path, out: str, *more: str) -> Measurement:
                return measure([str(program), *arguments, *more, "--out", f"{scratch}/{out}"])
            old = run(options.old, "old", "--threads", "1")
            own = [run(options.program, target, "--threads", "1", "--simd", target)
                   for target in targets]
            two = run(options.program, "two", "--threads", "2")
            changed = check(name, arguments, Path(scratch, "old"), Path(scratch, targets[0]),
                            options)
            limit = count_limit(options.program, arguments, own[0].seconds)
        rows.append([name, f"{old.seconds:.1f}", f"{own[0].seconds:.1f}",
                     *(f"{old.seconds / each.seconds:.1f}" for each in own),
                     f"{own[0].seconds / two.seconds:.2f}", f"{old.megabytes:.0f}",
                     f"{own[0].megabytes:.0f}", f"{changed:,}", *limit])
    print_table(["Work", "0.1, s", "fabfault, s", *(f"Ratio, {target}" for target in targets),
                 "Two threads", "0.1, MB", "fabfault, MB", "Verdicts changed", *LIMIT_COLUMNS],
                rows)


if __name__ == "__main__":
    main()
