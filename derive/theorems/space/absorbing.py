"""Solutions are bounded: a chain of sums `W` with `W' <= supply - decay*W`, each supplied by states of earlier ones.

A sum starts from one state. Wherever it gains by a term that may be large, it takes in a state that loses by that term,
with the weight that cancels it. With real states the sum is one of squares, whose cross terms cancel.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import sympy as sp

from derive.algebra.calculus import Substitution, diff
from derive.algebra.field import Frac
from derive.algebra.polynomials import NEG, NONNEG, NONPOS, POS, Sign
from derive.local.structure.null_spaces import null_space
from derive.theorems.proving.argument import Unproved, needed
from derive.theorems.proving.findings import Findings
from derive.theorems.proving.results import Evidence, Result, shown
from derive.theorems.proving.setting import positive_part
from derive.theorems.space.tools.rate_shapes import as_sum, degree, is_polynomial, logarithmic, majorants, shapes
from derive.theorems.space.tools.rehearsal import tried
from derive.theorems.space.tools.scene import Scene
from derive.theorems.space.tools.shared_evidence import Term, written

Weights = dict[int, Frac]


@dataclass(frozen=True)
class Bound:
    """`size' = supply - decay*size - terms`."""

    size: sp.Expr
    decay: sp.Expr
    supply: sp.Expr
    terms: list[Term]
    level: sp.Expr
    written_rest: sp.Expr = shown()


@dataclass(frozen=True)
class Absorbing(Evidence):
    rule = "absorbing"
    bounds: list[Bound]


def search(findings: Findings) -> Iterator[Result | None]:
    scene = findings.tool(Scene)
    if scene.is_settled("bounded"):
        return
    for invariant in findings.named("invariant")[:1]:
        chain = Chain(scene)
        bounds = chain.linear() if scene.setting.positive == scene.setting.states else [chain.quadratic()]
        yield scene.prove_widely(Absorbing(bounds), [invariant])


class Chain:
    """`ceilings` holds the bound that the sums so far give for each of their states."""

    def __init__(self, scene: Scene) -> None:
        self._scene, self._setting, self._field = scene, scene.setting, scene.setting.field
        self._probe = scene.search.argue()
        self.ceilings: dict[int, Frac] = {}
        self._slack: dict[int, list[tuple[Frac, Frac]]] = {x: [] for x in self._setting.states}
        self._shapes = {x: self._enlarged(x) for x in self._setting.states}

    def _enlarged(self, state: int) -> dict[Frac, Frac]:
        """The rate, in which a gain that no state loses gives way to a larger product that one does lose."""
        rates, terms = self._scene.shapes, []
        lost = {shape for rate in rates.values() for shape, gain in rate.items() if self._has(gain, NEG)}
        for shape, gain in self._with_linear_crowding(state, self._without_logarithms(state)).items():
            larger = majorants(self._setting, shape) if shape not in lost and self._has(gain, POS) else []
            products = [m for m in larger if len(self._setting.states_of(m)) > 1 and self._shape_of(m) in lost]
            if products and all(degree(self._setting, m) > 0 for m in larger):
                self._slack[state].append((gain, products[0] - shape))
                terms.append(gain * products[0])
            else:
                terms.append(gain * shape)
        return shapes(self._setting, terms)

    def _shape_of(self, monomial: Frac) -> Frac:
        return next(iter(shapes(self._setting, [monomial])))

    def _without_logarithms(self, state: int) -> dict[Frac, Frac]:
        """`log(u)` gives way to its tangent `u - 1`. So Gompertz's growth `r*x*log(K/x)` becomes `r*(K - x)`."""
        terms = []
        for shape, gain in self._scene.shapes[state].items():
            found = logarithmic(self._setting, gain * shape)
            if found is None:
                terms.append(gain * shape)
                continue
            terms += [found.factor * found.argument, -found.factor]
            monomial = self._shape_of(found.factor)
            self._slack[state].append((found.factor / monomial, monomial * (found.argument - 1 - found.logarithm)))
        return shapes(self._setting, terms)

    def _with_linear_crowding(self, state: int, rate: dict[Frac, Frac]) -> dict[Frac, Frac]:
        """Where a capacity `D` rises with `x` itself, `r*x - g*x**2/D` gives way to its tangent `r**2*D/g - r*x`."""
        setting, x = self._setting, self._field[state]
        growth = rate.get(x, self._field.zero)
        for shape, gain in rate.items():
            capacity = x**2 / shape
            if not is_polynomial(setting, capacity) or degree(setting, capacity) < 2:
                continue
            is_rising = state in capacity.symbols and setting.evident(capacity) == POS
            if is_rising and self._has(gain, NEG) and self._has(growth, POS):
                self._slack[state].append((-gain, (x + growth * capacity / gain) ** 2 / capacity))
                others = [weight * other for other, weight in rate.items() if other != shape]
                return shapes(setting, [*others, -2 * growth * x, -(growth**2) * capacity / gain])
        return rate

    def _has(self, value: Frac, allowed: Sign) -> bool:
        return self._probe.has(self._probe.given, value, allowed)

    def linear(self) -> list[Bound]:
        bounds = []
        while self.open_states():
            weights, bound = self.extend()
            bounds.append(bound)
            self._scene.sizes.append(self._size(weights))
        return bounds

    def open_states(self) -> list[int]:
        return [x for x in self._setting.states if x not in self.ceilings]

    def extend(self) -> tuple[Weights, Bound]:
        """One more sum, whose states now have ceilings."""
        weights, bound = self._next(self.open_states())
        level = self._setting.read(bound.level)
        self.ceilings = {x: level / weight for x, weight in weights.items()} | self.ceilings
        return weights, bound

    def _next(self, open_states: Sequence[int]) -> tuple[Weights, Bound]:
        """The first sum whose decay is not negative; or else the one for which that is the shortest hypothesis."""
        doubtful = []
        for weights in self._sums(open_states):
            if bound := tried(self._bound, weights) or self._of_total(weights):
                if self._has(self._setting.read(bound.decay), NONNEG):
                    return weights, bound
                doubtful.append((weights, bound))
        return needed(min(doubtful, key=lambda pair: self._setting.read(pair[1].decay).size, default=None))

    def _of_total(self, weights: Weights) -> Bound | None:
        """A total that is conserved, or relaxes, does so by exact cancellation, which enlarged rates may have lost."""
        size, zero = self._size(weights), self._field.zero
        written_size = as_sum(self._setting, size)
        if weights in self._scene.conserved:
            return self._written(written_size, zero, zero, [], zero)
        for total in self._scene.relaxing:
            if total.size == size:
                return self._written(written_size, total.decay, total.decay * total.level, [], total.level)
        return None

    def _sums(self, open_states: Sequence[int]) -> Iterator[Weights]:
        """The plainest first, and among those the ones that hold most new states."""
        totals = [{x: diff(t.size, x) for x in self._setting.states_of(t.size)} for t in self._scene.relaxing]
        totals = [weights for weights in totals + self._scene.conserved if not weights.keys() <= self.ceilings.keys()]
        yield from (weights for weights in totals if all(weight.size == 2 for weight in weights.values()))
        for is_generous in (False, True):
            starts = [dict.fromkeys(open_states, self._field.one), *({x: self._field.one} for x in open_states)]
            grown = [weights for start in starts if (weights := tried(self._grown, start, is_generous))]
            yield from sorted(
                grown, key=lambda w: (-len(w.keys() - self.ceilings.keys()), sum(v.size for v in w.values()))
            )
        yield from totals
        if weights := self._residence_times(open_states):
            yield weights
        yield from ({x: self._field.one} for x in open_states if self._is_self_driven(x))
        yield dict.fromkeys(self._setting.states, self._field.one)

    def _residence_times(self, states: Sequence[int]) -> Weights | None:
        """The weights under which the linear terms add up to `-sum(x)`: how long what is in a compartment stays."""
        field = self._field
        rows = [[*(self._shapes[y].get(field[x], field.zero) for y in states), field.one] for x in states]
        for *weights, scale in null_space(field, rows, len(states) + 1):
            if scale == field.one and all(self._has(weight, POS) for weight in weights):
                return dict(zip(states, weights))
        return None

    def _is_self_driven(self, state: int) -> bool:
        """Whether each gain is at most a multiple of the state, or harmless. Its decay may then be a hypothesis."""
        gains = self._shapes[state]
        return all(
            self._has(gain, NONPOS)
            or self._harmless(shape, gains)
            or any(not self._field.has_states(m / self._field[state]) for m in majorants(self._setting, shape))
            for shape, gain in gains.items()
        )

    def _size(self, weights: Weights) -> Frac:
        return sum((weight * self._field[x] for x, weight in weights.items()), self._field.zero)

    def _gains(self, weights: Weights) -> dict[Frac, Frac]:
        """The derivative of the sum, as shape -> coefficient."""
        gains: dict[Frac, Frac] = {}
        for x, weight in weights.items():
            for shape, coefficient in self._shapes[x].items():
                gains[shape] = gains.get(shape, self._field.zero) + weight * coefficient
        return {shape: gain for shape, gain in gains.items() if not gain.is_zero}

    def _harmless(self, shape: Frac, gains: Mapping[Frac, Frac]) -> Frac | None:
        """A monomial above the shape that a bound can take: one in bounded states, or a state that limits itself."""
        for larger in majorants(self._setting, shape):
            states = self._setting.states_of(larger)
            if states <= self.ceilings.keys():
                return larger
            if degree(self._setting, larger) == 1 and self._crowding(min(states), gains) is not None:
                return larger
        return None

    def _crowding(self, state: int, gains: Mapping[Frac, Frac]) -> Frac | None:
        """The shape of a loss `x**2`, or `x**2/capacity` for a polynomial in states that are bounded."""
        for shape, gain in gains.items():
            capacity = self._field[state] ** 2 / shape
            is_bounded = self._setting.states_of(capacity) <= self.ceilings.keys() - {state}
            if is_bounded and is_polynomial(self._setting, capacity) and self._has(gain, NEG):
                return shape
        return None

    def _grown(self, start: Weights, is_generous: bool) -> Weights:
        """A linear gain is taken for a transfer between states of one weight, unless the sum `is_generous`."""
        weights = dict(start)
        for _ in range(3 * len(self._setting.states)):
            gains = self._gains(weights)
            harmful = [s for s, gain in gains.items() if not self._has(gain, NONPOS) and not self._harmless(s, gains)]
            if not harmful:
                return weights
            shape = min(harmful, key=lambda shape: not self._is_state(shape))
            weights |= self._cancelling(shape, gains[shape], weights, is_generous)
        raise Unproved

    def _is_state(self, shape: Frac) -> bool:
        return any(shape == self._field[x] for x in self._setting.states)

    def _cancelling(self, shape: Frac, gain: Frac, weights: Weights, is_generous: bool) -> Weights:
        """The new weight of a state that loses by the shape, or by a state that is larger."""
        losses = {x: -rate[shape] for x, rate in self._shapes.items() if shape in rate}
        donors = [x for x, loss in losses.items() if self._has(loss, POS)]
        if not donors:
            raise Unproved
        donor = donors[0]
        if self._is_state(shape) and not is_generous:
            if donor in weights:
                raise Unproved
            return {donor: next(weights[x] for x in weights if x in losses)}
        needed_more = (gain if self._has(gain, POS) else positive_part(gain)) / losses[donor]
        if self._is_state(shape):
            needed_more *= 2  # so that the state still decays
        exact = weights.get(donor, self._field.zero) + gain / losses[donor]
        if not self._is_state(shape) and self._has(exact, POS) and self._is_only_loss(donor, shape, weights):
            return {donor: exact}
        return {donor: weights.get(donor, self._field.zero) + needed_more}

    def _is_only_loss(self, donor: int, shape: Frac, weights: Weights) -> bool:
        """Whether no other gain of the sum relies on the donor's weight."""
        others = [rate for x, rate in self._shapes.items() if x in weights and x != donor]
        return not any(other != shape and other in rate for other in self._shapes[donor] for rate in others)

    def _bound(self, weights: Weights) -> Bound:
        field, setting = self._field, self._setting
        gains = self._gains(weights)
        linear = {x: gains.pop(field[x], field.zero) for x in setting.states}
        crowding = {x: shape for x in setting.states if (shape := self._crowding(x, gains)) is not None}
        supply = field.zero
        terms = [self._term(weights[x] * gain, factor=gap) for x in weights for gain, gap in self._slack[x]]
        for shape, gain in gains.items():
            if shape in crowding.values():
                continue
            larger = None if self._has(gain, NONPOS) else self._harmless(shape, gains) or self._linear_above(shape)
            if larger is None:
                terms.append(self._term(-gain, factor=shape))
                continue
            terms.append(self._term(gain, factor=larger - shape))
            states = setting.states_of(larger)
            if states <= self.ceilings.keys():
                supply += gain * larger
            else:
                linear[min(states)] += gain * larger / field[min(states)]

        decay = self._decay(weights, linear, crowding)
        for x in setting.states:
            slope = linear[x] + decay * weights.get(x, field.zero)
            if x in crowding and not self._has(slope, NONPOS):
                loss, capacity = -gains[crowding[x]], field[x] ** 2 / crowding[x]
                factor = None if capacity == field.one else 1 / capacity
                terms.append(self._term(loss, factor, root=field[x] - slope * capacity / loss / 2))
                supply += slope**2 * capacity / loss / 4
                continue
            if x in crowding:
                terms.append(self._term(-gains[crowding[x]], factor=crowding[x]))
            if x in self.ceilings and not self._has(slope, NONPOS):
                supply += slope * field[x]
            elif x in weights or self._has(slope, NONPOS):
                terms.append(self._term(-slope, factor=field[x]))
            else:
                raise Unproved
        if decay.is_zero and not supply.is_zero:
            raise Unproved
        level = field.zero if decay.is_zero else Substitution(self.ceilings)(supply) / decay
        return self._written(as_sum(setting, self._size(weights)), decay, supply, terms, level)

    def _linear_above(self, shape: Frac) -> Frac:
        return needed(next((m for m in majorants(self._setting, shape) if degree(self._setting, m) == 1), None))

    def _decay(self, weights: Weights, linear: Mapping[int, Frac], crowding: Mapping[int, Frac]) -> Frac:
        """At most the rate at which each new state leaves the sum, unless it limits itself."""
        rates = [-linear[x] / weights[x] for x in weights if x not in crowding and x not in self.ceilings]
        if any(rate.is_zero for rate in rates):
            return self._field.zero
        if any(self._has(rate, NONPOS) for rate in rates):
            raise Unproved
        growth = [linear[x] / weights[x] for x in weights if self._has(linear[x], POS)]
        return self._below_all(rates) if rates else next(iter(growth), self._field.one)

    def _below_all(self, rates: Sequence[Frac]) -> Frac:
        """The least, or where none is the least, the reciprocal of the sum of the reciprocals."""
        distinct = list(dict.fromkeys(rates))
        least = [a for a in distinct if not any(b != a and self._has(a - b, NONNEG) for b in distinct)] or distinct
        return 1 / sum((1 / rate for rate in least), self._field.zero)

    def _term(self, weight: Frac, factor: Frac | None = None, root: Frac | None = None) -> Term:
        parts = (None if part is None else as_sum(self._setting, part) for part in (factor, root))
        return Term(self._setting.expr(weight), factor=next(parts), root=next(parts))

    def _written(self, size: sp.Expr, decay: Frac, supply: Frac, terms: list[Term], level: Frac) -> Bound:
        write = self._setting.expr
        kept = [term for term in terms if term.weight != 0 and term.factor != 0]
        return Bound(size, write(decay), write(supply), kept, write(level), write(supply) - written(kept))

    def quadratic(self) -> Bound:
        """`sum(w*(x - centre)**2)`, for a polynomial field."""
        field, setting = self._field, self._setting
        weights, centres = self._ellipsoid()
        size = sum((weights[x] * (field[x] - centres[x]) ** 2 for x in setting.states), field.zero)
        gains = shapes(setting, [setting.along(size, self._scene.piece)])
        rates = [-gains.get(field[x] ** 2, field.zero) / weights[x] for x in setting.states]
        if any(self._has(rate, NONPOS) for rate in rates):
            raise Unproved
        decay = self._below_all(rates) / 2
        gains = shapes(setting, [setting.along(size, self._scene.piece) + decay * size])
        supply, terms = gains.pop(field.one, field.zero), []
        for x in setting.states:
            slope, crowding = gains.pop(field[x], field.zero), -gains.pop(field[x] ** 2)
            terms.append(self._term(crowding, root=field[x] - slope / crowding / 2))
            supply += slope**2 / crowding / 4
        terms += [self._term(-gain, factor=shape) for shape, gain in gains.items()]
        squares = sp.Add(*(setting.expr(weights[x]) * setting.expr(field[x] - centres[x]) ** 2 for x in setting.states))
        return self._written(squares, decay, supply, terms, supply / decay)

    def _ellipsoid(self) -> tuple[Weights, Weights]:
        """The weights and the centre, for which every term of the derivative that may take either sign cancels."""
        field, setting, states = self._field, self._setting, self._setting.states
        if not all(is_polynomial(setting, rate) for rate in self._scene.rates.values()):
            raise Unproved
        parts = [self._scene.rates[x] for x in states] + [2 * field[x] * self._scene.rates[x] for x in states]
        columns = [shapes(setting, [part]) for part in parts]
        allowed = {field[x] ** power for x in states for power in (0, 1, 2)}
        mixed = dict.fromkeys(shape for column in columns for shape in column if shape not in allowed)
        rows = [[column.get(shape, field.zero) for column in columns] for shape in mixed]
        rows = [row for shape, row in zip(mixed, rows) if not all(self._has(entry * shape, NONPOS) for entry in row)]
        basis = [v for v in null_space(field, rows, len(columns)) if not all(e.is_zero for e in v[len(states) :])]
        vector = [sum((v[k] for v in basis), field.zero) for k in range(len(columns))]
        weights = dict(zip(states, vector[len(states) :]))
        if not all(self._has(weight, POS) for weight in weights.values()):
            raise Unproved
        return weights, {x: -slope / weights[x] / 2 for x, slope in zip(states, vector)}
