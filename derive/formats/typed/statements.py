"""Sorts typed lines into rates, initial values, definitions and declarations. The formulas stay text."""

from __future__ import annotations

import re
from dataclasses import dataclass, field

from derive.errors import InputError
from derive.formats.decoding import split_outside_brackets
from derive.formats.domains import directive
from derive.formats.draft import SIGNS, Declaration
from derive.formats.formulas.grammar import NAME
from derive.formats.places import at
from derive.formats.typed.spelling import Line, logical_lines

_OF_TIME = rf"(?: ?\( ?{NAME} ?\))?"
_D = "[d\N{PARTIAL DIFFERENTIAL}]"
_DERIVATIVES = (
    re.compile(rf"\(?{_D} ?(?P<state>{NAME}){_OF_TIME} ?/ ?{_D} ?(?P<time>{NAME})\)?$"),
    re.compile(rf"\(?d ?/ ?d(?P<time>{NAME})\)? ?\(?(?P<state>{NAME}){_OF_TIME}\)?$"),
    re.compile(rf"(?<!\w)(?P<state>{NAME}) ?'(?: ?\( ?(?P<time>{NAME}) ?\))?$"),
)
_START = re.compile(rf"({NAME}) ?\( ?0 ?\)")
_NAMED = re.compile(rf"({NAME})(?: ?\(( ?{NAME} ?(?:, ?{NAME} ?)*)\))?")
_NAMES = rf"{NAME}(?:(?:, ?| ){NAME})*"
_SIGN_OF_RELATION = {">": "positive", ">=": "nonnegative", "<": "negative", "<=": "nonpositive"}
_LONGEST_LEFT_SIDE = 200
_MOST_STATEMENTS = 5000


@dataclass(frozen=True)
class Formula:
    place: str
    text: str
    arguments: tuple[str, ...] = ()


@dataclass
class Statements:
    rates: dict[str, Formula] = field(default_factory=dict)
    scales: dict[str, Formula] = field(default_factory=dict)
    """State -> the factor before its derivative, as in `C dV/dt = ...`."""
    starts: dict[str, Formula] = field(default_factory=dict)
    definitions: dict[str, Formula] = field(default_factory=dict)
    conditions: list[Formula] = field(default_factory=list)
    declarations: list[Declaration] = field(default_factory=list)
    times: set[str] = field(default_factory=set)

    @classmethod
    def of(cls, text: str, source: str) -> Statements:
        statements = cls()
        count = 0
        for line in logical_lines(text, source):
            with at(line.place):
                for piece in _pieces(line):
                    count += 1
                    if count > _MOST_STATEMENTS:
                        raise InputError(f"there are more than {_MOST_STATEMENTS} statements, which is the limit")
                    statements._read(piece, line.place)
        return statements

    @property
    def time(self) -> str:
        return min(self.times, default="t")

    def _read(self, text: str, place: str) -> None:
        if declaration := directive(text, place) or _sign_in_words(text, place):
            self.declarations.append(declaration)
        elif equation := re.fullmatch(r"([^<>=!]*?) ?:?=(?!=) ?(.*)", text):
            self._equation(equation[1], Formula(place, equation[2]))
        elif sign := re.fullmatch(rf"({NAME}(?:, ?{NAME})*) ?([<>]=?) ?0", text):
            self.declarations.append(Declaration(_SIGN_OF_RELATION[sign[2]], sign[1], place))
        elif re.search("[<>]|!=", text):
            self._inequality(text, place)
        elif text[0].isdigit():
            raise InputError(f"cannot read {text[:30]!r}: a decimal number has a point, and no comma")
        else:
            raise InputError(
                f"cannot read {text[:30]!r}: write an equation such as dx/dt = r x, a value such as r = 2, "
                "or a sign such as r > 0. A comment starts with #"
            )

    def _inequality(self, text: str, place: str) -> None:
        """`0 < p < 1` declares a sign too."""
        if lower := re.match(rf"0 ?<(=?) ?({NAME}) ?(?=<|$)", text):
            self.declarations.append(Declaration("nonnegative" if lower[1] else "positive", lower[2], place))
        self.conditions.append(Formula(place, text))

    def _equation(self, left: str, right: Formula) -> None:
        if len(left) > _LONGEST_LEFT_SIDE:
            raise InputError(f"cannot read {left[:30]!r} before the equals sign")
        for pattern in _DERIVATIVES:
            if found := pattern.search(left):
                self._rate(found["state"], found["time"], left[: found.start()].rstrip(" *"), right)
                return
        if found := _START.fullmatch(left):
            _put(self.starts, found[1], right, f"{found[1]}(0)")
        elif found := _NAMED.fullmatch(left):
            arguments = tuple(re.findall(NAME, found[2] or ""))
            _put(self.definitions, found[1], Formula(right.place, right.text, arguments), found[1])
        elif "''" in left or re.search(r"d\^\(?2", left):
            raise InputError("write a second derivative as two states, such as x' = v and v' = ...")
        else:
            raise InputError(f"cannot read {left[:30]!r} before the equals sign: write dx/dt, x', x(0) or a name")

    def _rate(self, state: str, time: str | None, scale: str, right: Formula) -> None:
        if re.search(r"[-+'/^]$", scale):
            raise InputError("the left side must be one derivative, or a product such as C dV/dt")
        _put(self.rates, state, right, f"the rate of {state}")
        if scale:
            self.scales[state] = Formula(right.place, scale)
        if time:
            self.times.add(time)
        if len(self.times) > 1:
            raise InputError(f"the derivatives are in {' and in '.join(sorted(self.times))}: use one time")


def _put(table: dict[str, Formula], name: str, formula: Formula, what: str) -> None:
    if name in table:
        raise InputError(f"{what} is given in {table[name].place.rpartition(', ')[2]} already")
    table[name] = formula


def _sign_in_words(text: str, place: str) -> Declaration | None:
    """`real a, b`, or `a, b real`."""
    signs = "|".join(SIGNS)
    before = re.fullmatch(rf"(?P<sign>{signs}):? (?P<names>{_NAMES})", text)
    found = before or re.fullmatch(rf"(?P<names>{_NAMES}?)(?: is| are)? (?P<sign>{signs})", text)
    return Declaration(found["sign"], found["names"], place) if found else None


def _pieces(line: Line) -> list[str]:
    """The statements of a line, without the stops and small words between them. A list of names stays whole."""
    if line.text.startswith(("#", "%")):
        return [line.text] if directive(line.text, line.place) else []
    text = re.sub(r"(?:^| )(?:where|with|and|assume)(?::|\b)(?! ?[='])", ",", line.text).rstrip(",;. ")
    pieces: list[str] = []
    is_list_open = False
    for piece in split_outside_brackets(text, ",;"):
        is_name = bool(re.fullmatch(NAME, piece))
        if is_list_open or pieces and is_name and pieces[-1].startswith(SIGNS):
            pieces[-1] += f", {piece}"
            is_list_open = is_list_open and is_name
        else:
            pieces.append(piece)
            is_list_open = is_name
    return pieces
