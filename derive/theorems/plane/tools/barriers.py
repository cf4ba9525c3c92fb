"""Candidates for the barriers of a trapping region: weighted sums of the states, and states that limit themselves."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, permutations, product
from typing import TypeAlias

import sympy as sp
from flint import fmpq

from derive.algebra.calculus import Substitution, diff
from derive.algebra.field import Frac
from derive.algebra.isolation import is_polynomial_in
from derive.algebra.polynomials import NEG, NONNEG, POS
from derive.theorems.plane.tools.upper_bounds import UpperBounds, coefficients
from derive.theorems.proving.argument import Argument, Unproved, attempt, needed
from derive.theorems.proving.envelopes import enlarged
from derive.theorems.proving.notation import LEVEL, relation
from derive.theorems.proving.search import Search
from derive.theorems.proving.setting import Setting, positive_part

Weights: TypeAlias = dict[int, Frac]  # of the positive states, and of the squares of the real ones


@dataclass(frozen=True)
class Candidate:
    """`size / level` should fall at least as fast as `decay`. `spare` are negative terms of the size's derivative."""

    size: Frac
    level: Frac
    decay: sp.Expr
    weights: Weights
    spare: Sequence[Frac] = ()
    hints: Sequence[Frac] = ()


@dataclass(frozen=True)
class _Separated:
    """A derivative as a `constant`, a polynomial in each state by its coefficients, and negative `spare` terms."""

    polynomials: dict[int, list[Frac]]
    constant: Frac
    spare: list[Frac]


def size_of(setting: Setting, state: int) -> Frac:
    """A positive state, or the square of a real one."""
    return setting.field[state] ** (1 if state in setting.positive else 2)


