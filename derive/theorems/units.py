"""Changes of a state that take fractional powers out of the sums in the equations, where the parameters are numbers.

A power such as `A**n` is then a product of roots of primes, and `x + y**m` hides a polynomial of high degree. No prover
handles those well. The changes map solutions to solutions, and the quadrant onto itself, so every theorem carries over.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import sympy as sp

from derive.models.model import Model, is_positive_state, with_equations
from derive.results.theorems import Theorem
from derive.support.text import text


@dataclass(frozen=True)
class Change:
    """The `state` comes to stand for `(state/unit)**power`."""

    state: sp.Symbol
    unit: sp.Expr = sp.S.One
    power: sp.Expr = sp.S.One

    @property
    def new(self) -> sp.Expr:
        return (self.state / self.unit) ** self.power

    def old(self, new: sp.Expr) -> sp.Expr:
        return self.unit * new ** (1 / self.power)

    def at(self, values: Mapping[sp.Symbol, sp.Rational]) -> Change:
        return replace(self, unit=self.unit.xreplace(dict(values)))


def natural_change(model: Model, values: Mapping[sp.Symbol, sp.Rational]) -> Change | None:
    if len(model.states) > 2:
        return None
    return _natural_unit(model, values) or _natural_power(model, values)


def _natural_power(model: Model, values: Mapping[sp.Symbol, sp.Rational]) -> Change | None:
    """The only fractional power in the equations, if it is added to the other state in a denominator."""
    parts = {part for rate in model.equations.values() for part in rate.xreplace(values).atoms(sp.Pow)}
    fractional = [part for part in parts if not part.exp.is_Integer]
    if len(fractional) != 1:
        return None
    state, power = fractional[0].args
    if state not in model.states or not is_positive_state(state) or not power.is_Rational or power < 0:
        return None
    denominators = (part.base for part in parts if part.base.is_Add and part.exp.is_negative)
    is_mixed = any(total.has(fractional[0]) and len(total.free_symbols) == 2 for total in denominators)
    return Change(state, power=power) if is_mixed else None


def _natural_unit(model: Model, values: Mapping[sp.Symbol, sp.Rational]) -> Change | None:
    """A unit for one state, if that makes the terms of a sum like `A**n + x**n` equal; `n` is no whole number."""
    sums = {part for rate in model.equations.values() for part in rate.atoms(sp.Add) if len(part.args) == 2}
    for total in sorted(sums, key=sp.default_sort_key):
        ratio = sp.expand_power_base(total.args[0] / total.args[1])
        powers = [
            (base, k.xreplace(values)) for base, k in (factor.as_base_exp() for factor in sp.Mul.make_args(ratio))
        ]
        exponents = {abs(k) for _, k in powers}
        if len(exponents) > 1 or not all(k.is_Rational and not k.is_Integer for k in exponents):
            continue
        bases = [base ** sp.sign(k) for base, k in powers]
        constant, moving = sp.Mul(*bases).as_independent(*model.states, as_Add=False)
        for x in model.states:
            if moving.as_powers_dict()[x] in (1, -1) and constant != 1 and constant.is_positive:
                return Change(x, unit=constant ** -moving.as_powers_dict()[x])
    return None


def changed(model: Model, change: Change, values: Mapping[sp.Symbol, sp.Rational]) -> Model:
    """The model in the new state."""
    rates = dict(model.equations)
    if change.power != 1:
        rates = {x: rate.xreplace(values) for x, rate in rates.items()}
        slope = change.new.diff(change.state)  # Term by term, it merges with the powers of the state.
        terms = sp.Add.make_args(sp.expand_mul(rates[change.state], deep=False))
        rates[change.state] = sp.Add(*(slope * term for term in terms))
    else:
        rates[change.state] /= change.unit
    old = {change.state: change.old(change.state)}
    rates = {x: sp.expand_power_base(sp.powdenest(rate.xreplace(old))) for x, rate in rates.items()}

    def pulled_out(total: sp.Expr) -> sp.Expr:
        """The positive constant that all terms share."""
        constants = {term.as_independent(*model.states, as_Add=False)[0] for term in total.args}
        constant = constants.pop()
        if constants or constant.is_Number or not constant.is_positive:
            return total
        return constant * sp.Add(*(term / constant for term in total.args))

    tidied = {x: sp.expand_power_base(rate.replace(lambda part: part.is_Add, pulled_out)) for x, rate in rates.items()}
    return with_equations(model, tidied)


def changed_back(theorem: Theorem, terms: Sequence[str], model: Model, change: Change) -> Theorem:
    """A theorem on that model, as one on the original. Where its `terms` are formulas, it says what they are in."""
    x, back = change.state, {change.state: change.new}
    region = None if theorem.region is None else theorem.region.xreplace(back)
    multiplier = None if theorem.multiplier is None else theorem.multiplier.xreplace(back) * x ** (change.power - 1)
    attractor = theorem.attractor and tuple(
        change.old(value) if state == x else value for state, value in zip(model.states, theorem.attractor)
    )
    statement = theorem.statement
    if not all(term.isidentifier() for term in terms):
        meaning = f"in units of {text(change.unit)}" if change.power == 1 else f"standing for {text(change.new)}"
        statement += f" (with {text(x)} {meaning})"
    return replace(theorem, statement=statement, region=region, multiplier=multiplier, attractor=attractor)
