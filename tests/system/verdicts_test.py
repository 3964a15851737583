"""Campaigns of every sort give the verdicts that verdicts/recorded.json holds.

These tests show that nothing has changed, and not that anything is right: other tests do that.

    -k NAME              runs only the campaigns with NAME in their names
    FABFAULT_KEEP=DIR    keeps the results in DIR/NAME, for `fabfault diff`
    FABFAULT_RECORD=1    records the campaigns that run, in place of comparing them
"""
import hashlib
import json
import os
import shlex
import shutil
import unittest
from collections import Counter
from pathlib import Path

import random_designs
from product import SOURCE, ProductTest

# The bitstreams were placed once from the designs in ice40/, so that no version of nextpnr matters.
FIXTURES = SOURCE / "tests/system/verdicts"
RECORD = FIXTURES / "recorded.json"
COLUMNS = ("fault", "status", "reason", "tc", "cycle", "alarm_cycle", "uncertain")
KINDS = {"sa0", "sa1", "open", "bridge-and", "bridge-or", "stuck-off", "stuck-on-and",
         "stuck-on-or", "flip", "cell-sa0", "cell-sa1", "ram-stuck", "ram-transition",
         "ram-decoder", "ram-coupling"}

XC4003E = "run --device xc4003e"
XCV50 = "run --device xcv50"
GATES = "grade gates.bench --vectors vectors.txt"
STATE = "grade state.bench --vectors vectors.txt"


def design(name):
    return f"grade {name}.blif --vectors short.txt"


def bitstream(name):
    return f"grade fixtures/{name}.bin --pcf examples/ice40/pins.pcf --vectors pins.csv"


CAMPAIGNS = {
    "xc4000e_interconnect": f"{XC4003E} --scheme interconnect --sample 60000",
    "xc4000e_as_published": f"{XC4003E} --scheme as-published --sample 15000",
    "xc4000e_global": f"{XC4003E} --scheme global",
    "xc4000e_comparison": f"{XC4003E} --scheme comparison --sample 50000",
    "xc4000e_logic": f"{XC4003E} --scheme logic --sample 40000",
    "xc4000e_logic_printed": f"{XC4003E} --scheme logic-printed --sample 10000",
    "xc4000e_iob": f"{XC4003E} --scheme iob",
    "xc4000e_merged": f"{XC4003E} --scheme merged --sample 20000",
    "xc4000e_complete": f"{XC4003E} --scheme complete --max-tcs 4",
    "xc4000e_multiple": f"{XC4003E} --scheme merged --sample 1500 --multiple 3",
    "xc4000e_complete_multiple":
        f"{XC4003E} --scheme complete --max-tcs 1 --sample 5000 --multiple 2",
    "xc4000e_undriven_x": f"{XC4003E} --scheme interconnect --sample 8000 --undriven x",
    "xc4000e_tmr_tap": f"{XC4003E} --scheme logic --sample 4000 --harness-tmr --harness-tap",
    "xc4000e_folder": f"{XC4003E} --tests examples/one-clb --undriven 1",
    "virtex_local": f"{XCV50} --scheme local --sample 15000",
    "virtex_ram": f"{XCV50} --scheme ram --sample 6000",
    "virtex_complete": f"{XCV50} --scheme complete --max-tcs 1 --sample 30000",
    "ice40_complete": "run --device lp384 --max-tcs 3 --sample 60000",
    "ice40_multiple": "run --device lp384 --max-tcs 1 --sample 4000 --multiple 2",
    "design_combinational": f"{GATES} --prove",
    "design_combinational_bridges": f"{GATES} --faults bridges.txt",
    "design_known_start": f"{STATE} --init 0",
    "design_unknown_start": STATE,
    "design_unknown_inputs": "grade state.bench --vectors unknown.txt --init 1",
    "design_bridges": f"{STATE} --init 0 --faults bridges.txt",
    "design_multiple": f"{STATE} --init 0 --sample 2000 --multiple 2",
    "design_flips": f"{STATE} --init 0 --kinds flip",
    "design_unknown_flips": f"{STATE} --kinds flip",
    "design_alarms": f"{STATE} --init 0 --alarm g599=high,g574=low --alarm-within 3",
    "design_flip_alarms": f"{STATE} --init 0 --kinds flip --flip-at 1,70,513,1090 --alarm g599",
    "design_observed": f"{STATE} --init 0 --observe g599,g549",
    "design_resets": design("resets"),
    "design_reset_flips": f"{design('resets')} --kinds flip",
    "design_derived_resets": design("derived"),
    "design_falling_edge": design("falling"),
    "design_clock_as_data": design("clock"),
    "design_loop": design("loop"),
    "design_irregular_flips": f"{design('irregular')} --init 0 --kinds flip",
    "design_irregular_bridges": f"{design('irregular')} --faults bridges.txt",
    "upsets_carry": f"{bitstream('carry')} --kinds flip",
    "upsets_edges": f"{bitstream('edges')} --kinds flip --observe q[0],q[1]",
    "upsets_pads": f"{bitstream('pads')} --kinds flip --undriven x",
    "upsets_memories": f"{bitstream('memories')} --kinds flip",
    "upsets_late": f"{bitstream('memories')} --kinds flip --flip-at 70,530 --sample 60000",
    "upsets_late_edges": f"{bitstream('edges')} --kinds flip --flip-at 98,520 --sample 60000",
    "upsets_multiple": f"{bitstream('carry')} --kinds flip --sample 10000 --multiple 3",
    "defects_memories": f"{bitstream('memories')} --sample 200000",
    "defects_edges": f"{bitstream('edges')} --sample 200000",
    "defects_pads": f"{bitstream('pads')} --sample 200000",
}


