"""Sorts the statements of an `.ode` file into states, parameters, definitions and the rest. It computes nothing."""

from __future__ import annotations

import re
from dataclasses import dataclass, field

from derive.errors import InputError
from derive.formats.decoding import split_outside_brackets
from derive.formats.domains import directive
from derive.formats.draft import Declaration
from derive.formats.formulas.evaluator import Definition
from derive.formats.formulas.grammar import NAME, NUMBER, parsed
from derive.formats.ode.lines import Line, logical_lines
from derive.formats.ode.xppaut_names import RESERVED
from derive.formats.places import at, warn

# XPPAUT goes by a keyword's first letters.
_PASSED_OVER = ("au", "b", "se", "o")
_REFUSED = {
    "ma": "noise (markov) is",
    "v": "integral equations (volterra) are",
    "g": "events (global) are",
    "so": "algebraic equations (solv) are",
    "ex": "external functions (export) are",
}
_REFUSED_IF_USED = {"ta": "tables are", "sp": "arrays of the kind `special` are"}
_REFUSED_FORMS = {
    r"#include \S+$": "other files (#include) are",
    r"@.*\bmeth\w* ?= ?d": "maps (meth=discrete) are",
    r"@.*\bmeth\w* ?= ?v": "integral equations (meth=volterra) are",
    rf"{NAME} ?\( ?t ?\+ ?1 ?\) ?=": "maps, as in x(t+1), are",
    r"[^#\"@%]*\bint ?[\[{]": "integral equations are",
    r"0 ?=": "algebraic equations are",
}
_RATE = re.compile(rf"({NAME}) ?'(?: ?\( ?t ?\))?|d ?({NAME}) ?/ ?d ?{NAME}", re.IGNORECASE)
_START = re.compile(rf"({NAME}) ?\( ?0 ?\)")
_NAMED = re.compile(rf"(!?) ?({NAME})(?: ?\(( ?{NAME} ?(?:, ?{NAME} ?)*)\))?")


@dataclass(frozen=True)
class Value:
    """As it is written, which may be a formula. `is_computed` says whether XPPAUT, too, would compute that."""

    name: str
    text: str
    place: str
    is_computed: bool = False


@dataclass(frozen=True)
class Rate:
    name: str
    definition: Definition


