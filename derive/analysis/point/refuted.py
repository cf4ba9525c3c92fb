"""The kinds of theorem that the equilibria at a point show to be false, with any number of states.

A sink attracts an open set of solutions, and an interior equilibrium is a solution that goes nowhere else. What tends
to an equilibrium with an unstable direction has measure zero.
"""

from __future__ import annotations

import sympy as sp

from derive.models.model import is_positive_state
from derive.results.point import PointEquilibria, PointEquilibrium
from derive.results.theorems import Refutation


def by_equilibria(point: PointEquilibria) -> list[Refutation]:
    known = [equilibrium for equilibrium in point.equilibria if equilibrium.status == "proved"]
    inside = [equilibrium for equilibrium in known if _is_interior(point, equilibrium)]
    outside = [equilibrium for equilibrium in known if equilibrium not in inside and _attracts(equilibrium)]
    reasons = {}
    if outside:
        reasons["permanent"] = f"{place(outside[0])} on the boundary attracts an open set of solutions"
    if len(limits := [*inside, *outside]) > 1:
        reasons["global_stability"] = f"some solutions tend to {place(limits[0])}, and others to {place(limits[1])}"
    elif inside and inside[0].type.startswith(("unstable", "saddle")):
        reasons["global_stability"] = f"the interior equilibrium {place(inside[0])} is unstable"
    return [Refutation(kind, sp.true, reason) for kind, reason in reasons.items()]


def sinks(point: PointEquilibria) -> list[str]:
    stable = (equilibrium for equilibrium in point.equilibria if equilibrium.type.startswith("stable"))
    return [place(equilibrium) for equilibrium in stable if equilibrium.status == "proved"]


def place(equilibrium: PointEquilibrium) -> str:
    coordinates = ", ".join(f"{x:.6g}" for x in equilibrium.state)
    return f"({coordinates})" if len(equilibrium.state) > 1 else coordinates


def _is_interior(point: PointEquilibria, equilibrium: PointEquilibrium) -> bool:
    return not any(is_positive_state(x) and digits == "0" for x, digits in zip(point.model.states, equilibrium.digits))


def _attracts(equilibrium: PointEquilibrium) -> bool:
    return equilibrium.type.startswith("stable") or not {"attracting", "elliptic"}.isdisjoint(equilibrium.sectors)
