"""The steps of a proof about numbered facts. The checker replays them; docs/certificates.md says why each is sound."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TypeAlias

from derive.algebra.polynomials import Poly, Sign

Fact: TypeAlias = tuple[Poly, Sign]  # a polynomial, and the signs that it may have


@dataclass(frozen=True)
class Cancel:
    """Divides a fact by a power of a factor whose sign is known."""

    fact: int
    factor: Poly
    power: int


@dataclass(frozen=True)
class Square:
    """Replaces a fact by `scale` times it plus `weight * root**2`."""

    fact: int
    scale: Poly
    weight: Poly
    root: Poly


@dataclass(frozen=True)
class Solve:
    """Writes a fact as `scale` times a slack with the sign `slack`, which takes the variable's place.

    The variable becomes `top/bottom`, in which its own index names the slack.
    """

    fact: int
    variable: int
    scale: Poly
    top: Poly
    bottom: Poly
    slack: Sign


@dataclass(frozen=True)
class Cases:
    """One proof for each sign of a polynomial, which becomes a new fact."""

    fact: int
    poly: Poly
    proofs: Mapping[Sign, tuple[Step, ...]]


@dataclass(frozen=True)
class Contradiction:
    """The fact, which by now says that `poly` has an `allowed` sign, evidently fails."""

    fact: int
    poly: Poly
    allowed: Sign


@dataclass(frozen=True)
class Rootless:
    """The fact is in one variable, has no root in that variable's range, and fails at 1."""

    fact: int


Step: TypeAlias = Cancel | Square | Solve | Cases | Contradiction | Rootless


@dataclass(frozen=True)
class Proof:
    steps: tuple[Step, ...]
    used: frozenset[int]  # the facts that it needs

    def after(self, step: Step, used: frozenset[int] = frozenset()) -> Proof:
        return Proof((step, *self.steps), self.used | used)


def is_by_substitution(steps: tuple[Step, ...]) -> bool:
    """Whether a reader can follow the proof from its substitutions alone."""
    return all(isinstance(step, Cancel | Solve | Contradiction) for step in steps)


def renumbered(steps: tuple[Step, ...], numbers: Mapping[int, int]) -> tuple[Step, ...]:
    """The steps with new numbers for the facts. The fact of a case takes the next free number."""
    result = []
    for step in steps:
        if isinstance(step, Cases):
            numbers = {**numbers, step.fact: len(numbers)}
            step = replace(step, proofs={sign: renumbered(proof, numbers) for sign, proof in step.proofs.items()})
        result.append(replace(step, fact=numbers[step.fact]))
    return tuple(result)
