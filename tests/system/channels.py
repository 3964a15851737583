"""Small designs whose upsets and alarms can be counted by hand.

Each channel stores the input `a` and shows it at an output of its own, while `en` is high. A flip
lasts one cycle, since every register is written in each.
"""

PROTECTIONS = {
    # One register. Each flip shows.
    "plain": "{q} = DFF(a)",
    # Three and a voter. No flip shows.
    "voted": "{q}0 = DFF(a)|{q}1 = DFF(a)|{q}2 = DFF(a)|{voter}",
    # The same with one copy stuck at 0. A flip of either other one shows if they hold 1.
    "limping": "{q}0 = DFF(a)|{q}1 = DFF(a)|{q}2 = AND(a, na)|{voter}",
    # A twin and a comparison. Each flip of the first shows, and raises the alarm at once.
    "checked": "{q} = DFF(a)|{q}t = DFF(a)|{q}e = XOR({q}, {q}t)",
    # The same, with the alarm a cycle later.
    "late": "{q} = DFF(a)|{q}t = DFF(a)|{q}x = XOR({q}, {q}t)|{q}e = DFF({q}x)",
    # The same, with a comparison that can never fire.
    "dead": "{q} = DFF(a)|{q}t = DFF(a)|{q}e = XOR({q}t, {q}t)",
}
VOTER = ("{q}a = AND({q}0, {q}1)|{q}b = AND({q}0, {q}2)|{q}c = AND({q}1, {q}2)|"
         "{q} = OR({q}a, {q}b, {q}c)")


def design(protections):
    """A .bench file, which has the output `alarm` if any channel has a comparison."""
    lines = ["INPUT(a)", "INPUT(en)", "na = NOT(a)"]
    for n, name in enumerate(protections):
        text = PROTECTIONS[name].format(q=f"q{n}_", voter=VOTER.format(q=f"q{n}_"))
        lines += [f"OUTPUT(y{n})", f"y{n} = AND(q{n}_, en)", *text.split("|")]
    errors = [f"q{n}_e" for n, name in enumerate(protections) if "{q}e" in PROTECTIONS[name]]
    if errors:
        lines += ["OUTPUT(alarm)", f"alarm = OR({', '.join(errors + errors[:1])})"]
    return "\n".join(lines) + "\n"


def vectors(data, enables):
    return "".join(f"{a}{en}\n" for a, en in zip(data, enables, strict=True))


def failing_flips(protections, data, enables):
    """Registers start at 0, and then hold the input of the cycle before."""
    held = [0, *data[:-1]]
    ones = sum(value & en for value, en in zip(held, enables))
    return sum({"voted": 0, "limping": 2 * ones}.get(name, sum(enables)) for name in protections)
