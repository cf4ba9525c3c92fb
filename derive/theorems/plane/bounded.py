"""A trapping region, cut out by barriers: functions that fall wherever they are the largest, and above 1."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain, permutations, product

import sympy as sp

from derive.algebra.calculus import Substitution, diff
from derive.algebra.cases import Case
from derive.algebra.field import Frac
from derive.algebra.isolation import is_polynomial_in, isolate
from derive.algebra.polynomials import NEG, NONNEG, NONPOS, POS, ZERO
from derive.algebra.regions import EVERYWHERE
from derive.theorems.proving.argument import Result, Unproved, When, first, needed
from derive.theorems.proving.envelopes import enlarged, without_logarithms
from derive.theorems.proving.notation import LEVEL, relation
from derive.theorems.proving.search import Search
from derive.theorems.proving.setting import positive_part

Weights = dict[int, Frac]  # of the states, or of the squares of those that are real


@dataclass(frozen=True)
class _Barrier:
    """`size / level`, which falls at least as fast as `decay`. `spare` are negative terms of the size's derivative."""

    size: Frac
    level: Frac
    decay: sp.Expr
    weights: Weights
    spare: Sequence[Frac] = ()
    hints: Sequence[Frac] = ()


def trapping_region(search: Search, invariant: Result) -> Result | None:
    return first(_Trapper(search, invariant).attempts())


