"""How an equilibrium or a threshold moves with a parameter."""

from __future__ import annotations

import sympy as sp

from derive.algebra.calculus import diff
from derive.analysis.tools.questions import answering, read_formula
from derive.errors import InputError
from derive.formats.loading import Source, load
from derive.local.equilibria.elimination import solve
from derive.local.equilibria.families import families
from derive.local.quantities import quantity
from derive.local.sensitivities import Moving, speeds_of
from derive.local.system import System
from derive.models.model import find_symbol, unknown_name
from derive.results.signs import Quantity


def sensitivity(model: Source, formula: sp.Expr | str, parameter: sp.Symbol | str, at: str | None = None) -> Quantity:
    """The derivative of a formula in one parameter, with its sign where that can be proved.

    With `at`, the states in the formula are those of that equilibrium, and move with the parameter.
    """
    model = load(model)
    parameter = find_symbol(parameter, model.parameters, "parameter")
    formula = read_formula(model, formula)
    if at is None and formula.has(*model.states):
        raise InputError(f"the formula {formula} holds a state: name the equilibrium, as in at='E2'")
    with answering("the sensitivity"):
        system = System(model)
        if at is None:
            parts = (diff(system.read(formula), i) * speed for i, speed in speeds_of(system, parameter).items())
            return quantity(system.everywhere, system.display, sum(parts, system.field.zero))
        named = {m.name: (family, m) for family in families(system, solve(system))[0] for m in family.members}
        if at not in named:
            raise InputError(unknown_name("equilibrium name", at, named))
        moving = Moving(system, *named[at])
        if moving.is_fixed(parameter):
            raise InputError(f"{at} exists only at a special value of {parameter}: choose another parameter")
        return moving.derivative(system.read(formula), parameter)
