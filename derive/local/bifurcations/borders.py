"""What only a switching model has: virtual equilibria, and collisions with a switch."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from derive.algebra.budget import Undecided
from derive.algebra.calculus import Substitution
from derive.algebra.cases import Case
from derive.algebra.field import Frac
from derive.algebra.isolation import by_cases
from derive.algebra.logic import simplified
from derive.algebra.polynomials import NEG, POS
from derive.local.bifurcations.loci import describe_locus, is_same, loci, plainness
from derive.local.bifurcations.zero_eigenvalue import partners
from derive.local.equilibria.elimination import solve_piece
from derive.local.equilibria.families import Family, Member, families
from derive.local.stability.classification import describe_root, one_sided
from derive.local.stability.linearisation import Jacobian, Sheet, charts_of, jacobian_at
from derive.local.switching import closure, switches
from derive.local.system import System
from derive.results.bifurcations import BorderCollision
from derive.results.field import PieceEquilibrium


def equilibria_of_piece(system: System, piece: System, listed: list[Family]) -> Iterator[PieceEquilibrium]:
    """Those of the piece's own equations, wherever they lie."""
    signs = system.signs
    for family in families(system, solve_piece(piece))[0]:
        branch = family.branch
        own = branch.case.within(piece.at(piece.own_region, branch.face, branch.case))
        for member in family.members:
            real = system.plain(own, member.quadratic.meets(own) if member.quadratic else own.region)
            given = signs.both(signs.assumed, member.exists)
            if family.bracket:
                given = signs.both(given, branch.case.region)
            twins = [m for other in listed for m in other.members if _is_twin(system, family, member, other, m)]
            symbol = twins[0].display if twins else system.display
            root = describe_root(system, family, Member(member.exists, member.side, member.quadratic, "", symbol))
            yield PieceEquilibrium(
                tuple(twin.name for twin in twins),
                tuple(symbol.expr(value, branch.case.region) for value in branch.state(system)),
                root,
                symbol.condition(simplified(signs, member.exists, signs.assumed)),
                symbol.condition(simplified(signs, real, given), given),
            )


def _is_twin(system: System, family: Family, member: Member, other: Family, listed: Member) -> bool:
    mine = family.branch
    same_side = (member.quadratic and member.quadratic.outside) == (listed.quadratic and listed.quadratic.outside)
    return same_side and any(
        (each.piece, each.equations, each.state(system)) == (mine.piece, mine.equations, mine.state(system))
        for each in other.branches
    )


def collisions(system: System, listed: list[Family]) -> Iterator[BorderCollision]:
    seen: list[tuple[Sheet, Case]] = []
    for family in listed:
        for branch in family.branches:
            case, put = branch.case, Substitution(dict.fromkeys(branch.face, system.field.zero))
            sheet = Sheet(
                family, branch, case, None, charts_of(system, case, family.root[0]) if family.root else [case]
            )
            for switch in switches(system.field, branch.piece.region):
                gap = case.apply(put(switch))
                for charts in loci(system, sheet, gap) if not gap.is_zero else ():
                    chart = min(charts, key=partial(plainness, system, sheet))
                    if not any(is_same(system, sheet, chart, *other) for other in seen):
                        seen.append((sheet, chart))
                        yield _collision(system, listed, sheet, chart, switch)


def _collision(system: System, listed: list[Family], sheet: Sheet, chart: Case, switch: Frac) -> BorderCollision:
    signs, display, face = system.signs, system.display, sheet.branch.face
    names = [member.name for member in sheet.family.members] + partners(system, sheet, chart, listed)
    sides, determinants = [], []
    for piece in system.pieces:
        touching = chart.within(piece.at(closure(system.field, piece.region), face, chart))
        if touching.region and (system.is_continuous or piece is sheet.branch.piece):
            (_, jacobian), *split = by_cases(touching, partial(jacobian_at, piece, face))
            jacobian = Undecided("it depends on a parameter case") if split else jacobian
            sides.append(one_sided(system, piece, display, touching, jacobian))
            determinants += [jacobian.determinant] if isinstance(jacobian, Jacobian) else []
    # Feigin's condition: the equilibrium goes on through the switch if the two determinants have one sign.
    outcomes = [None, None]
    if len(sides) == len(determinants) == 2:
        regions = (signs.where(determinants[0] * determinants[1], sign) for sign in (POS, NEG))
        outcomes = [display.condition(simplified(signs, region, chart.region), chart.region) for region in regions]
    return BorderCollision(display.expr(switch), describe_locus(system, sheet, chart, names), tuple(sides), *outcomes)
