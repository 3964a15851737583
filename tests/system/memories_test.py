"""A design's memories as primitives, against Icarus Verilog and between the engines."""
import json
import random
import re
import unittest

from icestorm import tool, verdict
from product import ProductTest

RAM_KINDS = "ram-stuck,ram-transition,ram-decoder,ram-coupling"
CYCLES = 150

# What is read steers the next write, and shows only now and then, so errors live in the memory.
PORTS = {"a": 4, "b": 4, "c": 4, "d": 6, "low": 1, "high": 1, "other": 1, "show": 1}
TWO_PORTS = """
module top(input clk, input [3:0] a, b, c, input [5:0] d, input low, high, other, show,
           output [5:0] y, output p);
  reg [5:0] m [0:15];
  reg [5:0] q = 0;
  initial $readmemb("start.txt", m);
  wire turn = q[0] ^ a[0], second = other & q[1], third = low & !q[2], bit5 = d[5] ^ q[3];
  wire [3:0] first_at = {a[3:1], turn}, second_at = b, read_at = c, late_at = a;
  always @(posedge clk) begin
    if (third) m[first_at][2:0] <= d[2:0];
    if (high) m[first_at][5:3] <= {bit5, d[4:3]};
    if (second) m[second_at] <= ~d;
    q <= m[late_at];
  end
  assign y = show ? m[read_at] : 0, p = show & (q[5] ^ q[4]);
endmodule"""


class MemoryTest(ProductTest):
    def grade(self, *words, **options):
        return self.fabfault("grade", "top.v", "--vectors", "vectors.csv", "--out", "out", *words,
                             **options)

    def verdicts(self, *words):
        self.grade(*words)
        return {row["fault"].replace("%5B", "[").replace("%5D", "]"):
                (row["status"].replace("untestable", "undetected"), row["cycle"])
                for row in self.rows("out/faults.csv")}

    def write_vectors(self, rows):
        self.write("vectors.csv", "\n".join(map(",".join, [rows[0], *map(dict.values, rows)])))

    def write_two_ports(self, cycles=CYCLES):
        draw = random.Random(1)
        self.write("top.v", TWO_PORTS)
        self.write("start.txt", "".join(f"{draw.getrandbits(6):06b}\n" for _ in range(16)))
        rows = [{name: f"{draw.getrandbits(width):0{width}b}" for name, width in PORTS.items()}
                | {"show": "01"[draw.random() < 0.15]} for _ in range(cycles)]
        self.write_vectors(rows)
        return rows


def as_statements(fault):
    """What the bench does for a fault: at the start, before each cycle, and after each edge."""
    kind, rest = fault.split(":", 1)
    cell = "dut." + re.match(r"[\w\[\]]+", rest)[0]
    if kind == "ram-stuck":
        return "", f"{cell} = {fault[-1]};", ""
    if kind == "ram-transition":
        return "", f"old = {cell};", f"if (old == {rest.endswith('fall'):d}) {cell} = old;"
    if kind == "ram-coupling":
        way, victim = re.search(r":(\w+)~(.*):", rest).groups()
        return ("", f"old = {cell};",
                f"if (old == {way == 'fall':d} && {cell} != old) dut.{victim} = {fault[-1]};")
    if kind == "ram-decoder":
        return ("".join(f"force dut.{port}_at[{rest[3]}] = 1'b{fault[-1]};"
                        for port in ("first", "second", "read", "late")), "", "")
    if kind == "flip":
        return "", f"if (cycle == {rest.split('@')[1]}) {cell} = !{cell};", ""
    return f"force {cell} = {fault[2]};", "", ""


