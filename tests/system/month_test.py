"""Weeks of nights, after each of which the dashboard must say what the gates said."""
import datetime
import json
import os
import subprocess
import unittest
from pathlib import Path
from urllib.parse import unquote, urlparse

import channels
from browser import PageTest
from product import PROGRAM, SOURCE

FLIPS = "--vectors flips.txt --init 0 --kinds flip"
FABRIC = "run --device xc4003e --kinds stuck-off --sample 300 --scheme "


class Month(PageTest):
    def setUp(self):
        super().setUp()
        self.day = datetime.date(2026, 3, 1)
        self.lines = {"gate": " ".join(self.and_gate("11", "01", "10")),
                      "upsets": "grade upsets.bench " + FLIPS,
                      "alarms": "grade alarms.bench --alarm alarm " + FLIPS}
        self.write("flips.txt", channels.vectors([1, 0, 1, 1], [1] * 4))
        self.protect("upsets", "voted", "plain")
        self.protect("alarms", "checked", "checked")

    def protect(self, name, *protections):
        self.write(f"{name}.bench", channels.design(protections))

    def shown(self):
        """Each row of the latest campaigns by its label: its status, its pills and its link."""
        rows = self.browser.execute_script("""
            return [...document.querySelectorAll("#latest tbody tr")].map(row => [
                row.cells[0].textContent.split(":")[0], +row.querySelector(".state").dataset.status,
                [...row.querySelectorAll(".pill")].map(pill => pill.textContent),
                row.querySelector("a")?.href])""")
        return {name: rest for name, *rest in rows}

    def play(self, *words, days=1, **statuses):
        """`statuses` are those of the lines that should not pass."""
        self.day += datetime.timedelta(days)
        self.write("list.txt", "".join(f"{name}: {line}\n" for name, line in self.lines.items()))
        status = max(statuses.values(), default=0)
        self.night("--date", str(self.day), "--revision", str(self.day), *words, status=status)
        self.open("results/site/index.html")
        self.assertEqual(self.find("#night").get_attribute("data-status"), str(status))
        self.assertEqual(self.texts("#attention strong"), [str(len(statuses))])
        self.assertEqual(len(self.texts("#latest tbody tr")), len(self.lines))
        for name, (shown, pills, link) in self.shown().items():
            self.assertEqual(shown, statuses.get(name, 0), name)
            self.assertEqual(pills == ["ok"], shown == 0, name)
            if link:
                self.assertTrue(Path(unquote(urlparse(link).path)).read_bytes()
                                == self.read(f"results/campaigns/{name}/latest/report.html"), name)

    def test_the_state_is_the_exit_status_of_each_night(self):
        self.lines["fabric"] = FABRIC + "interconnect"
        self.play()
        # More upsets break a design, and then fewer.
        self.protect("upsets", "limping", "plain")
        self.play(upsets=1)
        self.assertIn("4 newly failing", self.find("#regressions").text)
        self.protect("upsets", "voted", "voted")
        self.play()
        self.assertEqual(len(self.texts("#regressions summary")), 1)
        # A campaign fails to run, and another never has.
        self.and_gate("zz")
        self.lines["new"] = "grade absent.bench --vectors vectors.txt"
        self.play(gate=2, new=2)
        self.assertIn("no result yet", self.find("#latest").text)
        self.assertIn("absent.bench", self.find("#latest").text)
        [badge] = (self.folder / "results/site").glob("gate*.svg")
        self.assertEqual(self.badge(badge)[1:], ("no result", "red"))
        self.assert_fits_a_phone_and_follows_the_theme()
        del self.lines["new"]
        # A loss is accepted.
        self.and_gate("11", "01")
        self.play(gate=1)
        self.play("--accept")
        self.play()
        # A change of scheme loses faults, and is accepted too.
        self.lines["fabric"] = FABRIC + "logic"
        self.play(fabric=1)
        self.assertIn("fabric: xc4003e logic", self.find("#regressions summary").text)
        self.play("--accept")
        # A line leaves the list.
        del self.lines["fabric"]
        self.play()
        self.assertIn("fabric", self.find("#retired").text)
        # A lost alarm is neither mended nor accepted for over 30 days.
        self.protect("alarms", "checked", "dead")
        for _ in range(33):
            self.play(alarms=1)
        self.assertEqual(self.texts("#missing .warn"), ["2026-03-05"])
        self.protect("alarms", "checked", "checked")
        self.play(days=3)
        # The list itself breaks.
        self.write("list.txt", "no colon")
        self.night("--date", str(self.day), status=2)
        self.open("results/site/index.html")
        self.assertIn("list.txt:1", self.find("#night[data-status='2']").text)
        self.assertEqual({row[0] for row in self.shown().values()}, {2})

    def test_no_night_hides_another_list_or_a_later_campaign(self):
        self.play()
        self.fabfault(*self.and_gate("11"), "--store", "results/store.db", "--label", "gate",
                      "--date", f"{self.day}T09:00:00Z")
        for name, status in (("failing", 2), ("passing", 0)):
            self.write("night.json", json.dumps(
                {"format": 1, "list": name, "campaigns": [{"name": name, "status": status}]}))
            self.fabfault("dashboard", "--store", "results/store.db", "--out", "site", "--night",
                          "night.json", "--date", str(self.day))
        self.open("site/index.html")
        self.assertEqual(self.texts(".night h2 span"), ["passed", "bad input", "passed"])
        self.assertEqual(self.shown()["gate"][1], ["3 newly escaping"])

    def test_a_night_that_is_ended_is_recorded(self):
        self.play()
        (self.folder / "vectors.txt").unlink()
        os.mkfifo(self.folder / "vectors.txt")
        with subprocess.Popen([SOURCE / "scripts/nightly", "list.txt", "--program", PROGRAM,
                               "--results", "results"], cwd=self.folder, stdout=subprocess.DEVNULL,
                              stderr=subprocess.DEVNULL) as night:
            # This returns once the campaign is waiting for its vectors.
            with open(self.folder / "vectors.txt", "w"):
                night.terminate()
                self.assertEqual(night.wait(), 3)
        self.open("results/site/index.html")
        self.assertEqual(self.texts("#night h2 span"), ["could not finish"])

    def record(self, days, words):
        self.day += datetime.timedelta(days)
        self.fabfault(*words, "--store", "store.db", "--label", "own", "--date", str(self.day))

    def pills(self, *words):
        self.fabfault("dashboard", "--store", "store.db", "--out", "site", "--date", str(self.day),
                      *words)
        self.open("site/index.html")
        return self.texts("#latest .pill")

    def test_a_series_without_the_script_is_held_to_the_same_gate(self):
        self.record(0, self.and_gate("11", "01", "10"))
        for days in (1, 40):
            self.record(days, self.and_gate("11", "01"))
        self.assertEqual(self.pills(), ["1 still escaping"])
        self.assertEqual(self.pills("--accept", "own"), ["ok"])
        self.day += datetime.timedelta(3)
        self.assertEqual(self.pills(), ["2 nights missing"])
        self.assertEqual(self.pills("--retire", "own"), [])
        self.record(1, self.and_gate("11", "01"))
        self.assertEqual(self.pills(), ["ok"])
        self.assertIn("did you mean", self.fabfault("dashboard", "--store", "store.db", "--out",
                                                    "site", "--retire", "owl", status=2).stderr)

    def test_its_change_of_scheme_is_a_step_but_two_devices_are_two_series(self):
        self.record(0, (FABRIC + "interconnect").split())
        self.record(0, self.and_gate("11"))
        self.record(1, (FABRIC + "logic").split())
        self.record(0, self.and_gate("11"))
        ok, lost = self.pills()
        self.assertEqual(ok, "ok")
        self.assertRegex(lost, r"\d+ newly escaping")


if __name__ == "__main__":
    unittest.main()
