"""Everything at one parameter point. The equations are specialised first: generic formulas can break there."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Literal

import sympy as sp
from flint import arb

from derive.algebra.budget import GuardStop, Undecided, guarded
from derive.algebra.field import Undefined
from derive.algebra.polynomials import NEG, POS, ZERO
from derive.analysis.point.degenerate import NormalForm, normal_form, number, sectors_of_origin
from derive.analysis.point.locate import Location, isolated_branches, located, locations
from derive.analysis.point.search import SearchedRoot, searched_roots
from derive.analysis.point.sensitivities import PointSensitivity, sensitivity_at
from derive.analysis.point.spectrum import classified_in_space, normal_form_in_space
from derive.analysis.point.theorems import theorems_at
from derive.analysis.too_large import evident_continuity
from derive.formats.loading import load
from derive.local.equilibria.elimination import Branch, Solutions, solve
from derive.local.equilibria.families import lies_on
from derive.local.stability.continua import describe_continuum
from derive.local.stability.jacobian import Jacobian, jacobian_at
from derive.local.switching import closure, interior
from derive.local.system import System
from derive.models.model import Model, is_positive_state
from derive.results.equilibria import Continuum
from derive.results.theorems import Theorem
from derive.support.lazy import lazy
from derive.support.precision import ball_precision, exclusive
from derive.support.typeset import Parts, Typeset
from derive.theorems.statements import KINDS

_PRECISIONS = (192, 768, 2048)
_DIGITS = 20
_SEARCHED_FACES = 16


@dataclass(frozen=True)
class Side:
    """What one piece of a switching model makes of a point that lies on a switch, or is virtual."""

    piece: int
    type: str
    eigenvalues: tuple[complex, ...]


@dataclass(frozen=True)
class PointEquilibrium(Typeset):
    """`status` is "numerical" where the point or its type rests on a value too small to tell from zero, or on
    a search. `digits` is the state as text, which also holds numbers outside the range of a float.
    """

    state: tuple[float, ...]
    type: str
    eigenvalues: tuple[complex, ...]
    status: Literal["proved", "numerical", "undecided"]
    digits: tuple[str, ...]
    sides: tuple[Side, ...] = ()
    normal_form: NormalForm | None = None
    sectors: tuple[str, ...] = ()


@dataclass(frozen=True)
class PointAnalysis(Typeset):
    """`complete` is true where `equilibria` is proved to hold every equilibrium; a continuum makes it false."""

    model: Model
    parameters: Mapping[sp.Symbol, sp.Rational]
    equilibria: tuple[PointEquilibrium, ...]
    continua: tuple[Continuum, ...]
    complete: bool
    undecided: tuple[str, ...]
    virtual: tuple[PointEquilibrium, ...] = ()
    continuous: bool | None = True

    @lazy
    @exclusive()
    def statements(self) -> tuple[Theorem, ...]:
        """The global results at this point, proved or undecided. They are searched for when first asked for."""
        return theorems_at(self)

    @lazy
    @exclusive()
    def sensitivities(self) -> tuple[PointSensitivity, ...]:
        """Of the hyperbolic equilibria in the interior that lie on no switch."""
        signs = list(map(is_positive_state, self.model.states))
        regular = (e for e in self.equilibria if not e.sides and e.type.startswith(("stable", "unstable", "saddle")))
        inside = (e for e in regular if not any(sign and digits == "0" for sign, digits in zip(signs, e.digits)))
        return tuple(sensitivity_at(self.model, self.parameters, each.digits) for each in inside)

    @property
    def theorems(self) -> tuple[str, ...]:
        """The kinds of theorem that are proved here."""
        proved = {each.kind for each in self.statements if each.status == "proved"}
        return tuple(kind for kind in KINDS if kind in proved)


def at(model: Any, values: Mapping[Any, Any] | None = None) -> PointAnalysis:
    """All equilibria, with types and eigenvalues. `values` maps names or symbols to numbers, read exactly."""
    model = load(model)
    parameters = model.values(values)
    try:
        return _solved(model, parameters)
    except Undecided as reason:
        return _searched(model, parameters, str(reason))


def _searched(model: Model, parameters: Mapping[sp.Symbol, sp.Rational], reason: str) -> PointAnalysis:
    """For a model that is too large for exact algebra."""
    found = [
        PointEquilibrium(root.state, root.type, root.eigenvalues, "numerical", root.digits)
        for root in searched_roots(model, parameters)
    ]
    ordered = Parts(sorted(found, key=lambda point: point.state))
    note = f"Equilibria: searched numerically, because {reason}"
    return PointAnalysis(model, parameters, ordered, (), False, (note,), continuous=evident_continuity(model))


def _solved(model: Model, parameters: Mapping[sp.Symbol, sp.Rational]) -> PointAnalysis:
    system = System(model, parameters)
    with guarded():
        solutions = solve(system)
    with guarded():
        branches = isolated_branches(system, solutions)
    curves = [branch for branch in solutions.solved if branch.is_continuum and _is_a_curve(branch, solutions)]
    branches = [branch for branch in branches if not any(lies_on(system, branch, curve) for curve in curves)]
    for bits in _PRECISIONS:
        with ball_precision(bits), guarded():
            attempt = _Attempt(system, solutions, branches, parameters)
        if attempt.is_sharp:
            break
    return PointAnalysis(
        model,
        parameters,
        Parts(sorted(attempt.equilibria, key=lambda each: each.state)),
        tuple(describe_continuum(system, k, curve) for k, curve in enumerate(curves, 1)),
        attempt.is_complete and not curves,
        tuple(dict.fromkeys(attempt.undecided)),
        _virtual(system, attempt.equilibria) if system.is_switching else (),
        system.is_continuous,
    )


def _virtual(system: System, real: list[PointEquilibrium]) -> tuple[PointEquilibrium, ...]:
    """Equilibria of one piece's equations that lie outside its region, and are not those of another piece."""
    with ball_precision(_PRECISIONS[0]), guarded():
        solutions = solve(system, virtual=True)
        branches = isolated_branches(system, solutions)
        found = _Attempt(system, Solutions(), branches, is_virtual=True).equilibria
    return tuple(sorted((v for v in found if all(v.digits != r.digits for r in real)), key=lambda each: each.state))


