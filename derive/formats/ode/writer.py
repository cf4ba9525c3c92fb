"""Writes a model as an XPPAUT `.ode` file, within that program's limits on names and lines."""

from __future__ import annotations

from collections.abc import Mapping

import sympy as sp

from derive.errors import printable
from derive.formats.formulas.printer import Names, Printer, domain_directives
from derive.formats.ode.xppaut_names import RESERVED
from derive.models.model import Model
from derive.support.mark import MARK

# XPPAUT takes names of 10 characters and lines of 1024 bytes. A line here joins at most three parts.
_LONGEST_NAME, _LONGEST_PART, _LONGEST_REMARK = 9, 300, 200
_ALSO_TAKEN = """
    all and or start end set ishift hom_bcs mouse_x mouse_y mouse_vx mouse_vy nxxqq ndelay endif endsum enddel endshift
"""
_OPTIONS = "@ total=100, dt=0.05, meth=qualrk, toler=1e-9, bounds=1e9"


def ode_text(model: Model, values: Mapping[sp.Symbol, sp.Rational]) -> str:
    supply = Names([*RESERVED, *_ALSO_TAKEN.split(), *(f"arg{k}" for k in range(21))], _LONGEST_NAME, ignores_case=True)
    names = supply.of([*model.states, *model.parameters])
    printer = _ShortLines(names, supply)
    rates = [f"{names[state]}'={printer.formula(rate)}" for state, rate in model.equations.items()]
    lines = [
        *_comments(model, names),
        *(f"par {names[parameter]}={_decimal(value)}" for parameter, value in values.items()),
        *printer.fixed,
        *rates,
        *(f"init {names[state]}={_decimal(model.initial.get(state, sp.S.One))}" for state in model.states),
        _OPTIONS,
        "done",
    ]
    return "\n".join(lines) + "\n"


def _comments(model: Model, names: Mapping[sp.Symbol, str]) -> list[str]:
    lines = [
        f"{MARK} from the model {model.name}. To keep your edits safe, delete this line.",
        f"derive: title {_remark(model.title)}",
    ]
    lines += [f"{name} stands for {_remark(symbol.name)}" for symbol, name in names.items() if name != symbol.name]
    for directive in domain_directives(model, names):
        if not directive.startswith("real "):
            lines.append(f"derive: {directive[:_LONGEST_PART]}")
            starts = range(_LONGEST_PART, len(directive), _LONGEST_PART)
            lines += [f"derive: ... {directive[start : start + _LONGEST_PART]}" for start in starts]
    lines += [f"Note: {_remark(note)}." for note in model.notes]
    if len(model.example) < len(model.parameters):
        lines.append("The model has no example for some values, so those are arbitrary.")
    return [f"# {line}" for line in lines]


def _remark(words: str) -> str:
    """At a backslash XPPAUT would join the next line to the comment."""
    return printable(words.replace("\\", " "))[:_LONGEST_REMARK]


def _decimal(value: sp.Rational) -> str:
    return repr(float(value)).removesuffix(".0")


class _ShortLines(Printer):
    """Moves each long part into a fixed variable."""

    def __init__(self, names: Mapping[sp.Symbol, str], supply: Names) -> None:
        super().__init__(names)
        self._supply = supply
        self.fixed: list[str] = []

    def shortened(self, code: str) -> str:
        if len(code) <= _LONGEST_PART:
            return code
        name = self._supply.fresh("part")
        self.fixed.append(f"{name}={code}")
        return name

    def unequal(self, left: str, right: str) -> str:
        """XPPAUT's manual lists `!=`, but version 6.11 refuses it."""
        return f"not({left}=={right})"
