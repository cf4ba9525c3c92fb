"""The equilibria that a theorem may be about, each in a form whose existence the checker can see.

The equations of a face are solved one linear unknown at a time, with values that are evidently positive where there is
a choice. What is left is nothing, or one polynomial in one unknown.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import permutations

import numpy as np
import sympy as sp
from flint import fmpq, fmpq_mat, fmpq_poly

from derive.algebra import polynomials as pl
from derive.algebra.budget import check_guard
from derive.algebra.calculus import Substitution
from derive.algebra.field import Frac, Undefined
from derive.algebra.polynomials import NEG, NONZERO, POS
from derive.algebra.samples import Floats
from derive.support.precision import ball_precision
from derive.theorems.proving.setting import Setting
from derive.theorems.space.tools.parameter_points import Cloud, Mask, random_values
from derive.theorems.space.tools.rate_shapes import is_polynomial
from derive.theorems.space.tools.shared_evidence import AnyInterior, Coordinates, Place, Root

_LARGEST_EQUATION = 400  # terms
_REMAINDERS = 30
_DIGITS = 12  # of the ends around a root


@dataclass(frozen=True, eq=False)
class Target:
    """`stars` stands for each coordinate, and `equations` vanish there.

    A constructed one has `coordinates` in the parameters, and perhaps in the star `unknown`, a root of `polynomial`.
    Any interior one has a `chart` instead, and its own `cloud`.
    """

    place: Place
    face: frozenset[int]
    stars: Mapping[int, Frac]
    equations: Sequence[Frac] = ()
    coordinates: Mapping[int, Frac] = field(default_factory=dict)
    unknown: int | None = None
    polynomial: Frac | None = None
    near: float | None = None  # the root, where the parameters are numbers

    def located(self, cloud: Cloud) -> tuple[Cloud, Mask]:
        """The cloud with the coordinates, as states and as stars, and where the equilibrium exists."""
        setting = cloud.setting
        if self.unknown is not None:
            cloud = cloud.having({self.unknown: self._root(cloud)})
        values = {x: cloud.value(formula) for x, formula in self.coordinates.items()}
        exists = np.ones(cloud.size, dtype=bool)
        for x, value in values.items():
            exists &= value > 0 if x in setting.positive and x not in self.face else np.isfinite(value)
        return cloud.having({**values, **{setting.star[x]: value for x, value in values.items()}}), exists

    def _root(self, cloud: Cloud) -> Floats:
        """The positive root, where there is just one."""
        assert self.polynomial is not None and self.unknown is not None
        if self.near is not None:
            return np.full(cloud.size, self.near)
        *lower, leading = (cloud.value(part) for part in self.polynomial.coefficients(self.unknown))
        companion = np.tile(np.eye(len(lower), k=-1), (cloud.size, 1, 1))
        with np.errstate(all="ignore"):
            companion[:, :, -1] = np.nan_to_num(-np.array(lower) / leading, posinf=0.0, neginf=0.0).T
        roots = np.linalg.eigvals(companion)
        is_positive = (roots.imag == 0) & (roots.real > 0)
        return np.where(is_positive.sum(axis=1) == 1, (roots.real * is_positive).sum(axis=1), np.nan)


def nowhere(setting: Setting) -> Target:
    """No equilibrium. Every state is measured from zero."""
    return Target(None, frozenset(setting.positive), dict.fromkeys(setting.states, setting.field.zero))


def on_face(setting: Setting, rates: Mapping[int, Frac], face: frozenset[int]) -> Iterator[Target]:
    """The isolated equilibria that the elimination finds with just these states zero."""
    zeros = dict.fromkeys(face, setting.field.zero)
    there = {x: Substitution(zeros)(rate) for x, rate in rates.items()}
    if not all(there[x].is_zero for x in face):
        return
    seen = []
    for solved, leftover in _solutions(setting, list(there.values()), zeros, iter(range(1, _REMAINDERS))):
        if (solved, leftover) not in seen:
            seen.append((solved, leftover))
            yield from _targets(setting, face, list(there.values()), solved, leftover)


def _solutions(
    setting: Setting, equations: list[Frac], solved: dict[int, Frac], remainders: Iterator[int]
) -> Iterator[tuple[dict[int, Frac], Frac | None]]:
    """Each step of Euclid's algorithm uses up one of the `remainders`."""
    check_guard()
    unknowns = [x for x in setting.states if x not in solved]
    choices = [_open_factors(setting, equation) for equation in equations if not equation.is_zero]
    if not all(choices) or len(choices) < len(unknowns):
        return
    if not choices:
        yield solved, None
        return
    simple = [factors[0] for factors in choices if len(factors) == 1]
    moves = [(x, value) for equation in simple for x in unknowns if (value := setting.root(equation, x)) is not None]
    products = [_product(factors) for factors in choices]
    if moves:
        state, value = min(moves, key=lambda move: _awkwardness(setting, *move))
        put = Substitution({state: value})
        try:
            images = {x: put(image) for x, image in solved.items()} | {state: value}
            yield from _solutions(setting, list(map(put, products)), images, remainders)
        except Undefined:
            return
    elif len(simple) < len(choices):
        position = next(k for k, factors in enumerate(choices) if len(factors) > 1)
        for factor in choices[position]:
            yield from _solutions(
                setting, [*products[:position], factor, *products[position + 1 :]], solved, remainders
            )
    elif len(unknowns) == 1 and len(set(simple)) == 1:
        yield solved, simple[0]
    elif not setting.parameters and next(remainders, 0) and (lowered := _lowered(setting, simple, unknowns)):
        yield from _solutions(setting, lowered, solved, remainders)


