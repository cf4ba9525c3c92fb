"""A formula with its proved sign, and the reasons for it: each factor is a hypothesis, or positive by substitution."""

from __future__ import annotations

import sympy as sp

from derive.algebra import polynomials as pl
from derive.algebra.cases import Case
from derive.algebra.display import Display
from derive.algebra.field import Frac
from derive.algebra.polynomials import NEG, NONNEG, NONPOS, POS, ZERO
from derive.algebra.proving.prover import Refutation
from derive.algebra.regions import conjunction
from derive.local.written_steps import impossibility
from derive.results.signs import Quantity, Sign, SignProof
from derive.results.steps import Impossibility

_NAMES: dict[int, Sign] = {POS: "positive", NEG: "negative", ZERO: "zero", NONNEG: "nonnegative", NONPOS: "nonpositive"}
_SHOWN_TERMS = 8


def quantity(case: Case, display: Display, frac: Frac) -> Quantity:
    parts = case.signs.factorise(frac)
    deciding = case.field.number(1 if parts.constant > 0 else -1 if parts.constant < 0 else 0)
    proofs = []
    for factor, multiplicity in parts.factors:
        sign = case.sign(factor)
        odd = multiplicity % 2
        if sign in (POS, NEG):
            deciding = -deciding if odd and sign == NEG else deciding
            if odd and case.signs.evident(factor) != sign:
                proofs.append(_proof(case, display, factor, sign))
        elif odd or (multiplicity > 0 and sign & ZERO):
            deciding *= factor ** (2 - odd)
    return Quantity(
        display.expr(frac, case.region), _NAMES.get(case.sign(frac)), display.expr(deciding, case.region), tuple(proofs)
    )


def _proof(case: Case, display: Display, factor: Frac, sign: pl.Sign) -> SignProof:
    positive = factor if sign == POS else -factor
    shown = display.expr(positive, case.region)
    if not conjunction(case.region, case.signs.where(factor, pl.ANY & ~sign)):
        return SignProof(shown, "hypothesis")
    found = case.signs.proof_of_sign(factor, sign, case.region[0]) if len(case.region) == 1 else None
    if found and (proof := _by_substitution(case, display, positive, shown, found)):
        return proof
    return SignProof(shown, "refutation", refutations=_written(case, display, factor, sign))


def _written(case: Case, display: Display, factor: Frac, sign: pl.Sign) -> tuple[Impossibility, ...]:
    """The steps, if each case has a refutation that is short enough to read."""
    written = []
    for clause in case.region:
        found = case.signs.proof_of_sign(factor, sign, clause)
        if found is None:
            return ()
        steps = impossibility(case.signs, display, found.variables, found.facts, found.steps, found.goal in found.facts)
        if steps is None:
            return ()
        written.append(steps)
    return tuple(written)


def _by_substitution(
    case: Case, display: Display, positive: Frac, shown: sp.Expr, found: Refutation
) -> SignProof | None:
    """Replays the moves on the factor itself; the proof stands only if its terms all come out positive."""
    moves = found.substitutions(positive.num.context())
    if not moves:
        return None
    signs = dict(enumerate(case.field.signs))
    taken = {symbol.name for symbol in case.field.index_of}
    letter = next(free for free in "stuvzpwqk" if not any(name.partition("_")[0] == free for name in taken))
    names: dict[int, sp.Expr] = {}
    substitutions: list[tuple[sp.Expr, sp.Expr]] = []
    poly = positive.num
    for move in moves:
        old = names.get(move.variable) or display.variable(move.variable)
        names[move.variable] = sp.Symbol(f"{letter}_{len(substitutions) + 1}", positive=True)
        if move.slack != POS:
            return None
        substitutions.append((old, display.renamed(move.top, names) / display.renamed(move.bottom, names)))
        poly, signs[move.variable] = pl.substituted(poly, move.variable, move.top, move.bottom)[0], move.slack
    if pl.evident_sign(poly, signs) != POS:
        return None
    result = display.renamed(poly, names) if len(poly) <= _SHOWN_TERMS else None
    return SignProof(shown, "substitution", tuple(substitutions), result, len(poly))
