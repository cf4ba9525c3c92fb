"""Guesses at the hypotheses of theorems, short and in the model's named groups. Each is then put to the prover."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import sympy as sp

from derive.algebra.cases import Case
from derive.algebra.field import Frac
from derive.algebra.isolation import isolate
from derive.algebra.logic import complement, simplified
from derive.algebra.polynomials import ANY, NONPOS, POS, ZERO, Sign
from derive.algebra.regions import EVERYWHERE, Region, conjunction, union
from derive.local.system import System
from derive.results.analysis import Analysis
from derive.results.equilibria import Equilibrium, Regime
from derive.support.conditions import disjuncts
from derive.theorems.proving.notation import elementary, relation
from derive.theorems.proving.results import When, hypotheses_of
from derive.theorems.proving.setting import Piece, Setting

_CLAUSES = 4
_REGIME_CLAUSES = 8


class Conditions:
    def __init__(self, setting: Setting, analysis: Analysis) -> None:
        self._setting, self.analysis = setting, analysis
        self._system = system = System(setting.model)
        self._signs = system.signs
        for index in (*setting.star.values(), *setting.bar.values()):
            system.field.states.append(system.field.add_symbol(setting.symbol(index), setting.field.signs[index]))
        self.interior = [point for point in analysis.equilibria if not point.face]

    def region(self, *conditions: sp.Basic) -> Region:
        if not conditions:
            return EVERYWHERE
        joint = conditions[0] if len(conditions) == 1 else sp.And(*conditions, evaluate=False)
        return self._system.read_condition(joint)

    def outside(self, regions: Iterable[Region], given: Region = EVERYWHERE) -> Region:
        return complement(self._signs, union(*regions), self._signs.both(self._signs.assumed, given))

    def written(self, region: Region) -> sp.Basic:
        return self._system.display.condition(simplified(self._signs, region, self._signs.assumed))

    def clauses(self, region: Region, given: Region = EVERYWHERE) -> list[When]:
        """The region as a few alternatives, each as short as it can be where `given` holds."""
        given = self._signs.both(self._signs.assumed, given)
        short = sorted(simplified(self._signs, region, given), key=len)[:_CLAUSES] if given else []
        display = self._system.display
        return [tuple(elementary(display.relation(*atom, given)) for atom in clause) for clause in short]

    def of_regime(self, regime: Regime) -> list[When]:
        """Alternatives, one of which holds throughout the regime. Its conditions on roots are left out."""
        known = {*self.analysis.model.parameters, *self.analysis.model.groups}
        clauses = [hypotheses_of(clause) for clause in disjuncts(sp.to_dnf(regime.when))]
        if len(clauses) > _REGIME_CLAUSES:
            return [()]
        return [tuple(elementary(part) for part in when if part.free_symbols <= known) for when in clauses]

    def existence(self, equilibria: Sequence[Equilibrium] | None = None) -> Region:
        """Holds wherever one of the equilibria exists; by default, one in the interior."""
        if not self.analysis.complete:
            return EVERYWHERE
        if equilibria is None:
            conditions = [point.exists for point in self.interior]
            conditions += [curve.exists for curve in self.analysis.continua if not curve.face]
        else:
            conditions = [point.exists for point in equilibria]
        return union(*(self.region(self._in_parameters(condition)) for condition in conditions))

    def _in_parameters(self, condition: sp.Basic, otherwise: sp.Basic = sp.true) -> sp.Basic:
        """With `otherwise` for each comparison that holds a coordinate."""
        known = {*self._setting.model.parameters, *self._setting.groups}
        return condition.replace(
            lambda part: part.is_Relational and not part.free_symbols <= known, lambda _: otherwise
        )

    def of_types(self, kinds: Sequence[str], when: When) -> list[When]:
        """That each interior equilibrium is "stable" or "unstable", as far as the parameters alone say so."""
        bad = []
        for point in self.interior:
            stated = [getattr(point, kind) for kind in kinds if getattr(point, kind) is not None]
            good = [self.region(self._in_parameters(condition, sp.false)) for condition in stated]
            bad.append(self.outside(good, self.existence([point])))
        given = self.region(*when)
        return self.clauses(self.outside(bad, given), given)

    def no_equilibrium(self) -> list[When]:
        return self.clauses(self.outside([self.existence()]))

    def at_equilibria(
        self, pieces: Sequence[Piece], values: Sequence[sp.Expr], allowed: Sign, when: When
    ) -> list[When]:
        """That a formula for each piece has a sign at all interior equilibria: in the parameters, if these have
        closed forms, and otherwise in their coordinates.
        """
        if not self.analysis.complete or any(point.root for point in self.interior):
            return []
        given = self.region(*when)
        options = [(point, piece, value) for point in self.interior for piece, value in zip(pieces, values)]
        if len(pieces) > 1:  # The union is costly to simplify, so each piece gets a hypothesis of its own.
            good = [self._where(point, piece, value, allowed) for point, piece, value in options]
            return [clause for region in good if region for clause in self.clauses(region, given)[:1]]
        bad = [self._where(point, piece, value, ANY & ~allowed) for point, piece, value in options]
        given = conjunction(given, self.existence())
        return self.clauses(self.outside(bad, given), given)

    def _where(self, point: Equilibrium, piece: Piece, value: sp.Expr, allowed: Sign) -> Region:
        """Where the equilibrium exists, lies in the piece, and gives the value an allowed sign."""
        system = self._system
        bound = {**system.bound, **dict(zip(self._setting.model.states, map(system.read, point.state)))}
        case = system.everywhere.within(self.region(point.exists))
        for condition, (_, closed) in zip(piece.conditions, piece.closed):
            case = case.restrict(system.read(condition.lhs - condition.rhs, bound), closed & ~ZERO or closed)
        return case.restrict(system.read(value, bound), allowed).region if case.region else ()

    def fails_throughout(self, piece: Piece, value: sp.Expr, allowed: Sign) -> bool:
        """Whether some interior equilibrium always exists, and the formula never has the sign there."""
        explicit = (point for point in self.interior if not point.root and not point.is_implicit)
        return any(point.exists is sp.true and not self._where(point, piece, value, allowed) for point in explicit)

    def in_coordinates(self, values: Sequence[sp.Expr], allowed: Sign) -> list[When]:
        region = EVERYWHERE
        for value in values:
            region = self._signs.restrict(region, self._system.read(value), allowed)
        return self.clauses(region)[:1]

    def invasion(
        self, faces: Sequence[tuple[Sequence[sp.Rel], sp.Expr, sp.Expr]], along: sp.Symbol | None, when: When
    ) -> list[When]:
        """That a growth rate is positive wherever the drift along an axis is zero. A face holds the conditions of a
        piece, the growth and the drift.
        """
        system, bad = self._system, []
        for conditions, growth, drift in faces:
            case = system.everywhere.within(self.region(*conditions, *when))
            zeros, failing = system.read(drift), case.restrict(system.read(growth), NONPOS)
            if not zeros.is_zero and not case.region:
                continue
            factors = [zeros] if zeros.is_zero else case.vanishing_factors(zeros)
            for factor in factors:
                root = self._root(failing, factor, along)
                if root is None or any(system.field.has_states(poly) for clause in root.region for poly, _ in clause):
                    bar = self._setting.symbol(self._setting.bar[self._setting.field.index_of[along]])
                    rates = [rate.xreplace({along: bar}) for _, rate, _ in faces if rate.has(along)]
                    return self.in_coordinates(rates, POS)
                bad.append(root.region)
        given = self.region(*when)
        return self.clauses(self.outside(bad, given), given)

    def _root(self, case: Case, factor: Frac, along: sp.Symbol | None) -> Case | None:
        field = self._system.field
        if not field.has_states(factor):
            return case.restrict(factor, ZERO)
        if not case.region:
            return case
        found = isolate(case, factor, field.index_of[along])
        return found.case if found and not found.exceptions else None

    def signed(self, values: Iterable[tuple[sp.Expr, Sign]]) -> list[When]:
        """That all values have their signs, where that leaves room for an interior equilibrium."""
        region = self.region(*(relation(value, allowed) for value, allowed in values))
        signs, exists = self._signs, self.existence()
        useful = tuple(clause for clause in region if signs.both(signs.assumed, conjunction((clause,), exists)))
        return self.clauses(useful)[:1]
