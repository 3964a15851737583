#!/usr/bin/env python3
"""Compares fabfault's reading of random Verilog with Icarus Verilog's.

The bench here shares nothing with the one that fabfault writes for its own check of the source.
FABFAULT_YOSYS chooses the Yosys, as it does for the program. The status is 1 if a design is
silently different, is X where Icarus is known, or is refused without its line.
"""

import argparse
import enum
import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from harness import DEFAULT_PROGRAM, ROOT

sys.path.insert(0, str(ROOT))
from tests.system.random_verilog import RandomDesign, random_design  # noqa: E402


class Outcome(enum.Enum):
    EQUAL = "equal"
    REFUSED_WITH_LINE = "refused with a line"
    REFUSED_WITHOUT_LINE = "refused without a line"
    STOPPED = "stopped by the source check, with a line"
    DIFFERENT = "silently different"
    UNKNOWN = "X where Icarus is known"
    NO_REFERENCE = "not run by Icarus"


FAILURES = (Outcome.DIFFERENT, Outcome.UNKNOWN, Outcome.REFUSED_WITHOUT_LINE)


@dataclass
class Trial:
    outcome: Outcome
    detail: str = ""


def bench_of(design: RandomDesign) -> str:
    inputs = ", ".join(port.name for port in design.inputs)
    outputs = ", ".join(port.name for port in design.outputs)
    # In SystemVerilog, a start value makes no edge, so the clock does not fall at time 0.
    lines = ["module bench;", "reg clk = 0;"]
    lines += [f"reg {port};" for port in design.inputs]
    lines += [f"wire {port};" for port in design.outputs]
    lines += [f"top dut({'clk, ' * design.has_clock}{inputs}, {outputs});", "initial begin"]
    lines += [f"#1 {{{inputs}}} = {len(vector)}'b{vector}; "
              f'#1 $display("=%b", {{{outputs}}}); clk = 1; #1 clk = 0;'
              for vector in design.vectors]
    return "\n".join([*lines, "end", "endmodule", ""])


def compare(expected: list[str], responses: list[str], design: RandomDesign) -> Trial:
    names = [port.name for port in design.outputs for _ in range(port.width)]
    if [len(row) for row in responses] != [len(row) for row in expected]:
        return Trial(Outcome.DIFFERENT, "the responses have another shape")
    trial = Trial(Outcome.EQUAL)
    for cycle, rows in enumerate(zip(expected, responses), 1):
        for name, theirs, ours in zip(names, *rows):
            if theirs not in "01" or theirs == ours:
                continue
            detail = f"{name} has {ours} for {theirs} in cycle {cycle}"
            if ours in "01":
                return Trial(Outcome.DIFFERENT, detail)
            if trial.outcome is Outcome.EQUAL:
                trial = Trial(Outcome.UNKNOWN, detail)
    return trial


def run_trial(seed: int, program: str, folder: Path) -> Trial:
    """Leaves the design, its vectors, the bench and both sets of responses in `folder`."""
    def run(*words: str) -> "subprocess.CompletedProcess[str]":
        return subprocess.run(words, cwd=folder, capture_output=True, text=True, timeout=600)

    design = random_design(seed)
    folder.mkdir(parents=True, exist_ok=True)
    files = {**design.files, "bench.v": bench_of(design), "v.txt": "\n".join(design.vectors) + "\n"}
    for name, text in files.items():
        (folder / name).write_text(text)
    icarus = run("iverilog", "-g2012", "-gstrict-expr-width", "-o", "bench.vvp", "bench.v",
                 design.source_name)
    if icarus.returncode == 0:
        # Icarus Verilog 11 never ends on some designs with always_comb.
        icarus = run("timeout", "2", "vvp", "-n", "bench.vvp")
    expected = re.findall(r"^=(\w+)$", icarus.stdout, re.MULTILINE)
    if len(expected) != len(design.vectors):
        return Trial(Outcome.NO_REFERENCE, icarus.stderr.strip())
    (folder / "icarus.txt").write_text("\n".join(expected) + "\n")
    grade = run(program, "grade", design.source_name, "--top", "top", "--vectors", "v.txt",
                "--sample", "1", "--out", "out")
    if grade.returncode == 0:
        return compare(expected, (folder / "out/responses.txt").read_text().split(), design)
    message = grade.stderr.strip().rpartition("\n")[2]
    if grade.returncode not in (1, 2) or not re.search(r"top\.s?v:[1-9]", message):
        return Trial(Outcome.REFUSED_WITHOUT_LINE, message)
    return Trial(Outcome.STOPPED if grade.returncode == 1 else Outcome.REFUSED_WITH_LINE, message)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=1000)
    parser.add_argument("--first-seed", type=int, default=1)
    parser.add_argument("--program", type=Path, default=DEFAULT_PROGRAM)
    parser.add_argument("--jobs", type=int, default=1, help="how many designs run at once")
    parser.add_argument("--keep", type=Path, default=ROOT / "build" / "random-verilog",
                        help="gets a folder for each design that is not equal")
    arguments = parser.parse_args()
    seeds = range(arguments.first_seed, arguments.first_seed + arguments.count)
    counts: Counter[Outcome] = Counter()
    with tempfile.TemporaryDirectory() as scratch, ThreadPoolExecutor(arguments.jobs) as pool:
        # A cache of its own keeps an earlier build's work out of the result.
        os.environ["FABFAULT_CACHE"] = str(Path(scratch, "cache"))

        def run_seed(seed: int) -> Trial:
            folder = Path(scratch, str(seed))
            trial = run_trial(seed, str(arguments.program.resolve()), folder)
            if trial.outcome is not Outcome.EQUAL:
                shutil.copytree(folder, arguments.keep / str(seed), dirs_exist_ok=True)
            shutil.rmtree(folder)
            return trial

        for seed, trial in zip(seeds, pool.map(run_seed, seeds)):
            counts[trial.outcome] += 1
            if trial.outcome is not Outcome.EQUAL:
                print(f"{arguments.keep / str(seed)}: {trial.outcome.value}: {trial.detail}",
                      flush=True)
    for outcome in Outcome:
        print(f"{counts[outcome]:6} {outcome.value}")
    return int(any(counts[outcome] for outcome in FAILURES))


if __name__ == "__main__":
    sys.exit(main())