@dataclass
class Statements:
    """The keys are names in lower case."""

    rates: dict[str, Rate] = field(default_factory=dict)
    parameters: dict[str, Value] = field(default_factory=dict)
    numbers: dict[str, Value] = field(default_factory=dict)
    noises: dict[str, Value] = field(default_factory=dict)
    starts: dict[str, Value] = field(default_factory=dict)
    definitions: dict[str, Definition] = field(default_factory=dict)
    fixed: list[str] = field(default_factory=list)
    derived: list[str] = field(default_factory=list)
    refused: dict[str, str] = field(default_factory=dict)
    declarations: list[Declaration] = field(default_factory=list)
    start_time: str = "0"
    _places: dict[str, str] = field(default_factory=dict)

    @classmethod
    def of(cls, text: str, source: str) -> Statements:
        statements = cls()
        for line in logical_lines(text, source):
            with at(line.place):
                if _is_end(line):
                    break
                statements._read(line)
        return statements

    def _read(self, line: Line) -> None:
        for pattern, what in _REFUSED_FORMS.items():
            if re.match(pattern, line.text[:2000], re.IGNORECASE):
                raise InputError(f"{what} not supported")
        if line.is_comment:
            if declaration := directive(line.text, line.place):
                self.declarations.append(declaration)
        elif line.text.startswith("@"):
            if found := re.search(rf"\bt0 ?= ?(-?{NUMBER})", line.text, re.IGNORECASE):
                self.start_time = found[1]
        elif command := _command(line):
            self._command(command[1].lower(), command[2], line.place)
        elif re.fullmatch(r"\w+|[^\w()]+", _code(line)):
            warn(line.place, f"{line.text[:30]!r} is no statement, and is passed over")
        elif _code(line):
            self._definition(line)

    def _command(self, word: str, rest: str, place: str) -> None:
        for start, what in _REFUSED.items():
            if word.startswith(start):
                raise InputError(f"{what} not supported")
        tables = {"p": self.parameters, "n": self.numbers, "w": self.noises}
        if word[0] in tables:
            for value in _values(rest, place):
                tables[word[0]][self._new(value.name, place)] = value
        elif word[0] == "i":
            self.starts |= {value.name.casefold(): value for value in _values(rest, place)}
        elif word[:2] in _REFUSED_IF_USED:
            name = re.split("[ =]", rest)[0]
            self.refused[name.casefold()] = f"{_REFUSED_IF_USED[word[:2]]} not supported, and {name} is one"
        elif not word.startswith(_PASSED_OVER):
            warn(place, f"XPPAUT passes over a line that starts with {word[:30]!r}, and so does derive")

    def _definition(self, line: Line) -> None:
        left, sign, right = (part.strip() for part in _code(line).partition("="))
        if not sign:
            raise InputError(f"cannot read {left[:30]!r}: a definition has the form x'=..., name=... or f(u)=...")
        if "[" in left + right:
            raise InputError(
                "an index of an array is [j], [j+1], [j-1] or [j*2], on a line with a range such as [1..3]"
            )
        if found := _RATE.fullmatch(left):
            name = found[1] or found[2]
            self.rates[self._new(name, line.place)] = Rate(name, Definition(line.place, parsed(right)))
        elif found := _START.fullmatch(left):
            self.starts[found[1].casefold()] = Value(found[1], right, line.place, is_computed=line.is_copy)
        elif found := _NAMED.fullmatch(left):
            self._named(found[2], found[3], Definition(line.place, parsed(right)), is_derived=bool(found[1]))
        else:
            hint = ": write a second derivative as two states" if "''" in left else ""
            raise InputError(f"cannot read {left[:30]!r} before the equals sign{hint}")

    def _named(self, name: str, brackets: str | None, body: Definition, is_derived: bool) -> None:
        key = self._new(name, body.place)
        arguments = tuple(re.findall(NAME, (brackets or "").casefold()))
        if arguments == ("t",) and key in map(str.casefold, body.tree.names()):
            raise InputError("integral equations, as in x(t)=..., are not supported")
        self.definitions[key] = Definition(body.place, body.tree, arguments)
        if not arguments:
            (self.derived if is_derived else self.fixed).append(key)

    def _new(self, name: str, place: str) -> str:
        key = name.casefold()
        if key in RESERVED:
            raise InputError(f"the name {name} is reserved in XPPAUT, in any letter case: choose another")
        if key in self._places:
            line = self._places[key].rpartition(", ")[2]
            raise InputError(f"{name} is defined in {line} already; letter case does not tell names apart")
        self._places[key] = place
        return key


def _code(line: Line) -> str:
    """Without a remark at the end, or a closing semicolon."""
    return re.split(r"#|(?<=[ ;,])%", line.text, maxsplit=1)[0].rstrip("; ")


def _command(line: Line) -> re.Match[str] | None:
    """A keyword, and the rest of its line."""
    return re.fullmatch(r"(?!! |d \w+ ?/ ?dt)([^ =/'(]+) (?![=('/])(.*)", _code(line), re.IGNORECASE)


def _is_end(line: Line) -> bool:
    if line.is_comment:
        return False
    if re.fullmatch(r"d(o|on|one\w*)?\.?", _code(line), re.IGNORECASE):
        return True
    command = _command(line)
    if not command or command[1][0] not in "dD":
        return False
    if command[1].lower() != "done":
        warn(line.place, f"XPPAUT takes {command[1][:30]!r} for `done` and reads no further, and so does derive")
    return True


def _values(text: str, place: str) -> list[Value]:
    """Of a list such as `a=1, b = 2*pi c`. A name alone has the value zero."""
    joined = re.sub(r" ?([=*/^]) ?", r"\1", text)
    joined = re.sub(r"(?<=[-+]) | (?=[-+])", "", joined)
    values = []
    for item in split_outside_brackets(joined, " ,;"):
        name, sign, written = item.partition("=")
        if re.fullmatch(NAME, name):
            values.append(Value(name, written or "0", place))
        elif sign or item[0].isdigit():
            raise InputError(f"cannot read {item[:20]!r}: write name=value, with a point in a decimal number")
        else:
            warn(place, f"{item[:20]!r} is no name=value, and is passed over")
    return values
