"""What the benchmarks share: timed runs of a program, and tables of the results."""

import json
import os
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Optional, Sequence

ROOT = Path(__file__).resolve().parent.parent
DEFAULT_PROGRAM = ROOT / "build" / "release" / "fabfault"


@dataclass
class Measurement:
    seconds: float
    megabytes: float  # The peak of the largest process.
    output: str
    processor_seconds: float


@dataclass
class Campaign:
    process: Measurement
    summary: dict[str, Any]
    faults_csv: str

    @property
    def faults(self) -> int:
        return int(self.summary["faults"]["total"])

    @property
    def simulate_seconds(self) -> float:
        return float(self.summary["seconds"]["simulate"])


def measure(command: Sequence[str], folder: Optional[Path] = None,
            any_status: bool = False) -> Measurement:
    """Runs a whole process, and stops the benchmark if it fails."""
    with tempfile.TemporaryFile("w+", errors="replace") as output:
        start = time.perf_counter()
        process = subprocess.Popen(command, stdout=output, stderr=output, cwd=folder)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        text = output.read()
    if process.returncode < 0 or (process.returncode != 0 and not any_status):
        raise SystemExit(f"{' '.join(command)} ended with {process.returncode}:\n{text}")
    return Measurement(seconds, usage.ru_maxrss / 1024, text, usage.ru_utime + usage.ru_stime)


def run_campaign(program: Path, arguments: Sequence[str], keep_csv: bool = False) -> Campaign:
    with tempfile.TemporaryDirectory() as out:
        process = measure([str(program), *arguments, "--out", out])
        summary = json.loads((Path(out) / "summary.json").read_text())
        # A child's peak memory starts from ours, so large results are read only on request.
        rows = (Path(out) / "faults.csv").read_text() if keep_csv else ""
        return Campaign(process, summary, rows)


def wide_targets(program: Path) -> list[str]:
    """The best vector target of this machine, and AVX2 too if that is AVX-512."""
    targets = measure([str(program), "--version"]).output.splitlines()[-1].split(":")[1]
    names = targets.replace(",", " ").split()
    return names[:2] if names[0] == "avx512" else names[:1]


LIMIT_COLUMNS = ["Limit, million operations", "ns for each"]


def count_limit(program: Path, arguments: Sequence[str], seconds: float) -> list[str]:
    """The vector operations that the differing gates need, and a run's time for each of them."""
    if not program.with_name("CMakeCache.txt").exists():
        return ["needs a build folder", ""]
    measure(["cmake", "--build", str(program.parent), "--target", "fabfault_limit"])
    output = measure([str(program.with_name("fabfault_limit")), *arguments]).output
    operations = int(output.splitlines()[-1].split()[0])
    return [f"{operations / 1e6:,.2f}", f"{1e9 * seconds / operations:,.1f}"]


def coverage(counts: dict[str, int]) -> str:
    """Test coverage, rounded down as the program prints it."""
    hundredths = 10_000 * counts["detected"] // (counts["total"] - counts["untestable"])
    return f"{hundredths / 100:.2f}"


def print_table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    """In Markdown, as docs/performance.md shows it."""
    print("| " + " | ".join(header) + " |")
    print("|---|" + "--:|" * (len(header) - 1))
    for row in rows:
        print("| " + " | ".join(row) + " |")
    print(flush=True)
