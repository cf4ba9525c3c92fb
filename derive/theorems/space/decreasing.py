"""A function that the user proposes does not rise: a proof, or a point at which it does rise.

The proof writes minus its derivative as a sum of nonnegative terms, as for the functions that derive finds itself.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import sympy as sp
from flint import arb, fmpq

from derive.algebra import polynomials as pl
from derive.algebra.balls import Point, ball_sign
from derive.algebra.budget import Undecided
from derive.algebra.calculus import Substitution, diff
from derive.algebra.field import Frac
from derive.algebra.polynomials import POS
from derive.results.lyapunov import Counterexample
from derive.support.precision import ball_precision
from derive.theorems.proving.argument import Unproved
from derive.theorems.proving.results import Evidence, Result
from derive.theorems.space.tools.descent import as_term
from derive.theorems.space.tools.dictionary import Atom, Dictionary, Richness
from derive.theorems.space.tools.parameter_points import Cloud, Mask, Sample
from derive.theorems.space.tools.programs import Program
from derive.theorems.space.tools.rehearsal import tried
from derive.theorems.space.tools.scene import Scene
from derive.theorems.space.tools.shared_evidence import Place, Term
from derive.theorems.space.tools.targets import Target, nowhere

_PARAMETER_POINTS, _STATE_POINTS = 150, 400
_WITNESSES = 40
_BITS = 512


@dataclass(frozen=True)
class Decreasing(Evidence):
    rule = "decreasing"
    function: sp.Expr
    equilibrium: Place
    decay: list[Term] | None


class Proposal:
    """The stars in the function stand for the `target`: the equilibrium with those states, and the fewest others."""

    def __init__(self, scene: Scene, written: sp.Expr, function: Frac) -> None:
        self._scene, self._setting, self._written, self._function = scene, scene.setting, written, function
        self.rate = self._setting.along(function, scene.piece)
        starred = {x for x, star in self._setting.star.items() if star in function.symbols}
        self.target = self._equilibrium(starred) if starred else nowhere(self._setting)
        self._located, exists = self.target.located(scene.cloud)
        self._exists = exists & (np.cumsum(exists) <= _PARAMETER_POINTS)
        self._probes = self._with_states(self._located.within(self._exists))
        self._rises = self._probes.has_sign(self.rate, POS)

    def _equilibrium(self, starred: set[int]) -> Target:
        scene = self._scene
        options = [t for t in scene.all_targets() if t.face.isdisjoint(starred) and t.located(scene.cloud)[1].any()]
        if not options:
            raise Undecided("no equilibrium was found at which the starred states are present")
        return max(options, key=lambda target: (len(target.face), scene.attracting(target)[1].any()))

    def _with_states(self, points: Cloud) -> Cloud:
        """Many states for each parameter point, near the equilibrium and far from it."""
        setting, random = self._setting, np.random.RandomState(0)
        count = _STATE_POINTS * (_PARAMETER_POINTS if self._scene.is_at_point else 1)
        values = {index: np.repeat(column, count) for index, column in points.values.items()}
        size = points.size * count
        spread = random.choice([0.1, 1.0, 1.0, 3.0], size)
        for x in setting.states:
            centre = np.abs(values.get(x, np.ones(size)))
            values[x] = np.where(centre > 0, centre, 1.0) * 10.0 ** (spread * random.uniform(-1, 1, size))
            if x not in setting.positive:
                values[x] *= random.choice([-1.0, 1.0], size)
        return Cloud(setting, values, size)

    def proof(self) -> Result[Decreasing] | None:
        """Under hypotheses that hold at a parameter point where the function was never seen to rise."""
        hopeful = self._exists.copy()
        if hopeful.any():
            hopeful[self._exists] = ~self._rises.reshape(int(hopeful.sum()), -1).any(axis=1)
        positions = np.flatnonzero(hopeful)[:3].tolist()
        for position in positions:
            sample = self._located.sample(position)
            if result := tried(self._by_squares, sample):
                return result
            for richness in (Richness.PLAIN, Richness.FORMS if self._scene.is_at_point else Richness.QUOTIENTS):
                if result := tried(self._by_terms, sample, hopeful, richness):
                    return result
        return tried(self._proved, self._located.sample(positions[0]), None) if positions else None

    def _by_squares(self, sample: Sample) -> Result[Decreasing]:
        """Completes one square for each state, if the derivative is a quadratic form around the equilibrium."""
        setting, rest, decay = self._setting, -self.rate, []
        at_rest = Substitution(self.target.stars)
        for x in setting.states:
            slope = diff(rest, x)
            weight = diff(slope, x) / 2
            if setting.field.has_states(weight):
                raise Unproved
            if not weight.is_zero:
                root = (slope - at_rest(slope)) / weight / 2
                decay.append(as_term(setting, Atom(root=root), weight))
                rest -= weight * root**2
        return self._proved(sample, decay)

    def _by_terms(self, sample: Sample, hopeful: Mask, richness: Richness) -> Result[Decreasing]:
        scene, setting = self._scene, self._setting
        fixed = Substitution({setting.star[x]: star for x, star in self.target.stars.items() if star.is_number})
        given = Atom(factor=fixed(self._function))
        program = Program(Dictionary(scene, self.target, {}, (), setting.positive, richness, given))
        at = sample if self.target.place else sample.at_origin()
        weights = program.ray(at, lambda column: column.in_function, self._located.within(hopeful))
        return self._proved(sample, [as_term(setting, c.atom, w) for c, w in weights.items() if not c.in_function])

    def _proved(self, sample: Sample, decay: list[Term] | None) -> Result[Decreasing]:
        return self._scene.rehearsal.prove_near(sample, Decreasing(self._written, self.target.place, decay), [])

    def counterexample(self) -> Counterexample | None:
        """With as few digits as possible."""
        positions = np.flatnonzero(self._rises)[:: _STATE_POINTS // 20][:_WITNESSES].tolist()
        for digits in (1, 2, 4, 8):
            for position in positions:
                if found := tried(self._confirmed, self._probes.sample(position), digits):
                    return found
        return None

    def _confirmed(self, sample: Sample, digits: int) -> Counterexample | None:
        """In ball arithmetic, at the sample's rounded values."""
        setting = self._setting
        exact = {k: sp.Rational(f"{sample.values[k][0]:.{digits}g}") for k in (*setting.parameters, *setting.states)}
        values: dict[int, arb | fmpq] = {index: fmpq(value.p, value.q) for index, value in exact.items()}
        with ball_precision(_BITS):
            if self.target.unknown is not None:
                values[self.target.unknown] = self._root(values, sample.values[self.target.unknown][0])
            at = Point(setting.field, values)
            stars = {x: at(formula) for x, formula in self.target.coordinates.items()}
            is_present = all(stars[x] > 0 for x in stars if x in setting.positive and x not in self.target.face)
            is_assumed = all(not ball_sign(at(v)) & ~signs for v, signs in map(setting.fact, setting.assumptions))
            rate = Point(setting.field, values | {setting.star[x]: star for x, star in stars.items()})(self.rate)
            if not (is_present and is_assumed and rate > 0):
                return None
            return Counterexample({setting.symbol(index): value for index, value in exact.items()}, float(rate))

    def _root(self, values: dict[int, arb | fmpq], near: float) -> arb:
        polynomial, unknown = self.target.polynomial, self.target.unknown
        assert polynomial is not None and unknown is not None
        numbers = polynomial.num.subs({index: values[index] for index in polynomial.variables if index in values})
        if pl.variables(numbers) != [unknown]:
            raise Undecided("the polynomial of the equilibrium has no rational coefficients")
        roots = [root.real for root, _ in pl.univariate(numbers, unknown).complex_roots() if root.imag == 0]
        if not roots:
            raise Undecided("the equilibrium does not exist at the rounded values")
        return min(roots, key=lambda root: abs(float(root) - near))
