"""submit, against a real Slurm."""
import unittest

from product import HOSTILE, SMALL_DEVICE, ProductTest, wait_until
from slurm_cluster import ask, end_jobs, slurm_cluster


class Slurm(ProductTest):
    @classmethod
    def setUpClass(cls):
        cls.enterClassContext(slurm_cluster())

    def tearDown(self):
        end_jobs()

    def test_a_killed_task_is_resubmitted_and_the_merge_equals_the_whole(self):
        # Slow enough for the kill to come well before the task's end.
        campaign = ["run", "--device", "xc4020e", "--simd", "scalar"]
        self.fabfault(*campaign, "--out", "whole")
        process = self.start("submit", "--shards", "2", *campaign, "--out", "out", "--wait")
        array = process.stdout.readline().split()[-1]
        wait_until((self.folder / "out/shards/2/.fabfault-progress").exists, 120)
        ask("scancel", "--signal=KILL", "--batch", f"{array}_2")
        errors = process.communicate()[1]
        self.assertEqual(process.returncode, 0, errors)
        self.assertIn("shard 2 did not finish; resubmitted", errors)
        self.assertIn(b"resuming", self.read("out/shards/2.log"))
        self.assert_same_results("whole", "out")

    def test_the_merge_gates_and_stores_and_names_stay_text(self):
        words = self.hostile_design()[1]
        self.fabfault(*words, "--out", "whole")
        out = "-o " + HOSTILE.replace("/", "")
        result = self.fabfault("submit", "--shards", "2", *words, f"--out={out}", "--wait",
                               "--store", "store.db", "--label", HOSTILE, "--min-coverage", "99",
                               "--sbatch", "time=5", status=1)
        self.assertIn("50.00% = 2 / 4", result.stdout)
        self.assert_same_results("whole", out)
        self.assertIn(HOSTILE,
                      self.fabfault("dashboard", "--store", "store.db", "--out", "site").stdout)
        self.assertFalse((self.folder / "owned").exists())

    def test_a_shard_that_always_fails_ends_the_retries(self):
        (self.folder / "out/shards/2/faults.csv").mkdir(parents=True)
        result = self.fabfault("submit", "--shards", "2", "--retries", "1", *self.and_gate("11"),
                               "--out", "out", "--wait", status=3)
        self.assertIn("shard 2 did not finish in 2 attempts", result.stderr)
        self.assertFalse((self.folder / "out/summary.json").exists())

    def test_mistakes_show_before_anything_is_queued(self):
        submit = ["submit", "--shards", "2", "--out", "out"]
        self.fabfault(*submit, *SMALL_DEVICE, "--kinds", "sa2", status=2)
        refused = self.fabfault(*submit, *self.and_gate("11"), "--sbatch", "partition=none",
                                status=3)
        self.assertIn("sbatch failed", refused.stderr)
        self.assertEqual(ask("squeue", "--noheader"), "")
        self.fabfault(*submit, *self.and_gate("11"), "--sbatch", "hold")
        self.assertIn("still queued", self.fabfault(*submit, *SMALL_DEVICE, status=3).stderr)


if __name__ == "__main__":
    unittest.main()
