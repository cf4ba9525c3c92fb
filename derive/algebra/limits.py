"""One-sided limits, from leading terms `c * exp(rate) * t**power * (-log t)**logs` as `t` falls to zero."""

from __future__ import annotations

from dataclasses import dataclass, replace

from derive.algebra import functions as fn
from derive.algebra import polynomials as pl
from derive.algebra import trigonometry as trig
from derive.algebra.budget import Undecided
from derive.algebra.calculus import Substitution, diff, in_exponentials
from derive.algebra.cases import Case
from derive.algebra.field import Frac, Undefined, Variable
from derive.algebra.isolation import NeedsCase
from derive.algebra.polynomials import NEG, POS, ZERO, Sign

_CANCELLATIONS = 4


@dataclass(frozen=True)
class Scale:
    """`exp(rate) * t**power * (-log t)**logs`."""

    rate: Frac
    power: Frac
    logs: Frac

    def times(self, other: Scale, exponent: Frac | int) -> Scale:
        return Scale(
            self.rate + other.rate * exponent, self.power + other.power * exponent, self.logs + other.logs * exponent
        )


@dataclass(frozen=True)
class Leading:
    coefficient: Frac
    scale: Scale


def limit(case: Case, frac: Frac, symbol: int) -> Frac | None:
    """The limit as a positive symbol falls to zero; None where it is infinite."""
    if (value := continuous_value(case, frac, {symbol: case.field.zero})) is not None:
        return value
    return _Asymptotics(case, symbol).limit(in_exponentials(frac))


def continuous_value(case: Case, frac: Frac, values: dict[int, Frac]) -> Frac | None:
    """The plain value, where no denominator vanishes."""
    put = Substitution(values)
    try:
        bottom = put(frac.denominator)
        if bottom.is_zero or any(not case.field.has_states(f) for f in case.vanishing_factors(bottom)):
            return None
        return put(frac.numerator) / bottom
    except Undefined:
        return None


def sign_near(case: Case, frac: Frac, symbol: int, end: Frac | None, inward: int) -> tuple[Frac, bool]:
    """A formula that, unless it is zero, has the sign of `frac` just inside an end of an interval.

    The end is infinite when it is None, and `inward` is 1 at the lower end and -1 at the upper. The
    flag says whether the formula is the limit itself.
    """
    field = case.field
    if end is not None and (value := continuous_value(case, frac, {symbol: end})) and not value.is_zero:
        return value, True
    step = field[field.small] * inward
    near = in_exponentials(Substitution({symbol: -1 / step if end is None else end + step})(frac))
    asymptotics = _Asymptotics(case, field.small)
    bottom = asymptotics.definite(near.denominator)
    rivals = asymptotics.rivals(near.numerator)
    if len(rivals) > 1 and (signs := {case.sign(rival.coefficient) for rival in rivals}) in ({POS}, {NEG}):
        return bottom.coefficient * (1 if signs == {POS} else -1), False
    top = asymptotics.leading(near.numerator)
    return top.coefficient / bottom.coefficient, top.scale == bottom.scale


def decided_sign(case: Case, frac: Frac) -> Sign:
    """The sign of a formula that must have one; otherwise the caller is asked to split the case."""
    sign = case.sign(frac)
    if sign in (POS, NEG, ZERO):
        return sign
    for factor, _ in case.signs.factorise(frac).factors:
        if case.sign(factor) not in (POS, NEG) and factor.symbols and not case.field.has_states(factor):
            raise NeedsCase(factor)
    raise Undecided("a limit depends on a sign that could not be proved")


