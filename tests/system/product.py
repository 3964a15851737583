"""The program, run from outside in a scratch folder."""
import csv
import json
import os
import shutil
import subprocess
import tempfile
import time
import unittest
from pathlib import Path
from urllib.parse import quote
from xml.etree import ElementTree

SOURCE = Path(__file__).resolve().parents[2]
PROGRAM = os.path.abspath(os.environ.get("FABFAULT", SOURCE / "build/release/fabfault"))
DATA = Path(os.environ.get("FABFAULT_DATA", SOURCE / "../shared/data")).resolve()
needs_data = unittest.skipUnless("FABFAULT_DATA" in os.environ or DATA.is_dir(),
                                 f"{DATA} is absent; set FABFAULT_DATA")
SMALL_DEVICE = ["run", "--device", "xc4003e"]
# It would break out of HTML, XML, SQL, Markdown, a shell word and a spreadsheet cell.
HOSTILE = ("=1+1</script><img src=x onerror=alert(1)>\"'); DROP TABLE blobs;-- "
           "$(touch owned)`touch owned`|é&")


def wait_until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError("the condition never came true")
        time.sleep(0.01)
    return result


class ProductTest(unittest.TestCase):
    def setUp(self):
        scratch = tempfile.TemporaryDirectory(prefix="fabfault é %j ")
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)

    def start(self, *words, **options):
        process = subprocess.Popen([PROGRAM, *words], cwd=self.folder, text=True,
                                   stdout=subprocess.PIPE, stderr=subprocess.PIPE, **options)
        self.addCleanup(process.communicate)
        self.addCleanup(process.kill)
        return process

    def fabfault(self, *words, status=0, **options):
        result = subprocess.run([PROGRAM, *words], cwd=self.folder, text=True, capture_output=True,
                                **options)
        self.assertEqual(result.returncode, status, result.stderr)
        return result

    def install(self):
        prefix = self.folder / "prefix"
        subprocess.run(["cmake", "--install", Path(PROGRAM).parent, "--prefix", prefix], check=True,
                       stdout=subprocess.DEVNULL)
        return prefix

    def read(self, name):
        return (self.folder / name).read_bytes()

    def write(self, name, text):
        (self.folder / name).write_text(text, encoding="utf-8")

    def summary(self, results):
        return json.loads(self.read(f"{results}/summary.json"))

    def rows(self, name):
        with open(self.folder / name, encoding="utf-8", newline="") as file:
            return list(csv.DictReader(file))

    def failures(self, name):
        """The test cases that failed in a JUnit file."""
        cases = ElementTree.fromstring(self.read(name)).iter("testcase")
        return [case.get("name") for case in cases if case.find("failure") is not None]

    def badge(self, name):
        """Its label, its value and its colour."""
        svg = ElementTree.fromstring(self.read(name))
        colour = {"#c62f3b": "red", "#1a7f4b": "green", "#0b66c3": "blue"}[svg[2].get("fill")]
        return (*(text.text for text in svg[3]), colour)

    def night(self, *words, status=0):
        result = subprocess.run(
            [SOURCE / "scripts/nightly", self.folder / "list.txt", "--program", PROGRAM,
             "--results", self.folder / "results", *words], capture_output=True, text=True)
        if status is not None:
            self.assertEqual(result.returncode, status, result.stdout + result.stderr)
        return result

    def assert_same_results(self, first, second):
        self.assertTrue(self.read(f"{first}/faults.csv") == self.read(f"{second}/faults.csv"))
        summaries = [self.summary(first), self.summary(second)]
        for summary in summaries:
            for key in ("seconds", "threads", "options", "kernels"):
                del summary[key]
        self.assertEqual(*summaries)

    def and_gate(self, *vectors):
        """11 detects the three sa0 faults, 01 sa1:a and sa1:y, and 10 sa1:b and sa1:y."""
        self.write("and.bench", "INPUT(a)\nINPUT(b)\nOUTPUT(y)\ny = AND(a, b)\n")
        self.write("vectors.txt", "\n".join(vectors))
        return ["grade", "and.bench", "--vectors", "vectors.txt"]

    def hostile_design(self):
        """A buffer with a hostile input and file, under a vector that leaves sa1 undetected.

        Returns the input as fault names spell it, and the command.
        """
        name = HOSTILE.replace(" ", "_").replace("+", "-")
        file = HOSTILE.replace("/", "") + ".blif"
        self.write(file, f".model m\n.inputs {name}\n.outputs y\n.names {name} y\n1 1\n.end\n")
        self.write("vectors.txt", "1\n")
        return quote(name), ["grade", file, "--vectors", "vectors.txt"]

    def hostile_tests(self):
        """The example's TCs, the first of them under a hostile name."""
        shutil.copytree(SOURCE / "examples/one-clb", self.folder / "tcs")
        listing = json.loads(self.read("tcs/tests.json"))
        listing["tests"][0]["name"] = HOSTILE + "\n,"
        self.write("tcs/tests.json", json.dumps(listing))
        return [*SMALL_DEVICE, "--tests", "tcs", "--faults", "tcs/faults.txt"]
