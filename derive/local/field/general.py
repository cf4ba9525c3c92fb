"""What holds at a general point: derivatives, nullclines, and the values where a formula reads 0/0."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from math import factorial

import sympy as sp

from derive.algebra.budget import Undecided
from derive.algebra.calculus import diff
from derive.algebra.cases import Case
from derive.algebra.field import Frac
from derive.algebra.isolation import by_cases, is_linear_in, isolate
from derive.algebra.limits import continuous_value
from derive.algebra.logic import complement, simplified
from derive.algebra.regions import Region, union
from derive.local.stability.bautin import taylor_orders
from derive.local.stability.jacobian import values_at
from derive.local.system import System
from derive.results.field import Dulac, Extension
from derive.results.signs import Quantity

Taylor = Mapping[tuple[int, int, int], sp.Expr]


@dataclass(frozen=True)
class General:
    taylor: Taylor
    extensions: tuple[Extension, ...]
    nullclines: Mapping[sp.Symbol, tuple[sp.Eq, ...]]
    dulac: tuple[Dulac, ...]


def joined(system: System, pieces: list[General]) -> General:
    """The whole model, from the results of its pieces."""
    if not system.is_switching:
        return pieces[0]
    taylor = joined_taylor(system, [piece.taylor for piece in pieces])
    limits = tuple(_joined_extensions(system, pieces))
    divergences = tuple(_shared_divergences(system, pieces))
    return General(taylor, limits, {}, divergences)


def joined_rates(system: System) -> tuple[sp.Expr, ...]:
    if not system.is_switching:
        return system.pieces[0].equations
    return tuple(_piecewise(system, same) for same in zip(*(piece.equations for piece in system.pieces)))


def joined_jacobian(system: System) -> sp.ImmutableMatrix:
    matrices = [jacobian(piece) for piece in system.pieces]
    if not system.is_switching:
        return matrices[0]
    return sp.ImmutableMatrix(*matrices[0].shape, [_piecewise(system, same) for same in zip(*matrices)])


def _joined_extensions(system: System, pieces: list[General]) -> Iterator[Extension]:
    """Each counts where its piece reaches that face."""
    for piece, results in zip(system.pieces, pieces):
        for extension in results.extensions:
            face = tuple(system.field.index_of[state] for state in extension.zeros)
            when = sp.And(extension.when, _where(system, piece.at(piece.own_region, face, system.everywhere)))
            if when is not sp.false:
                yield replace(extension, when=when)


def _shared_divergences(system: System, pieces: list[General]) -> Iterator[Dulac]:
    """For the multipliers that are the same on all pieces."""
    by_piece = [[dulac for dulac in piece.dulac if dulac.origin != "natural"] for piece in pieces]
    for same in zip(*by_piece):
        if len({dulac.multiplier for dulac in same}) == 1:
            yield joined_dulac(system, same)


def joined_taylor(system: System, tables: Sequence[Taylor]) -> Taylor:
    if not system.is_switching:
        return tables[0]
    return {key: _piecewise(system, [table[key] for table in tables]) for key in tables[0]}


def joined_dulac(system: System, pieces: Sequence[Dulac]) -> Dulac:
    """Across a switch the theorem needs a continuous field, and one sign on both sides."""
    if not system.is_switching:
        return pieces[0]
    value = _piecewise(system, [piece.divergence.value for piece in pieces])
    signs = {piece.divergence.sign for piece in pieces}
    sign = signs.pop() if len(signs) == 1 else None
    covers = not complement(system.signs, union(*(piece.region for piece in system.pieces)), system.signs.assumed)
    excludes = bool(sign and covers and system.is_continuous) and all(piece.excludes_cycles for piece in pieces)
    return replace(pieces[0], divergence=Quantity(value, sign, value), excludes_cycles=excludes)


def _where(system: System, region: Region) -> sp.Basic:
    return system.display.condition(simplified(system.signs, region, system.signs.assumed))


def _piecewise(system: System, values: Sequence[sp.Expr]) -> sp.Expr:
    regions = [piece.region for piece in system.pieces]
    covers = not complement(system.signs, union(*regions), system.signs.assumed)
    if covers and len(set(values)) == 1:
        return values[0]
    conditions = [system.display.condition(region) for region in regions]
    if covers:
        conditions[-1] = sp.true
    return sp.Piecewise(*zip(values, conditions), evaluate=False)


def summands(states: Sequence[sp.Symbol], rate: sp.Expr) -> list[sp.Expr]:
    """The terms of a rate as a modeller sees them: `y*(f(x) - d)` has two, and `r*x*(1 - x/K)` one."""
    result = []
    for term in sp.Add.make_args(rate):
        sums = [f for f in sp.Mul.make_args(term) if f.is_Add and not f.is_polynomial(*states)]
        if len(sums) == 1 and not sums[0].has(sp.exp, sp.tanh):
            rest = sp.Mul(*(f for f in sp.Mul.make_args(term) if f is not sums[0]))
            result += [rest * part for part in sums[0].args]
        else:
            result.append(term)
    return result


def taylor_coefficients(system: System, order: int = 3) -> dict[tuple[int, int, int], sp.Expr]:
    """Term by term, each factorised: such sums are short, and do not cancel when they are evaluated."""
    orders = taylor_orders(order, len(system.states))
    table = {}
    for row, rate in enumerate(system.equations):
        derivatives = {(0, 0): [system.read(term) for term in summands(system.model.states, rate)]}
        for j, k in orders:
            below, symbol = ((j - 1, k), system.states[0]) if j else ((j, k - 1), system.states[1])
            try:
                derivatives[j, k] = [diff(term, symbol) for term in derivatives[below]]
                scale = factorial(j) * factorial(k)
                table[row, j, k] = sp.Add(*(system.display.expr(term / scale) for term in derivatives[j, k]))
            except (Undecided, KeyError):  # Too long to factorise: SymPy's plain derivative is still right.
                by = zip(system.model.states, (j, k))
                table[row, j, k] = sp.diff(rate, *by) / (factorial(j) * factorial(k))
    return table


def jacobian(system: System) -> sp.ImmutableMatrix:
    terms = [[system.read(term) for term in summands(system.model.states, rate)] for rate in system.equations]
    try:
        return sp.ImmutableMatrix(
            [[sp.Add(*(system.display.expr(diff(term, x)) for term in row)) for x in system.states] for row in terms]
        )
    except Undecided:
        return sp.ImmutableMatrix(system.equations).jacobian(system.model.states)


def extensions(system: System) -> Iterator[Extension]:
    size = range(len(system.states))
    entries = [(i,) for i in size] + [(i, j) for i in size for j in size]
    faces = list(reversed(system.faces[:-1]))
    if len(size) > 3:  # With many states, the faces of one zero and the corner stand for the rest.
        faces = [face for face in faces if len(face) == 1 or face == system.faces[0]]
    for entry in entries:
        rate = system.equations[entry[0]]
        terms = [system.read(term) for term in summands(system.model.states, rate)]
        by = [system.states[j] for j in entry[1:]]
        for face in faces:
            zeros = dict.fromkeys(face, system.field.zero)
            parts = [diff(term, by[0]) if by else term for term in terms]
            plain = all(continuous_value(system.everywhere, part, zeros) is not None for part in parts)
            if not plain or (not by and _reads_as_undefined(rate, list(map(system.symbol, face)))):
                yield from _limits(system, entry, system.derivative(entry[0], *by), face)


def _reads_as_undefined(rate: sp.Expr, zeros: list[sp.Symbol]) -> bool:
    """Whether the rate as typed divides by zero there, as `1/(1 + A/x)` does."""
    values = dict.fromkeys(zeros, sp.S.Zero)
    return any(p.exp.could_extract_minus_sign() and p.base.xreplace(values) == 0 for p in rate.atoms(sp.Pow))


def _limits(system: System, entry: tuple[int, ...], frac: Frac, face: tuple[int, ...]) -> Iterator[Extension]:
    regions: dict[Frac | None, Region] = {}
    for case, found in by_cases(system.everywhere, partial(_value, frac, face)):
        if not isinstance(found, Undecided):
            regions[found] = union(regions.get(found, ()), system.plain(case))
    for value, region in regions.items():
        # On an axis, an infinite limit is left to the formula, which gives its sign.
        if value is not None or len(face) > 1:
            when = system.display.condition(simplified(system.signs, region, system.signs.assumed))
            written = sp.nan if value is None else system.display.expr(value)
            yield Extension(entry, tuple(map(system.symbol, face)), when, written)


def _value(frac: Frac, face: tuple[int, ...], case: Case) -> Frac | None:
    values = values_at(case, [frac], face)
    return values[0] if values else None


def nullclines(system: System) -> dict[sp.Symbol, tuple[sp.Eq, ...]]:
    interior = system.domain(system.everywhere)
    result = {}
    for state, rate in zip(system.model.states, system.rates):
        curves = [
            sp.Eq(system.symbol(face[0]), 0, evaluate=False)
            for face in sorted(system.faces)
            if len(face) == 1 and _vanishes_on(system, rate, face)
        ]
        factors = [f for f in interior.vanishing_factors(rate) if system.field.has_states(f)]
        curves += [curve for factor in factors if (curve := _curve(system, interior, factor)) is not None]
        result[state] = (sp.Eq(0, 0, evaluate=False),) if rate.is_zero else tuple(curves)
    return result


def _vanishes_on(system: System, rate: Frac, face: tuple[int, ...]) -> bool:
    """For all parameters, special values such as `h = 0` aside."""
    outcomes = by_cases(system.everywhere, partial(_value, rate, face))
    return all(value == system.field.zero for case, value in outcomes if not system.fixed_parameters(case))


def _curve(system: System, interior: Case, factor: Frac) -> sp.Eq | None:
    for state in sorted(reversed(system.states), key=lambda index: not is_linear_in(factor, index)):
        found = isolate(interior, factor, state)
        if found and not found.exceptions:
            if found.case.is_empty:
                return None
            return sp.Eq(system.symbol(state), system.display.expr(found.value, found.case.region), evaluate=False)
    return sp.Eq(system.display.expr(factor), 0, evaluate=False)
