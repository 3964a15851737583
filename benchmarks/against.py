#!/usr/bin/env python3
"""This build against another, on campaigns of every sort, with equal rows in faults.csv.

Each figure is the least processor time of a whole process. The two builds take turns."""

import argparse
import hashlib
import os
import random
import tempfile
from pathlib import Path
from typing import Callable

import ice40
import peers
from harness import DEFAULT_PROGRAM, ROOT, measure, print_table

DATA = Path(os.environ.get("FABFAULT_DATA", ROOT.parent / "shared/data"))
SEQUENTIAL = "s5378 s9234 s13207 s15850 s35932 s38417 s38584 b14 b15 b17 b20".split()
# Given a folder for its inputs, it returns the arguments of a campaign.
Work = Callable[[Path], list[str]]


def command(text: str) -> Work:
    return lambda _: text.split()


def circuit(name: str, vectors: int, options: str = "--init 0") -> Work:
    def arguments(folder: Path) -> list[str]:
        netlist, patterns = DATA / f"netlists/{name}.bench", folder / f"{name}-{vectors}.pat"
        peers.write_vectors(netlist, vectors, patterns)
        return ["grade", str(netlist), "--vectors", str(patterns), *options.split()]
    return arguments


def bitstream(part: str, cycles: int, options: str) -> Work:
    def arguments(folder: Path) -> list[str]:
        home = folder / part
        if not (home / f"{part}.asc").exists():
            home.mkdir(exist_ok=True)
            ice40.place(part, home)
        ice40.write_vectors(cycles, home / f"{cycles}.csv")
        return ["grade", str(home / f"{part}.asc"), "--pcf", str(home / "pins.pcf"),
                "--vectors", str(home / f"{cycles}.csv"), *options.split()]
    return arguments


def falling_edges(folder: Path) -> list[str]:
    """A random machine in which every tenth register takes the falling edge."""
    draw = random.Random(1)
    nets = [f"i{n}" for n in range(16)] + [f"q{n}" for n in range(200)]
    lines = [".model m", ".inputs clk " + " ".join(nets[:16]), ".outputs " + " ".join(nets[-8:])]
    for n in range(2000):
        cubes = draw.choice(["11 1", "00 0", "01 1\n10 1", "01 0"])
        lines.append(f".names {draw.choice(nets)} {draw.choice(nets)} g{n}\n{cubes}")
        nets.append(f"g{n}")
    lines += [f".latch g{1800 + n} q{n} {'re' if n % 10 else 'fe'} clk 0" for n in range(200)]
    (folder / "edges.blif").write_text("\n".join([*lines, ".end\n"]))
    (folder / "edges.pat").write_text("".join(f"{draw.getrandbits(16):016b}\n"
                                              for _ in range(5000)))
    return ["grade", str(folder / "edges.blif"), "--vectors", str(folder / "edges.pat")]


WORK: dict[str, Work] = {
    "xc4020e": command("run --device xc4020e"),
    "logic": command("run --device xc4010e --scheme logic"),
    "doubles": command("run --device xc4010e --multiple 2 --sample 200000"),
    "virtex": command("run --device xcv50"),
    "virtex-ram": command("run --device xcv50 --scheme ram"),
    "complete": command("run --device xc4003e --scheme complete"),
    "complete-hx1k": command("run --device hx1k --scheme complete --max-tcs 4"),
    "upsets": bitstream("hx1k", 10_000, "--kinds flip"),
    "late-upsets": bitstream("hx1k", 2000, "--kinds flip --flip-at 1000 --sample 40000"),
    "defects": bitstream("hx1k", 2000, "--sample 200000"),
    "upsets-hx8k": bitstream("hx8k", 2000, "--kinds flip --sample 100000"),
    **{name: circuit(name, 10_000) for name in SEQUENTIAL + peers.FSIM.circuits},
    "unknown-start": circuit("s15850", 10_000, "--init x"),
    "flips": circuit("b14", 2000, "--init 0 --kinds flip"),
    "design-doubles": circuit("b14", 2000, "--init 0 --multiple 2 --sample 20000"),
    "falling-edges": falling_edges,
}


def run(program: Path, arguments: list[str]) -> tuple[float, float, str]:
    """Returns the seconds, the megabytes and a digest of the rows."""
    with tempfile.TemporaryDirectory() as out:
        process = measure([str(program), *arguments, "--out", out])
        with (Path(out) / "faults.csv").open("rb") as rows:
            digest = hashlib.file_digest(rows, "sha256").hexdigest()
    return process.processor_seconds, process.megabytes, digest


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("other", type=Path, help="the build to compare with")
    parser.add_argument("--program", type=Path, default=DEFAULT_PROGRAM)
    parser.add_argument("--only", nargs="+", choices=list(WORK), default=list(WORK))
    parser.add_argument("--threads", default="1")
    parser.add_argument("--seconds", type=float, default=3, help="repeat until each has so many")
    parser.add_argument("--keep", type=Path, help="a folder for the inputs")
    options = parser.parse_args()

    rows = []
    with tempfile.TemporaryDirectory() as scratch:
        for name in options.only:
            arguments = [*WORK[name](options.keep or Path(scratch)), "--threads", options.threads]
            turns: list[list[tuple[float, float, str]]] = []
            while len(turns) < 20 and sum(turn[0][0] for turn in turns) < options.seconds:
                turns.append([run(each, arguments) for each in (options.other, options.program)])
            if len({digest for turn in turns for _, _, digest in turn}) != 1:
                raise SystemExit(f"The builds give different rows for {name}.")
            other, own = (min(turn[side] for turn in turns) for side in (0, 1))
            rows.append([name, f"{other[0]:.3f}", f"{own[0]:.3f}", f"{other[0] / own[0]:.2f}",
                         f"{other[1]:.0f}", f"{own[1]:.0f}"])
    print_table(["Work", "Other, s", "This, s", "Ratio", "Other, MB", "This, MB"], rows)


if __name__ == "__main__":
    main()
