"""A model under a substitution or a rescaling."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

import sympy as sp

from derive.analysis.tools.questions import answering
from derive.errors import InputError
from derive.formats.loading import load
from derive.local.field.general import summands
from derive.local.system import System
from derive.models.expressions import SWITCHES, parse_formula, supported
from derive.models.model import Model, find_symbol


def substitute(
    model: Any, values: Mapping[Any, Any], *, states: Iterable[sp.Symbol] | None = None, time: Any = 1, name: str = ""
) -> Model:
    """The model with formulas in place of parameters or states, and with the new time `time * t`.

    `values` gives old symbols in terms of new ones. Where it holds states, `states` lists the new ones in order.
    """
    model = load(model)
    known = (*model.states, *model.parameters)
    new = tuple(model.states if states is None else states)

    def read(value: Any, subject: str) -> sp.Expr:
        return parse_formula(value, (*known, *new)) if isinstance(value, str) else supported(value, subject)

    put = {find_symbol(key, known, "symbol"): read(value, f"the value of {key}") for key, value in values.items()}
    change = sp.Matrix([put.get(x, x) for x in model.states]).jacobian(new) if len(new) == len(model.states) else None
    if change is None or sp.cancel(change.det()) == 0:
        raise InputError("the old states must be an invertible function of the new ones: list those in `states`")
    scale = read(time, "the time scale")
    if not scale.is_positive or scale.has(*new):
        raise InputError(f"the time scale {time} must be a positive formula in the parameters")
    inverse = change.adjugate() / (change.det() * scale)
    old = [_scale_outside(rate.xreplace(put)) for rate in model.equations.values()]
    rates = [
        sp.Add(*(w * term for w, rate in zip(row, old) for term in sp.Add.make_args(rate))) for row in inverse.tolist()
    ]
    symbols = set().union(*(rate.free_symbols for rate in rates))
    assume = [each for old in model.assume if (each := _stripped(old.xreplace(put))).free_symbols <= symbols]
    raw = Model(name or model.name, dict(zip(new, rates)), assume)
    if any(rate.has(*SWITCHES) for rate in rates):
        return raw
    with answering("the new equations"):
        system = System(raw)
        tidy = [
            sp.Add(*(system.display.expr(system.read(term)) for term in summands(system.model.states, rate)))
            for rate in rates
        ]
        assumed = [system.display.condition(system.read_condition(each), ((),)) for each in assume]
    symbols = set().union(*(rate.free_symbols for rate in tidy))
    return Model(raw.name, dict(zip(new, tidy)), [each for each in assumed if each.free_symbols <= symbols])


def _scale_outside(rate: sp.Expr) -> sp.Expr:
    """`Min(K*u, K*v)` becomes `K*Min(u, v)`, so that the scale can cancel."""

    def factored(switch: sp.Expr) -> sp.Expr:
        shared = set.intersection(*(set(sp.Mul.make_args(each)) for each in switch.args))
        scale = sp.Mul(*(factor for factor in shared if factor.is_positive))
        return scale * switch.func(*(each / scale for each in switch.args))

    return rate.replace(lambda part: isinstance(part, sp.Min | sp.Max), factored)


def _stripped(condition: sp.Basic) -> sp.Basic:
    """Without the positive factors that both sides of an inequality share."""

    def divided(relation: sp.Rel) -> sp.Basic:
        factors = sp.Mul.make_args(sp.factor_terms(relation.lhs - relation.rhs))
        return relation.func(sp.Mul(*(factor for factor in factors if not factor.is_positive)), 0)

    return condition.replace(lambda part: isinstance(part, sp.Rel), divided)
