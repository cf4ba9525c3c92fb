"""Writes a model as an XPPAUT `.ode` file."""

from __future__ import annotations

import os
import random
import re
import unicodedata
from collections.abc import Iterable
from functools import reduce
from pathlib import Path
from typing import Any

import sympy as sp

from derive.algebra.calculus import INVERSE_HYPERBOLIC, as_logarithm
from derive.errors import InputError, printable
from derive.formats.loading import load
from derive.formats.ode.formulas import RESERVED
from derive.models.draws import parameter_draws
from derive.support import files
from derive.support.mark import MARK
from derive.support.text import is_negated, ordered_parts, ordered_terms

_LONGEST_NAME, _LONGEST_PART = 9, 300  # XPPAUT's own limits are a little higher.
_RECIPROCALS = {sp.coth: "tanh", sp.sech: "cosh", sp.csch: "sinh"}


def export(model: Any, out: str | os.PathLike[str] | None = None) -> str:
    """The model as the text of an `.ode` file, which is also written to `out` if that is given."""
    model = load(model)
    writer = _Writer([*model.states, *model.parameters])
    names, values = writer.names, next(parameter_draws(model, random.Random(0), model.example), None)
    if values is None:
        raise InputError("no parameter values were found that meet the assumptions: give the model example values")
    lines = [f"# {MARK} from the model {model.name}. To keep your edits safe, delete this line."]
    lines += [f"# derive: title {printable(model.title)[:200]}"]
    lines += [f"# {name} stands for {printable(s.name)[:200]}" for s, name in names.items() if name != s.name]
    for sign, chosen in (
        ("positive", [s for s in names if s.is_positive]),
        ("nonnegative", [s for s in names if s.is_nonnegative and not s.is_positive]),
    ):
        lines += [
            f"# derive: {sign} {', '.join(names[s] for s in chosen[k : k + 20])}" for k in range(0, len(chosen), 20)
        ]
    others = (("negative", sp.Lt), ("nonpositive", sp.Le), ("nonzero", sp.Ne))
    declared = (
        next((test(sp.Symbol(p.name, real=True), 0) for word, test in others if getattr(p, f"is_{word}")), None)
        for p in model.parameters
        if not p.is_nonnegative
    )
    lines += [f"# derive: assume {writer.condition(each)}" for each in (*declared, *model.assume) if each is not None]
    lines += ["# The model has no example for some values, so those are arbitrary."] * (
        len(model.example) < len(values)
    )
    lines += [f"par {names[p]}={_decimal(value)}" for p, value in values.items()]
    rates = [f"{names[x]}'={writer.formula(rate)}" for x, rate in model.equations.items()]
    lines += [
        *writer.fixed,
        *rates,
        *(f"init {names[x]}={_decimal(model.initial.get(x, sp.S.One))}" for x in model.states),
    ]
    text = "\n".join([*lines, "@ total=100, dt=0.05, meth=qualrk, toler=1e-9, bounds=1e9", "done", ""])
    if out is not None:
        if Path(out).suffix.lower() != ".ode":
            raise InputError(f"{out} must end in .ode")
        files.write_all({Path(out): text})
    return text


def _decimal(value: sp.Rational) -> str:
    return repr(float(value)).removesuffix(".0")


