#!/usr/bin/env python3
"""Takes a fabric from its Verilog to its coverage, and holds the results against Icarus Verilog.

Times are processor time. The status is 1 if a bench fails, if outputs differ, or if a
verdict claims more than Icarus shows.
"""

import argparse
import csv
import gzip
import json
import os
import re
import sys
import tempfile
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from harness import DEFAULT_PROGRAM, ROOT, coverage, measure, print_table

sys.path.insert(0, str(ROOT))
from tests.system.fabric_bench import Bench, Row, draw_faults, verdict_of  # noqa: E402

STEPS = ["coverage", "bench", "force", "bitstream"]


class Job:
    def __init__(self, options: argparse.Namespace, folder: Path):
        self.options, self.folder = options, folder
        self.description, self.tests = folder / "chip.json", folder / "tests"
        self.device = ["--device", str(self.description)]
        self.pool = ThreadPoolExecutor(options.jobs)

    def fabfault(self, *words: str) -> list[str]:
        return [str(self.options.program), *words]

    def rows(self) -> list[Row]:
        with open(self.folder / "results/faults.csv", newline="") as file:
            return list(csv.DictReader(file))

    def coverage(self) -> bool:
        reach = ["--all-ports"] if self.options.all_ports else []
        limit = ["--max-tcs", str(self.options.max_tcs)] if self.options.max_tcs else []
        steps = [measure(self.fabfault(*words)) for words in (
            ["import", *self.options.paths, *reach, "--out", str(self.description), "--force"],
            ["generate", *self.device, *limit, "--out", str(self.tests), "--force"],
            ["run", *self.device, "--tests", str(self.tests), "--out", f"{self.folder}/results"])]
        summary = json.loads((self.folder / "results/summary.json").read_text())
        counts = summary["faults"]
        print_table(
            ["Faults", "TCs", "Cycles", "Test coverage, %", "Possibly detected", "Undetected",
             "Import, s", "Generation, s", "Campaign, s", "Peak MB"],
            [[f"{counts['total']:,}", str(summary["configurations"]), f"{summary['cycles']:,}",
              coverage(counts), f"{counts['possibly_detected']:,}", f"{counts['undetected']:,}",
              *(f"{step.processor_seconds:.0f}" for step in steps),
              f"{max(step.megabytes for step in steps):.0f}"]])
        groups = Counter((re.sub(r"^.*?:|X\d+Y\d+/|\d+", "", row["fault"]), row["reason"])
                         for row in self.rows() if row["status"] not in ("detected", "untestable"))
        print_table(["Escapes", "Reason", "Faults"],
                    [[*group, f"{count:,}"] for group, count in groups.most_common(20)])
        return True

    def bench(self) -> bool:
        bench = Bench(self.description, self.tests, self.folder)
        passed = 0
        for text in self.pool.map(bench.run, bench.names):
            print(text, end="", flush=True)
            passed += "PASS" in text
        print(f"{passed} of {len(bench.names)} TCs pass their bench\n")
        return passed == len(bench.names)

    def force(self) -> bool:
        faults = draw_faults(self.rows(), self.options.faults, self.options.seed)
        bench = Bench(self.description, self.tests, self.folder, faults)
        start = time.monotonic()
        bench.run(bench.names[0])
        patience = 2 + 4 * (time.monotonic() - start)
        outcomes: Counter[str] = Counter()
        for row, seen in zip(faults, self.pool.map(lambda n: bench.verdict(n, patience),
                                                   range(len(faults)))):
            ours = verdict_of(row)
            # Where we say X, a simulator may settle on a value, and so see the fault sooner.
            is_careful = ours.status == "possibly_detected" or (
                ours.status == seen.status == "detected"
                and (seen.tc, int(seen.cycle)) < (ours.tc, int(ours.cycle)))
            outcome = "equal" if seen == ours else "claims less" if is_careful else "WRONG"
            outcomes[f"{ours.status}, {outcome}"] += 1
            if seen != ours:
                print(f"{row['fault']}: {' '.join(ours)} {row['reason']}; Icarus {' '.join(seen)}")
        print_table(["Our verdict", "Faults"], [[name, str(count)] for name, count
                                                in sorted(outcomes.items())])
        return not any("WRONG" in outcome for outcome in outcomes)

    def bitstream(self) -> bool:
        """`grade` ends with 1 if an output in the dump differs from its own."""
        file: Path = self.options.bitstream
        data = gzip.decompress(file.read_bytes()) if file.suffix == ".gz" else file.read_bytes()
        dump = Bench(self.description, self.tests, self.folder).dump(
            data, self.options.inputs, self.options.cycles, self.folder / "design")
        measure(self.fabfault("grade", str(file), *self.device, "--vectors", str(dump), "--sample",
                              "1000", "--out", f"{self.folder}/graded"))
        summary = json.loads((self.folder / "graded/summary.json").read_text())
        columns = zip(*(self.folder / "graded/responses.txt").read_text().split())
        moving = sum({"0", "1"} <= set(column) for column in columns)
        print(f"{summary['design_size']['recorded_values']:,} values of outputs equal Icarus's, "
              f"and {moving} outputs change\n")
        return moving > 0


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paths", nargs="+", help="the fabric's folder or files, as for import")
    parser.add_argument("--program", type=Path, default=DEFAULT_PROGRAM)
    parser.add_argument("--all-ports", action="store_true")
    parser.add_argument("--max-tcs", type=int)
    parser.add_argument("--steps", nargs="+", choices=STEPS, default=STEPS[:1],
                        help="the others use the files of coverage, which may be kept from before")
    parser.add_argument("--keep", type=Path, help="work in this folder, and leave the files there")
    parser.add_argument("--jobs", type=int, default=os.cpu_count(), help="simulations at a time")
    parser.add_argument("--faults", type=int, default=200, help="how many to force")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--bitstream", type=Path, help="a design for the step of that name")
    parser.add_argument("--inputs", nargs="+", default=[], help="the two-way pads that it reads")
    parser.add_argument("--cycles", type=int, default=200)
    options = parser.parse_args()
    if "bitstream" in options.steps and not options.bitstream:
        parser.error("the step bitstream needs --bitstream")
    with tempfile.TemporaryDirectory() as scratch:
        job = Job(options, options.keep or Path(scratch))
        job.folder.mkdir(exist_ok=True)
        return 0 if all([getattr(job, step)() for step in options.steps]) else 1


if __name__ == "__main__":
    sys.exit(main())
