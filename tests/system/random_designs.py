"""Gate netlists, vectors and lists of bridges that a seed decides."""
import random

GATES = ["AND", "NAND", "OR", "NOR", "XOR", "XNOR"]


class Draw:
    """It uses only random(), whose sequence Python promises to keep from version to version."""

    def __init__(self, seed):
        self.fraction = random.Random(seed).random

    def below(self, limit):
        return int(self.fraction() * limit)

    def pick(self, items):
        return items[self.below(len(items))]

    def fanin(self, nets, count):
        """Distinct nets. Most are recent ones, so that the logic is deep."""
        chosen = []
        while len(chosen) < count:
            net = self.pick(nets[-30:] if self.fraction() < 0.6 else nets)
            if net not in chosen:
                chosen.append(net)
        return chosen


def vectors(seed, width, cycles, unknown=0.0):
    """The first input is a reset, which is high in the first cycle and then seldom."""
    draw = Draw(seed)
    rows = []
    for cycle in range(cycles):
        reset = "1" if cycle == 0 or draw.fraction() < 0.02 else "0"
        rows.append(reset + "".join("x" if draw.fraction() < unknown else draw.pick("01")
                                    for _ in range(width - 1)))
    return "\n".join(rows) + "\n"


def bridges(seed, gates, count):
    """Bridges between the gates g0, g1 and so on, of which some close loops."""
    draw = Draw(seed)
    pairs = {tuple(sorted(draw.fanin(range(gates), 2))) for _ in range(count)}
    return "".join(f"bridge-{kind}:g{a}~g{b}\n" for a, b in sorted(pairs) for kind in ("and", "or"))


def bench(seed, inputs, gates, registers):
    """A .bench netlist. The input i0 resets three registers in four, at the clock's edge."""
    draw = Draw(seed)
    lines = [f"INPUT(i{n})" for n in range(inputs)] + ["run = NOT(i0)"]
    nets = [f"i{n}" for n in range(1, inputs)] + [f"q{n}" for n in range(registers)]
    for n in range(gates):
        kind = draw.pick(GATES + ["XOR", "MUX", "NOT"])
        count = {"MUX": 3, "NOT": 1}.get(kind, draw.pick([2, 2, 2, 3, 4]))
        lines.append(f"g{n} = {kind}({', '.join(draw.fanin(nets, count))})")
        nets.append(f"g{n}")
    for n in range(registers):
        data = f"g{draw.below(gates)}"
        lines.append(f"d{n} = AND(run, {data})" if n % 4 else f"d{n} = BUF({data})")
        lines.append(f"q{n} = DFF(d{n})")
    return "\n".join(lines + [f"OUTPUT(g{n})" for n in range(gates - 1, 0, -25)]) + "\n"


def blif(seed, inputs, gates, registers, features):
    """A BLIF netlist of tables and of registers that i0 resets asynchronously.

    Each feature changes every fourth register, or adds gates:
    "falling" clocks it on the falling edge, "clock" gives it data from a gate that reads the clock,
    "derived" takes its reset from logic and gives it a set, and "loop" adds cross-coupled gates.
    """
    draw = Draw(seed)
    ports = [f"i{n}" for n in range(inputs)]
    outputs = [f"g{n}" for n in range(gates - 1, 0, -20)]
    lines = [".model random", ".inputs clk " + " ".join(ports), ".outputs " + " ".join(outputs)]
    nets = ports[1:] + [f"q{n}" for n in range(registers)]
    for n in range(gates):
        if "loop" in features and n % 40 == 20:
            set_, reset = draw.fanin(nets, 2)
            lines += [f".names {set_} h{n} g{n}", "00 1", f".names {reset} g{n} h{n}", "00 1"]
        else:
            count = 2 + draw.below(4)
            ones = [row for row in range(1, 2 ** count - 1) if draw.fraction() < 0.5]
            lines.append(f".names {' '.join(draw.fanin(nets, count))} g{n}")
            lines += [f"{row:0{count}b} 1" for row in ones + [2 ** count - 1]]
        nets.append(f"g{n}")
    for n in range(registers):
        cell, pins, data = "$_DFF_PP0_", "R=i0", f"g{draw.below(gates)}"
        first, second, third = draw.fanin(nets, 3)
        if "falling" in features and n % 4 == 1:
            cell = "$_DFF_NP1_"
        elif "clock" in features and n % 4 == 2:
            lines += [f".names clk {data} c{n}", "01 1", "10 1"]
            data = f"c{n}"
        elif "derived" in features and n % 4 == 3:
            lines += [f".names i0 {first} {second} r{n}", "1-- 1", "-11 1",
                      f".names {second} {third} s{n}", "01 1"]
            cell, pins = "$_DFFSR_PPP_", f"R=r{n} S=s{n}"
        lines.append(f".subckt {cell} C=clk {pins} D={data} Q=q{n}")
    return "\n".join(lines + [".end"]) + "\n"
