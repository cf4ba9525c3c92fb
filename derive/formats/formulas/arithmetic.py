"""The operations and functions of model files in SymPy, within limits, so that no file can make them run for long."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache

import sympy as sp
from sympy.logic.boolalg import Boolean

from derive.errors import InputError
from derive.models.expressions import LARGEST_EXPONENT, NESTING, PARTS, SWITCHES, exact_number
from derive.models.switches import compared, step, three_way, with_ramps

_MOST_SWITCHES = 40
_MOST_DIGITS = 1000
_LARGEST_ROOT = 1000
_LARGEST_FACTORIAL = 170
_DIGITS = 17


def number(text: str | float) -> sp.Rational:
    return checked(exact_number(text, "a number"))


def rounded(constant: sp.Expr) -> sp.Rational:
    """The constant itself if it is a short fraction, and otherwise the nearest float."""
    if constant.is_Rational and _digits(constant) < 3 * _DIGITS:
        return constant
    value = constant.evalf(_DIGITS + 3)
    if not value.is_Number or not value.is_finite:
        raise InputError("a value is not a real number")
    return number(float(value))


def as_number(value: sp.Basic) -> sp.Expr:
    """A condition counts as 1 or 0."""
    return value if isinstance(value, sp.Expr) else sp.Piecewise((1, value), (0, True))


def as_condition(value: sp.Basic) -> Boolean:
    """A number is true unless it is 0."""
    return compared(value, "!=", sp.S.Zero) if isinstance(value, sp.Expr) else value


def chain(sides: Sequence[sp.Expr], operators: Sequence[str]) -> Boolean:
    """Such as `a < b <= c`."""
    return sp.And(*map(compared, sides, operators, sides[1:]))


def product(factors: Sequence[sp.Expr]) -> sp.Expr:
    if sum(_digits(factor.as_coeff_Mul()[0]) for factor in factors) > 10 * _MOST_DIGITS:
        raise InputError(f"a product has more than {10 * _MOST_DIGITS} digits, which is the limit")
    return with_ramps(sp.Mul(*factors))


def reciprocal(divisor: sp.Expr) -> sp.Expr:
    if divisor == 0:
        raise InputError("a formula divides by zero")
    return 1 / divisor


def power(base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
    if not exponent.is_number:
        return base**exponent
    if abs(exponent) > LARGEST_EXPONENT:
        raise InputError(f"an exponent is above {LARGEST_EXPONENT}, which is the limit")
    coefficient, rest = base.as_coeff_Mul()
    if _digits(coefficient) * abs(exponent) > _MOST_DIGITS:
        raise InputError(f"a power has more than {_MOST_DIGITS} digits, which is the limit")
    if exponent.is_Rational and exponent.q > _LARGEST_ROOT and abs(coefficient) not in (0, 1):
        # SymPy would raise the primes of the coefficient to powers as high as the order of the root.
        scale = sp.Float(abs(coefficient), 2 * _DIGITS) ** exponent
        return rounded(scale) * (sp.sign(coefficient) * rest) ** exponent
    return base**exponent


def _digits(value: sp.Expr) -> float:
    return math.log10(max(abs(value.p), value.q)) if value.is_Rational else 0


def unsupported(name: str, *arguments: sp.Expr) -> sp.Expr:
    """A call that the engine cannot take. It is refused by its name, unless it drops out of the rates."""
    return sp.Function(name, real=True)(*arguments)


def _of_numbers(name: str, function: Callable[..., sp.Expr]) -> Callable[..., sp.Expr]:
    """A function that the engine lacks, but whose value at numbers is just another number."""

    def called(*arguments: sp.Expr) -> sp.Expr:
        if all(argument.is_number for argument in arguments):
            return rounded(function(*arguments))
        return unsupported(name, *arguments)

    return called


def _factorial(count: sp.Expr) -> sp.Expr:
    if abs(count) > _LARGEST_FACTORIAL:
        raise InputError(f"a factorial is of more than {_LARGEST_FACTORIAL}, which is the limit")
    return sp.factorial(count)


def _truncated_quotient(top: sp.Expr, bottom: sp.Expr) -> sp.Expr:
    ratio = top * reciprocal(bottom)
    return sp.sign(ratio) * sp.floor(abs(ratio))


def _arcsine(sine: sp.Expr) -> sp.Expr:
    """By the half-angle formula, which also holds at -1 and 1."""
    return 2 * sp.atan(sine / (1 + sp.sqrt(1 - sine**2)))


def _angle(y: sp.Expr, x: sp.Expr) -> sp.Expr:
    is_on_cut = sp.And(compared(y, "==", sp.S.Zero), compared(x, "<", sp.S.Zero))
    return sp.Piecewise((sp.pi, is_on_cut), (2 * sp.atan(y / (sp.sqrt(x**2 + y**2) + x)), True))


_SYMPY_OWN = "exp log sqrt sin cos tan atan sinh cosh tanh coth sech csch asinh acosh atanh"
_UNARY: dict[str, Callable[..., sp.Expr]] = {
    **{name: getattr(sp, name) for name in _SYMPY_OWN.split()},
    "ln": sp.log,
    "log10": lambda u: sp.log(u) / sp.log(10),
    "sec": lambda u: reciprocal(sp.cos(u)),
    "csc": lambda u: reciprocal(sp.sin(u)),
    "cot": lambda u: sp.cos(u) * reciprocal(sp.sin(u)),
    "asin": _arcsine,
    "acos": lambda u: sp.pi / 2 - _arcsine(u),
    "abs": sp.Abs,
    "heav": step,
    "sign": lambda u: three_way(u, below=sp.S.NegativeOne, on=sp.S.Zero),
    "flr": _of_numbers("flr", sp.floor),
    "floor": _of_numbers("floor", sp.floor),
    "ceil": _of_numbers("ceil", sp.ceiling),
    "erf": _of_numbers("erf", sp.erf),
    "erfc": _of_numbers("erfc", sp.erfc),
    "factorial": _of_numbers("factorial", _factorial),
}
_BINARY: dict[str, Callable[..., sp.Expr]] = {
    "min": sp.Min,
    "max": sp.Max,
    "atan2": _angle,
    "mod": _of_numbers("mod", lambda a, b: a - b * sp.floor(a * reciprocal(b))),
    "quotient": _of_numbers("quotient", _truncated_quotient),
    "rem": _of_numbers("rem", lambda a, b: a - b * _truncated_quotient(a, b)),
}
FUNCTIONS = {**_UNARY, **_BINARY}


def called(name: str, arguments: Sequence[sp.Expr]) -> sp.Expr:
    """One of `FUNCTIONS`."""
    wanted = 1 if name in _UNARY else 2
    if len(arguments) != wanted:
        raise InputError(f"{name} takes {'1 argument' if wanted == 1 else '2 arguments'}, not {len(arguments)}")
    return FUNCTIONS[name](*arguments)


@dataclass(frozen=True)
class _Size:
    """Of a formula that is written out in full."""

    parts: int
    depth: int
    switches: frozenset[sp.Basic]


@lru_cache(maxsize=2**15)
def _size(value: sp.Basic) -> _Size:
    inner = [_size(part) for part in value.args]
    switches = frozenset().union(*(size.switches for size in inner))
    if isinstance(value, SWITCHES):
        switches |= {value}
    depth = max((size.depth for size in inner), default=0)
    return _Size(1 + sum(size.parts for size in inner), 1 + depth, switches)


def checked(value: sp.Basic) -> sp.Basic:
    """The value, if it is within the limits."""
    size = _size(value)
    if size.parts > PARTS:
        raise InputError(f"with its definitions written out, the formula has more than {PARTS} parts")
    if size.depth > 2 * NESTING:
        raise InputError(f"with its definitions written out, the formula is nested more than {NESTING} deep")
    if len(size.switches) > _MOST_SWITCHES:
        raise InputError(f"the formula has more than {_MOST_SWITCHES} switches, which is the limit")
    if isinstance(value, sp.Expr):
        for factor in sp.Mul.make_args(value):
            _check_factor(factor)
    return value


def _check_factor(factor: sp.Expr) -> None:
    if factor.is_Pow and factor.exp.is_number and abs(factor.exp) > LARGEST_EXPONENT:
        raise InputError(f"an exponent is above {LARGEST_EXPONENT}, which is the limit")
    if not factor.is_number or factor == 0 or factor.is_Rational and _digits(factor) < 300:
        return
    value = factor.evalf(5)
    if not value.is_Number or not value.is_finite:
        raise InputError("a constant divides by zero, or is not a real number")
    if value and not 1e-308 < abs(value) < 1e308 or _digits(factor) > _MOST_DIGITS:
        raise InputError("a constant is beyond 1e308 in size or smallness, which is the limit")


class Work:
    """Counts the steps of reading one file, since functions that call each other can double them at each level."""

    _MOST_STEPS = 10 * PARTS

    def __init__(self) -> None:
        self._in_file = self._in_formula = 0

    def start_formula(self) -> None:
        self._in_formula = 0

    def step(self, depth: int) -> None:
        self._in_file += 1
        self._in_formula += 1
        if self._in_formula > PARTS:
            raise InputError(f"with its definitions written out, the formula has more than {PARTS} parts")
        if self._in_file > self._MOST_STEPS:
            raise InputError(f"written out, the formulas have more than {self._MOST_STEPS} parts, which is the limit")
        if depth > 3 * NESTING:
            raise InputError(f"with its definitions written out, the formula is nested more than {NESTING} deep")
