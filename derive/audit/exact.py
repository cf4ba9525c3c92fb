"""Decides a claim by exact algebra in the paper's symbols. Only a proof counts: a failure says nothing."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from typing import TypeVar

import sympy as sp

from derive.algebra.budget import Undecided, guarded
from derive.algebra.cases import Case
from derive.algebra.field import Frac, Undefined, with_few_slots
from derive.algebra.logic import implies, simplified
from derive.algebra.polynomials import POS
from derive.algebra.regions import Region
from derive.audit.quantities import Derived
from derive.audit.setting import Setting, negated
from derive.errors import InputError
from derive.local.charts import solved_for_any
from derive.local.system import System
from derive.models.expressions import SWITCHES
from derive.models.model import Model
from derive.theorems.proving.notation import fork

T = TypeVar("T")

_CHARTS = 3


def is_identity(setting: Setting, given: sp.Basic, exists: bool, first: sp.Expr, second: sp.Expr) -> bool:
    """`exists` says that the equilibrium is taken to exist, so that its equation may be used."""
    return _in_every_branch(setting, given, exists, (first, second), _Algebra.are_equal)


def is_implied(setting: Setting, given: sp.Basic, exists: bool, conclusion: sp.Basic) -> bool:
    return _in_every_branch(setting, given, exists, (conclusion,), _Algebra.implies)


def tidied(setting: Setting, given: sp.Basic, exists: bool, derived: sp.Basic, is_closed: bool) -> sp.Basic:
    """A derived formula or condition, factorised or shortened. With `is_closed` it holds no state, if it can."""

    def work() -> sp.Basic:
        algebra = _Algebra(setting, exists)
        branches = list(algebra.branches(given, (derived,)))
        if len({each for _, (each,) in branches}) != 1:
            return derived
        return algebra.shown(sp.Or(*(when for when, _ in branches)), branches[0][1][0], is_closed)

    return _attempted(work, derived)


def _in_every_branch(
    setting: Setting, given: sp.Basic, exists: bool, formulas: tuple[sp.Basic, ...], test: Callable[..., bool]
) -> bool:
    def work() -> bool:
        algebra = _Algebra(setting, exists)
        return all(
            any(_attempted(partial(test, algebra, case, *own), False, is_nested=True) for case in algebra.cases(when))
            for when, own in algebra.branches(given, formulas)
        )

    return not any(each.has(Derived) for each in formulas) and _attempted(work, False)


def _attempted(work: Callable[[], T], otherwise: T, is_nested: bool = False) -> T:
    try:
        if is_nested:
            return work()
        with guarded():
            return with_few_slots(48, work)
    except (Undecided, Undefined, InputError, KeyError, ValueError, TypeError):  # The last three: not in the algebra.
        return otherwise


def bare_model(setting: Setting) -> Model:
    """The paper's symbols, as a model that the algebra can be asked about."""
    notation = setting.notation
    model = Model("paper", {x: x for x in notation.states})
    model._keep(parameters=tuple(s for s in notation.free if s not in notation.states))
    return model


class _Algebra:
    def __init__(self, setting: Setting, exists: bool) -> None:
        self._setting, self._exists, self._system = setting, exists, System(bare_model(setting))
        self._place = {x: self._system.read(value, {}) for x, value in setting.coordinates.items()}

    def _value(self, formula: sp.Expr) -> Frac:
        return self._system.read(formula, self._place)

    def _region(self, condition: sp.Basic) -> Region:
        """The conjuncts go in one by one, so that empty cases are dropped early."""
        if not isinstance(condition, sp.And):
            return self._system.read_condition(condition, self._place)
        case = self._system.everywhere
        for part in sorted(condition.args, key=lambda each: (isinstance(each, sp.Or), sp.default_sort_key(each))):
            case = case.within(self._region(part)) if case.region else case
        return case.region

    def branches(
        self, given: sp.Basic, formulas: tuple[sp.Basic, ...]
    ) -> Iterator[tuple[sp.Basic, tuple[sp.Basic, ...]]]:
        """Splits at each switch, and leaves out the branches that cannot occur."""
        parts = (part for each in (given, *formulas) for part in sp.preorder_traversal(each))
        switch = next((part for part in parts if isinstance(part, SWITCHES)), None)
        if switch is None:
            yield given, formulas
            return
        if isinstance(switch, sp.Piecewise):
            (value, test), *rest = switch.args
            otherwise = sp.Piecewise(*rest)
        else:
            test, value, otherwise = fork(switch)
        for when, taken in ((test, value), (negated(test), otherwise)):
            plain = sp.And(when, *(each for each in sp.And.make_args(given) if not each.has(*SWITCHES)))
            if plain.has(*SWITCHES) or not any(case.is_empty for case in self.cases(plain)):
                own, *others = (each.xreplace({switch: taken}) for each in (given, *formulas))
                yield from self.branches(own & when, tuple(others))

    def cases(self, given: sp.Basic) -> Iterator[Case]:
        """Each covers every point that meets the hypotheses."""
        system, setting = self._system, self._setting
        case = system.everywhere.within(self._region(given))
        yield case
        root = setting.equilibrium and setting.equilibrium.root
        if not root and self._exists and setting.equilibrium:
            # A coordinate is known to be positive, which its formula does not show; so it replaces a parameter.
            for x, value in self._place.items():
                if x.is_positive and not value.is_zero:
                    equation = (system.field[system.field.index_of[x]] - value).numerator
                    yield from list(solved_for_any(case, equation, system.parameters))[:1]
        if not root or not setting.unknown or not self._exists:
            return
        for value in self._place.values():
            is_positive = not value.is_zero and all(x.is_nonnegative for x in setting.notation.states)
            case = case.restrict(value, POS) if is_positive else case
        ends = (setting.translated(root.lower) < setting.unknown) & (setting.unknown < setting.translated(root.upper))
        inside = case.within(self._region(ends)) if root.value is None and not setting.analysis.pieces else case
        equation = self._value(setting.translated(root.equation)).numerator
        unknown = system.field.index_of[setting.unknown]
        yield from list(solved_for_any(inside, equation, system.parameters))[:_CHARTS]
        if root.value is not None:
            value = self._value(setting.translated(root.value))
            yield Case(system.signs, system.signs.assumed, {unknown: value})
            yield case.assign(unknown, value)

    def are_equal(self, case: Case, first: sp.Expr, second: sp.Expr) -> bool:
        return case.is_empty or case.apply(self._value(first) - self._value(second)).is_zero

    def implies(self, case: Case, conclusion: sp.Basic) -> bool:
        signs = self._system.signs
        return case.is_empty or implies(signs, case.region, signs.mapped(self._region(conclusion), case.apply))

    def shown(self, given: sp.Basic, derived: sp.Basic, is_closed: bool) -> sp.Basic:
        system, setting = self._system, self._setting
        region, root = self._region(given), setting.equilibrium and setting.equilibrium.root
        if not isinstance(derived, sp.Expr):
            return system.display.condition(simplified(system.signs, self._region(derived), region), region)
        if is_closed and root and root.value is not None:
            derived = derived.xreplace(setting.coordinates).xreplace({setting.unknown: setting.translated(root.value)})
        return system.display.expr(self._value(derived), region)