def _lowered(setting: Setting, equations: list[Frac], unknowns: list[int]) -> list[Frac] | None:
    """One step of Euclid's algorithm on two equations, in the unknown of least degree. It may add false solutions."""
    if len(unknowns) < 2 or not all(is_polynomial(setting, equation) for equation in equations):
        return None
    degrees = [pl.degrees(equation.num) for equation in equations]
    choices = [
        (degrees[low][x], degrees[high][x], x, low, high)
        for low, high in permutations(range(len(equations)), 2)
        for x in unknowns
        if 0 < degrees[low].get(x, 0) <= degrees[high].get(x, 0)
    ]
    if not choices:
        return None
    small, large, x, low, high = min(choices)
    shifted = equations[low] * setting.field[x] ** (large - small) * equations[high].coefficients(x)[-1]
    return [*equations[:high], equations[high] * equations[low].coefficients(x)[-1] - shifted, *equations[high + 1 :]]


def _open_factors(setting: Setting, equation: Frac) -> list[Frac]:
    """Those that hold a state and may vanish."""
    if equation.size > _LARGEST_EQUATION:
        return []
    factors = [factor for factor, _ in setting.signs.factorise(equation.numerator).factors]
    return [f for f in factors if setting.field.has_states(f) and setting.evident(f) not in (POS, NEG)]


def _product(factors: list[Frac]) -> Frac:
    result = factors[0]
    for factor in factors[1:]:
        result *= factor
    return result


def _awkwardness(setting: Setting, state: int, value: Frac) -> tuple[bool, bool, bool, int]:
    may_be_undefined = setting.evident(value.denominator) != POS
    may_be_negative = state in setting.positive and setting.evident(value) != POS
    return setting.field.has_states(value), may_be_negative, may_be_undefined, value.size


def _targets(
    setting: Setting, face: frozenset[int], rates: list[Frac], solved: dict[int, Frac], leftover: Frac | None
) -> Iterator[Target]:
    field = setting.field
    to_stars = Substitution({x: field[setting.star[x]] for x in setting.states})
    coordinates = {x: to_stars(solved.get(x, field[x])) for x in setting.states}
    if any(not setting.evident(coordinates[x]) & POS for x in setting.positive if x not in face):
        return
    written = {setting.symbol(x): setting.expr(value) for x, value in coordinates.items()}
    stars = {x: value if value.is_number else field[setting.star[x]] for x, value in coordinates.items()}
    equations = [Substitution(stars)(_product(factors)) for rate in rates if (factors := _open_factors(setting, rate))]
    if leftover is None:
        yield Target(Coordinates(written, None), face, stars, equations, coordinates)
        return
    (state,) = setting.states_of(leftover)
    unknown, polynomial = setting.star[state], to_stars(leftover)
    if field.depending_on(polynomial, unknown) != [unknown]:
        return
    for lower, upper, near in _intervals(polynomial, unknown, state in setting.positive):
        place = Coordinates(written, Root(setting.symbol(state), setting.expr(polynomial), lower, upper))
        yield Target(place, face, stars, equations, coordinates, unknown, polynomial, near)


def _intervals(polynomial: Frac, unknown: int, is_positive: bool) -> list[tuple[sp.Expr, sp.Expr | None, float | None]]:
    """A narrow one around each real root of a polynomial with numbers as coefficients; otherwise all above zero."""
    if polynomial.variables != (unknown,):
        return [(sp.S.Zero, None, None)]
    with ball_precision(128):
        roots = [
            float(root.real) for root, _ in pl.univariate(polynomial.num, unknown).complex_roots() if root.imag == 0
        ]
    found: list[tuple[sp.Expr, sp.Expr | None, float | None]] = []
    for root in roots:
        if root > 0 or not is_positive:
            middle, step = sp.Rational(f"{root:.{_DIGITS}e}"), sp.Rational(f"{abs(root):.0e}") / 10 ** (_DIGITS - 1)
            found.append((middle - step, middle + step, root))
    return found


