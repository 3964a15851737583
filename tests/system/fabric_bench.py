"""Runs the bench that `generate` wrote in Icarus Verilog, with more beside it: a fault that is
forced in the fabric's own Verilog, or a dump of its ports."""
import gzip
import json
import random
import re
import subprocess
from pathlib import Path
from typing import NamedTuple, Optional, Sequence

Row = dict[str, str]


class Verdict(NamedTuple):
    status: str
    tc: str = ""
    cycle: str = ""


def verdict_of(row: Row) -> Verdict:
    """A simulator cannot tell an untestable fault from any other that it does not see."""
    return Verdict(row["status"].replace("untestable", "undetected"), row["tc"], row["cycle"])


def draw_faults(rows: Sequence[Row], count: int, seed: int) -> list[Row]:
    """Half are detected and half are not. Each is stuck on a net that the Verilog names."""
    draw = random.Random(seed)
    named = [row for row in rows if row["net"]]
    detected = [row for row in named if row["status"] == "detected"]
    others = [row for row in named if row["status"] != "detected"]
    escapes = draw.sample(others, min(count // 2, len(others)))
    return draw.sample(detected, count - len(escapes)) + escapes


class Bench:
    """It is compiled once. +fault=N then forces one of the faults, and +dump=FILE makes a dump."""

    def __init__(self, description: Path, tests: Path, work: Path, faults: Sequence[Row] = ()):
        fabric = json.loads(description.read_text())
        self.tester = (tests / "tester").resolve()
        self.names = sorted(file.stem for file in self.tester.glob("fabric-*.bit"))
        self.program = work.resolve() / "bench"
        sources = [description.parent / name for name in fabric["sources"]]
        for n, source in enumerate(sources):
            if source.suffix == ".gz":
                sources[n] = work / f"{n}.v"
                sources[n].write_bytes(gzip.decompress(source.read_bytes()))
        is_chain = fabric["configuration"]["protocol"] == "chain"
        (work / "beside.v").write_text(module_beside(faults, is_chain))
        subprocess.run(["iverilog", "-g2012", "-grelative-include", "-s", "fabfault_bench", "-s",
                        "beside", "-o", self.program, self.tester / "bench.v", work / "beside.v",
                        *sources], check=True)

    def run(self, tc: str, *options: str, seconds: Optional[float] = None,
            folder: Optional[Path] = None) -> str:
        return subprocess.run(["vvp", "-n", self.program, f"+tc={tc}", *options],
                              cwd=folder or self.tester, capture_output=True, text=True,
                              timeout=seconds).stdout

    def verdict(self, fault: int, seconds: float) -> Verdict:
        """A run that takes longer than `seconds` oscillates, which is as good as X."""
        status = "undetected"
        for name in self.names:
            try:
                text = self.run(name, f"+fault={fault}", seconds=seconds)
            except subprocess.TimeoutExpired:
                text = f"FAIL {name}"
            if "is wrong at its tail" in text:
                return Verdict("detected", name, "1")
            if wrong := re.search(r" is [01] in cycle (\d+)", text):
                return Verdict("detected", name, wrong[1])
            if f"FAIL {name}" in text:
                status = "possibly_detected"
            elif f"PASS {name}" not in text:
                raise RuntimeError(f"the bench gave no result for {name}:\n{text}")
        return Verdict(status)

    def dump(self, bitstream: bytes, inputs: Sequence[str], cycles: int, stem: Path) -> Path:
        """Runs any bitstream, under inputs that change at random and now and then.

        Without `inputs`, they are the ports that the first TC drives."""
        lines = (self.tester / f"{self.names[0]}.pat").read_text().splitlines()
        ports = [line.split()[2] for line in lines if re.match(r"# \d", line)]
        row = [digit if digit == "C" or (port in inputs if inputs else digit in "01") else "X"
               for port, digit in zip(ports, lines[-1])]
        row = ["0" if port in inputs else digit for port, digit in zip(ports, row)]
        draw = random.Random(1)
        rows = []
        for _ in range(cycles):
            row = ["10"[int(digit)] if digit in "01" and draw.random() < 0.1 else digit
                   for digit in row]
            rows.append("".join(row) + "\n")
        stem.with_suffix(".bit").write_bytes(bitstream)
        stem.with_suffix(".pat").write_text("".join(rows))
        text = self.run(stem.name, f"+dump={stem.name}.vcd", folder=stem.parent)
        if "PASS" not in text:
            raise RuntimeError(f"the bench did not load the bitstream:\n{text}")
        return stem.with_suffix(".vcd")


def module_beside(faults: Sequence[Row], is_chain: bool) -> str:
    """Each fault is forced from the start, and again once the bench has let go of the logic.

    A stuck bit of a chain is stuck behind its cell, so there the force waits for the load."""
    cases = []
    for n, row in enumerate(faults):
        kind, name = row["fault"].split(":", 1)
        condition = "fabfault_bench.is_loaded" if is_chain and ":" in name else "1"
        cases.append(f"      {n}: if ({condition}) "
                     f"force fabfault_bench.dut.{row['net']} = 1'b{kind[-1]};\n")
    return f"""module beside;
  integer fault = -1;
  reg [8*256-1:0] file;
  task inject;
    case (fault)
{"".join(cases)}      default: ;
    endcase
  endtask
  initial begin
    if ($value$plusargs("fault=%d", fault)) inject;
    wait (fabfault_bench.is_loaded) inject;
    if ($value$plusargs("dump=%s", file)) begin
      $dumpfile(file);
      $dumpvars(1, fabfault_bench.dut);
    end
  end
endmodule
"""
