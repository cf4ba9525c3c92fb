"""Which hypothesis gives a factor its sign, so that a proof can name it.

A hypothesis is named only if it holds the factor, and their quotient is proved to have one strict sign.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Literal

import sympy as sp

from derive.algebra.field import Frac
from derive.algebra.regions import EVERYWHERE, Region
from derive.documents.naming.names import Names
from derive.documents.naming.workspace import Workspace, if_affordable
from derive.models.model import is_positive_state
from derive.results.equilibria import Equilibrium, Linearisation
from derive.results.signs import Condition


@dataclass(frozen=True)
class Ground:
    """`value` is not negative, because of the `fact`. For a slope, the fact says which root of a quadratic is meant."""

    kind: Literal["assumption", "condition", "slope"]
    fact: sp.Rel
    value: sp.Expr


def grounds_in(names: Names, given: Condition) -> list[Ground]:
    """The model's assumptions, and the inequalities that are given."""
    assumed = _inequalities(sp.And(*names.analysis.model.assume))
    found = [Ground("assumption", fact, fact.gts - fact.lts) for fact in assumed]
    return found + [Ground("condition", fact, fact.gts - fact.lts) for fact in _inequalities(given)]


def grounds_at(names: Names, point: Equilibrium, local: Linearisation) -> list[Ground]:
    """Also that the coordinates have their signs, as have the parameters that were solved for."""
    found = grounds_in(names, sp.And(point.exists, local.when))
    solved = dict(local.eliminated)
    states = names.analysis.model.states
    values = point.root.state if point.root else point.state
    coordinates = zip(states, names.points[point.name].state, values)
    signed = [(shown, value) for state, shown, value in coordinates if is_positive_state(state)]
    signed += [(parameter, value) for parameter, value in solved.items() if parameter.is_positive]
    for shown, value in signed:
        if shown.is_Symbol:
            found.append(Ground("condition", sp.Gt(shown, 0, evaluate=False), value.xreplace(solved)))
    if point.root and point.root.coefficients:
        slope = sp.diff(point.root.equation, point.root.symbol).xreplace(solved)
        sign = _sign_of_slope(point)
        if sign:
            found.append(Ground("slope", sp.Gt(sign * point.root.symbol, 0, evaluate=False), sign * slope))
    return found


def _sign_of_slope(point: Equilibrium) -> int:
    """At a root of a quadratic the slope is the square root of the discriminant, or its negative."""
    slope = point.root.slope if point.root else None
    if slope is None:
        return 0
    rest = sp.Mul(*(factor for factor in sp.Mul.make_args(slope) if not (factor.is_Pow and factor.exp == sp.S.Half)))
    return 1 if rest.is_positive else -1 if rest.is_negative else 0


def _inequalities(condition: Condition) -> Iterator[sp.Rel]:
    return (part for part in sp.And.make_args(condition) if isinstance(part, sp.Gt | sp.Ge | sp.Lt | sp.Le))


def explained(
    names: Names, factors: Sequence[sp.Expr], grounds: Sequence[Ground], given: Condition
) -> list[tuple[sp.Expr, Ground | None]]:
    """Each factor with its ground, if one is found. A factor may rest on those before it, so the order can change."""
    workspace = names.workspace
    if workspace is None:
        return [(factor, None) for factor in factors]
    found: dict[sp.Expr, Ground | None] = {}
    for factor in [*factors, *factors]:  # The second round knows the factors of the first.
        if factor not in found:
            known = [given, *(sp.Ge(earlier, 0, evaluate=False) for earlier in found)]
            if ground := if_affordable(partial(_ground, workspace, factor, grounds, known), None):
                found[factor] = ground
    return [*found.items(), *((factor, None) for factor in factors if factor not in found)]


def _ground(
    workspace: Workspace, factor: sp.Expr, grounds: Sequence[Ground], known: Sequence[Condition]
) -> Ground | None:
    if not workspace.is_readable(factor):
        return None
    value = workspace.read(factor)
    doubtful = {part for part in _above(workspace, value) if not workspace.strict_sign(part, EVERYWHERE)}
    region: Region | None = None
    for ground in grounds:
        if doubtful and workspace.is_readable(ground.value):
            source = workspace.read(ground.value)
            if not doubtful.isdisjoint(_above(workspace, source)):
                region = region or workspace.region(*known)
                if workspace.strict_sign(value / source, region) > 0:
                    return ground
    return None


def _above(workspace: Workspace, value: Frac) -> list[Frac]:
    """The factors of the numerator."""
    return [] if value.is_zero else [part for part, times in workspace.signs.factorise(value).factors if times > 0]
