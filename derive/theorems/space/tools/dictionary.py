"""The nonnegative functions from which a Lyapunov function, and minus its derivative, are put together.

With `u = x/x_star`, the derivative of Volterra's `g(u) = u - 1 - log(u)` under mass action is a sum of monomials in
`u`, and each of them offers a term `g(monomial)`. A saturating rate adds `g` of its denominator. The integral of `1 -
f(x_star)/f(x)` is a multiple of `g(u)` for Monod's `f`, and of `(x - x_star)**2/x` for Hill's with exponent 2. Logistic
terms need squares. A state that is absent at the equilibrium enters linearly, and offers its monomials.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from enum import IntEnum
from fractions import Fraction
from itertools import combinations_with_replacement, permutations, product

from flint import fmpq

from derive.algebra.budget import require, require_at_most
from derive.algebra.calculus import Substitution, diff
from derive.algebra.field import Frac
from derive.algebra.polynomials import POS
from derive.theorems.space.tools.rate_shapes import (
    common_denominator,
    degree,
    factors_with_states,
    is_polynomial,
    is_rational,
    majorants,
    shapes,
    sums_below,
)
from derive.theorems.space.tools.scene import Scene
from derive.theorems.space.tools.targets import Target

_MOST_MONOMIALS = 400
_MOST_ENTRIES = 1600


class Richness(IntEnum):
    """Which atoms the function may hold, beside Volterra's of single states and the absent states themselves."""

    PLAIN = 0
    SQUARES = 1
    QUOTIENTS = 2
    FORMS = 3  # whole quadratic forms, where the parameters are numbers
    ALL_FORMS = 4  # with every factor that the derivative suggests
    CUBICS = 5  # the function too holds states times quadratic forms


@dataclass(frozen=True)
class Atom:
    """`g(ratio)`, or `factor * gap * root**2`."""

    factor: Frac | None = None
    gap: Frac | None = None
    root: Frac | None = None
    ratio: Frac | None = None

    def without_logarithm(self, one: Frac) -> Frac:
        if self.ratio is not None:
            return self.ratio - 1
        return (self.factor or one) * (self.gap or one) * (self.root or one) ** 2

    def slope(self, one: Frac, state: int) -> Frac:
        if self.ratio is not None:
            return (1 - 1 / self.ratio) * diff(self.ratio, state)
        return diff(self.without_logarithm(one), state)


