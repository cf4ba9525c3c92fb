"""The global theorems that hold at one parameter point."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise

import sympy as sp

from derive.algebra.balls import sign_at
from derive.algebra.budget import Undecided, guarded
from derive.algebra.field import Undefined
from derive.algebra.polynomials import NEG, POS, ZERO
from derive.analysis.driver import analyse
from derive.analysis.point.locate import Location, isolated_branches, locations
from derive.analysis.remembering import Memory
from derive.errors import InputError
from derive.local.equilibria.elimination import Branch, solve
from derive.local.system import System
from derive.models.model import Model, is_positive_state
from derive.results.point import PointEquilibria
from derive.results.theorems import Theorem, Theory
from derive.support.precision import ball_precision
from derive.theorems.plane.one_cycle import NOT_GAUSE
from derive.theorems.proving.notation import SIGNS, elementary
from derive.theorems.proving.setting import Setting
from derive.theorems.statements import KINDS, settles
from derive.theorems.theory import theory, theory_at

_BITS = 768


def theorems_at(point: PointEquilibria) -> tuple[Theorem, ...]:
    """The search runs at the point's values. If that leaves a question open, the general theorems are tried too."""
    model, values = point.model, point.parameters
    own = theory_at(model, values)
    found = [replace(each, result=None) for each in (*own.theorems, *own.lemmas)]
    proved = [each for each in found if each.status == "proved"]
    gaps = [each for each in found if each.status == "undecided" and each.kind not in _ruled_out(point)]
    is_smooth = bool(own.certificate["results"])
    if is_smooth and model.parameters and any(each.reason != NOT_GAUSE for each in gaps):
        with suppress(InputError):
            general, place = _general_theory(model), _Point(model, values)
            for each in (each for each in general.theorems if each.status == "proved"):
                if all(other.kind != each.kind for other in proved) and place.meets(each.when, general):
                    proved.append(place.specialised(each))
    if is_smooth and point.complete and len(model.states) == 1:
        proved += _phase_line(model, values, [each.digits[0] for each in point.equilibria])
    gaps = [gap for gap in gaps if not any(settles(each.kind, gap.kind) for each in proved)]
    order = {kind: position for position, kind in enumerate(KINDS)}
    return (*sorted(proved, key=lambda each: order.get(each.kind, len(order))), *gaps)


def _general_theory(model: Model) -> Theory:
    """It is the same at every point, so it is worth keeping."""
    return Memory(model).remembered("theory without lemmas", lambda: theory(analyse(model), with_lemmas=False))


def _ruled_out(point: PointEquilibria) -> set[str]:
    """The kinds of theorem that the equilibria alone show to be false."""
    positive = [is_positive_state(x) for x in point.model.states]
    known = [each for each in point.equilibria if each.status == "proved"]
    inner = [each for each in known if not any(p and digits == "0" for p, digits in zip(positive, each.digits))]
    sinks = [each for each in known if each.type.startswith("stable")]
    has_rival = len({each.digits for each in (*sinks, *inner)}) > 1 or any(
        each.type.startswith(("unstable", "saddle")) for each in inner
    )
    return {*["global_stability"] * has_rival, *["permanent"] * any(each not in inner for each in sinks)}


def _phase_line(model: Model, values: Mapping[sp.Symbol, sp.Rational], line: Sequence[str]) -> list[Theorem]:
    """The rate is continuous, so one exact sign gives the direction between two equilibria."""
    (state,), (rate,), setting = model.states, model.equations.values(), Setting(model, values)
    points = list(map(sp.Rational, line))
    reach = 1 + 2 * max(map(abs, points), default=0)
    ends = [
        *([] if 0 in points and is_positive_state(state) else [0 if is_positive_state(state) else -reach]),
        *points,
        reach,
    ]
    if any(high - low <= 1e-15 * abs(high) for low, high in pairwise(ends)):
        return []
    try:
        middles = (elementary(rate.xreplace({**values, state: (low + high) / sp.S(2)})) for low, high in pairwise(ends))
        arrows = [{POS: "->", NEG: "<-"}[sign_at(setting.read(each), {})] for each in middles]
    except (KeyError, Undecided, Undefined):
        return []
    head = [arrows.pop(0)] if len(arrows) > len(points) else []
    words = [*head, *(f"{float(point):.6g} {arrow}" for point, arrow in zip(points, arrows))]
    return [Theorem("phase_line", "proved", sp.true, " ".join(words))]


class _Point:
    def __init__(self, model: Model, values: Mapping[sp.Symbol, sp.Rational]) -> None:
        self._values = {**values, **{group: value.xreplace(dict(values)) for group, value in model.groups.items()}}
        self._system = System(model, values)

    def specialised(self, theorem: Theorem) -> Theorem:
        def put(value: sp.Basic | None) -> sp.Basic | None:
            return None if value is None else value.xreplace(self._values)

        attractor = theorem.attractor and tuple(map(put, theorem.attractor))
        fixed = replace(theorem, region=put(theorem.region), attractor=attractor, multiplier=put(theorem.multiplier))
        return replace(fixed, when=sp.true, symbols={}, result=None)

    def meets(self, when: sp.Basic, general: Theory) -> bool:
        """True only where that is proved."""
        if when.has(*general.bars.values()):
            return False
        try:
            with ball_precision(_BITS), guarded():
                return when is sp.true or all(self._holds(each, general) for each in sp.And.make_args(when))
        except (Undecided, Undefined):
            return False

    def _holds(self, condition: sp.Rel, general: Theory) -> bool:
        system = self._system
        gap = (condition.lhs - condition.rhs).xreplace({star: x for x, star in general.stars.items()})
        value = system.read(gap.xreplace(dict(system.model.groups)))
        anywhere = Location(Branch(system.pieces[0], (), system.everywhere, (), (), ()), {})
        places = self._interior() if condition.has(*general.stars.values()) else [anywhere]
        signs = [each.sign(each.branch.case.apply(value)) for each in places]
        is_sharp = all(each.is_sharp for each in places) or ZERO not in signs
        return is_sharp and all(sign & SIGNS[condition.rel_op] for sign in signs)

    def _interior(self) -> list[Location]:
        solutions = solve(self._system)
        branches = [each for each in isolated_branches(self._system, solutions) if not each.face]
        if any(not each.face for each, _ in solutions.gaps) or any(
            e.is_continuum and not e.face for e in solutions.solved
        ):
            raise Undecided("the interior equilibria are not all known")
        found = [each for branch in branches for each in locations(branch)]
        inside = [each for each in found if each.is_in_region()]
        if not all(each.is_sharp for each in found):
            raise Undecided("an equilibrium is too close to the edge of its region")
        return inside
