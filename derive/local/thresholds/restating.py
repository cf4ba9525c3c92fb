"""States conditions and coordinates in the thresholds: `R0 > 1`, and `I = mu*(R0 - 1)/beta`.

A part of a condition is replaced only where the sign prover shows the two to be equivalent, given the other parts. A
part that holds one of the user's groups stays as it is.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import sympy as sp

from derive.algebra.budget import Undecided, guarded
from derive.algebra.field import Frac, Undefined
from derive.algebra.logic import complement, implies
from derive.algebra.polynomials import ANY, NEG, POS
from derive.algebra.regions import Region, union
from derive.local.system import System
from derive.models.model import Model
from derive.results.equilibria import Equilibrium, Regime, Root
from derive.results.signs import Condition
from derive.results.thresholds import Restated, RestatedEquilibrium, Threshold
from derive.support.conditions import conjuncts, disjuncts
from derive.support.precision import exclusive

_COST_OF_POWER = {0: 0, -1: 0.5, 1: 2}  # `S = N/R0` is the familiar form.
_CLAUSES = 7  # in all regions of a threshold, or in a condition
_LONG = 300
_SHORT = 60  # operations in a relation that may serve as a hypothesis


@dataclass(frozen=True, eq=False)
class _Sides:
    """Where a threshold is above 1 and below 1, wherever `given` holds."""

    threshold: Threshold
    given: Region
    above: Region
    below: Region

    @property
    def polynomials(self) -> set[Frac]:
        return {poly for clause in (*self.above, *self.below) for poly, _ in clause}


class Restating:
    """What cannot be restated comes back as it was."""

    def __init__(self, model: Model, thresholds: Sequence[Threshold]) -> None:
        named = (*model.parameters, *model.groups)
        self._thresholds = [t for t in thresholds if t.symbol not in named and t.above is not None]
        self._groups = tuple(model.groups)
        self._sides: list[_Sides] = []
        self._conditions: dict[tuple[Condition, Condition, str], Condition] = {}
        if self._thresholds:
            with exclusive():
                self._system = System(model)
                self._sides = [sides for threshold in self._thresholds for sides in self._sides_of(threshold)]

    @exclusive()
    def condition(self, condition: Condition, given: Condition = sp.true, about: str = "") -> Condition:
        """Equivalent wherever `given` holds. The thresholds of the equilibrium that it is `about` come first."""
        if not self._sides or not isinstance(condition, sp.Rel | sp.And | sp.Or):
            return condition
        if len(disjuncts(condition)) > _CLAUSES:
            return condition
        if (condition, given, about) not in self._conditions:
            try:
                with guarded():
                    clauses = [self._clause(clause, given, about) for clause in disjuncts(condition)]
            except (Undecided, Undefined, KeyError):
                clauses = [condition]
            self._conditions[condition, given, about] = sp.Or(*clauses)
        return self._conditions[condition, given, about]

    @exclusive()
    def formula(self, formula: sp.Expr) -> sp.Expr:
        if not self._thresholds or formula.is_Atom or formula.has(*self._groups) or sp.count_ops(formula) > _LONG:
            return formula
        if not formula.is_rational_function():
            return formula.func(*map(self.formula, formula.args))
        try:
            with guarded():
                return self._shortest(formula)
        except (Undecided, Undefined, KeyError):
            return formula

    def _sides_of(self, threshold: Threshold) -> Iterator[_Sides]:
        signs = self._system.signs
        try:
            with guarded():
                given = self._region(threshold.when)
                if threshold.power is not None:
                    excess = self._read(threshold.power) - 1
                    # A quotient is above 1 or not whatever it means, but a root needs its radicand.
                    anywhere = signs.assumed if threshold.degree == 1 and self._is_explicit(threshold) else given
                    sides = [_Sides(threshold, anywhere, signs.where(excess, POS), signs.where(excess, NEG))]
                else:
                    sides = []
                sides.append(_Sides(threshold, given, self._region(threshold.above), self._region(threshold.below)))
        except (Undecided, Undefined):
            return
        yield from (found for found in sides if len(found.given) + len(found.above) + len(found.below) <= _CLAUSES)

    def _is_explicit(self, threshold: Threshold) -> bool:
        model = self._system.model
        return threshold.power is not None and threshold.power.free_symbols <= {*model.parameters, *model.groups}

    def _declare(self, expr: sp.Basic) -> None:
        """Roots and other new symbols are free variables here."""
        for symbol in sorted(expr.free_symbols - set(self._system.field.index_of), key=str):
            self._system.field.add_symbol(symbol, POS if symbol.is_positive else ANY)

    def _read(self, expr: sp.Expr) -> Frac:
        self._declare(expr)
        return self._system.read(expr)

    def _region(self, condition: Condition) -> Region:
        self._declare(condition)
        return self._system.read_condition(condition)

    def _clause(self, clause: Condition, given: Condition, about: str) -> Condition:
        relations = list(conjuncts(clause))
        regions = {part: self._region(part) for part in relations if sp.count_ops(part) <= _SHORT}
        simple = [part for part in conjuncts(given) if isinstance(part, sp.Rel) and sp.count_ops(part) <= _SHORT]
        hypotheses = list(map(self._region, simple))
        if not about:  # The hypotheses may be those of one equilibrium.
            about = next((t.equilibrium for t in self._thresholds if given is not sp.true and t.when == given), "")
        restated: list[Condition] = []
        assumed = self._system.signs.assumed
        for sides in sorted(self._sides, key=lambda s: (s.threshold.equilibrium != about, s.given != assumed)):
            matching = [part for part in regions if part not in restated and self._matches(part, regions[part], sides)]
            if not matching:
                continue
            context = self._all(*hypotheses, *(region for part, region in regions.items() if part not in matching))
            if found := self._equivalent(sides, [regions[part] for part in matching], context):
                relation, region = found
                relations = [part for part in relations if part not in matching] + [relation]
                regions = {part: old for part, old in regions.items() if part not in matching} | {relation: region}
                restated.append(relation)
                # Outside `sides.given` the new relation may mean something else, so what implies that has to stay.
                if not implies(self._system.signs, self._all(*hypotheses), sides.given):
                    return sp.And(*relations)
        if restated:
            relations = self._without_implied(relations, regions, restated, hypotheses)
        return sp.And(*relations)

    def _matches(self, relation: Condition, region: Region, sides: _Sides) -> bool:
        polynomials = {poly for clause in region for poly, _ in clause}
        return not relation.has(*self._groups) and not polynomials.isdisjoint(sides.polynomials)

    def _all(self, *regions: Region) -> Region:
        signs = self._system.signs
        whole = signs.assumed
        for region in regions:
            whole = signs.both(whole, region)
        return whole

    def _equivalent(self, sides: _Sides, parts: list[Region], context: Region) -> tuple[Condition, Region] | None:
        signs = self._system.signs
        if not implies(signs, context, sides.given):
            return None
        old = signs.both(context, self._all(*parts))
        level = complement(signs, union(sides.above, sides.below), signs.assumed)
        if sides.threshold.power is not None:  # Where a quotient has no value, it is not 1 either.
            level = signs.restrict(level, self._read(sides.threshold.power).denominator, POS | NEG)
        for compare, region in (
            (sp.Gt, sides.above),
            (sp.Lt, sides.below),
            (sp.Ge, union(sides.above, level)),
            (sp.Le, union(sides.below, level)),
            (sp.Eq, level),
            (sp.Ne, union(sides.above, sides.below)),
        ):
            if old and implies(signs, old, region) and implies(signs, signs.both(context, region), old):
                return compare(sides.threshold.symbol, 1, evaluate=False), region
        return None

    def _without_implied(
        self,
        relations: list[Condition],
        regions: dict[Condition, Region],
        restated: list[Condition],
        hypotheses: list[Region],
    ) -> list[Condition]:
        """`R > 1` often holds a further part of the clause, such as that a growth rate can exceed the losses."""
        for part in [part for part in regions if part not in restated]:
            others = [regions[other] for other in relations if other in regions and other != part]
            if implies(self._system.signs, self._all(*hypotheses, *others), regions[part]):
                relations = [other for other in relations if other != part]
        return relations

    def _shortest(self, formula: sp.Expr) -> sp.Expr:
        """Of the forms `c * (q - 1)**j * q**k`, with `q` a power of a threshold. One that has `q - 1` comes first."""
        system, value = self._system, self._read(formula)
        factors = {factor for factor, multiplicity in system.signs.factorise(value).factors if multiplicity > 0}
        best, least = formula, (True, float(system.display.written_length(value)))
        for threshold in filter(self._is_explicit, self._thresholds):
            q, symbol = self._read(threshold.power), threshold.symbol**threshold.degree
            if system.everywhere.sign(q.denominator) not in (POS, NEG):
                continue
            crossings = system.everywhere.vanishing_factors(q - 1)
            j = int(bool(crossings) and factors.issuperset(crossings))
            for k in (0, -1, 1) if system.everywhere.sign(q) == POS else (0,):
                rest = value / (q - 1) ** j / q**k
                cost = (not j, system.display.written_length(rest) + 2 * j + _COST_OF_POWER[k])
                if (j or k) and cost < least:
                    best, least = _product(system.display.expr(rest), (symbol - 1) ** j, symbol**k), cost
        return best


def _product(rest: sp.Expr, excess: sp.Expr, power: sp.Expr) -> sp.Expr:
    """With `1 - R0` in place of a minus sign."""
    if rest.could_extract_minus_sign() and excess != 1:
        rest, excess = -rest, -excess
    factor = rest * power
    if factor.is_Number and factor != 1:  # SymPy would multiply it out.
        return sp.Mul(factor, excess, evaluate=False)
    return factor * excess


def with_restated_root(restating: Restating, point: Equilibrium) -> Equilibrium:
    root = point.root
    if root is None or root.value is None:
        return point
    root = replace(root, value=_restated_root(restating, root))
    return replace(point, root=root, state=tuple(value.xreplace({root.symbol: root.value}) for value in root.state))


def _restated_root(restating: Restating, root: Root) -> sp.Expr:
    """The constant term of an endemic state's quadratic is mostly a multiple of `R0 - 1`."""
    c0, c1, c2 = root.coefficients
    constant = restating.formula(c0)
    side = sp.sign(sp.Mul(*(factor for factor in sp.Mul.make_args(root.slope) if factor.as_base_exp()[1] != sp.S.Half)))
    if constant == c0 or side not in (1, -1):
        return root.value
    return (side * sp.sqrt(c1**2 - 4 * c2 * constant) - c1) / (2 * c2)


def summary(restating: Restating, equilibria: Sequence[Equilibrium], regimes: Sequence[Regime]) -> Restated:
    points = []
    for point in equilibria:
        state = with_restated_root(restating, point).state if point.root else map(restating.formula, point.state)
        stable = None if point.stable is None else restating.condition(point.stable, point.exists, point.name)
        points.append(RestatedEquilibrium(point.name, tuple(state), restating.condition(point.exists), stable))
    return Restated(tuple(points), tuple(restating.condition(regime.when) for regime in regimes))
