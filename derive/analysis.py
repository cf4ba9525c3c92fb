"""The driver: from a model to one frozen `Analysis`, stage by stage."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any, TypeVar

import sympy as sp

from derive.algebra.budget import Undecided, guarded
from derive.algebra.logic import simplified
from derive.errors import InputError
from derive.expressions import parse_formula, supported
from derive.loading import load
from derive.local import dulac, general
from derive.local.elimination import Solutions, solve
from derive.local.equilibria import describe, describe_continuum
from derive.local.families import families
from derive.local.hopf import hopf_loci
from derive.local.linearisation import sheets
from derive.local.regimes import regimes
from derive.local.system import System
from derive.local.zero_eigenvalue import bifurcations
from derive.results import Analysis, Dulac, Face

T = TypeVar("T")


def analyse(model: Any) -> Analysis:
    """Derives all results for a `Model`, a catalogue name or the path of a model file."""
    model = load(model)
    planar = len(model.states) == 2
    undecided: list[str] = []

    def stage(subject: str, run: Callable[..., Iterable[T]], *arguments: Any) -> list[T]:
        """Keeps what a stage has found before it passed its budget, and records the rest as undecided."""
        found: list[T] = []
        try:
            with guarded():
                for each in run(*arguments):
                    found.append(each)
        except Undecided as reason:
            undecided.append(f"{subject}: undecided, because {reason}")
        return found

    # 1. At a general point, in the model's own parameters.
    plain = System(model, use_groups=False)
    taylor = general.taylor_coefficients(plain)
    extensions = stage("The limits on the boundary", general.extensions, plain)
    nullclines = stage("The nullclines", lambda: general.nullclines(plain).items()) if planar else []

    # 2. Equilibria, in the named groups.
    system = System(model) if model.groups else plain
    with guarded():
        solutions = solve(system)
        isolated, curves = families(system, solutions)
    undecided += _gaps(system, solutions)
    continua = stage("The continua", lambda: (describe_continuum(system, f"L{k}", c) for k, c in enumerate(curves, 1)))

    # 3. Jacobians and types.
    by_family = [stage("A Jacobian", sheets, system, family) for family in isolated]
    classified = [
        each
        for family, own in zip(isolated, by_family)
        for member in family.members
        for each in stage(f"The formula for {member.name}", lambda *a: [describe(*a)], system, family, member, own)
    ]
    listed = len(classified) == sum(len(family.members) for family in isolated) and len(continua) == len(curves)
    table = stage("The table of regimes", regimes, system, classified) if classified else []

    # 4. Bifurcations.
    every_sheet = [sheet for own in by_family for sheet in own]
    zero = stage("Folds and transcritical points", bifurcations, system, every_sheet, isolated)
    hopf = stage("Hopf points", hopf_loci, system, every_sheet) if planar else []

    # 5. Dulac divergences.
    divergences = [
        each
        for origin, multiplier in (dulac.multipliers(plain) if planar else ())
        for each in stage(
            f"The {origin} Dulac divergence", lambda *a: [dulac.divergence(*a)], plain, origin, multiplier
        )
    ]

    orders = [(1, 0), (0, 1)][: len(model.states)]
    return Analysis(
        model=model,
        replaced={symbol: system.display.expr(value) for symbol, value in system.bound.items()},
        jacobian=sp.ImmutableMatrix([[taylor[row, j, k] for j, k in orders] for row in range(len(orders))]),
        taylor=taylor,
        extensions=tuple(extensions),
        nullclines=dict(nullclines),
        faces=tuple(stage("The equations on the boundary", _faces, system, solutions)),
        equilibria=tuple(each.equilibrium for each in classified),
        continua=tuple(continua),
        complete=listed and not solutions.gaps,
        regimes=tuple(table),
        bifurcations=tuple(zero),
        hopf=tuple(hopf),
        dulac=tuple(divergences),
        undecided=tuple(dict.fromkeys(undecided)),
    )


def dulac_divergence(model: Any, multiplier: sp.Expr | str) -> Dulac:
    """The divergence of `multiplier` times the field of a planar model. The multiplier may be text."""
    model = load(model)
    if len(model.states) != 2:
        raise InputError(f"a Dulac multiplier needs a planar model, and {model.name} has one state: leave it out")
    if isinstance(multiplier, str):
        multiplier = parse_formula(multiplier, (*model.states, *model.parameters, *model.groups))
    try:
        with guarded():
            return dulac.divergence(System(model, use_groups=False), "given", supported(multiplier, "the multiplier"))
    except Undecided as reason:
        raise InputError(f"the divergence cannot be derived, because {reason}: try a simpler multiplier") from None


def _faces(system: System, solutions: Solutions) -> Iterable[Face]:
    merged: dict[tuple[Any, ...], Any] = {}
    for branch, defined in solutions.faces:
        key = (branch.face, branch.equations if defined else None)
        merged[key] = (*merged.get(key, ()), *system.plain(branch.case))
    for (zeros, rates), region in merged.items():
        when = system.display.condition(simplified(system.signs, region, system.signs.assumed))
        yield Face(tuple(map(system.symbol, zeros)), when, rates and tuple(map(system.display.expr, rates)))


def _gaps(system: System, solutions: Solutions) -> list[str]:
    return [f"Equilibria {system.place(branch.face)}: undecided, because {reason}" for branch, reason in solutions.gaps]
