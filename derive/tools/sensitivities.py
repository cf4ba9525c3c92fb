"""How an equilibrium or a threshold moves with a parameter."""

from __future__ import annotations

from typing import Any

import sympy as sp

from derive.algebra.calculus import Substitution, diff
from derive.errors import InputError
from derive.loading import load
from derive.local.elimination import solve
from derive.local.families import families
from derive.local.linearisation import Sheet, charts_of
from derive.local.loci import along_family
from derive.local.quantities import quantity
from derive.local.system import System
from derive.model import find_symbol, unknown_name
from derive.results import Quantity
from derive.tools.questions import answering, read_formula


def sensitivity(model: Any, formula: sp.Expr | str, parameter: Any, at: str | None = None) -> Quantity:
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
        # How each symbol of the derivation, a named group or not, moves with the parameter.
        speeds = {
            i: system.read(sp.diff(model.groups.get(s := system.symbol(i), s), parameter)) for i in system.parameters
        }
        if at is None:
            value = sum((diff(system.read(formula), i) * speed for i, speed in speeds.items()), system.field.zero)
            return quantity(system.everywhere, system.display, value)
        named = {m.name: (family, m) for family in families(system, solve(system))[0] for m in family.members}
        if at not in named:
            raise InputError(unknown_name("equilibrium name", at, named))
        family, member = named[at]
        branch, case = family.branch, family.branch.case
        if any(not speeds[index].is_zero for index in system.fixed_parameters(case)):
            raise InputError(f"{at} exists only at a special value of {parameter}: choose another parameter")
        sheet = Sheet(family, branch, case, None)
        here = case.apply(Substitution(dict.fromkeys(branch.face, system.field.zero))(system.read(formula)))
        value = sum(
            (along_family(sheet, here, i) * case.apply(speed) for i, speed in speeds.items()), system.field.zero
        )
        charts = charts_of(system, case, family.root[0]) if family.root else [case]
        charts = [chart.within(system.signs.mapped(member.side, chart.apply)) for chart in charts]
        options = [quantity(chart, member.display, chart.apply(value)) for chart in charts]
        return min(options, key=lambda each: (each.sign is None, each.value.count_ops()))
