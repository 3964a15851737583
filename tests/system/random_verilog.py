"""Small random designs in synthesizable Verilog, each with its vectors. A seed gives one design.

A design has one clock and no latch, and means the same to a simulator as in hardware. So every
block of logic starts with a default, no divisor is 0, and a value that may be X goes straight to an
output, where no `if` can turn it into a known one.
"""
import random
from dataclasses import dataclass, field
from typing import Callable, Optional

CYCLES = 32
CONTROLS = ("rst", "rst_n", "set", "set_n")


@dataclass(frozen=True)
class Signal:
    name: str
    left: int = 0
    right: int = 0
    signed: bool = False

    @property
    def width(self) -> int:
        return abs(self.left - self.right) + 1

    @property
    def low(self) -> int:
        return min(self.left, self.right)

    @property
    def shape(self) -> str:
        bounds = f"[{self.left}:{self.right}] " if self.left or self.right else ""
        return ("signed " if self.signed else "") + bounds

    def __str__(self) -> str:
        return self.shape + self.name


@dataclass
class RandomDesign:
    """The top module is `top`. Its ports are `clk` if it has one, the inputs, then the outputs."""
    source_name: str
    files: dict[str, str]  # The source, and the files that it loads.
    has_clock: bool
    inputs: list[Signal]
    outputs: list[Signal]
    vectors: list[str]


@dataclass
class Expressions:
    """Random expressions over the signals in `pool`, none of which is ever X."""
    rng: random.Random
    pool: list[Signal]
    functions: list[tuple[str, int]] = field(default_factory=list)  # With how many arguments.

    def constant(self, width: Optional[int] = None) -> str:
        width = width or self.rng.randint(1, 6)
        base = self.rng.choice("bdh")
        digits = format(self.rng.getrandbits(width), {"h": "x"}.get(base, base))
        return f"{width}'{self.rng.choice(['', '', '', 's'])}{base}{digits}"

    def bits(self, width: int) -> str:
        """An unsigned value of exactly this width, to index or to select with."""
        chosen = [self.fixed_part(self.rng.choice(self.pool), 1) for _ in range(width)]
        wide = [signal for signal in self.pool if signal.width >= max(width, 2)]
        if wide and self.rng.random() < 0.6:
            signal = self.rng.choice(wide)
            part = self.fixed_part(signal, width)
            # Icarus 11 extends the sign if it shifts by a select of all bits of a signed vector.
            return f"{{{part}}}" if signal.signed and signal.width == width else part
        return "{" + ", ".join(chosen) + "}"

    def fixed_part(self, signal: Signal, width: int) -> str:
        if signal.width == 1:
            return signal.name
        low = signal.low + self.rng.randint(0, signal.width - width)
        high = low + width - 1
        if width == 1:
            return f"{signal.name}[{low}]"
        bounds = f"{high}:{low}" if signal.left > signal.right else f"{low}:{high}"
        indexed = [f"{low} +: {width}", f"{high} -: {width}"]
        return f"{signal.name}[{self.rng.choice([bounds, bounds, *indexed])}]"

    def part(self, signal: Signal) -> str:
        """Some bits of a signal, within its range. It may be read or assigned."""
        width = self.rng.randint(1, signal.width)
        index_bits = (signal.width - width + 1).bit_length() - 1
        if index_bits == 0 or self.rng.random() < 0.6:
            return self.fixed_part(signal, width)
        downwards = self.rng.random() < 0.5
        offset = signal.low + (width - 1 if downwards else 0)
        index = self.bits(index_bits) + (f" + {offset}" if offset else "")
        if width == 1:
            return f"{signal.name}[{index}]"
        return f"{signal.name}[{index} {'-' if downwards else '+'}: {width}]"

    def leaf(self) -> str:
        signal = self.rng.choice(self.pool)
        return self.rng.choice([signal.name] * 5 + [self.part(signal)] * 3 + [self.constant()])

    def condition(self) -> str:
        if self.rng.random() < 0.5:
            return self.rng.choice(["", "!"]) + self.bits(1)
        operator = self.rng.choice(["<", "<=", ">", ">=", "==", "!=", "&&", "||"])
        return f"{self.any(1)} {operator} {self.leaf()}"

    def any(self, depth: int = 2) -> str:
        if depth == 0 or self.rng.random() < 0.15:
            return self.leaf()
        pick = self.rng.choice

        def inner() -> str:
            return self.any(depth - 1)

        def call() -> str:
            name, arguments = pick(self.functions)
            return f"{name}({', '.join(inner() for _ in range(arguments))})"

        forms: list[Callable[[], str]] = [
            lambda: f"({inner()} {pick(['&', '|', '^', '~^'])} {inner()})",
            lambda: f"({inner()} {pick(['+', '-', '^'])} {inner()})",
            lambda: f"({inner()} {pick(['+', '-', '*'])} {self.leaf()})",
            lambda: f"({inner()} {pick(['<<', '>>', '<<<', '>>>'])} {self.bits(pick([1, 2, 3]))})",
            lambda: f"({inner()} {pick(['<<', '>>', '>>>'])} {self.rng.randint(0, 4)})",
            lambda: f"({inner()} {pick(['<', '<=', '>', '>=', '==', '!='])} {inner()})",
            lambda: f"({pick(['~', '~', '-', '!', '&', '|', '^', '~&', '~|', '~^'])}{inner()})",
            lambda: f"({self.bits(1)} ? {inner()} : {inner()})",
            lambda: f"{pick(['$signed', '$signed', '$unsigned'])}({inner()})",
            lambda: pick([f"{{{inner()}, {self.leaf()}}}", f"{{{pick([2, 3])}{{{self.leaf()}}}}}"]),
            lambda: pick([f"({self.leaf()} {pick('/%')} {{{self.bits(2)}, 1'b1}})", self.leaf(),
                          f"({self.leaf()} {pick('/%')} $signed({{{self.bits(2)}, 1'b1}}))"]),
        ]
        return pick(forms + [call] * 2 if self.functions else forms)()


