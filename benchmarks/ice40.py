#!/usr/bin/env python3
"""Campaigns on the bitstreams of a full HX1K and a full HX8K. It needs yosys and nextpnr-ice40."""

import argparse
import random
import tempfile
from pathlib import Path

from harness import DEFAULT_PROGRAM, ROOT, measure, print_table, run_campaign

PORTS = ["clk", "rst", "en", *(f"{bus}[{n}]" for bus in "dq" for n in range(8))]
# Each part has its die, its package and the number of copies of the design that fill it.
PARTS = {"hx1k": ("1k", "tq144", 1), "hx8k": ("8k", "ct256", 6)}


def place(part: str, folder: Path) -> list[str]:
    """Returns the arguments that name the bitstream. Each copy reads the one before it."""
    die, package, copies = PARTS[part]
    database = Path(f"/usr/share/fpga-icestorm/chipdb/chipdb-{die}.txt").read_text()
    pins = [line.split()[0] for line in database.split(f".pins {package}\n")[1].splitlines()[:40]]
    (folder / "pins.pcf").write_text("".join(f"set_io {port} {pin}\n"
                                             for port, pin in zip(PORTS, pins)))
    (folder / "chain.v").write_text(
        "module chain(input clk, input rst, input en, input [7:0] d, output [7:0] q);\n"
        f"wire [{8 * copies + 7}:0] link; assign link[7:0] = 0, q = link >> {8 * copies};\n"
        + "".join(f"top copy{n}(clk, rst, en, d ^ link[{8 * n}+:8], link[{8 * n + 8}+:8]);\n"
                  for n in range(copies)) + "endmodule\n")
    measure(["yosys", "-q", "-p", "synth_ice40 -top chain", "-o", "chain.json", "chain.v",
             str(ROOT / "benchmarks/ice40_design.v")], folder)
    measure(["nextpnr-ice40", f"--{part}", "--package", package, "--seed", "1", "--pcf", "pins.pcf",
             "--json", "chain.json", "--asc", f"{part}.asc", "--timing-allow-fail"], folder)
    return [str(folder / f"{part}.asc"), "--pcf", str(folder / "pins.pcf")]


def write_vectors(cycles: int, file: Path) -> None:
    draw = random.Random(1)
    file.write_text("rst,en,d\n" + "".join(
        f"{n % 1000 == 0:d},{draw.random() < 0.8:d},{draw.getrandbits(8):08b}\n"
        for n in range(cycles)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", type=Path, default=DEFAULT_PROGRAM)
    parser.add_argument("--parts", nargs="+", choices=list(PARTS), default=list(PARTS))
    parser.add_argument("--cycles", type=int, default=10_000)
    parser.add_argument("--defects", action="store_true", help="grade the fabric's defects too")
    parser.add_argument("--keep", type=Path, help="a folder for the bitstreams and the vectors")
    options = parser.parse_args()

    rows = []
    with tempfile.TemporaryDirectory() as scratch:
        folder = options.keep or Path(scratch)
        write_vectors(options.cycles, folder / "vectors.csv")
        for part in options.parts:
            words = ["grade", *place(part, folder), "--vectors", str(folder / "vectors.csv")]
            campaigns: list[list[str]] = [["--kinds", "flip"], []]
            for kinds in campaigns[:2 if options.defects else 1]:
                run = run_campaign(options.program, words + kinds)
                faults = run.summary["faults"]
                rows.append([f"{part}, {'upsets' if kinds else 'defects'}",
                             *(f"{count:,}" for count in (
                                 run.summary["design_size"]["gates"], faults["total"],
                                 faults["total"] - run.summary["by_reason"]["unused"],
                                 faults["detected"], faults["possibly_detected"])),
                             f"{run.process.seconds:.0f}", f"{run.process.megabytes:.0f}"])
    print_table(["Campaign", "Logic cells", "Faults", "Not unused", "Detected", "Possibly",
                 "Process, s", "Peak MB"], rows)


if __name__ == "__main__":
    main()
