"""What a release stored still opens, and what it offered is still there.

The files in tests/stored were written by the release that their folder names. Never edit them."""
import json
import re
import shutil
import unittest

from product import SOURCE, ProductTest

ONE_CLB = ["run", "--device", "xc4003e", "--tests", "tcs", "--faults", "tcs/faults.txt"]
CAMPAIGNS = {
    "results": ONE_CLB,
    "graded": ["grade", "toggle.bench", "--vectors", "toggle.txt", "--init", "0"],
    "upsets": ["grade", "toggle.asc", "--pcf", "toggle.pcf", "--vectors", "pulses.txt", "--faults",
               "upsets.txt"]}


def fields_of(value, path=""):
    """Each field that is not null, with its type."""
    if isinstance(value, dict):
        return {each for key, item in value.items() for each in fields_of(item, f"{path}.{key}")}
    if isinstance(value, list):
        return {each for item in value for each in fields_of(item, path + "[]")}
    return set() if value is None else {(path, type(value).__name__.replace("float", "int"))}


class Release(ProductTest):
    def setUp(self):
        super().setUp()
        shutil.copytree(SOURCE / "tests/stored/0.1", self.folder, dirs_exist_ok=True)

    def assert_keeps_fields(self, old, new):
        before, after = (fields_of(json.loads(self.read(name))) for name in (old, new))
        self.assertEqual(before - after, set())

    def test_inputs_give_the_stored_results_with_all_their_fields(self):
        for old, words in CAMPAIGNS.items():
            with self.subTest(old):
                self.fabfault(*words, "--out", "new", "--store", "store.db", "--label", "new",
                              "--revision", "two", "--date", "2026-03-02")
                stored = self.rows(f"{old}/faults.csv")
                self.assertEqual([{key: row[key] for key in stored[0]}
                                  for row in self.rows("new/faults.csv")], stored)
                self.assert_keeps_fields(f"{old}/summary.json", "new/summary.json")
                for digest in ("tests", "universe"):
                    self.assertEqual(self.summary("new")["hashes"][digest],
                                     self.summary(old)["hashes"][digest])
                self.assertRegex(self.fabfault("diff", old, "new").stdout,
                                 "(Newly detected|No longer failing)  0")

    def test_shards_merge(self):
        self.fabfault("merge", "shard1", "shard2", "--out", "merged")
        self.assertEqual(self.read("merged/faults.csv"), self.read("results/faults.csv"))

    def test_the_store_opens_whole_and_its_series_go_on(self):
        self.fabfault(*ONE_CLB, "--store", "store.db", "--label", "fabric")
        table = self.fabfault("dashboard", "--store", "store.db", "--out", "site").stdout
        # 4 of 5, 13 of 14, and 4 of 5 rows of the stored faults.csv are detected.
        for row in (r"fabric:.* 2 .* 80\.00% +0", r"design:.* 1 .* 92\.85%",
                    r"upsets:.* failing upsets +4 "):
            self.assertRegex(table, row)
        self.assertIn(b"Parity detects any three", self.read("site/index.html"))
        [report] = (self.folder / "site").glob("design*.html")
        [escape] = [row for row in self.rows("graded/faults.csv") if row["status"] != "detected"]
        self.assertIn(escape["fault"], report.read_text())

    def test_stored_upsets_and_alarms_are_shown_the_right_way_round(self):
        """Each series was sound on 1 March, broken on the 2nd, and mended on the 3rd."""
        shutil.copy(SOURCE / "tests/stored/0.1-history/store.db", self.folder)
        for _ in ("as it is", "migrated"):
            self.fabfault("dashboard", "--store", "store.db", "--out", "site")
            page = self.read("site/index.html").decode()
            data = json.loads(re.search(r'id="data">(.*?)</script>', page)[1])
            found = {series["title"].partition(":")[0]: series for series in data["series"]}
            for name, label in (("bits", "failing bits"), ("flips", "failing upsets"),
                                ("alarms", "diagnostic coverage")):
                points = found[name]["points"]
                self.assertEqual([point["step"]["is_regression"] for point in points],
                                 [False, True, False])
                self.assertEqual((points[0]["figure"]["label"], found[name]["status"]), (label, 0))
            # 0.1 stored one interval for bits and flip-flops together, above 2%. Run on every bit,
            # it finds 0.25% that fail or possibly fail.
            low, high = found["sample"]["points"][0]["figure"]["interval"]
            self.assertTrue(low < 0.25 < high < 1)
            self.fabfault(*ONE_CLB, "--store", "store.db")

    def test_a_read_back_and_a_spec_give_what_they_gave(self):
        self.fabfault("diagnose", "--device", "xc4003e", "--tests", "tcs", "--readback",
                      "chip/readback.json", "--out", "new")
        self.assertIn("sa0:R1C0/HL3",
                      json.loads(self.read("new/diagnosis.json"))["candidates"][0]["faults"])
        self.assert_keeps_fields("chip/diagnosis.json", "new/diagnosis.json")
        self.fabfault("verify", "--spec", "parity.json", "--out", "new")
        self.assert_keeps_fields("claims/claims.json", "new/claims.json")

    def offered(self):
        return {command: set(re.findall(r"^  (--[a-z-]+)", self.fabfault(command, "--help").stdout,
                                        re.MULTILINE))
                for command in re.findall(r"^  ([a-z]+) ", self.fabfault("--help").stdout, re.M)}

    def test_every_released_command_and_option_is_still_offered(self):
        offered = self.offered()
        for command, *options in map(str.split, self.read("commands.txt").decode().splitlines()):
            self.assertEqual(set(options) - offered[command], set(), command)

    def test_the_manual_has_every_option_and_no_others(self):
        offered = self.offered()
        manual = "".join(page.read_text()
                         for page in [SOURCE / "README.md", *(SOURCE / "docs").rglob("*.md")])
        documented = set(re.findall(r"--[a-z-]+", manual))
        self.assertEqual(set().union(*offered.values()) - documented, set())
        uses = re.findall(rf"(?:fabfault|scripts/run) ({'|'.join(offered)}) ([^`#\n]*)", manual)
        self.assertGreater(len(uses), 60)
        offered["submit"] |= offered["run"] | offered["grade"]
        for command, rest in uses:
            self.assertEqual(set(re.findall(r"--[a-z-]+", rest)) - offered[command] - {"--help"},
                             set(), f"{command} {rest}")


if __name__ == "__main__":
    unittest.main()
