"""The limit of a formula in one parameter."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import sympy as sp

from derive.algebra.budget import Undecided
from derive.algebra.calculus import Substitution
from derive.algebra.cases import Case
from derive.algebra.field import Frac, Undefined
from derive.algebra.isolation import by_cases
from derive.algebra.limits import decided_sign, sign_near
from derive.algebra.limits import limit as limit_at_zero
from derive.algebra.logic import simplified
from derive.algebra.polynomials import POS
from derive.algebra.regions import Region, union
from derive.analysis.tools.questions import answering, read_formula
from derive.errors import InputError
from derive.formats.loading import Source, load
from derive.local.system import System
from derive.models.model import find_symbol, with_equations
from derive.results.signs import Condition


@dataclass(frozen=True)
class Limit:
    """`value` may be infinite. It is None where the limit is undecided, for `reason`."""

    when: Condition
    value: sp.Expr | None
    reason: str = ""


def limit(model: Source, formula: sp.Expr | str, parameter: sp.Symbol | str, to: sp.Expr | int) -> tuple[Limit, ...]:
    """The limit of a formula as a positive parameter tends to `0` or to `sympy.oo`, case by case."""
    model = load(model)
    parameter = find_symbol(parameter, model.parameters, "parameter")
    if to not in (0, sp.oo) or not parameter.is_nonnegative:
        raise InputError(f"a limit takes a positive parameter to 0 or to sympy.oo, not {parameter} to {to}")
    # As the only state, the parameter may stand in exponents, and any other symbol may decide a case.
    alone = with_equations(model, {parameter: read_formula(model, formula)})
    alone._keep(assume=tuple(condition for condition in model.assume if not condition.has(parameter)))
    with answering("the limit"):
        system = System(alone, use_groups=False)
        regions: dict[Frac | sp.Expr | str, Region] = {}
        # The general cases go first, so that a special value can join one whose formula covers it.
        for case, found in sorted(by_cases(system.everywhere, partial(_limit_in, system, to)), key=_speciality):
            same = (key for key in regions if isinstance(key, Frac) and _specialises(case, key, found))
            key = next(same, str(found) if isinstance(found, Undecided) else found)
            regions[key] = union(regions.get(key, ()), _without_logarithms(system, system.plain(case)))
        return tuple(_described_limit(system, key, region) for key, region in regions.items())


def _speciality(pair: tuple[Case, object]) -> int:
    return len(pair[0].values)


def _specialises(case: Case, general: Frac, found: object) -> bool:
    try:
        return isinstance(found, Frac) and case.apply(general) == found
    except Undefined:
        return False


def _without_logarithms(system: System, region: Region) -> Region:
    """`log(a) > log(b)` becomes `a > b`."""
    field = system.field

    def plain(poly: Frac) -> Frac:
        product = field.one
        for powers, coefficient in poly.num_terms:
            if len(powers) != 1 or powers[0][1] != 1 or coefficient.q != 1 or abs(coefficient) > 3:
                return poly
            if (variable := field.variables[powers[0][0]]).kind != "log":
                return poly
            product *= variable.argument ** int(coefficient.p)
        return product - 1

    return system.signs.mapped(region, plain)


def _described_limit(system: System, found: Frac | sp.Expr | str, region: Region) -> Limit:
    when = system.display.condition(simplified(system.signs, region, system.signs.assumed))
    if isinstance(found, str):
        return Limit(when, None, found)
    return Limit(when, system.display.expr(found, region) if isinstance(found, Frac) else found)


def _limit_in(system: System, to: sp.Expr | int, case: Case) -> Frac | sp.Expr:
    field, (symbol,) = system.field, system.states
    small = field[field.small]
    if field.small not in field.states:
        field.states.append(field.small)
    try:
        moved = Substitution({symbol: small if to == 0 else 1 / small})(case.apply(system.pieces[0].rates[0]))
    except Undefined:
        raise Undecided("the formula is not defined in this case") from None
    if (value := limit_at_zero(case, moved, field.small)) is not None:
        return value
    return sp.oo if decided_sign(case, sign_near(case, moved, field.small, field.zero, 1)[0]) == POS else -sp.oo
