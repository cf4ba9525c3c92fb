"""The type, the eigenvalues and the normal form of one enclosed equilibrium."""

from __future__ import annotations

from dataclasses import dataclass, replace

from flint import arb

from derive.algebra.budget import GuardStop, Undecided
from derive.algebra.field import Undefined
from derive.algebra.polynomials import NEG, ZERO
from derive.analysis.point.degenerate import normal_form, number, sectors_of_origin
from derive.analysis.point.locate import Location
from derive.analysis.point.spectrum import classified_in_space, normal_form_in_space
from derive.local.stability.jacobian import Jacobian, jacobian_at
from derive.local.switching import closure, interior
from derive.local.system import System
from derive.results.point import PointEquilibrium, Side

_DIGITS = 20


@dataclass(frozen=True)
class Describer:
    """It adds to `undecided` what it cannot tell."""

    system: System
    is_virtual: bool
    undecided: list[str]

    def describe(self, location: Location, state: list[arb]) -> PointEquilibrium:
        system = self.system
        sides = dict(self._side(location, piece) for piece in self._touching(location))
        is_on_switch = not self.is_virtual and not location.lies_in(
            interior(system.field, location.branch.piece.region)
        )
        first, jacobian = next(iter(sides.items()))
        digits = tuple("0" if x.contains(0) else x.mid().str(_DIGITS, radius=False) for x in state)
        point = PointEquilibrium(tuple(map(number, state)), first.type, first.eigenvalues, "undecided", digits)
        if is_on_switch or self.is_virtual:
            point = replace(point, sides=tuple(sides))
        if is_on_switch and not (system.is_continuous and _agree(location, list(sides.values()))):
            point = replace(point, type="singular", eigenvalues=())
        if not self.is_virtual:
            point = self._with_neighbourhood(point, location, None if is_on_switch else jacobian)
        if point.type == "undecided":
            return point
        return replace(point, status="proved" if location.is_proved and location.is_sharp else "numerical")

    def _with_neighbourhood(
        self, point: PointEquilibrium, location: Location, jacobian: Jacobian | None
    ) -> PointEquilibrium:
        """The normal form of a point that is not hyperbolic, or the sectors of a singular origin."""
        size = len(self.system.states)
        try:
            if point.type == "nonhyperbolic" and jacobian:
                form = normal_form(location, jacobian) if size < 3 else normal_form_in_space(location, jacobian)
                return replace(point, normal_form=form)
            if point.type == "singular" and len(location.branch.face) == size == 2:
                return replace(point, sectors=sectors_of_origin(self.system))
        except (Undecided, GuardStop, Undefined) as reason:
            subject = "The sectors of the origin are" if point.type == "singular" else "A normal form is"
            because = "a limit could not be taken" if isinstance(reason, Undefined) else reason
            self.undecided.append(f"{subject} undecided, because {because}")
        return point

    def _touching(self, location: Location) -> list[System]:
        home, system = location.branch.piece, self.system
        if self.is_virtual or not system.is_continuous:
            return [home]
        return [p for p in system.pieces if p is home or location.lies_in(closure(system.field, p.region))]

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
    eigenvalues = _eigenvalues(location, jacobian, spirals)
    if determinant == NEG and len(jacobian.rows) > 1:
        return "saddle", eigenvalues
    if ZERO in (determinant, trace):
        return "nonhyperbolic", eigenvalues
    return f"{'stable' if trace == NEG else 'unstable'} {'focus' if spirals else 'node'}", eigenvalues


def _eigenvalues(location: Location, jacobian: Jacobian, spirals: bool) -> list[complex]:
    if jacobian.is_triangular:
        return [complex(number(location.value(rate))) for rate in jacobian.diagonal]
    half, gap = location.value(jacobian.trace) / 2, location.value(jacobian.discriminant)
    spread = arb(0) if gap.contains(0) else abs(gap).sqrt() / 2
    if spirals:
        return [complex(number(half), side * number(spread)) for side in (-1, 1)]
    return [complex(number(half + side * spread)) for side in (-1, 1)]
