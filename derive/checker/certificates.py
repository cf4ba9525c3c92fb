"""Checks a certificate, result by result. docs/certificates.md defines the format."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any

from derive.checker.conclusions import Accepted
from derive.checker.context import Context, Equations
from derive.checker.reasoning import Lemma
from derive.checker.records import record
from derive.checker.rejection import Rejected, demand
from derive.checker.rules import rule_named

FORMAT = 2  # It has more rules and axioms than format 1, and changes nothing in that.

_SUBTERMS = 30
_NOT_RATIONAL = re.compile(r"exp *\(|log *\(|\*\*\D")
_MALFORMED = (
    ArithmeticError,
    AttributeError,
    LookupError,
    MemoryError,
    RecursionError,
    SyntaxError,
    TypeError,
    ValueError,
)


@dataclass(frozen=True)
class Certificate:
    format: int
    model: Equations
    pieces: list[list[str]]
    results: list[dict[str, Any]]
    lemmas: list[Lemma]
    generated: str = ""


@dataclass(frozen=True)
class _Heading:
    """The fields that every result has. The others are the data of its rule."""

    rule: str
    when: list[str]
    uses: list[int]
    lemmas: list[int]


def check(document: Mapping[str, Any]) -> Iterator[Accepted]:
    """Yields each result once it is checked, and raises `Rejected` at the first fault."""
    try:
        certificate = record(Certificate, document, "the certificate")
        demand(1 <= certificate.format <= FORMAT, "it has an unknown format")
        if not certificate.results:
            return
        subterms = _SUBTERMS if _NOT_RATIONAL.search(str(document)) else 0  # Few variables are much faster.
        context = Context(certificate.model, certificate.pieces, certificate.lemmas, subterms)
        accepted: list[Accepted] = []
        for result in certificate.results:
            accepted.append(_checked(context, result, accepted))
            yield accepted[-1]
    except _MALFORMED as error:
        raise Rejected(f"it is malformed ({type(error).__name__}: {str(error)[:80]})") from None


def _checked(context: Context, result: Mapping[str, Any], earlier: Sequence[Accepted]) -> Accepted:
    common = {field.name for field in fields(_Heading)}
    heading = record(_Heading, {key: result[key] for key in result if key in common}, "a result")
    rule = rule_named(heading.rule)
    data = record(rule.Data, {key: result[key] for key in result if key not in common}, f"a result by {heading.rule}")
    demand(all(0 <= k < len(earlier) for k in heading.uses), "a result uses one that is not proved")

    context.use(heading.lemmas)
    context.start(heading.when, [earlier[k] for k in heading.uses])
    demand(heading.rule in ("smooth", "line") or context.proved("smooth"), "the field is not shown to be smooth")
    conclusion = rule.check(context, data)
    premises, lemmas = tuple(context.premises), frozenset(context.applied)
    return Accepted(
        heading.rule, tuple(heading.when), data, conclusion, premises, lemmas, context.provisos(heading.when)
    )
