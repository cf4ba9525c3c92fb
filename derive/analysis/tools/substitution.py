"""A model under a substitution or a rescaling."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

import sympy as sp

from derive.algebra.regions import EVERYWHERE
from derive.analysis.tools.questions import answering
from derive.errors import InputError
from derive.formats.loading import Source, load
from derive.local.field.general import summands
from derive.local.system import System
from derive.models.expressions import SWITCHES, parse_formula, supported
from derive.models.model import Model, find_symbol


def substitute(
    model: Source,
    values: Mapping[sp.Symbol | str, object],
    *,
    states: Iterable[sp.Symbol] | None = None,
    time: object = 1,
    name: str = "",
) -> Model:
    """The model with formulas in place of parameters or states, and with the new time `time * t`.

    `values` gives old symbols in terms of new ones. Where it holds states, `states` lists the new ones in order.
    """
    model = load(model)
    known = (*model.states, *model.parameters)
    new = tuple(model.states if states is None else states)

    def read(value: object, subject: str) -> sp.Expr:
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
    assume = [_stripped(condition.xreplace(put)) for condition in model.assume]
    raw = _with_what_applies(name or model.name, dict(zip(new, rates)), assume)
    return raw if any(rate.has(*SWITCHES) for rate in rates) else _tidied(raw)


def _with_what_applies(name: str, equations: dict[sp.Symbol, sp.Expr], assume: list[sp.Basic]) -> Model:
    """An assumption on a parameter that has cancelled is dropped."""
    symbols = sp.Tuple(*equations.values()).free_symbols
    return Model(name, equations, [condition for condition in assume if condition.free_symbols <= symbols])


def _tidied(raw: Model) -> Model:
    with answering("the new equations"):
        system = System(raw)
        equations = {
            state: sp.Add(*(system.display.expr(system.read(term)) for term in summands(raw.states, rate)))
            for state, rate in raw.equations.items()
        }
        assume = [system.display.condition(system.read_condition(condition), EVERYWHERE) for condition in raw.assume]
    return _with_what_applies(raw.name, equations, assume)


def _scale_outside(rate: sp.Expr) -> sp.Expr:
    """`Min(K*u, K*v)` becomes `K*Min(u, v)`, so that the scale can cancel."""

    def factored(switch: sp.Expr) -> sp.Expr:
        shared = set.intersection(*(set(sp.Mul.make_args(side)) for side in switch.args))
        scale = sp.Mul(*(factor for factor in shared if factor.is_positive))
        return scale * switch.func(*(side / scale for side in switch.args))

    return rate.replace(lambda part: isinstance(part, sp.Min | sp.Max), factored)


def _stripped(condition: sp.Basic) -> sp.Basic:
    """Without the positive factors that both sides of an inequality share."""

    def divided(relation: sp.Rel) -> sp.Basic:
        factors = sp.Mul.make_args(sp.factor_terms(relation.lhs - relation.rhs))
        return relation.func(sp.Mul(*(factor for factor in factors if not factor.is_positive)), 0)

    return condition.replace(lambda part: isinstance(part, sp.Rel), divided)
