"""Splits `Min`, `Max`, `Abs` and `Piecewise` into smooth pieces, and tests whether they join continuously."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations

import sympy as sp

from derive.algebra.budget import Undecided, require
from derive.algebra.cases import Case
from derive.algebra.field import Field, Frac, Undefined
from derive.algebra.isolation import isolate
from derive.algebra.logic import complement
from derive.algebra.polynomials import NEG, NONNEG, NONPOS, POS, ZERO
from derive.algebra.regions import EVERYWHERE, Clause, Region, union
from derive.local.symbols import Reading
from derive.models.expressions import SWITCHES

_PIECES = 32


@dataclass(frozen=True)
class Side:
    """The rates of one smooth piece, and where they hold."""

    region: Region
    rates: tuple[Frac, ...]


def smooth_pieces(system: Reading) -> dict[tuple[sp.Expr, ...], Region]:
    """Equations -> where they hold. The two sides of a `Min`, `Max` or `Abs` both hold on its switch."""
    signs = system.signs
    found: dict[tuple[sp.Expr, ...], Region] = {}
    waiting = [(tuple(system.model.equations.values()), EVERYWHERE)]
    while waiting:
        equations, region = waiting.pop(0)
        if any(rate.has(sp.nan, sp.zoo) for rate in equations) or not signs.both(signs.assumed, region):
            continue
        parts = (part for rate in equations for part in sp.postorder_traversal(rate))
        switch = next((part for part in parts if isinstance(part, SWITCHES)), None)
        if switch is None:
            found[equations] = union(found.get(equations, ()), region)
            continue
        for value, where in _sides(system, switch):
            waiting.append((tuple(rate.xreplace({switch: value}) for rate in equations), signs.both(region, where)))
        require(len(waiting) + len(found) <= _PIECES, f"there are more than {_PIECES} smooth pieces")
    # From low states to high ones.
    return dict(sorted(found.items(), key=lambda piece: sum(not allowed & NEG for _, allowed in piece[1][0])))


def _sides(system: Reading, switch: sp.Expr) -> Iterator[tuple[sp.Expr, Region]]:
    signs = system.signs
    if isinstance(switch, sp.Piecewise):
        rest = EVERYWHERE
        for value, condition in switch.args:
            region = system.read_condition(condition)
            yield value, signs.both(rest, region)
            rest = complement(signs, region, rest)
        return
    first, second, *others = (*switch.args, -switch.args[0]) if isinstance(switch, sp.Abs) else switch.args
    choose = sp.Min if isinstance(switch, sp.Min) else sp.Max
    gap = (system.read(first) - system.read(second)) * (-1 if choose is sp.Min else 1)
    yield choose(first, *others), signs.where(gap, NONNEG)
    if not gap.is_zero:
        yield choose(second, *others), signs.where(gap, NONPOS if system.field.has_states(gap) else NEG)


def switches(field: Field, region: Region) -> list[Frac]:
    """The polynomials whose zeros bound a piece."""
    return list(dict.fromkeys(poly for clause in region for poly, _ in clause if field.has_states(poly)))


def closure(field: Field, region: Region) -> Region:
    return union(tuple(tuple((p, a | ZERO if field.has_states(p) else a) for p, a in clause) for clause in region))


def interior(field: Field, region: Region) -> Region:
    clauses = (tuple((p, a & ~ZERO if field.has_states(p) else a) for p, a in clause) for clause in region)
    return tuple(clause for clause in clauses if all(allowed for _, allowed in clause))


def is_continuous(system: Reading, pieces: Sequence[Side]) -> bool | None:
    """True if proved, False if a jump is proved at some point, and None otherwise."""
    if not any(rate.has(sp.Piecewise) for rate in system.model.equations.values()):
        return True
    verdicts = set()
    for first, second in combinations(pieces, 2):
        shared = system.everywhere.within(closure(system.field, first.region))
        for clause in shared.within(closure(system.field, second.region)).region:
            verdicts.add(_agree(system, first, second, clause))
    if False in verdicts:
        return False
    return None if None in verdicts else True


def _agree(system: Reading, first: Side, second: Side, clause: Clause) -> bool | None:
    try:
        if (case := _on_the_switch(system, clause)) is None:
            return None
        jumps = [jump for a, b in zip(first.rates, second.rates) if not (jump := case.apply(a - b)).is_zero]
        if case.is_empty or not jumps:
            return True
        if any(next(case.signs.witnesses(case.region, jump, side), None) for jump in jumps for side in (POS, NEG)):
            return False
    except (Undecided, Undefined):
        pass
    return None


def _on_the_switch(system: Reading, clause: Clause) -> Case | None:
    """The clause, with its equality solved for a state. None if that cannot be done."""
    switch = next((poly for poly, allowed in clause if allowed == ZERO and system.field.has_states(poly)), None)
    case = system.everywhere.within((tuple(atom for atom in clause if atom[0] != switch),))
    if switch is None:
        return case
    solutions = (isolate(case, switch, state) for state in system.states)
    return next((found.case for found in solutions if found and not found.exceptions), None)
