"""Limits on the boundary of the quadrant: along an axis, and at the corner from all directions."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations, product
from typing import TypeAlias

from derive.algebra import functions as fn
from derive.algebra import polynomials as pl
from derive.algebra.budget import Undecided
from derive.algebra.calculus import Substitution
from derive.algebra.cases import Case
from derive.algebra.field import Frac, Variable
from derive.algebra.limits import continuous_value, limit
from derive.algebra.polynomials import NEG, NONNEG, POS

Order: TypeAlias = tuple[Frac, Frac]  # (s, t) stands for x**s * y**t


def boundary_value(case: Case, frac: Frac, zeros: Sequence[int]) -> Frac | None:
    """The value of `frac` in the case, continued to where the states `zeros` vanish; None if it has none."""
    frac = case.apply(frac)
    if len(zeros) < 2:
        return limit(case, frac, zeros[0]) if zeros else frac
    if (value := continuous_value(case, frac, dict.fromkeys(zeros, case.field.zero))) is not None:
        return value
    if len(zeros) > 2:
        zeros = [index for index in zeros if index in frac.symbols]
    if len(zeros) != 2:
        return _at_a_deep_corner(case, frac, zeros)
    x, y = zeros
    value = _iterated(case, frac, x, y)
    if value is None or _iterated(case, frac, y, x) != value:
        return None
    if _Corner(case, x, y).vanishes(frac - value):
        return value
    for path in (case.field[x], case.field[x] ** 2, fn.sqrt(case.field[x])):
        if limit(case, Substitution({y: path})(frac), x) != value:
            return None
    raise Undecided("the limit at the origin could not be shown to be the same in all directions")


def _at_a_deep_corner(case: Case, frac: Frac, zeros: Sequence[int]) -> Frac | None:
    """For a quotient of polynomials whose denominator is at least a multiple of a power of the distance."""
    if len(zeros) < 2:
        return boundary_value(case, frac, zeros)
    field = case.field
    if all(not variable.depth or variable.symbols.isdisjoint(zeros) for variable in field.variables_of(frac)):
        top_degree, top = _lowest_part(frac.numerator, zeros)
        bottom_degree, bottom = _lowest_part(frac.denominator, zeros)
        on_axes = [Substitution({j: field.zero for j in zeros if j != i})(bottom) for i in zeros]
        if all(case.signs.evident(part) == POS for part in (bottom, *on_axes)):
            if top_degree > bottom_degree:
                return field.zero
            ratio = top / bottom
            return ratio if top_degree == bottom_degree and ratio.symbols.isdisjoint(zeros) else None
    raise Undecided("a limit at which three or more states vanish could not be taken")


def _lowest_part(poly: Frac, states: Sequence[int]) -> tuple[int, Frac]:
    """The least degree in these states together, and the terms that have it."""
    field = poly.field
    by_degree: dict[int, Frac] = {}
    for powers, coefficient in poly.num_terms:
        degree = sum(power for index, power in powers if index in states)
        by_degree[degree] = by_degree.get(degree, field.zero) + Frac(field, field.monomial(powers) * coefficient)
    least = min(by_degree)
    return least, by_degree[least]


def _iterated(case: Case, frac: Frac, first: int, second: int) -> Frac | None:
    inner = limit(case, frac, first)
    return None if inner is None else limit(case, inner, second)


class _Corner:
    """Bounds by monomials: a sum of positive terms is at least each term, and their geometric means."""

    def __init__(self, case: Case, x: int, y: int) -> None:
        self._case, self._field, self._axes = case, case.field, (x, y)
        self._flat: Order = (case.field.zero, case.field.zero)

    def vanishes(self, frac: Frac) -> bool:
        if frac.is_zero:
            return True
        floors = self._orders(frac.denominator, from_below=True)
        floors += [_scaled(_sum(a, b), self._field.one / 2) for a, b in combinations(floors[:6], 2)]
        for powers in self._monomials(frac.numerator):
            logs = [self._field.variables[i] for i, _ in powers if self._is_log_of_axis(i)]
            plain = tuple((i, k) for i, k in powers if not self._is_log_of_axis(i))
            ceilings = self._monomial_orders(plain, from_below=False)
            if not ceilings or not all(any(self._beats(top, f, logs) for f in floors) for top in ceilings):
                return False
        return True

    def _beats(self, top: Order, floor: Order, logs: list[Variable]) -> bool:
        signs = dict(zip(self._axes, (self._case.sign(a - b) for a, b in zip(top, floor))))
        tamed = all(signs[axis] == POS for log in logs for axis in self._axes if axis in log.symbols)
        return tamed and POS in signs.values() and all(not sign & ~NONNEG for sign in signs.values())

    def _is_log_of_axis(self, index: int) -> bool:
        """Whether this is `log(c * x**i * y**j)`, which any positive power of those states outweighs."""
        variable = self._field.variables[index]
        if variable.kind != "log":
            return False
        factors = self._case.signs.factorise(variable.argument).factors
        moving = [factor for factor, _ in factors if not factor.symbols.isdisjoint(self._axes)]
        return bool(moving) and all(factor in [self._field[axis] for axis in self._axes] for factor in moving)

    def _monomials(self, poly: Frac) -> dict[pl.Monomial, pl.Poly]:
        moving = [i for i in poly.variables if not self._field.variables[i].symbols.isdisjoint(self._axes)]
        return pl.grouped(poly.num, moving)

    def _orders(self, poly: Frac, from_below: bool) -> list[Order]:
        """From below: each order bounds the polynomial. From above: their sum does. Empty if unknown."""
        if not from_below:
            by_term = [self._monomial_orders(powers, False) for powers in self._monomials(poly)]
            return [order for orders in by_term for order in orders] if all(by_term) else []
        if floors := self._floors(poly):
            return floors
        result = [self._flat]
        for factor, multiplicity in self._case.signs.factorise(poly).factors:
            floors = [_scaled(order, self._field.number(multiplicity)) for order in self._floors(factor)]
            result = [_sum(a, b) for a, b in product(result, floors)]
        return result

    def _floors(self, factor: Frac) -> list[Order]:
        if self._is_regular(factor, nonzero=True):
            return [self._flat]
        monomials = self._monomials(factor)
        signs = {self._case.sign(Frac(self._field, part)) for part in monomials.values()}
        positive = all(self._field.signs[index] == POS for powers in monomials for index, _ in powers)
        if signs not in ({POS}, {NEG}) or not positive:
            return []
        return [order for powers in monomials for order in self._monomial_orders(powers, True)]

    def _is_regular(self, frac: Frac, nonzero: bool) -> bool:
        value = continuous_value(self._case, frac, dict.fromkeys(self._axes, self._field.zero))
        return value is not None and not (nonzero and (value.is_zero or self._case.vanishing_factors(value)))

    def _monomial_orders(self, powers: pl.Monomial, from_below: bool) -> list[Order]:
        result = [self._flat]
        for index, power in powers:
            orders = self._variable_orders(self._field.variables[index], from_below)
            result = [_sum(a, _scaled(b, self._field.number(power))) for a, b in product(result, orders)]
        return result

    def _variable_orders(self, variable: Variable, from_below: bool) -> list[Order]:
        field = self._field
        if variable.index in self._axes:
            return [(field.one, field.zero) if variable.index == self._axes[0] else (field.zero, field.one)]
        if self._is_regular(field[variable.index], nonzero=True):
            return [self._flat]
        if variable.kind == "power" and variable.argument.den.is_one():
            if self._case.sign(variable.exponent) != POS and len(variable.argument.num) > 1:
                return []
            return [_scaled(order, variable.exponent) for order in self._orders(variable.argument, from_below)]
        if from_below:
            return []
        decays = variable.kind == "exp" and self._case.sign(variable.argument) == NEG
        bounded = (
            decays
            or variable.kind in ("tanh", "sin", "cos", "atan")
            or self._is_regular(field[variable.index], nonzero=False)
        )
        return [self._flat] if bounded else []


def _sum(first: Order, second: Order) -> Order:
    return first[0] + second[0], first[1] + second[1]


def _scaled(order: Order, factor: Frac) -> Order:
    return order[0] * factor, order[1] * factor
