#!/usr/bin/env python3
"""Area, time and self-test coverage of each method on the example graphs."""

import argparse
import json
import tempfile
from pathlib import Path

from harness import DEFAULT_PROGRAM, ROOT, measure, print_table


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", type=Path, default=DEFAULT_PROGRAM)
    options = parser.parse_args()
    rows = []
    for graph in sorted((ROOT / "examples" / "datapath").glob("*.dfg")):
        for method in ("heuristic", "regions", "ilp"):
            with tempfile.TemporaryDirectory() as out:
                run = measure([str(options.program), "datapath", str(graph), "--method", method,
                               "--out", out])
                designs = json.loads((Path(out) / "datapath.json").read_text())["designs"]
            areas = [f"{design['cost']}{'*' if design['optimal'] else ''} "
                     f"({len(design['registers'])})" for design in designs]
            test = designs[-1]["self_test"]
            shares = [test["detected"] / test["faults"],
                      test["module_faults_detected"] / test["module_faults"],
                      test["aliased"] / test["disturbing"]]
            rows.append([f"{graph.stem}, {method}", ", ".join(areas), f"{run.seconds:.1f}",
                         *(f"{100 * share:.1f}%" for share in shares)])
    print_table(["Graph, method", "Area for k = 1, 2, ...", "Time, s", "Coverage", "Of modules",
                 "Aliased"], rows)


if __name__ == "__main__":
    main()