def indented(lines: list[str]) -> list[str]:
    return ["  " + line for line in lines]


def block(head: str, lines: list[str]) -> list[str]:
    return [f"{head} begin", *indented(lines), "end"]


class Module:
    """A module that grows by one item at a time. Each item reads only what came before it."""

    def __init__(self, rng: random.Random, name: str, files: dict[str, str], is_sv: bool,
                 is_clocked: bool) -> None:
        self.rng, self.name, self.files, self.is_sv = rng, name, files, is_sv
        self.is_clocked = is_clocked
        self.names = 0
        self.data = [self.new_signal("i") for _ in range(rng.randint(2, 4))]
        self.values = Expressions(rng, list(self.data))
        self.controls: set[str] = set()  # "clk", and those of CONTROLS that are in use.
        self.results: list[Signal] = []  # Each of these drives an output.
        self.lines: list[str] = []
        self.submodules: list[str] = []
        self.variable = "logic" if is_sv else "reg"

    def new_name(self, prefix: str) -> str:
        self.names += 1
        return f"{prefix}{self.names}"

    def new_signal(self, prefix: str, width: Optional[int] = None) -> Signal:
        width = width or self.rng.choice([1, 2, 3, 4, 4, 5, 6, 8])
        low = self.rng.choice([0, 0, 0, 1, 3]) if width > 1 else 0
        bounds = (low, low + width - 1) if self.rng.random() < 0.3 else (low + width - 1, low)
        return Signal(self.new_name(prefix), *bounds, width > 1 and self.rng.random() < 0.3)

    def publish(self, signal: Signal, may_be_x: bool = False) -> None:
        self.results.append(signal)
        if not may_be_x:
            self.values.pool.append(signal)

    def statements(self, target: Signal, sign: str, depth: int) -> list[str]:
        """Statements that assign to `target` with `sign`, which is = or <=."""
        values = self.values
        style = self.rng.choice(["whole", "part"] + ["if", "if", "case", "casez", "for"] * depth)
        if style in ("whole", "part"):
            place = target.name if style == "whole" else values.part(target)
            return [f"{place} {sign} {values.any()};"]
        if style == "for":
            return self.loop(target, sign)
        if style != "if":
            return self.case(style, lambda: self.statements(target, sign, depth - 1))
        heads = [f"if ({values.condition()})"]
        heads += [f"else if ({values.condition()})"] * (self.rng.random() < 0.4)
        heads += ["else"] * (self.rng.random() < 0.6)
        return [line for head in heads
                for line in block(head, self.statements(target, sign, depth - 1))]

    def case(self, keyword: str, body: Callable[[], list[str]]) -> list[str]:
        width = self.rng.randint(1, 3)
        selector = self.values.bits(width)
        count = self.rng.randint(1, min(2 ** width, 4))
        if keyword == "casez":
            keyword = self.rng.choice(["casez", "casez", "casex"])
            labels = [f"{width}'b" + "".join(self.rng.choices("01?", k=width))
                      for _ in range(count)]
        elif self.rng.random() < 0.2:
            selector, labels = "1'b1", [self.values.bits(1) for _ in range(count)]
        else:
            labels = [f"{width}'d{n}" for n in self.rng.sample(range(2 ** width), count)]
        if count > 2 and self.rng.random() < 0.3:
            labels[:2] = [", ".join(labels[:2])]
        labels += ["default"] * (self.rng.random() < 0.6)
        items = [line for label in labels for line in block(label + ":", body())]
        return [f"{keyword} ({selector})", *indented(items), "endcase"]

    def loop(self, target: Signal, sign: str) -> list[str]:
        source = self.rng.choice(self.values.pool)
        count = min(source.width, target.width)
        if count == 1:
            return [f"{target.name} {sign} {self.values.any()};"]
        k = self.new_name("k")
        if not self.is_sv:
            self.lines.append(f"integer {k};")
        first = f"int {k}" if self.is_sv else k
        head = self.rng.choice([f"for ({first} = 0; {k} < {count}; {k} = {k} + 1)",
                                f"for ({first} = {count - 1}; {k} >= 0; {k} = {k} - 1)"])
        bit = f"{source.name}[{source.low} + {k}]"
        mirrored = f"{target.name}[{target.low + count - 1} - {k}]"
        return block(head, [self.rng.choice([
            f"{mirrored} {sign} {bit} ^ {self.values.bits(1)};",
            f"if ({bit}) {target.name} {sign} {k};",
            f"{target.name} {sign} {target.name} + {bit};"])])

    def add_assignment(self) -> None:
        wire, value = self.new_signal("w"), self.values.any(3)
        self.lines += self.rng.choice([[f"wire {wire} = {value};"],
                                       [f"wire {wire};", f"assign {wire.name} = {value};"]])
        self.publish(wire)

    def add_gate(self) -> None:
        wire = self.new_signal("w", 1)
        kind = self.rng.choice(["and", "nand", "or", "nor", "xor", "xnor", "not", "buf"])
        pins = [self.values.bits(1) for _ in range(1 if kind in ("not", "buf") else 3)]
        self.lines += [f"wire {wire};", f"{kind} ({wire.name}, {', '.join(pins)});"]
        self.publish(wire)

    def add_logic(self) -> None:
        target = self.new_signal("c")
        # A block that read no input might never be woken in a simulator.
        body = [f"{target.name} = {self.rng.choice(self.data).name};"]
        for _ in range(self.rng.randint(1, 2)):
            body += self.statements(target, "=", 2)
        head = "always_comb" if self.is_sv else self.rng.choice(["always @*", "always @(*)"])
        self.lines += [f"{self.variable} {target};", *block(head, body)]
        self.publish(target)

    def add_function(self) -> None:
        result = self.new_signal("f")
        arguments = [self.new_signal("a") for _ in range(self.rng.randint(1, 3))]
        outer_values, outer_lines = self.values, self.lines
        self.values, self.lines = Expressions(self.rng, arguments), []
        body = [f"{result.name} = {self.values.any(1)};", *self.statements(result, "=", 1)]
        inside = [*self.lines, "begin", *indented(body), "end"]
        self.values, self.lines = outer_values, outer_lines
        ports = ", ".join(f"input {argument}" for argument in arguments)
        lifetime = self.rng.choice(["", "automatic "])
        self.lines += [f"function {lifetime}{result}({ports});", *indented(inside), "endfunction"]
        self.values.functions.append((result.name, len(arguments)))
        self.add_assignment()

    def add_generate(self) -> None:
        wire, g = self.new_signal("w", self.rng.randint(2, 5)), self.new_name("g")
        source = self.new_signal("w", wire.width)
        bit, place = f"{source.name}[{source.low} + {g}]", f"{wire.name}[{wire.low} + {g}]"
        body = block(f"if ({g} % 2 == {self.rng.randint(0, 1)})",
                     [f"assign {place} = {bit} ^ {self.values.bits(1)};"])
        body += block("else", [f"wire t = {self.values.condition()};",
                               f"assign {place} = t ? {bit} : {self.values.bits(1)};"])
        self.lines += [f"wire {source} = {self.values.any(1)};", f"wire {wire};", f"genvar {g};",
                       f"generate for ({g} = 0; {g} < {wire.width}; {g} = {g} + 1) begin : {g}_bit",
                       *indented(body), "end endgenerate"]
        self.publish(wire)

    def add_parameter(self) -> None:
        constant = self.new_signal("L", self.rng.randint(2, 6))
        self.lines.append(f"localparam {constant} = {self.values.constant()};")
        wire = self.new_signal("w")
        self.lines.append(f"wire {wire} = {self.values.any(1)} {self.rng.choice('+-^<*')} "
                          f"{self.rng.choice([constant.name, 'P'])};")
        self.publish(wire)

    def add_instance(self) -> None:
        child = Module(self.rng, self.new_name("sub"), self.files, self.is_sv, self.is_clocked)
        child.grow(self.rng.randint(1, 2), may_nest=False)
        self.submodules += child.text()
        self.controls |= child.controls
        for _ in range(self.rng.randint(1, 2)):
            pins = {name: name for name in child.control_ports()}
            for port in child.data:
                wire = self.new_signal("w", port.width)
                self.lines.append(f"wire {wire} = {self.values.any(1)};")
                pins[port.name] = wire.name
            for port, result in zip(child.outputs(), child.results):
                wire = self.new_signal("w", port.width)
                self.lines.append(f"wire {wire};")
                pins[port.name] = wire.name
                self.publish(wire, may_be_x=result not in child.values.pool)
            by_name = [f".{port}({net})" for port, net in pins.items()]
            value = self.rng.randint(0, 15)
            override = self.rng.choice(["", f"#({value}) ", f"#(.P({value})) "])
            self.lines.append(f"{child.name} {override}{self.new_name('u')}"
                              f"({', '.join(self.rng.choice([by_name, list(pins.values())]))});")

    def clocked(self, events: list[str], body: list[str]) -> list[str]:
        self.controls.add("clk")
        keyword = "always_ff" if self.is_sv else "always"
        return block(f"{keyword} @({self.rng.choice([' or ', ', ']).join(events)})", body)

    def add_register(self) -> None:
        target = self.new_signal("r")
        style = self.rng.choice(["start", "start", "synchronous", "reset", "reset", "both"])
        has_start = style == "start" or self.rng.random() < 0.3
        start = f" = {self.values.constant(target.width)}" if has_start else ""
        self.publish(target, may_be_x=style == "synchronous" and not has_start)
        body = self.statements(target, "<=", 2)
        if self.rng.random() < 0.4:
            body = block(f"if ({self.values.bits(1)})", body)
        events = [f"{'negedge' if self.rng.random() < 0.1 else 'posedge'} clk"]
        loads = {} if style == "start" else {
            self.rng.choice(["rst", "rst_n"]): self.values.constant(target.width)}
        if style == "both":
            pair = [(next(iter(loads)), "0"), (self.rng.choice(["set", "set_n"]), "~0")]
            loads = dict(self.rng.sample(pair, 2))
        for control, value in reversed(loads.items()):
            self.controls.add(control)
            is_low = control.endswith("_n")
            body = [f"if ({'!' * is_low}{control}) {target.name} <= {value};", *block("else", body)]
            if style != "synchronous":
                events.append(f"{'negedge' if is_low else 'posedge'} {control}")
        self.lines += [f"{self.variable} {target}{start};", *self.clocked(events, body)]

    def memory_contents(self, word: Signal, first: int, words: int) -> list[str]:
        k, name = self.new_name("k"), word.name
        fill = f"for ({k} = {first}; {k} < {first + words}; {k} = {k} + 1) {name}[{k}] = {k} * 5;"
        listed = [f"{name}[{first + n}] = {self.values.constant(word.width)};"
                  for n in range(words)]
        file, base = f"{self.name}_{name}.mem", self.rng.choice("hb")
        load = f'$readmem{base}("{file}", {name}, {first}, {first + words - 1});'
        body = self.rng.choice([[fill], listed, [load], [fill, load], [fill, listed[0]]])
        if load in body:
            digits = {"h": "x", "b": "b"}[base]
            self.files[file] = "".join(f"{self.rng.getrandbits(word.width):{digits}}\n"
                                       for _ in range(words))
        return [f"integer {k};"] * (fill in body) + block("initial", body)

    def add_memory(self) -> None:
        word = self.new_signal("m", self.rng.randint(2, 6))
        address_bits, first = self.rng.randint(1, 3), self.rng.choice([0, 0, 0, 2])
        bounds = self.rng.sample([first, first + 2 ** address_bits - 1], 2)
        self.lines.append(f"reg {word} [{bounds[0]}:{bounds[1]}];")

        def entry() -> Signal:
            address = self.values.bits(address_bits) + (f" + {first}" if first else "")
            return Signal(f"{word.name}[{address}]", word.left, word.right)

        is_written = self.is_clocked and self.rng.random() < 0.7
        is_filled = not is_written or self.rng.random() < 0.7
        if is_filled:
            self.lines += self.memory_contents(word, first, 2 ** address_bits)
        if is_written:
            places = [self.rng.choice([entry().name, self.values.fixed_part(entry(), 2)])
                      for _ in range(self.rng.randint(1, 2))]
            self.controls.add("clk")
            self.lines += block("always @(posedge clk)", [
                f"if ({self.values.condition()}) {place} <= {self.values.any(1)};"
                for place in places])
        result = self.new_signal("q")
        if self.is_clocked and self.rng.random() < 0.4:
            self.lines += [f"{self.variable} {result} = 0;",
                           *self.clocked(["posedge clk"], [f"{result.name} <= {entry().name};"])]
        else:
            self.lines.append(f"wire {result} = {entry().name};")
        self.publish(result, may_be_x=not is_filled)

    def grow(self, items: int, may_nest: bool) -> None:
        kinds = [self.add_assignment, self.add_gate, self.add_logic, self.add_logic,
                 self.add_function, self.add_generate, self.add_parameter, self.add_memory]
        kinds += [self.add_register] * 4 * self.is_clocked + [self.add_instance] * may_nest
        for _ in range(items):
            self.rng.choice(kinds)()

    def control_ports(self) -> list[str]:
        return [name for name in ("clk", *CONTROLS) if name in self.controls]

    def outputs(self) -> list[Signal]:
        return [Signal("o_" + each.name, each.left, each.right) for each in self.results]

    def text(self) -> list[str]:
        ports = [f"input {port}" for port in [*self.control_ports(), *self.data]]
        ports += [f"output {port}" for port in self.outputs()]
        parameter = f"parameter P = {self.rng.randint(0, 15)}"
        if self.rng.random() < 0.7:
            head = [f"module {self.name} #({parameter}) (", "  " + ",\n  ".join(ports) + ");"]
        else:
            head = [f"module {self.name}({', '.join(port.split()[-1] for port in ports)});",
                    *indented([f"{line};" for line in [parameter, *ports]])]
        drives = [f"assign o_{each.name} = {each.name};" for each in self.results]
        return [*self.submodules, *head, *indented(self.lines + drives), "endmodule", ""]