class _Asymptotics:
    def __init__(self, case: Case, symbol: int) -> None:
        self._case, self._symbol, self._field = case, symbol, case.field
        self._unit = Scale(self._field.zero, self._field.zero, self._field.zero)
        self._cancellations = 0

    def limit(self, frac: Frac) -> Frac | None:
        if frac.is_zero:
            return frac
        leading = self.leading(frac)
        growth = self._growth(leading.scale)
        if growth == POS:
            self._require_nonzero(leading.coefficient)
            return None
        return leading.coefficient if growth == ZERO else self._field.zero

    def leading(self, frac: Frac) -> Leading:
        if not frac.den.is_one():
            top, bottom = self.leading(frac.numerator), self.definite(frac.denominator)
            return Leading(top.coefficient / bottom.coefficient, top.scale.times(bottom.scale, -1))
        first, *others = self.rivals(frac)
        for other in others:
            self._growth(first.scale.times(other.scale, -1))
        if others:
            raise Undecided("two terms of a limit could not be compared")
        return self._after_cancellation(frac, first.scale) if first.coefficient.is_zero else first

    def definite(self, frac: Frac) -> Leading:
        if frac.is_zero:
            raise Undecided("a limit meets a denominator that is zero")
        leading = self.leading(frac)
        self._require_nonzero(leading.coefficient)
        return leading

    def rivals(self, poly: Frac) -> list[Leading]:
        """The terms that no other term is known to outgrow."""
        field = self._field
        by_scale: dict[Scale, Frac] = {}
        for powers, part in pl.grouped(poly.num, field.depending_on(poly, self._symbol)).items():
            coefficient, scale = Frac(field, part), self._unit
            for index, power in powers:
                factor = self._of_variable(field.variables[index])
                coefficient, scale = coefficient * factor.coefficient**power, scale.times(factor.scale, power)
            by_scale[scale] = by_scale.get(scale, field.zero) + coefficient
        return [
            Leading(coefficient, scale)
            for scale, coefficient in by_scale.items()
            if not any(self._outgrows(other, scale) for other in by_scale if other != scale)
        ]

    def _outgrows(self, first: Scale, second: Scale) -> bool:
        try:
            return self._growth(first.times(second, -1)) == POS
        except NeedsCase:
            return False

    def _growth(self, scale: Scale) -> Sign:
        """`POS` if the scale tends to infinity, `NEG` if to zero, `ZERO` if it is constant."""
        if not scale.rate.is_zero:
            rate = self.definite(scale.rate)
            if self._growth(rate.scale) != POS or rate.scale.power.is_zero:
                raise Undecided("two exponentials in a limit could not be compared")
            return decided_sign(self._case, rate.coefficient)
        return decided_sign(self._case, scale.logs if scale.power.is_zero else -scale.power)

    def _require_nonzero(self, coefficient: Frac) -> None:
        for factor in self._case.vanishing_factors(coefficient):
            if not self._field.has_states(factor):
                decided_sign(self._case, factor)

    def _after_cancellation(self, poly: Frac, scale: Scale) -> Leading:
        """L'Hopital's rule, for a sum whose leading terms cancel."""
        self._cancellations += 1
        if self._cancellations <= _CANCELLATIONS and scale.rate.is_zero and scale.logs.is_zero:
            slope = diff(poly / fn.power(self._field[self._symbol], scale.power), self._symbol)
            inner = self.definite(slope)
            order = inner.scale.power + 1
            if inner.scale.rate.is_zero and decided_sign(self._case, order) == POS:
                return Leading(inner.coefficient / order, replace(inner.scale, power=order + scale.power))
        raise Undecided("the leading terms of a limit cancel")

    def _power(self, base: Frac, exponent: Frac) -> Frac:
        """The root of a square is resolved by cases, since it may cancel against another term."""
        if not exponent.is_number:
            return fn.power(base, exponent)
        outside = self._field.one
        for factor, count in self._case.signs.factorise(base).factors:
            whole = exponent.value * count
            if count % 2 == 0 and whole.q == 1 and factor.symbols and not self._field.has_states(factor):
                side = -1 if decided_sign(self._case, factor) == NEG else 1
                outside, base = outside * (factor * side) ** int(whole.p), base / factor**count
        return outside * fn.power(base, exponent)

    def _of_trigonometric(self, variable: Variable) -> Leading:
        if variable.kind in ("angle", "tan"):
            raise Undecided("a limit holds an angle")
        value = self.limit(variable.argument)
        if value is None and variable.kind != "atan":
            raise Undecided("a sine oscillates without a limit")
        if value is None:
            side = decided_sign(self._case, self.leading(variable.argument).coefficient)
            return Leading(trig.pi(self._field) / (2 if side == POS else -2), self._unit)
        image = trig.rebuilt(variable, value, variable.exponent)
        if not image.is_zero:
            return Leading(image, self._unit)
        slope = self._field.one
        if variable.kind != "atan":
            slope = trig.cos(value) if variable.kind == "sin" else -trig.sin(value)
        return self.definite((variable.argument - value) * slope)

    def _of_variable(self, variable: Variable) -> Leading:
        field = self._field
        if variable.index == self._symbol:
            return Leading(field.one, replace(self._unit, power=field.one))
        if variable.kind == "exp":
            value = self.limit(variable.argument)
            if value is None:
                return Leading(field.one, replace(self._unit, rate=variable.argument))
            return Leading(fn.exp(value), self._unit)
        if variable.kind in trig.KINDS:
            return self._of_trigonometric(variable)
        base = self.definite(variable.argument)
        try:
            if variable.kind == "power":
                coefficient = self._power(base.coefficient, variable.exponent)
                return Leading(coefficient, self._unit.times(base.scale, variable.exponent))
            if base.scale == self._unit:
                if base.coefficient == field.one:
                    return self.definite(variable.argument - 1)
                return Leading(fn.log(base.coefficient), self._unit)
        except Undefined:
            raise Undecided("a limit leaves the domain of a root or a logarithm") from None
        if not base.scale.rate.is_zero:
            return self.definite(base.scale.rate)
        if base.scale.power.is_zero:
            raise Undecided("a limit holds the logarithm of a logarithm")
        self._require_nonzero(base.scale.power)
        return Leading(-base.scale.power, replace(self._unit, logs=field.one))
