"""Refutes facts about one positive symbol by cutting its range, until ball arithmetic settles each interval.

This reaches powers and exponentials with numbers for parameters, where the prover would need a relation between them.
"""

from __future__ import annotations

from collections.abc import Sequence

from flint import fmpq

from derive.algebra.budget import check_guard, scaled
from derive.checker.enclosures import Enclosures
from derive.checker.reasoning import Reasoner
from derive.checker.rejection import Rejected
from derive.theorems.proving.axioms import literal
from derive.theorems.proving.setting import Fact, Setting

_INTERVALS = 600
_SUBTERMS = 12
_LARGEST_TERMS = 400
_OCTAVES = (1, 3, 6, 10, 16, 25, 40, 64)


def cuts_that_refute(setting: Setting, facts: Sequence[Fact], symbol: int) -> list[fmpq] | None:
    name = setting.write(setting.symbol(symbol))
    formulas = Reasoner({name: ">"}, _SUBTERMS, [])
    usable = [fact for fact in reversed(facts) if fact[0].symbols <= {symbol} and fact[0].size <= _LARGEST_TERMS]
    try:
        read = [(formulas.reader().value(literal(setting, value)), allowed) for value, allowed in usable]
    except Rejected:
        return None
    enclosures = Enclosures(formulas, name, read)
    low = next((end for k in _OCTAVES if enclosures.refutes((None, end := fmpq(1, 2**k)))), None)
    high = next((end for k in _OCTAVES if enclosures.refutes((end := fmpq(2**k), None))), None)
    if low is None or high is None:
        return None
    return _bisected(enclosures, low, high)


def _bisected(enclosures: Enclosures, low: fmpq, high: fmpq) -> list[fmpq] | None:
    cuts, waiting = [low, high], [(low, high)]
    while waiting:
        check_guard()
        left, right = waiting.pop()
        if enclosures.refutes((left, right)):
            continue
        middle = _middle(left, right)
        if len(cuts) > scaled(_INTERVALS) or right - left < left / 2**30:
            return None
        cuts.append(middle)
        waiting += [(left, middle), (middle, right)]
    return sorted(cuts)


def _middle(left: fmpq, right: fmpq) -> fmpq:
    """A wide interval is halved on the logarithmic scale."""
    octaves = int((right / left).floor()).bit_length() - 1
    return left * 2 ** (octaves // 2) if octaves >= 2 else (left + right) / 2
