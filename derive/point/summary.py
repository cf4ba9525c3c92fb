"""Everything at one parameter point. The equations are specialised first: generic formulas can break there."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

import sympy as sp
from flint import arb, ctx

from derive.algebra.budget import Undecided, guarded
from derive.algebra.isolation import NeedsCase
from derive.algebra.polynomials import NEG, POS, ZERO
from derive.loading import load
from derive.local.elimination import Branch, Solutions, solve
from derive.local.equilibria import describe_continuum
from derive.local.families import lies_on
from derive.local.linearisation import Jacobian, jacobian_at
from derive.local.system import System
from derive.model import Model
from derive.point.locate import Location, isolated_branches, locations, searched
from derive.results import Continuum

_PRECISIONS = (192, 768, 2048)
_DIGITS = 20


@dataclass(frozen=True)
class PointEquilibrium:
    """`status` is "numerical" where the point or its type rests on a value too small to tell from zero, or on
    a search. `digits` is the state as text, which also holds numbers outside the range of a float.
    """

    state: tuple[float, ...]
    type: str
    eigenvalues: tuple[complex, ...]
    status: Literal["proved", "numerical", "undecided"]
    digits: tuple[str, ...]


@dataclass(frozen=True)
class PointAnalysis:
    """`complete` is true where `equilibria` is proved to hold every equilibrium; a continuum makes it false."""

    model: Model
    parameters: Mapping[sp.Symbol, sp.Rational]
    equilibria: tuple[PointEquilibrium, ...]
    continua: tuple[Continuum, ...]
    complete: bool
    undecided: tuple[str, ...]


def at(model: Any, values: Mapping[Any, Any] | None = None) -> PointAnalysis:
    """All equilibria, with types and eigenvalues. `values` maps names or symbols to numbers, read exactly."""
    model = load(model)
    parameters = model.values(values)
    system = System(model, parameters)
    with guarded():
        solutions = solve(system)
        branches = isolated_branches(system, solutions)
    curves = [branch for branch in solutions.solved if branch.is_continuum and _is_a_curve(branch, solutions)]
    branches = [branch for branch in branches if not any(lies_on(system, branch, curve) for curve in curves)]
    for bits in _PRECISIONS:
        with ctx.workprec(bits), guarded():
            attempt = _Attempt(system, solutions, branches)
        if attempt.is_sharp:
            break
    return PointAnalysis(
        model,
        parameters,
        tuple(sorted(attempt.equilibria, key=lambda each: each.state)),
        tuple(describe_continuum(system, f"L{k}", curve) for k, curve in enumerate(curves, 1)),
        attempt.is_complete and not curves,
        tuple(dict.fromkeys(attempt.undecided)),
    )


def _is_a_curve(branch: Branch, solutions: Solutions) -> bool:
    case = branch.case
    tests = [(equation, side) for equation in branch.equations for side in (POS, NEG)] or [(case.field.one, POS)]
    if all(next(case.signs.witnesses(case.region, *test), None) is not None for test in tests):
        return True
    solutions.gaps.append((branch, "the equations leave a set that may be a curve, a point or empty"))
    return False


class _Attempt:
    """One pass at the current working precision."""

    def __init__(self, system: System, solutions: Solutions, branches: list[Branch]) -> None:
        self._system = system
        self.equilibria: list[PointEquilibrium] = []
        self.undecided: list[str] = []
        self.is_sharp = self.is_complete = True
        self._seen: list[tuple[Branch, list[arb]]] = []
        gaps = [(branch.face, reason) for branch, reason in solutions.gaps]
        for branch in branches:
            try:
                for location in locations(branch):
                    self._add(location)
            except Undecided as reason:
                gaps.append((branch.face, str(reason)))
                self.is_sharp &= "too close" not in str(reason)
        for face, reason_text in gaps:
            self.is_complete = False
            self.undecided.append(f"Equilibria {system.place(face)}: searched numerically, because {reason_text}")
        for face in dict.fromkeys(face for face, _ in gaps):
            try:
                for location in searched(system, solutions, face):
                    self._add(location)
            except Undecided as reason:
                self.undecided.append(f"The search {system.place(face)} stopped, because {reason}")

    def _add(self, location: Location) -> None:
        inside = location.is_in_region()
        if location.is_proved and not location.is_sharp:
            self.is_sharp = self.is_complete = False
            self.undecided.append("A root is multiple, or on the edge of the domain, to within the working precision")
        if not inside:
            return
        state = list(map(location.value, location.branch.state(self._system)))
        for branch, other in self._seen:
            rivals = branch is not location.branch or not location.is_proved
            if rivals and branch.face == location.branch.face and all(a.overlaps(b) for a, b in zip(state, other)):
                self.is_sharp &= not location.is_proved
                return
        self._seen.append((location.branch, state))
        try:
            kind, eigenvalues = _classified(
                location, jacobian_at(self._system, location.branch.face, location.branch.case)
            )
        except (Undecided, NeedsCase) as reason:
            kind, eigenvalues = "undecided", []
            self.undecided.append(f"A type is undecided, because {reason}")
        self.is_sharp &= location.is_sharp or not location.is_proved
        proved = location.is_proved and location.is_sharp
        self.equilibria.append(
            PointEquilibrium(
                tuple(map(_number, state)),
                kind,
                tuple(sorted(eigenvalues, key=lambda z: (z.real, z.imag))),
                "undecided" if kind == "undecided" else "proved" if proved else "numerical",
                tuple("0" if x.contains(0) else x.mid().str(_DIGITS, radius=False) for x in state),
            )
        )


def _classified(location: Location, jacobian: Jacobian | None) -> tuple[str, list[complex]]:
    if jacobian is None or any(location.sign(entry.denominator) == ZERO for entry in jacobian.entries):
        return "singular", []
    determinant, trace = location.sign(jacobian.determinant), location.sign(jacobian.trace)
    spirals = not jacobian.is_triangular and location.sign(jacobian.discriminant) == NEG
    if jacobian.is_triangular:
        eigenvalues = [complex(_number(location.value(rate))) for rate in jacobian.diagonal]
    else:
        half, gap = location.value(jacobian.trace) / 2, location.value(jacobian.discriminant)
        spread = arb(0) if gap.contains(0) else abs(gap).sqrt() / 2
        eigenvalues = [
            complex(_number(half), side * _number(spread)) if spirals else complex(_number(half + side * spread))
            for side in (-1, 1)
        ]
    if determinant == NEG and len(jacobian.rows) > 1:
        return "saddle", eigenvalues
    if ZERO in (determinant, trace):
        return "nonhyperbolic", eigenvalues
    return f"{'stable' if trace == NEG else 'unstable'} {'focus' if spirals else 'node'}", eigenvalues


def _number(ball: arb) -> float:
    return 0.0 if ball.contains(0) else float(ball.mid())
