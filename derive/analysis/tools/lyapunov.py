"""`derive.lyapunov`: a proof that a proposed function never rises, or a counterexample."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import sympy as sp

from derive.algebra.budget import Undecided, guarded
from derive.algebra.field import Undefined
from derive.errors import InputError
from derive.formats.loading import Source, load
from derive.models.expressions import parse_formula, supported
from derive.results.lyapunov import LyapunovVerdict
from derive.support.precision import exclusive
from derive.theorems import certificate
from derive.theorems.proving.findings import Findings
from derive.theorems.proving.notation import elementary
from derive.theorems.proving.search import Search
from derive.theorems.proving.setting import Setting
from derive.theorems.space.decreasing import Proposal
from derive.theorems.space.tools.scene import Scene, obstacle
from derive.theorems.space.tools.shared_evidence import Coordinates, written
from derive.theorems.stating import stated


@exclusive()
def lyapunov(model: Source, function: sp.Expr | str, values: Mapping[Any, object] | None = None) -> LyapunovVerdict:
    """Whether a function of the states never rises along a solution of the interior.

    The function may be text. In it `x_star` is the coordinate `x` of the equilibrium at which the starred states are
    present, and as few others as possible. With `values`, the parameters are those numbers, or else their examples.
    """
    model = load(model)
    numbers = None if values is None else model.values(values)
    try:
        with guarded():
            setting = Setting(model, numbers)
            return _verdict(setting, _read(setting, function, numbers or {}))
    except (Undecided, Undefined) as reason:
        given = parse_formula(function, model.states) if isinstance(function, str) else function
        return LyapunovVerdict(given, "undecided", reason=str(reason) or "a formula is not defined in the interior")


def _read(setting: Setting, function: sp.Expr | str, numbers: Mapping[sp.Symbol, sp.Rational]) -> sp.Expr:
    """In the setting's own symbols, whatever the assumptions on those that are given."""
    model = setting.model
    known = (*model.states, *map(setting.symbol, setting.star.values()), *model.parameters, *model.groups)
    given = parse_formula(function, known) if isinstance(function, str) else supported(function, "the function")
    named = {symbol.name: symbol for symbol in known}
    for symbol in sorted(given.free_symbols, key=str):
        if symbol.name not in named:
            example = known[len(model.states)]
            raise InputError(f"the function holds {symbol}, which is no state, parameter or coordinate like {example}")
    given = given.xreplace({symbol: named[symbol.name] for symbol in given.free_symbols})
    if not given.has(*model.states):
        raise InputError("the function holds no state: write it in the states of the model")
    return given.xreplace(dict(model.groups)).xreplace(dict(numbers))


def _verdict(setting: Setting, function: sp.Expr) -> LyapunovVerdict:
    value = setting.read(elementary(function))
    search = Search(setting, None)
    if reason := obstacle(search):
        raise Undecided(reason)
    proposal = Proposal(Scene(Findings(search)), elementary(function), value)
    verdict = LyapunovVerdict(function, "undecided", counterexample=proposal.counterexample())
    if isinstance(place := proposal.target.place, Coordinates):
        stars = {setting.symbol(setting.star[x]): place.state[setting.symbol(x)] for x in setting.states}
        verdict = replace(verdict, equilibrium=stars, polynomial=place.root.polynomial if place.root else None)

    result = proposal.proof()
    certified = certificate.checked(search, [search.smooth, result]) if result else None
    if result and certified and result in certified.results:
        decay = result.evidence.decay
        derivative = setting.expr(proposal.rate) if decay is None else -written(decay)
        when = stated(setting, certified.accepted[-1], 1, []).when
        return replace(verdict, status="proved", when=when, derivative=derivative, certificate=certified.document)
    if verdict.counterexample:
        return replace(verdict, status="refuted")
    return replace(
        verdict, reason="the sign of its derivative was not proved, and no point was found at which it rises"
    )
