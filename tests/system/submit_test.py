"""What submit asks of Slurm, with mock programs for what a cluster of one node cannot show."""
import json
import os
import sys
import unittest
from pathlib import Path

from product import ProductTest

# Each mock notes its call. sbatch numbers the jobs from 101, and picks the last cluster named.
MOCK = """\
import json, os, sys
program, *words = os.path.basename(sys.argv[0]), *sys.argv[1:]
with open("calls", "a+") as calls:
    print(json.dumps({"program": program, "words": words, "input": sys.stdin.read(),
                      "variables": list(os.environ)}), file=calls)
    calls.seek(0)
    job = 100 + sum(json.loads(line)["program"] == "sbatch" for line in calls)
clusters = [name for word in words if word.startswith("--clusters=")
            for name in word.split("=")[1].split(",")]
if program == "sbatch":
    if str(job) == os.environ.get("MOCK_REFUSES"):
        sys.exit("sbatch: error: QOSMaxSubmitJobPerUserLimit")
    print(os.environ.get("MOCK_WARNS", ""), file=sys.stderr)
    print(";".join([str(job), *clusters[-1:]]))
elif program == "squeue":
    for name in clusters:
        print(f"CLUSTER: {name}\\n" + os.environ.get(f"MOCK_JOBS_{name}", ""))
elif program == "scontrol":
    print(os.environ.get("MOCK_CONFIG" + "".join(clusters), "MaxArraySize            = 1001"))
"""


class Commands(ProductTest):
    def setUp(self):
        super().setUp()
        (self.folder / "bin").mkdir()
        for name in ("sbatch", "squeue", "scancel", "scontrol"):
            self.write(f"bin/{name}", f"#!{sys.executable} -IS\n{MOCK}")
            (self.folder / "bin" / name).chmod(0o755)

    def submit(self, *words, shards=2, status=0, **variables):
        """Only the mocks are on PATH, so no real Slurm can be reached."""
        self.write("calls", "")
        return self.fabfault("submit", "--shards", str(shards), *self.and_gate("11"),
                             "--out", "out", *words, status=status,
                             env={"PATH": os.fspath(self.folder / "bin"), **variables})

    def calls(self, program):
        calls = map(json.loads, self.read("calls").splitlines())
        return [call for call in calls if call["program"] == program]

    def values(self, program, option):
        return [word.removeprefix(f"--{option}=") for call in self.calls(program)
                for word in call["words"] if word.startswith(f"--{option}=")]

    def test_every_command_gets_the_clusters_and_the_merge_follows_the_array(self):
        for words, variables in ((["--sbatch", "clusters=a,b"], {"SLURM_CLUSTERS": "c"}),
                                 (["--sbatch", "cluster=a,b"], {}),
                                 ([], {"SBATCH_CLUSTERS": "a,b"}),
                                 ([], {"SLURM_CLUSTERS": "a,b"})):
            with self.subTest(words=words, variables=variables):
                self.submit(*words, **variables)
                self.assertEqual(self.values("squeue", "clusters"), ["a,b"])
                self.assertEqual(self.values("scontrol", "clusters"), ["a", "b"])
                self.assertEqual(self.values("sbatch", "clusters"), ["a,b", "b"])
                self.assertEqual(self.values("sbatch", "dependency"), ["afterany:101"])
        refused = self.submit("--sbatch", "clusters=a,b", status=3, MOCK_JOBS_b="77")
        self.assertIn("'scancel --clusters=a,b --name fabfault-", refused.stderr)

    def test_arrays_stay_within_the_limits_of_every_cluster(self):
        for variables, shards, arrays, logs in (
                ({}, 2001, ["1-999", "0-999", "0-1"], ["%a", "1%3a", "2%3a"]),
                ({"MOCK_CONFIGb": "MaxArraySize = 100"}, 100, ["1-99", "0-0"], ["%a", "1%2a"]),
                ({"MOCK_CONFIGa": "MaxArraySize = 9999\n"
                                  "SchedulerParameters = max_array_tasks=20,b=1"},
                 21, ["1-9", "0-9", "0-1"], ["%a", "1%1a", "2%1a"]),
                ({"MOCK_CONFIGa": "MaxArraySize = 1"}, 2, ["0-0", "0-0"], ["1", "2"])):
            with self.subTest(variables):
                self.submit("--sbatch", "clusters=a,b", shards=shards, **variables)
                self.assertEqual(self.values("sbatch", "array"), arrays)
                self.assertEqual([Path(log).name for log in self.values("sbatch", "output")],
                                 [f"{log}.log" for log in logs] + ["merge.err"])
                self.assertEqual(self.values("sbatch", "dependency"),
                                 [":".join(["afterany", *map(str, range(101, 101 + len(arrays)))])])
        self.assertIn("allows no job arrays",
                      self.submit(status=3, MOCK_CONFIG="MaxArraySize = 0").stderr)

    def test_a_refusal_is_quoted_and_cancels_what_was_queued(self):
        refused = self.submit("--sbatch", "clusters=a,b", shards=2001, status=3, MOCK_REFUSES="103",
                              SCANCEL_STATE="running")
        self.assertIn("sbatch: error: QOSMaxSubmitJobPerUserLimit", refused.stderr)
        cancels = self.calls("scancel")
        self.assertEqual([call["words"] for call in cancels],
                         [["--clusters=b", "101"], ["--clusters=b", "102"]])
        self.assertNotIn("SCANCEL_STATE", cancels[0]["variables"])

    def test_a_summary_that_is_not_ours_is_not_cleared_away(self):
        (self.folder / "out/shards/2").mkdir(parents=True)
        self.write("out/shards/2/summary.json", "mine")
        self.submit(status=2)
        self.assertEqual(self.read("out/shards/2/summary.json"), b"mine")

    def test_a_warning_of_sbatch_is_shown(self):
        self.assertIn("sbatch: your quota is low",
                      self.submit(MOCK_WARNS="sbatch: your quota is low").stderr)

    def test_options_that_would_replace_ours_are_refused(self):
        for option in ("array=1-5", "arr=1", "dependency=singleton", "dep=singleton", "job-name=x",
                       "j=x", "output=x", "out=x", "err=x", "open-mode=truncate",
                       "wrap=true", "wait", "test-only", "quiet", "parsable", "help", "version",
                       "cpus-per-task=4", "cpus-per-t=4", "--time=5", "=5", "clusters",
                       "clusters="):
            with self.subTest(option):
                refused = self.submit("--threads", "2", f"--sbatch={option}", status=2)
                self.assertIn(f"'{option}'", refused.stderr)
                self.assertEqual(self.read("calls"), b"")

    def test_other_options_reach_every_job_and_come_last(self):
        options = ["wait-all-nodes=1", "cpus-per-task=4", "cluster-constraint=x", "comment"]
        self.submit(*(f"--sbatch={option}" for option in options))
        self.assertEqual([call["words"][-4:] for call in self.calls("sbatch")],
                         [[f"--{option}" for option in options]] * 2)


if __name__ == "__main__":
    unittest.main()
