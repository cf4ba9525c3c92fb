"""Two ways to end a proof at a fact whose terms have both signs: a discriminant, and the roots in one variable."""

from __future__ import annotations

from flint import fmpq

from derive.algebra import polynomials as pl
from derive.algebra.polynomials import NEG, POS, ZERO, Poly
from derive.algebra.proving.state import Normalised, State
from derive.algebra.proving.steps import Cancel, Proof, Rootless, Square

_QUADRATIC_TERMS = 80
_FACTORED_TERMS = 40
_FEW_TERMS = 12
_ROOT_DEGREE = 40
_SCALES = [fmpq(2) ** k for k in (*range(-8, 9), -16, 16, -64, 64)]  # A change of sign there spares finding the roots.


def ending(state: State) -> Proof | None:
    for number, (poly, allowed) in state.facts.items():
        if allowed & NEG or len(poly) > _QUADRATIC_TERMS:
            continue
        degrees = pl.degrees(poly)
        for variable, degree in degrees.items():
            if degree == 2 and (proof := _by_discriminant(state, number, variable)):
                return proof
            if len(degrees) == 1 and 2 < degree <= _ROOT_DEGREE and _fails_throughout(state, number, variable):
                return Proof((Rootless(number),), frozenset({number}))
    return None


def _by_discriminant(state: State, number: int, variable: int) -> Proof | None:
    """A concave quadratic is positive somewhere only if its discriminant is."""
    poly, allowed = state.facts[number]
    c0, c1, c2 = pl.coefficients(poly, variable)
    if allowed == ZERO and state.evident(c2) == POS:
        proof = _by_discriminant(state.having(number, -poly, ZERO), number, variable)
        return proof and proof.after(Cancel(number, -(poly**0), 1))
    if state.evident(c2) != NEG:
        return None

    step = Square(number, -4 * c2, c2**0, 2 * c2 * poly.context().gen(variable) + c1)
    weaker = state.having(number, c1 * c1 - 4 * c0 * c2, allowed | POS)
    proof = weaker.contradiction({number})
    if proof is None and _is_worth_factorising(state, poly, c0):
        normalised = Normalised(weaker, {number})
        proof = normalised.state.contradiction({number})
        proof = proof and normalised.completed(proof)
    return proof and proof.after(step)


def _is_worth_factorising(state: State, poly: Poly, constant_term: Poly) -> bool:
    if len(poly) <= _FEW_TERMS:
        return True
    return len(poly) <= _FACTORED_TERMS and not state.evident(constant_term) & POS


def _fails_throughout(state: State, number: int, variable: int) -> bool:
    """A polynomial without a root in the variable's range keeps the sign that it has at 1."""
    poly, allowed = state.facts[number]
    single = pl.univariate(poly, variable)
    sign = pl.sign_of_number(single(1))
    if sign & allowed or any(pl.sign_of_number(single(point)) != sign for point in _SCALES):
        return False
    real = [root.real for root, _ in single.complex_roots() if root.imag.is_zero()]
    return not real or (not state.signs[variable] & NEG and all(root < 0 for root in real))
