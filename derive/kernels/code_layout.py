"""Lays out a generated module's statements and docstrings.

Code is broken to the width of the page. A formula in a docstring never is, so that it can be copied.
"""

from __future__ import annotations

import re
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate

import sympy as sp

from derive.support.text import printable, text

WIDTH = 100

_LONGEST_QUOTED = 400
_KEPT_SPACE = "\0"  # `printable` leaves none in users' text.
_AROUND_AN_OPERATOR = re.compile(r" (?:[-+*/^=]|[<>!=]=?) ")
_BREAK_IN_CODE = re.compile(r"(?<=,) | (?=(?:[-+&|<>]|if|else) )")


@dataclass(frozen=True)
class Function:
    """A private function of the module. `doc` holds the lines of its docstring, already escaped."""

    name: str
    arguments: Sequence[str]
    doc: Sequence[str]
    body: Sequence[str]


def assignment(target: str, value: str, indent: int = 0) -> str:
    """One statement of a function's body, in brackets over several lines if it is long. The target may be `return`."""
    head = "return " if target == "return" else f"{target} = "
    if len(head + value) + 4 + indent <= WIDTH:
        return head + value
    opening, inside, closing = "(", value, ")"
    if value.startswith("["):
        opening, inside, closing = "[", value[1:-1], "]"
    lines = [f"    {line}" for line in _broken(inside, WIDTH - 8 - indent)]
    return "\n".join([head + opening, *lines, closing])


def listing(head: str, items: Sequence[str], tail: str, indent: int = 0) -> str:
    """A signature, call or tuple that starts at this indent: on one line if it fits, or else with the items below."""
    line = head + ", ".join(items) + tail
    if indent + len(line) <= WIDTH or not items:
        return line
    rows = [items[0]]
    for item in items[1:]:
        rows[-1] += ","
        if indent + 4 + len(f"{rows[-1]} {item},") <= WIDTH:
            rows[-1] += f" {item}"
        else:
            rows.append(item)
    return f"\n{' ' * indent}".join([head, *(f"    {row}" for row in rows), tail])


def _broken(code: str, width: int) -> list[str]:
    """Breaks at the spaces that lie in the fewest brackets, before an operator or after a comma."""
    depths = _depths(code)
    spaces = [match.start() for match in _BREAK_IN_CODE.finditer(code)]
    lines, start = [], 0
    while len(code) - start > width:
        spaces = [position for position in spaces if position > start + 8]
        if not spaces:
            break
        fitting = [position for position in spaces if width / 4 < position - start <= width] or spaces[:1]
        position = min(reversed(fitting), key=depths.__getitem__)
        lines.append(code[start:position])
        start = position + 1
    return [*lines, code[start:]]


def _depths(code: str) -> list[int]:
    """The number of open brackets after each character."""
    return list(accumulate((character in "([") - (character in ")]") for character in code))


def escaped(words: str) -> str:
    """Users' text as the inside of a triple-quoted string."""
    return printable(words).replace("\\", "\\\\").replace('"', '\\"')


def formula(value: object) -> str:
    return escaped(text(value))


def short_formula(value: sp.Basic) -> str:
    written = formula(value)
    return written if len(written) <= _LONGEST_QUOTED else "a long formula"


def prose(words: str, indent: int = 0) -> str:
    """Users' sentences, escaped and wrapped between words, but never at an operator of a formula among them."""
    joined = _AROUND_AN_OPERATOR.sub(lambda match: match[0].replace(" ", _KEPT_SPACE), escaped(words))
    lines = textwrap.wrap(joined, WIDTH - indent - 6, break_long_words=False, break_on_hyphens=False)
    return f"\n{' ' * indent}".join(lines).replace(_KEPT_SPACE, " ")


def docstring(lines: Sequence[str]) -> str:
    """For the body of a function: a sentence, and below it the formulas that it speaks of."""
    first, *formulas = lines
    if not formulas:
        return f'"""{first}"""'
    return "\n".join([f'"""{first}', "", *(f"        {line}" for line in formulas), '    """'])
