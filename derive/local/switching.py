"""Splits `Min`, `Max`, `Abs` and `Piecewise` into smooth pieces, and tests whether they join continuously."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations
from typing import TYPE_CHECKING

import sympy as sp

from derive.algebra.budget import Undecided, require
from derive.algebra.field import Field, Frac, Undefined
from derive.algebra.isolation import isolate
from derive.algebra.logic import complement
from derive.algebra.polynomials import NEG, NONNEG, NONPOS, POS, ZERO
from derive.algebra.regions import EVERYWHERE, Region, union
from derive.models.expressions import SWITCHES

if TYPE_CHECKING:
    from derive.local.system import System

_PIECES = 32


def smooth_pieces(system: System) -> dict[tuple[sp.Expr, ...], Region]:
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


def _sides(system: System, switch: sp.Expr) -> Iterator[tuple[sp.Expr, Region]]:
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


def is_continuous(system: System) -> bool | None:
    """True if proved, False if a jump is proved at some point, and None otherwise."""
    if not any(rate.has(sp.Piecewise) for rate in system.model.equations.values()):
        return True
    verdicts = []
    for first, second in combinations(system.pieces, 2):
        shared = system.everywhere.within(closure(system.field, first.region))
        shared = shared.within(closure(system.field, second.region))
        for clause in shared.region:
            equalities = [poly for poly, allowed in clause if allowed == ZERO and system.field.has_states(poly)]
            loose = tuple(atom for atom in clause if atom[0] not in equalities[:1])
            verdicts.append(_agree(system, first, second, (loose,), equalities))
    return False if False in verdicts else None if None in verdicts else True


def _agree(system: System, first: System, second: System, region: Region, equalities: list[Frac]) -> bool | None:
    try:
        cases = [system.everywhere.within(region)]
        if equalities:
            solved = (isolate(cases[0], equalities[0], state) for state in system.states)
            cases = [found.case for found in solved if found and not found.exceptions][:1]
        for case in cases:
            jumps = [jump for a, b in zip(first.rates, second.rates) if not (jump := case.apply(a - b)).is_zero]
            if case.is_empty or not jumps:
                return True
            if any(next(case.signs.witnesses(case.region, j, side), None) for j in jumps for side in (POS, NEG)):
                return False
    except (Undecided, Undefined):
        pass
    return None
