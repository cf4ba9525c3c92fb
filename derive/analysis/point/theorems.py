"""The global theorems that hold at one parameter point."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import pairwise

import sympy as sp

from derive.algebra.balls import sign_at
from derive.algebra.budget import Undecided, guarded, scaled
from derive.algebra.field import Undefined
from derive.algebra.polynomials import NEG, POS, ZERO
from derive.analysis.driver import analyse
from derive.analysis.point.locate import Location, isolated_branches, locations
from derive.analysis.point.refuted import by_equilibria, sinks
from derive.analysis.remembering import Memory
from derive.errors import InputError
from derive.local.equilibria.elimination import Branch, solve
from derive.local.system import System
from derive.models.model import Model, is_positive_state
from derive.results.point import PointEquilibria
from derive.results.theorems import Fate, Refutation, Theorem, Theory
from derive.support.conditions import conjuncts
from derive.support.precision import ball_precision
from derive.theorems.fates import FATE_KINDS, open_fate, proved_fate, sharpest
from derive.theorems.plane.one_cycle import NO_FORM
from derive.theorems.proving.notation import SIGNS, elementary
from derive.theorems.proving.setting import Setting
from derive.theorems.theorem_kinds import KINDS
from derive.theorems.theory import theory, theory_at

_BITS = 768
_MOST_PARAMETERS_IN_SPACE = 14


@dataclass(frozen=True)
class PointTheory:
    statements: tuple[Theorem, ...]
    refutations: tuple[Refutation, ...]
    fate: Fate


def theorems_at(point: PointEquilibria) -> PointTheory:
    """The search runs at the point's values. If that leaves a question open, the general theorems are tried too."""
    model, values = point.model, point.parameters
    direct = theory_at(model, values)
    found = [replace(theorem, result=None) for theorem in (*direct.theorems, *direct.lemmas)]
    proved = [theorem for theorem in found if theorem.status == "proved"]
    refuted = [*(replace(refutation, result=None) for refutation in direct.refuted), *by_equilibria(point)]

    def gaps() -> list[Theorem]:
        settled = {theorem.kind for theorem in proved} | {refutation.kind for refutation in refuted}
        return [theorem for theorem in found if theorem.status == "undecided" and theorem.kind not in settled]

    is_smooth = not direct.obstacle and bool(direct.certificate["results"])
    if is_smooth and _is_worth_deriving(model) and any(gap.reason != NO_FORM for gap in gaps()):
        with suppress(InputError):
            more, excluded = _Point(model, values).applying(_general_theory(model), proved)
            proved += more
            refuted += excluded
    if is_smooth and point.complete and len(model.states) == 1:
        proved += _phase_line(model, values, [equilibrium.digits[0] for equilibrium in point.equilibria])

    order = {kind: position for position, kind in enumerate(KINDS)}
    proved.sort(key=lambda theorem: order.get(theorem.kind, len(order)))
    refuted.sort(key=lambda refutation: len(refutation.reason))  # The shortest reason for a kind is kept.
    by_kind = {refutation.kind: refutation for refutation in reversed(refuted)}
    refutations = tuple(by_kind[kind] for kind in KINDS if kind in by_kind)
    return PointTheory((*proved, *gaps()), refutations, _fate(point, proved, direct))


def _fate(point: PointEquilibria, proved: list[Theorem], direct: Theory) -> Fate:
    if giving := sharpest(proved):
        return proved_fate(giving[0], sinks(point))
    if direct.obstacle:
        return Fate("undecided", f"undecided, because {direct.obstacle}")
    return open_fate({theorem.kind for theorem in proved}, len(point.model.states))


def _is_worth_deriving(model: Model) -> bool:
    """In space, the general theorems of a model with many parameters take far longer than the search at its values."""
    if len(model.states) > 2 and len(model.parameters) > scaled(_MOST_PARAMETERS_IN_SPACE):
        return False
    return bool(model.parameters)


def _general_theory(model: Model) -> Theory:
    """It is the same at every point, so it is worth keeping."""
    return Memory(model).remembered("theory without lemmas", lambda: theory(analyse(model), with_lemmas=False))


