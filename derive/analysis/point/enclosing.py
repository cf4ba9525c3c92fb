"""All equilibria of a model whose parameters are numbers, enclosed in balls.

The precision rises until every sign is sharp. Where the elimination leaves a gap, Newton's method searches that face.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace

import sympy as sp
from flint import arb

from derive.algebra.budget import GuardStop, Undecided, guarded
from derive.algebra.polynomials import NEG, POS
from derive.analysis.point.locate import Location, isolated_branches, located, locations
from derive.analysis.point.numerical_search import SearchedRoot, searched_roots
from derive.analysis.point.types import Describer
from derive.analysis.too_large import evident_continuity
from derive.local.equilibria.branches import Branch, Solutions
from derive.local.equilibria.elimination import solve
from derive.local.equilibria.families import is_edge, lies_on
from derive.local.stability.continua import describe_continuum
from derive.local.system import System
from derive.models.levels import Level
from derive.models.model import Model, is_positive_state
from derive.results.point import PointEquilibria, PointEquilibrium
from derive.support.precision import ball_precision
from derive.support.typeset import Parts

_PRECISIONS = (192, 768, 2048)
_LISTED_FACES = 16
_ROUNDING = 1e-9


def equilibria_at(model: Model, parameters: Mapping[sp.Symbol, sp.Rational]) -> PointEquilibria:
    """On a level, each has the coordinates of the whole model."""
    try:
        return _solved(model, parameters)
    except Undecided as reason:  # The model is too large for exact algebra.
        roots = [_as_searched(model, parameters, root) for root in searched_roots(model, parameters)]
        found = _in_order(point for point in roots if point)
        note = f"Equilibria: searched numerically, because {reason}"
        return PointEquilibria(model, parameters, found, (), False, (note,), continuous=evident_continuity(model))


def _solved(model: Model, parameters: Mapping[sp.Symbol, sp.Rational]) -> PointEquilibria:
    system = System(model, parameters)
    with guarded():
        solutions = solve(system)
    with guarded():
        branches = isolated_branches(system, solutions)
    curves = [branch for branch in solutions.solved if branch.is_continuum and _is_a_curve(branch, solutions)]
    curves = [curve for curve in curves if not any(is_edge(system, curve, face) for face in curves)]
    branches = [branch for branch in branches if not any(lies_on(system, branch, curve) for curve in curves)]
    for bits in _PRECISIONS:
        with ball_precision(bits), guarded():
            attempt = _Pass(system)
            attempt.enclose(branches, solutions)
            attempt.search(solutions, parameters)
        if attempt.is_sharp:
            break
    return PointEquilibria(
        model,
        parameters,
        _in_order(attempt.equilibria),
        tuple(describe_continuum(system, number, curve) for number, curve in enumerate(curves, 1)),
        attempt.is_complete and not curves,
        tuple(dict.fromkeys(attempt.undecided)),
        _virtual(system, attempt.equilibria) if system.is_switching else (),
        system.is_continuous,
    )


def _in_order(points: Iterable[PointEquilibrium]) -> tuple[PointEquilibrium, ...]:
    return Parts(sorted(points, key=lambda point: point.state))


def _virtual(system: System, real: list[PointEquilibrium]) -> tuple[PointEquilibrium, ...]:
    """Equilibria of one piece's equations that lie outside its region, and are not those of another piece."""
    with ball_precision(_PRECISIONS[0]), guarded():
        attempt = _Pass(system, is_virtual=True)
        attempt.enclose(isolated_branches(system, solve(system, virtual=True)), Solutions())
    taken = {point.digits for point in real}
    return tuple(_in_order(point for point in attempt.equilibria if point.digits not in taken))


def _is_a_curve(branch: Branch, solutions: Solutions) -> bool:
    case = branch.case
    tests = [(equation, side) for equation in branch.equations for side in (POS, NEG)] or [(case.field.one, POS)]
    if all(next(case.signs.witnesses(case.region, *test), None) is not None for test in tests):
        return True
    solutions.gaps.append((branch, "the equations leave a set that may be a curve, a point or empty"))
    return False


