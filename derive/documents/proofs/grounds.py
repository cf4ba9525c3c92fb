"""Which hypothesis gives a factor its sign, so that a proof can name it.

A hypothesis is named only if it holds the factor, and their quotient is proved to have one strict sign. Where none
does, the factor's sign is derived from them all, in steps that the appendix prints.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Literal

import sympy as sp

from derive.algebra.field import Frac
from derive.algebra.logic import implies
from derive.algebra.polynomials import NEG, POS
from derive.algebra.regions import EVERYWHERE, Region
from derive.documents.naming.names import Names
from derive.documents.naming.workspace import Workspace, if_affordable
from derive.local.written_steps import impossibility
from derive.models.model import is_positive_state
from derive.results.equilibria import Equilibrium, Linearisation, Root
from derive.results.signs import Condition
from derive.results.steps import Impossibility
from derive.support.conditions import conjuncts


@dataclass(frozen=True)
class Ground:
    """`value` is not negative, because of the `fact`.

    For a slope, the fact says which root of a quadratic is meant. At a crossing, the value is the slope of an equation
    at its only root, or the negative of that. For a power, it is the base of a factor of a positive coordinate.
    """

    kind: Literal["assumption", "condition", "power", "slope", "crossing"]
    fact: sp.Rel
    value: sp.Expr


def grounds_in(names: Names, given: Condition) -> list[Ground]:
    """The model's assumptions, and the inequalities that are given."""
    assumed = _inequalities(sp.And(*names.analysis.model.assume))
    found = [Ground("assumption", fact, fact.gts - fact.lts) for fact in assumed]
    return found + [Ground("condition", fact, fact.gts - fact.lts) for fact in _inequalities(given)]


def grounds_at(names: Names, point: Equilibrium, local: Linearisation) -> list[Ground]:
    """Also that the coordinates have their signs, as have the parameters that were solved for."""
    given = sp.And(point.exists, local.when)
    found = grounds_in(names, given)
    solved = dict(local.eliminated)
    states = names.analysis.model.states
    values = point.root.state if point.root else point.state
    coordinates = zip(states, names.points[point.name].state, values)
    positive = [(shown, value) for state, shown, value in coordinates if is_positive_state(state)]
    signed = positive + [(parameter, value) for parameter, value in solved.items() if parameter.is_positive]
    for shown, value in signed:
        if shown.is_Symbol:
            found.append(Ground("condition", sp.Gt(shown, 0, evaluate=False), value.xreplace(solved)))
    for power in (factor for _, value in positive for factor in sp.Mul.make_args(value)):
        if power.is_Pow and not power.exp.is_integer:
            found.append(Ground("power", sp.Gt(power.base, 0, evaluate=False), power.base.xreplace(solved)))
    if root := point.root:
        ends = [sp.Gt(root.symbol, root.lower, evaluate=False), sp.Lt(root.symbol, root.upper, evaluate=False)]
        finite = [end for end in ends if not end.has(sp.oo, -sp.oo)]
        found += [Ground("condition", end, (end.gts - end.lts).xreplace(solved)) for end in finite]
        sign = _sign_of_slope(point) if root.coefficients else if_affordable(partial(_crossing, names, root, given), 0)
        if sign:
            slope = sign * sp.diff(root.equation, root.symbol).xreplace(solved)
            kind: Literal["slope", "crossing"] = "slope" if root.coefficients else "crossing"
            found.append(Ground(kind, sp.Gt(sign * root.symbol, 0, evaluate=False), slope))
    return found


def _crossing(names: Names, root: Root, given: Condition) -> int:
    """A root that is alone, counted with multiplicity, is simple: the slope there has the sign of the upper end."""
    workspace = names.workspace
    if workspace is None or not root.ends or not workspace.is_readable(root.ends[1]):
        return 0
    region = workspace.region(given)
    for when, numbers in root.counts:
        if numbers == (1,) and implies(workspace.signs, region, workspace.exact_region(when)):
            return workspace.strict_sign(workspace.read(root.ends[1]), region)
    return 0


def _sign_of_slope(point: Equilibrium) -> int:
    """At a root of a quadratic the slope is the square root of the discriminant, or its negative."""
    slope = point.root.slope if point.root else None
    if slope is None:
        return 0
    rest = sp.Mul(*(factor for factor in sp.Mul.make_args(slope) if not (factor.is_Pow and factor.exp == sp.S.Half)))
    return 1 if rest.is_positive else -1 if rest.is_negative else 0


def _inequalities(condition: Condition) -> Iterator[sp.Rel]:
    return (part for part in conjuncts(condition) if isinstance(part, sp.Gt | sp.Ge | sp.Lt | sp.Le))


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
            known = [given, *_at_hand(grounds), *(sp.Ge(earlier, 0, evaluate=False) for earlier in found)]
            if ground := if_affordable(partial(_ground, workspace, factor, grounds, known), None):
                found[factor] = ground
    return [*found.items(), *((factor, None) for factor in factors if factor not in found)]


def derivation(names: Names, factor: sp.Expr, grounds: Sequence[Ground]) -> Impossibility | None:
    """Why the grounds rule out that the factor is not positive, if that is short enough to print."""
    workspace = names.workspace
    if workspace is None or not workspace.is_readable(factor):
        return None
    return if_affordable(partial(_derivation, workspace, factor, grounds), None)


def _derivation(workspace: Workspace, factor: sp.Expr, grounds: Sequence[Ground]) -> Impossibility | None:
    region, signs, value = workspace.region(*_at_hand(grounds)), workspace.signs, workspace.read(factor)
    doubtful = [part for part in _above(workspace, value) if not workspace.strict_sign(part, EVERYWHERE)]
    if len(region) != 1 or len(doubtful) != 1:
        return None
    sign = workspace.strict_sign(value / doubtful[0], EVERYWHERE)
    found = signs.proof_of_sign(doubtful[0], POS if sign > 0 else NEG, region[0]) if sign else None
    if found is None:
        return None
    return impossibility(signs, workspace.display, found.variables, found.facts, found.steps, found.goal in found.facts)


def _at_hand(grounds: Sequence[Ground]) -> list[Condition]:
    """The inequalities that the reader has seen."""
    stated = (ground for ground in grounds if ground.kind in ("assumption", "condition"))
    return [(sp.Gt if isinstance(g.fact, sp.Gt | sp.Lt) else sp.Ge)(g.value, 0, evaluate=False) for g in stated]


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
            if not source.is_zero and doubtful.isdisjoint(_above(workspace, source)):
                source = 1 / source  # It may hold the factor below the bar.
            if not doubtful.isdisjoint(_above(workspace, source)):
                region = region or workspace.region(*known)
                if workspace.strict_sign(value / source, region) > 0:
                    return ground
    return None


def _above(workspace: Workspace, value: Frac) -> list[Frac]:
    """The factors of the numerator."""
    return [] if value.is_zero else [part for part, times in workspace.signs.factorise(value).factors if times > 0]
