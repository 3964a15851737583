#!/usr/bin/env python3
"""Every scheme on the whole universe of one part: its coverage, and its time per fault beside that
of the default scheme."""

import argparse
from pathlib import Path

from harness import DEFAULT_PROGRAM, Campaign, coverage, measure, print_table, run_campaign

LOGIC_CLASSES = ["clb", "clm", "ram", "iob"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", type=Path, default=DEFAULT_PROGRAM)
    parser.add_argument("--device", default="xc4020e")
    parser.add_argument("--repeats", type=int, default=3, help="the fastest run counts")
    options = parser.parse_args()

    listing = measure([str(options.program), "devices", options.device]).output
    schemes = listing.split("Schemes: ")[1].splitlines()[0].split(", ")
    runs: dict[str, list[Campaign]] = {scheme: [] for scheme in schemes}
    for _ in range(options.repeats):
        for scheme in schemes:
            if scheme == "complete" and runs[scheme]:
                continue  # It takes minutes.
            arguments = ["run", "--device", options.device, "--scheme", scheme]
            runs[scheme].append(run_campaign(options.program, arguments))

    summaries = [each[0].summary for each in runs.values()]
    rows = [["TCs", *(f"{summary['configurations']}" for summary in summaries)],
            ["Cycles", *(f"{summary['cycles']:,}" for summary in summaries)]]
    for kind in summaries[0]["by_kind"]:
        rows.append([kind, *(coverage(summary["by_kind"][kind]) for summary in summaries)])
    for name in LOGIC_CLASSES:
        rows.append([f"Class {name}",
                     *(coverage(summary["by_class"][name]) for summary in summaries)])
    rows.append(["All", *(coverage(summary["faults"]) for summary in summaries)])
    print_table(["Test coverage, %", *schemes], rows)

    seconds = {scheme: min(run.process.seconds for run in each) for scheme, each in runs.items()}
    print_table(["Scheme", "Process, s", "Per fault, µs", "Ratio", "Peak MB"],
                [[scheme, f"{seconds[scheme]:.2f}", f"{1e6 * seconds[scheme] / each[0].faults:.2f}",
                  f"{seconds[scheme] / seconds[schemes[0]]:.2f}",
                  f"{max(run.process.megabytes for run in each):.0f}"]
                 for scheme, each in runs.items()])


if __name__ == "__main__":
    main()
