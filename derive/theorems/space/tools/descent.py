"""Narrows a limit set down, step by step, until it is one equilibrium.

Each step is put to the checker's own code at once, which says what follows from it. The order is: totals that converge,
Lyapunov functions, comparisons, and Dulac's criterion once two states are left.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain, product
from typing import Literal, TypeAlias

import numpy as np
import sympy as sp

from derive.algebra.calculus import Substitution, diff
from derive.algebra.field import Frac
from derive.algebra.polynomials import NONNEG, POS
from derive.checker.rules.space import _points, _steps
from derive.checker.rules.space._lasalle import Case, concluded, follows
from derive.checker.rules.space._limit_sets import LimitSet, cycle_set, lasting_groups, limit_set, on_levels
from derive.checker.rules.space.limit import falling_along
from derive.theorems.proving.argument import Unproved, needed
from derive.theorems.proving.setting import Setting
from derive.theorems.space.tools.dictionary import Atom, Dictionary, Richness
from derive.theorems.space.tools.parameter_points import Cloud, Sample
from derive.theorems.space.tools.planes import planes
from derive.theorems.space.tools.programs import Column, Program, Weights
from derive.theorems.space.tools.rate_shapes import as_sum, degree, is_polynomial
from derive.theorems.space.tools.rehearsal import tried
from derive.theorems.space.tools.scene import Scene
from derive.theorems.space.tools.shared_evidence import (
    Comparison,
    Deduced,
    Lyapunov,
    OnFace,
    Plane,
    Step,
    Term,
    written,
)
from derive.theorems.space.tools.targets import Target

Move: TypeAlias = Callable[[], tuple[LimitSet, Step]]
_SIDES: tuple[Literal["<=", ">="], ...] = ("<=", ">=")


class Descent:
    """The rehearsal must be exploring. The steps should hold at the `sample`, and at as many `others` as possible."""

    limit: LimitSet

    def __init__(self, scene: Scene, target: Target, sample: Sample, others: Cloud | None = None) -> None:
        self.scene, self.setting, self.rehearsal = scene, scene.setting, scene.rehearsal
        self.target, self.sample, self._others = target, sample, others
        place = None if target.place is None else self.rehearsal.read(_points.Place, target.place)
        self.point = _points.Point(self.rehearsal, place)
        self.along: Lyapunov | None = None
        self.steps: list[Step] = []
        self._compared: set[tuple[str, tuple[Frac, ...]]] = set()

    # What is known

    @property
    def values(self) -> dict[int, Frac]:
        return {self.rehearsal.index(x): self.rehearsal.frac(value) for x, value in self.limit.values.items()}

    @property
    def gaps(self) -> list[Frac]:
        return [self.rehearsal.frac(gap) for gap in self.limit.gaps]

    @property
    def free(self) -> list[int]:
        return [x for x in self.setting.states if self.rehearsal.name(x) not in self.limit.values]

    def reduced(self, value: Frac) -> Frac:
        return Substitution(self.values)(value)

    def _positive(self) -> list[int]:
        return [x for x in self.setting.positive if self.limit.is_positive(self.rehearsal.name(x))]

    # The start

    def start(self, zeros: frozenset[int] = frozenset(), uniformly: bool = False) -> None:
        face = frozenset(map(self.rehearsal.name, zeros))
        self.limit = limit_set(self.point, lasting_groups(self.rehearsal, uniformly), face)

    def start_on_levels(self, eliminated: list[str], is_cycle: bool) -> None:
        if is_cycle:
            self.limit = cycle_set(self.point)
        else:
            self.start()
        self.limit = on_levels(self.limit, eliminated)

    def start_along(self, richness: Richness) -> None:
        """With a function that falls along the solution itself, and keeps it off the faces that miss the target."""
        field, stars = self.setting.field, self.target.stars
        present = [x for x in self.setting.positive if x not in self.target.face]
        program = self._program({}, (), present, richness)
        weights: Weights = {}
        for x in self._to_keep(present):
            wanted = Column(Atom(ratio=field[x] / stars[x]), in_function=True)
            if wanted not in weights and x in self._to_keep(present, weights):
                weights = _added(weights, program.ray(self.sample, wanted.__eq__, self._others))
        if not self.rehearsal.concluded("bounded"):
            for x in self.setting.states:
                if not any(self._is_own(x, column) for column in weights):
                    weights = _added(weights, program.ray(self.sample, partial(self._is_own, x), self._others))
        if not weights:
            weights = program.ray(self.sample, self._is_leading, self._others)
        self.start_with(weights)

    def start_with(self, weights: Weights) -> None:
        self.limit, self.along = self._weakest(weights, is_along=True)

    def _to_keep(self, present: Sequence[int], weights: Weights | None = None) -> list[int]:
        """The present states that may vanish on a limit set, although Volterra's terms keep theirs away from zero."""
        ratios = [column.atom.ratio for column in weights or {} if column.in_function]
        kept = [x for x in present if self.setting.field[x] / self.target.stars[x] in ratios]
        lasting = lasting_groups(self.rehearsal, False) + [frozenset([self.rehearsal.name(x)]) for x in kept]
        limit = limit_set(self.point, lasting)
        return [x for x in present if not limit.is_positive(self.rehearsal.name(x))]

    def _is_own(self, state: int, column: Column) -> bool:
        """Whether the atom of the function bounds this state."""
        parts = [part for part in (column.atom.factor, column.atom.root, column.atom.ratio) if part is not None]
        is_single = column.in_function and len(parts) == 1 and self.setting.states_of(parts[0]) == {state}
        return is_single and len(parts[0].num) <= (1 if column.atom.root is None else 2)

    def _is_leading(self, column: Column) -> bool:
        """Absent states are dealt with first."""
        if self.target.face:
            return column.in_function and column.atom.factor is not None and column.atom.root is None
        return not column.in_function

    # The steps

    def run(self, is_done: Callable[[], bool], richest: Richness) -> None:
        richer = [partial(self.fall, richness) for richness in Richness if Richness.PLAIN < richness <= richest]
        moves: list[Move] = [
            self.relax,
            self.compare_pools,
            partial(self.fall, Richness.PLAIN),
            self.compare,
            *richer[:1],
            self.flatten,
            *richer[1:],
        ]
        while not is_done():
            if not any(self.attempt(move) for move in moves):
                raise Unproved

    def attempt(self, move: Move) -> bool:
        outcome = self._tentative(move)
        if outcome is not None:
            self.limit = outcome[0]
            self.steps.append(outcome[1])
        return outcome is not None

    def _tentative(
        self, move: Callable[..., tuple[LimitSet, Step]], *arguments: object
    ) -> tuple[LimitSet, Step] | None:
        """The hypotheses of a move that fails are dropped."""
        assumed = self.rehearsal.assumed
        outcome = tried(move, *arguments)
        if outcome is None:
            self.rehearsal.assumed = assumed
        return outcome

    def relax(self) -> tuple[LimitSet, Step]:
        """A state, or a total, that obeys a stable linear equation of its own."""
        for size in (*map(self.setting.field.__getitem__, self.free), *(total.size for total in self.scene.relaxing)):
            if outcome := self._tentative(self._relaxed, size):
                return outcome
        raise Unproved

    def _relaxed(self, size: Frac) -> tuple[LimitSet, Step]:
        setting, reduce = self.setting, Substitution(self.values)
        state = needed(min(setting.states_of(reduce(size)), default=None))
        rate = reduce(setting.along(size, self.scene.piece))
        decay = -diff(rate, state) / diff(reduce(size), state)
        if setting.field.has_states(decay) or self.sample.sign(decay) != POS:
            raise Unproved
        level = reduce(size) + rate / decay
        if setting.field.has_states(level):
            raise Unproved
        is_plain = self.target.place is None or level.is_number
        offset = size - (level if is_plain else Substitution(self.target.stars)(size))
        weights = {Column(Atom(root=offset), True): setting.field.one, Column(Atom(root=offset), False): 2 * decay}
        limit, step = self._lyapunov(weights, is_along=False, is_weak=False)
        return limit, replace(step, relaxing=(as_sum(setting, offset), setting.expr(decay)))

    def fall(self, richness: Richness) -> tuple[LimitSet, Step]:
        program = self._program(self.values, self.gaps, self._positive(), richness)
        absent = [x for x in self.free if x in self.target.face]
        any_ray = program.ray(self.sample, lambda column: not column.in_function, self._others)
        own_rays = (
            tried(program.ray, self.sample, partial(self._is_own, x), self._others) for x in absent or self.free
        )
        rays = filter(None, chain([any_ray], own_rays))
        for weights in rays if not self._misses(any_ray) else sorted(rays, key=self._misses):
            if outcome := self._tentative(self._weakest, weights, False):
                return outcome
        raise Unproved

    def _misses(self, weights: Weights) -> int:
        """At how many of the other points a weight is negative."""
        if self._others is None:
            return 0
        return int(np.any([~self._others.has_sign(weight, NONNEG) for weight in weights.values()], axis=0).sum())

    def _program(
        self, values: Mapping[int, Frac], gaps: Sequence[Frac], positive: Sequence[int], richness: Richness
    ) -> Program:
        key = (self.target, tuple(values.items()), tuple(gaps), tuple(positive), richness)
        if key not in self.scene.programs:
            self.scene.programs[key] = tried(  # That one is too large is remembered too.
                lambda: Program(Dictionary(self.scene, self.target, values, gaps, positive, richness))
            )
        return needed(self.scene.programs[key])

    def _weakest(self, weights: Weights, is_along: bool) -> tuple[LimitSet, Lyapunov]:
        """A hypothesis that a weight of the decay is positive allows equality, if that loses nothing."""
        before = self.rehearsal.assumed
        limit, step = self._lyapunov(weights, is_along, False)
        strict = self.rehearsal.assumed
        if strict != before:
            self.rehearsal.assumed = before
            weak = tried(self._lyapunov, weights, is_along, True)
            if weak and weak[1].then.keys() == step.then.keys():
                return weak
            self.rehearsal.assumed = strict
        return limit, step

    def _lyapunov(self, weights: Weights, is_along: bool, is_weak: bool) -> tuple[LimitSet, Lyapunov]:
        function = [
            as_term(self.setting, column.atom, weight, True) for column, weight in weights.items() if column.in_function
        ]
        decay = [
            as_term(self.setting, column.atom, weight, not is_weak or self._is_known_positive(weight))
            for column, weight in weights.items()
            if not column.in_function
        ]
        step = Lyapunov(function, decay, {}, written(function), written(decay))
        checked = self.rehearsal.read(_steps.Lyapunov, step)
        limit, found = falling_along(self.point, checked) if is_along else _steps.premises_of(self.limit, checked)
        totals = [column.atom.root for column in weights if column.atom.root is not None and not column.in_function]
        then = self._consequences(limit, found, totals)
        if not then:
            raise Unproved
        limit = concluded(limit, found, self.setting.write(then))
        if not is_along:
            _steps.demand_constant(limit, checked)
        return limit, self._with_trace(replace(step, then=then), found)

    def _is_known_positive(self, weight: Frac) -> bool:
        value = self.point.put(self.rehearsal.quotient(weight))
        return self.setting.evident(weight) == POS or self.rehearsal.can_show(self.point.facts, value, POS)

    def _consequences(self, limit: LimitSet, found: list[Case], totals: Sequence[Frac]) -> dict[sp.Symbol, sp.Expr]:
        """The states that are at the equilibrium; and for each total that vanishes, one more state."""
        setting, rehearsal = self.setting, self.rehearsal
        known = {rehearsal.index(x): rehearsal.frac(value) for x, value in limit.values.items()}
        then: dict[int, Frac] = {}

        def accept(state: int, value: Frac) -> None:
            if follows(limit, found, rehearsal.name(state), rehearsal.quotient(value)):
                then[state] = value
                known.update({x: Substitution({state: value})(image) for x, image in known.items()} | {state: value})

        for x in setting.states:
            if x not in known:
                accept(x, self.target.stars[x])
        for total in totals:
            rest = Substitution(known)(total)
            if setting.states_of(rest) and is_polynomial(setting, rest) and degree(setting, rest) == 1:
                state = min(sorted(setting.states_of(rest), reverse=True), key=self._influence)
                accept(state, needed(setting.root(rest, state)))
        return {setting.symbol(x): as_sum(setting, value) for x, value in then.items()}

    def _influence(self, state: int) -> int:
        """In how many rates of other states it stands above the line."""
        shapes = self.scene.shapes
        return sum(state in shape.numerator.symbols for x in shapes if x != state for shape in shapes[x])

    def _with_trace(self, step: Lyapunov, found: list[Case]) -> Lyapunov:
        return replace(step, cases=list(map(self._written_case, found)))

    def _written_case(self, case: Case) -> OnFace:
        def symbol(name: str) -> sp.Symbol:
            return self.setting.symbol(self.rehearsal.index(name))

        deduced = [
            Deduced(
                symbol(line.state),
                self.setting.expr(self.rehearsal.frac(line.value)),
                None if line.derivative_of is None else symbol(line.derivative_of),
            )
            for line in case.solved
        ]
        face = [symbol(x) for x in self.rehearsal.states if x in case.face]
        return OnFace(face, deduced, case.is_empty)

    def compare(self) -> tuple[LimitSet, Step]:
        """Bounds at the equilibrium's own coordinates: for all present states together, or for one."""
        field = self.setting.field
        present = [x for x in self.free if x in self.setting.positive and x not in self.target.face]
        return self._compare([tuple(field[x] for x in self._in_order(present)), *((field[x],) for x in present)])

    def compare_pools(self) -> tuple[LimitSet, Step]:
        """For the pools that still move and are present at the equilibrium, if several of them are sums."""
        at_target = Substitution(self.target.stars)
        moving = [pool for pool in self.scene.pools if self.setting.field.has_states(self.reduced(pool))]
        pools = tuple(pool for pool in moving if not at_target(pool).is_zero)
        return self._compare([pools] if sum(len(self.setting.states_of(pool)) > 1 for pool in pools) > 1 else [])

    def _compare(self, groups: Sequence[tuple[Frac, ...]]) -> tuple[LimitSet, Step]:
        at_target = Substitution(self.target.stars)
        for group, side in product(groups, _SIDES):
            if not group or (side, group) in self._compared or side == ">=" and ("<=", group) not in self._compared:
                continue
            bounds = [(as_sum(self.setting, size), as_sum(self.setting, at_target(size))) for size in group]
            offsets = [size - at_target(size) for size in group]
            if outcome := self._tentative(self._plain_step, Comparison(side, bounds), offsets):
                self._compared |= {(side, group), *((side, (size,)) for size in group)}
                return outcome
        raise Unproved

    def _in_order(self, states: Sequence[int]) -> tuple[int, ...]:
        """First those whose rate is not homogeneous of degree 1, and then each after one that feeds it."""
        field, reduce = self.setting.field, Substitution(self.values)
        rates = {x: reduce(self.scene.rates[x]) for x in states}
        order = [x for x in states if sum((diff(rates[x], y) * field[y] for y in states), field.zero) != rates[x]]
        while fed := [x for x in states if x not in order and not rates[x].symbols.isdisjoint(order)]:
            order += fed
        return tuple(order)

    def flatten(self) -> tuple[LimitSet, Step]:
        if self.target.place is not None:
            for step in planes(self.scene, self.values, self.gaps):
                if outcome := self._tentative(self._plain_step, step):
                    return outcome
        raise Unproved

    def _plain_step(self, step: Comparison | Plane, totals: Sequence[Frac] = ()) -> tuple[LimitSet, Step]:
        limit, found = _steps.premises_of(self.limit, self.rehearsal.read(_steps.Step, step))
        then = self._consequences(limit, found, totals)
        return concluded(limit, found, self.setting.write(then)), replace(step, then=then)


def as_term(setting: Setting, atom: Atom, weight: Frac, is_strict: bool = False) -> Term:
    parts = (atom.factor, atom.gap, atom.root, atom.ratio)
    factor, gap, root, ratio = (None if part is None else as_sum(setting, part) for part in parts)
    return Term(setting.expr(weight), is_strict, None if factor == 1 else factor, gap, root, ratio)


def _added(first: Weights, second: Weights) -> Weights:
    total = dict(first)
    for column, weight in second.items():
        total[column] = total[column] + weight if column in total else weight
    return total
