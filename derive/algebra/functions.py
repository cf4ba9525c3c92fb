"""Powers, exponentials, logarithms and hyperbolic functions, brought to few and simple generators.

A base splits into its positive factors and an exponent into its terms. Identities such as
`(x**n + A**n)**(1/n) = x/d` at `x = d*A/(1 - d**n)**(1/n)` then become cancellations.
"""

from __future__ import annotations

import sympy as sp
from flint import fmpq

from derive.algebra import polynomials as pl
from derive.algebra.budget import require
from derive.algebra.field import Field, Frac, Kind, Undefined, Variable
from derive.algebra.polynomials import NEG, NONNEG, POS, ZERO, Sign

# A larger power of a positive base gets its own generator, which keeps degrees small.
_LARGEST_PLAIN_POWER = 24
_LARGEST_POWER = 10_000
_LARGEST_MULTIPLE = 12
_LARGEST_RADICAL = 6
_LARGEST_LITERAL_RADICAL = 100
_TRIAL_DIVISION = 10_000


def known_sign(frac: Frac) -> Sign:
    """The sign that holds throughout the model's domain."""
    field = frac.field
    return pl.sign_product(field.known_sign(frac.num), field.known_sign(frac.den) & ~ZERO)


def power(base: Frac, exponent: Frac) -> Frac:
    field = base.field
    if exponent.is_number and exponent.value.q == 1:
        whole = int(exponent.value.p)
        if _is_modest(base, exponent.value) or known_sign(base) != POS:
            require(abs(whole) <= _LARGEST_POWER, f"an exponent is above {_LARGEST_POWER}")
            return base**whole
    if base.is_zero:
        if known_sign(exponent) != POS:
            raise Undefined
        return base
    if field.has_states(exponent):
        return exp(exponent * log(base))
    if (base, exponent) not in field.powers:
        result = field.one
        for factor, multiplicity in _merged(field, _positive_factors(base)):
            result *= _power_of_factor(factor, exponent * multiplicity)
        field.powers[base, exponent] = result
    return field.powers[base, exponent]


def sqrt(radicand: Frac) -> Frac:
    return power(radicand, radicand.field.number(fmpq(1, 2)))


def exp(argument: Frac) -> Frac:
    field = argument.field
    result = field.one
    for coefficient, term in summands(argument):
        logs = [variable for variable in field.variables_of(term) if variable.kind == "log"]
        rest = term / field[logs[0].index] if logs else term
        if logs and logs[0].index not in rest.variables and not field.has_states(rest):
            result *= power(logs[0].argument, rest * coefficient)
        elif field.is_literal:
            result *= _literal_exp(coefficient, term)
        else:
            known = {v.index: v.argument for v in field.variables if v.kind == "exp"}
            reused = _reused(field, term * coefficient, known)
            result *= reused or field.generator("exp", term * coefficient, POS)
    return result


def _literal_exp(coefficient: fmpq, term: Frac) -> Frac:
    """`exp(coefficient*term)` as a small power of `exp(unit*term)`, with a unit that is in use if there is one."""
    field = term.field
    ratios = [variable.argument / term for variable in field.variables if variable.kind == "exp"]
    in_use = [ratio.value for ratio in ratios if ratio.is_number and ratio.value.q == coefficient.q]
    for unit in (*in_use, fmpq(1)):
        multiple = coefficient / unit
        if multiple.q == 1 and abs(multiple) <= _LARGEST_MULTIPLE:
            return field.generator("exp", term * unit, POS) ** int(multiple.p)
    return field.generator("exp", term * abs(coefficient), POS) ** (1 if coefficient > 0 else -1)


