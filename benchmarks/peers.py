#!/usr/bin/env python3
"""Whole-process time against HOPE and FSIM, on one thread, with the same faults and vectors.

Both peers are licensed for teaching and research only, so you supply their binaries. A second,
untimed run of each tool checks that the verdicts are equal. HOPE runs every sequential circuit of
the data, and those that it finishes within half a second are left out."""

import argparse
import csv
import os
import random
import re
import statistics
import tempfile
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Callable, Optional

from harness import (DEFAULT_PROGRAM, LIMIT_COLUMNS, ROOT, count_limit, measure, print_table,
                     run_campaign, wide_targets)

# Pairs of a fault's name and its first detecting vector.
Detections = list[tuple[str, int]]
LEAST_SECONDS_OF_HOPE = 0.5


@dataclass
class Peer:
    name: str
    circuits: list[str]  # If there are none, it takes all the sequential ones.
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


HOPE = Peer("HOPE", [], ["-0"], ["-D", "-l", "peer.log"], hope_agrees)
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


def circuits_of(peer: Peer, data: Path) -> list[Path]:
    if not (data / "netlists").is_dir():
        raise SystemExit(f"{data / 'netlists'} is absent; set FABFAULT_DATA")
    if peer.circuits:
        return [data / "netlists" / f"{name}.bench" for name in peer.circuits]
    return sorted((file for file in (data / "netlists").glob("*.bench")
                   if re.search(r"=\s*DFF", file.read_text())),
                  key=lambda file: (file.name[0] != "s", int(file.name[1:].split(".")[0]), file))


class Match:
    """One circuit under both tools."""

    def __init__(self, peer: Peer, binary: Path, netlist: Path, folder: Path,
                 options: argparse.Namespace) -> None:
        self.peer, self.netlist, self.folder, self.options = peer, netlist, folder, options
        # b05 lists some outputs several times, and the peers would count each as another port.
        (folder / "c.bench").write_text(
            "".join(dict.fromkeys(netlist.read_text().splitlines(keepends=True))))
        write_vectors(netlist, options.vectors, folder / "c.pat")
        self.theirs = [str(binary.resolve()), *peer.flags, "-t", "c.pat"]
        self.ours = ["grade", str(folder / "c.bench"), "--vectors", str(folder / "c.pat"),
                     "--init", "0", "--threads", "1"]

    def times(self) -> list[float]:
        """The best of the peer, and then of each vector target. It is empty if left out."""
        theirs: list[float] = []
        ours: list[list[float]] = [[] for _ in self.options.simd]
        for _ in range(self.options.repeats):
            if sum(theirs) < self.options.patience:
                theirs.append(measure([*self.theirs, "c.bench"], self.folder, True).seconds)
            if self.peer is HOPE and min(theirs) <= LEAST_SECONDS_OF_HOPE:
                return []
            for target, own in zip(self.options.simd, ours):
                own.append(
                    measure([str(self.options.program), *self.ours, "--simd", target]).seconds)
        return [min(each) for each in [theirs, *ours]]

    def check_verdicts(self) -> None:
        names = collapsed_names(self.netlist)
        (self.folder / "c.faults").write_text("\n".join(names))
        listed = run_campaign(self.options.program,
                              [*self.ours, "--faults", str(self.folder / "c.faults")], True)
        detections = [(row["fault"], int(row["cycle"]))
                      for row in csv.DictReader(listed.faults_csv.splitlines()) if row["cycle"]]
        collapsed = run_campaign(self.options.program, self.ours).summary["collapsed"]
        # The peers end with an arbitrary status, so only the log shows that they worked.
        measure([*self.theirs, *self.peer.log_flags, "c.bench"], self.folder, True)
        if ((collapsed["total"], collapsed["detected"]) != (len(names), len(detections))
                or not self.peer.agrees((self.folder / "peer.log").read_text(), detections)):
            raise SystemExit(
                f"{self.netlist.stem}: the verdicts differ from those of {self.peer.name}")


def report(peer: Peer, binary: Optional[Path], options: argparse.Namespace) -> None:
    if binary is None:
        print(f"No {peer.name} binary, so no ratio: give its path with --{peer.name.lower()}.\n")
        return
    rows = []
    ratios = []
    for netlist in circuits_of(peer, options.data):
        if options.circuits and netlist.stem not in options.circuits:
            continue
        with tempfile.TemporaryDirectory() as folder:
            match = Match(peer, binary, netlist, Path(folder), options)
            times = [] if options.only == "verdicts" else match.times()
            if options.only == "verdicts" or (times and options.only is None):
                match.check_verdicts()
                print(f"{netlist.stem} has the verdicts of {peer.name}.", flush=True)
            limit = count_limit(options.program, match.ours, times[1]) if times else []
        if times:
            ratios.append([times[0] / own for own in times[1:]])
            rows.append([netlist.stem, f"{len(collapsed_names(netlist)):,}", f"{times[0]:.3f}",
                         f"{times[1]:.3f}", *(f"{ratio:.1f}" for ratio in ratios[-1]), *limit])
    if ratios:
        by_target = list(zip(*ratios))
        rows.append(["Geometric mean", "", "", "",
                     *(f"{statistics.geometric_mean(each):.1f}" for each in by_target), "", ""])
        rows.append(["Least", "", "", "", *(f"{min(each):.1f}" for each in by_target), "", ""])
        print_table(["Circuit", "Collapsed faults", f"{peer.name}, s", "fabfault, s",
                     *(f"Ratio, {target}" for target in options.simd), *LIMIT_COLUMNS], rows)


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
    parser.add_argument("--only", choices=["times", "verdicts"],
                        help="the verdicts need no quiet machine, so they can be checked apart")
    options = parser.parse_args()
    options.simd = wide_targets(options.program)
    known = {file.stem for peer in (HOPE, FSIM) for file in circuits_of(peer, options.data)}
    if unknown := set(options.circuits) - known:
        parser.error(f"unknown circuit {min(unknown)}")
    report(HOPE, options.hope, options)
    report(FSIM, options.fsim, options)


if __name__ == "__main__":
    main()