def pin_vectors():
    rows = random_designs.vectors(8, 10, 600).split()
    return "rst,en,d\n" + "".join(f"{row[0]},{row[1]},{row[2:]}\n" for row in rows)


# The runs are longer than 512 cycles, which is what one word of the packed engine holds.
INPUTS = {
    "gates.bench": lambda: random_designs.bench(1, 16, 800, 0),
    "state.bench": lambda: random_designs.bench(2, 16, 600, 48),
    "resets.blif": lambda: random_designs.blif(3, 10, 200, 24, []),
    "derived.blif": lambda: random_designs.blif(3, 10, 200, 24, ["derived"]),
    "falling.blif": lambda: random_designs.blif(3, 10, 200, 24, ["falling"]),
    "clock.blif": lambda: random_designs.blif(3, 10, 200, 24, ["clock"]),
    "loop.blif": lambda: random_designs.blif(3, 10, 200, 24, ["loop"]),
    "irregular.blif":
        lambda: random_designs.blif(3, 10, 200, 24, ["derived", "falling", "clock", "loop"]),
    "vectors.txt": lambda: random_designs.vectors(4, 16, 1100),
    "unknown.txt": lambda: random_designs.vectors(5, 16, 600, unknown=0.03),
    "short.txt": lambda: random_designs.vectors(6, 10, 600),
    "bridges.txt": lambda: random_designs.bridges(7, 200, 400),
    "pins.csv": pin_vectors,
}


def recorded():
    return json.loads(RECORD.read_text())


def record(name, outcome):
    outcomes = {**recorded(), name: outcome}
    lines = [f' "{key}": {json.dumps(outcomes[key])}' for key in CAMPAIGNS if key in outcomes]
    RECORD.write_text("{\n" + ",\n".join(lines) + "\n}\n")


class Verdicts(ProductTest):
    def run_campaign(self, name):
        words = shlex.split(CAMPAIGNS[name])
        (self.folder / "examples").symlink_to(SOURCE / "examples")
        (self.folder / "fixtures").symlink_to(FIXTURES)
        for file in INPUTS.keys() & words:
            self.write(file, INPUTS[file]())
        self.fabfault(*words, "--out", "out")
        if kept := os.environ.get("FABFAULT_KEEP"):
            shutil.copytree(self.folder / "out", Path(kept) / name, dirs_exist_ok=True)
        rows = self.rows("out/faults.csv")
        text = "".join(",".join(row.get(column, "") for column in COLUMNS) + "\n" for row in rows)
        return {
            "tests": self.summary("out")["hashes"]["tests"][:16],
            "verdicts": hashlib.sha256(text.encode()).hexdigest()[:16],
            "statuses": dict(sorted(Counter(row["status"] for row in rows).items())),
            "detected_kinds": sorted({row["kind"] for row in rows if row["status"] == "detected"}),
        }

    def check(self, name):
        found = self.run_campaign(name)
        if os.environ.get("FABFAULT_RECORD"):
            record(name, found)
        wanted = recorded()[name]
        self.assertEqual(found["tests"], wanted["tests"], "the TCs or the vectors have changed")
        self.assertEqual(found["statuses"], wanted["statuses"], "verdicts have changed")
        self.assertEqual(found, wanted, "a fault's name, status, reason, TC or cycle has changed")


for campaign in CAMPAIGNS:
    setattr(Verdicts, f"test_{campaign}", lambda self, name=campaign: self.check(name))


class WhatIsRecorded(unittest.TestCase):
    def test_every_kind_is_detected_somewhere(self):
        kinds = {kind for outcome in recorded().values() for kind in outcome["detected_kinds"]}
        self.assertEqual(KINDS - kinds, set())

    def test_every_campaign_has_detections_and_escapes(self):
        self.assertEqual(list(recorded()), list(CAMPAIGNS))
        for name, outcome in recorded().items():
            statuses = outcome["statuses"]
            self.assertTrue(0 < statuses.get("detected", 0) < sum(statuses.values()), name)


if __name__ == "__main__":
    unittest.main()
