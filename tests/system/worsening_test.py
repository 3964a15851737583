"""Campaigns of each purpose are made worse at random, and every gate must trip. Made better, none.

FABFAULT_PROPERTY_CASES asks for another number of seeds. The thresholds are worked out by hand.
"""
import os
import random
import shutil
import unittest

import channels
from product import ProductTest

SEEDS = range(int(os.environ.get("FABFAULT_PROPERTY_CASES", 3)))
GRADE = ["grade", "d.bench", "--vectors", "v.txt", "--init", "0"]


def drawn_bits(draw, count):
    """The first is 1, so that a channel holds 1 in cycle 2."""
    return [1] + [draw.getrandbits(1) for _ in range(count - 1)]


class Worsening(ProductTest):
    def lay_out(self, files):
        for name, text in zip(("d.bench", "v.txt"), files, strict=True):
            self.write(name, text)

    def assert_gates(self, good, bad, words, gate, label):
        """`good` and `bad` are each a design and its vectors, and `good` just meets `gate`."""
        for name in ("results", "good", "bad", "site"):
            shutil.rmtree(self.folder / name, ignore_errors=True)
        (self.folder / "own.db").unlink(missing_ok=True)
        for name, files, status in (("good", good, 0), ("bad", bad, 1)):
            self.lay_out(files)
            self.fabfault(*words, *gate, "--out", name, status=status)
            self.assertEqual(len(self.failures(f"{name}/junit.xml")), status)
            self.assertEqual(self.badge(f"{name}/badge.svg")[::2],
                             (label, ("green", "red")[status]))
            self.assertEqual(b"**Failed:**" in self.read(f"{name}/summary.md"), bool(status))
            self.assertIn(f"**{label.capitalize()}: ", self.read(f"{name}/summary.md").decode())
        for old, new, status in (("good", "bad", 1), ("bad", "good", 0), ("bad", "bad", 0)):
            self.fabfault("diff", old, new, "--out", "diff", status=status)
            self.assertEqual(len(self.failures("diff/diff.xml")), status)
        # The first step is a repair. Nothing but the comparison gates these.
        self.write("list.txt", "line: " + " ".join(words))
        for files, status in ((bad, 0), (good, 0), (bad, 1), (bad, 1), (good, 0)):
            self.lay_out(files)
            self.night(status=status)
            [badge] = (self.folder / "results/site").glob("*.svg")
            self.assertEqual(self.badge(badge)[::2], (label, ("green", "red")[status]))
            self.fabfault(*words, "--store", "own.db")
            table = self.fabfault("dashboard", "--store", "own.db", "--out", "site").stdout
            self.assertEqual(table.splitlines()[1].endswith(" ok"), status == 0, table)

    def for_each_seed(self, check):
        for seed in SEEDS:
            with self.subTest(seed=seed):
                check(random.Random(seed))

    def test_vectors_that_detect_less(self):
        def check(draw):
            # Only the vector with its one 0 at an input detects that input stuck at 1.
            width = draw.randint(3, 9)
            inputs = [f"a{n}" for n in range(width)]
            gate = "".join(f"INPUT({name})\n" for name in inputs)
            gate += f"OUTPUT(y)\ny = AND({', '.join(inputs)})\n"
            rows = ["1" * n + "0" + "1" * (width - n - 1) for n in range(width)]
            rows = draw.sample(rows, draw.randint(2, width))
            fewer = draw.sample(rows, draw.randint(1, len(rows) - 1))
            least = 100 * (width + 2 + len(rows)) / (2 * width + 2) - 1e-6
            self.assert_gates(*((gate, "\n".join(["1" * width, *each])) for each in (rows, fewer)),
                              GRADE, ["--min-coverage", f"{least:.7f}"], "test coverage")
        self.for_each_seed(check)

    def assert_upset_gates(self, good, bad):
        files = [(channels.design(kinds), channels.vectors(data, enables))
                 for kinds, data, enables in (good, bad)]
        self.assert_gates(*files, [*GRADE, "--kinds", "flip"],
                          ["--max-failing", str(channels.failing_flips(*good))], "failing upsets")
        self.assertEqual(self.summary("bad")["faults"]["detected"], channels.failing_flips(*bad))

    def test_a_design_that_more_upsets_break(self):
        def check(draw):
            kinds = ["voted", *draw.choices(["voted", "plain", "limping"], k=draw.randint(0, 4))]
            draw.shuffle(kinds)
            broken = kinds.copy()
            broken[kinds.index("voted")] = draw.choice(["plain", "limping"])
            data = drawn_bits(draw, draw.randint(3, 20))
            enables = [1, *drawn_bits(draw, len(data) - 1)]
            self.assert_upset_gates((kinds, data, enables), (broken, data, enables))
        self.for_each_seed(check)

    def test_vectors_under_which_more_upsets_break_it(self):
        def check(draw):
            kinds = ["plain", *draw.choices(["voted", "plain", "limping"], k=draw.randint(0, 3))]
            data = drawn_bits(draw, draw.randint(3, 20))
            more = drawn_bits(draw, len(data))
            enables = more.copy()
            at = draw.randrange(1, len(data))
            enables[at], more[at] = 0, 1
            self.assert_upset_gates((kinds, data, enables), (kinds, data, more))
        self.for_each_seed(check)

    def test_alarms_that_are_lost_or_late(self):
        def check(draw):
            kinds = draw.choices(["checked", "plain", "voted"], k=draw.randint(0, 3))
            kinds += ["checked"] * 2
            draw.shuffle(kinds)
            broken = kinds.copy()
            broken[kinds.index("checked")] = draw.choice(["dead", "late", "plain"])
            data = drawn_bits(draw, draw.randint(3, 20))
            stimulus = channels.vectors(data, drawn_bits(draw, len(data)))
            least = 100 * kinds.count("checked") / (len(kinds) - kinds.count("voted")) - 1e-6
            self.assert_gates(*((channels.design(each), stimulus) for each in (kinds, broken)),
                              [*GRADE, "--kinds", "flip", "--alarm", "alarm", "--alarm-within=0"],
                              ["--min-diagnostic-coverage", f"{least:.7f}"], "diagnostic coverage")
        self.for_each_seed(check)


