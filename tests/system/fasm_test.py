"""What generate writes means the same in FASM's canonical form.

The canonicaliser follows the specification at github.com/chipsalliance/fasm, and shares nothing
with fabfault's reader or writer."""
import json
import re
import shutil
import unittest

from product import DATA, SMALL_DEVICE, SOURCE, ProductTest, needs_data

DATABASES = DATA / "prjcombine"
LINE = re.compile(r"""\s*(?:(?P<feature>[A-Za-z]\w*(?:\.[A-Za-z]\w*)*)
                            (?:\[(?:\d+:)?(?P<low>\d+)\])?
                            \s*(?:=\s*(?:\d*'(?P<base>[bodh]))?(?P<digits>[0-9a-fA-F_]+))?)?
                      \s*(?:\#.*)?""", re.VERBOSE | re.ASCII)
BASES = {"b": 2, "o": 8, "d": 10, "h": 16, None: 10}


def canonical(text):
    """One sorted line for each bit that is 1, without an address for bit 0."""
    bits = set()
    for line in text.splitlines():
        parts = LINE.fullmatch(line)
        if not parts:
            raise ValueError(f"not FASM: {line}")
        if not parts["feature"]:
            continue
        value = int((parts["digits"] or "1").replace("_", ""), BASES[parts["base"]])
        value <<= int(parts["low"] or 0)
        bits.update(parts["feature"] + (f"[{bit}]" if bit else "")
                    for bit in range(value.bit_length()) if value >> bit & 1)
    return "".join(line + "\n" for line in sorted(bits))


class CanonicalForm(ProductTest):
    def make_canonical_copy(self):
        shutil.rmtree(self.folder / "canonical", ignore_errors=True)
        shutil.copytree(self.folder / "written", self.folder / "canonical")
        for file in (self.folder / "canonical").glob("*.fasm"):
            file.write_text(canonical(file.read_text()))

    def assert_survives(self, device):
        """The hash of the TCs covers every switch, setting and site in use."""
        self.make_canonical_copy()
        connections = json.loads(self.read("written/tests.json"))["tests"][0]["connections"]
        self.write("fault.txt", "sa0:" + connections[-1]["reads"])
        for name in ("written", "canonical"):
            self.fabfault("run", *device, "--tests", name, "--faults", "fault.txt",
                          "--out", f"{name}-results")
        self.assertEqual(self.summary("canonical-results")["hashes"]["tests"],
                         self.summary("written-results")["hashes"]["tests"])

    def assert_generated_survive(self, device, *options):
        self.fabfault("generate", *device, *options, "--out", "written", "--force")
        self.assert_survives(device)

    def test_the_canonicaliser_on_a_case_worked_by_hand(self):
        self.assertEqual(canonical("T.L[7:4] = 4'b1001 # c\nT.OFF = 0\n\nT.K[3:0] = 4'h5\nA.B"),
                         "A.B\nT.K\nT.K[2]\nT.L[4]\nT.L[7]\n")

    def test_every_scheme_of_every_family(self):
        for part in ("xc4003e", "xcv50", "lp384"):
            listing = self.fabfault("devices", part).stdout
            for scheme in re.search("Schemes: (.*)", listing)[1].split(", "):
                brief = ["--max-tcs", "1"] if scheme == "complete" else []
                with self.subTest(part=part, scheme=scheme):
                    self.assert_generated_survive(["--device", part], "--scheme", scheme, *brief)

    @needs_data
    def test_the_names_of_a_database(self):
        for part, file in (("xc4003e", "xc4000e.txt"), ("xcv50", "virtex.txt")):
            self.assert_generated_survive(["--device", part, "--db", DATABASES / file])

    def test_follow_up_tcs(self):
        self.fabfault("diagnose", "--device", "xc4003e", "--scheme", "iob", "--record", "tiles",
                      "--inject", "cell-sa0:R0C1/IOB1.O", "--refine", "--out", "chip")
        (self.folder / "chip/follow-ups").rename(self.folder / "written")
        self.assert_survives(["--device", "xc4003e"])

    def test_a_zero_puts_a_site_in_use_only_in_format_1(self):
        shutil.copytree(SOURCE / "examples/one-clb", self.folder / "written")
        self.write("written/xor.fasm", self.read("written/xor.fasm").decode().replace("55AA", "0"))
        index = json.loads(self.read("written/tests.json"))
        # Only a CLB in use drives its output, and only then can that be stuck inside the CLB.
        self.write("fault.txt", "cell-sa1:R1C1/CLB.X")

        def outcomes(number):
            self.write("written/tests.json",
                       json.dumps({**index, "format": number, "tests": index["tests"][:1]}))
            self.make_canonical_copy()
            for name in ("written", "canonical"):
                errors = self.fabfault(*SMALL_DEVICE, "--tests", name, "--faults", "fault.txt",
                                       "--out", "out").stderr
                yield (self.rows("out/faults.csv")[0]["status"],
                       "xor.fasm:4: only a value of 0 puts R1C1/CLB in use" in errors)

        self.assertEqual(list(outcomes(1)), [("detected", True), ("undetected", False)])
        self.assertEqual(list(outcomes(2)), [("undetected", False)] * 2)
        self.write("written/xor.fasm", self.read("written/xor.fasm").decode() + "R1C1.CLB.IN_USE")
        for number in (1, 2):
            self.assertEqual(list(outcomes(number)), [("detected", False)] * 2)


if __name__ == "__main__":
    unittest.main()
