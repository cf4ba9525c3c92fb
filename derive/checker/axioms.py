"""True facts about powers, exponentials and logarithms, which a lemma may add to those that it is given."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TypeAlias

from derive.checker.formulas import Formulas
from derive.checker.quotients import Fact, Q
from derive.checker.rejection import Rejected, demand
from derive.checker.signs import NONNEG, POS, SIGNS, ZERO, Signs

Show: TypeAlias = Callable[[Q, Signs, str], None]  # shows a sign from the facts at hand


def axiom(formulas: Formulas, show: Show, name: str, relation: str, arguments: Sequence[Q]) -> Fact:
    """The fact that an axiom adds, once its own hypotheses are shown."""
    one = formulas.one
    match name, arguments:
        case "tangent", [u]:  # exp is convex, so it lies above its tangent at 0.
            return formulas.exp(u) - one - u, NONNEG
        case "logarithm", [u]:  # log is concave, so it lies below its tangent at 1.
            show(u, POS, "that a logarithm is defined")
            return u - one - formulas.log(u), NONNEG
        case "root", [base, order]:  # The definition of a root.
            demand(order.as_integer(), "the order of a root is no whole number")
            show(base, POS, "that a root is defined")
            return formulas.power(formulas.power(base, one / order), order) - base, ZERO
        case "combination", [a, first, b, second]:  # Multiples of two equations add up to a third.
            for value in (first, second):
                show(value, ZERO, "an equation")
            return a * first + b * second, ZERO
        case "bernoulli", [base, exponent]:  # A power is convex or concave, and has the tangent 1 + k*(u - 1) at 1.
            demand(relation in (">=", "<="), "Bernoulli's inequality is not strict")
            show(base, POS, "that a power is defined")
            show(exponent * (exponent - one), SIGNS[relation], "the curvature of a power")
            return formulas.power(base, exponent) - one - exponent * (base - one), SIGNS[relation]
        case "exp" | "log" | "power", [a, b, exponent]:  # These functions increase strictly.
            for value in {"exp": [], "log": [a, b], "power": [a, b, exponent]}[name]:
                show(value, POS, "that a function increases")
            show(a - b, SIGNS[relation], "the order of two arguments")
            return formulas.apply(name, a, exponent) - formulas.apply(name, b, exponent), SIGNS[relation]
    raise Rejected("a lemma has an unknown axiom")
