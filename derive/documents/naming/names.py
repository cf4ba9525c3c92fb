"""A model's results in named quantities, for the paper, the terminal and the index.

A comparison is rewritten only where the quotient of the two differences is proved to keep one strict sign, so that the
new condition holds at exactly the same points as the old.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import partial

import sympy as sp

from derive.algebra.field import Frac
from derive.algebra.logic import implies
from derive.documents.naming import borders
from derive.documents.naming.borders import FOLD, HOPF, SWITCH, TRANSCRITICAL, Border, BorderNamer, Use
from derive.documents.naming.coordinates import Point, PointNamer, as_derived, shared_coordinates, sole_interior
from derive.documents.naming.workspace import Named, Workspace, if_affordable, length
from derive.errors import InputError
from derive.local.thresholds.restating import Restating, with_restated_root
from derive.models.levels import Level
from derive.results.analysis import Analysis
from derive.results.bifurcations import Locus
from derive.results.equilibria import Equilibrium
from derive.results.signs import Condition
from derive.results.theorems import Theory
from derive.results.thresholds import Threshold
from derive.support.text import ordered_parts

_MIRRORED = {"<": ">", "<=": ">=", ">": "<", ">=": "<=", "==": "==", "!=": "!="}
_SHORT_COORDINATE = 2


class Names:
    """`thresholds` and `points` define the names. `aliases` gives a root the name that the global theorems use for it.

    The methods take and give formulas in the roots' own symbols, so that an alias matters only in print.
    """

    def __init__(self, analysis: Analysis, theory: Theory | None = None) -> None:
        self.analysis = analysis
        self._hypotheses = sp.Tuple(*(result.theorem.when for result in theory.deductions) if theory else ())
        self.points = {point.name: as_derived(point) for point in analysis.equilibria}
        self.aliases: dict[sp.Symbol, sp.Symbol] = {}
        self.workspace = if_affordable(self._new_workspace, None)
        self._stars = dict(theory.stars) if theory else {}
        self._borders: dict[Frac, Border] = {}
        self._long: dict[tuple[sp.Basic, ...], Named] = {}  # by their sides, the comparisons too long for algebra
        self._rewritten: dict[tuple[sp.Rel, Condition], sp.Rel] = {}
        self._invasions: dict[Condition, Condition] = {}  # conditions for existence, in the invasion numbers
        self._reproduction = reproduction_numbers(analysis) if self.workspace else []
        self._restating = Restating(analysis.model, self._reproduction)
        if self.workspace is not None:
            if_affordable(partial(self._name_everything, self.workspace), None)

    @property
    def thresholds(self) -> list[Named]:
        named = [border.name for border in self._borders.values() if border.name]
        numbers = [Named(found.symbol, found.formula, found.meaning) for found in self._reproduction]
        return [*numbers, *named, *self._long.values()]

    def is_constant(self, name: Named) -> bool:
        """Whether it can be defined before the equilibria are."""
        return name.value.free_symbols <= {*self.analysis.model.parameters, *self.analysis.model.groups}

    def condition(self, condition: Condition, given: Condition = sp.true) -> Condition:
        """The same condition in the names, for a reader who takes `given` for granted."""
        return self._in_borders(self._restated(condition, given), given)

    def _restated(self, condition: Condition, given: Condition) -> Condition:
        return self._invasions.get(condition, self._restating.condition(condition, given))

    def _in_borders(self, condition: Condition, given: Condition) -> Condition:
        if isinstance(condition, sp.Or):
            return sp.Or(*(self._in_borders(part, given) for part in condition.args))
        if isinstance(condition, sp.And):
            parts = ordered_parts(condition)
            for position, part in enumerate(parts):
                others = parts[:position] + parts[position + 1 :]
                parts[position] = self._in_borders(part, sp.And(given, *others))
            return sp.And(*parts)
        if not isinstance(condition, sp.Rel) or self.workspace is None:
            return condition
        if (condition, given) not in self._rewritten:
            rewrite = partial(self._comparison, self.workspace, condition, given)
            self._rewritten[condition, given] = if_affordable(rewrite, condition)
        return self._rewritten[condition, given]

    def solved(self, locus: Locus) -> tuple[tuple[sp.Expr, sp.Expr], ...]:
        """The equations of a locus, such as `K = K_H`."""
        if len(locus.solved) != 1:
            return locus.solved
        equation = self.condition(sp.Eq(*locus.solved[0], evaluate=False), locus.when)
        return ((equation.lhs, equation.rhs),)

    def sign_of(self, formula: sp.Expr) -> sp.Expr:
        """A formula of the same sign, such as `K - K_0`."""
        comparison = self.condition(sp.Gt(formula, 0, evaluate=False))
        difference = comparison.gts - comparison.lts
        return difference if length(difference) < length(formula) else formula

    def formula(self, formula: sp.Expr) -> sp.Expr:
        """The same formula, with a factor such as `K - K_0` if that is shorter."""
        return min([formula, *if_affordable(partial(self._abbreviations, formula), [])], key=length)

    def matrix(self, matrix: sp.ImmutableMatrix) -> sp.ImmutableMatrix:
        return matrix.applyfunc(self.formula)

    def equilibrium_at(self, state: Sequence[sp.Expr | None]) -> str | None:
        """The name of the equilibrium that has these formulas for coordinates."""
        workspace = self.workspace

        def is_same(first: sp.Expr, second: sp.Expr | None) -> bool:
            if workspace is None or second is None or not workspace.is_readable(sp.Tuple(first, second)):
                return False
            return if_affordable(lambda: workspace.read(first) == workspace.read(second), False)

        explicit = (point for point in self.analysis.equilibria if point.root is None)
        return next((point.name for point in explicit if all(map(is_same, point.state, state))), None)

    def in_print(self, formula: sp.Basic) -> sp.Basic:
        """With each root under its alias."""
        return renamed(formula, self.aliases)

    def as_root(self, formula: sp.Basic) -> sp.Basic:
        """With each root's own symbol in place of its alias."""
        return renamed(formula, {alias: root for root, alias in self.aliases.items()})

    def written_out(self, formula: sp.Basic) -> sp.Basic:
        """Without the names of thresholds and of the coordinates that they compare."""
        values = {name.symbol: name.value for name in self.thresholds}
        if self.workspace is not None:
            values |= {name.symbol: name.value for name in self._comparable_coordinates(self.workspace)}
        return renamed(formula, values)

    def _new_workspace(self) -> Workspace | None:
        try:
            return Workspace(self.analysis.model)
        except InputError:  # The equations are too large to read, and the analysis says so.
            return None

    def _name_everything(self, workspace: Workspace) -> None:
        equilibria, sole = self.analysis.equilibria, sole_interior(self.analysis)
        workspace.reserve(point.root.symbol for point in equilibria if point.root)
        workspace.reserve(found.symbol for found in self._reproduction)
        roots = {}
        for point in equilibria:
            if point.root and (point is sole or not point.is_implicit):
                roots[point.root.symbol] = point.root.equation.free_symbols
        if sole and sole.root and sole.root.symbol in sole.root.state:
            state = workspace.model.states[sole.root.state.index(sole.root.symbol)]
            self.aliases[sole.root.symbol] = self._star(workspace, state)

        for point in equilibria:
            if (invasion := if_affordable(partial(self._as_invasion, workspace, point.exists), None)) is not None:
                self._invasions[point.exists] = invasion
        self._name_borders(workspace, roots)
        for point in equilibria:
            self.points[point.name] = if_affordable(partial(self._point, workspace, point), as_derived(point))

    def _as_invasion(self, workspace: Workspace, exists: Condition) -> Condition | None:
        """`R_P > 1 and R_Z > 1`, if a point exists exactly where another one does and can be invaded."""
        unnamed = [part for part in self._restating.condition(exists).atoms(sp.Rel) if not self._holds_a_name(part)]
        if not unnamed or not workspace.is_readable(exists):
            return None
        at_one = self._where_numbers_are_one(workspace)
        met = {at_one[factor].left for part in unnamed if (factor := borders.factor_of(workspace, part)) in at_one}
        for number in self._reproduction:
            if number.symbol in met and workspace.is_readable(number.when):
                signs, own = workspace.signs, workspace.region(exists)
                invaded = workspace.region(number.when, sp.Gt(number.formula, 1, evaluate=False))
                if implies(signs, own, invaded) and implies(signs, invaded, own):
                    return sp.And(self._restating.condition(number.when), sp.Gt(number.symbol, 1, evaluate=False))
        return None

    def _name_borders(self, workspace: Workspace, roots: Mapping[sp.Symbol, set[sp.Symbol]]) -> None:
        uses = [use for use in self._local_uses() if not self._holds_a_name(use.comparison)]
        namer = BorderNamer(workspace, self._comparable_coordinates(workspace), roots, self._indices(workspace))
        crossings, at_one = borders.crossings_of(workspace, uses), self._where_numbers_are_one(workspace)
        self._borders = namer.borders([crossing for crossing in crossings if crossing.factor not in at_one])
        self._borders |= {found.factor: at_one[found.factor] for found in crossings if found.factor in at_one}
        for comparison in (use.comparison for use in uses):
            if not workspace.is_readable(comparison) and comparison.args not in self._long:
                self._long[comparison.args] = borders.quantity(workspace, comparison, self._test_of(comparison))
        # A hypothesis that no regime has gets no name, but it too is written one way throughout.
        further = [use for hypothesis in self._hypotheses for use in borders.uses_in(self.as_root(hypothesis))]
        for crossing in borders.crossings_of(workspace, further):
            self._borders.setdefault(crossing.factor, borders.as_written(workspace, crossing))

    def _where_numbers_are_one(self, workspace: Workspace) -> dict[Frac, Border]:
        """A border such as `R0 = 1` has its name, and gets no second one."""
        found: dict[Frac, Border] = {}
        for number in self._reproduction:
            equation = sp.Eq(number.formula, 1, evaluate=False)
            is_plain = number.formula.is_rational_function() and equation.free_symbols <= set(workspace.parameters)
            if is_plain and (factor := borders.factor_of(workspace, equation)) is not None:
                found.setdefault(factor, Border(number.symbol, sp.S.One, workspace.difference(equation)))
        return found

    def _local_uses(self) -> Iterator[Use]:
        conditions = [(regime.when, sp.true) for regime in self.analysis.regimes]
        for point in self.analysis.equilibria:
            conditions.append((point.exists, sp.true))
            if point.stable is not None:
                conditions.append((point.stable, point.exists))
        for condition, given in conditions:
            for use in borders.uses_in(self._restated(condition, given), given):
                yield Use(use.comparison, self.written_out(use.given))

    def _star(self, workspace: Workspace, state: sp.Symbol) -> sp.Symbol:
        if state not in self._stars:
            self._stars[state] = workspace.new_symbol(state.name, "star", bool(state.is_nonnegative))
        return self._stars[state]

    def _comparable_coordinates(self, workspace: Workspace) -> list[Named]:
        """The coordinates that may stand in a condition, also where no equilibrium exists and they may be negative.

        In a hypothesis of a global theorem the same symbol ranges over the equilibria, so the two uses must not meet.
        """
        shared = shared_coordinates(self.analysis).items()
        named = [Named(self._star(workspace, state), value) for state, value in shared]
        long = [name for name in named if length(name.value) > _SHORT_COORDINATE]
        return [name for name in long if not self._hypotheses.has(name.symbol)]

    def _indices(self, workspace: Workspace) -> dict[Frac, str]:
        indices: dict[Frac, str] = {}
        for comparison, index in _bifurcations(self.analysis):
            factor = borders.factor_of(workspace, comparison)
            if factor is not None:
                indices.setdefault(factor, index)
        return indices

    def _test_of(self, comparison: sp.Rel) -> str:
        for point in self.analysis.equilibria:
            if point.stable is not None and any(part.args == comparison.args for part in point.stable.atoms(sp.Rel)):
                return f"a test of the stability of {point.name}"
        return ""

    def _point(self, workspace: Workspace, point: Equilibrium) -> Point:
        shared = shared_coordinates(self.analysis)
        is_sole = point is sole_interior(self.analysis)
        compared = {border.left for border in self._borders.values()}

        def symbol_of(state: sp.Symbol) -> sp.Symbol:
            if is_sole or (state in shared and not point.face):
                return self._star(workspace, state)
            return workspace.new_symbol(state.name, point.name[1:], bool(state.is_nonnegative))

        def abbreviated(formula: sp.Expr) -> list[sp.Expr]:
            """A number that is defined at this very point would make its coordinates seem to depend on it."""
            own = [found.symbol for found in self._reproduction if found.equilibrium == point.name]
            return [option for option in self._abbreviations(formula) if not option.has(*own)]

        first = [state for state in shared if not point.face and self._stars.get(state) in compared]
        return PointNamer(workspace, with_restated_root(self._restating, point), symbol_of, abbreviated).point(first)

    def _comparison(self, workspace: Workspace, comparison: sp.Rel, given: Condition) -> sp.Rel:
        plain = self.as_root(comparison)
        if plain.args in self._long:
            return sp.Rel(self._long[plain.args].symbol, 0, plain.rel_op, evaluate=False)
        if plain.has(*workspace.model.states) or self._holds_a_name(plain):
            return comparison
        factor = borders.factor_of(workspace, plain)
        if factor not in self._borders:
            return comparison
        border = self._borders[factor]
        sign = borders.orientation(workspace, Use(plain, self.as_root(self.written_out(given))), border.difference)
        if not sign:
            return comparison
        operator = plain.rel_op if sign > 0 else _MIRRORED[plain.rel_op]
        return sp.Rel(border.left, border.right, operator, evaluate=False)

    def _holds_a_name(self, formula: sp.Basic) -> bool:
        return any(name.symbol in formula.free_symbols for name in self.thresholds)

    def _abbreviations(self, formula: sp.Expr) -> list[sp.Expr]:
        """The ways to write the formula with one threshold. No new factor may vanish below the bar."""
        workspace = self.workspace
        if workspace is None or formula.is_Atom or not workspace.is_readable(formula):
            return []
        value = workspace.read(formula)
        factors = dict(workspace.signs.factorise(value).factors)
        restated = self._restating.formula(formula)
        options = [] if restated == formula else [restated]
        for factor, border in self._borders.items():
            if border.name is None or not workspace.strict_sign(border.difference / factor, workspace.signs.assumed):
                continue
            if border.right != 0 and workspace.read(border.name.value) == value:
                options.append(border.name.symbol)
            if factors.get(factor, 0) > 0:
                rest = workspace.display.expr(value / border.difference ** factors[factor])
                difference = border.left - border.right
                if rest.could_extract_minus_sign() and factors[factor] % 2 and border.right != 0:
                    rest, difference = -rest, -difference
                options.append(rest * difference ** factors[factor])
        return options


