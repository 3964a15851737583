"""submit, against a real Slurm."""
import os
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

    def test_the_users_variables_neither_hide_nor_change_the_jobs(self):
        env = {**os.environ, "SQUEUE_STATES": "suspended", "SQUEUE_PARTITION": "other",
               "SBATCH_ARRAY_INX": "1-2", "SBATCH_WAIT": "1", "SBATCH_ERROR": "/dev/null",
               "SBATCH_TIMELIMIT": "7"}
        submit = ["submit", "--shards", "1", *self.and_gate("11"), "--out", "out"]
        self.fabfault(*submit, "--sbatch", "hold", env=env, timeout=60)
        # The array's one task and a merge that is no array, both with the user's time limit.
        jobs = ask("squeue", "--noheader", "--array", "--format=%K %l").splitlines()
        self.assertEqual(sorted(jobs), ["1 7:00", "N/A 7:00"])
        self.assertIn("still queued", self.fabfault(*submit, status=3, env=env).stderr)

    def test_a_task_uses_the_processors_that_it_got(self):
        # The variable is what a job of one processor leaves behind, if submit runs within it.
        self.fabfault("submit", "--shards", "1", *self.and_gate("11"), "--out", "out", "--wait",
                      "--sbatch", "exclusive", env={**os.environ, "SLURM_CPUS_PER_TASK": "1"})
        self.assertEqual(self.summary("out/shards/1")["threads"], 2)

    def test_a_path_that_slurm_cannot_spell(self):
        result = self.fabfault("submit", "--shards", "1", *self.and_gate("11"), "--out", "a\\b",
                               "--wait")
        self.assertIn("lack Slurm's own messages", result.stderr)
        self.assertIn(b"coverage", self.read("a\\b/shards/1.log"))

    def test_more_shards_than_an_array_may_have(self):
        campaign = [*SMALL_DEVICE, "--scheme", "iob", "--sample", "2000"]
        self.fabfault(*campaign, "--out", "whole")
        self.fabfault("submit", "--shards", "11", *campaign, "--out", "out", "--wait")
        self.assert_same_results("whole", "out")
        for shard in range(1, 12):
            self.assertIn(f"shard {shard}/11".encode(), self.read(f"out/shards/{shard}.log"))
        self.assertEqual(len(list(self.folder.glob("out/shards/*.log"))), 11)

    def test_slurms_own_messages_reach_the_log_and_the_user(self):
        process = self.start("submit", "--shards", "1", "--retries", "0", "run", "--device",
                             "xc4020e", "--simd", "scalar", "--out", "out", "--wait")
        array = process.stdout.readline().split()[-1]
        wait_until(lambda: ask("squeue", "--noheader", f"--jobs={array}", "--format=%t") == "R"
                   and (self.folder / "out/shards/1.log").exists())
        ask("scancel", array)
        errors = process.communicate()[1]
        self.assertEqual(process.returncode, 3, errors)
        self.assertIn(b"CANCELLED", self.read("out/shards/1.log"))
        self.assertIn("CANCELLED", errors)


if __name__ == "__main__":
    unittest.main()