class Barriers:
    def __init__(self, search: Search, probe: Argument) -> None:
        self._pieces, self._setting, self._field = search.pieces, search.setting, search.setting.field
        self._bounds = UpperBounds(probe)
        self._shared = search.pieces[0].shared

    def options(self) -> Iterator[list[Candidate]]:
        """Those that give the plainest regions come first."""
        states, sums = self._setting.states, list(self._weights())
        if len(states) == 2:
            for weights in sums:
                yield from self._joints(weights, attempt(self._decay_rates, weights) or [])
        if self._setting.positive == states:
            for order in permutations(states):
                yield from self._chains(order[0], order[-1], sums)
        for rate, weights in product((self._field.one, self._field.zero), sums):
            yield from self._joints(weights, [rate])

    def around_equilibrium(self) -> tuple[list[Candidate], list[sp.Rel]]:
        """For species that help each other, with affine rates per capita: a box with a corner at the equilibrium.

        It comes with the conditions under which that corner is positive.
        """
        setting, (piece, *others) = self._setting, self._pieces
        rates = [piece.rates[x] / self._field[x] for x in setting.positive]
        slopes = [diff(rate, x) for rate in rates for x in setting.positive]
        if others or len(slopes) != 4 or any(map(self._field.has_states, slopes)):
            raise Unproved
        a, b, c, d = slopes
        p, q = map(Substitution(dict.fromkeys(setting.states, self._field.zero)), rates)
        levels = [(b * q - d * p) / (a * d - b * c), (c * p - a * q) / (a * d - b * c)]
        candidates = [
            Candidate(self._field[x], level, setting.expr(growth) * LEVEL * (LEVEL - 1), {x: self._field.one})
            for x, level, growth in zip(setting.states, levels, (p, q))
        ]
        return candidates, [relation(setting.expr(value), POS) for value in (*levels, p, q)]

    def _chains(self, x: int, y: int, sums: list[Weights]) -> Iterator[list[Candidate]]:
        """A bound on `x`, and then one on `y` that may rely on it."""
        for upper in self._limited(x):
            if x == y:
                yield [upper]
                continue
            for second in chain(self._limited(y), self._sheltered(sums, x, upper.level)):
                yield [upper, second]
            for second in self._limited(y, upper.level, 1):
                yield [upper, second]
        if x == y:
            return
        for pair in product(self._saturated(x), self._saturated(y)):
            yield list(pair)
        for lower, least, power in self._supplied(x, y):
            for second in self._limited(y, least, fmpq(-1, power)):
                for third in self._sheltered(sums, y, second.level):
                    yield [lower, second, third]
        for upper in self._saturated(x):
            for second in self._limited(y, upper.level, 1):
                yield [upper, second]
        if enclosure := attempt(self._following, x, y):
            yield enclosure

    def _following(self, leader: int, follower: int) -> list[Candidate]:
        """For `y' = x**j*(1 - y/p(x))` with a rising polynomial `p`, where `x` is supplied, and is used up by `y`.

        The follower slows down with the leader, which so needs a floor. Each of the three barriers leans on another.
        """
        setting, one, x, y = self._setting, self._field.one, self._field[leader], self._field[follower]
        rate, shapes = sum(self._shared[follower], self._field.zero), setting.by_shape(self._shared[leader])
        target, supply, loss = needed(setting.root(rate, follower)), needed(shapes.get(one)), -needed(shapes.get(x))
        speed = -diff(rate, follower) * target
        if not is_polynomial_in(target, leader) or len(setting.monomials(speed)) > 1 or follower in speed.symbols:
            raise Unproved
        drains = [-shape * weight / x for shape, weight in shapes.items() if shape != one]
        drain = self._bounds.envelope(drains, lambda shape: shape in (one, y))
        most = supply / loss
        ceiling = 2 * Substitution({leader: most})(target)
        fastest = loss + drain.shapes.get(y, self._field.zero) * ceiling
        least = supply / (2 * fastest)
        slowest = setting.expr(speed / ceiling).xreplace({setting.symbol(leader): setting.expr(least) / LEVEL})
        used = [shape * weight for shape, weight in shapes.items() if shape not in (one, x)]

        def upper(power: int) -> Candidate:
            spare = [term * diff(x**power, leader) for term in used]
            return Candidate(x**power, most**power, setting.expr(loss) * (LEVEL - 1), {leader: one}, spare)

        return [
            *map(upper, sorted({1, len(target.coefficients(leader)) - 1})),
            Candidate(y, ceiling, slowest, {follower: one}, [rate + speed]),
            Candidate(1 / x, 1 / least, setting.expr(fastest) * LEVEL, {}, [term / x for term in drain.spare]),
        ]

    def _growth(self, state: int, terms: Sequence[Frac]) -> list[Frac]:
        """What terms of a rate add to the derivative of the state's size."""
        return [term * diff(size_of(self._setting, state), state) for term in terms]

    def _weights(self) -> Iterator[Weights]:
        """Those that cancel a term of one rate against a term of the other, or outweigh it, and equal ones."""
        ratios = []
        if len(self._setting.states) == 2:
            for terms in (*(piece.own for piece in self._pieces), self._shared):
                ratios += self._cancelling(terms)
            ratios += self._outweighing()
        for ratio in dict.fromkeys([*ratios, self._field.one]):
            side = 1 if self._bounds.has(ratio.denominator, POS) else -1
            yield dict(zip(self._setting.states, (ratio.denominator * side, ratio.numerator * side)))

    def _cancelling(self, terms: dict[int, list[Frac]]) -> list[Frac]:
        setting = self._setting
        ours, theirs = (setting.by_shape(self._growth(x, terms[x])) for x in setting.states)
        common = sorted((shape for shape in ours if shape in theirs), key=lambda shape: -len(setting.states_of(shape)))
        ratios = [-ours[shape] / theirs[shape] for shape in common]
        return [ratio for ratio in ratios if self._bounds.has(ratio, POS)]

    def _outweighing(self) -> list[Frac]:
        """Ratios at which a loss of one state outweighs a saturating gain of the other, as `x*y` does `x*y/(1 + y)`."""
        setting, ratios = self._setting, []
        if setting.positive != setting.states:
            return []
        for x, y in permutations(setting.states):
            losses = setting.by_shape(self._shared[y])
            for term in self._shared[x]:
                if setting.evident(term) != POS or len(setting.states_of(term)) < 2:
                    continue
                for shape, gain in setting.by_shape(list(enlarged(setting, term))[1:]).items():
                    if shape in losses and self._bounds.has(losses[shape], NEG):
                        ratios.append((-gain / losses[shape]) ** (1 if x == setting.states[0] else -1))
        return ratios

    def _separated(self, weights: Weights) -> _Separated:
        """The derivative of a weighted sum."""
        terms = [weights[x] * term for x in weights for term in self._growth(x, self._shared[x])]
        envelope = self._bounds.envelope(terms, self._bounds.is_power)
        polynomials = {}
        for x in weights:
            powers = [shape * weight for shape, weight in envelope.shapes.items() if x in shape.variables]
            polynomials[x] = coefficients(sum(powers, self._field.zero), x)
        return _Separated(polynomials, envelope.shapes.get(self._field.one, self._field.zero), envelope.spare)

    def _decay_rates(self, weights: Weights) -> list[Frac]:
        """The rates at which states without a stronger limit decay, and one below them all."""
        rates = []
        for x, parts in self._separated(weights).polynomials.items():
            power = 1 if x in self._setting.positive else 2
            if len(parts) == power + 1 and self._bounds.has(parts[power], NEG):
                rates.append(-parts[power] / weights[x] / power)
        if len(rates) == 2:
            rates.append(rates[0] * rates[1] / (rates[0] + rates[1]))
        return rates

    def _joints(self, weights: Weights, rates: list[Frac]) -> Iterator[list[Candidate]]:
        for rate in rates:
            if joint := attempt(self._joint, weights, rate):
                yield [joint]

    def _joint(self, weights: Weights, rate: Frac) -> Candidate:
        """A weighted sum `L` with `L' + rate * L` below a constant."""
        setting, derivative = self._setting, self._separated(weights)
        total, spare = derivative.constant, derivative.spare
        for x, parts in derivative.polynomials.items():
            powers = (part * self._field[x] ** k for k, part in enumerate(parts))
            top, terms = self._bounds.maximum(sum(powers, rate * weights[x] * size_of(setting, x)), x)
            total, spare = total + top, [*terms, *spare]
        size = sum((weights[x] * size_of(setting, x) for x in weights), self._field.zero)
        if rate.is_zero:
            return Candidate(size, self._field.one, sp.S.Zero, weights, spare)
        if self._bounds.has(total, POS):
            level = total / rate
        elif self._bounds.has(total, NONNEG):
            level = total / rate + 1
        else:
            level = positive_part(total / rate) + 1
        return Candidate(size, level, setting.expr(rate) * (LEVEL - 1), weights, spare)

    def _limited(self, state: int, bound: Frac | None = None, power: int | fmpq = 0) -> Iterator[Candidate]:
        """A state that falls above some level. The other is ignored, or is `bound` times a `power` of the ratio."""
        setting, other = self._setting, self._setting.other(state)

        def is_kept(shape: Frac) -> bool:
            if any(self._field.variables[k].kind == "exp" for k in shape.variables):
                return False
            return bound is not None or len(setting.monomials(shape.denominator)) == 1 and other not in shape.symbols

        envelope = attempt(self._bounds.envelope, self._shared[state], is_kept)
        if envelope is None or not envelope.shapes:
            return
        for raised in self._raised_weights(envelope.shapes):
            rate = sum((shape * weight for shape, weight in (envelope.shapes | raised).items()), self._field.zero)
            dropped = [shape * (envelope.shapes[shape] - weight) for shape, weight in raised.items()]
            is_alone = bound is None or other is None
            at_bound = rate if is_alone else Substitution({needed(other): needed(bound)})(rate)
            level = attempt(self._bounds.beyond_roots, at_bound, state)
            if level is None:
                continue
            values = {}
            if not is_alone:
                level *= 2
                values[setting.symbol(needed(other))] = setting.expr(needed(bound)) * LEVEL ** sp.Rational(str(power))
            values[setting.symbol(state)] = setting.expr(level) * LEVEL
            decay = _tidied(setting.expr(-rate / level).xreplace(values))
            yield Candidate(self._field[state], level, decay, {state: self._field.one}, [*envelope.spare, *dropped])

    def _raised_weights(self, shapes: dict[Frac, Frac]) -> list[dict[Frac, Frac]]:
        """Two ways to a plainer rate: without the negative parts of unsigned weights, and without its losses too."""
        unsigned, losses = {}, {}
        for shape, weight in shapes.items():
            sign = self._setting.evident(weight)
            if sign not in (POS, NEG) and not self._bounds.has(weight, NEG):
                unsigned[shape] = positive_part(weight)
            elif sign == NEG and self._bounds.is_power(shape):
                losses[shape] = self._field.zero
        return [unsigned, unsigned | losses]

    def _saturated(self, state: int) -> Iterator[Candidate]:
        """A state with a linear loss, whose gain changes sign at some level, as a fraction's does at 1."""
        setting, x = self._setting, self._field[state]
        loss = setting.by_shape(self._shared[state]).get(x)
        if loss is None:
            return
        for term in self._shared[state]:
            for factor, _ in setting.signs.factorise(term).factors:
                if state not in factor.symbols or setting.evident(factor) == POS:
                    continue
                if level := attempt(self._alone_beyond, factor, state):
                    yield Candidate(x, level, setting.expr(-loss) * LEVEL, {state: self._field.one})

    def _alone_beyond(self, factor: Frac, state: int) -> Frac:
        others = {x: self._field.zero for x in self._setting.states if x != state}
        return self._bounds.beyond_roots(Substitution(others)(factor), state)

    def _supplied(self, state: int, other: int) -> Iterator[tuple[Candidate, Frac, int]]:
        """A negative power of a state that has a constant supply and a linear loss; the state's floor; and that power.

        It is 1, or the power to which the state uses up the other, so that the two barriers keep pace.
        """
        setting, x = self._setting, self._field[state]
        shapes = setting.by_shape(self._shared[state])
        supply, loss = shapes.get(self._field.one, self._field.zero), -shapes.get(x, self._field.zero)
        if not self._bounds.has(supply, POS) or not self._bounds.has(loss, POS):
            return
        losses = [term for term in self._shared[other] if setting.evident(term) == NEG and other in term.symbols]
        for power in sorted({1, *(len(term.coefficients(state)) - 1 for term in losses)} - {0}):
            decay = setting.expr(loss) * (LEVEL - 1) * (LEVEL if power == 1 else 1)
            yield Candidate(1 / x**power, (loss / supply) ** power, decay, {}), supply / loss, power

    def _sheltered(self, sums: list[Weights], limited: int, bound: Frac) -> Iterator[Candidate]:
        """A weighted sum whose growth comes from a state that is bounded already."""
        for weights in sums:
            derivative = attempt(self._separated, weights)
            if derivative is None:
                continue
            gains = [positive_part(part) for part in derivative.polynomials[limited]]
            gain = sum((part * bound**k for k, part in enumerate(gains)), positive_part(derivative.constant))
            size = sum((weight * self._field[state] for state, weight in weights.items()), self._field.zero)
            hints = [] if all(part.is_zero for part in gains[2:]) else [self._field[limited] - bound]
            for rate in self._decay_rates(weights)[:2]:
                level = 2 * (gain / rate + weights[limited] * bound)
                yield Candidate(size, level, self._setting.expr(rate / 2) * LEVEL, weights, derivative.spare, hints)


def _tidied(decay: sp.Expr) -> sp.Expr:
    return sp.factor(decay) if decay.is_rational_function() else decay
