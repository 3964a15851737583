"""The manual: its tutorials run as they are shown, and its links lead somewhere."""
import os
import re
import shutil
import subprocess
import unittest

from product import SOURCE, ProductTest


def steps_of(text):
    """Each command, with the lines that it is shown to print and the status that it ends with."""
    steps = []
    for command, shown in re.findall(r"^    \$ (.*)\n((?:    (?!\$ ).*\n)*)", text, re.MULTILINE):
        lines = [line[4:] for line in shown.splitlines() if line.strip() != "..."]
        if command == "echo $?":
            steps[-1][2] = int(lines[0])
        else:
            steps.append([command, lines, 0])
    return steps


def anchors_of(page):
    titles = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles}


class Manual(ProductTest):
    def test_each_tutorial_runs_from_an_installation(self):
        prefix = self.install()
        tutorials = sorted((SOURCE / "docs/tutorials").glob("*.md"))
        self.assertEqual(len(tutorials), 5)
        for tutorial in tutorials:
            folder = self.folder / tutorial.stem
            shutil.copytree(prefix / "share/fabfault/examples", folder / "examples")
            steps = steps_of(tutorial.read_text())
            self.assertGreater(len(steps), 5)
            for command, lines, status in steps:
                result = subprocess.run(
                    ["bash", "-c", command], cwd=folder, text=True, capture_output=True,
                    env={**os.environ, "PATH": f"{prefix}/bin:/usr/bin:/bin"})
                self.assertEqual(result.returncode, status, command + "\n" + result.stderr)
                self.assertRegex(result.stdout, "(?ms)" + ".*".join(
                    "^" + re.escape(line) for line in lines), command)

    def test_links_lead_to_files_and_headings(self):
        for page in [SOURCE / "README.md", *(SOURCE / "docs").rglob("*.md")]:
            for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
                target = page.parent / file if file else page
                with self.subTest(f"{page.name}: {file}#{anchor}"):
                    self.assertTrue(target.exists())
                    if anchor:
                        self.assertIn(anchor, anchors_of(target))


if __name__ == "__main__":
    unittest.main()
