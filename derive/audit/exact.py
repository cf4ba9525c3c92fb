"""Decides a claim by exact algebra in the paper's symbols. Only a proof counts: a failure says nothing."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import islice
from typing import TypeVar

import sympy as sp

from derive.algebra.budget import Undecided, guarded
from derive.algebra.cases import Case
from derive.algebra.field import Frac, Undefined, with_few_slots
from derive.algebra.logic import implies, simplified
from derive.algebra.polynomials import POS
from derive.algebra.regions import Region
from derive.audit.quantities import Derived
from derive.audit.translation import Translation, negated
from derive.errors import InputError
from derive.local.charts import solved_for_any
from derive.local.system import System
from derive.models.expressions import SWITCHES
from derive.models.model import Model
from derive.results.equilibria import Root
from derive.support.conditions import conjuncts
from derive.theorems.proving.notation import fork

T = TypeVar("T")
Formulas = tuple[sp.Basic, ...]

_CHARTS = 3
_SLOTS = 48
# The last three say that a formula is not in the algebra.
_FAILURES = (Undecided, Undefined, InputError, KeyError, ValueError, TypeError)


@dataclass(frozen=True)
class Prover:
    """Proofs under the `given` condition. If the equilibrium is taken to `exist`, its equation may be used."""

    paper: Translation
    given: sp.Basic
    exist: bool

    def assuming(self, premise: sp.Basic) -> Prover:
        return replace(self, given=self.given & premise)

    def are_equal(self, first: sp.Expr, second: sp.Expr) -> bool:
        return self._in_every_branch(_Algebra.are_equal, first, second)

    def implies(self, conclusion: sp.Basic) -> bool:
        return conclusion is sp.true or self._in_every_branch(_Algebra.implies, conclusion)

    def tidied(self, derived: sp.Basic, is_closed: bool = False) -> sp.Basic | None:
        """A derived formula or condition, factorised or shortened. With `is_closed` it holds no state, if it can."""
        if derived.has(Derived):
            return None

        def work() -> sp.Basic:
            algebra = _Algebra(self.paper, self.exist)
            branches = list(algebra.branches(self.given, (derived,)))
            forms = {form for _, (form,) in branches}
            if len(forms) != 1:
                return derived
            return algebra.shown(sp.Or(*(when for when, _ in branches)), forms.pop(), is_closed)

        return _attempted(work, derived)

    def _in_every_branch(self, test: Callable[..., bool], *formulas: sp.Basic) -> bool:
        def holds(algebra: _Algebra, when: sp.Basic, branch: Formulas) -> bool:
            for case in algebra.cases(when):
                try:
                    if case.is_empty or test(algebra, case, *branch):
                        return True
                except _FAILURES:
                    continue
            return False

        def work() -> bool:
            algebra = _Algebra(self.paper, self.exist)
            return all(holds(algebra, when, branch) for when, branch in algebra.branches(self.given, formulas))

        return not any(formula.has(Derived) for formula in formulas) and _attempted(work, False)


def _attempted(work: Callable[[], T], otherwise: T) -> T:
    try:
        with guarded():
            return with_few_slots(_SLOTS, work)
    except _FAILURES:
        return otherwise


def bare_model(paper: Translation) -> Model:
    """The paper's symbols, as a model that the algebra can be asked about."""
    notation = paper.notation
    model = Model("paper", {x: x for x in notation.states})
    model._keep(parameters=tuple(s for s in notation.free if s not in notation.states))
    return model