def renamed(formula: sp.Basic, symbols: Mapping[sp.Symbol, sp.Expr]) -> sp.Basic:
    """Like `xreplace`, but a comparison stays one, whatever SymPy believes about the signs of its sides."""
    if not symbols.keys() & formula.free_symbols:
        return formula
    if isinstance(formula, sp.Rel):
        return formula.func(formula.lhs.xreplace(symbols), formula.rhs.xreplace(symbols), evaluate=False)
    if isinstance(formula, sp.And | sp.Or):
        return formula.func(*(renamed(part, symbols) for part in formula.args))
    return formula.xreplace(symbols)


def reproduction_numbers(analysis: Analysis) -> list[Threshold]:
    """R0 and the invasion numbers, where results are stated in them: for an infection, and with three or more states.

    In a planar model of a predator, a threshold in a parameter says more. A total has a value on a level only.
    """
    model = analysis.model
    size = len(model.whole.states if isinstance(model, Level) else model.states)
    if size == 1 or (size == 2 and all(found.name != "R0" for found in analysis.thresholds)):
        return []
    totals, taken = [total.symbol for total in analysis.conserved], (*model.parameters, *model.groups)
    usable = [found for found in analysis.thresholds if not sp.Tuple(found.formula, found.when).has(*totals)]
    return [found for found in usable if found.symbol not in taken and not found.parts]


