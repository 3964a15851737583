#!/usr/bin/env python3
"""How time and memory grow with each size that users control: a usual job, and one ten times as
large. The inputs are made here, from a fixed seed."""

import argparse
import random
import tempfile
from pathlib import Path
from typing import Callable, Iterable

from harness import DEFAULT_PROGRAM, measure, print_table

INPUTS = 32


def write(file: Path, lines: Iterable[str]) -> str:
    with file.open("w") as text:
        text.writelines(line + "\n" for line in lines)
    return str(file)


def grade(folder: Path, lines: Iterable[str], cycles: int = 100, inputs: int = INPUTS,
          name: str = "design.bench") -> list[str]:
    draw = random.Random(1)
    rows = (f"{draw.getrandbits(inputs):0{inputs}b}" for _ in range(cycles))
    return ["grade", write(folder / name, lines), "--init", "0",
            "--vectors", write(folder / "vectors.txt", rows), "--out", str(folder / "out")]


def inputs_of(count: int = INPUTS) -> Iterable[str]:
    return (f"INPUT(i{n})" for n in range(count))


def blocks(gates: int) -> Iterable[str]:
    """Random sequential blocks of 1,000 gates, which share the inputs."""
    draw = random.Random(1)
    yield from inputs_of()
    for block in range(gates // 1000):
        nets = [f"i{n}" for n in range(INPUTS)] + [f"q{block}_{n}" for n in range(50)]
        for n in range(950):
            kind = draw.choice(["AND", "NAND", "OR", "NOR", "XOR"])
            yield f"g{block}_{n} = {kind}({draw.choice(nets)}, {draw.choice(nets[-40:])})"
            nets.append(f"g{block}_{n}")
        yield from (f"q{block}_{n} = DFF({draw.choice(nets[-500:])})" for n in range(50))
        yield from (f"OUTPUT({net})" for net in nets[-10:])


def chain(gates: int, kind: str) -> Iterable[str]:
    """The last gate comes first, so that no reader can count on the order."""
    yield from inputs_of()
    yield f"OUTPUT(g{gates})"
    for n in range(gates, 0, -1):
        side = "" if kind in ("NOT", "DFF") else f", i{n % INPUTS}"
        yield f"g{n} = {kind}({f'g{n - 1}' if n > 1 else 'i0'}{side})"


def blif_chain(gates: int) -> Iterable[str]:
    yield f".model chain\n.inputs {' '.join(f'i{n}' for n in range(INPUTS))}\n.outputs g{gates}"
    for n in range(gates, 0, -1):
        yield f".names {f'g{n - 1}' if n > 1 else 'i0'} i{n % INPUTS} g{n}\n0- 1\n-0 1"
    yield ".end"


def wide_gate(folder: Path, width: int) -> list[str]:
    names = [f"i{n}" for n in range(width)]
    words = grade(folder, [*inputs_of(width), "OUTPUT(y)", f"y = XOR({', '.join(names)})"],
                  inputs=width)
    rows = (folder / "vectors.txt").read_text().split()
    write(folder / "vectors.txt", (",".join(row) for row in [names, *rows]))
    return words


def fault_list(folder: Path, faults: int) -> list[str]:
    names = (f"sa{n % 2}:g{n // 1900}_{n // 2 % 950}" for n in range(faults))
    return [*grade(folder, blocks(200_000)), "--faults", write(folder / "faults.txt", names)]


def sample(folder: Path, sets: int) -> list[str]:
    return ["run", "--device", "xc4003e", "--sample", str(sets), "--multiple", "2",
            "--out", str(folder / "out")]


def explain(folder: Path, gates: int) -> list[str]:
    return ["explain", *grade(folder, chain(gates, "XOR"), cycles=10)[1:-2], "--fault", "sa0:g1"]


# Each has its title, its usual size, and what makes its command.
JOBS: dict[str, tuple[str, int, Callable[[Path, int], list[str]]]] = {
    "gates": ("Gates, under 1,000 vectors", 50_000, lambda at, n: grade(at, blocks(n), 1000)),
    "vectors": ("Vectors, on 10,000 gates", 10_000, lambda at, n: grade(at, blocks(10_000), n)),
    "list": ("Faults in a list", 38_000, fault_list),
    "sets": ("Double faults on an XC4003E", 100_000, sample),
    "not": ("A chain of inverters", 100_000, lambda at, n: grade(at, chain(n, "NOT"))),
    "nand": ("A chain of NAND gates", 100_000, lambda at, n: grade(at, chain(n, "NAND"))),
    "xor": ("A chain of XOR gates", 100_000, lambda at, n: grade(at, chain(n, "XOR"))),
    "blif": ("A chain of covers in BLIF", 100_000,
             lambda at, n: grade(at, blif_chain(n), name="design.blif")),
    "dff": ("A shift register", 10_000, lambda at, n: grade(at, chain(n, "DFF"))),
    "wide": ("Inputs of one gate, each with a column", 10_000, wide_gate),
    "explain": ("`explain` on a chain", 100_000, explain),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", type=Path, default=DEFAULT_PROGRAM)
    parser.add_argument("--jobs", nargs="+", choices=list(JOBS), default=list(JOBS))
    options = parser.parse_args()
    rows = []
    for title, size, command in (JOBS[name] for name in options.jobs):
        runs = []
        for factor in (1, 10):
            with tempfile.TemporaryDirectory() as folder:
                runs.append(measure([str(options.program), *command(Path(folder), size * factor)]))
        usual, large = runs
        rows.append([title, f"{10 * size:,}", f"{large.seconds:.1f}",
                     f"{large.seconds / usual.seconds:.1f}", f"{large.megabytes:,.0f}",
                     f"{large.megabytes / usual.megabytes:.1f}"])
    print_table(["What grows", "To", "Process, s", "Growth", "Peak MB", "Growth"], rows)


if __name__ == "__main__":
    main()
