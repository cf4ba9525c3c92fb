"""The driver: from a model to one frozen `Analysis`, stage by stage."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import product
from typing import Any, TypeVar

import sympy as sp

from derive.algebra.budget import Undecided, guarded
from derive.algebra.field import with_few_slots
from derive.algebra.logic import simplified
from derive.algebra.regions import conjunction, union
from derive.errors import InputError
from derive.formats.loading import load
from derive.local.bifurcations.borders import collisions, equilibria_of_piece
from derive.local.bifurcations.codimension_two import codimension_two
from derive.local.bifurcations.hopf import hopf_loci
from derive.local.bifurcations.hopf_in_space import hopf_loci_in_space
from derive.local.bifurcations.loci import Crossing
from derive.local.bifurcations.zero_eigenvalue import bifurcations
from derive.local.equilibria.elimination import Solutions, solve
from derive.local.equilibria.families import Family, Member, families
from derive.local.field import dulac, general
from derive.local.field.turns import turns
from derive.local.sensitivities import sensitivities
from derive.local.stability.blow_up import blow_ups
from derive.local.stability.classification import describe, describe_continuum
from derive.local.stability.linearisation import sheets
from derive.local.stability.regimes import regimes
from derive.local.system import System, expected_slots
from derive.models.expressions import parse_formula, supported
from derive.models.model import Model
from derive.results.analysis import Analysis
from derive.results.equilibria import Face
from derive.results.field import Dulac, Piece, Turn
from derive.results.sensitivities import Sensitivity
from derive.support.precision import exclusive
from derive.support.typeset import Parts, Table
from derive.theorems.theory import theory

T = TypeVar("T")

_NO_BIFURCATIONS = "Bifurcations of an equilibrium whose type is undecided: undecided, for the same reason"


class _Stages:
    """Runs each stage under its budget. What a stage has found is kept, and the rest is recorded as undecided."""

    def __init__(self) -> None:
        self.undecided: list[str] = []
        self.reasons: list[str] = []

    def many(self, subject: str, run: Callable[..., Iterable[T]], *arguments: Any) -> list[T]:
        found: list[T] = []
        try:
            with guarded():
                for each in run(*arguments):
                    found.append(each)
        except Undecided as reason:
            self.undecided.append(f"{subject}: undecided, because {reason}")
            self.reasons.append(str(reason))
        return found

    def one(self, subject: str, run: Callable[..., T], *arguments: Any) -> list[T]:
        return self.many(subject, lambda: [run(*arguments)])


def analyse(model: Any) -> Analysis:
    """All results for a `Model`, a catalogue name or a model file. Each is derived when it is first asked for."""
    model = load(model)
    analysis, derivation = object.__new__(Analysis), _Derivation(model)
    vars(analysis).update(derivation.up_to("model"), _derive_up_to=derivation.up_to, _prove=theory)
    return analysis


class _Derivation:
    """The stages always run in one order, so that a result does not depend on what was asked before."""

    def __init__(self, model: Model) -> None:
        self._model, self._fields = model, dict[str, Any]()
        self._stages: Iterator[dict[str, Any]] | None = None

    def up_to(self, name: str) -> dict[str, Any]:
        with exclusive():
            return with_few_slots(expected_slots(self._model), partial(self._advanced, name))

    def _advanced(self, name: str) -> dict[str, Any]:
        stages, self._stages = self._stages or _stages(self._model), None  # After an interruption they start again.
        while name not in self._fields:
            for key, value in next(stages).items():
                shown = (
                    Parts(value)
                    if isinstance(value, list | tuple)
                    else Table(value)
                    if isinstance(value, dict)
                    else value
                )
                self._fields.setdefault(key, shown)
        self._stages = stages
        return self._fields


def _stages(model: Model) -> Iterator[dict[str, Any]]:
    """Each stage yields its fields of the `Analysis`. The global theorems come last, from `theory`."""
    planar, stages = len(model.states) == 2, _Stages()
    plain = System(model, use_groups=False)
    system = System(model) if model.groups else plain
    yield {"model": model}

    # 1. Each smooth piece at a general point, in the model's own parameters.
    smooth = [_at_a_general_point(piece, stages) for piece in plain.pieces]
    whole = general.joined(plain, smooth)
    yield {name: getattr(whole, name) for name in ("rates", "jacobian", "extensions", "nullclines", "dulac")}

    # 2. Equilibria, in the named groups.
    with guarded():
        solutions = solve(system)
        isolated, curves = families(system, solutions)
    stages.undecided += _gaps(system, solutions)
    continua = [
        each for k, curve in enumerate(curves, 1) for each in stages.one(f"L{k}", describe_continuum, system, k, curve)
    ]

    # 3. Jacobians and types.
    by_family = [stages.many("A Jacobian", sheets, system, family) for family in isolated]
    classified = [
        each
        for family, own in zip(isolated, by_family)
        for member in family.members
        for each in stages.one(member.name, describe, system, family, member, own)
    ]
    listed = len(classified) == sum(len(family.members) for family in isolated) and len(continua) == len(curves)
    equilibria = [each.equilibrium for each in classified]
    yield {"equilibria": equilibria, "continua": continua, "complete": listed and not solutions.gaps}
    yield {"regimes": stages.many("The table of regimes", regimes, system, classified) if classified else []}

    # 4. Bifurcations.
    regular = [sheet for own in by_family for sheet in own if not sheet.is_on_switch]
    crossings: list[Crossing] = []
    if len(model.states) > 2:  # Here a Jacobian that was past the budget is not tried again.
        known = {each.family for each in classified if each.equilibrium.stable is not None}
        stages.undecided += [_NO_BIFURCATIONS] * any(sheet.family not in known for sheet in regular)
        regular = [sheet for sheet in regular if sheet.family in known]
    zero = stages.many("Folds and transcritical points", bifurcations, system, regular, isolated, crossings)
    hopf = stages.many("Hopf points", hopf_loci, system, regular, crossings) if planar else []
    for sheet in regular if len(model.states) > 2 else ():
        hopf += stages.many(f"Hopf points of {sheet.family.members[0].name}", hopf_loci_in_space, system, sheet)
    yield {"bifurcations": zero, "hopf": hopf}
    degenerate = stages.many("Points of codimension two", codimension_two, system, crossings)

    taylor = whole.taylor
    if any(each.kind == "bautin" for each in degenerate):
        taylor = general.joined_taylor(plain, [general.taylor_coefficients(piece, 5) for piece in plain.pieces])
    yield {"codimension_two": degenerate, "taylor": taylor}

    # 5. A singular origin, and switches.
    corner = [each for each in classified if len(each.family.branch.face) == 2 and planar]
    singular = union(*(conjunction(e.exists, e.regions.get(k, ())) for e in corner for k in ("singular", "switch")))
    origin = stages.many("The sectors of the origin", blow_ups, system, singular) if singular else []
    pieces = [_piece(system, piece, smooth, isolated, stages) for piece in system.pieces if system.is_switching]
    borders = stages.many("Border collisions", collisions, system, isolated) if pieces else []
    yield {
        "origin": origin,
        "pieces": pieces,
        "borders": borders,
        "replaced": {symbol: system.display.expr(value) for symbol, value in system.bound.items()},
        "faces": stages.many("The equations on the boundary", _faces, system, solutions),
        "continuous": system.is_continuous,
        "undecided": list(dict.fromkeys(stages.undecided)),
    }

    # 6. How the interior equilibria move, and the shapes of the nullclines. These carry their own reasons.
    described = {each.name for each in equilibria if not each.face}
    inside = [(family, member) for family in isolated for member in family.members if member.name in described]
    yield {"sensitivities": [each for pair in inside for each in _sensitivities(system, *pair)]}
    nullclines = [each.nullclines for each in smooth] if planar else []
    curves_of_rest = dict.fromkeys(curve for own in nullclines for curves in own.values() for curve in curves)
    yield {"turns": [each for curve in curves_of_rest for each in _turns(model, curve)]}


def _sensitivities(system: System, family: Family, member: Member) -> list[Sensitivity]:
    model, own = system.model, _Stages()
    found = own.many("", sensitivities, system, family, member)
    done = {(each.state, each.parameter) for each in found}
    missing = (pair for pair in product(model.states, model.parameters) if own.reasons and pair not in done)
    return found + [Sensitivity(member.name, *pair, None, own.reasons[0]) for pair in missing]


def _turns(model: Model, curve: sp.Eq) -> list[Turn]:
    own = _Stages()
    if not all(map(curve.has, model.states)):  # It consists of straight lines.
        return []
    if curve.lhs not in model.states or curve.rhs.has(curve.lhs):
        return [Turn(curve, "undecided", reason="it is not solved for a state")]
    found = own.many("", turns, model, curve, analyse)
    return found + [Turn(curve, "undecided", reason=reason) for reason in own.reasons]


def _at_a_general_point(piece: System, stages: _Stages) -> general.General:
    planar = len(piece.states) == 2
    divergences = [
        each
        for origin, multiplier in (dulac.multipliers(piece) if planar else ())
        for each in stages.one(f"The {origin} Dulac divergence", dulac.divergence, piece, origin, multiplier)
    ]
    taylor = general.taylor_coefficients(piece) if len(piece.states) < 3 else {}
    return general.General(
        piece.equations,
        taylor,
        tuple(stages.many("The limits on the boundary", general.extensions, piece)),
        dict(stages.many("The nullclines", lambda: general.nullclines(piece).items()) if planar else ()),
        tuple(divergences),
        general.jacobian(piece, taylor),
    )


def _piece(
    system: System, piece: System, smooth: list[general.General], listed: list[Family], stages: _Stages
) -> Piece:
    own = next(each for each in smooth if each.rates == piece.equations)
    region = system.display.condition(simplified(system.signs, piece.region, system.signs.assumed))
    equilibria = stages.many("The virtual equilibria", equilibria_of_piece, system, piece, listed)
    return Piece(piece.number, region, own.rates, own.jacobian, own.nullclines, tuple(equilibria), own.dulac)


def dulac_divergence(model: Any, multiplier: sp.Expr | str) -> Dulac:
    """The divergence of `multiplier` times the field of a planar model. The multiplier may be text."""
    model = load(model)
    if len(model.states) != 2:
        raise InputError(f"a Dulac multiplier needs a planar model, and {model.name} is not planar: leave it out")
    if isinstance(multiplier, str):
        multiplier = parse_formula(multiplier, (*model.states, *model.parameters, *model.groups))
    try:
        with guarded():
            system, multiplier = System(model, use_groups=False), supported(multiplier, "the multiplier")
            return general.joined_dulac(system, [dulac.divergence(p, "given", multiplier) for p in system.pieces])
    except Undecided as reason:
        raise InputError(f"the divergence cannot be derived, because {reason}: try a simpler multiplier") from None


def _faces(system: System, solutions: Solutions) -> Iterable[Face]:
    merged: dict[tuple[Any, ...], Any] = {}
    occupied = {branch.face for branch in solutions.solved}
    faces = [pair for pair in solutions.faces if len(system.states) < 3 or pair[0].face in occupied]
    for branch, defined in sorted(faces, key=lambda pair: (pair[0].piece.number, system.faces.index(pair[0].face))):
        key = (branch.piece.number if system.is_switching else None, branch.face, branch.equations if defined else None)
        merged[key] = (*merged.get(key, ()), *system.plain(branch.case))
    for (piece, zeros, rates), region in merged.items():
        when = system.display.condition(simplified(system.signs, region, system.signs.assumed))
        yield Face(tuple(map(system.symbol, zeros)), when, rates and tuple(map(system.display.expr, rates)), piece)


def _gaps(system: System, solutions: Solutions) -> list[str]:
    places: dict[str, dict[str, None]] = {}
    for branch, reason in solutions.gaps:
        places.setdefault(reason, {})[system.place(branch.face)] = None
    return [
        f"Equilibria {place}: undecided, because {reason}"
        for reason, own in places.items()
        for place in (own if len(own) < 5 else [f"{next(iter(own))}, and on {len(own) - 1} other faces"])
    ]
