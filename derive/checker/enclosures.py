"""Signs of formulas in one positive symbol, over whole intervals, by ball arithmetic.

On a compact interval a polynomial in the symbol and its subterms is enclosed directly; and if that shows it to be
defined throughout, by the mean value theorem too.

Towards 0 the symbol is `t`, and towards infinity it is `1/t`, with `0 < t <= end`. A value there is a finite sum of
powers of `t`. Each coefficient is a number, or a ball that holds a bounded function of `t`. The lowest power, with the
others folded into its coefficient, gives the sign.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import pairwise
from math import factorial
from typing import Any, TypeAlias

from flint import arb, fmpq

from derive.checker.balls import Evaluator, possible_signs, precision
from derive.checker.formulas import Formulas
from derive.checker.quotients import Fact, Q
from derive.checker.signs import ANY, NONZERO, POS, ZERO, Poly, Signs, times

Expansion: TypeAlias = dict[fmpq, Any]  # exponent -> a rational number, or a ball
Interval: TypeAlias = tuple[fmpq | None, fmpq | None]  # None stands for 0 on the left, and infinity on the right

_BITS = 64
_TAYLOR_TERMS = 7
_DECAY_ORDER = 8
_KEPT_TERMS = 12
_ZERO, _ONE = fmpq(0), fmpq(1)


class Unbounded(ArithmeticError):
    """No enclosure was found."""


def intervals(cuts: Sequence[fmpq]) -> list[Interval]:
    """Positive cuts, in any order, part the positive numbers."""
    return list(pairwise([None, *sorted(cuts), None]))


class Enclosures:
    """Only the facts that hold no other symbol than this one count."""

    def __init__(self, formulas: Formulas, symbol: str, facts: Sequence[Fact]) -> None:
        self._formulas, self._symbol, self._slot = formulas, symbol, formulas.slot[symbol]
        usable = [fact for fact in facts if formulas.symbols(fact[0]) <= {symbol}]
        nonzero = [value.top for value, allowed in usable if not allowed & ZERO]
        self._facts = [(_without(value, nonzero) if allowed == ZERO else value, allowed) for value, allowed in usable]
        self._evaluators: dict[int, tuple[Evaluator, Evaluator]] = {}  # of each polynomial, and of its derivative

    def refutes(self, interval: Interval) -> bool:
        """Whether some fact fails throughout the interval."""
        for value, allowed in self._facts:
            try:
                with precision(_BITS, terms=1):
                    sign = times(self._sign(value.top, interval), self._sign(value.bottom, interval) & NONZERO)
            except Unbounded:
                continue
            if not sign & allowed:
                return True
        return False

    def _sign(self, poly: Poly, interval: Interval) -> Signs:
        low, high = interval
        if self._formulas.is_positive(poly):
            return POS
        if low is None or high is None:
            end = _End(self._formulas, self._slot, high if low is None else 1 / low, is_zero=low is None)
            return possible_signs(end.leading(end.polynomial(poly, end.dominant(poly)))[1])
        whole, middle = arb(low).union(arb(high)), arb((low + high) / 2)
        if id(poly) not in self._evaluators:
            slope = self._formulas.diff(Q(poly), self._symbol)
            self._evaluators[id(poly)] = Evaluator(self._formulas, [Q(poly)]), Evaluator(self._formulas, [slope])
        value, derivative = self._evaluators[id(poly)]
        (values,) = value({self._symbol: whole})
        # Where the formula is not defined it may jump, and its derivative need not show that.
        if (sign := possible_signs(values)) != ANY or not values.is_finite():
            return sign
        (at_middle,), (slopes,) = value({self._symbol: middle}), derivative({self._symbol: whole})
        return possible_signs(at_middle + slopes * (whole - middle))


def _without(equation: Q, nonzero: Sequence[Poly]) -> Q:
    """Without the factors that are known not to be zero. No interval around one of their roots could be settled."""
    top = equation.top
    if equation.is_zero:
        return equation
    for other in filter(None, nonzero):
        top /= top.gcd(other)
    return Q(top)


class _End:
    """Expansions in `t`, for `0 < t <= end`."""

    def __init__(self, formulas: Formulas, slot: int, end: fmpq, is_zero: bool) -> None:
        self._formulas, self._slot, self._end = formulas, slot, arb(end)
        self._direction = _ONE if is_zero else -_ONE

    def dominant(self, poly: Poly) -> dict[int, int]:
        """For each exponential with an unbounded argument, the power by which to divide, so that the rest decays."""
        found = {}
        for slot, (function, argument, _) in self._formulas.subterms.items():
            if function == "exp" and poly.degrees()[slot] > 0:
                lowest, ball = self.leading(self._quotient(argument))
                if lowest < 0:
                    found[slot] = int((max if ball > 0 else min)(powers[slot] for powers in poly.monoms()))
        return found

    def polynomial(self, poly: Poly, divisor: Mapping[int, int] | None = None) -> Expansion:
        """Divided by these powers of positive variables."""
        total: Expansion = {}
        for powers, number in poly.terms():
            term = {_ZERO: number}
            for slot, power in enumerate(powers):
                if left := power - (divisor or {}).get(slot, 0):
                    term = self._product(term, self._variable(slot, fmpq(left)))
            total = _sum(total, term)
        return total

    def leading(self, value: Expansion) -> tuple[fmpq, arb]:
        """The value is `t` to this power, times something in this ball."""
        lowest = min(value, default=_ZERO)
        ball = arb(0)
        for exponent, coefficient in value.items():
            ball += coefficient * (arb(1) if exponent == lowest else arb(0).union(self._end ** (exponent - lowest)))
        return lowest, ball

    def _quotient(self, value: Q) -> Expansion:
        return self._product(self.polynomial(value.top), self._power(self.polynomial(value.bottom), -_ONE))

    def _variable(self, slot: int, power: fmpq) -> Expansion:
        if slot == self._slot:
            return {self._direction * power: _ONE}
        function, argument, exponent = self._formulas.subterms[slot]
        inner = self._quotient(argument)
        if function == "exp":
            return self._exp({k: coefficient * power for k, coefficient in inner.items()})
        if function == "power" and not exponent.slots:
            return self._power(inner, exponent.top.leading_coefficient() * power)
        lowest, ball = self.leading(inner)
        if function != "log" or lowest != 0 or not ball > 0:
            raise Unbounded
        return {_ZERO: ball.log() ** int(power.p)}

    def _power(self, base: Expansion, exponent: fmpq) -> Expansion:
        """`(c + rest)**k = c**k + k*middle**(k - 1)*rest`, where the middle lies between `c` and `c + rest`."""
        lowest, ball = self.leading(base)
        if not ball > 0:
            raise Unbounded
        first = base[lowest]
        slope = exponent * ball.union(arb(first)) ** (exponent - 1)
        result = {k - lowest + lowest * exponent: slope * coefficient for k, coefficient in base.items()}
        result[lowest * exponent] = _ONE if isinstance(first, fmpq) and first == 1 else arb(first) ** exponent
        return result

    def _exp(self, argument: Expansion) -> Expansion:
        """By Taylor's theorem if the argument tends to 0, and by `exp(-u) <= k!/u**k` if it falls without bound."""
        lowest, ball = self.leading(argument)
        if lowest < 0 and ball < 0:
            return {-lowest * _DECAY_ORDER: arb(0).union(factorial(_DECAY_ORDER) / (-ball) ** _DECAY_ORDER)}
        if lowest < 0:
            raise Unbounded
        if lowest == 0:
            return {_ZERO: ball.exp()}
        remainder = (ball * arb(0).union(self._end**lowest)).exp()
        total, power = {_ZERO: _ONE}, argument
        for order in range(1, _TAYLOR_TERMS + 1):
            scale = fmpq(1, factorial(order)) * (remainder if order == _TAYLOR_TERMS else _ONE)
            total = _sum(total, {k: coefficient * scale for k, coefficient in power.items()})
            power = self._product(power, argument)
        return total

    def _product(self, first: Expansion, second: Expansion) -> Expansion:
        total: Expansion = {}
        for exponent, coefficient in first.items():
            total = _sum(total, {exponent + k: coefficient * other for k, other in second.items()})
        tail = sorted(total)[_KEPT_TERMS:]
        if tail:
            exponent, ball = self.leading({k: total.pop(k) for k in tail})
            total[exponent] = ball
        return total


def _sum(first: Expansion, second: Expansion) -> Expansion:
    total = {**first, **{k: first.get(k, _ZERO) + coefficient for k, coefficient in second.items()}}
    return {
        k: coefficient for k, coefficient in total.items() if not (isinstance(coefficient, fmpq) and coefficient == 0)
    }
