"""Sines, cosines and their inverses as generators.

An `angle` is that of a point `(c, s)` of the unit circle, in `(-pi, pi]`. Whoever makes one keeps `c**2 + s**2 = 1`
among the equations. By the addition theorems, the sine and cosine of its multiples are polynomials in `c` and `s`.
Likewise a generator `tan` only undoes an `atan`, and its argument is kept within `(-pi/2, pi/2)`.
"""

from __future__ import annotations

from flint import fmpq

from derive.algebra import functions as fn
from derive.algebra.field import Field, Frac, Kind, Variable
from derive.algebra.polynomials import ANY, POS

KINDS: tuple[Kind, ...] = ("sin", "cos", "tan", "atan", "angle")

_LARGEST_MULTIPLE = 12


def pi(field: Field) -> Frac:
    return field.generator("pi", field.zero, POS)


def cos(argument: Frac) -> Frac:
    return _on_circle(argument, "cos")


def sin(argument: Frac) -> Frac:
    return _on_circle(argument, "sin")


def tan(argument: Frac) -> Frac:
    return sin(argument) / cos(argument)


def atan(argument: Frac) -> Frac:
    if argument.is_zero:
        return argument
    if argument.value < 0:
        return -atan(-argument)
    inner = fn.as_variable(argument)
    if inner and inner.kind == "tan":
        return inner.argument
    return argument.field.generator("atan", argument, fn.known_sign(argument))


def inverse_of_atan(argument: Frac) -> Frac:
    if argument.is_zero:
        return argument
    if argument.value < 0:
        return -inverse_of_atan(-argument)
    inner = fn.as_variable(argument)
    if inner and inner.kind == "atan":
        return inner.argument
    return argument.field.generator("tan", argument, ANY)


def angle(sine: Frac, cosine: Frac) -> Frac:
    field = sine.field
    if sine.is_zero and cosine.is_number:
        return field.zero if cosine.value > 0 else pi(field)
    if cosine.is_zero and sine.is_number:
        return pi(field) / (2 if sine.value > 0 else -2)
    return field.generator("angle", sine, ANY, cosine)


def rebuilt(generator: Variable, argument: Frac, exponent: Frac) -> Frac:
    """Any generator's function at other arguments."""
    if generator.kind == "angle":
        return angle(argument, exponent)
    if generator.kind in KINDS:
        return {"sin": sin, "cos": cos, "tan": inverse_of_atan, "atan": atan}[generator.kind](argument)
    return fn.rebuilt(generator, argument, exponent)


def _on_circle(argument: Frac, coordinate: Kind) -> Frac:
    """The known angles in the argument turn the point of its remainder."""
    field = argument.field
    cosine, sine, rest = field.one, field.zero, argument
    for coefficient, term in fn.summands(argument):
        turn = _known_turn(coefficient, term)
        if turn is None:
            continue
        count, step_cosine, step_sine = turn
        for _ in range(count):
            cosine, sine = cosine * step_cosine - sine * step_sine, sine * step_cosine + cosine * step_sine
        rest -= term * coefficient
    # cos(a + b) = cos(a)*cos(b) - sin(a)*sin(b), and sin(a + b) = sin(a)*cos(b) + cos(a)*sin(b).
    of_cosine, of_sine = (cosine, -sine) if coordinate == "cos" else (sine, cosine)
    if rest.is_zero:
        return of_cosine
    side = -1 if rest.value < 0 else 1
    result = field.zero
    if not of_cosine.is_zero:
        result += of_cosine * field.generator("cos", rest * side, ANY)
    if not of_sine.is_zero:
        result += of_sine * field.generator("sin", rest * side, ANY) * side
    return result


def _known_turn(coefficient: fmpq, term: Frac) -> tuple[int, Frac, Frac] | None:
    """The summand as so many equal steps, with the cosine and the sine of one."""
    field, variable = term.field, fn.as_variable(term)
    if variable is None:
        return None
    if variable.kind == "pi" and (2 * coefficient).q == 1:
        return int((2 * coefficient).p) % 4, field.zero, field.one
    if coefficient.q != 1 or abs(coefficient) > _LARGEST_MULTIPLE:
        return None
    count, side = abs(int(coefficient.p)), 1 if coefficient > 0 else -1
    if variable.kind == "angle":
        return count, variable.exponent, variable.argument * side
    if variable.kind == "atan":
        length = fn.sqrt(1 + variable.argument**2)
        return count, 1 / length, variable.argument * side / length
    return None