def log(argument: Frac) -> Frac:
    """Powers and exponentials come out. The rest stays whole, so that `log(b/(b - d))` shows its sign."""
    field = argument.field
    if argument.is_zero:
        raise Undefined
    result, rest = field.zero, field.one
    for factor, multiplicity in _positive_factors(argument):
        inner = as_variable(factor)
        if inner and inner.kind == "exp":
            result += inner.argument * multiplicity
        elif inner and inner.kind == "power":
            result += log(inner.argument) * inner.exponent * multiplicity
        elif not argument.symbols:
            result += field.generator("log", factor, known_sign(factor - 1)) * multiplicity
        else:
            rest *= factor**multiplicity
    if rest.is_number:
        return result if rest == field.one else result + log(rest)
    known = [v.argument for v in field.variables if v.kind == "log"]
    is_inverted = 1 / rest in known or rest.num.is_constant() or known_sign(rest - 1) == NEG
    side = -1 if is_inverted and rest not in known else 1
    return result + field.generator("log", rest**side, known_sign(rest**side - 1)) * side


def tanh(argument: Frac) -> Frac:
    if argument.is_zero or _holds_logarithm(argument):
        return as_exponential("tanh", argument)
    if argument.value < 0:
        return -tanh(-argument)
    return argument.field.generator("tanh", argument, known_sign(argument))


def cosh(argument: Frac) -> Frac:
    if argument.is_zero or _holds_logarithm(argument):
        return as_exponential("cosh", argument)
    return argument.field.generator("cosh", argument if argument.value > 0 else -argument, POS)


def as_exponential(kind: Kind, argument: Frac) -> Frac:
    if kind == "tanh":
        return 1 - 2 / (exp(argument * 2) + 1)
    return (exp(argument) + 1 / exp(argument)) / 2


def rebuilt(generator: Variable, argument: Frac, exponent: Frac) -> Frac:
    """The generator's function at another argument."""
    if generator.kind == "power":
        return power(argument, exponent)
    return {"exp": exp, "log": log, "tanh": tanh, "cosh": cosh}[generator.kind](argument)


def _merged(field: Field, factors: list[tuple[Frac, int]]) -> list[tuple[Frac, Frac]]:
    """A literal field knows no relation between `u` and `u**(1/3)`, so there they count as one factor."""
    merged: dict[Frac, Frac] = {}
    for factor, multiplicity in factors:
        base, exponent = factor, field.number(multiplicity)
        inner = as_variable(factor)
        if field.is_literal and inner and inner.kind == "power":
            base, exponent = inner.argument, exponent * inner.exponent
        merged[base] = merged.get(base, field.zero) + exponent
    return list(merged.items())


def _is_modest(base: Frac, exponent: fmpq) -> bool:
    return bool(abs(exponent) <= (_LARGEST_POWER if base.is_number else _LARGEST_PLAIN_POWER))


def _holds_logarithm(frac: Frac) -> bool:
    return any(frac.field.variables[index].kind == "log" for index in frac.variables)


def as_variable(frac: Frac) -> Variable | None:
    if len(frac.variables) == 1 and frac == frac.field[frac.variables[0]]:
        return frac.field.variables[frac.variables[0]]
    return None


def _positive_factors(base: Frac) -> list[tuple[Frac, int]]:
    """A non-negative base as a product of powers of non-negative factors."""
    field = base.field
    constant = fmpq(1)
    positive: list[tuple[Frac, int]] = []
    unsigned: list[tuple[Frac, int]] = []
    for part, side in ((base.num, 1), (base.den, -1)):
        number, factors = _factors_keeping_positive_sums(field, part)
        constant *= number**side
        for poly, multiplicity in factors:
            sign = field.known_sign(poly)
            if sign == POS:
                positive.append((Frac(field, poly), multiplicity * side))
            elif sign == NEG:
                positive.append((Frac(field, -poly), multiplicity * side))
                constant *= (-1) ** multiplicity
            else:
                unsigned.append((Frac(field, poly), multiplicity * side))
    if len(unsigned) == 1 and unsigned[0][1] % 2:
        # The base is not negative, and this is the only factor that could make it so.
        factor, multiplicity = unsigned[0]
        positive.append((factor if constant > 0 else -factor, multiplicity))
    elif unsigned:
        rest = field.number(1 if constant > 0 else -1)
        for factor, multiplicity in unsigned:
            rest *= factor**multiplicity
        positive.append((rest, 1))
    elif constant < 0:
        raise Undefined
    for whole, side in ((abs(constant.p), 1), (constant.q, -1)):
        positive += [(field.number(prime), count * side) for prime, count in _small_primes(int(whole))]
    return positive


