"""Writes out a coordinate that solves an equation: its closed form, or its interval and the number of roots."""

from __future__ import annotations

from dataclasses import replace

import sympy as sp

from derive.algebra.display import Display
from derive.algebra.logic import complement, simplified
from derive.algebra.regions import union, without
from derive.algebra.rolle import Chain
from derive.local.equilibria.brackets import Bracket, Count
from derive.local.equilibria.families import Family, Member
from derive.local.equilibria.quadratics import QuadraticRoot
from derive.local.examples.occurrence import sifted
from derive.local.system import System
from derive.results.equilibria import Root, Separation


def describe_root(system: System, family: Family, member: Member) -> Root | None:
    if family.root is None:
        return None
    (equation, unknown), display, case = family.root, member.display, family.branch.case
    state = tuple(display.expr(value, case.region) for value in family.branch.state(system))
    if member.quadratic:
        return _closed_form(display, member.quadratic, state)
    where = family.bracket
    assert where
    root = Root(
        display.variable(unknown),
        display.expr(equation, case.region),
        state,
        lower=-sp.oo if where.lower is None else display.expr(where.lower),
        upper=sp.oo if where.upper is None else display.expr(where.upper),
    )
    return _with_counts(system, member, root, where, family.count) if family.count else root


def _with_counts(system: System, member: Member, root: Root, where: Bracket, count: Count) -> Root:
    signs, display = system.signs, member.display
    given = signs.both(signs.assumed, without(where.interval.region, where.unknown))
    numbers = range(count.at_most + 1)
    unknown_parity = complement(signs, union(count.odd, count.even), given)
    counts = []
    for region, allowed in ((count.odd, numbers[1::2]), (count.even, numbers[::2]), (unknown_parity, numbers)):
        subject = f"The number of points of {member.name}"
        if short := sifted(system, simplified(signs, region, given), given, subject, display):
            counts.append((display.condition(short, given), tuple(allowed)))
    return replace(
        root,
        separation=replace(_separation(display, count.chain), at_most=count.at_most),
        ends=tuple(display.expr(end, given) for end in count.ends),
        counts=tuple(counts),
    )


def _closed_form(display: Display, root: QuadraticRoot, state: tuple[sp.Expr, ...]) -> Root:
    """As `common * (linear +- sqrt(radicand))`."""
    _, c1, c2 = coefficients = root.equation.coefficients(root.unknown)
    radical = sp.sqrt(_radicand(display, root))
    unsigned = root.outside if root.outside.value > 0 else -root.outside
    common = (unsigned if (c1 / unsigned).den.is_one() else c1.field.one) / (2 * c2)
    inner = display.expr(-c1 / (2 * c2) / common) + display.expr(root.outside / (2 * c2) / common) * radical
    return Root(
        display.variable(root.unknown),
        display.in_powers_of(root.equation, root.unknown),
        state,
        value=display.expr(common) * inner,
        coefficients=tuple(map(display.expr, coefficients)),
        slope=display.expr(root.outside) * radical,
    )


def _radicand(display: Display, root: QuadraticRoot) -> sp.Expr:
    """As `b**2 - 4*a*c` if that is shorter, or if it would otherwise be a product, whose root SymPy splits."""
    c0, c1, c2 = root.equation.coefficients(root.unknown)
    whole = display.expr(root.radicand)
    square, rest = (c1 / root.outside) ** 2, -4 * c0 * c2 / root.outside**2
    is_product = whole.is_Mul and len(root.radicand.num) > 1
    if is_product or display.length(square) + display.length(rest) < display.written_length(root.radicand):
        return display.expr(square) + display.expr(rest)
    return whole


def _separation(display: Display, links: Chain) -> Separation:
    separators = tuple(_separation(display, separator) for separator in links.separators)
    return Separation(display.expr(links.function), display.expr(links.divisor), separators, links.at_most)
