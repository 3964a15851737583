#!/usr/bin/env python3
"""What a kill costs a campaign. It runs whole, and then again with SIGKILLs on the way. All times
are processor time, so other load on the machine matters little."""

import argparse
import filecmp
import os
import subprocess
import tempfile
import time
from pathlib import Path
from typing import Optional

from harness import DEFAULT_PROGRAM, print_table


def seconds_used(pid: int) -> float:
    fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def run(command: list[str], kill_after: Optional[float] = None) -> float:
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    while kill_after is not None and not os.waitid(
            os.P_PID, process.pid, os.WEXITED | os.WNOHANG | os.WNOWAIT):
        if seconds_used(process.pid) >= kill_after:
            process.kill()
            process.wait()
            return kill_after
        time.sleep(0.01)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode != 0 or kill_after is not None:
        raise SystemExit(f"{' '.join(command)} ended early, with {process.returncode}")
    return float(usage.ru_utime + usage.ru_stime)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", type=Path, default=DEFAULT_PROGRAM)
    parser.add_argument("--kills", type=int, default=3)
    parser.add_argument("words", nargs=argparse.REMAINDER, help="run or grade, with its arguments")
    options = parser.parse_args()

    with tempfile.TemporaryDirectory() as scratch:
        command = [str(options.program), *options.words, "--out"]
        whole = run([*command, f"{scratch}/whole"])
        killed = sum(run([*command, f"{scratch}/killed"], whole / (options.kills + 1.5))
                     for _ in range(options.kills)) + run([*command, f"{scratch}/killed"])
        if not filecmp.cmp(f"{scratch}/whole/faults.csv", f"{scratch}/killed/faults.csv", False):
            raise SystemExit("the kills changed faults.csv")
    cost = (killed - whole) / options.kills
    print_table(["Whole, s", f"With {options.kills} kills, s", "Cost of a kill, s", "Share"],
                [[f"{whole:.1f}", f"{killed:.1f}", f"{cost:.2f}", f"{cost / whole:.1%}"]])


if __name__ == "__main__":
    main()
