"""A claim at one rational point, from the derived formulas, in exact fractions and rigorous ball arithmetic."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TypeAlias

import sympy as sp
from flint import arb, fmpq

from derive.audit import quantities as q
from derive.audit.draws import Point
from derive.audit.exact_values import UNDEFINED, Number, applied, as_float, enclosed_root, sign_of
from derive.audit.in_notation import Setting
from derive.audit.instance import Instance
from derive.audit.quantities import Derived, Statement
from derive.support.lazy import lazy
from derive.support.precision import ball_precision

Hint: TypeAlias = bool | int | float | None  # What the kernels or the orbits give for a derived quantity.
Instances: TypeAlias = dict[tuple[tuple[sp.Symbol, sp.Expr], ...], Instance]  # by their parameter values

_BITS = 256
_SHORT = 30


class Witness:
    """`near` is the state in floating point. `is_exact` stays true until one of the `hints` has to be believed.

    Witnesses at the same parameter values share their `instances`.
    """

    def __init__(
        self, setting: Setting, point: Point, near: Sequence[float], hints: Mapping[Derived, Hint], instances: Instances
    ) -> None:
        self.point, self.is_exact = dict(point), True
        self._setting, self._hints, self._instances = setting, hints, instances
        self._values: dict[sp.Basic, Number] = {symbol: fmpq(value.p, value.q) for symbol, value in point.items()}
        self._closed = dict(setting.coordinates)
        root, unknown = setting.root, setting.unknown
        with ball_precision(_BITS):
            if root and root.value is not None:
                self._closed = {unknown: setting.translated(root.value), **self._closed}
            elif root:
                equation, start = setting.translated(root.equation), near[setting.notation.states.index(unknown)]
                found = enclosed_root(lambda x: self._evaluated(equation, {**self._values, unknown: x}), start)
                self._values[unknown] = found
            for x, value in self._closed.items():
                self._values[x] = self._evaluated(value, self._values)

    @property
    def is_rational(self) -> bool:
        return all(isinstance(self._values.get(x, fmpq()), fmpq) for x in self._setting.notation.states)

    def value(self, formula: sp.Expr) -> Number | None:
        """None where it is not a real number."""
        with ball_precision(_BITS):
            result = self._evaluated(self._setting.resolved(formula), self._values)
        return result if isinstance(result, fmpq) or result.is_finite() else None

    def sign(self, first: sp.Expr, second: sp.Expr) -> int | None:
        """Of the difference. None if it is undefined, or cannot be told from zero."""
        left, right = self.value(first), self.value(second)
        with ball_precision(_BITS):
            return None if left is None or right is None else sign_of(left - right)

    def shown(self, formula: sp.Expr) -> sp.Expr | None:
        """Exactly where that is short, and otherwise to eight digits."""
        if (value := self.value(formula)) is None:
            return None
        exact = sp.Rational(int(value.p), int(value.q)) if isinstance(value, fmpq) else self._in_radicals(formula)
        return exact if exact is not None and len(str(exact)) <= _SHORT else as_float(value).evalf(8)

    def _in_radicals(self, formula: sp.Expr) -> sp.Expr | None:
        formula = self._setting.resolved(formula)
        for x, closed in reversed(self._closed.items()):
            formula = formula.xreplace({x: closed})
        if not formula.free_symbols <= set(self.point) or formula.has(sp.Piecewise) or formula.count_ops() >= 60:
            return None
        if all(power.exp.is_Rational and power.exp.q < 3 for power in formula.atoms(sp.Pow)):
            return sp.expand(formula.xreplace(self.point))
        return None

    def truth(self, condition: sp.Basic) -> bool | None:
        if isinstance(condition, Statement):
            return self._statement(condition)
        if isinstance(condition, sp.Rel):
            return self._comparison(condition)
        if isinstance(condition, sp.Not):
            inner = self.truth(condition.args[0])
            return None if inner is None else not inner
        if isinstance(condition, sp.And | sp.Or):
            return self._joined(condition.args, deciding=isinstance(condition, sp.Or))
        return self.truth(condition.to_nnf(simplify=False)) if condition.args else bool(condition)

    def _joined(self, parts: Sequence[sp.Basic], deciding: bool) -> bool | None:
        """One part that has the deciding value settles it."""
        is_known = True
        for part in parts:
            truth = self.truth(part)
            if truth is deciding:
                return deciding
            is_known &= truth is not None
        return not deciding if is_known else None

    def _comparison(self, relation: sp.Rel) -> bool | None:
        counts_cycles, was_exact = relation.has(q.stable_cycles, q.unstable_cycles), self.is_exact
        if counts_cycles and (known := self._by_derivation(relation)) is not None:
            return known
        if (sign := self.sign(*relation.args)) is None:
            return None
        holds = bool(relation.func(sign, 0))
        if counts_cycles and self._instance.meets_lower_bound(relation if holds else relation.negated):
            self.is_exact = was_exact
        return holds

    def _by_derivation(self, statement: sp.Basic) -> bool | None:
        if self.truth(self._setting.resolved(statement)):
            return True
        return False if self.truth(self._setting.resolved(statement, is_sure=False)) is False else None

    def _statement(self, statement: Statement) -> bool | None:
        setting, hint = self._setting, self._hints.get(statement)
        if (known := self._by_derivation(statement)) is not None:
            return known
        if setting.resolved(statement) == setting.resolved(statement, is_sure=False):
            return None
        if hint is not None and (known := self._instance.by_enclosure(statement.kind, bool(hint))) is not None:
            return known
        if statement.kind in q.THEOREMS and (known := self._instance.by_theorem(statement.kind)) is not None:
            return known
        if hint is None:
            return None
        if statement.kind == "count":  # The kernels miss a root that underflows, so their count is never believed.
            return self._instance.has_count(list(map(int, statement.details)))
        is_enclosed_root = statement == q.exists and setting.unknown and self.value(setting.unknown) is not None
        if not is_enclosed_root:
            self.is_exact = False
        return bool(hint)

    @lazy
    def _instance(self) -> Instance:
        values = tuple((p, formula.xreplace(self.point)) for p, formula in self._setting.parameters.items())
        return self._instances.setdefault(values, Instance(self._setting.model, dict(values)))

    def _evaluated(self, formula: sp.Expr, known: dict[sp.Basic, Number]) -> Number:
        if isinstance(formula, Derived):  # Not remembered, so that each use of a hint is noticed.
            return self._from_parts(formula, known)
        if formula not in known:
            try:
                known[formula] = self._from_parts(formula, known)
            except ZeroDivisionError:
                known[formula] = UNDEFINED
        return known[formula]

    def _from_parts(self, formula: sp.Expr, known: dict[sp.Basic, Number]) -> Number:
        if formula.is_Rational:
            return fmpq(formula.p, formula.q)
        if isinstance(formula, Derived) and (hint := self._hints.get(formula)) is not None:
            self.is_exact = False
            return fmpq(hint) if isinstance(hint, int) else arb(hint)
        if not formula.args:
            return {sp.pi: arb.pi(), sp.E: arb(1).exp()}.get(formula, UNDEFINED)
        if isinstance(formula, sp.Piecewise):
            for branch, condition in formula.args:
                if (is_taken := self.truth(condition)) is not False:
                    return self._evaluated(branch, known) if is_taken else UNDEFINED
            return UNDEFINED
        return applied(formula, [self._evaluated(part, known) for part in formula.args])