def _is_a_curve(branch: Branch, solutions: Solutions) -> bool:
    case = branch.case
    tests = [(equation, side) for equation in branch.equations for side in (POS, NEG)] or [(case.field.one, POS)]
    if all(next(case.signs.witnesses(case.region, *test), None) is not None for test in tests):
        return True
    solutions.gaps.append((branch, "the equations leave a set that may be a curve, a point or empty"))
    return False


class _Attempt:
    """One pass at the current working precision."""

    def __init__(
        self,
        system: System,
        solutions: Solutions,
        branches: list[Branch],
        values: Mapping[sp.Symbol, sp.Rational] | None = None,
        is_virtual: bool = False,
    ) -> None:
        self._system, self._is_virtual = system, is_virtual
        self.equilibria: list[PointEquilibrium] = []
        self.undecided: list[str] = []
        self.is_sharp = self.is_complete = True
        self._seen: list[tuple[Branch, list[arb]]] = []
        gaps = [(branch.face, reason) for branch, reason in solutions.gaps]
        for branch in branches:
            try:
                for location in locations(branch):
                    self._add(location)
            except (Undecided, GuardStop) as reason:
                gaps.append((branch.face, str(reason)))
                self.is_sharp &= "too close" not in str(reason)
        self.is_complete &= not gaps
        faces = list(dict.fromkeys(face for face, _ in gaps))
        for face, reason_text in (gap for gap in gaps if gap[0] in faces[:_SEARCHED_FACES]):
            self.undecided.append(f"Equilibria {system.place(face)}: searched numerically, because {reason_text}")
        if faces[_SEARCHED_FACES:]:
            self.undecided.append(f"Equilibria on {len(faces) - _SEARCHED_FACES} more faces: searched numerically")
        if faces and values is not None:
            positions = [tuple(map(system.states.index, face)) for face in faces]
            for root in searched_roots(system.model, values, positions):
                self._add_searched(solutions, root)

    def _add_searched(self, solutions: Solutions, root: SearchedRoot) -> None:
        """Exactly, as far as the budgets allow, and otherwise as the search has it."""
        count, notes = len(self.equilibria), len(self.undecided)
        with suppress(Undecided, GuardStop):
            for location in located(self._system, solutions, root):
                self._add(location)
        if any(found.status == "undecided" for found in self.equilibria[count:]):
            del self.equilibria[count:], self.undecided[notes:]
        if not any(root.is_at(found.state) for found in self.equilibria):
            self.equilibria.append(PointEquilibrium(root.state, root.type, root.eigenvalues, "numerical", root.digits))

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
        sides = dict(self._side(location, piece) for piece in self._touching(location))
        open_piece = interior(self._system.field, location.branch.piece.region)
        on_switch = not (self._is_virtual or location.lies_in(open_piece))
        first = next(iter(sides))
        kind, eigenvalues = first.type, first.eigenvalues
        if on_switch and not (self._system.is_continuous and _agree(location, list(sides.values()))):
            kind, eigenvalues = "singular", ()
        form, jacobian = None, sides[first]
        around: tuple[str, ...] = ()
        try:
            if kind == "nonhyperbolic" and jacobian and not on_switch and not self._is_virtual:
                form = (normal_form if len(state) < 3 else normal_form_in_space)(location, jacobian)
            elif kind == "singular" and len(location.branch.face) == len(state) == 2 and not self._is_virtual:
                around = sectors_of_origin(self._system)
        except (Undecided, GuardStop, Undefined) as reason:
            subject = "The sectors of the origin are" if kind == "singular" else "A normal form is"
            because = "a limit could not be taken" if isinstance(reason, Undefined) else reason
            self.undecided.append(f"{subject} undecided, because {because}")
        self.is_sharp &= location.is_sharp or not location.is_proved
        proved = location.is_proved and location.is_sharp
        self.equilibria.append(
            PointEquilibrium(
                tuple(map(number, state)),
                kind,
                eigenvalues,
                "undecided" if kind == "undecided" else "proved" if proved else "numerical",
                tuple("0" if x.contains(0) else x.mid().str(_DIGITS, radius=False) for x in state),
                tuple(sides) if on_switch or self._is_virtual else (),
                form,
                around,
            )
        )

    def _touching(self, location: Location) -> list[System]:
        own, system = location.branch.piece, self._system
        if self._is_virtual or not system.is_continuous:
            return [own]
        return [p for p in system.pieces if p is own or location.lies_in(closure(system.field, p.region))]

    def _side(self, location: Location, piece: System) -> tuple[Side, Jacobian | None]:
        jacobian = None
        try:
            jacobian = jacobian_at(piece, location.branch.face, location.branch.case)
            kind, eigenvalues = _classified(location, jacobian)
        except (Undecided, GuardStop) as reason:
            kind, eigenvalues = "undecided", []
            self.undecided.append(f"A type is undecided, because {reason}")
        return Side(piece.number, kind, tuple(sorted(eigenvalues, key=lambda z: (z.real, z.imag)))), jacobian


