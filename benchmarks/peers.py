#!/usr/bin/env python3
"""Whole-process time against HOPE and FSIM, on one thread, with the same faults and vectors.

Both peers are licensed for teaching and research only, so you supply their binaries. A second,
untimed run of each tool checks that the verdicts are equal."""

import argparse
import csv
import os
import random
import re
import shutil
import statistics
import tempfile
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Callable, Optional

from harness import DEFAULT_PROGRAM, ROOT, measure, print_table, run_campaign

# Pairs of a fault's name and its first detecting vector.
Detections = list[tuple[str, int]]


@dataclass
class Peer:
    name: str
    circuits: list[str]
    flags: list[str]
    log_flags: list[str]
    agrees: Callable[[str, Detections], bool]


def hope_agrees(log: str, ours: Detections) -> bool:
    """Its log names the faults that each vector is the first to detect."""
    theirs = []
    vector = 0
    for line in log.splitlines():
        if heading := re.match(r"test +(\d+):", line):
            vector = int(heading[1])
        elif vector and re.fullmatch(r"\t\s*\S+ /[01]\s*", line):
            theirs.append((line.strip(), vector))
    return sorted(theirs) == sorted(ours)


def fsim_agrees(log: str, ours: Detections) -> bool:
    """Its log only counts them."""
    counts = re.findall(r"^test +(\d+):.* (\d+) faults detected", log, re.MULTILINE)
    theirs = Counter({int(vector): int(count) for vector, count in counts})
    return +theirs == Counter(vector for _, vector in ours)


HOPE = Peer("HOPE", "s5378 s9234 s13207 s15850 s35932 s38417 s38584 b14 b15 b17".split(),
            ["-0"], ["-D", "-l", "peer.log"], hope_agrees)
FSIM = Peer("FSIM", "c7552 b14_C b15_C b17_C".split(), [], ["-l", "peer.log"], fsim_agrees)


def write_vectors(netlist: Path, count: int, file: Path) -> None:
    inputs = len(re.findall(r"^INPUT", netlist.read_text(), re.MULTILINE))
    bits = random.Random(1)
    with file.open("w") as out:
        for number in range(count):
            out.write(f"{number + 1}: {bits.getrandbits(inputs):0{inputs}b}\n")


def collapsed_names(netlist: Path) -> list[str]:
    """The list that both peers simulate, in their spelling. A line keeps the faults that its
    reader does not make equivalent to one on its own output."""
    text = re.sub(r"#.*", "", netlist.read_text())
    gates = re.findall(r"(\S+)\s*=\s*(\w+)\s*\(([^)]*)\)", text)
    readers: dict[str, list[tuple[str, str]]] = {
        net: [] for net in re.findall(r"INPUT\((\S+)\)", text) + [net for net, _, _ in gates]}
    for net, kind, pins in gates:
        for pin in pins.split(","):
            readers[pin.strip()].append((net, kind.upper()))
    for net in dict.fromkeys(re.findall(r"OUTPUT\((\S+)\)", text)):
        readers[net].append((net + "_PO", "OUTPUT"))
    registers = {net for net, kind, _ in gates if kind.upper() == "DFF"}
    kept = {"AND": "1", "NAND": "1", "OR": "0", "NOR": "0", "NOT": "", "BUF": "", "BUFF": ""}
    names = []
    for net, its_readers in readers.items():
        if len(its_readers) != 1:
            names += [f"{net} /0", f"{net} /1"]
        for reader, kind in its_readers:
            site = net if len(its_readers) == 1 else f"{net}->{reader}"
            if kind == "DFF" and net in registers and len(its_readers) > 1:
                site = f"{reader}_DUMMY->{reader}"
            names += [f"{site} /{value}" for value in kept.get(kind, "01")]
    return names


def compare(peer: Peer, binary: Path, netlist: Path, options: argparse.Namespace) -> list[float]:
    """The number of collapsed faults, of those detected, and the best time of each tool."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        shutil.copyfile(netlist, folder / "c.bench")
        write_vectors(netlist, options.vectors, folder / "c.pat")
        theirs = [str(binary.resolve()), *peer.flags, "-t", "c.pat"]
        ours = ["grade", str(folder / "c.bench"), "--vectors", str(folder / "c.pat"),
                "--init", "0", "--threads", "1"]
        peer_times: list[float] = []
        own_times = []
        for _ in range(options.repeats):
            if sum(peer_times) < options.patience:
                peer_times.append(measure([*theirs, "c.bench"], folder, True).seconds)
            own_times.append(measure([str(options.program), *ours]).seconds)

        names = collapsed_names(netlist)
        (folder / "c.faults").write_text("\n".join(names))
        listed = run_campaign(options.program, [*ours, "--faults", str(folder / "c.faults")], True)
        detections = [(row["fault"], int(row["cycle"]))
                      for row in csv.DictReader(listed.faults_csv.splitlines()) if row["cycle"]]
        collapsed = run_campaign(options.program, ours).summary["collapsed"]
        # The peers end with an arbitrary status, so only the log shows that they worked.
        measure([*theirs, *peer.log_flags, "c.bench"], folder, True)
        if ((collapsed["total"], collapsed["detected"]) != (len(names), len(detections))
                or not peer.agrees((folder / "peer.log").read_text(), detections)):
            raise SystemExit(f"{netlist.stem}: the verdicts differ from those of {peer.name}")
        return [len(names), len(detections), min(peer_times), min(own_times)]


def report(peer: Peer, binary: Optional[Path], options: argparse.Namespace) -> None:
    if binary is None:
        print(f"No {peer.name} binary, so no ratio: give its path with --{peer.name.lower()}.\n")
        return
    rows = []
    ratios = []
    for circuit in peer.circuits:
        if options.circuits and circuit not in options.circuits:
            continue
        netlist = options.data / "netlists" / f"{circuit}.bench"
        if not netlist.exists():
            raise SystemExit(f"{netlist} is absent; set FABFAULT_DATA")
        faults, detected, theirs, ours = compare(peer, binary, netlist, options)
        ratios.append(theirs / ours)
        rows.append([circuit, f"{faults:,}", f"{detected:,}", f"{theirs:.3f}", f"{ours:.3f}",
                     f"{ratios[-1]:.1f}"])
    if ratios:
        rows.append(["Geometric mean", "", "", "", "", f"{statistics.geometric_mean(ratios):.1f}"])
        print_table(["Circuit", "Collapsed faults", "Detected", f"{peer.name}, s", "fabfault, s",
                     "Ratio"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("circuits", nargs="*", metavar="CIRCUIT", help="all by default")
    parser.add_argument("--hope", type=Path, metavar="BINARY")
    parser.add_argument("--fsim", type=Path, metavar="BINARY")
    parser.add_argument("--program", type=Path, default=DEFAULT_PROGRAM)
    parser.add_argument("--data", type=Path,
                        default=os.environ.get("FABFAULT_DATA", ROOT.parent / "shared" / "data"))
    parser.add_argument("--vectors", type=int, default=10000)
    parser.add_argument("--repeats", type=int, default=5, help="the fastest run counts")
    parser.add_argument("--patience", type=float, default=15,
                        help="seconds after which a peer's run of a circuit is not repeated")
    options = parser.parse_args()
    if unknown := set(options.circuits) - {*HOPE.circuits, *FSIM.circuits}:
        parser.error(f"unknown circuit {min(unknown)}")
    report(HOPE, options.hope, options)
    report(FSIM, options.fsim, options)


if __name__ == "__main__":
    main()
