#!/usr/bin/env python3
"""All stuck-at faults of a processor under its firmware, against Verilator with a fault at a time.

Verilator gets the netlist that `fabfault export` writes, with a switch for each fault of a sample
and nothing else added. It has two values, and stops at a fault's first detection. Its time for all
faults is its time per cycle on the sample, times the cycles that fabfault's verdicts say they need,
and halved as if it gained all of a second core. Compiling is free. A second figure spares it the
faults that fabfault finds equivalent or untestable, and those that only give X."""

import argparse
import csv
import json
import random
import re
import shlex
import tempfile
from pathlib import Path

from harness import DEFAULT_PROGRAM, LIMIT_COLUMNS, count_limit, measure, print_table, wide_targets

DRIVER = r"""#include <cstdio>
#include <ctime>
#include <fstream>
#include <vector>
#include "Vtop.h"
// Each row has a number of cycles, and the words of its inputs, outputs and compared outputs.
int main(int, char** argv) {
  std::vector<uint32_t> rows;
  std::ifstream file("rows");
  for (uint32_t word; file.read(reinterpret_cast<char*>(&word), 4);) rows.push_back(word);
  for (int fault = 0; fault <= atoi(argv[1]); ++fault) {
    const clock_t start = clock();
    const std::string choice = "+fault=" + std::to_string(fault);
    const char* words[] = {argv[0], choice.c_str()};
    VerilatedContext context;
    context.commandArgs(2, words);
    Vtop top(&context);
    const size_t in = sizeof top.in / 4, out = sizeof top.out / 4;
    uint32_t cycle = 0, wrong = 0;
    for (const uint32_t* row = rows.data(); row < &rows.back() && !wrong; row += 1 + in + 2 * out) {
      for (size_t n = 0; n < in; ++n) top.in[n] = row[1 + n];
      for (uint32_t left = row[0]; left > 0 && !wrong; --left, ++cycle) {
        top.clock = 0;
        top.eval();
        for (size_t n = 0; n < out; ++n)
          wrong |= (top.out[n] ^ row[1 + in + n]) & row[1 + in + out + n];
        top.clock = 1;
        top.eval();
      }
    }
    printf("%u %u %f\n", wrong ? cycle : 0, cycle, double(clock() - start) / CLOCKS_PER_SEC);
  }
}
"""


