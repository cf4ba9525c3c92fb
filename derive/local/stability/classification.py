"""Writes out each isolated equilibrium: its formula, when it exists, its Jacobian and its types."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, replace

import sympy as sp

from derive.algebra.budget import Undecided, require_at_most
from derive.algebra.cases import Case
from derive.algebra.field import Frac
from derive.algebra.logic import complement, simplified
from derive.algebra.polynomials import NEG, NONZERO, ZERO
from derive.algebra.regions import EVERYWHERE, Clause, Region, conjunction, union, without
from derive.local.equilibria.branches import Branch
from derive.local.equilibria.families import Family, Member, examine_at
from derive.local.equilibria.quadratics import QuadraticRoot
from derive.local.equilibria.roots import describe_root
from derive.local.examples.occurrence import Finding, set_aside
from derive.local.stability.jacobian import Jacobian, jacobian_at
from derive.local.stability.linearisation import Sheet
from derive.local.stability.types import classified
from derive.local.stability.writing import one_sided, stable_by_balance, written
from derive.local.system import System
from derive.results.equilibria import TYPES, Equilibrium, Linearisation, Step
from derive.results.signs import Condition

_TYPES_IN_SPACE = ("stable", "not stable", "singular")
_SPECIAL_TEST = 400


@dataclass(frozen=True, eq=False)
class Classified:
    """An equilibrium with the regions behind its conditions, for the table of regimes.

    The regions also hold the clauses that were set aside, so that each type is proved impossible outside its own.
    """

    equilibrium: Equilibrium
    family: Family
    member: Member
    regions: dict[str, Region]
    known: Region  # holds wherever the equilibrium exists, and ties its root to the parameters
    special: frozenset[Frac]  # polynomials whose zeros are parameter cases with formulas of their own
    charts: list[Case]

    @property
    def exists(self) -> Region:
        return self.member.possible


@dataclass(frozen=True)
class _Linearised:
    """Each Jacobian with where it holds, and each type with its region."""

    linearisations: dict[Linearisation, Region]
    types: dict[str, Region]


def describe(system: System, family: Family, member: Member, sheets: list[Sheet]) -> Classified:
    signs, display, branch = system.signs, member.display, family.branch
    given = signs.both(signs.assumed, member.exists)
    found = _on_all_sheets(system, family, member, sheets, given)
    known = signs.both(given, sheets[0].charts[0].region) if len(sheets) == 1 and family.root else given
    is_regular = bool(sheets) and not system.is_switching and all(isinstance(s.jacobian, Jacobian) for s in sheets)
    charts = [sheet.charts[0] for sheet in sheets if is_regular]
    possible, occurring = _sifted_types(system, family, member, found.types, known, charts)
    conditions = {kind: display.condition(region, known) for kind, region in occurring.items() if region}
    root = describe_root(system, family, member)
    state = tuple(display.expr(value, branch.case.region) for value in branch.state(system))
    kinds = (*(_TYPES_IN_SPACE if len(state) > 2 else TYPES), "switch", "undecided")

    def verdict(kind: str) -> Condition | None:
        """To say "never" needs a proof, so it is not said of a type whose clauses were all set aside."""
        if possible.get("undecided") or (possible.get(kind) and kind not in conditions):
            return None
        return conditions.get(kind, sp.false)

    equilibrium = Equilibrium(
        name=member.name,
        face=tuple(map(system.symbol, branch.face)),
        state=tuple(s.xreplace({root.symbol: root.value}) for s in state) if root and root.value else state,
        exists=display.condition(member.occurring),
        root=root,
        steps=_steps(system, branch),
        linearisations=tuple(
            replace(linearisation, when=display.condition(simplified(signs, when, given)))
            for linearisation, when in found.linearisations.items()
        ),
        types={kind: conditions[kind] for kind in kinds if kind in conditions},
        stable=verdict("stable"),
        unstable=verdict("unstable"),
        pieces=tuple(sorted({part.piece.number for part in family.branches})) if system.is_switching else (),
        has_open_cases=possible != occurring or member.possible != member.occurring,
    )
    cases = [clause for sheet in sheets for clause in system.plain(sheet.case, EVERYWHERE)]
    special = frozenset(poly for clause in cases for poly, _ in clause)
    return Classified(equilibrium, family, member, possible, known, special, charts)


def _on_all_sheets(system: System, family: Family, member: Member, sheets: list[Sheet], given: Region) -> _Linearised:
    signs = system.signs
    regions: dict[str, Region] = defaultdict(tuple)
    linearisations: dict[Linearisation, Region] = {}
    for sheet in sheets:
        when = EVERYWHERE if len(sheets) == 1 else _sheet_region(system, sheet)
        when = simplified(signs, conjunction(when, _off_switch(system, sheet, member)), given)
        linearisation, types = _linearised(system, sheet, member, given)
        if when and types:
            linearisation = replace(linearisation, piece=sheet.branch.piece.number if system.is_switching else None)
            linearisations[linearisation] = union(linearisations.get(linearisation, ()), when)
            for kind, region in types.items():
                regions[kind] = union(regions[kind], conjunction(when, region))
    if system.is_switching:
        closed = signs.both(given, family.branch.case.region) if family.bracket else given
        on_a_switch = union(regions["switch"], complement(signs, union(*linearisations.values()), closed))
        regions["switch"] = simplified(signs, on_a_switch, closed)
    if len(sheets) > 1:
        regions = {kind: simplified(signs, region, given) for kind, region in regions.items()}
    return _Linearised(linearisations, dict(regions))


def _sifted_types(
    system: System, family: Family, member: Member, types: dict[str, Region], known: Region, charts: list[Case]
) -> tuple[dict[str, Region], dict[str, Region]]:
    """For each type, the clauses that are not proved empty, and those that are proved to occur."""
    findings: dict[Clause, Finding] = {(): Finding(is_inhabited=True)}
    possible, occurring = {}, {}
    for kind, region in types.items():
        for clause in region:
            if clause not in findings:
                findings[clause] = examine_at(system, family, member, clause, charts)
                if findings[clause].is_open:
                    subject = f"Whether {member.name} can be {_in_words(kind)}"
                    set_aside(system, subject, member.display.condition((clause,), known))
        possible[kind] = tuple(clause for clause in region if not findings[clause].is_empty)
        occurring[kind] = tuple(clause for clause in region if findings[clause].is_inhabited)
    return possible, occurring


def _in_words(kind: str) -> str:
    if kind.endswith(("node", "focus", "saddle")):
        return f"an {kind}" if kind.startswith("un") else f"a {kind}"
    return {"switch": "on a switch", "undecided": "of undecided type"}.get(kind, kind)


def _sheet_region(system: System, sheet: Sheet) -> Region:
    region = sheet.case.region
    return system.plain(sheet.case, without(region, sheet.family.root[1]) if sheet.family.root else region)


def _off_switch(system: System, sheet: Sheet, member: Member) -> Region:
    if member.quadratic and system.is_switching and not sheet.is_on_switch:
        return member.quadratic.meets(sheet.case)
    return sheet.inside


def _linearised(system: System, sheet: Sheet, member: Member, given: Region) -> tuple[Linearisation, dict[str, Region]]:
    if sheet.jacobian is None:
        return Linearisation(sp.true, "singular"), {"singular": EVERYWHERE}
    try:
        if isinstance(sheet.jacobian, Undecided):
            raise sheet.jacobian
        if sheet.is_on_switch:
            chart, piece = sheet.charts[0], sheet.branch.piece
            return one_sided(system, piece, member.display, chart, sheet.jacobian.on(chart)), {"switch": EVERYWHERE}
        return _regular(system, sheet, sheet.jacobian, member, given)
    except Undecided as reason:
        if stable := _stable_by_balance(system, sheet, member):
            return stable, {"stable": EVERYWHERE}
        return Linearisation(sp.true, "undecided", str(reason)), {"undecided": EVERYWHERE}


def _stable_by_balance(system: System, sheet: Sheet, member: Member) -> Linearisation | None:
    if len(system.states) < 3 or sheet.is_on_switch:
        return None
    try:
        case, jacobian = sheet.case, sheet.jacobian
        if not isinstance(jacobian, Jacobian):  # Even that is too long, so the states stand for the coordinates.
            case = system.everywhere
            jacobian = jacobian_at(sheet.branch.piece, sheet.branch.face, case)
        return stable_by_balance(system, member.display, case, jacobian, sheet.balance) if jacobian else None
    except Undecided:
        return None


def _regular(
    system: System, sheet: Sheet, general: Jacobian, member: Member, given: Region
) -> tuple[Linearisation, dict[str, Region]]:
    first = sheet.charts[0]
    chart = first.within(system.signs.mapped(member.side, first.apply))
    types: dict[str, Region] = {}
    if chart.is_empty:
        chart, jacobian, balance = sheet.case, general, None
    else:
        jacobian = general.on(chart)
        balance = sheet.balance
        if len(system.states) > 2 and system.fixed_parameters(sheet.case):
            longest = max(value.size for tests in jacobian.tests for value in tests.values())
            require_at_most(longest, _SPECIAL_TEST, "in this special case a test has more than {} terms")
        types = classified(chart, jacobian, balance=balance)
    if member.quadratic:
        types = _with_double_root(system, member.quadratic, types, given)
    return written(system, member.display, chart, sheet.case, jacobian, balance), types


def _with_double_root(
    system: System, root: QuadraticRoot, types: dict[str, Region], given: Region
) -> dict[str, Region]:
    """The chart's formulas assume a simple root. At a double root an eigenvalue is zero."""
    signs, gap = system.signs, root.radicand * root.outside
    constant, _, leading = root.equation.coefficients(root.unknown)
    if signs.sign(constant * leading, given) == NEG:  # The roots have opposite signs.
        return types
    merged = simplified(signs, signs.where(gap, ZERO), given)
    if not merged:
        return types
    apart = simplified(signs, signs.where(gap, NONZERO), given)
    types = {kind: conjunction(apart, region) for kind, region in types.items()}
    degenerate = "not stable" if len(system.states) > 2 else "nonhyperbolic"
    return {**types, degenerate: union(types.get(degenerate, ()), merged)}


def _steps(system: System, branch: Branch) -> tuple[Step, ...]:
    write = system.display.expr
    return tuple(
        Step(step.method, write(step.equation), system.symbol(step.unknown), step.value and write(step.value))
        for step in branch.steps
    )
