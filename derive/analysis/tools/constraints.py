"""Equilibria under an added constraint."""

from __future__ import annotations

from dataclasses import dataclass

import sympy as sp

from derive.analysis.tools.questions import answering, read_formula
from derive.formats.loading import Source, load
from derive.local.equilibria.elimination import solve
from derive.local.equilibria.families import families
from derive.local.stability.classification import describe
from derive.local.stability.continua import describe_continuum
from derive.local.system import System
from derive.models.model import find_symbol, with_equations
from derive.results.equilibria import Continuum, Equilibrium


@dataclass(frozen=True)
class Constrained:
    """The last coordinate of each `state` is the freed parameter."""

    equilibria: tuple[Equilibrium, ...]
    continua: tuple[Continuum, ...]
    complete: bool


def constrained(model: Source, constraint: sp.Expr | str, free: sp.Symbol | str) -> Constrained:
    """The equilibria at which `constraint` is zero too, with the parameter `free` as a further unknown."""
    model = load(model)
    free = find_symbol(free, model.parameters, "parameter")
    with answering("the constrained equilibria"):
        extended = with_equations(model, {**model.equations, free: read_formula(model, constraint, may_switch=True)})
        system = System(extended, use_groups=False)
        system.keep_faces([face for face in system.faces if system.states[-1] not in face])
        solutions = solve(system)
        isolated, curves = families(system, solutions)
        points = [describe(system, family, member, []).equilibrium for family in isolated for member in family.members]
        continua = tuple(describe_continuum(system, k, curve) for k, curve in enumerate(curves, 1))
    bare = tuple(
        Equilibrium(e.name, e.face, e.state, e.exists, e.root, e.steps, (), {}, None, None, e.pieces) for e in points
    )
    return Constrained(bare, continua, not solutions.gaps)