def words_for(bits: int) -> int:
    """Verilator makes an array only of a port that has over 64 bits."""
    return max(3, (bits + 31) // 32)


def export(program: Path, design: list[str], folder: Path, *more: str) -> list[str]:
    measure([str(program), "export", *design, *more, "--out", str(folder), "--force"])
    netlist = next(file for file in folder.glob("*.v") if not file.stem.endswith("_tb"))
    return netlist.read_text().splitlines()


def write_rows(bench: Path, file: Path) -> tuple[int, int]:
    """Returns the numbers of inputs and outputs. The first of each is the highest bit."""
    with bench.open() as lines, file.open("wb") as out:
        for line in lines:
            if row := re.search(r"= \{32'd(\d+), \d+'b(\w+)\}", line):
                fields = row[2].replace("x", "0").split("_")
                out.write(int(row[1]).to_bytes(4, "little"))
                for bits in fields:
                    out.write(int(bits, 2).to_bytes(4 * words_for(len(bits)), "little"))
    return len(fields[0]), len(fields[1])


def with_switches(sound: list[str], faulty: list[list[str]]) -> list[str]:
    """Each assignment that a fault changes takes that form while `fault` has its number."""
    lines = ["module dut(input [15:0] fault,", *sound[1:]]
    for number, changed in enumerate(faulty, 1):
        for n, (before, after) in enumerate(zip(sound, changed, strict=True)):
            # A net that is stuck loses its name, which changes lines that need no switch.
            if before != after and before.split("= ")[0] == after.split("= ")[0]:
                target, otherwise = lines[n].split("= ", 1)
                value = after.split("= ", 1)[1]
                lines[n] = f"{target}= fault == {number} ? ({value[:-1]}) : ({otherwise[:-1]});"
    return lines


def verilate(program: Path, design: list[str], faults: list[str], folder: Path) -> Path:
    sound = export(program, design, folder / "whole")
    if any("input round" in line for line in sound):
        raise SystemExit("this benchmark takes designs on one rising edge")
    inputs, outputs = write_rows(next(folder.glob("whole/*_tb.v")), folder / "rows")
    faulty = [export(program, design, folder / "one", "--cycles", "1", "--fault", fault)
              for fault in faults]
    ports = [f"{name}[{n}]" for name, count in (("in", inputs), ("out", outputs))
             for n in reversed(range(count))]
    (folder / "top.v").write_text("\n".join([
        *with_switches(sound, faulty),
        f"module top(input clock, input [{32 * words_for(inputs) - 1}:0] in,",
        f"           output [{32 * words_for(outputs) - 1}:0] out);",
        # As a port, it would make Verilator evaluate all that follows a switch at every call.
        '  reg [15:0] fault; initial if (!$value$plusargs("fault=%d", fault)) $stop;',
        f"  dut dut(fault, clock, {', '.join(ports)});", "endmodule", ""]))
    (folder / "driver.cpp").write_text(DRIVER)
    measure(["verilator", "--cc", "--exe", "--build", "-j", "2", "-O3", "--x-assign", "0",
             "--x-initial", "0", "-Wno-fatal", "-Wno-lint", "-Wno-style", "--top-module", "top",
             "--output-split", "20000", "--output-split-cfuncs", "500",
             "-MAKEFLAGS", "OPT_FAST='-O3 -march=native'", "top.v", "driver.cpp"], folder)
    return folder / "obj_dir" / "Vtop"


def check(row: dict[str, str], cycle: int) -> None:
    """Where fabfault has an X, Verilator has a value, which may show the fault sooner."""
    if (0 < cycle <= int(row["cycle"]) if row["status"] == "detected" else
            cycle == 0 or row["status"] == "possibly_detected"):
        return
    raise SystemExit(f"{row['fault']} is {row['status']} {row['cycle']}, but Verilator has {cycle}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("design", help="the arguments of `fabfault grade`, as one word")
    parser.add_argument("--program", type=Path, default=DEFAULT_PROGRAM)
    parser.add_argument("--sample", type=int, default=24, help="faults for Verilator")
    options = parser.parse_args()
    program: Path = options.program
    design = [*shlex.split(options.design), "--init", "0"]
    targets = wide_targets(program)

    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        own = [measure([str(program), "grade", *design, "--threads", threads, "--simd", target,
                        "--out", f"{scratch}/{target}-{threads}"])
               for target, threads in [*((target, "2") for target in targets), (targets[0], "1")]]
        summary = json.loads((folder / f"{targets[0]}-2" / "summary.json").read_text())
        with (folder / f"{targets[0]}-2" / "faults.csv").open(newline="") as file:
            rows = list(csv.DictReader(file))
        drawn = random.Random(1).sample(rows, options.sample)
        model = verilate(program, design, [row["fault"] for row in drawn], folder)
        good, *runs = [[float(word) for word in line.split()] for line in
                       measure([str(model), str(len(drawn))], folder).output.splitlines()]
    if good[0] != 0:
        raise SystemExit(f"without a fault, Verilator differs in cycle {good[0]:.0f}")
    for row, run in zip(drawn, runs, strict=True):
        check(row, int(run[0]))

    per_cycle = sum(run[2] for run in runs) / sum(run[1] for run in runs)
    theirs = per_cycle / 2 * sum(int(row["cycle"] or good[1]) for row in rows)
    spared = per_cycle / 2 * summary["collapsed"]["total"] / len(rows) * sum(
        int(row["cycle"] or good[1]) for row in rows if row["status"] in ("detected", "undetected"))
    same = sum(int(row["cycle"] or 0) == run[0] for row, run in zip(drawn, runs))
    print(f"Verilator takes {1e6 * per_cycle:.1f} µs a cycle. It agrees on all {len(drawn)} "
          f"faults, and on the cycle of {same}.\n")
    print_table(["Faults", "Verilator, s", "fabfault, s",
                 *(f"Ratio, {target}" for target in targets), "If spared", "Two threads", "MB",
                 *LIMIT_COLUMNS],
                [[f"{summary['faults']['total']:,}", f"{theirs:,.0f}", f"{own[0].seconds:.1f}",
                  *(f"{theirs / each.seconds:,.0f}" for each in own[:-1]),
                  f"{spared / own[0].seconds:,.0f}",
                  f"{own[-1].seconds / own[0].seconds:.2f}", f"{own[0].megabytes:.0f}",
                  *count_limit(program, ["grade", *design], own[-1].seconds)]])


if __name__ == "__main__":
    main()