class Dictionary:
    """The atoms for one equilibrium, on a set where `values` and `gaps` hold and the states `positive` do not vanish.

    `forms` are the factors of whole quadratic forms in the `offsets`, and `function_forms` those in the function.
    A `given` function is the only one.
    """

    def __init__(
        self,
        scene: Scene,
        target: Target,
        values: Mapping[int, Frac],
        gaps: Sequence[Frac],
        positive: Iterable[int],
        richness: Richness,
        given: Atom | None = None,
    ) -> None:
        self.scene, self.setting, self.target, self._richness = scene, scene.setting, target, richness
        self.one = scene.setting.field.one
        self.reduce, self._at = Substitution(values), Substitution(target.stars)
        field = self.setting.field
        constants = {x: value for x, value in values.items() if not field.has_states(value)}
        self._fix = Substitution(constants)
        self._moving = [x for x in self.setting.states if x not in constants]
        self._absent = {x for x in self._moving if x in target.face}
        self._positive = set(positive) - target.face
        self._gaps = [gap for gap in gaps if field.has_states(self.reduce(gap))]
        self._shapes = {x: self._shapes_of(x) for x in self._moving}
        self._sums = _unique(
            below for x in self._moving for s in self._shapes[x] for below in sums_below(self.setting, s)
        )
        self.offsets = {x: field[x] - target.stars[x] for x in self._moving if x not in values}

        self.function = [given] if given else _unique(self._function())
        self._products = _unique(shape for atom in self.function for shape in self._derivative_shapes(atom))
        self.decay = _unique([*self._volterra_terms(), *self._squares(), *self._absent_terms()])
        if richness == Richness.QUOTIENTS:
            self.decay = _unique([*self.decay, *self._interference_terms()])
        self.forms = _unique(self._form_factors()) if richness >= Richness.FORMS else []
        self.function_forms = [Atom()] if self.forms and not given else []
        if richness == Richness.CUBICS:
            self.function_forms += [Atom(factor=field[x]) for x in self.offsets if x in self.setting.positive]

    def _shapes_of(self, state: int) -> list[Frac]:
        """Those of the rate as it is written, less what is constant on the set, and those of the reduced rate."""
        field, terms = self.setting.field, []
        for shape in self.scene.shapes[state]:
            for below in sums_below(self.setting, shape):
                if not field.has_states(self.reduce(below)):
                    shape *= below
            terms += [self._fix(shape), self.reduce(shape)]
        return _unique(found for term in terms for found in shapes(self.setting, [term]))

    def _ratio(self, value: Frac) -> Frac | None:
        """The value over its value at the equilibrium, if that may stand in Volterra's function."""
        setting = self.setting
        if not setting.field.has_states(self.reduce(value)) or not is_rational(setting, value):
            return None
        for factor, _ in factors_with_states(setting, value):
            supports = [setting.states_of(term) for term in setting.monomials(factor)]
            if setting.evident(factor) != POS or not any(support <= self._positive for support in supports):
                return None
        return value / self._at(value)

    # The function

    def _function(self) -> Iterator[Atom]:
        field, passive = self.setting.field, self._passive()
        for x in self._moving:
            if x in passive:
                continue
            if x in self._absent:
                yield Atom(factor=field[x])
            elif (ratio := self._ratio(field[x])) is not None:
                yield Atom(ratio=ratio)
        if self._richness >= Richness.SQUARES or self.setting.positive != self.setting.states:
            yield from (Atom(root=root) for root in self._roots())
        if self._richness < Richness.QUOTIENTS:
            return
        for below in self._sums:
            if (ratio := self._ratio(below)) is not None:
                yield Atom(ratio=ratio)
                if degree(self.setting, below) == 1:
                    yield from (Atom(factor=1 / below, root=self._offset(x)) for x in self.setting.states_of(below))
        for x in self._positive.intersection(self._moving):
            yield Atom(factor=1 / field[x], root=self._offset(x))

    def _passive(self) -> set[int]:
        """The states that have an inflow and drive no other. They are dealt with afterwards."""
        field, passive = self.setting.field, set[int]()
        if not self.scene.rehearsal.concluded("bounded"):
            return passive
        for _ in self._moving:
            active = [x for x in self._moving if x not in passive]
            rates = {x: self.reduce(self.scene.rates[x]) for x in active}
            for x in self.offsets.keys() - passive:
                drives = any(x in rate.symbols for y, rate in rates.items() if y != x and y in self.offsets)
                is_fed = self.setting.states_of(rates[x]) - {x} and x in (rates[x] / field[x]).denominator.symbols
                if is_fed and not drives:
                    passive.add(x)
        return passive

    def _offset(self, state: int) -> Frac:
        return self.setting.field[state] - self.target.stars[state]

    def _roots(self) -> list[Frac]:
        """How far each state, and each total, is from the equilibrium."""
        if self.target.place is None:
            return []
        totals = [self._fix(size) for size in self.scene.sizes]
        roots = [*map(self._offset, self._moving), *(size - self._at(size) for size in totals)]
        return _unique(root for root in roots if self.setting.field.has_states(self.reduce(root)))

    def _derivative_shapes(self, atom: Atom) -> Iterator[Frac]:
        for x in self._moving:
            slope = atom.slope(self.one, x)
            if not slope.is_zero:
                for part in shapes(self.setting, [slope]):
                    yield from (part * shape for shape in self._shapes[x])

    # Minus its derivative

    def _volterra_terms(self) -> Iterator[Atom]:
        field = self.setting.field
        arguments = [field[x] ** side for x in self._moving for side in (1, -1)]
        for x in self._moving:
            arguments += [part for shape in self._shapes[x] for part in (shape, shape / field[x])]
        for below in self._sums:
            arguments += [below, 1 / below, *(below / field[x] for x in self.setting.states_of(below))]
        for argument in _unique(arguments):
            if (ratio := self._ratio(argument)) is not None:
                yield Atom(ratio=ratio)

    def _squares(self) -> Iterator[Atom]:
        field = self.setting.field
        yield from (Atom(root=root) for root in self._roots())
        for x in self._moving:
            rate = self.reduce(self.scene.rates[x])
            if x not in self.setting.positive and is_polynomial(self.setting, rate) and degree(self.setting, rate) == 1:
                yield Atom(root=rate)
            if x in self._absent:
                continue
            factors = [shape / field[x] ** power for shape in self._shapes[x] for power in (1, 2)]
            factors += [1 / field[x], *self._over_sums(), *(factor / field[x] for factor in self._over_sums(x))]
            for factor in _unique(factors):
                if self._is_continuous(factor) and field.has_states(factor):
                    yield Atom(factor=factor, root=self._offset(x))

    def _interference_terms(self) -> Iterator[Atom]:
        """For a denominator in two states, such as Beddington's: it is compared with itself at `y = y_star`."""
        field = self.setting.field
        for below in self._sums:
            states = self.setting.states_of(below)
            if len(states) != 2 or not states <= self._positive:
                continue
            for x, y in permutations(sorted(states)):
                halfway = Substitution({y: self.target.stars[y]})(below)
                ratios = map(self._ratio, (halfway / field[x], below / halfway))
                yield from (Atom(ratio=ratio) for ratio in ratios if ratio is not None)
                yield from (Atom(factor=top / below / halfway, root=self._offset(y)) for top in (self.one, field[x]))

    def _over_sums(self, state: int | None = None) -> Iterator[Frac]:
        """Monomials over each denominator, or over each that holds the state."""
        for below in self._sums:
            if state is None or state in below.symbols:
                tops = [self.one, *shapes(self.setting, [below])]
                if self._richness >= Richness.QUOTIENTS:
                    tops += self._monomials(sorted(self.setting.states_of(below)), degree(self.setting, below))
                yield from (top / below for top in tops)
                if self._richness >= Richness.QUOTIENTS and degree(self.setting, below) == 1:
                    yield from (top / below**2 for top in tops)

    def _monomials(self, states: Sequence[int], highest: int) -> Iterator[Frac]:
        field = self.setting.field
        for size in range(1, highest + 1):
            for chosen in combinations_with_replacement(states, size):
                yield Frac(field, field.monomial(tuple((x, 1) for x in chosen)))

    def _is_continuous(self, factor: Frac) -> bool:
        """And nonnegative. A state may divide it once, if it stays positive."""
        for part, power in factors_with_states(self.setting, factor):
            is_monomial = len(part.num) == 1 and self.setting.field.variables[part.variables[0]].kind != "exp"
            if is_monomial and power < 0 and (power < -1 or not self.setting.states_of(part) <= self._positive):
                return False
        return self.setting.evident(factor) == POS

    def _absent_terms(self) -> Iterator[Atom]:
        for shape in self._products:
            if self._absent.isdisjoint(shape.numerator.symbols) or not self._is_continuous(shape):
                continue
            bare = Substitution(dict.fromkeys(set(self._moving) - self._absent, self.one))(shape.numerator)
            bases = _unique([shape, bare, bare / shape.denominator])
            tops = [top for below in sums_below(self.setting, shape) for top in shapes(self.setting, [below])]
            factors = [*bases, *(base * top for base in bases if not base.den.is_one() for top in tops)]
            for factor in filter(self._is_continuous, factors):
                yield Atom(factor=factor)
            if not is_rational(self.setting, shape):
                yield from (Atom(factor=larger - shape) for larger in majorants(self.setting, shape))
            for base in filter(self._is_continuous, bases):
                yield from (Atom(factor=base, gap=gap) for gap in self._gaps)

    def _form_factors(self) -> Iterator[Atom]:
        field = self.setting.field
        factors = [self.one, *(field[x] ** side for x in self._moving for side in (-1, 1)), *self._over_sums()]
        if self._richness >= Richness.ALL_FORMS:
            factors += self._suggested_factors()
        factors = list(filter(self._is_continuous, factors))
        yield from (Atom(factor=factor) for factor in (*factors, *self._hill_squares()))
        beside_gaps = [self.one, *(1 / field[x] for x in self._positive.intersection(self._moving))]
        if self._richness == Richness.CUBICS:
            beside_gaps += [part * field[x] for part in beside_gaps for x in self.offsets if x in self.setting.positive]
        for factor in beside_gaps:
            yield from (Atom(factor=factor, gap=gap) for gap in self._gaps)

    def _suggested_factors(self) -> list[Frac]:
        """Over the common denominator, each term of the derivative is one of these times at most two states."""
        field, setting, terms = self.setting.field, self.setting, []
        for x in self.offsets:
            slopes = [self.one, *self._monomials(list(self.offsets), 2 if self._richness == Richness.CUBICS else 1)]
            slopes += [1 / field[x]] if x in self._positive else []
            terms += [self.reduce(slope * shape) for slope, shape in product(slopes, self._shapes[x])]
        require(all(is_rational(setting, term) for term in terms), "quadratic forms need rational rates")
        common = common_denominator(setting, terms)
        monomials: dict[Frac, Frac] = {}
        for term in _unique(terms):
            monomials |= shapes(setting, [term * common])
            require_at_most(len(monomials), _MOST_MONOMIALS, "the derivative of a function has more than {} terms")
        divisors = [self.one, *self._monomials(list(self.offsets), 2)]
        highest = max(degree(setting, monomial) for monomial in monomials) - 2
        tops = _unique(monomial / divisor for monomial in monomials for divisor in divisors)
        kept = [top / common for top in tops if is_polynomial(setting, top) and degree(setting, top) <= highest]
        entries = len(kept) * len(self.offsets) * (len(self.offsets) + 1) // 2
        require_at_most(entries, _MOST_ENTRIES, "the quadratic forms of a derivative have more than {} entries")
        return kept

    def _hill_squares(self) -> Iterator[Frac]:
        """`x**k * (x - c)**2 / (c**n + x**n)`, by which the powers between the two can be weighed against them."""
        field = self.setting.field
        for below in self._sums:
            order = degree(self.setting, below)
            if len(below.variables) == 1 and order > 1 and (x := below.variables[0]) in self.setting.positive:
                lowest, *_, highest = (part.value for part in below.coefficients(x))
                size = abs(float(lowest / highest)) ** (1 / order) or 1.0
                centre = fmpq(*Fraction(f"{size:.2g}").as_integer_ratio())
                yield from (field[x] ** k * (field[x] - centre) ** 2 / below for k in range(order - 1))


def _unique(items: Iterable) -> list:
    return list(dict.fromkeys(items))
