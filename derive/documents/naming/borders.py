"""One way to write each border in parameter space, such as `K > K_0` or `x_star < T`.

Two comparisons describe the same border if their differences share the one factor that can change its sign.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import sympy as sp

from derive.algebra.field import Frac
from derive.algebra.polynomials import POS
from derive.documents.naming.workspace import Named, Workspace, length
from derive.results.signs import Condition
from derive.support.text import ordered_parts

TRANSCRITICAL, FOLD, HOPF, SWITCH = "0", "F", "H", "B"  # the indices of thresholds; the others are numbered

_WORTH_A_THRESHOLD = 5  # symbols and numbers in a comparison
_WORTH_A_QUANTITY = 16  # the same, where no parameter can be solved for
_WORTH_A_QUANTITY_IN_A_ROOT = 10  # A parameter that stands alone on one side is then no threshold, but looks like one.
_LONGER_AT_MOST = 1.5  # how much a threshold may grow by being solved for the leading parameter


@dataclass(frozen=True)
class Border:
    """Comparisons are written with the sides `left` and `right`. With the names written out, they differ by this."""

    left: sp.Expr
    right: sp.Expr
    difference: Frac
    name: Named | None = None


@dataclass(frozen=True)
class Use:
    """A comparison in the results, and what its reader takes for granted there."""

    comparison: sp.Rel
    given: Condition


@dataclass
class Crossing:
    """The `uses` of one border in the results, and the parameters that it can be solved for."""

    factor: Frac
    uses: list[Use] = field(default_factory=list)
    solutions: dict[sp.Symbol, Frac] = field(default_factory=dict)

    @property
    def forms(self) -> list[sp.Rel]:
        """The shortest first."""
        return sorted(dict.fromkeys(use.comparison for use in self.uses), key=length)


def uses_in(condition: Condition, given: Condition = sp.true) -> Iterator[Use]:
    if isinstance(condition, sp.Rel):
        yield Use(condition, given)
    elif isinstance(condition, sp.Or):
        for part in ordered_parts(condition):
            yield from uses_in(part, given)
    elif isinstance(condition, sp.And):
        for part in ordered_parts(condition):
            yield from uses_in(part, sp.And(given, *(other for other in condition.args if other != part)))


def orientation(workspace: Workspace, use: Use, difference: Frac) -> int:
    """1 if the comparison's sides differ by a positive multiple of `difference`, -1 for a negative one, and else 0."""
    quotient = workspace.difference(use.comparison) / difference
    sign = workspace.strict_sign(quotient, workspace.signs.assumed)
    if sign or use.given is sp.true:
        return sign
    return workspace.strict_sign(quotient, workspace.region(use.given))


def factor_of(workspace: Workspace, comparison: sp.Rel) -> Frac | None:
    if not workspace.is_readable(comparison):
        return None
    return workspace.deciding_factor(workspace.difference(comparison))


def crossings_of(workspace: Workspace, uses: Iterable[Use]) -> list[Crossing]:
    found: dict[Frac, Crossing] = {}
    for use in dict.fromkeys(uses):
        factor = factor_of(workspace, use.comparison)
        if factor is not None:
            found.setdefault(factor, Crossing(factor)).uses.append(use)
    return list(found.values())


def as_written(workspace: Workspace, crossing: Crossing) -> Border:
    """The shortest form that the results have."""
    form = crossing.forms[0]
    return Border(form.lhs, form.rhs, workspace.difference(form))