class AgainstIcarus(MemoryTest):
    def check(self, rows, ours):
        start, before, after = ("case (fault) " + "".join(
            f"{n}: begin {text} end\n" for n, text in enumerate(texts)) + "endcase"
            for texts in zip(*map(as_statements, ours)))
        self.write("rows.txt", "".join("".join(row.values()) + "\n" for row in rows))
        # Each address is a net of its own, so that forcing it leaves the inputs alone.
        self.write("dut.v", re.sub(r"_at = (\w|\{.*?\})", r"_at = \1 + 4'd0", TWO_PORTS))
        self.write("bench.v", f"""module bench;
            reg clk = 0, low, high, other, show, old; reg [3:0] a, b, c; reg [5:0] d;
            wire [5:0] y; wire p; top dut(.*);
            reg [21:0] rows [1:{CYCLES}]; integer cycle, fault = -1;
            initial begin
              $readmemb("rows.txt", rows);
              #1 if ($value$plusargs("fault=%d", fault)) {start}
              for (cycle = 1; cycle <= {CYCLES}; cycle++) begin
                {before}
                {{{", ".join(PORTS)}}} = rows[cycle];
                #1 $display("%b", {{y, p}}); clk = 1;
                #1 clk = 0; {after}
              end
            end endmodule""")
        tool("iverilog", "-g2012", "-o", "bench", "bench.v", "dut.v", cwd=self.folder)

        def run(*words):
            return tool("vvp", "-n", "bench", *words, cwd=self.folder, timeout=60).split()

        good = run()
        self.assertEqual(good, self.read("out/responses.txt").decode().split())
        for n, (fault, found) in enumerate(ours.items()):
            self.assertEqual(found, verdict(good, run(f"+fault={n}")), fault)
        self.assertGreater(len(set(ours.values())), 3)

    def test_stuck_nets_around_the_memory(self):
        rows = self.write_two_ports()
        ours = self.verdicts("--ram-cells", "0")
        self.check(rows, {fault: found for fault, found in ours.items()
                          if re.fullmatch(r"sa.:(turn|second|third|bit5|high|other)", fault)})
        self.assertEqual(self.summary("out")["design_size"]["memory_cells"], 96)
        self.assertEqual(self.summary("out")["design_size"]["registers"], 6)
        self.assertEqual(self.summary("out")["kernels"]["event"]["faults"], 0)

    def test_defects_of_cells_and_of_the_decoder(self):
        rows = self.write_two_ports()
        ours = self.verdicts("--ram-cells", "0", "--kinds", RAM_KINDS)
        self.assertEqual(len(ours), 2 * 96 + 2 * 96 + 2 * 4 + 4 * 2 * 95)
        self.check(rows, {fault: found for n, (fault, found) in enumerate(ours.items())
                          if n % 7 == 0 or "decoder" in fault})

    def test_upsets_of_cells(self):
        rows = self.write_two_ports()
        ours = self.verdicts("--ram-cells", "0", "--kinds", "flip", "--flip-at", "1,70")
        self.assertEqual(len(ours), 2 * (96 + 6))
        self.check(rows, ours)
        self.assertIn("upsets", self.summary("out"))
        self.assertEqual(self.verdicts("--kinds", "flip", "--flip-at", "1,70"), ours)


def random_design(draw, clocking, has_x):
    """With X, addresses may lie beyond the rows, and cells may start unknown."""
    rows, width = draw.choice([(3, 70), (5, 1), (8, 3), (12, 2), (16, 2)]) if has_x else (16, 3)
    writes = "".join(
        f"if ({draw.choice(['e', 'f', 'e & q[0]', 'f ^ r'])}) "
        f"m[{draw.choice(['a', 'b', 'a ^ q[0]', 'a[2:0]', '2'])}]"
        f"{draw.choice(['', f'[{width - 1}:{width // 2}]']) * (width > 1)} <= "
        f"{draw.choice(['{35{d}}', '~q', '{35{d}} ^ q', 'm[b[1:0]]'])};"
        for _ in range(draw.choice([0, 1, 1, 2, 3])))
    start = "".join(f"m[{row}] = {width}'d{draw.getrandbits(width)};"
                    for row in range(rows) if row == 0 or draw.random() < 0.8 or not has_x)
    edge, ports, extra = {"plain": ("posedge clk", "", ""), "falling": ("negedge clk", "", ""),
                          "second": ("posedge k", "k,", ""),
                          "gated": ("posedge k", "", "reg h = 0; wire k = clk & h;"
                                    "always @* if (!clk) h = e | r;")}[clocking]
    return f"""module top(input clk, {ports} e, f, s, input [3:0] a, b, input [1:0] d, output y, z);
        reg [{width - 1}:0] m [0:{rows - 1}], q = 0; reg r = 0; reg n [0:3]; {extra}
        initial begin {start} end
        reg t = 0; always @({edge}) begin {writes} t <= d[1]; end
        always @(posedge clk) begin q <= m[{draw.choice(['b', 'b[1:0]', '{r, b[0]}'])}];
          r <= d[0] & n[{{q[0], s}}]; if (f) n[a[1:0]] <= q[{width - 1}]; end
        assign y = s & ^q, z = s & t & m[{draw.choice(['a[1:0]', 'n[b[1:0]]'])}][{width // 2}];
        endmodule"""


