"""Global theorems, refutations and fates as lines of text."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

import sympy as sp

from derive.cli.phrases import coordinates, if_clause, short
from derive.results.theorems import Fate, Refutation, Theorem
from derive.support.text import text

_LONGEST_GAP = 150
_OBVIOUS = {"unbounded"}  # Where only this is refuted, a theorem on boundedness says so already.


def theorem(found: Theorem, attractor: str | None = None) -> Iterator[str]:
    """`attractor` is the name of its equilibrium, where that has one."""
    if found.status == "undecided":
        where = if_clause(found.when) if len(text(found.when)) <= _LONGEST_GAP else " elsewhere"
        yield f"{found.kind}: undecided{where}, because {found.reason}"
        return
    region = "" if found.region is None else f" {short(found.region)}"
    yield f"{found.kind} (proved): {found.statement}{region}"
    if found.attractor and any(x != 0 for x in found.attractor):
        yield f"    that equilibrium is {attractor or coordinates(found.attractor)}"
    if found.multiplier is not None:
        yield f"    multiplier {short(found.multiplier)}"
    yield from _hypotheses(found.when, found.symbols)


def refutations(refuted: Sequence[Refutation]) -> Iterator[str]:
    """The kinds that share a condition and a reason share a line."""
    groups: dict[tuple[sp.Basic, str], list[Refutation]] = {}
    for refutation in refuted:
        groups.setdefault((refutation.when, refutation.reason), []).append(refutation)
    for (when, reason), group in groups.items():
        kinds = [refutation.kind for refutation in group]
        if set(kinds) != _OBVIOUS:
            yield f"{', '.join(kinds)} (false): {reason}"
            yield from _hypotheses(when, group[0].symbols)


def fate(found: Fate) -> str:
    return f"{found.statement} (proved)" if found.status == "proved" else found.statement


def _hypotheses(when: sp.Basic, symbols: Mapping[sp.Symbol, str]) -> Iterator[str]:
    if when is not sp.true:
        yield f"   {if_clause(when)}"
    for symbol, words in symbols.items():
        yield f"    where {text(symbol)} is {words}"
