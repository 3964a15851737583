"""The open tool chain of the iCE40, as a check on fabfault from outside."""
import os
import random
import re
import subprocess
from pathlib import Path

CELLS = "/usr/share/yosys/ice40/cells_sim.v"
DRIVER = re.compile(r"lutff_\d/(out|lout|cout)|D_IN_\d|RDATA_")


class Inexpressible(Exception):
    """A netlist of icebox_vlog cannot show what the bitstream does."""


def tool(*words, **options):
    return subprocess.run([str(word) for word in words], check=True, capture_output=True, text=True,
                          env={**os.environ, "PYTHONHASHSEED": "0"}, **options).stdout


def place(sources, pcf, asc, part="hx1k", package="tq144"):
    netlist = asc.with_suffix(".json")
    tool("yosys", "-q", "-p", "synth_ice40 -top top", "-o", netlist, *sources)
    tool("nextpnr-ice40", f"--{part}", "--package", package, "--seed", 1, "--pcf", pcf,
         "--json", netlist, "--asc", asc, "--write", asc.with_suffix(".routed.json"))


def random_vectors(cycles):
    """Rows of rst, en and d. The first resets."""
    draw = random.Random(1)
    return [(int(n % 97 == 0), int(draw.random() < 0.8), draw.getrandbits(8))
            for n in range(cycles)]


def vector_file(vectors):
    return "rst,en,d\n" + "".join(f"{rst},{en},{d:08b}\n" for rst, en, d in vectors)


def icarus(folder, bench, sources, seconds=600):
    (folder / "bench.v").write_text("`timescale 1ns/1ps\n" + bench)
    tool("iverilog", "-DNO_ICE40_DEFAULT_ASSIGNMENTS", "-s", "bench", "-o", folder / "bench",
         folder / "bench.v", *sources, CELLS)
    return tool("vvp", "-n", folder / "bench", timeout=seconds, cwd=folder).split()


def simulate(folder, sources, vectors, module="top", seconds=600):
    """The outputs before each rising edge, q[0] first."""
    steps = "".join(f"step({rst}, {en}, {d});\n" for rst, en, d in vectors)
    rows = icarus(folder, f"""module bench;
        reg clk = 0, rst = {vectors[0][0]}, en = 0;
        reg [7:0] d = 0;
        wire [7:0] q;
        {module} dut(.clk(clk), .rst(rst), .en(en), .d(d), .q(q));
        task step(input r, input e, input [7:0] v); begin
          #2 {{rst, en, d}} = {{r, e, v}};
          #2 $display("%b", q);
          #2 clk = 1;
          #2 clk = 0;
        end endtask
        initial begin {steps} end
        endmodule""", sources, seconds)
    return [row[::-1] for row in rows]


def flipped(text, x, y, row, column):
    lines = text.splitlines()
    at = 1 + row + next(n for n, line in enumerate(lines)
                        if re.fullmatch(rf"\.\w+_tile {x} {y}", line))
    lines[at] = lines[at][:column] + "10"[int(lines[at][column])] + lines[at][column + 1:]
    return "\n".join(lines) + "\n"


def netlist(asc, pcf, package="tq144"):
    """icebox_vlog gives a tile's carry input its constant only if the first cell has a carry."""
    text = tool("icebox_vlog", "-c", "-d", package, "-p", pcf, asc)
    lines = Path(asc).read_text().splitlines()
    for net, x, y in re.findall(r"wire (\w+);\n// \((\d+), (\d+), 'carry_in_mux'\)", text):
        if f"assign {net} = " not in text:
            value = lines[lines.index(f".logic_tile {x} {y}") + 2][50]
            text = text.replace("endmodule", f"assign {net} = 1'b{value};\nendmodule")
    return text


def with_tied_wires(text):
    """Ties the wires that nothing drives as the chip does, where icebox_vlog lets them float."""
    def tie(match):
        segments = match[2]
        drivers = len(DRIVER.findall(segments))
        if drivers > 1:
            raise Inexpressible("two drivers, whose nets it joins in both directions")
        is_own_pad = "PAD" in segments and "D_OUT" not in segments
        if drivers > 0 or is_own_pad or "carry_in_mux" in segments:
            return match[0]
        tied = {"1" if re.search("cen|CLKE", pin) else "0"
                for pin in re.findall(r"lutff_\w+/\w+|ram/\w+|io_\w+/\w+", segments)}
        if len(tied) > 1:
            raise Inexpressible("an undriven wire whose pins are tied differently")
        return f"{match[0]}assign {match[1]} = 1'b{min(tied, default='0')};\n"
    return re.sub(r"(?:wire|reg) (\S+) *(?:= 0)? *;\n((?:// \(.*\n)+)", tie, text)


def verdict(good, faulty):
    """The status and the cycle, as faults.csv has them."""
    pairs = [(cycle, expected, seen) for cycle, rows in enumerate(zip(good, faulty), 1)
             for expected, seen in zip(*rows) if expected in "01" and seen != expected]
    wrong = [cycle for cycle, _, seen in pairs if seen in "01"]
    if wrong:
        return "detected", str(wrong[0])
    return "possibly_detected" if pairs else "undetected", ""


def run_self_test(folder, text, cycles, reset_cycles):
    """`fail` and `done` in the second cycle and in the last, as run_on_board.py reads them."""
    (folder / "chip.v").write_text(text)
    return icarus(folder, f"""module bench;
        reg clock, reset = 0;  // A change from X to 0 would be a falling edge.
        wire fail, done;
        integer cycle;
        chip dut(.clock(clock), .reset(reset), .fail(fail), .done(done));
        initial for (cycle = 1; cycle <= {cycles}; cycle = cycle + 1) begin
          #2 reset = cycle > {reset_cycles};
          #2 if (cycle == 2 || cycle == {cycles}) $display("%b%b", fail, done);
          #2 clock = 1;
          #2 clock = 0;
        end
        endmodule""", [folder / "chip.v"])


def missing_column_buffers(asc):
    result = subprocess.run(["icebox_colbuf", "-c", str(asc)], capture_output=True, text=True)
    if "correct driver bits" not in result.stdout:
        raise RuntimeError(result.stderr)
    return [line for line in result.stdout.splitlines() if line.startswith("Missing")]


def pins_of(part, package):
    text = Path(f"/usr/share/fpga-icestorm/chipdb/chipdb-{part}.txt").read_text()
    return [line.split()[0] for line in text.split(f".pins {package}\n")[1].split("\n\n")[0]
            .splitlines()]