class _Trapper:
    def __init__(self, search: Search, invariant: Result) -> None:
        self._search, self._invariant = search, invariant
        self._setting, self._field = search.setting, search.setting.field
        self._probe = search.argue(invariant)
        self._shared = search.pieces[0].shared

    def attempts(self) -> Iterator[Callable[[], Result]]:
        states, positive = self._setting.states, self._setting.positive
        sums = list(self._weights())

        def single(weights: Weights, rate: Frac) -> Result:
            return self._proved([self._joint(weights, rate)])

        for weights in sums if len(states) == 2 else ():
            yield from (partial(single, weights, rate) for rate in first([partial(self._rates, weights)]) or ())
        for order in permutations(states) if positive == states else ():
            for barriers in self._chains(order, sums):
                yield partial(self._proved, barriers)
        for rate in (self._field.one, self._field.zero):
            for weights in sums:
                yield partial(single, weights, rate)
        yield self._around_equilibrium

    def _around_equilibrium(self) -> Result:
        """For species that help each other, with affine rates per capita: a box with a corner at the equilibrium."""
        setting, (piece, *others) = self._setting, self._search.pieces
        rates = [piece.rates[x] / self._field[x] for x in setting.positive]
        slopes = [diff(rate, x) for rate in rates for x in setting.positive]
        if others or len(slopes) != 4 or any(map(self._field.has_states, slopes)):
            raise Unproved
        (a, b, c, d), (p, q) = slopes, map(Substitution(dict.fromkeys(setting.states, self._field.zero)), rates)
        levels = [(b * q - d * p) / (a * d - b * c), (c * p - a * q) / (a * d - b * c)]
        barriers = [
            _Barrier(self._field[x], level, setting.expr(growth) * LEVEL * (LEVEL - 1), {x: self._field.one})
            for x, level, growth in zip(setting.states, levels, (p, q))
        ]
        asked = [relation(setting.expr(value), POS) for value in (*levels, p, q)]
        found = self._search.widest(partial(self._proved, barriers), lambda guess: guess.clauses(guess.region(*asked)))
        return needed(next(iter(found), None))

    def _chains(self, order: tuple[int, ...], sums: list[Weights]) -> Iterator[list[_Barrier]]:
        a, b = order[0], order[-1]
        for upper in self._limited(a):
            if a == b:
                yield [upper]
                continue
            yield from ([upper, second] for second in self._limited(b))
            yield from ([upper, second] for second in self._sheltered(sums, a, upper.level))
            yield from ([upper, second] for second in self._limited(b, upper.level, 1))
        if a != b:
            yield from (list(pair) for pair in product(self._saturated(a), self._saturated(b)))
        if a != b and (lower := first([partial(self._supplied, a)])):
            for second in self._limited(b, 1 / lower.level, -1):
                yield from ([lower, second, third] for third in self._sheltered(sums, b, second.level))

    def _proved(self, barriers: list[_Barrier], when: When = ()) -> Result:
        setting, argument = self._setting, self._search.argue(self._invariant, when=when)
        given, attracts = argument.given, all(each.decay != 0 for each in barriers)
        written = [setting.expr(each.size) / setting.expr(each.level) for each in barriers]
        values = [argument.formula(each, given) for each in written]
        shown = []
        for value, each in zip(values, barriers):
            above = [*given, (value - 1, POS)]
            decay = argument.formula(each.decay, above, {LEVEL: value})
            argument.show(above, decay, POS if attracts else ZERO)
            identities = []
            for piece in self._search.pieces:
                facts = [*argument.on(piece), above[-1], *((value - other, NONNEG) for other in values)]
                own = [diff(each.size, x) * term for x in setting.states for term in piece.own[x]]
                spare = [term / each.level for term in (*each.spare, sum(own, self._field.zero))]
                main = setting.along(value, piece) + decay - sum(spare, self._field.zero)
                claims = argument.show_sum(facts, [main, *spare], NONPOS, hints=each.hints)
                identities.append([replace(claim, value=claim.value * each.level) for claim in claims])
            shown.append({"size": each.size, "level": each.level, "decay": each.decay, "identities": identities})
        extents = {}
        for x in setting.states:
            position = next(k for k, each in enumerate(barriers) if x in each.weights)
            weight = setting.expr(barriers[position].weights[x] / barriers[position].level)
            argument.show(given, constant := argument.formula(weight, given), POS)
            argument.show(given, values[position] - constant * self._size(x), NONNEG)
            extents[setting.symbol(x)] = [position, weight]
        listed = [{"function": function, "decay": each.decay} for function, each in zip(written, barriers)]
        return argument.result(
            "bounded", {"attracts": attracts, "barriers": listed, "extents": extents}, barriers=shown
        )

    def _size(self, state: int) -> Frac:
        return self._field[state] ** (1 if state in self._setting.positive else 2)

    def _has(self, value: Frac, allowed: int) -> bool:
        return self._probe.has(self._probe.given, value, allowed)

    def _growth(self, state: int, terms: Sequence[Frac]) -> list[Frac]:
        return [term * (1 if state in self._setting.positive else 2 * self._field[state]) for term in terms]

    def _weights(self) -> Iterator[Weights]:
        """Those that cancel a term of one rate against a term of the other, and equal ones."""
        states, found = self._setting.states, list[Frac]()
        for terms in [piece.own for piece in self._search.pieces] + [self._shared] if len(states) == 2 else ():
            ours, theirs = (self._setting.by_shape(self._growth(x, terms[x])) for x in states)
            shapes = sorted(
                (shape for shape in ours if shape in theirs), key=lambda shape: -len(shape.symbols & set(states))
            )
            found += [ratio for shape in shapes if self._has(ratio := -ours[shape] / theirs[shape], POS)]
        for ratio in dict.fromkeys([*found, self._field.one]):
            side = 1 if self._has(ratio.denominator, POS) else -1
            yield dict(zip(states, (ratio.denominator * side, ratio.numerator * side)))

    def _envelope(self, terms: Sequence[Frac], is_kept: Callable[[Frac], bool]) -> tuple[dict[Frac, Frac], list[Frac]]:
        """An upper bound on a sum, made of the shapes that are kept, and the negative terms that make up the rest."""
        kept, spare = [], []
        for shape, weight in self._setting.by_shape(terms).items():
            term = shape * weight
            if is_kept(shape):
                kept.append(term)
            elif self._has(term, NONPOS):
                spare.append(term)
            else:
                options = chain(
                    enlarged(self._setting, term), without_logarithms(self._setting, term), self._squares(term, terms)
                )
                bounds = (each for each in options if all(map(is_kept, self._setting.by_shape([each]))))
                proved = [each for each in bounds if self._has(term - each, NONPOS)]
                kept.append(needed(min(proved, key=lambda each: each.num.total_degree(), default=None)))
                spare.append(term - kept[-1])
        return self._setting.by_shape(kept), spare

    def _squares(self, term: Frac, terms: Sequence[Frac]) -> Iterator[Frac]:
        """A real state times a bounded function is at most a constant and a small part of the state's own decay."""
        setting, shapes = self._setting, self._setting.by_shape(terms)
        for x in (self._field[state] for state in setting.states if state not in setting.positive):
            parts = [
                next((e for e in enlarged(setting, part) if not self._field.has_states(e)), None)
                for part in setting.monomials(term / x)
            ]
            if x**2 in shapes and None not in parts:
                share = -shapes[x**2] / (4 * len(shapes))
                yield share * x**2 + len(parts) * sum((needed(part) ** 2 for part in parts), self._field.zero) / (
                    4 * share
                )

    def _is_power(self, shape: Frac) -> bool:
        return (
            shape.den.is_one()
            and len(shape.num) == 1
            and set(shape.variables) in (set(), *({x} for x in self._setting.states))
        )

    def _polynomials(self, weights: Weights) -> tuple[dict[int, list[Frac]], Frac, list[Frac]]:
        """The derivative of the weighted sum is at most a polynomial in each state, and a constant."""
        terms = [weights[x] * term for x in weights for term in self._growth(x, self._shared[x])]
        shapes, spare = self._envelope(terms, self._is_power)
        parts = {}
        for x in weights:
            own = sum((shape * weight for shape, weight in shapes.items() if x in shape.variables), self._field.zero)
            parts[x] = [each / own.denominator for each in own.coefficients(x)]
        return parts, shapes.get(self._field.one, self._field.zero), spare

    def _rates(self, weights: Weights) -> list[Frac]:
        """The rates at which states without a stronger limit decay, and one below them all."""
        rates = []
        for x, parts in self._polynomials(weights)[0].items():
            power = 1 if x in self._setting.positive else 2
            if len(parts) == power + 1 and self._has(parts[power], NEG):
                rates.append(-parts[power] / weights[x] / power)
        return rates + ([rates[0] * rates[1] / (rates[0] + rates[1])] if len(rates) == 2 else [])

    def _joint(self, weights: Weights, rate: Frac) -> _Barrier:
        """A weighted sum `L` with `L' + rate * L` below a constant."""
        parts, total, spare = self._polynomials(weights)
        for x, own in parts.items():
            polynomial = sum(
                (each * self._field[x] ** k for k, each in enumerate(own)), rate * weights[x] * self._size(x)
            )
            top, terms = self._maximum(polynomial, x)
            total, spare = total + top, [*terms, *spare]
        size = sum((weights[x] * self._size(x) for x in weights), self._field.zero)
        if rate.is_zero:
            return _Barrier(size, self._field.one, sp.S.Zero, weights, spare)
        level = (
            total / rate
            if self._has(total, POS)
            else total / rate + 1
            if self._has(total, NONNEG)
            else positive_part(total / rate) + 1
        )
        return _Barrier(size, level, self._setting.expr(rate) * (LEVEL - 1), weights, spare)

    def _maximum(self, polynomial: Frac, state: int) -> tuple[Frac, list[Frac]]:
        """An upper bound, and negative terms that make up the difference."""
        x, parts = self._field[state], [each / polynomial.denominator for each in polynomial.coefficients(state)]
        if self._has(polynomial, NONPOS):
            return self._field.zero, [polynomial]
        if len(parts) == 3 and self._has(parts[2], NEG):
            top = -(parts[1] ** 2) / (4 * parts[2])
            return top, [polynomial - top]
        if len(parts) == 5 and parts[3].is_zero and self._has(parts[4], NEG):
            square = -((x - parts[1] / 2) ** 2)
            top = parts[1] ** 2 / 4 - (parts[2] + 1) ** 2 / (4 * parts[4])
            return top, [square, polynomial - top - square]
        raise Unproved

    def _limited(self, state: int, bound: Frac | None = None, power: int = 0) -> Iterator[_Barrier]:
        """A state that falls above some level. The other is ignored, or is `bound` times a `power` of the ratio."""
        setting, other = self._setting, self._setting.other(state)
        ignored = {other} if bound is None else set()

        def is_kept(shape: Frac) -> bool:
            is_plain = (
                bound is not None or len(setting.monomials(shape.denominator)) == 1
            ) and not shape.symbols & ignored
            return is_plain and all(self._field.variables[k].kind != "exp" for k in shape.variables)

        shapes, spare = first([partial(self._envelope, self._shared[state], is_kept)]) or ({}, [])
        mixed = {
            s: positive_part(w)
            for s, w in shapes.items()
            if setting.evident(w) not in (POS, NEG) and not self._has(w, NEG)
        }
        plain = {s: self._field.zero for s, w in shapes.items() if self._is_power(s) and setting.evident(w) == NEG}
        for changed in (mixed, {**mixed, **plain})[: 2 * bool(shapes)]:
            rate = sum((shape * changed.get(shape, weight) for shape, weight in shapes.items()), self._field.zero)
            dropped = [shape * (shapes[shape] - weight) for shape, weight in changed.items()]
            at_bound = rate if bound is None or other is None else Substitution({other: bound})(rate)
            if root := first([partial(self._beyond, at_bound, state)]):
                level = root if bound is None else 2 * root
                values = {setting.symbol(state): setting.expr(level) * LEVEL}
                values |= (
                    {setting.symbol(other): setting.expr(bound) * LEVEL**power} if bound and other is not None else {}
                )
                decay = setting.expr(-rate / level).xreplace(values)
                yield _Barrier(self._field[state], level, _tidied(decay), {state: self._field.one}, [*spare, *dropped])

    def _saturated(self, state: int) -> Iterator[_Barrier]:
        """A state with a linear loss, whose gain changes sign at some level, as a fraction's does at 1."""
        setting, x = self._setting, self._field[state]
        loss = setting.by_shape(self._shared[state]).get(x)
        for term in self._shared[state] if loss else ():
            for factor, _ in setting.signs.factorise(term).factors:
                if loss and len(factor.num) > 1 and factor.symbols & set(setting.states) == {state}:
                    level = self._beyond(factor, state)
                    yield _Barrier(x, level, setting.expr(-loss) * LEVEL, {state: self._field.one})

    def _beyond(self, rate: Frac, state: int) -> Frac:
        """A level past all roots."""
        setting, roots = self._setting, []
        for factor, _ in setting.signs.factorise(rate.numerator).factors:
            if state in factor.symbols and setting.evident(factor) != POS:
                found = isolate(Case(setting.signs, EVERYWHERE, {}), factor, state)
                is_surd = found and not found.is_linear and not found.value.symbols
                if found and not (is_surd and is_polynomial_in(factor, state)) and self._has(found.value, POS):
                    roots.append(found.value)
                elif is_polynomial_in(factor, state):  # Cauchy's bound
                    *lower, leading = factor.coefficients(state)
                    roots.append(1 + sum((positive_part(-each / leading) for each in lower), self._field.zero))
                else:
                    raise Unproved
        return sum(roots, self._field.zero) if roots else self._field.one

    def _supplied(self, state: int) -> _Barrier:
        """The reciprocal of a state that has a constant supply and a linear loss."""
        x = self._field[state]
        shapes = self._setting.by_shape(self._shared[state])
        supply, loss = needed(shapes.get(self._field.one)), -needed(shapes.get(x))
        return _Barrier(1 / x, loss / supply, self._setting.expr(loss) * LEVEL * (LEVEL - 1), {})

    def _sheltered(self, sums: list[Weights], limited: int, bound: Frac) -> Iterator[_Barrier]:
        """A weighted sum whose growth comes from a state that is bounded already."""
        x = self._field[limited]
        for weights in sums:
            parts, constant, spare = first([partial(self._polynomials, weights)]) or ({}, x, [])
            for rate in self._rates(weights)[:2] if parts else ():
                gain = sum(
                    (positive_part(each) * bound**k for k, each in enumerate(parts[limited])), positive_part(constant)
                )
                level = 2 * (gain / rate + weights[limited] * bound)
                size = sum((weight * self._field[state] for state, weight in weights.items()), self._field.zero)
                hints = [x - bound] if any(not positive_part(each).is_zero for each in parts[limited][2:]) else []
                yield _Barrier(size, level, self._setting.expr(rate / 2) * LEVEL, weights, spare, hints)


def _tidied(decay: sp.Expr) -> sp.Expr:
    return sp.factor(decay) if decay.is_rational_function() else decay
