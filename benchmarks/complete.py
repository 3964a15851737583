#!/usr/bin/env python3
"""The scheme complete on one part: the time of generate, the coverage that run --tests then finds,
and what escapes. --plot compares it with the part's other schemes, and needs gnuplot."""

import argparse
import csv
import itertools
import re
import subprocess
import tempfile
from collections import Counter
from pathlib import Path
from typing import Any

from harness import DEFAULT_PROGRAM, coverage, measure, print_table, run_campaign

MOST_PATTERNS = 25


def print_escapes(rows: list[dict[str, str]]) -> None:
    """Names that differ only in their numbers count as one."""
    patterns = Counter(
        (re.sub(r"\d+", "#", re.sub(r"@?[RX]\d+[CY]\d+/?", "", row["fault"])), row["reason"])
        for row in rows if row["status"] not in ("detected", "untestable"))
    print_table(["Escapes", "Reason", "Faults"],
                [[name, reason, f"{count:,}"]
                 for (name, reason), count in patterns.most_common(MOST_PATTERNS)])


def print_logic_tiles(rows: list[dict[str, str]]) -> None:
    tiles = {row["tile"] for row in rows if row["class"] == "plb"}
    routing = ["sa0", "sa1", "open", "stuck-off"]
    table = []
    for kinds in [routing, [*routing, "cell-sa0", "cell-sa1"]] if tiles else []:
        counts = Counter(row["status"] for row in rows
                         if row["tile"] in tiles and row["kind"] in kinds)
        table.append([", ".join(kinds),
                      coverage(counts + Counter(total=counts.total()))])
    if table:
        print_table(["In logic tiles", "Test coverage, %"], table)


def plot(summaries: dict[str, dict[str, Any]], file: Path) -> None:
    script = ["set terminal svg size 760,440 font 'sans,13' background 'white'",
              "set xlabel 'Test configurations'", "set ylabel 'Test coverage, %'",
              "set yrange [0:100]", "set grid", "set key outside right",
              "plot " + ", ".join(f"'-' with lines linewidth {4 if name == 'complete' else 2} "
                                  f"dashtype {1 + n // 8} title '{name}'"
                                  for n, name in enumerate(summaries))]
    for summary in summaries.values():
        testable = summary["faults"]["total"] - summary["faults"]["untestable"]
        gains = [0, *(test["newly_detected"] for test in summary["by_tc"])]
        script += [f"{n} {100 * detected / testable:.2f}"
                   for n, detected in enumerate(itertools.accumulate(gains))] + ["e"]
    file.write_text(subprocess.run(["gnuplot"], input="\n".join(script), text=True, check=True,
                                   stdout=subprocess.PIPE).stdout)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", type=Path, default=DEFAULT_PROGRAM)
    parser.add_argument("--device", default="xc4020e")
    parser.add_argument("--db")
    parser.add_argument("--pcf")
    parser.add_argument("--plot", type=Path, help="the SVG file to write")
    parser.add_argument("--keep", help="a new folder for the TCs and their faults.csv")
    options = parser.parse_args()
    part = ["--device", options.device, *(["--db", options.db] if options.db else [])]

    with tempfile.TemporaryDirectory() as folder:
        tests = options.keep or folder
        made = measure([str(options.program), "generate", *part, "--scheme", "complete",
                        *(["--pcf", options.pcf] if options.pcf else []), "--out", tests])
        print(made.output, flush=True)
        run = run_campaign(options.program, ["run", *part, "--tests", tests], keep_csv=True)
    if options.keep:
        Path(options.keep, "faults.csv").write_text(run.faults_csv)
    print_table(["Step", "Process, s", "Peak MB"],
                [[name, f"{step.seconds:.0f}", f"{step.megabytes:.0f}"]
                 for name, step in [("generate", made), ("run --tests", run.process)]])

    summaries = {"complete": run.summary}
    if options.plot:
        listing = measure([str(options.program), "devices", *part[1:]]).output
        for scheme in listing.split("Schemes: ")[1].splitlines()[0].split(", "):
            if scheme not in summaries:
                summaries[scheme] = run_campaign(options.program,
                                                 ["run", *part, "--scheme", scheme]).summary
        plot(summaries, options.plot)
    each = summaries.values()
    print_table(["Test coverage, %", *summaries],
                [["TCs", *(f"{summary['configurations']}" for summary in each)],
                 ["Cycles", *(f"{summary['cycles']:,}" for summary in each)],
                 *([kind, *(coverage(summary["by_kind"][kind]) for summary in each)]
                   for kind in run.summary["by_kind"]),
                 ["All", *(coverage(summary["faults"]) for summary in each)]])
    print(run.summary["faults"], end="\n\n")
    print_table(["Class", "Escapes", "Test coverage, %"],
                [[name, f"{counts['undetected'] + counts['possibly_detected']:,}", coverage(counts)]
                 for name, counts in run.summary["by_class"].items()])
    rows = [{key: row[key] for key in ("fault", "kind", "class", "tile", "status", "reason")}
            for row in csv.DictReader(run.faults_csv.splitlines())]
    print_logic_tiles(rows)
    print_escapes(rows)


if __name__ == "__main__":
    main()