def _small_primes(whole: int) -> list[tuple[int, int]]:
    if whole == 1:
        return []
    found = sp.factorint(whole, limit=_TRIAL_DIVISION, use_rho=False, use_pm1=False, use_ecm=False)
    return sorted((int(prime), int(count)) for prime, count in found.items())


def _factors_keeping_positive_sums(field: Field, poly: pl.Poly) -> tuple[fmpq, list[tuple[pl.Poly, int]]]:
    """`x**3 + A**3` stays whole: its factors would hide its sign."""
    constant, factors = pl.factorised(poly)
    sums = [(f, k) for f, k in factors if len(f) > 1]
    if len(sums) > 1 and any(pl.evident_sign(f, field.signs) != POS for f, _ in sums):
        whole = field.unit
        for factor, multiplicity in sums:
            whole *= factor**multiplicity
        if pl.evident_sign(whole, field.signs) == POS:
            return constant, [*((f, k) for f, k in factors if len(f) == 1), (whole, 1)]
    return constant, factors


def summands(frac: Frac) -> list[tuple[fmpq, Frac]]:
    """`frac` as a rational combination of simple terms: `m/(1 - m)` is `-1 - 1/(m - 1)`."""
    field = frac.field
    quotient, remainder = divmod(frac.num, frac.den)
    content = frac.den / pl.factorised(frac.den)[0]
    scale = content.leading_coefficient()
    whole_terms = [(number, Frac(field, field.monomial(powers))) for powers, number in pl.terms(quotient)]
    fractions = [
        (number * scale, Frac(field, field.monomial(powers), content)) for powers, number in pl.terms(remainder)
    ]
    return whole_terms + fractions


def _reused(field: Field, wanted: Frac, known: dict[int, Frac]) -> Frac | None:
    """A small power of an existing generator, if `wanted` is that multiple of its exponent."""
    for index, exponent in known.items():
        ratio = wanted / exponent
        if ratio.is_number and ratio.value.q == 1 and abs(ratio.value.p) <= _LARGEST_MULTIPLE:
            return field[index] ** int(ratio.value.p)
    return None


def _power_of_factor(base: Frac, exponent: Frac) -> Frac:
    field = base.field
    inner = as_variable(base)
    if inner and inner.kind == "power":
        return power(inner.argument, inner.exponent * exponent)
    if inner and inner.kind == "exp":
        return exp(inner.argument * exponent)
    sign = POS if known_sign(base) == POS else NONNEG
    known = {v.index: v.exponent for v in field.variables if v.kind == "power" and v.argument == base}
    result = field.one
    for coefficient, term in summands(exponent):
        is_radical = coefficient.q <= (_LARGEST_LITERAL_RADICAL if field.is_literal else _LARGEST_RADICAL)
        if term.is_number and _is_modest(base, coefficient) and is_radical:
            whole = int(coefficient.floor() if base.is_number or coefficient > 0 else coefficient.ceil())
            rest = int(coefficient.p) - whole * int(coefficient.q)
            result *= base**whole
            if rest:
                result *= field.generator("power", base, sign, field.number(fmpq(1, coefficient.q))) ** rest
        elif field.is_literal and term.is_number and not base.is_number and _is_modest(base, coefficient):
            whole = int(coefficient.floor() if coefficient > 0 else coefficient.ceil())  # as the checker parts it
            fraction = field.generator("power", base, sign, field.number(abs(coefficient - whole)))
            result *= base**whole * fraction ** (1 if coefficient > 0 else -1)
        elif not field.is_literal and (reused := _reused(field, term * coefficient, known)):
            result *= reused
        else:
            plain = coefficient.q == 1 and abs(coefficient) <= _LARGEST_MULTIPLE
            unit = term if plain else term * abs(coefficient)
            unit = -unit if known_sign(unit) == NEG else unit
            result *= field.generator("power", base, sign, unit) ** int((term * coefficient / unit).value.p)
    return result
