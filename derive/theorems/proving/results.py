"""What a method hands on: the evidence for one rule of the checker, with its hypotheses and its proofs of signs."""

from __future__ import annotations

from dataclasses import dataclass, field, fields, is_dataclass
from typing import Any, ClassVar, Generic, TypeAlias, TypeVar

import sympy as sp

from derive.algebra.field import Frac
from derive.algebra.polynomials import Sign
from derive.support.conditions import conjuncts
from derive.theorems.proving.lemmas import Lemma

When: TypeAlias = tuple[sp.Rel, ...]  # hypotheses on the parameters, all of which hold


@dataclass(frozen=True, eq=False)
class Claim:
    """A sign that a reader should see: the value, and the lemmas behind it, of which the last refutes its opposite."""

    value: Frac
    sign: Sign
    lemmas: tuple[Lemma, ...]


@dataclass(frozen=True)
class Evidence:
    """The data of one rule. Each field goes into the certificate under its name, less a trailing underscore."""

    rule: ClassVar[str]
    is_auxiliary: ClassVar[bool] = False  # Then it is kept only where another result uses it.

    @property
    def subject(self) -> object:
        """Two results of one rule with the same subject say the same, so that the wider one makes the other idle."""
        return None


def shown(**options: Any) -> Any:
    """Declares a field that only the written proof needs."""
    return field(metadata={"shown": True}, **options)


E = TypeVar("E", bound=Evidence, covariant=True)


@dataclass(frozen=True, eq=False)
class Result(Generic[E]):
    evidence: E
    when: When
    uses: tuple[Result, ...]
    lemmas: tuple[Lemma, ...]

    @property
    def rule(self) -> str:
        return self.evidence.rule

    @property
    def data(self) -> dict[str, Any]:
        """What the certificate holds."""
        return entries(self.evidence, with_shown=False)

    @property
    def shown(self) -> dict[str, Any]:
        """What the written proof may use."""
        return entries(self.evidence, with_shown=True)

    def premises(self) -> list[Result]:
        """All that it rests on, directly or not."""
        below = [premise for used in self.uses for premise in used.premises()]
        return list(dict.fromkeys([*self.uses, *below]))


def entries(record: Any, with_shown: bool) -> dict[str, Any]:
    def plain(value: object) -> object:
        if isinstance(value, list | tuple):
            return [plain(item) for item in value]
        if is_dataclass(value) and not isinstance(value, Claim | Frac):
            return entries(value, with_shown)
        return value

    wanted = [entry.name for entry in fields(record) if with_shown or not entry.metadata.get("shown")]
    return {name.removesuffix("_"): plain(getattr(record, name)) for name in wanted}


def without_stronger(clauses: list[When]) -> list[When]:
    """The alternatives, less those that have all the conditions of another."""
    distinct = list({frozenset(when): when for when in clauses}.values())
    return [when for when in distinct if not any(set(other) < set(when) for other in distinct)]


def hypotheses_of(when: sp.Basic) -> When:
    return () if when is sp.true else tuple(sorted(conjuncts(when), key=sp.default_sort_key))
