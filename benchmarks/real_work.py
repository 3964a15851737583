#!/usr/bin/env python3
"""Grades the designs and bitstreams of a list, and reports the time and memory of each.

The list is that of scripts/nightly: each line is NAME: and the arguments of fabfault grade, with
paths from the list's folder. The status is 1 if a job is refused or differs from its dump.
"""

import argparse
import json
import shlex
import sys
import tempfile
from pathlib import Path

from harness import DEFAULT_PROGRAM, measure, print_table


def run_job(program: Path, words: list[str], folder: Path) -> list[str]:
    """Gives the figures of its row, or none if the job failed."""
    with tempfile.TemporaryDirectory() as out:
        process = measure([str(program), *words, "--out", out], folder, any_status=True)
        result = Path(out) / "summary.json"
        if not result.exists():
            print(process.output, file=sys.stderr)
            return []
        summary = json.loads(result.read_text())
    counts = summary["faults"]["total"], summary["faults"]["detected"], summary["cycles"]
    return [*(f"{count:,}" for count in (*counts, summary["design_size"]["recorded_values"])),
            f"{process.processor_seconds:.1f}", f"{process.megabytes:,.0f}"]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("list", type=Path)
    parser.add_argument("--program", type=Path, default=DEFAULT_PROGRAM)
    options = parser.parse_args()
    rows = []
    for line in options.list.read_text().splitlines():
        if words := shlex.split(line, comments=True):
            figures = run_job(options.program.resolve(), words[1:], options.list.parent)
            rows.append([words[0].removesuffix(":"), *(figures or ["failed"] + [""] * 5)])
    print_table(["Job", "Faults", "Detected", "Cycles", "Values as dumped", "Processor time, s",
                 "Peak MB"], rows)
    return 1 if any(row[1] == "failed" for row in rows) else 0


if __name__ == "__main__":
    sys.exit(main())
