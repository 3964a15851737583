#!/usr/bin/env python3
"""The resolution of diagnosis over random detected faults, and the time for a single one."""

import argparse
import json
import statistics
import tempfile
from pathlib import Path

from harness import DEFAULT_PROGRAM, measure, print_table


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", type=Path, default=DEFAULT_PROGRAM)
    parser.add_argument("--devices", nargs="+", default=["xcv50", "xc4020e"])
    parser.add_argument("--record", default="responses")
    parser.add_argument("--sample", type=int, default=1000)
    options = parser.parse_args()

    rows = []
    for device in options.devices:
        command = [str(options.program), "diagnose", "--device", device, "--refine",
                   "--record", options.record]
        with tempfile.TemporaryDirectory() as out:
            measure([*command, "--sample", str(options.sample), "--out", out])
            study = json.loads((Path(out) / "resolution.json").read_text())
        trials = sorted(study["trials"], key=lambda trial: float(trial["seconds"]))
        alone = [measure([*command, "--inject", trials[n]["fault"]]).seconds
                 for n in (len(trials) // 2, -1)]
        first, refined = study["first"], study["refined"]
        counts = [study["sample"], refined["among_candidates"], first["one_resource"],
                  refined["one_resource"], refined["one_wire_or_switch"], refined["one_fault"]]
        rows.append([device, *(f"{count:,}" for count in counts),
                     f"{statistics.mean(trial['follow_ups'] for trial in trials):.2f}",
                     *(f"{seconds:.1f}" for seconds in alone)])
    print_table(["Part", "Faults", "Among the candidates", "One resource at first", "Refined",
                 "A wire, switch or short", "One fault", "Follow-ups each",
                 "Median process, s", "Slowest, s"], rows)


if __name__ == "__main__":
    main()