class _Writer:
    """XPPAUT takes no sign after an operator, and binds comparisons tightly; so brackets are used freely."""

    def __init__(self, symbols: Iterable[sp.Symbol]) -> None:
        self._taken, self.fixed, symbols = (
            {*RESERVED, "all", "and", "or", *(f"arg{k}" for k in range(21))},
            list[str](),
            list(symbols),
        )
        fitting = sorted(symbols, key=lambda s: not re.fullmatch(r"[A-Za-z]\w{0,8}", s.name, re.ASCII))
        chosen = {symbol: self._fresh(symbol.name) for symbol in fitting}
        self.names = {symbol: chosen[symbol] for symbol in symbols}
        self._by_name = {symbol.name: name for symbol, name in chosen.items()}

    def _fresh(self, wanted: str) -> str:
        spelled = (c if c.isascii() else unicodedata.name(c, "x").split(" WITH")[0].split()[-1].lower() for c in wanted)
        stem = re.sub(r"^(?![A-Za-z])", "p", re.sub(r"\W", "_", "".join(spelled)))
        endings = ("", *(f"_{k}" for k in range(2, 9999)))
        name = next(
            n for n in (stem[: _LONGEST_NAME - len(end)] + end for end in endings) if n.lower() not in self._taken
        )
        self._taken.add(name.lower())
        return name

    def _short(self, code: str) -> str:
        if len(code) <= _LONGEST_PART:
            return code
        self.fixed.append(f"{(name := self._fresh('part'))}={code}")
        return name

    def _atom(self, expr: sp.Expr) -> str:
        code = self.formula(expr)
        return (
            code
            if re.fullmatch(r"[\w.]+", code) or isinstance(expr, sp.exp | sp.log | sp.tanh | sp.Abs)
            else f"({code})"
        )

    def condition(self, test: sp.Basic) -> str:
        if isinstance(test, sp.Rel):
            return f"{self._atom(test.lhs)}{test.rel_op}{self._atom(test.rhs)}"
        return ("&" if isinstance(test, sp.And) else "|").join(
            f"({self.condition(part)})" for part in ordered_parts(test)
        )

    def formula(self, expr: sp.Expr) -> str:
        if expr.is_Symbol:
            return self._by_name[expr.name]
        if expr.is_Atom:
            return "exp(1)" if expr is sp.E else str(expr) if len(str(expr)) < 18 else repr(float(expr))
        if expr.is_Add:
            first, *others = ordered_terms(expr)
            terms = (f"-{self._factor(-each)}" if is_negated(each) else f"+{self.formula(each)}" for each in others)
            return reduce(lambda so_far, term: self._short(so_far + term), terms, self.formula(first))
        if expr.is_Mul and is_negated(expr):
            return f"-{self._factor(-expr)}"
        if expr.is_Mul or expr.is_Pow and expr.exp.is_negative and expr.exp.is_Rational:
            factors = [each.as_base_exp() if each.is_Pow else (each, sp.S.One) for each in expr.as_ordered_factors()]
            is_below = [k.is_Rational and k < 0 for _, k in factors]
            top = "*".join(self._powered(base, k) for (base, k), below in zip(factors, is_below) if not below)
            return self._short(
                (top or "1") + "".join(f"/{self._powered(b, -k)}" for (b, k), below in zip(factors, is_below) if below)
            )
        return self._short(self._powered(*expr.args) if expr.is_Pow else self._call(expr))

    def _factor(self, expr: sp.Expr) -> str:
        return self._atom(expr) if expr.is_Add else self.formula(expr)

    def _powered(self, base: sp.Expr, exponent: sp.Expr) -> str:
        if exponent == sp.S.Half:
            return f"sqrt({self.formula(base)})"
        return self._atom(base) + ("" if exponent == 1 else f"^{self._atom(exponent)}")

    def _call(self, expr: sp.Expr) -> str:
        if isinstance(expr, sp.Piecewise):
            code = "0/0"
            for value, test in reversed(expr.args):
                own = self.formula(value)
                code = own if test is sp.true else f"if({self.condition(test)})then({own})else({code})"
            return code
        if isinstance(expr, INVERSE_HYPERBOLIC):
            return self._atom(as_logarithm(expr))
        name, parts = type(expr).__name__.lower().replace("log", "ln"), list(map(self.formula, expr.args))
        if type(expr) in _RECIPROCALS:
            return f"(1/{_RECIPROCALS[type(expr)]}({parts[0]}))"
        return reduce(lambda a, b: f"{name}({a},{b})", parts) if parts[1:] else f"{name}({parts[0]})"