class BorderNamer:
    """Chooses the form of each border, and names its threshold.

    `coordinates` are the named coordinates that have a formula in the parameters. `roots` gives, for the others, the
    parameters on which they depend: a formula that holds such a root is no threshold for those. `indices` tells
    the borders on which there is a bifurcation.
    """

    def __init__(
        self,
        workspace: Workspace,
        coordinates: Sequence[Named],
        roots: Mapping[sp.Symbol, set[sp.Symbol]],
        indices: Mapping[Frac, str],
    ) -> None:
        self._workspace, self._coordinates, self._roots, self._indices = workspace, coordinates, roots, indices

    def borders(self, crossings: Sequence[Crossing]) -> dict[Frac, Border]:
        long = [crossing for crossing in crossings if length(crossing.forms[0]) >= _WORTH_A_THRESHOLD]
        for crossing in long:
            crossing.solutions = self._solutions(crossing)
        leading = self._leading_parameter(long)
        # A bifurcation has the first claim to its index.
        ordered = sorted(crossings, key=lambda crossing: crossing.factor not in self._indices)
        return {crossing.factor: self._border(crossing, leading) for crossing in ordered}

    def _solutions(self, crossing: Crossing) -> dict[sp.Symbol, Frac]:
        workspace, solutions = self._workspace, {}
        longest = _LONGER_AT_MOST * length(crossing.forms[0])
        for parameter in workspace.parameters:
            value = workspace.solved(crossing.factor, parameter, workspace.signs.assumed)
            if value is None or workspace.display.written_length(value) > longest:
                continue
            if self._is_threshold_for(parameter, crossing.forms[0]):
                solutions[parameter] = value
        return solutions

    def _is_threshold_for(self, parameter: sp.Symbol, comparison: sp.Rel) -> bool:
        others = comparison.free_symbols - set(self._workspace.parameters)
        return all(symbol in self._roots and parameter not in self._roots[symbol] for symbol in others)

    def _leading_parameter(self, crossings: Sequence[Crossing]) -> sp.Symbol | None:
        """The parameter along which several thresholds can be lined up, as in `K_0 < K < K_H`."""
        solvable = Counter(parameter for crossing in crossings for parameter in crossing.solutions)
        on_the_left = Counter(crossing.forms[0].lhs for crossing in crossings)
        shared = [parameter for parameter, times in solvable.items() if times > 1 and on_the_left[parameter]]
        return max(shared, key=lambda parameter: (solvable[parameter], on_the_left[parameter]), default=None)

    def _border(self, crossing: Crossing, leading: sp.Symbol | None) -> Border:
        workspace, forms = self._workspace, crossing.forms
        if length(forms[0]) < _WORTH_A_THRESHOLD:
            return as_written(workspace, crossing)
        index = self._indices.get(crossing.factor, "1")
        is_lined_up = leading in crossing.solutions and index in (TRANSCRITICAL, FOLD, HOPF)
        if not is_lined_up and (by_coordinate := self._by_coordinate(crossing)):
            return by_coordinate
        for parameter, value in self._thresholds(crossing, leading):
            difference = workspace.read(parameter) - workspace.read(value)
            if all(orientation(workspace, use, difference) for use in crossing.uses):
                name = Named(workspace.new_symbol(parameter.name, index), value)
                return Border(parameter, name.symbol, difference, name)
        for form in forms:
            difference = workspace.difference(form)
            least = _WORTH_A_QUANTITY_IN_A_ROOT if form.has(*self._roots) else _WORTH_A_QUANTITY
            is_long = length(form) >= least and self._has_one_value(form)
            if is_long and all(orientation(workspace, use, difference) for use in crossing.uses):
                name = quantity(workspace, form)
                return Border(name.symbol, sp.S.Zero, difference, name)
        return as_written(workspace, crossing)

    def _thresholds(self, crossing: Crossing, leading: sp.Symbol | None) -> Iterator[tuple[sp.Symbol, sp.Expr]]:
        """The parameters with their values on the border, the best first."""
        for parameter in sorted(crossing.solutions, key=lambda p: (p != leading, *self._awkwardness(crossing, p))):
            yield parameter, self._workspace.display.expr(crossing.solutions[parameter])
        for form in crossing.forms:
            is_solved = form.lhs in self._workspace.parameters and not form.rhs.has(form.lhs)
            if is_solved and self._is_threshold_for(form.lhs, form):
                yield form.lhs, form.rhs

    def _has_one_value(self, comparison: sp.Rel) -> bool:
        return comparison.free_symbols <= {*self._workspace.parameters, *self._roots}

    def _awkwardness(self, crossing: Crossing, parameter: sp.Symbol) -> tuple[bool, bool, int]:
        """A threshold is best if it is positive, and in the parameter that the results have solved for."""
        workspace, value = self._workspace, crossing.solutions[parameter]
        is_positive = workspace.signs.sign(value, workspace.signs.assumed) == POS
        is_usual = any(form.lhs == parameter for form in crossing.forms)
        return not is_positive, not is_usual, workspace.display.written_length(value)

    def _by_coordinate(self, crossing: Crossing) -> Border | None:
        """`x_star < T`, if the results compare that coordinate with a parameter anywhere."""
        workspace = self._workspace
        for form in crossing.forms:
            for coordinate in self._coordinates:
                if form.lhs in workspace.parameters and workspace.read(form.rhs) == workspace.read(coordinate.value):
                    return Border(coordinate.symbol, form.lhs, workspace.read(form.rhs) - workspace.read(form.lhs))
        return None


def quantity(workspace: Workspace, comparison: sp.Rel, meaning: str = "") -> Named:
    """A name for the difference of two long sides."""
    return Named(workspace.new_symbol("Delta", "1"), comparison.lhs - comparison.rhs, meaning, is_difference=True)
