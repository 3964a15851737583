"""Sorts C++ files into units that can each be compiled as one file (a unity build).

Most of the compiler's time goes into headers and templates, which the files of a unit share. But
they also see each other's local names, so two that name a helper alike would not compile, or worse,
would overload it. Such files go into different units. Nobody has to choose a name with the other
files in mind: a clash costs only a little time.

Usage: join_sources.py FILE...    from the top of the repository
Each line of the output has the files of one unit, with commas between them.
"""

import re
import sys
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

Namespace = tuple[str, ...]

NOT_CODE = re.compile(r"""//.*|/\*[\s\S]*?\*/|R"(\w*)\([\s\S]*?\)\1"|"(?:\\.|[^"\\\n])*"
                          |(?<!\w)'(?:\\.[^']*|[^'\\])'|^[ \t]*\#(?:.*\\\n)*.*""",
                      re.MULTILINE | re.VERBOSE)
INCLUDE = re.compile(r'^#include "(.+)"', re.MULTILINE)
C_HEADER = re.compile(r"^#include <((sys/)?\w+\.h|c(ctype|math|signal|stdio|stdlib|string|time))>",
                      re.MULTILINE)
MACRO = re.compile(r"^\s*#\s*(define|undef|pragma)\b", re.MULTILINE)
DELIMITER = re.compile(r"[{};]")
BRACE = re.compile(r"[{}]")
BRACKETS = re.compile(r"\[\[[^\]]*\]\]|\b(?:alignas|decltype|requires)\s*\([^()]*\)|<[^<>]*>")
TYPE = re.compile(r"\s*(?:template\s+)?(?:struct|union|concept|enum\s+(?:class|struct)|class|enum)"
                  r"\s+(\w+)\b(?!::)")
DECLARATOR = re.compile(r"(::\s*~?)?\b(\w+)\s*(?:[(=\[]|$)")
OPERATOR = re.compile(r"(::)?\boperator\b\s*(\(\)|[^(]*)")
BARE_CALL = re.compile(r"(?<![\w.:])(?<!->)([a-z]\w*)\(")


@dataclass(frozen=True)
class Declaration:
    namespace: Namespace
    is_local: bool
    is_function: bool = False
    alias: str = ""  # The text of an alias, which may be repeated without harm.


@dataclass
class Source:
    declarations: dict[str, set[Declaration]] = field(default_factory=dict)
    namespaces: set[Namespace] = field(default_factory=set)
    includes: list[Path] = field(default_factory=list)
    goes_alone: bool = False  # It has macros or using-directives, which may change any name.

    def declare(self, name: str, declaration: Declaration) -> None:
        self.declarations.setdefault(name, set()).add(declaration)


def end_of_block(code: str, start: int) -> int:
    """The place after the brace that closes the one before `start`."""
    depth = 1
    for brace in BRACE.finditer(code, start):
        depth += 1 if brace[0] == "{" else -1
        if depth == 0:
            return brace.end()
    return len(code)


def declared_names(head: str, body: str) -> list[str]:
    """The names that a statement adds to its namespace. Defining a member adds none."""
    if found := OPERATOR.search(head):
        return [] if found[1] else ["operator" + found[2].strip()]
    if head.startswith(("using ", "namespace ")):
        return re.findall(r"\w+", head.split("=")[0])[-1:]
    while (shorter := BRACKETS.sub("", head)) != head:
        head = shorter
    plain_enum = re.match(r"enum\b(?!\s+(class|struct))", head)
    names = re.findall(r"(?:^|,)\s*(\w+)", body) if plain_enum else []
    if found := TYPE.match(head):
        return [found[1], *names]
    found = DECLARATOR.search(head)
    if not found or found[1] or re.fullmatch(r"static_assert|[A-Z][A-Z_]{3,}", found[2]):
        return names
    others = [] if "(" in head else re.findall(r",\s*(\w+)\s*(?:=|,|$)", head)
    return [found[2], *others, *names]