class Totals(ProductTest):
    def grade(self, out, kinds, cycles, *words):
        self.write("d.bench", channels.design(kinds))
        self.write("v.txt", channels.vectors([n % 2 for n in range(cycles)], [1] * cycles))
        self.fabfault(*GRADE, "--kinds", "flip", *words, "--out", out)

    def test_shorter_vectors_do_not_hide_a_worse_design(self):
        self.grade("old", ["plain", "voted"], 30)
        self.grade("new", ["plain", "plain"], 10)
        self.assertIn("do not tell", self.fabfault("diff", "old", "new", status=1).stderr)
        self.grade("better", ["voted", "voted"], 40)
        self.fabfault("diff", "old", "better")
        self.assertIn("worse by 20", self.fabfault("diff", "better", "new", status=1).stdout)

    def test_small_rises_in_a_sample_add_up(self):
        self.write("v.txt", channels.vectors([n % 2 for n in range(50)], [1] * 50))
        words = [*GRADE, "--kinds", "flip", "--sample", "200"]
        self.write("list.txt", "line: " + " ".join(words))
        statuses = []
        for plain in range(2, 20):
            self.write("d.bench", channels.design(["plain"] * plain + ["voted"] * (20 - plain)))
            statuses.append(self.night(status=None).returncode)
            self.fabfault(*words, "--store", "own.db")
        # By the end, ten times as many upsets fail, though one step is never sure.
        self.assertEqual((statuses[1], statuses[-1]), (0, 1))
        self.assertRegex(self.fabfault("dashboard", "--store", "own.db", "--out", "site").stdout,
                         "(newly|still) failing")

    def test_nor_does_a_narrower_campaign(self):
        self.grade("old", ["plain", "voted"], 10)
        for words, cause in ((["--observe", "y0"], "--observe"), (["--flip-at", "2"], "--flip-at")):
            self.grade("new", ["plain", "plain"], 10, *words)
            self.assertIn(cause, self.fabfault("diff", "old", "new", status=1).stderr)

    def test_samples_are_compared_by_what_their_intervals_make_sure_of(self):
        for out, kinds in (("old", ["plain", "voted"]), ("same", ["voted", "plain"]),
                           ("new", ["plain", "plain"])):
            self.grade(out, kinds, 500, "--sample", "300", "--confidence", "99.9")
        self.fabfault("diff", "old", "same")
        self.fabfault("diff", "old", "new", status=1)
        self.fabfault("diff", "new", "old")

    def test_an_alarm_that_is_won_does_not_pay_for_one_that_is_lost(self):
        self.grade("old", ["checked", "dead"], 5, "--alarm", "alarm")
        self.grade("new", ["dead", "checked"], 5, "--alarm", "alarm")
        self.assertIn("q0_.Q@1  fails in cycle 1, alarm in cycle 1 -> fails in cycle 1, no alarm",
                      self.fabfault("diff", "old", "new", status=1).stdout)

    def test_to_drop_the_option_is_to_lose_the_alarms(self):
        self.grade("old", ["checked"], 5, "--alarm", "alarm")
        self.grade("new", ["checked"], 5, "--observe", "y0")
        self.fabfault("diff", "old", "new", status=1)
        self.fabfault("diff", "new", "old")


if __name__ == "__main__":
    unittest.main()
