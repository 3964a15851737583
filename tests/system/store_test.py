"""The store, through the commands that write and read it."""
import sqlite3
import unittest
from contextlib import closing

from product import HOSTILE, SMALL_DEVICE, ProductTest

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
        self.assert_refused_untouched("store.db: ")


if __name__ == "__main__":
    unittest.main()
