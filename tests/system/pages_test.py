"""report.html and the dashboard, in a real browser."""
import shlex
import subprocess
import unittest

from selenium.webdriver.support.select import Select

import icestorm
from browser import PageTest, requests_made
from product import HOSTILE, PROGRAM, SMALL_DEVICE, SOURCE


def percent(part, whole):
    return "{}.{:02}%".format(*divmod(part * 10000 // whole, 100))


class Report(PageTest):
    def test_the_numbers_are_those_of_the_summary(self):
        self.fabfault(*SMALL_DEVICE, "--out", "out")
        summary = self.summary("out")
        total, detected = summary["faults"]["total"], summary["faults"]["detected"]
        testable = total - summary["faults"]["untestable"]
        self.open("out/report.html")
        self.assertEqual(self.texts(".figure strong"),
                         [percent(detected, testable), percent(detected, total),
                          f"{total - detected:,}", f"{summary['cycles']:,}"])
        self.assertIn(f"{detected:,} / {testable:,} = detected /", self.find("#test-coverage").text)
        for group in ("kind", "class"):
            cells = [[name, f"{n['total']:,}", f"{n['detected']:,}",
                      f"{n['total'] - n['detected']:,}", percent(n["detected"], n["total"])]
                     for name, n in summary["by_" + group].items()]
            self.assertEqual(self.texts(f"#by-{group} td"), sum(cells, []))
        self.assertEqual(self.texts("#by-reason td.number"),
                         [f"{count:,}" for count in summary["by_reason"].values() if count])
        so_far = 0
        for test, point in zip(summary["by_tc"], self.plotted("#by-tc")[1:], strict=True):
            so_far += test["newly_detected"]
            self.assertAlmostEqual(point[1], 100 * so_far / total)
        self.assertEqual(self.plotted("#by-cycle")[-1][0], summary["cycles"])
        self.assertAlmostEqual(self.plotted("#by-cycle")[-1][1], summary["fault_coverage"])
        self.assert_fits_a_phone_and_follows_the_theme()

    def test_the_curve_of_a_hand_worked_case(self):
        self.fabfault(*self.and_gate("11", "11", "01", "10"), "--out", "out")
        self.open("out/report.html")
        self.assertEqual([[x, round(y * 6 / 100)] for x, y in self.plotted("#by-cycle")],
                         [[0, 0], [1, 3], [2, 3], [3, 5], [4, 6]])

    def test_a_tile_the_search_and_the_reason_narrow_the_list(self):
        self.fabfault(*SMALL_DEVICE, "--kinds", "stuck-off,stuck-on-or,cell-sa1", "--out", "out")
        escapes = [row for row in self.rows("out/faults.csv")
                   if row["tile"] == "R3C4" and row["status"] != "detected"]
        self.open("out/report.html")
        self.find("[data-tile=R3C4]").click()
        self.assertIn(f"{len(escapes)} escapes in tile R3C4", self.find("#listed").text)
        while self.find("#more").is_displayed():
            self.find("#more").click()
        self.assertCountEqual(self.texts("#escapes summary"), [row["fault"] for row in escapes])
        reason = escapes[0]["reason"]
        Select(self.find("#reason")).select_by_value(reason)
        self.assertEqual(self.texts("#escapes summary"),
                         [row["fault"] for row in escapes if row["reason"] == reason][:25])
        self.find("#search").send_keys(escapes[0]["fault"])
        self.assertEqual(self.texts("#escapes summary")[0], escapes[0]["fault"])
        self.find("#search").send_keys(" no such thing")
        self.assertEqual(self.texts("#escapes summary"), [])

    def test_a_cut_list_says_so_and_drops_unused_faults_first(self):
        self.fabfault(*SMALL_DEVICE, "--tests", SOURCE / "examples/one-clb", "--out", "out")
        reasons = self.summary("out")["by_reason"]
        self.open("out/report.html")
        self.assertIn(f"{sum(reasons.values()):,} escapes. This page lists only 50,000",
                      self.find("#listed").text)
        used = [name for name, count in reasons.items() if count and name != "unused"]
        self.assertTrue(used)
        for name in used:
            Select(self.find("#reason")).select_by_value(name)
            self.assertIn(f"Matching: {reasons[name]:,}.", self.find("#listed").text)

    def test_names_stay_text_and_the_command_runs(self):
        name, words = self.hostile_design()
        self.fabfault(*words, "--out", "out", "--label", HOSTILE, "--revision", HOSTILE)
        self.open("out/report.html")
        self.assertIn(HOSTILE, self.find("h1").text)
        self.assertIn(HOSTILE, self.browser.title)
        self.assertEqual(self.texts("img"), [])
        self.assertEqual(self.texts("#escapes summary")[0], "sa1:" + name)
        command = self.texts(".command")[0].replace("fabfault", shlex.quote(PROGRAM), 1)
        story = subprocess.check_output(command, shell=True, cwd=self.folder, text=True)
        self.assertIn("sa1:" + name, story)
        self.assertFalse((self.folder / "owned").exists())
        self.assert_fits_a_phone_and_follows_the_theme()


class Dashboard(PageTest):
    def test_a_week_with_a_regression_and_missing_nights(self):
        store = ["--store", "store.db"]
        # They are recorded out of order.
        for day, vectors in ((6, "11 10"), (1, "11 01"), (2, "11 01 10"), (5, "11 01 10")):
            self.fabfault(*self.and_gate(*vectors.split()), *store, "--label", HOSTILE, "--date",
                          f"2026-03-0{day}", "--revision", f"<r{day}>", "--cross-check", "2")
        self.fabfault("verify", *store, "--claim", "C01")
        self.fabfault("dashboard", *store, "--out", "site", "--date", "2026-03-08")
        self.open("site/index.html")
        self.assertEqual(self.texts(".figure strong"), ["1", "1", "3", "0"])
        self.assertIn("in 8 faults replayed", self.find("#disagreement-count").text)
        self.assertEqual([round(y * 6 / 100) for _, y in self.plotted(".trend")], [5, 6, 6, 5])
        self.assertEqual(self.texts("#missing .warn"), ["2026-03-07", "2026-03-03 to 2026-03-04"])
        self.assertEqual(self.texts("#regressions summary code"), ["<r5>..<r6>"])
        self.find("#regressions summary").click()
        self.browser.implicitly_wait(10)
        self.assertEqual(self.find("#regressions td summary").text, "sa1:a")
        self.assertIn("vectors.txt", self.find("#regressions").text)
        self.assertEqual(self.texts("#claims td")[:2], ["C01", "holds"])
        self.assertEqual(self.texts("img"), [])
        self.assert_fits_a_phone_and_follows_the_theme()
        self.find("#latest a").click()
        self.assertEqual(self.find("#test-coverage strong").text, "83.33%")
        self.assertEqual(requests_made(self.browser), [self.browser.current_url])

    def test_a_regression_needs_attention_until_it_is_mended(self):
        def attention(date, vectors):
            self.fabfault(*self.and_gate(*vectors.split()), "--store", "store.db", "--date", date)
            self.fabfault("dashboard", "--store", "store.db", "--out", "site", "--date", date)
            self.open("site/index.html")
            return self.texts("#latest .pill")

        self.assertEqual(attention("2026-03-01T02:00:00Z", "11 01"), ["ok"])
        self.assertEqual(attention("2026-03-01T15:00:00Z", "11 10"), ["1 newly escaping"])
        self.assertEqual(attention("2026-03-03T02:00:00Z", "11 10"), ["1 still escaping"])
        self.assertEqual(attention("2026-03-04T02:00:00Z", "11 10 01"), ["ok"])
        self.assertEqual(self.texts("#missing .warn"), ["2026-03-02"])


class AlarmPage(PageTest):
    def test_it_leads_with_the_dangerous_faults_that_are_not_diagnosed(self):
        # r is checked a cycle late, s not at all, and the check's own register is harmless.
        self.write("d.bench", "INPUT(a)\nOUTPUT(r)\nOUTPUT(s)\nOUTPUT(e)\nr = DFF(a)\ns = DFF(a)\n"
                   "t = DFF(a)\nx = XOR(r, t)\ne = DFF(x)\n")
        self.write("v.txt", "0\n1\n0\n")
        self.fabfault("grade", "d.bench", "--vectors", "v.txt", "--init", "0", "--kinds", "flip",
                      "--flip-at", "2", "--alarm", "e", "--alarm-within", "0", "--out", "out")
        self.open("out/report.html")
        self.assertEqual(self.texts(".figure strong"), ["2", "0.00%", "2"])
        self.assertEqual(self.find("section.card").get_attribute("id"), "undiagnosed")
        self.assertEqual(self.texts("#undiagnosed summary"), ["flip:r.Q@2", "flip:s.Q@2"])
        self.assertEqual(self.texts("#undiagnosed td:last-child"), ["1 cycle later", "none"])
        self.assert_fits_a_phone_and_follows_the_theme()


class UpsetPage(PageTest):
    def test_it_maps_and_lists_the_bits_that_break_the_design(self):
        example = SOURCE / "examples/ice40"
        icestorm.place([example / "step.v", example / "plain.v"], example / "pins.pcf",
                       self.folder / "plain.asc")
        self.fabfault("grade", "plain.asc", "--pcf", example / "pins.pcf", "--vectors",
                      example / "vectors.csv", "--kinds", "flip", "--out", "out", "--store", "db")
        self.fabfault("dashboard", "--store", "db", "--out", "site")
        [linked] = (self.folder / "site").glob("plain*.html")
        self.assertTrue(linked.read_bytes() == self.read("out/report.html"))
        self.open("out/report.html")
        self.assertEqual(self.texts("#failing strong"),
                         [f"{self.summary('out')['upsets']['failing']:,}"])
        self.assertEqual(len(self.texts(".die button")), 14 * 18 - 4)
        failing = [row for row in self.rows("out/faults.csv") if row["status"] != "undetected"]
        row = next(row for row in failing if row["class"] == "lut-bit")
        self.find(f'[data-tile="{row["tile"]}"]').click()
        count = sum(each["tile"] == row["tile"] for each in failing)
        self.assertIn(f"{count:,} upsets in tile {row['tile']}. Open", self.find("#listed").text)
        self.find("#search").send_keys(row["fault"])
        self.assertEqual(self.texts("#upsets td")[1:4],
                         [row["module"], row["resource"], row["net"]])
        self.assert_fits_a_phone_and_follows_the_theme()


if __name__ == "__main__":
    unittest.main()
