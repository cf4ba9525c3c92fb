"""Shortening a condition, given what is already known."""

from __future__ import annotations

from derive.algebra.polynomials import ANY, NEG, POS, ZERO
from derive.algebra.regions import EVERYWHERE, Clause, Region, Signs, conjunction, union


def complement(signs: Signs, region: Region, given: Region) -> Region:
    """The part of `given` that lies outside the region."""
    for clause in region:
        given = signs.both(given, tuple(((poly, ANY & ~allowed),) for poly, allowed in _possible(signs, clause)))
    return given


def _possible(signs: Signs, clause: Clause) -> Clause:
    """Widens each atom by the signs that its polynomial evidently cannot have."""
    return tuple((poly, allowed | (ANY & ~signs.evident(poly))) for poly, allowed in clause)


def implies(signs: Signs, given: Region, region: Region) -> bool:
    return not complement(signs, region, given)


def simplified(signs: Signs, region: Region, given: Region) -> Region:
    """A short condition that, within `given`, holds at exactly the same points."""
    clauses = [clause for clause in region if signs.both(given, (clause,))]
    for position in range(len(clauses)):
        clauses[position] = _tightened(signs, clauses[position], given)
        # Longest atoms first; an atom may go if the wider clause stays inside the whole region.
        for atom in sorted(clauses[position], key=lambda atom: -_length((atom,))):
            wider = tuple(other for other in clauses[position] if other is not atom)
            outside = complement(signs, ((atom,),), conjunction(given, (wider,)))
            others = tuple(clauses[:position] + clauses[position + 1 :])
            if implies(signs, outside, others):
                clauses[position] = wider
    clauses = list(union(tuple(_with_borders(signs, clause, tuple(clauses), given) for clause in clauses)))
    for clause in sorted(clauses, key=lambda clause: -_length(clause)):
        others = tuple(other for other in clauses if other is not clause)
        if others and implies(signs, signs.both(given, (clause,)), others):
            clauses = list(others)
    return EVERYWHERE if () in clauses else tuple(clauses)


def _with_borders(signs: Signs, clause: Clause, region: Region, given: Region) -> Clause:
    """`>` becomes `>=` where another clause, an equality, supplies the border."""
    equalities = {poly for other in region for poly, allowed in other if allowed == ZERO}
    atoms = dict(clause)
    for poly, allowed in clause:
        if poly in equalities and not allowed & ZERO:
            border = signs.both(given, (tuple({**atoms, poly: ZERO}.items()),))
            if implies(signs, border, region):
                atoms[poly] |= ZERO
    return tuple((poly, allowed) for poly, allowed in atoms.items() if allowed != ANY)


def _tightened(signs: Signs, clause: Clause, given: Region) -> Clause:
    """`!=` or `>=` becomes `>` where the other atoms leave no more than that."""
    atoms = dict(clause)
    for poly, allowed in clause:
        for sign in (NEG, POS, ZERO):
            open_to_it = allowed & sign and atoms[poly] != sign
            if open_to_it and not signs.both(given, (tuple({**atoms, poly: sign}.items()),)):
                atoms[poly] &= ~sign
    return tuple(atoms.items())


def _length(clause: Clause) -> int:
    return sum(len(poly.num) + int(poly.num.total_degree()) for poly, _ in clause)
