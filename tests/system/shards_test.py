"""Shards and their merge."""
import json
import shutil
import unittest

from product import SMALL_DEVICE, SOURCE, ProductTest

COUNTER = ["grade", str(SOURCE / "examples/designs/counter.v"),
           "--vectors", str(SOURCE / "examples/designs/counter.csv")]


class Shards(ProductTest):
    def shards(self, words, count):
        for index in range(1, count + 1):
            self.fabfault(*words, "--shard", f"{index}/{count}", "--out", f"s{index}")
        return [f"s{index}" for index in range(1, count + 1)]

    def test_merged_shards_equal_the_whole(self):
        self.write("list.txt", "SA1:r3c4/hs2\nsa0:R1C0/HL2+sa1:R3C4/HS1\nsa0:R5C5/HS1\n")
        cases = [(SMALL_DEVICE, 3),
                 ([*SMALL_DEVICE, "--sample", "500", "--seed", "3", "--cross-check", "5"], 2),
                 ([*SMALL_DEVICE, "--sample", "99", "--multiple", "2", "--confidence", "99"], 2),
                 ([*SMALL_DEVICE, "--faults", "list.txt"], 2),
                 ([*COUNTER, "--alarm", "error"], 3),
                 ([*COUNTER, "--alarm", "error", "--alarm-within", "0", "--sample", "40"], 2),
                 ([*COUNTER, "--kinds", "flip"], 2),
                 ([*COUNTER, "--kinds", "flip", "--observe", "count[0]", "--sample", "30"], 2),
                 (self.hostile_tests(), 2),
                 (self.hostile_design()[1], 5)]
        for words, count in cases:
            with self.subTest(words):
                self.fabfault(*words, "--out", "whole")
                self.fabfault("merge", *reversed(self.shards(words, count)), "--out", "merged")
                self.assert_same_results("whole", "merged")
                if words[0] == "grade":
                    self.assertEqual(self.read("whole/responses.txt"),
                                     self.read("merged/responses.txt"))

    def test_merge_names_what_is_wrong(self):
        self.shards(self.and_gate("11", "01"), 3)
        shutil.copytree(self.folder / "s2", self.folder / "copy")
        shutil.copytree(self.folder / "s3", self.folder / "edited")
        self.write("edited/faults.csv", self.read("s3/faults.csv").decode().replace("sa", "SA"))
        (self.folder / "unfinished").mkdir()
        shutil.copytree(self.folder / "s3", self.folder / "recounted")
        summary = json.loads(self.read("s3/summary.json"))
        counts = summary["faults"]
        counts["possibly_detected"], counts["detected"] = counts["detected"], 0
        self.write("recounted/summary.json", json.dumps(summary))
        self.fabfault(*self.and_gate("11", "01"), "--shard", "3/3", "--revision", "B", "--out", "b")
        self.fabfault(*self.and_gate("11", "10"), "--shard", "3/3", "--out", "other")
        self.fabfault(*self.and_gate("11", "01"), "--shard", "3/4", "--out", "quarter")
        self.fabfault(*self.and_gate("11", "01"), "--out", "whole")
        for last, cause in [([], "shard 3/3 is missing"),
                            (["s3", "copy"], "shard 2/3 is repeated, in s2 and copy"),
                            (["other"], "other (shard 3/3) does not match s1 in its tests"),
                            (["quarter"], "quarter (shard 3/4) does not match s1 in its number"),
                            (["edited"], "edited/faults.csv: does not match the hash"),
                            (["recounted"], "recounted: the counts in its summary.json"),
                            (["b"], "s1 and b differ in their --revision"),
                            (["unfinished"], "unfinished: has no summary.json"),
                            (["whole"], "whole: holds a whole campaign")]:
            result = self.fabfault("merge", "s1", "s2", *last, "--out", "merged", status=2)
            self.assertIn(cause, result.stderr)
            self.assertFalse((self.folder / "merged").exists())
        self.assertIn("would replace",
                      self.fabfault("merge", "s1", "s2", "s3", "--out", "s1", status=2).stderr)

    def test_only_the_merge_gates_and_stores(self):
        recording = ["--min-coverage", "90", "--store", "store.db"]
        words = self.and_gate("11", "01")
        for option in (recording[:2], recording[2:]):
            result = self.fabfault(*words, "--shard", "1/2", "--out", "s1", *option, status=2)
            self.assertIn("give it to merge", result.stderr)
        folders = self.shards(words, 2)
        self.assertFalse((self.folder / "store.db").exists())
        self.fabfault("merge", *folders, "--out", "merged", *recording, status=1)
        self.assertIn("83.33%", self.fabfault("dashboard", *recording[2:], "--out", "site").stdout)

    def test_a_bad_shard_is_refused(self):
        for shard in ("0/2", "3/2", "1", "1/0", "a/b", "1/2/3"):
            self.assertIn("--shard", self.fabfault(*SMALL_DEVICE, "--shard", shard, "--out", "out",
                                                   status=2).stderr)


if __name__ == "__main__":
    unittest.main()
