"""The groupings and words in which the templates present equilibria, their stability and their bifurcations."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby

import sympy as sp

from derive.documents.naming.names import Names
from derive.documents.naming.workspace import length
from derive.results.equilibria import Equilibrium, Linearisation, Separation
from derive.results.signs import Condition, SignProof
from derive.support.conditions import conjuncts
from derive.support.text import listed

_OTHER_TYPES = {
    "saddle": "is a saddle",
    "switch": "lies on a switch",
    "singular": "is a singular point",
    "undecided": "is of undecided type",
}


@dataclass(frozen=True)
class Verdict:
    """What a proposition says of an equilibrium, with the exact condition for it."""

    words: str
    when: Condition


def how_many(numbers: Sequence[int]) -> str:
    if len(numbers) == 1:
        return {0: "no root", 1: "exactly one root"}.get(numbers[0], f"exactly {numbers[0]} roots")
    if numbers[1] - numbers[0] == 1:
        return "at most one root" if numbers[-1] == 1 else f"at most {numbers[-1]} roots"
    return f"{listed(map(str, numbers), 'or')} roots, counted with multiplicity"


def families(equilibria: Sequence[Equilibrium]) -> list[list[Equilibrium]]:
    """The two roots of one quadratic share their derivation."""

    def origin(point: Equilibrium) -> object:
        return point.root.coefficients if point.root and point.root.coefficients else point.name

    return [list(group) for _, group in groupby(equilibria, origin)]


def verdicts(equilibrium: Equilibrium) -> list[Verdict]:
    types = equilibrium.types
    found = list(_stabilities(equilibrium))
    if "nonhyperbolic" in types and set(types) <= {"nonhyperbolic", "singular", "undecided"}:
        found.append(Verdict("is not hyperbolic", types["nonhyperbolic"]))
    found += [Verdict(words, types[kind]) for kind, words in _OTHER_TYPES.items() if kind in types]
    return [Verdict(verdict.words, _beyond(verdict.when, equilibrium.exists)) for verdict in found]


def _beyond(condition: Condition, granted: Condition) -> Condition:
    return sp.And(*(part for part in conjuncts(condition) if part not in conjuncts(granted)))


def shortest_jacobian(names: Names, point: Equilibrium, local: Linearisation) -> sp.ImmutableMatrix:
    """At an interior point of a smooth field, the entries may be much shorter in the coordinates."""
    analysis, derived = names.analysis, names.matrix(local.jacobian)
    if point.face or analysis.pieces:
        return derived
    general = analysis.jacobian.xreplace(dict(zip(analysis.model.states, names.points[point.name].state)))
    return general if 1.5 * sum(map(length, general)) < sum(map(length, derived)) else derived


def _stabilities(equilibrium: Equilibrium) -> Iterator[Verdict]:
    types = equilibrium.types
    if "stable" in types:
        yield Verdict("is stable", types["stable"])
    elif "not stable" in types:
        yield Verdict("is not stable", types["not stable"] if len(types) > 1 or equilibrium.has_open_cases else sp.true)
    for stability, article, exact in (("stable", "a", equilibrium.stable), ("unstable", "an", equilibrium.unstable)):
        shapes = [shape for shape in ("node", "focus") if f"{stability} {shape}" in types]
        if shapes and len(equilibrium.state) == 1:
            yield Verdict(f"is linearly {stability}", types[f"{stability} node"])
        elif shapes:
            when = sp.Or(*(types[f"{stability} {shape}"] for shape in shapes)) if exact is None else exact
            yield Verdict(f"is {article} {stability} {' or '.join(shapes)}", when)


def chain(separation: Separation) -> list[Separation]:
    """The functions of a separation, each once, from the equation down."""
    below = [link for separator in separation.separators for link in chain(separator)]
    return list({link.function: link for link in [separation, *below]}.values())


def sign_proofs(linearisation: Linearisation) -> list[SignProof]:
    """The sign proofs that the classification rests on, each once."""
    tests = tuple(value for block in linearisation.blocks for _, value in block.tests)
    used = linearisation.eigenvalues or tests or (linearisation.trace, linearisation.determinant)
    return list({proof.factor: proof for quantity in used if quantity for proof in quantity.proofs}.values())