class BetweenEngines(MemoryTest):
    def write_random(self, seed, clocking, cycles=80, has_x=True):
        draw = random.Random(seed)
        self.write("top.v", random_design(draw, clocking, has_x))
        levels = "01" * 30 + "X" * (seed % 2)
        ports = {"e": 1, "f": 1, "s": 1, "a": 4, "b": 4, "d": 2}
        self.write_vectors([
            {name: "".join(draw.choices(levels, k=width)) for name, width in ports.items()}
            | ({name: draw.choice("01") for name in ("clk", "k")} if clocking == "second" else {})
            for _ in range(cycles)])
        return ["--ram-cells", "0", "--source-check", "0", "--init", "x01"[seed % 3]]

    def test_the_reference_agrees_on_random_designs(self):
        for seed in range(16):
            clocking = ["plain", "second", "plain", "falling", "plain", "gated"][seed // 2 % 6]
            with self.subTest(seed=seed, clocking=clocking):
                words = self.write_random(seed, clocking) + ["--cross-check", "100"]
                self.grade(*words)
                self.grade(*words, "--kinds", RAM_KINDS + ",flip", "--flip-at", "1,9")
                self.grade(*words, "--kinds", "sa0,sa1," + RAM_KINDS, "--multiple", "3",
                           "--sample", "100")

    def test_the_reference_agrees_over_several_windows(self):
        self.grade(*self.write_random(0, "plain", cycles=1300), "--cross-check", "60")

    def test_verilator_agrees(self):
        self.write_two_ports()
        words = ["--ram-cells", "0", "--kinds", "sa0,sa1,ram-stuck,flip", "--flip-at", "5",
                 "--sample", "300"]
        self.assertEqual(self.verdicts(*words), self.verdicts(*words, "--engine", "verilator"))

    def test_verilator_agrees_on_random_designs(self):
        for seed, clocking in ((4, "gated"), (10, "second"), (2, "plain")):
            words = self.write_random(seed, clocking, has_x=False)
            self.assertEqual(self.verdicts(*words), self.verdicts(*words, "--engine", "verilator"))
            self.assertEqual(self.summary("out")["verilator"]["referred"], 0)

    def test_no_fault_that_is_proved_untestable_is_detected(self):
        self.write_two_ports(cycles=2)
        self.grade("--ram-cells", "0", "--prove")
        proved = [row["fault"] for row in self.rows("out/faults.csv")
                  if row["status"] == "untestable"]
        self.write_two_ports(cycles=2000)
        self.grade("--ram-cells", "0")
        self.assertFalse([row for row in self.rows("out/faults.csv")
                          if row["status"] == "detected" and row["fault"] in proved])


class LargeMemories(MemoryTest):
    def write_ram(self, words):
        """The last word is loaded, then read, written, and read again."""
        self.write("top.v", f"""module top(input clk, we, input [{words.bit_length() - 2}:0] at,
                                           input [31:0] d, output reg [31:0] q = 0);
            reg [31:0] m [0:{words - 1}];
            initial $readmemh("start.hex", m);
            always @(posedge clk) begin if (we) m[at] <= d; q <= m[at]; end
            endmodule""")
        self.write("start.hex", f"@{words - 1:x}\n00000005\n")
        self.write_vectors([{"we": we, "at": f"{words - 1:b}", "d": f"{6:032b}"} for we in "0100"])

    def test_a_megabyte_is_loaded_read_and_written(self):
        self.write_ram(1 << 18)
        self.write("faults.txt", "ram-stuck:m[262143][0]:at-0\nram-stuck:m[262143][0]:at-1\n"
                   "ram-stuck:m[262143][2]:at-1\nram-transition:m[262143][1]:rise\n"
                   "ram-stuck:m[7][0]:at-0\nflip:m[262143][9].Q@2\n")
        self.assertEqual(
            list(self.verdicts("--faults", "faults.txt", "--cross-check", "6").values()),
            [("detected", "2"), ("detected", "4"), ("undetected", ""), ("detected", "4"),
             ("undetected", ""), ("detected", "3")])
        self.assertEqual([int(row, 2) for row in self.read("out/responses.txt").split()],
                         [0, 5, 5, 6])
        self.assertEqual(self.rows("out/faults.csv")[4]["reason"], "not_activated")

    def test_a_small_memory_stays_registers(self):
        for words, registers in ((128, 32 + 4096), (256, 32)):
            self.write_ram(words)
            self.grade("--sample", "10")
            self.assertEqual(self.summary("out")["design_size"]["registers"], registers)

    def test_a_fault_is_explained(self):
        self.write_ram(256)
        result = self.fabfault("explain", "top.v", "--vectors", "vectors.csv", "--fault",
                               "ram-stuck:m[255][0]:at-1")
        self.assertIn("the cell 'm[255][0]'", result.stdout)
        self.assertIn("cycle 4", result.stdout)

    def test_wrong_names_say_what_is_meant(self):
        self.write_ram(256)
        for fault, message in (("sa0:m[3][1]", "ram-stuck:CELL:at-0"),
                               ("ram-stuck:m[256][0]:at-0", "is no fault of kind ram-stuck"),
                               ("ram-decoder:m:A8:at-0", "as 'm:A7:at-1' is"),
                               ("ram-stuck:m[1][1]:at-0+ram-stuck:m[1][1]:at-1", "two values")):
            self.write("faults.txt", fault)
            self.assertIn(message, self.grade("--faults", "faults.txt", status=2).stderr)

    def test_a_memory_is_chosen_by_its_name_and_is_no_net(self):
        self.write_two_ports()
        words = ["--ram-cells", "0", "--kinds", "sa0,ram-stuck"]
        everything = set(self.verdicts(*words))
        cells = {fault for fault in everything if fault.startswith("ram")}
        inside = set(self.verdicts(*words, "--only", "m"))
        self.assertLess(cells | {fault for fault in everything if "~m:" in fault}, inside)
        self.assertEqual(set(self.verdicts(*words, "--exclude", "top.m")), everything - inside)
        self.assertEqual(set(self.verdicts(*words, "--only", "m[5]")),
                         {fault for fault in cells if "m[5][" in fault})
        self.assertLess(cells, set(self.verdicts(*words, "--exclude", "m:read0.*")))
        for option, name in (("--observe", "m"), ("--alarm", "m:link"), ("--only", "m[16]")):
            self.assertIn(name, self.grade(*words, option, name, status=2).stderr)

    def test_names_of_cells_are_read_back(self):
        self.write_two_ports()
        self.write("top.v", re.sub(r"\bm\b", r"\\m[1]:x ", TWO_PORTS))
        listed = self.verdicts("--ram-cells", "0", "--kinds", RAM_KINDS)
        self.write("faults.txt", "\n".join(row["fault"] for row in self.rows("out/faults.csv")))
        self.assertEqual(self.verdicts("--ram-cells", "0", "--faults", "faults.txt"), listed)

    def test_a_fault_that_needs_too_many_cells_is_named(self):
        self.write("top.v", """module top(input clk, rst, input [14:0] at, input [31:0] d,
                                          output reg [31:0] q);
            reg [31:0] m [0:32767]; reg first, second, held;
            always @(posedge clk, posedge rst)
              if (rst) {first, second} <= 3; else {first, second} <= {1'b0, first};
            always @(posedge clk, posedge second) if (second) q <= 0; else q <= m[at];
            always @* if (!clk) held = !first;
            wire gated = clk & held;
            always @(posedge gated) m[at] <= d;
            endmodule""")
        self.write("vectors.csv", "rst,at,d\n1,0x1,0x5\n" + "0,0x1,0x5\n" * 6)
        self.grade()
        self.assertEqual(int(self.read("out/responses.txt").split()[-1], 2), 5)
        self.write("faults.txt", "flip:second@6")
        self.assertIn("'flip:second.Q@6' can make",
                      self.grade("--faults", "faults.txt", status=2).stderr)
        self.assertEqual(self.verdicts("--faults", "faults.txt", "--engine", "systemc"),
                         {"flip:second@6": ("detected", "6")})

    def test_shards_merge_to_the_whole_and_the_report_is_written(self):
        self.write_two_ports()
        words = ["grade", "top.v", "--vectors", "vectors.csv", "--ram-cells", "0", "--kinds",
                 "sa0,sa1," + RAM_KINDS]
        self.fabfault(*words, "--out", "whole")
        for shard in "12":
            self.fabfault(*words, "--shard", f"{shard}/2", "--out", shard)
        self.fabfault("merge", "1", "2", "--out", "merged")
        self.assertEqual(self.read("merged/faults.csv"), self.read("whole/faults.csv"))
        self.assertEqual(json.loads(self.read("merged/summary.json"))["options"]["ram_cells"], 0)
        self.assertIn(b"ram-coupling", self.read("merged/report.html"))


if __name__ == "__main__":
    unittest.main()
