"""Where equilibria exist, are stable, and how many there are, as conditions in a paper's symbols.

Each function gives a condition that implies the statement if `is_sure`, and otherwise one that the statement implies.
"""

from __future__ import annotations

from collections.abc import Collection
from itertools import product
from typing import NamedTuple

import sympy as sp

from derive.audit.translation import Translation, negated, unknown_truth
from derive.results.equilibria import Equilibrium

_ANY_NUMBER = frozenset(range(99))


class _Tally(NamedTuple):
    """Where `when` holds, the number of equilibria is one of the `counts`."""

    when: sp.Basic
    counts: frozenset[int]


def exists(paper: Translation, equilibrium: Equilibrium, is_sure: bool) -> sp.Basic:
    """The condition of an implicit equilibrium says only that it may exist."""
    if equilibrium.root and equilibrium.is_implicit and is_sure:
        has_a_root = sp.Or(*(when for when, counts in equilibrium.root.counts if 0 not in counts))
        return paper.translated(equilibrium.exists & has_a_root)
    return paper.translated(equilibrium.exists)


def exists_and_is_stable(paper: Translation, equilibrium: Equilibrium, is_sure: bool) -> sp.Basic:
    if equilibrium.stable is None:
        return unknown_truth(is_sure)
    condition = exists(paper, equilibrium, is_sure) & paper.translated(equilibrium.stable)
    if equilibrium.root and sp.Tuple(equilibrium.exists, equilibrium.stable).has(equilibrium.root.symbol):
        return unknown_truth(is_sure)
    return condition


def has_count(paper: Translation, wanted: Collection[int], is_sure: bool) -> sp.Basic:
    """That the number of interior equilibria is one of those wanted."""
    continua = [continuum.exists for continuum in paper.analysis.continua if not continuum.face]
    is_infinite = paper.translated(sp.Or(*continua))
    if not paper.analysis.complete or not is_infinite.free_symbols <= set(paper.notation.symbols):
        return unknown_truth(is_sure)
    options = []
    for tallies in product(*(_tallies(paper, equilibrium) for equilibrium in paper.interior)):
        totals = set(map(sum, product(*(tally.counts for tally in tallies))))
        if totals.issubset(wanted) if is_sure else totals.intersection(wanted):
            options.append(sp.And(*(tally.when for tally in tallies)))
    return sp.Or(*options) & negated(is_infinite) if is_sure else sp.Or(*options)


def is_single(equilibrium: Equilibrium) -> bool:
    """Whether it is proved to stand for at most one point."""
    if equilibrium.root is None or not equilibrium.is_implicit:
        return True
    return bool(equilibrium.root.counts) and all(max(counts) < 2 for _, counts in equilibrium.root.counts)


def _tallies(paper: Translation, equilibrium: Equilibrium) -> list[_Tally]:
    """They cover all parameter values. A multiple root counts once, so a count may fall as far as 1."""
    there = paper.translated(equilibrium.exists)
    cases = equilibrium.root.counts if equilibrium.root and equilibrium.is_implicit else ((sp.true, (1,)),)
    conditions = [paper.translated(when) for when, _ in cases]
    tallies = [
        _Tally(there & when, frozenset(range(min(*counts, 1), max(counts) + 1)))
        for when, (_, counts) in zip(conditions, cases)
    ]
    tallies += [_Tally(there & negated(sp.Or(*conditions)), _ANY_NUMBER), _Tally(negated(there), frozenset({0}))]
    return [tally for tally in tallies if tally.when is not sp.false]