def _bifurcations(analysis: Analysis) -> Iterator[tuple[sp.Rel, str]]:
    """The borders on which there is a bifurcation, each with the index for its threshold."""
    kinds = {"fold": FOLD, "transcritical": TRANSCRITICAL, "pitchfork": TRANSCRITICAL}
    loci = [(found.locus, kinds[found.kind]) for found in analysis.bifurcations if found.kind in kinds]
    loci += [(hopf.locus, HOPF) for hopf in analysis.hopf]
    loci += [(collision.locus, SWITCH) for collision in analysis.borders]
    for locus, index in loci:
        if len(locus.solved) == 1 and not locus.when.has(sp.Eq):
            yield sp.Eq(*locus.solved[0], evaluate=False), index
        for point in analysis.equilibria:
            if point.name not in locus.equilibria:
                continue
            if index == FOLD and point.root and len(point.root.coefficients) == 3:
                constant, linear, square = point.root.coefficients
                yield sp.Eq(linear**2, 4 * constant * square, evaluate=False), index
            # In the plane, only the trace can part a stable equilibrium from an unstable one.
            if index == HOPF and _are_opposite(point.stable, point.unstable):
                yield point.stable, index


def _are_opposite(first: Condition | None, second: Condition | None) -> bool:
    return isinstance(first, sp.Rel) and isinstance(second, sp.Rel) and first.args == second.args
