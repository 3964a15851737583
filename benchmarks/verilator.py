#!/usr/bin/env python3
"""Time per fault of the packed engine against the verilator engine, for one TC on one thread.

packed runs the whole universe, and verilator a sample of it, whose verdicts must be the same.
Compiling is left out, and so are the faults that verilator passes on to SystemC."""

import argparse
import json
import tempfile
from pathlib import Path

from harness import DEFAULT_PROGRAM, measure, print_table, run_campaign


def keep_one_test(folder: Path, name: str) -> None:
    index = json.loads((folder / "tests.json").read_text())
    index["tests"] = [test for test in index["tests"] if test["name"] == name]
    if not index["tests"]:
        raise SystemExit(f"the scheme has no TC {name}")
    (folder / "tests.json").write_text(json.dumps(index))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", type=Path, default=DEFAULT_PROGRAM)
    parser.add_argument("--device", default="xc4020e")
    parser.add_argument("--tc", default="upper-01")
    parser.add_argument("--sample", default="2000", help="faults for verilator")
    parser.add_argument("--repeats", type=int, default=3, help="of packed; the fastest counts")
    options = parser.parse_args()
    program: Path = options.program

    with tempfile.TemporaryDirectory() as folder:
        measure([str(program), "generate", "--device", options.device, "--out", folder])
        keep_one_test(Path(folder), options.tc)
        run = ["run", "--device", options.device, "--tests", folder, "--threads", "1"]
        packed = min((run_campaign(program, run) for _ in range(options.repeats)),
                     key=lambda each: each.simulate_seconds)
        sample = run_campaign(
            program, [*run, "--engine", "verilator", "--sample", options.sample], True)
        all_rows = set(run_campaign(program, run, True).faults_csv.splitlines())
    if not all_rows.issuperset(sample.faults_csv.splitlines()):
        raise SystemExit("the verdicts differ")

    counts = sample.summary["verilator"]
    seconds = sample.simulate_seconds - counts["compile_seconds"] - counts["referred_seconds"]
    timed = [("verilator", sample.faults - counts["referred"], seconds),
             ("packed", packed.faults, packed.simulate_seconds)]
    baseline = seconds / timed[0][1]
    print_table(["Engine", "Faults", "Simulation, s", "Per fault, µs", "Ratio"],
                [[name, f"{faults:,}", f"{took:.2f}", f"{1e6 * took / faults:,.2f}",
                  f"{baseline * faults / took:,.0f}"] for name, faults, took in timed])
    print(f"{counts['runs']:,} of the sampled faults reach a pin, and {counts['referred']:,} of "
          f"those went to SystemC. Compiling took {counts['compile_seconds']:.0f} s.")


if __name__ == "__main__":
    main()
