"""The programs that fabfault starts, under a signal or on a full disk."""
import os
import resource
import shutil
import signal
import subprocess
import unittest
from pathlib import Path

from product import PROGRAM, SOURCE, ProductTest, wait_until

DESIGNS = SOURCE / "examples/designs"
COUNTER = ["grade", str(DESIGNS / "counter.v"), "--vectors", str(DESIGNS / "counter.csv")]
# As a compiler does, it starts another program and keeps a file in TMPDIR.
ENDLESS_TOOL = """#!/bin/sh
case "$1" in --version | --getenv | -dumpmachine) exec "$REAL_TOOL" "$@" ;; esac
trap '' INT TERM HUP
[ "$PWD" -ef "$SCRATCH" ] || mktemp
sleep 600 &
echo $$ $! >"$SCRATCH/pids.new"
mv "$SCRATCH/pids.new" "$SCRATCH/pids"
wait
"""


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2][0] not in "ZX"
    except (FileNotFoundError, ProcessLookupError):
        return False


class Children(ProductTest):
    def setUp(self):
        super().setUp()
        for name in ("bin", "tmp", "cache"):
            (self.folder / name).mkdir()
        self.environment = {
            **os.environ, "PATH": f"{self.folder / 'bin'}:{os.environ['PATH']}",
            "TMPDIR": str(self.folder / "tmp"), "FABFAULT_CACHE": str(self.folder / "cache"),
            "SCRATCH": str(self.folder), "FABFAULT_YOSYS": "yosys"}

    def assert_nothing_is_left(self):
        left = os.listdir(self.folder / "tmp") + os.listdir(self.folder / "cache")
        finished = ("elaboration-", "source-check-", "icarus-")
        self.assertEqual([name for name in left if not name.startswith(finished)], [])

    def test_a_signal_ends_each_tool_with_its_children_and_removes_its_files(self):
        self.write("dump.fst", "")
        self.write("design.bin", "")
        design = self.and_gate("11")
        compiled = [*design, "--engine", "verilator", "--threads", "1"]
        for tool, number, words in (
                ("yosys", signal.SIGTERM, COUNTER),
                ("verilator", signal.SIGINT, compiled),
                ("g++", signal.SIGHUP, compiled),
                ("fst2vcd", signal.SIGTERM, [*design[:3], "dump.fst"]),
                ("iceunpack", signal.SIGINT, ["grade", "design.bin", "--pcf", "vectors.txt",
                                              *design[2:]]),
                ("cbc", signal.SIGTERM, ["datapath", str(SOURCE / "examples/datapath/chapter.dfg"),
                                         "--method", "ilp", "--threads", "1"])):
            with self.subTest(tool):
                self.write(f"bin/{tool}", ENDLESS_TOOL)
                (self.folder / "bin" / tool).chmod(0o755)
                process = self.start(
                    *words, env={**self.environment, "REAL_TOOL": shutil.which(tool) or ""},
                    preexec_fn=lambda: signal.signal(signal.SIGHUP, signal.SIG_DFL))
                wait_until((self.folder / "pids").exists)
                pids = self.read("pids").decode().split()
                for name in ("pids", f"bin/{tool}"):
                    (self.folder / name).unlink()
                process.send_signal(number)
                self.assertNotIn("error", process.communicate()[1])
                self.assertEqual(process.returncode, -number)
                self.assertEqual([pid for pid in pids if is_running(pid)], [])
                self.assert_nothing_is_left()

    def test_ctrl_c_reaches_yosys_too_and_is_no_error(self):
        self.write("slow.v", "module slow(input a, output reg y); integer n;\n"
                             "always @* for (n = 0; n < 99999; n = n + 1) y = a; endmodule\n")
        process = self.start("grade", "slow.v", *COUNTER[2:], "--out", "out", env=self.environment,
                             start_new_session=True)
        wait_until(lambda: list((self.folder / "tmp").glob("*/script.ys")))
        os.killpg(process.pid, signal.SIGINT)
        errors = process.communicate()[1]
        self.assertNotIn("error", errors)
        self.assertIn("nothing is saved yet", errors)
        self.assertEqual(process.returncode, -signal.SIGINT)
        self.assert_nothing_is_left()

    def long_fst(self):
        self.write("dump.vcd", "$timescale 1ns $end\n$scope module tb $end\n"
                   "$var wire 1 ! clk $end\n$var wire 1 a a $end\n$var wire 1 b b $end\n"
                   "$upscope $end\n$enddefinitions $end\n"
                   + "".join(f"#{2 * n}\n0!\n{n % 2}a\n1b\n#{2 * n + 1}\n1!\n"
                             for n in range(9999)))
        subprocess.run(["vcd2fst", "dump.vcd", "dump.fst"], cwd=self.folder, check=True,
                       capture_output=True)
        return [*self.and_gate()[:3], "dump.fst", "--clock", "clk"]

    def test_a_limit_on_file_size_is_status_3(self):
        for words in (COUNTER, self.long_fst()):
            self.fabfault(*words, env={**self.environment, "FABFAULT_CACHE": "other-cache"})
            result = self.fabfault(
                *words, status=3, env=self.environment,
                preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (4096, 4096)))
            self.assertIn("File too large", result.stderr)
            self.assert_nothing_is_left()

    def test_a_full_tmpdir_is_status_3(self):
        def on_small_disk(kilobytes, *command):
            script = f'mount -t tmpfs -o size={kilobytes}k none "$TMPDIR" && exec "$@"'
            return subprocess.run(["unshare", "--map-root-user", "--mount", "sh", "-c", script,
                                   "sh", *command], cwd=self.folder, env=self.environment,
                                  text=True, capture_output=True)

        if on_small_disk(4, "true").returncode != 0:
            self.skipTest("this machine lets no test mount a small disk")
        for words in (COUNTER, self.long_fst()):
            for kilobytes in (4, 8, 12):
                result = on_small_disk(kilobytes, PROGRAM, *words)
                self.assertEqual(result.returncode, 3, result.stderr)
                self.assertIn("No space left", result.stderr)


if __name__ == "__main__":
    unittest.main()