def control_levels(rng: random.Random) -> list[dict[str, bool]]:
    """Which of CONTROLS are active in each cycle. The first cycle resets.

    A cycle with none follows each with any. Were a reset let go while a set stayed, hardware would
    obey the set, but a simulator would see no edge.
    """
    cycles = [{name: name.startswith("rst") for name in CONTROLS}]
    while len(cycles) < CYCLES:
        is_busy = not any(cycles[-1].values()) and rng.random() < 0.25
        cycles.append({name: is_busy and rng.random() < 0.6 for name in CONTROLS})
    return cycles


def random_design(seed: int) -> RandomDesign:
    rng = random.Random(seed)
    files: dict[str, str] = {}
    top = Module(rng, "top", files, is_sv=rng.random() < 0.25, is_clocked=rng.random() < 0.75)
    top.grow(rng.randint(2, 6), may_nest=True)
    name = "top.sv" if top.is_sv else "top.v"
    files[name] = "\n".join(top.text())
    controls = [name for name in CONTROLS if name in top.controls]
    width = sum(port.width for port in top.data)
    vectors = ["".join(str(int(active[name] != name.endswith("_n"))) for name in controls)
               + f"{rng.getrandbits(width):0{width}b}" for active in control_levels(rng)]
    return RandomDesign(name, files, "clk" in top.controls,
                        [Signal(name) for name in controls] + top.data, top.outputs(), vectors)
