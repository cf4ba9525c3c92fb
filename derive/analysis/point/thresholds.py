"""The values of the thresholds at one parameter point. Only the boundary equilibria have to be solved for that."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

import sympy as sp

from derive.algebra.budget import Undecided
from derive.algebra.field import with_few_slots
from derive.analysis.attempts import Attempts
from derive.analysis.remembering import Memory
from derive.analysis.stages import locate_equilibria
from derive.analysis.structure import bare_thresholds, with_largest
from derive.errors import InputError
from derive.local.structure.faces import is_invariant
from derive.local.structure.fluxes import fluxes
from derive.local.system import System, expected_slots
from derive.local.thresholds.naming import Place
from derive.models.levels import Level
from derive.models.model import Model
from derive.results.point import PointEquilibrium
from derive.results.thresholds import Threshold

_FACES = 64
_DIGITS = 20


@dataclass(frozen=True)
class _Root:
    """A symbol for a root with no closed form. It is one coordinate of an equilibrium on a face."""

    symbol: sp.Expr
    coordinate: sp.Symbol
    absent: tuple[sp.Symbol, ...]


@dataclass(frozen=True)
class _Formulas:
    thresholds: tuple[Threshold, ...] = ()
    roots: tuple[_Root, ...] = ()


def thresholds_at(
    model: Model, values: Mapping[sp.Symbol, sp.Rational], equilibria: Sequence[PointEquilibrium]
) -> dict[str, float]:
    """Those that are defined there. Beside the parameters, `values` may hold the totals and the initial state."""
    formulas = Memory(model).remembered("bare thresholds", partial(_formulas, model))
    known = {**values, **{group: value.xreplace(values) for group, value in model.groups.items()}}
    for root in formulas.roots:
        known |= _value_of_root(model, root, equilibria)
    numbers = {threshold.name: _value(threshold, known) for threshold in formulas.thresholds}
    return {name: number for name, number in numbers.items() if number is not None}


def _formulas(model: Model) -> _Formulas:
    try:
        return with_few_slots(expected_slots(model), partial(_derived, model))
    except (Undecided, InputError):  # The equations cannot be read for general parameters.
        return _Formulas()


def _derived(model: Model) -> _Formulas:
    plain = System(model, use_groups=False)
    system = System(model) if model.groups else plain
    system.keep_faces(_faces_to_solve(system))
    attempts = Attempts()
    written = bare_thresholds(system, plain, locate_equilibria(system, attempts), attempts)
    roots = [_root(system, invasion.place) for invasion in written]
    return _Formulas(tuple(with_largest(plain, written)), tuple(filter(None, roots)))


def _faces_to_solve(system: System) -> list[tuple[int, ...]]:
    """The boundary, up to the last face that could be invaded. The earlier ones stay, to keep the names."""
    faces = [face for face in system.faces if face]
    if len(faces) > _FACES:  # The others hold no equilibrium, but it takes longer to see that.
        faces = [face for face in faces if is_invariant(system, face)]
    if system.is_switching or isinstance(system.model, Level):
        return faces
    gaining = set()
    for flux in fluxes(system.model):
        gaining |= {x for x, change in zip(system.states, flux.change) if not (change * flux.rate).is_nonpositive}
    while faces and (gaining.isdisjoint(faces[-1]) or not is_invariant(system, faces[-1])):
        faces.pop()
    return faces


def _root(system: System, place: Place) -> _Root | None:
    if not place.member or not place.family or not place.family.bracket:
        return None
    unknown = place.family.bracket.unknown
    if unknown not in system.states:
        return None
    absent = tuple(map(system.symbol, place.branch.face))
    return _Root(place.member.display.variable(unknown), system.symbol(unknown), absent)


def _value_of_root(model: Model, root: _Root, equilibria: Sequence[PointEquilibrium]) -> dict[sp.Expr, sp.Float]:
    """It has one if its face holds just one equilibrium."""
    states = model.whole.states if isinstance(model, Level) else model.states
    coordinates = [dict(zip(states, point.digits)) for point in equilibria]
    on_face = [point for point in coordinates if all((point[x] == "0") == (x in root.absent) for x in model.states)]
    if len(on_face) != 1:
        return {}
    return {root.symbol: sp.Float(on_face[0][root.coordinate], _DIGITS)}


def _value(threshold: Threshold, known: Mapping[sp.Symbol, sp.Number]) -> float | None:
    with suppress(TypeError, ValueError):  # SymPy refuses to compare a value that is undefined, complex or unknown.
        if threshold.when.xreplace(known) == sp.true:
            return float(threshold.formula.xreplace(known).evalf(_DIGITS))
    return None
