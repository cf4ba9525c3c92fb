"""Units for the states in which a power such as `A**n` leaves the equations.

With numbers for the parameters, such a power is a product of roots of primes, which no prover handles well. A change of
units maps solutions to solutions, so every theorem carries over.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

import sympy as sp

from derive.models.model import Model, with_equations
from derive.results.theorems import Theorem
from derive.support.text import text


def natural_units(model: Model, values: Mapping[sp.Symbol, sp.Rational]) -> dict[sp.Symbol, sp.Expr]:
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
                return {x: constant ** -moving.as_powers_dict()[x]}
    return {}


def in_units(model: Model, units: Mapping[sp.Symbol, sp.Expr]) -> Model:
    """The model in which each of these states stands for itself divided by its unit."""
    scaled = {x: unit * x for x, unit in units.items()}
    rates = {x: sp.expand_power_base(rate.xreplace(scaled) / units.get(x, 1)) for x, rate in model.equations.items()}

    def pulled_out(total: sp.Expr) -> sp.Expr:
        """The positive constant that all terms share."""
        constants = {term.as_independent(*model.states, as_Add=False)[0] for term in total.args}
        constant = constants.pop()
        if constants or constant.is_Number or not constant.is_positive:
            return total
        return constant * sp.Add(*(term / constant for term in total.args))

    tidied = {x: sp.expand_power_base(rate.replace(lambda part: part.is_Add, pulled_out)) for x, rate in rates.items()}
    return with_equations(model, tidied)


def from_units(theorem: Theorem, terms: Sequence[str], model: Model, units: Mapping[sp.Symbol, sp.Expr]) -> Theorem:
    """A theorem on that model, as one on the original. Where its `terms` are formulas, it says in which units."""
    back = {x: x / unit for x, unit in units.items()}
    region, multiplier = (
        None if part is None else part.xreplace(back) for part in (theorem.region, theorem.multiplier)
    )
    attractor = theorem.attractor and tuple(z * units.get(x, 1) for x, z in zip(model.states, theorem.attractor))
    statement = theorem.statement
    if not all(term.isidentifier() for term in terms):
        statement += "".join(f" (with {text(x)} in units of {text(unit)})" for x, unit in units.items())
    return replace(theorem, statement=statement, region=region, multiplier=multiplier, attractor=attractor)
