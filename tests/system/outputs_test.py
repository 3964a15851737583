"""What an output may replace: never a user's file, a pipe or a device."""
import os
import pty
import shutil
import socket
import stat
import subprocess
import unittest

from product import PROGRAM, SMALL_DEVICE, SOURCE, ProductTest

LIST = ".fabfault-files"
SAMPLE = [*SMALL_DEVICE, "--tests", str(SOURCE / "examples/one-clb"), "--sample", "10"]
REFUSAL = "fabfault did not write it, or it was changed since"


class Outputs(ProductTest):
    def contents(self, folder):
        return {str(path.relative_to(self.folder / folder)): path.read_bytes()
                for path in (self.folder / folder).rglob("*") if path.is_file()}

    def commands(self):
        """Each command that takes --out without --force."""
        design = self.and_gate("11")
        self.fabfault(*design, "--out", "base", "--store", "store.db")
        self.fabfault(*design, "--shard", "1/1", "--out", "shard")
        self.write("add.dfg", (SOURCE / "examples/datapath/chapter.dfg").read_text())
        diagnose = ["diagnose", "--device", "xc4003e"]
        return [SAMPLE, design, ["merge", "shard"], ["diff", "base", "base"],
                ["dashboard", "--store", "store.db"],
                ["verify", "--spec", str(SOURCE / "examples/specs/parity.json")],
                ["segment", "--columns", "6", "--tracks", "3", "--method", "paper"],
                ["datapath", "add.dfg", "--patterns", "3"],
                [*diagnose, "--tests", str(SOURCE / "examples/one-clb"), "--sample", "1"],
                [*diagnose, "--scheme", "global", "--inject", "open:R3C0/HL2@R3C4", "--record",
                 "tiles", "--refine"]]

    def test_every_command_replaces_its_own_files_and_no_others(self):
        for number, words in enumerate(self.commands()):
            out = f"out{number}"
            with self.subTest(words[0]):
                self.fabfault(*words, "--out", out)
                # Version 0.1 kept no list, and a copy may lose it. The files are then known by
                # the forms in support/files/unlisted_files.cpp.
                for path in list((self.folder / out).rglob(LIST)):
                    path.unlink()
                self.fabfault(*words, "--out", out)
                own = self.contents(out)
                for name in own:
                    if LIST in name or "/" in name or name[:2] in ("k2", "k3"):
                        continue
                    self.write(f"{out}/{name}", "mine")
                    before = self.contents(out)
                    self.assertIn(name, self.fabfault(*words, "--out", out, status=2).stderr)
                    self.assertEqual(self.contents(out), before)
                    (self.folder / out / name).write_bytes(own[name])

    def test_files_of_a_user_in_a_new_folder_stay(self):
        (self.folder / "out").mkdir()
        for name in ("responses.txt", "summary.md"):
            self.write(f"out/{name}", "mine\n")
        self.assertIn(REFUSAL, self.fabfault(*SAMPLE, "--out", "out", status=2).stderr)
        self.assertEqual(self.contents("out"),
                         {"responses.txt": b"mine\n", "summary.md": b"mine\n"})
        (self.folder / "out/summary.md").unlink()
        self.write("out/responses.txt", "01\n")
        for _ in range(2):
            self.fabfault(*SAMPLE, "--out", "out")
            self.fabfault(*self.and_gate("11"), "--out", "out", status=2)
        self.assertEqual(self.read("out/responses.txt"), b"01\n")

    def test_responses_of_an_earlier_design_go(self):
        self.fabfault(*self.and_gate("11"), "--out", "out")
        self.fabfault(*SAMPLE, "--out", "out")
        self.assertNotIn("responses.txt", self.contents("out"))

    def test_folders_of_version_0_1_take_new_results_unless_they_were_edited(self):
        for name in ("graded", "results", "upsets", "shard1"):
            shutil.copytree(SOURCE / "tests/stored/0.1" / name, self.folder / name)
            rows = self.read(f"{name}/faults.csv")
            (self.folder / name / "faults.csv").write_bytes(rows + b"a note of mine\n")
            self.fabfault(*self.and_gate("11"), "--out", name, status=2)
            (self.folder / name / "faults.csv").write_bytes(rows)
            self.fabfault(*self.and_gate("11"), "--out", name)

    def test_force_replaces_a_file_of_the_same_name(self):
        export = ["export", *self.and_gate("11")[1:], "--out", "out"]
        (self.folder / "out").mkdir()
        self.write("out/and.v", "mine")
        self.fabfault(*export, status=2)
        self.fabfault(*export, "--force")
        self.assertEqual(sorted(self.contents("out")), ["and.v", "and_tb.v"])
        self.assertIn(b"module", self.read("out/and.v"))

    def explain(self):
        return ["explain", *self.and_gate("11")[1:], "--vcd-out"]

    def test_a_dump_replaces_only_a_dump_of_fabfault_or_an_empty_file(self):
        self.write("dump", "")
        (self.folder / "link").symlink_to("dump")
        for name in ("dump", "dump", "link"):
            self.fabfault(*self.explain(), name)
        self.assertTrue((self.folder / "link").is_symlink())
        self.assertNotIn(LIST, os.listdir(self.folder))
        self.write("dump", "$version Icarus Verilog $end")
        for name in ("dump", "link"):
            self.assertIn(REFUSAL, self.fabfault(*self.explain(), name, status=2).stderr)

    def test_output_goes_through_a_pipe(self):
        self.fabfault(*self.explain(), "dump")
        self.fabfault(*self.and_gate("11"), "--out", "plain")
        (self.folder / "out").mkdir()
        for pipe, words, expected in (
                ("pipe", [*self.explain(), "pipe"], "dump"),
                ("out/faults.csv", [*self.and_gate("11"), "--out", "out"], "plain/faults.csv")):
            os.mkfifo(self.folder / pipe)
            reader = os.open(self.folder / pipe, os.O_RDONLY | os.O_NONBLOCK)
            self.addCleanup(os.close, reader)
            self.fabfault(*words)
            self.assertEqual(os.read(reader, 1 << 16), self.read(expected))
            self.assertTrue((self.folder / pipe).is_fifo())

    def test_output_goes_through_a_device(self):
        master, terminal = pty.openpty()
        for descriptor in (master, terminal):
            self.addCleanup(os.close, descriptor)
        self.fabfault(*self.explain(), os.ttyname(terminal))
        self.assertIn(b"$version", os.read(master, 100))
        (self.folder / "out").mkdir()
        (self.folder / "out/summary.md").symlink_to(os.ttyname(terminal))
        self.fabfault(*self.and_gate("11"), "--out", "out")
        self.assertTrue(stat.S_ISCHR(os.stat(self.folder / "out/summary.md").st_mode))

    def test_standard_output_is_written_where_it_stands(self):
        text = self.fabfault(*self.explain(), "dump").stdout.encode()
        # This is what /dev/stdout is, and a failure here cannot harm the machine's own.
        (self.folder / "stdout").symlink_to("/proc/self/fd/1")
        self.write("log", "earlier\n")
        with open(self.folder / "log", "a") as log:
            subprocess.run([PROGRAM, *self.explain(), "stdout"], cwd=self.folder, stdout=log,
                           check=True)
        self.assertEqual(self.read("log"), b"earlier\n" + self.read("dump") + text)

    def test_a_link_or_a_socket_in_the_folder_is_refused(self):
        self.fabfault(*SAMPLE, "--out", "base")
        (self.folder / "out").mkdir()
        (self.folder / "out/faults.csv").symlink_to("../base/faults.csv")
        self.assertIn("symbolic link", self.fabfault(*SAMPLE, "--out", "out", status=2).stderr)
        (self.folder / "out/faults.csv").unlink()
        with socket.socket(socket.AF_UNIX) as server:
            server.bind(str(self.folder / "out/badge.svg"))
            self.assertIn("special file", self.fabfault(*SAMPLE, "--out", "out", status=2).stderr)


if __name__ == "__main__":
    unittest.main()