def _agree(location: Location, jacobians: list[Jacobian | None]) -> bool:
    """Whether the field is differentiable across the switch at this point."""
    first, *others = jacobians
    return first is not None and all(
        other is not None and all(location.sign(a - b) == ZERO for a, b in zip(first.entries, other.entries))
        for other in others
    )


def _classified(location: Location, jacobian: Jacobian | None) -> tuple[str, list[complex]]:
    if jacobian is None or any(location.sign(entry.denominator) == ZERO for entry in jacobian.entries):
        return "singular", []
    if len(jacobian.rows) > 2:
        return classified_in_space(location, jacobian)
    determinant, trace = location.sign(jacobian.determinant), location.sign(jacobian.trace)
    spirals = not jacobian.is_triangular and location.sign(jacobian.discriminant) == NEG
    if jacobian.is_triangular:
        eigenvalues = [complex(number(location.value(rate))) for rate in jacobian.diagonal]
    else:
        half, gap = location.value(jacobian.trace) / 2, location.value(jacobian.discriminant)
        spread = arb(0) if gap.contains(0) else abs(gap).sqrt() / 2
        eigenvalues = [
            complex(number(half), side * number(spread)) if spirals else complex(number(half + side * spread))
            for side in (-1, 1)
        ]
    if determinant == NEG and len(jacobian.rows) > 1:
        return "saddle", eigenvalues
    if ZERO in (determinant, trace):
        return "nonhyperbolic", eigenvalues
    return f"{'stable' if trace == NEG else 'unstable'} {'focus' if spirals else 'node'}", eigenvalues