def any_interior(setting: Setting, rates: Mapping[int, Frac], cloud: Cloud) -> tuple[Target, Cloud, Mask] | None:
    """An interior equilibrium with free coordinates, whose equations are solved for parameters; and points for it."""
    field = setting.field
    stars = {x: field[setting.star[x]] for x in setting.states}
    equations = [Substitution(stars)(rate).numerator for rate in rates.values()]
    chart = parameter_chart(setting, equations)
    if chart is None:
        return None

    coordinates = {x: random_values(setting, setting.star[x], cloud.size) for x in setting.states}
    cloud = cloud.having({**coordinates, **{setting.star[x]: column for x, column in coordinates.items()}})
    for parameter, value in reversed(chart):
        cloud = cloud.having({parameter: cloud.value(value)})
    exists = cloud.meets(setting.assumptions)
    for parameter, _ in chart:
        exists &= cloud.has_sign(field[parameter], field.signs[parameter] & NONZERO)
    place = AnyInterior([(setting.symbol(parameter), setting.expr(value)) for parameter, value in chart])
    return Target(place, frozenset(), stars, equations), cloud, exists


def parameter_chart(setting: Setting, equations: Sequence[Frac]) -> list[tuple[int, Frac]] | None:
    """Each equation in turn, solved for a parameter."""
    chart: list[tuple[int, Frac]] = []
    rest = list(equations)
    while rest:
        moves = [(p, value) for p in setting.parameters if (value := _solved_for(setting, rest[0], p)) is not None]
        if not moves:
            return None
        others = [equation.symbols for equation in rest[1:]]
        chart.append(min(moves, key=lambda m: (setting.evident(m[1]) != POS, sum(m[0] in held for held in others))))
        rest = [Substitution(dict(chart[-1:]))(equation).numerator for equation in rest[1:]]
    return chart


def _solved_for(setting: Setting, equation: Frac, symbol: int) -> Frac | None:
    value = setting.root(equation, symbol)
    if value is None or setting.evident(equation.coefficients(symbol)[1]) not in (POS, NEG):
        return None
    return value


def shortest(setting: Setting, target: Target, value: Frac) -> Frac:
    """The same constant at the equilibrium, written so that its sign is evident if possible, and then shortly."""
    if target.near is not None:
        return modulo_root(setting, target, value)
    moves = [
        Substitution({symbol: image})
        for equation in target.equations
        for symbol in sorted(equation.symbols)
        if (image := _solved_for(setting, equation, symbol)) is not None
    ]

    def cost(option: Frac) -> tuple[bool, int]:
        return setting.evident(option) != POS, setting.display.length(option)

    seen, waiting = {value: None}, [value]
    for _ in range(8):
        if not waiting or all(len(part) == 1 for part in (value.num, value.den)):
            break
        current = min(waiting, key=lambda option: option.size)
        waiting.remove(current)
        for move in moves:
            if (option := _rewritten(move, current)) not in seen and option.size <= 2 * value.size + 4:
                seen[option] = None
                waiting.append(option)
        value = min(seen, key=cost)
    return value


def _rewritten(move: Substitution, value: Frac) -> Frac:
    try:
        return move(value)
    except Undefined:
        return value


def modulo_root(setting: Setting, target: Target, value: Frac) -> Frac:
    """Where the parameters are numbers: a constant as a polynomial of low degree in the root."""
    assert target.unknown is not None and target.polynomial is not None
    images = {
        setting.star[x]: formula for x, formula in target.coordinates.items() if setting.star[x] != target.unknown
    }
    value = Substitution(images)(value)
    if not set(value.variables) <= {target.unknown}:
        return value
    top, bottom, modulus = (pl.univariate(p, target.unknown) for p in (value.num, value.den, target.polynomial.num))
    common, inverse, _ = bottom.xgcd(modulus)
    if common.degree() > 0:
        raise Undefined
    result = setting.field.zero
    for coefficient in reversed((top * inverse % modulus).coeffs()):
        result = result * setting.field[target.unknown] + fmpq(coefficient)
    return result


def solved_modulo_root(setting: Setting, target: Target, matrix: list[list[Frac]], right: list[Frac]) -> list[Frac]:
    """A regular linear system in polynomials of the root, or in numbers, as a larger one for their coefficients."""
    field, unknown, shift = setting.field, target.unknown, fmpq_poly([0, 1])

    def polynomial(value: Frac) -> fmpq_poly:
        if unknown is None:
            return fmpq_poly([value.value])
        return pl.univariate(value.num, unknown) / value.denominator.value

    modulus = shift if target.polynomial is None else polynomial(target.polynomial)
    powers = range(modulus.degree())
    images = [[polynomial(entry) * shift**k % modulus for entry in row for k in powers] for row in matrix]
    system = fmpq_mat([[image[k] for image in row] for row in images for k in powers])
    parts = iter(system.solve(fmpq_mat([[polynomial(entry)[k]] for entry in right for k in powers])).entries())
    root = field.one if unknown is None else field[unknown]
    return [sum((root**k * next(parts) for k in powers), field.zero) for _ in right]
