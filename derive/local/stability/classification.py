"""Writes out each equilibrium: its formula, when it exists, its Jacobian and its types."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace

import sympy as sp

from derive.algebra.budget import Undecided
from derive.algebra.cases import Case
from derive.algebra.display import Display
from derive.algebra.field import Frac
from derive.algebra.logic import complement, simplified
from derive.algebra.polynomials import NONZERO, ZERO
from derive.algebra.regions import EVERYWHERE, Region, conjunction, union, without
from derive.algebra.rolle import Chain
from derive.local.equilibria.elimination import Branch
from derive.local.equilibria.families import Family, Member
from derive.local.equilibria.quadratics import QuadraticRoot
from derive.local.quantities import quantity
from derive.local.stability.linearisation import Jacobian, Sheet, classified
from derive.local.stability.spectra import stability_tests
from derive.local.system import System
from derive.results.equilibria import TYPES, Block, Continuum, Equilibrium, Linearisation, Root, Separation, Step


@dataclass(frozen=True, eq=False)
class Classified:
    """An equilibrium with the regions behind its conditions, for the table of regimes."""

    equilibrium: Equilibrium
    family: Family
    member: Member
    exists: Region
    regions: dict[str, Region]
    known: Region  # holds wherever the equilibrium exists, and ties its root to the parameters
    special: frozenset[Frac]  # polynomials whose zeros are parameter cases with formulas of their own


def describe(system: System, family: Family, member: Member, sheets: list[Sheet]) -> Classified:
    signs, display, branch = system.signs, member.display, family.branch
    exists = simplified(signs, member.exists, signs.assumed)
    given = signs.both(signs.assumed, member.exists)
    regions: dict[str, Region] = defaultdict(tuple)
    linearisations: dict[Linearisation, Region] = {}
    for sheet in sheets:
        when = EVERYWHERE if len(sheets) == 1 else _sheet_region(system, sheet)
        when = simplified(signs, conjunction(when, _off_switch(system, sheet, member)), given)
        try:
            linearisation, types = _linearised(system, sheet, member, given)
        except Undecided as reason:
            linearisation, types = Linearisation(sp.true, "undecided", str(reason)), {"undecided": EVERYWHERE}
        if when and types:
            linearisation = replace(linearisation, piece=sheet.branch.piece.number if system.is_switching else None)
            linearisations[linearisation] = union(linearisations.get(linearisation, ()), when)
            for kind, region in types.items():
                regions[kind] = union(regions[kind], conjunction(when, region))
    if system.is_switching:
        closed = signs.both(given, branch.case.region) if family.bracket else given
        regions["switch"] = union(regions["switch"], complement(signs, union(*linearisations.values()), closed))
        regions["switch"] = simplified(signs, regions["switch"], closed)
    if len(sheets) > 1:
        regions = defaultdict(tuple, {kind: simplified(signs, region, given) for kind, region in regions.items()})
    shown = signs.both(given, sheets[0].charts[0].region) if len(sheets) == 1 and family.root else given
    conditions = {kind: display.condition(region, shown) for kind, region in regions.items() if region}
    root = describe_root(system, family, member)
    state = tuple(display.expr(value, branch.case.region) for value in branch.state(system))
    kinds = (*(("stable", "not stable", "singular") if len(state) > 2 else TYPES), "switch", "undecided")
    decided = "undecided" not in conditions
    equilibrium = Equilibrium(
        name=member.name,
        face=tuple(map(system.symbol, branch.face)),
        state=tuple(s.xreplace({root.symbol: root.value}) for s in state) if root and root.value else state,
        exists=display.condition(exists),
        root=root,
        steps=_steps(system, branch),
        linearisations=tuple(
            replace(each, when=display.condition(simplified(signs, when, given)))
            for each, when in linearisations.items()
        ),
        types={kind: conditions[kind] for kind in kinds if kind in conditions},
        stable=conditions.get("stable", sp.false) if decided else None,
        unstable=conditions.get("unstable", sp.false) if decided else None,
        pieces=tuple(sorted({each.piece.number for each in family.branches})) if system.is_switching else (),
    )
    cases = [clause for sheet in sheets for clause in system.plain(sheet.case, EVERYWHERE)]
    special = frozenset(poly for clause in cases for poly, _ in clause)
    return Classified(equilibrium, family, member, exists, dict(regions), shown, special)


def describe_continuum(system: System, number: int, branch: Branch) -> Continuum:
    signs, display = system.signs, system.display
    region = simplified(signs, system.plain(branch.case), signs.assumed)
    for equation in branch.equations:
        region = conjunction(signs.where(equation, ZERO), region)
    return Continuum(
        f"L{number}",
        tuple(map(system.symbol, branch.face)),
        tuple(display.expr(value, branch.case.region) for value in branch.state(system)),
        tuple(map(system.symbol, branch.unknowns)),
        display.condition(region),
    )


def _sheet_region(system: System, sheet: Sheet) -> Region:
    region = sheet.case.region
    return system.plain(sheet.case, without(region, sheet.family.root[1]) if sheet.family.root else region)


def _off_switch(system: System, sheet: Sheet, member: Member) -> Region:
    if member.quadratic and system.is_switching and not sheet.is_on_switch:
        return member.quadratic.meets(sheet.case)
    return sheet.inside


def one_sided(
    system: System, piece: System, display: Display, chart: Case, jacobian: Jacobian | Undecided | None
) -> Linearisation:
    """The Jacobian of one piece at a point of a switch, and the types that it would give."""
    if not isinstance(jacobian, Jacobian):
        return Linearisation(sp.true, "undecided" if jacobian else "singular", str(jacobian or ""), piece=piece.number)
    types = classified(chart, jacobian, with_shapes=False)
    kinds = ("stable", "not stable") if len(jacobian.rows) > 2 else ("stable", "unstable", "saddle", "nonhyperbolic")
    shown = tuple((kind, display.condition(types[kind], chart.region)) for kind in kinds if types.get(kind))
    written = _written(system, display, chart, chart, jacobian, with_discriminant=False)
    return replace(written, status="switch", piece=piece.number, types=shown)


def _linearised(system: System, sheet: Sheet, member: Member, given: Region) -> tuple[Linearisation, dict[str, Region]]:
    if isinstance(sheet.jacobian, Undecided):
        raise sheet.jacobian
    if sheet.jacobian is None:
        return Linearisation(sp.true, "singular"), {"singular": EVERYWHERE}
    signs, display = system.signs, member.display
    chart = sheet.charts[0]
    if sheet.is_on_switch:
        return one_sided(system, sheet.branch.piece, display, chart, sheet.jacobian.on(chart)), {"switch": EVERYWHERE}
    chart = chart.within(signs.mapped(member.side, chart.apply))
    jacobian = sheet.jacobian.on(chart) if not chart.is_empty else sheet.jacobian
    types = classified(chart, jacobian) if not chart.is_empty else {}
    if member.quadratic:
        # The chart's formulas assume a simple root. At a double root an eigenvalue is zero.
        double = signs.where(member.quadratic.radicand * member.quadratic.outside, ZERO)
        if merged := simplified(signs, double, given):
            apart = simplified(signs, signs.where(member.quadratic.radicand * member.quadratic.outside, NONZERO), given)
            types = {kind: conjunction(apart, region) for kind, region in types.items()}
            kind = "not stable" if len(jacobian.rows) > 2 else "nonhyperbolic"
            types[kind] = union(types.get(kind, ()), merged)
    if chart.is_empty:
        chart = sheet.case
    return _written(system, display, chart, sheet.case, jacobian), types


def _written(
    system: System, display: Display, chart: Case, case: Case, jacobian: Jacobian, with_discriminant: bool = True
) -> Linearisation:
    eigenvalues = [quantity(chart, display, rate) for rate in jacobian.diagonal if jacobian.is_triangular]
    return Linearisation(
        sp.true,
        "regular",
        jacobian=sp.ImmutableMatrix([[display.expr(entry, chart.region) for entry in row] for row in jacobian.rows]),
        trace=quantity(chart, display, jacobian.trace),
        determinant=quantity(chart, display, jacobian.determinant),
        discriminant=quantity(chart, display, jacobian.discriminant)
        if len(jacobian.rows) == 2 and with_discriminant
        else None,
        eigenvalues=tuple(eigenvalues),
        blocks=tuple(_blocks(system, display, chart, jacobian)) if len(jacobian.rows) > 2 else (),
        eliminated=tuple(
            (system.symbol(index), display.expr(value, chart.region))
            for index, value in chart.values.items()
            if index not in case.values
        ),
    )


def _blocks(system: System, display: Display, chart: Case, jacobian: Jacobian) -> Iterator[Block]:
    for block, own in zip(jacobian.blocks, jacobian.characteristic):
        yield Block(
            tuple(system.model.states[k] for k in block),
            tuple(display.expr(each, chart.region) for each in own[1:]),
            tuple((name, quantity(chart, display, value)) for name, value in stability_tests(own).items()),
        )


def _steps(system: System, branch: Branch) -> tuple[Step, ...]:
    write = system.display.expr
    return tuple(
        Step(step.method, write(step.equation), system.symbol(step.unknown), step.value and write(step.value))
        for step in branch.steps
    )


def describe_root(system: System, family: Family, member: Member) -> Root | None:
    if family.root is None:
        return None
    (equation, unknown), display, case = family.root, member.display, family.branch.case
    state = tuple(display.expr(value, case.region) for value in family.branch.state(system))
    if member.quadratic:
        return _closed_form(display, member.quadratic, state)
    where, count, signs = family.bracket, family.count, system.signs
    assert where
    root = Root(
        display.variable(unknown),
        display.expr(equation, case.region),
        state,
        lower=-sp.oo if where.lower is None else display.expr(where.lower),
        upper=sp.oo if where.upper is None else display.expr(where.upper),
    )
    if count is None:
        return root
    given = signs.both(signs.assumed, without(where.interval.region, unknown))
    numbers = range(count.at_most + 1)
    options = (
        (count.odd, numbers[1::2]),
        (count.even, numbers[::2]),
        (complement(signs, union(count.odd, count.even), given), numbers),
    )
    return replace(
        root,
        separation=replace(_separation(display, count.chain), at_most=count.at_most),
        ends=tuple(display.expr(end, given) for end in count.ends),
        counts=tuple(
            (display.condition(short, given), tuple(allowed))
            for region, allowed in options
            if (short := simplified(signs, region, given))
        ),
    )


def _closed_form(display: Display, root: QuadraticRoot, state: tuple[sp.Expr, ...]) -> Root:
    """As `common * (linear +- sqrt(radicand))`, with the radicand written `b**2 - 4*a*c` if that is shorter."""
    c0, c1, c2 = parts = root.equation.coefficients(root.unknown)
    radicand = display.expr(root.radicand)
    square, rest = (c1 / root.outside) ** 2, -4 * c0 * c2 / root.outside**2
    if (
        radicand.is_Mul
        and len(root.radicand.num) > 1
        or display.length(square) + display.length(rest) < display.written_length(root.radicand)
    ):
        radicand = display.expr(square) + display.expr(rest)
    unsigned = root.outside if root.outside.value > 0 else -root.outside
    common = (unsigned if (c1 / unsigned).den.is_one() else c0.field.one) / (2 * c2)
    inner = display.expr(-c1 / (2 * c2) / common) + display.expr(root.outside / (2 * c2) / common) * sp.sqrt(radicand)
    return Root(
        display.variable(root.unknown),
        display.in_powers_of(root.equation, root.unknown),
        state,
        value=display.expr(common) * inner,
        coefficients=tuple(map(display.expr, parts)),
        slope=display.expr(root.outside) * sp.sqrt(radicand),
    )


def _separation(display: Display, links: Chain) -> Separation:
    separators = tuple(_separation(display, each) for each in links.separators)
    return Separation(display.expr(links.function), display.expr(links.divisor), separators, links.at_most)