def _as_searched(
    model: Model, parameters: Mapping[sp.Symbol, sp.Rational], root: SearchedRoot
) -> PointEquilibrium | None:
    """None where it lies on a level, but beyond the edge of the domain."""
    point = PointEquilibrium(root.state, root.type, root.eigenvalues, "numerical", root.digits)
    if not isinstance(model, Level):
        return point
    values = {**parameters, **dict(zip(model.states, map(sp.Float, root.state)))}
    state = [float(model.eliminated.get(x, x).xreplace(values)) for x in model.whole.states]
    state = [0.0 if abs(value) < _ROUNDING * max(map(abs, state)) else value for value in state]
    if any(value < 0 and is_positive_state(x) for x, value in zip(model.whole.states, state)):
        return None
    return replace(point, state=tuple(state), digits=tuple(repr(value) if value else "0" for value in state))


class _Pass:
    """One pass at the current working precision."""

    def __init__(self, system: System, is_virtual: bool = False) -> None:
        self._system = system
        self.equilibria: list[PointEquilibrium] = []
        self.undecided: list[str] = []
        self.is_sharp = self.is_complete = True
        self._describer = Describer(system, is_virtual, self.undecided)
        self._seen: list[tuple[Branch, list[arb]]] = []
        self._gaps: dict[tuple[int, ...], list[str]] = {}

    def enclose(self, branches: list[Branch], solutions: Solutions) -> None:
        for branch, reason in solutions.gaps:
            self._gaps.setdefault(branch.face, []).append(reason)
        for branch in branches:
            try:
                for location in locations(branch):
                    self._add(location)
            except (Undecided, GuardStop) as failure:
                self._gaps.setdefault(branch.face, []).append(str(failure))
                self.is_sharp &= "too close" not in str(failure)
        self.is_complete &= not self._gaps

    def search(self, solutions: Solutions, parameters: Mapping[sp.Symbol, sp.Rational]) -> None:
        system, faces = self._system, list(self._gaps)
        if not faces:
            return
        for face in faces[:_LISTED_FACES]:
            for reason in self._gaps[face]:
                self.undecided.append(f"Equilibria {system.place(face)}: searched numerically, because {reason}")
        if len(faces) > _LISTED_FACES:
            self.undecided.append(f"Equilibria on {len(faces) - _LISTED_FACES} more faces: searched numerically")
        for root in searched_roots(system.model, parameters, [tuple(map(system.states.index, face)) for face in faces]):
            self._add_searched(solutions, root, _as_searched(system.model, parameters, root))

    def _add_searched(self, solutions: Solutions, root: SearchedRoot, point: PointEquilibrium | None) -> None:
        """Exactly, as far as the budgets allow, and otherwise as the search has it."""
        if point is None:
            return
        count, notes = len(self.equilibria), len(self.undecided)
        with suppress(Undecided, GuardStop):
            for location in located(self._system, solutions, root):
                self._add(location)
        if any(found.status == "undecided" for found in self.equilibria[count:]):
            del self.equilibria[count:], self.undecided[notes:]
        if not any(replace(root, state=point.state).is_at(found.state) for found in self.equilibria):
            self.equilibria.append(point)

    def _add(self, location: Location) -> None:
        is_inside = location.is_in_region()
        if location.is_proved and not location.is_sharp:
            self.is_sharp = self.is_complete = False
            self.undecided.append("A root is multiple, or on the edge of the domain, to within the working precision")
        if not is_inside:
            return
        state = list(map(location.value, location.branch.whole_state(self._system)))
        if self._is_known(location, state):
            self.is_sharp &= not location.is_proved
            return
        self._seen.append((location.branch, state))
        self.equilibria.append(self._describer.describe(location, state))
        self.is_sharp &= location.is_sharp or not location.is_proved

    def _is_known(self, location: Location, state: list[arb]) -> bool:
        """Two proved roots of one branch are distinct. Any other two may be one point."""
        for branch, other in self._seen:
            may_be_one = branch is not location.branch or not location.is_proved
            if may_be_one and branch.face == location.branch.face and all(a.overlaps(b) for a, b in zip(state, other)):
                return True
        return False
