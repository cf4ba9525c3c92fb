"""A claim at one rational point, from the derived formulas, in exact fractions and rigorous ball arithmetic."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from functools import cached_property, reduce
from typing import Any, TypeAlias

import sympy as sp
from flint import arb, fmpq

from derive.analysis.point.summary import at
from derive.audit import quantities as q
from derive.audit.quantities import Derived
from derive.audit.setting import Setting
from derive.errors import InputError
from derive.support.precision import ball_precision

Number: TypeAlias = "fmpq | arb"

_BITS = 256
_SHORT = 30
_NAN = arb("nan")


class Witness:
    """`found` holds what only the kernels or the orbits give. `is_exact` stays true until some of that is used."""

    def __init__(
        self, setting: Setting, point: Mapping[sp.Symbol, sp.Rational], near: Sequence[float], found: Mapping[Any, Any]
    ) -> None:
        self.point, self.is_exact, self._setting, self._found = dict(point), True, setting, found
        self._values: dict[sp.Basic, Number] = {symbol: fmpq(value.p, value.q) for symbol, value in point.items()}
        self._closed = dict(setting.coordinates)
        root, unknown = setting.equilibrium.root if setting.equilibrium else None, setting.unknown
        with ball_precision(_BITS):
            if root and unknown and root.value is not None:
                self._closed = {unknown: setting.translated(root.value), **self._closed}
            elif root and unknown:
                start = near[setting.notation.states.index(unknown)]
                self._values[unknown] = self._root(setting.translated(root.equation), unknown, start)
            for x, value in self._closed.items():
                self._values[x] = self._evaluated(value, self._values)

    @property
    def is_rational(self) -> bool:
        return all(isinstance(self._values.get(x, fmpq()), fmpq) for x in self._setting.notation.states)

    @cached_property
    def _count(self) -> int | None:
        """Of the interior equilibria, proved. The kernels miss a root that underflows."""
        model = self._setting.analysis.model
        try:
            found = at(model, {p: value.xreplace(self.point) for p, value in self._setting.parameters.items()})
        except InputError:
            return None
        inside = [
            all(d != "0" or not x.is_nonnegative for x, d in zip(model.states, e.digits)) for e in found.equilibria
        ]
        return sum(inside) if found.complete else None

    def _root(self, equation: sp.Expr, unknown: sp.Symbol, start: float) -> Number:
        """By the secant method; a change of sign then encloses it."""

        def value(x: Number) -> Number:
            return self._evaluated(equation, {**self._values, unknown: x})

        if not math.isfinite(start):
            return _NAN
        simple = sp.Rational(start).limit_denominator(1000)
        if abs(simple - start) < 1e-9 * abs(start) and _sign(value(exact := fmpq(simple.p, simple.q))) == 0:
            return exact
        old, new = arb(start * (1 + 1e-9)), arb(start)
        for _ in range(8):
            step = (arb(value(new)) * (new - old) / (value(new) - value(old))).mid()
            if not step.is_finite() or (value(new) - value(old)) == 0:
                break
            old, new = new, (new - step).mid()
        room = abs(new) * arb(2) ** -120
        is_enclosed = abs(new - start) < 1e-6 * abs(start) and value((new - room).mid()) * value((new + room).mid()) < 0
        return arb(new, 2 * room.upper()) if is_enclosed else _NAN

    def _evaluated(self, formula: sp.Expr, known: dict[sp.Basic, Number]) -> Number:
        if formula not in known:
            try:
                known[formula] = self._from_parts(formula, known)
            except (ZeroDivisionError, AttributeError):
                known[formula] = _NAN
        return known[formula]

    def _from_parts(self, formula: sp.Expr, known: dict[sp.Basic, Number]) -> Number:
        if formula.is_Rational:
            return fmpq(formula.p, formula.q)
        if isinstance(formula, Derived) and (value := self._found.get(formula)) is not None:
            self.is_exact = False
            return fmpq(value) if isinstance(value, int) else arb(value)
        if not formula.args:
            return arb.pi() if formula is sp.pi else arb(1).exp() if formula is sp.E else _NAN
        if isinstance(formula, sp.Piecewise):
            taken = next((pair for pair in formula.args if self.truth(pair[1]) is not False), None)
            return self._evaluated(taken[0], known) if taken and self.truth(taken[1]) else _NAN
        parts = [self._evaluated(part, known) for part in formula.args]
        if formula.is_Add or formula.is_Mul:
            return reduce(lambda a, b: a + b if formula.is_Add else a * b, parts)
        if formula.is_Pow:
            base, exponent = parts
            if not isinstance(exponent, fmpq) or abs(exponent.p) > 400:
                return arb(base) ** arb(exponent)
            if isinstance(base, fmpq) and base >= 0 and exponent.q < 400:
                top, bottom = (each.root(int(exponent.q)) for each in (base.p, base.q))
                if fmpq(top, bottom) ** int(exponent.q) == base:
                    return fmpq(top, bottom) ** int(exponent.p)
            return base ** int(exponent.p) if exponent.q == 1 else arb(base) ** arb(exponent)
        if isinstance(formula, sp.Min | sp.Max):
            return reduce(arb.min if isinstance(formula, sp.Min) else arb.max, map(arb, parts))
        return abs(parts[0]) if isinstance(formula, sp.Abs) else getattr(arb(parts[0]), type(formula).__name__)()

    def value(self, formula: sp.Expr) -> Number | None:
        """None where it is not a real number."""
        with ball_precision(_BITS):
            result = self._evaluated(self._setting.resolved(formula), self._values)
        return result if isinstance(result, fmpq) or result.is_finite() else None

    def shown(self, formula: sp.Expr) -> sp.Expr | None:
        """Exactly where that is short, and otherwise to eight digits."""
        if (value := self.value(formula)) is None:
            return None
        rounded, formula = (
            sp.Float(arb(value).mid().str(20, radius=False), 20).evalf(8),
            self._setting.resolved(formula),
        )
        if isinstance(value, fmpq):
            return sp.Rational(int(value.p), int(value.q)) if len(str(value)) <= _SHORT else rounded
        for x, closed in reversed(self._closed.items()):
            formula = formula.xreplace({x: closed})
        is_plain = all(each.exp.is_Rational and each.exp.q < 3 for each in formula.atoms(sp.Pow))
        if (
            is_plain
            and formula.free_symbols <= set(self.point)
            and not formula.has(sp.Piecewise)
            and formula.count_ops() < 60
        ):
            exact = sp.expand(formula.xreplace(self.point))
            return exact if len(str(exact)) <= _SHORT else rounded
        return rounded

    def sign(self, first: sp.Expr, second: sp.Expr) -> int | None:
        """Of the difference. None if it is undefined, or cannot be told from zero."""
        left, right = self.value(first), self.value(second)
        with ball_precision(_BITS):
            return None if left is None or right is None else _sign(left - right)

    def truth(self, condition: sp.Basic) -> bool | None:
        if isinstance(condition, q.Statement):
            return self._statement(condition)
        if isinstance(condition, sp.Rel):
            sign = self.sign(*condition.args)
            return None if sign is None else bool(condition.func(sign, 0))
        if isinstance(condition, sp.Not):
            return None if (own := self.truth(condition.args[0])) is None else not own
        if not isinstance(condition, sp.And | sp.Or):
            return self.truth(condition.to_nnf(simplify=False)) if condition.args else bool(condition)
        deciding, is_known = isinstance(condition, sp.Or), True
        for part in condition.args:
            if (own := self.truth(part)) is deciding:
                return deciding
            is_known &= own is not None
        return not deciding if is_known else None

    def _statement(self, statement: Derived) -> bool | None:
        setting, unknown = self._setting, self._setting.unknown
        if self.truth(sure := setting.resolved(statement)):
            return True
        if self.truth(possible := setting.resolved(statement, is_sure=False)) is False:
            return False
        if sure == possible or self._found.get(statement) is None:
            return None
        if statement.kind == "count":
            return None if self._count is None else self._count in map(int, statement.details)
        # The kernel's root has been enclosed.
        self.is_exact &= bool(statement == q.exists and unknown and self.value(unknown) is not None)
        return bool(self._found[statement])


def _sign(value: Number) -> int | None:
    return 1 if value > 0 else -1 if value < 0 else 0 if value == 0 else None