@cache
def read(file: Path) -> Source:
    """Reads the statements that stand directly in a namespace, and skips their bodies."""
    text = file.read_text(encoding="utf-8")
    code = NOT_CODE.sub(" ", text)
    source = Source(includes=[Path(name) for name in INCLUDE.findall(text) if Path(name).is_file()],
                    goes_alone=bool(MACRO.search(text)))
    opened: list[list[str]] = []  # An unnamed namespace is an empty list.
    at = 0
    while delimiter := DELIMITER.search(code, at):
        head, at, body = code[at:delimiter.start()].strip(), delimiter.end(), ""
        namespace = tuple(name for names in opened for name in names)
        if delimiter[0] == "}":
            del opened[-1:]
        elif delimiter[0] == "{" and re.match(r"namespace\b", head):
            opened.append(re.findall(r"\w+", head)[1:])
            for name in opened[-1]:
                source.declare(name, Declaration(namespace, is_local=[] in opened))
                namespace += (name,)
            source.namespaces.add(namespace)
        elif head.startswith("using namespace "):
            source.goes_alone = True
        else:
            if delimiter[0] == "{":
                at = end_of_block(code, at)
                body = code[delimiter.end():at]
            if not re.match(r"[\w\[:]", head):  # The braces before were within the statement.
                continue
            alias = head.replace(" ::", " ") if head.startswith(("using ", "namespace ")) else ""
            internal = alias or re.match(r"(static|const|constexpr)\b(?![^=]*\()|static\b", head)
            is_local = file.suffix == ".cpp" and bool([] in opened or internal)
            for name in declared_names(head, body):
                source.declare(name, Declaration(namespace, is_local, "(" in head, alias))
    if C_HEADER.search(text):  # Any other call may be of a C function, which a local would hide.
        for name in set(BARE_CALL.findall(code)) - source.declarations.keys():
            source.declare(name, Declaration((), is_local=False))
    return source


@cache
def with_headers(file: Path) -> list[Source]:
    files = [file]
    for each in files:
        files += [header for header in read(each).includes if header not in files]
    return [read(each) for each in files]


@cache
def local_names(file: Path) -> dict[str, list[Declaration]]:
    return {name: local for name, declarations in read(file).declarations.items()
            if (local := [declaration for declaration in declarations if declaration.is_local])}


def is_within(inner: Namespace, outer: Namespace) -> bool:
    return inner[:len(outer)] == outer


def clash(local: Declaration, other: Declaration, sources: list[Source]) -> bool:
    """Whether code in `sources` that means `other` would find `local` too, or in its place."""
    if local.alias and local.alias == other.alias:
        return False
    if is_within(local.namespace, other.namespace):
        return not local.namespace or any(is_within(namespace, local.namespace)
                                          for source in sources for namespace in source.namespaces)
    # A name in an inner namespace hides the local one, unless a call finds it by its arguments.
    return is_within(other.namespace, local.namespace) and local.is_function and other.is_function


def disturbs(file: Path, other: Path) -> bool:
    """Whether a local name of `file` has another meaning in `other` or in its headers."""
    local, sources = local_names(file), with_headers(other)
    return read(file).goes_alone or any(
        clash(mine, theirs, sources)
        for source in sources for name in local.keys() & source.declarations.keys()
        for mine in local[name] for theirs in source.declarations[name])


def make_units(files: list[Path]) -> list[list[Path]]:
    """Each file joins the first unit that can take it, so an edit seldom moves another file."""
    units: list[list[Path]] = []
    for file in files:
        for unit in units:
            if not any(disturbs(file, other) or disturbs(other, file) for other in unit):
                unit.append(file)
                break
        else:
            units.append([file])
    return units


if __name__ == "__main__":
    for files_of_unit in make_units([Path(name) for name in sys.argv[1:]]):
        print(",".join(str(file) for file in files_of_unit))
