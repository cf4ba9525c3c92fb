"""What only a switching model has: virtual equilibria, and collisions with a switch."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from derive.algebra.budget import Undecided
from derive.algebra.calculus import Substitution
from derive.algebra.cases import Case
from derive.algebra.field import Frac
from derive.algebra.isolation import by_cases
from derive.algebra.polynomials import NEG, POS
from derive.local.bifurcations.loci import describe_locus, is_same, loci, plainness
from derive.local.bifurcations.partners import partners
from derive.local.charts import charts_of
from derive.local.equilibria.elimination import solve_piece
from derive.local.equilibria.families import Family, Member, families
from derive.local.equilibria.roots import describe_root
from derive.local.examples.occurrence import occurs, stated, stated_if_known
from derive.local.stability.jacobian import Jacobian, jacobian_at
from derive.local.stability.linearisation import Sheet
from derive.local.stability.writing import one_sided
from derive.local.switching import closure, switches
from derive.local.system import System
from derive.results.bifurcations import BorderCollision
from derive.results.field import PieceEquilibrium


def equilibria_of_piece(system: System, piece: System, listed: list[Family]) -> Iterator[PieceEquilibrium]:
    """Those of the piece's own equations, wherever they lie."""
    signs = system.signs
    for family in families(system, solve_piece(piece))[0]:
        branch = family.branch
        inside = branch.case.within(piece.at(piece.own_region, branch.face, branch.case))
        for member in family.members:
            real = system.plain(inside, member.quadratic.meets(inside) if member.quadratic else inside.region)
            given = signs.both(signs.assumed, member.exists)
            if family.bracket:
                given = signs.both(given, branch.case.region)
            twins = [m for other in listed for m in other.members if _is_twin(system, family, member, other, m)]
            display = twins[0].display if twins else system.display
            name = twins[0].name if twins else f"an equilibrium of piece {piece.number}"
            member.name, member.display = name, display
            yield PieceEquilibrium(
                tuple(twin.name for twin in twins),
                tuple(display.expr(value, branch.case.region) for value in branch.state(system)),
                describe_root(system, family, member),
                display.condition(member.occurring),
                stated(system, real, given, f"Whether {name} is real", display),
            )


def _is_twin(system: System, family: Family, member: Member, other: Family, listed: Member) -> bool:
    mine = family.branch
    same_side = (member.quadratic and member.quadratic.outside) == (listed.quadratic and listed.quadratic.outside)
    return same_side and any(
        (theirs.piece, theirs.equations, theirs.state(system)) == (mine.piece, mine.equations, mine.state(system))
        for theirs in other.branches
    )


def collisions(system: System, listed: list[Family]) -> Iterator[BorderCollision]:
    seen: list[tuple[Sheet, Case]] = []
    for family in listed:
        subject = f"A border collision of {family.members[0].name}"
        for branch in family.branches:
            charts = charts_of(system, branch.case, family.root[0]) if family.root else [branch.case]
            sheet = Sheet(family, branch, branch.case, None, charts)
            for switch, covering in _meetings(system, sheet):
                chart = covering[0]
                is_new = not any(is_same(system, sheet, chart, *other) for other in seen)
                if is_new and occurs(system, covering, subject):
                    seen.append((sheet, chart))
                    yield _collision(system, listed, sheet, chart, switch)


def _meetings(system: System, sheet: Sheet) -> Iterator[tuple[Frac, list[Case]]]:
    """Each switch, with the charts of a locus on which the equilibrium reaches it. The plainest comes first."""
    on_face = Substitution(dict.fromkeys(sheet.branch.face, system.field.zero))
    for switch in switches(system.field, sheet.branch.piece.region):
        gap = sheet.case.apply(on_face(switch))
        if not gap.is_zero:
            for covering in loci(system, sheet, gap):
                yield switch, sorted(covering, key=partial(plainness, system, sheet))


def _collision(system: System, listed: list[Family], sheet: Sheet, chart: Case, switch: Frac) -> BorderCollision:
    display, face = system.display, sheet.branch.face
    names = [member.name for member in sheet.family.members] + partners(system, sheet, chart, listed)
    sides, determinants = [], []
    for piece in system.pieces:
        touching = chart.within(piece.at(closure(system.field, piece.region), face, chart))
        if touching.region and (system.is_continuous or piece is sheet.branch.piece):
            (_, jacobian), *other_cases = by_cases(touching, partial(jacobian_at, piece, face))
            if other_cases:
                jacobian = Undecided("it depends on a parameter case")
            sides.append(one_sided(system, piece, display, touching, jacobian))
            if isinstance(jacobian, Jacobian):
                determinants.append(jacobian.determinant)
    persists = folds = None
    if len(sides) == len(determinants) == 2:
        # Feigin's condition: the equilibrium goes on through the switch if the two determinants have one sign.
        product, subject = determinants[0] * determinants[1], f"At its border collision, whether {names[0]}"
        persists = stated_if_known(system, system.signs.where(product, POS), chart.region, f"{subject} persists")
        folds = stated_if_known(system, system.signs.where(product, NEG), chart.region, f"{subject} folds")
    locus = describe_locus(system, sheet, chart, names)
    return BorderCollision(display.expr(switch), locus, tuple(sides), persists, folds)
