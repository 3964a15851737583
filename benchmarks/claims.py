#!/usr/bin/env python3
"""The time that verify takes for all the usual claims, and for each that takes long."""

import argparse
import json
import tempfile
from pathlib import Path

from harness import DEFAULT_PROGRAM, measure, print_table


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", type=Path, default=DEFAULT_PROGRAM)
    parser.add_argument("--threads", default="2")
    options = parser.parse_args()
    verify = [str(options.program), "verify", "--threads", options.threads]

    with tempfile.TemporaryDirectory() as out:
        whole = measure([*verify, "--out", out])
        claims = json.loads((Path(out) / "claims.json").read_text())["claims"]
    runs = {f"All {len(claims)}": whole}
    for claim in claims:
        run = measure([*verify, "--claim", claim["id"]], any_status=True)
        if run.seconds > whole.seconds / 20:
            runs[claim["id"]] = run
    print_table(["Claims", "Process, s", "Share", "Peak MB"],
                [[name, f"{run.seconds:.1f}", f"{run.seconds / whole.seconds:.0%}",
                  f"{run.megabytes:.0f}"] for name, run in runs.items()])


if __name__ == "__main__":
    main()
