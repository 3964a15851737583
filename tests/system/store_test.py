"""The store, through the commands that write and read it."""
import os
import random
import shutil
import sqlite3
import unittest
from contextlib import closing

from product import HOSTILE, SMALL_DEVICE, SOURCE, ProductTest

STORE = ["--store", "store.db"]


class Store(ProductTest):
    def sql(self, statement):
        with closing(sqlite3.connect(self.folder / "store.db")) as database:
            return database.execute(statement).fetchall()

    def table(self):
        return self.fabfault("dashboard", *STORE, "--out", "site").stdout

    def test_campaigns_write_at_once_even_to_a_new_store(self):
        words = [*self.and_gate("11"), *STORE, "--label", HOSTILE]
        for process in [self.start(*words) for _ in range(8)]:
            self.assertEqual((process.communicate()[1], process.returncode), ("", 0))
        self.assertIn(HOSTILE, self.table())
        self.assertRegex(self.table(), r" 8 .* 50\.00%")
        self.assertEqual(self.sql("PRAGMA integrity_check"), [("ok",)])

    def test_unchanged_names_and_verdicts_are_kept_once(self):
        self.fabfault(*SMALL_DEVICE, *STORE)
        first = len(self.read("store.db"))
        self.fabfault(*SMALL_DEVICE, *STORE)
        self.assertLess(len(self.read("store.db")) - first, first / 20)

    def test_the_store_gives_back_every_verdict(self):
        for label, words in (("plain", SMALL_DEVICE), ("odd", self.hostile_tests())):
            self.fabfault(*words, *STORE, "--label", label, "--out", "out")
            self.table()
            [page] = (self.folder / "site").glob(label + "*.html")
            self.assertTrue(page.read_bytes() == self.read("out/report.html"))

    def assert_refused_untouched(self, cause):
        before = self.read("store.db")
        for words in (self.and_gate("11"), ["dashboard", "--out", "site"], ["verify"]):
            self.assertIn(cause, self.fabfault(*words, *STORE, status=2).stderr)
        self.assertEqual(self.read("store.db"), before)

    def test_a_newer_store_is_refused(self):
        self.fabfault(*self.and_gate("11"), *STORE)
        self.sql("PRAGMA user_version = 99")
        self.assert_refused_untouched("store.db: is from a newer fabfault")

    def test_other_files_are_refused(self):
        self.sql("CREATE TABLE mine(x)")
        self.assert_refused_untouched("store.db: is not a store of fabfault")
        self.write("store.db", "My notes, which are no database.\n" * 10)
        self.assert_refused_untouched("store.db: is not a store")

    def test_a_file_is_refused_however_short(self):
        for text in ("x", "\n", "ab", "S" * 15):
            self.write("store.db", text)
            self.assert_refused_untouched("store.db: is not a store")
        (self.folder / "store.db").unlink()
        self.sql("VACUUM")
        self.assert_refused_untouched("store.db: is not a store")
        os.mkfifo(self.folder / "pipe")
        self.fabfault(*self.and_gate("11"), "--store", "pipe", status=2)

    def site(self):
        shutil.rmtree(self.folder / "site", ignore_errors=True)
        process = self.start("dashboard", *STORE, "--out", "site", "--date", "2026-03-09")
        errors = process.communicate()[1]
        pages = {page.name: page.read_bytes() for page in (self.folder / "site").glob("*")}
        return process.returncode, errors, pages

    def assert_each_flip_is_named_or_harmless(self):
        whole = self.read("store.db")
        expected = self.site()
        draw = random.Random(1)
        # Most of a small store is empty space. A page's cells lie at its end.
        used = [at for at, byte in enumerate(whole) if byte]
        named = 0
        for at in draw.sample(used, 100) + draw.sample([at for at in used if at % 4096 > 4040], 60):
            flipped = bytearray(whole)
            flipped[at] ^= 1 << draw.randrange(8)
            (self.folder / "store.db").write_bytes(flipped)
            status, errors, pages = self.site()
            if status == 0:
                self.assertTrue(pages == expected[2], at)
            else:
                self.assertEqual(status, 2, errors)
                self.assertRegex(errors, "store.db: .*the store is damaged")
                named += 1
        self.assertGreater(named, 100)

    def test_a_flipped_bit_is_named_as_damage(self):
        self.write("list.txt", "gate: " + " ".join(self.and_gate("11")) + "\nc: verify --claim C01")
        for _ in range(2):
            self.night()
        shutil.copy(self.folder / "results/store.db", self.folder)
        self.assert_each_flip_is_named_or_harmless()

    def test_so_it_is_in_a_store_of_the_first_release(self):
        shutil.copy(SOURCE / "tests/stored/0.1-history/store.db", self.folder)
        self.assert_each_flip_is_named_or_harmless()

    def test_nothing_is_added_to_a_damaged_store(self):
        for edit in ("UPDATE claims SET json = 1", "UPDATE campaigns SET time = time + 1",
                     "UPDATE blocks SET verdicts = 3 WHERE campaign = 2", "DELETE FROM blocks"):
            for is_migrated in (False, True):
                shutil.copy(SOURCE / "tests/stored/0.1/store.db", self.folder)
                if is_migrated:
                    self.fabfault(*self.and_gate("11"), *STORE)
                with closing(sqlite3.connect(self.folder / "store.db")) as database, database:
                    database.execute(edit)
                self.assert_refused_untouched("store.db: the store is damaged")


if __name__ == "__main__":
    unittest.main()
