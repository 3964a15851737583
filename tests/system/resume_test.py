"""Campaigns that are killed, interrupted, or cannot write."""
import os
import random
import resource
import signal
import time
import unittest

from product import SMALL_DEVICE, SOURCE, ProductTest, wait_until

PROGRESS = ".fabfault-progress"
LONG_CAMPAIGN = ["run", "--device", "xc4020e", "--threads", "1"]


class Resume(ProductTest):
    def saved(self, out="out"):
        try:
            return self.read(f"{out}/{PROGRESS}")
        except FileNotFoundError:
            return None

    def stop_after_a_save(self, words, number=signal.SIGKILL):
        before = self.saved()
        process = self.start(*words, "--out", "out")
        wait_until(lambda: self.saved() != before)
        process.send_signal(number)
        errors = process.communicate()[1]
        self.assertEqual(process.returncode, -number)
        return errors

    def test_twenty_kills_change_no_verdict(self):
        self.fabfault(*LONG_CAMPAIGN, "--out", "whole")
        span = self.summary("whole")["seconds"]["total"]
        moments = random.Random(7)
        kills = resumed = 0
        while kills < 20:
            before = self.saved()
            process = self.start(*LONG_CAMPAIGN, "--out", "out")
            # Some kills come a moment after a save, and others at any point from the start.
            if kills % 4 == 0:
                wait_until(lambda: self.saved() != before)
            time.sleep(moments.uniform(0, span / 12))
            process.kill()
            errors = process.communicate()[1]
            self.assertNotIn("anew", errors)
            resumed += "resuming" in errors
            if process.returncode == -signal.SIGKILL:
                kills += 1
            else:
                self.assert_same_results("whole", "out")
        self.assertGreaterEqual(resumed, 4)
        self.fabfault(*LONG_CAMPAIGN, "--out", "out")
        self.assert_same_results("whole", "out")
        self.assertEqual(*(sorted(os.listdir(self.folder / out)) for out in ("whole", "out")))

    def chain(self, vectors):
        lines = ["INPUT(a)", "INPUT(b)", "OUTPUT(n60)", "n0 = DFF(a)"]
        for n in range(1, 61):
            gate = ("DFF({})", "XOR({}, a)", "NAND({}, b)")[n % 3]
            lines.append(f"n{n} = " + gate.format(f"n{n - 1}"))
        self.write("chain.bench", "\n".join(lines))
        bits = random.Random(vectors)
        self.write("vectors.txt", "".join(f"{bits.getrandbits(2):02b}\n" for _ in range(vectors)))
        return ["grade", "chain.bench", "--vectors", "vectors.txt", "--init", "0", "--threads", "1"]

    def test_a_design_resumes_within_its_vectors_on_any_thread_count(self):
        words = self.chain(2000)
        self.fabfault(*words, "--out", "whole")
        slow = [*words, "--engine", "systemc"]
        self.stop_after_a_save(slow)
        slow[slow.index("--threads") + 1] = "2"
        self.assertIn("resuming", self.fabfault(*slow, "--out", "out").stderr)
        self.assertEqual(self.read("whole/faults.csv"), self.read("out/faults.csv"))

    def test_a_bitstream_resumes_within_its_one_test(self):
        stored = SOURCE / "tests/stored/0.1"
        bits = random.Random(1)
        self.write("long.txt", "".join(f"{bits.getrandbits(1)}\n" for _ in range(200_000)))
        words = ["grade", str(stored / "toggle.asc"), "--pcf", str(stored / "toggle.pcf"),
                 "--vectors", "long.txt", "--kinds", "flip", "--threads", "1"]
        self.fabfault(*words, "--out", "whole")
        for _ in range(2):
            self.stop_after_a_save(words)
        self.assertIn("resuming", self.fabfault(*words, "--out", "out").stderr)
        self.assert_same_results("whole", "out")

    def test_other_inputs_other_options_or_damage_start_anew(self):
        self.stop_after_a_save([*self.chain(2000), "--engine", "systemc"])
        progress = self.saved()
        middle = len(progress) // 2
        flipped = progress[:middle] + bytes([progress[middle] ^ 1]) + progress[middle + 1:]
        for vectors, extra, saved in [(20, [], progress), (2000, ["--kinds", "sa0"], progress),
                                      (2000, [], progress[:middle]), (2000, [], flipped)]:
            words = [*self.chain(vectors), *extra]
            (self.folder / "out" / PROGRESS).write_bytes(saved)
            result = self.fabfault(*words, "--engine", "systemc", "--out", "out")
            self.assertIn("starting anew", result.stderr)
            self.fabfault(*words, "--out", "whole")
            self.assertEqual(self.read("whole/faults.csv"), self.read("out/faults.csv"))

    def test_a_signal_says_how_to_resume(self):
        for number in (signal.SIGINT, signal.SIGTERM):
            self.assertIn("run the same command again to resume from what is saved in out",
                          self.stop_after_a_save(LONG_CAMPAIGN, number))

    def test_a_second_campaign_is_kept_out_of_the_folder(self):
        first = self.start(*LONG_CAMPAIGN, "--out", "out")
        wait_until(self.saved)
        first.send_signal(signal.SIGSTOP)
        self.assertIn("another", self.fabfault(*SMALL_DEVICE, "--out", "out", status=3).stderr)

    def test_a_full_disk_damages_neither_results_nor_store(self):
        recording = ["--out", "out", "--store", "store.db"]
        self.fabfault(*self.and_gate("11"), *recording)
        before = {path: path.read_bytes() for path in self.folder.rglob("*") if path.is_file()}
        size = len(self.read("store.db"))
        for words, file in ((recording, "faults.csv"), (recording[2:], "store.db")):
            result = self.fabfault(
                *SMALL_DEVICE, *words, status=3,
                preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (2 * size, 2 * size)))
            self.assertRegex(result.stderr, f"({file}|{PROGRESS}): .*cannot be")
            for path, content in before.items():
                if path.name != "store.db":
                    self.assertEqual(path.read_bytes(), content)
        table = self.fabfault("dashboard", "--store", "store.db", "--out", "site").stdout
        self.assertRegex(table, r"and +1 .* 50\.00%")
        self.assertNotIn("xc4003e", table.lower())

    def test_an_unusable_folder_or_store_is_refused_before_the_work(self):
        self.write("file", "mine")
        for option in ("--out", "--store"):
            self.assertIn("file/", self.fabfault(*LONG_CAMPAIGN, option, "file/x", status=2).stderr)
        self.assertEqual(self.read("file"), b"mine")


if __name__ == "__main__":
    unittest.main()