def _phase_line(model: Model, values: Mapping[sp.Symbol, sp.Rational], line: Sequence[str]) -> list[Theorem]:
    """The rate is continuous, so one exact sign gives the direction between two equilibria."""
    (state,), (rate,), setting = model.states, model.equations.values(), Setting(model, values)
    points = list(map(sp.Rational, line))
    reach = 1 + 2 * max(map(abs, points), default=0)
    if not is_positive_state(state):
        ends = [-reach, *points, reach]
    else:
        ends = [*points, reach] if 0 in points else [0, *points, reach]
    if any(high - low <= 1e-15 * abs(high) for low, high in pairwise(ends)):
        return []
    try:
        middles = (elementary(rate.xreplace({**values, state: (low + high) / sp.S(2)})) for low, high in pairwise(ends))
        arrows = [{POS: "->", NEG: "<-"}[sign_at(setting.read(middle), {})] for middle in middles]
    except (KeyError, Undecided, Undefined):
        return []
    head = [arrows.pop(0)] if len(arrows) > len(points) else []
    words = [*head, *(f"{float(point):.6g} {arrow}" for point, arrow in zip(points, arrows))]
    return [Theorem("phase_line", "proved", sp.true, " ".join(words))]


class _Point:
    def __init__(self, model: Model, values: Mapping[sp.Symbol, sp.Rational]) -> None:
        self._values = {**values, **{group: value.xreplace(dict(values)) for group, value in model.groups.items()}}
        self._system = System(model, values)

    def applying(self, general: Theory, known: list[Theorem]) -> tuple[list[Theorem], list[Refutation]]:
        """The general theorems of other kinds than the known ones, and the refutations, that hold at this point."""
        kinds, theorems = {theorem.kind for theorem in known}, []
        for theorem in (*general.theorems, *(lemma for lemma in general.lemmas if lemma.kind in FATE_KINDS)):
            if theorem.status == "proved" and theorem.kind not in kinds and self._meets(theorem.when, general):
                kinds.add(theorem.kind)
                theorems.append(self._specialised(theorem))
        conditions = dict.fromkeys(refutation.when for refutation in general.refuted)
        met = {when for when in conditions if self._meets(when, general)}
        refuted = [refutation for refutation in general.refuted if refutation.when in met]
        return theorems, [Refutation(refutation.kind, sp.true, refutation.reason) for refutation in refuted]

    def _specialised(self, theorem: Theorem) -> Theorem:
        def put(value: sp.Basic | None) -> sp.Basic | None:
            return None if value is None else value.xreplace(self._values)

        attractor = theorem.attractor and tuple(map(put, theorem.attractor))
        fixed = replace(theorem, region=put(theorem.region), attractor=attractor, multiplier=put(theorem.multiplier))
        return replace(fixed, when=sp.true, symbols={}, result=None)

    def _meets(self, when: sp.Basic, general: Theory) -> bool:
        """True only where that is proved."""
        if when.has(*general.bars.values()):
            return False
        try:
            with ball_precision(_BITS), guarded():
                return when is sp.true or all(self._holds(part, general) for part in conjuncts(when))
        except (Undecided, Undefined):
            return False

    def _holds(self, condition: sp.Rel, general: Theory) -> bool:
        system = self._system
        gap = (condition.lhs - condition.rhs).xreplace({star: x for x, star in general.stars.items()})
        value = system.read(gap.xreplace(dict(system.model.groups)))
        anywhere = Location(Branch(system.pieces[0], (), system.everywhere, (), (), ()), {})
        places = self._interior() if condition.has(*general.stars.values()) else [anywhere]
        signs = [place.sign(place.branch.case.apply(value)) for place in places]
        is_sharp = all(place.is_sharp for place in places) or ZERO not in signs
        return is_sharp and all(sign & SIGNS[condition.rel_op] for sign in signs)

    def _interior(self) -> list[Location]:
        solutions = solve(self._system)
        branches = [branch for branch in isolated_branches(self._system, solutions) if not branch.face]
        has_gap = any(not branch.face for branch, _ in solutions.gaps)
        if has_gap or any(branch.is_continuum and not branch.face for branch in solutions.solved):
            raise Undecided("the interior equilibria are not all known")
        found = [place for branch in branches for place in locations(branch)]
        inside = [place for place in found if place.is_in_region()]
        if not all(place.is_sharp for place in found):
            raise Undecided("an equilibrium is too close to the edge of its region")
        return inside