class _Algebra:
    def __init__(self, paper: Translation, exist: bool) -> None:
        self._paper, self._exist, self._system = paper, exist, System(bare_model(paper))
        self._place = {x: self._system.read(value, {}) for x, value in paper.coordinates.items()}

    def _value(self, formula: sp.Expr) -> Frac:
        return self._system.read(formula, self._place)

    def _region(self, condition: sp.Basic) -> Region:
        """The conjuncts go in one by one, so that empty cases are dropped early."""
        if not isinstance(condition, sp.And):
            return self._system.read_condition(condition, self._place)
        case = self._system.everywhere
        for part in sorted(condition.args, key=lambda part: (isinstance(part, sp.Or), sp.default_sort_key(part))):
            if not case.is_empty:
                case = case.within(self._region(part))
        return case.region

    def branches(self, given: sp.Basic, formulas: Formulas) -> Iterator[tuple[sp.Basic, Formulas]]:
        """Splits at each switch, and leaves out the branches that cannot occur."""
        whole = sp.Tuple(given, *formulas)
        switch = next((part for part in sp.preorder_traversal(whole) if isinstance(part, SWITCHES)), None)
        if switch is None:
            yield given, formulas
            return
        if isinstance(switch, sp.Piecewise):
            (value, test), *rest = switch.args
            otherwise = sp.Piecewise(*rest)
        else:
            test, value, otherwise = fork(switch)
        for when, taken in ((test, value), (negated(test), otherwise)):
            plain = sp.And(when, *(part for part in conjuncts(given) if not part.has(*SWITCHES)))
            if plain.has(*SWITCHES) or not any(case.is_empty for case in self.cases(plain)):
                narrowed, *branch = whole.xreplace({switch: taken})
                yield from self.branches(narrowed & when, tuple(branch))

    def cases(self, given: sp.Basic) -> Iterator[Case]:
        """Each covers every point that meets the hypotheses, in other coordinates."""
        case = self._system.everywhere.within(self._region(given))
        yield case
        if self._exist and self._paper.root:
            yield from self._by_the_equation(case, self._paper.root)
        elif self._exist:
            yield from self._by_a_coordinate(case)

    def _by_a_coordinate(self, case: Case) -> Iterator[Case]:
        """A coordinate is known to be positive, which its formula does not show; so it replaces a parameter."""
        field = self._system.field
        for x, value in self._place.items():
            if x.is_positive and not value.is_zero:
                equation = (field[field.index_of[x]] - value).numerator
                yield from islice(solved_for_any(case, equation, self._system.parameters), 1)

    def _by_the_equation(self, case: Case, root: Root) -> Iterator[Case]:
        """The root's equation is solved for a parameter, or the root's closed form is put in."""
        system, paper = self._system, self._paper
        for x, value in self._place.items():
            if x.is_nonnegative and not value.is_zero:
                case = case.restrict(value, POS)
        inside = case
        if root.value is None and not paper.analysis.pieces:
            ends = (paper.translated(root.lower) < paper.unknown) & (paper.unknown < paper.translated(root.upper))
            inside = case.within(self._region(ends))
        equation = self._value(paper.translated(root.equation)).numerator
        yield from islice(solved_for_any(inside, equation, system.parameters), _CHARTS)
        if root.value is not None:
            unknown, value = system.field.index_of[paper.unknown], self._value(paper.translated(root.value))
            yield Case(system.signs, system.signs.assumed, {unknown: value})
            yield case.assign(unknown, value)

    def are_equal(self, case: Case, first: sp.Expr, second: sp.Expr) -> bool:
        return case.apply(self._value(first) - self._value(second)).is_zero

    def implies(self, case: Case, conclusion: sp.Basic) -> bool:
        signs = self._system.signs
        return implies(signs, case.region, signs.mapped(self._region(conclusion), case.apply))

    def shown(self, given: sp.Basic, derived: sp.Basic, is_closed: bool) -> sp.Basic:
        system, paper, region = self._system, self._paper, self._region(given)
        if not isinstance(derived, sp.Expr):
            return system.display.condition(simplified(system.signs, self._region(derived), region), region)
        if is_closed and paper.root and paper.root.value is not None:
            derived = derived.xreplace(paper.coordinates).xreplace({paper.unknown: paper.translated(paper.root.value)})
        return system.display.expr(self._value(derived), region)
