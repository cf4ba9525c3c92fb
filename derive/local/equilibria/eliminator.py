"""Solves the equations of one face: factor by factor, one unknown at a time.

Every division leaves a branch for the case that the divisor vanishes, so nothing is lost silently: a branch ends in a
solution, in a contradiction or in a recorded gap. Each step takes a branch and returns those that replace it, or None
if it does not apply.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from math import lcm
from typing import NamedTuple

from derive.algebra import functions as fn
from derive.algebra.budget import GuardStop, Undecided, require
from derive.algebra.calculus import Substitution
from derive.algebra.cases import Case
from derive.algebra.field import Frac, Undefined
from derive.algebra.isolation import Isolation, is_linear_in, is_polynomial_in, isolate
from derive.algebra.polynomials import ANY, NEG, NONNEG, NONPOS, NONZERO, POS, ZERO, Sign
from derive.local.equilibria.angles import on_circle
from derive.local.equilibria.branches import Branch, Solutions, Step
from derive.local.equilibria.linear_faces import linear_solution
from derive.local.system import System
from derive.models.levels import Level

TERMS_IN_SPACE = 250

_BRANCHES = 400
_SHORT_TIE = 4  # terms
_REDUCED_TERMS = 1200
_SHEARS = (3, -7)
_SAFE, _DIVIDES_BY_PARAMETERS, _DIVIDES_BY_STATES, _NONLINEAR = range(4)


class _Difficulty(NamedTuple):
    """Of solving one equation for one unknown. The least is taken first.

    A value that is positive as it stands, such as `S = L/(m + b*I)`, adds no condition. Taking those first leaves an
    epidemic model with one equation in its infected state, whose leading coefficient never vanishes.
    """

    kind: int
    adds_a_condition: bool
    unknowns: int


class Eliminator:
    def __init__(self, system: System, solutions: Solutions) -> None:
        self._system, self._field, self._solutions = system, system.field, solutions
        self._branches = 0
        self._is_large = max(len(system.states), 2 * len(system.periods)) > 2 and bool(system.parameters)
        whole = system.model.whole if isinstance(system.model, Level) else system.model
        self._prefers_positive = len(whole.states) > 2 and bool(system.parameters)

    def run(self, branch: Branch) -> None:
        waiting = [branch]
        while waiting:
            branch = waiting.pop()
            if branch.case.is_empty:
                continue
            try:
                self._branches += 1
                require(self._branches <= _BRANCHES, "the equations split into too many cases")
                waiting += reversed(self._advance(branch))
            except (Undecided, GuardStop) as reason:
                self._solutions.gaps.append((branch, str(reason)))

    def _advance(self, branch: Branch) -> list[Branch]:
        for unknown in branch.unknowns:
            if self._system.symbol(unknown) in self._system.periods:
                return self._as_angle(branch, unknown)
        if cases := self._equalities_of_region(branch):
            return cases
        if len(branch.unknowns) > 2 and not self._system.parameters and (solved := self._all_at_once(branch)):
            return [solved]
        if self._is_large:
            size = sum(equation.size for equation in branch.equations)
            require(size <= TERMS_IN_SPACE, "the equations grow too long")
        factored = self._factored(branch)
        return self._eliminate(factored) if isinstance(factored, Branch) else factored

    def _factored(self, branch: Branch) -> Branch | list[Branch]:
        """The branch with irreducible equations; or else one branch for each way in which an equation can hold."""
        equations: list[Frac] = []
        for position, equation in enumerate(branch.equations):
            if equation.is_zero:
                continue
            alternatives = self._alternatives(branch.case, equation)
            if len(alternatives) != 1 or len(alternatives[0]) > 1:
                rest = branch.equations[position + 1 :]
                return [branch.with_equations(*equations, *alternative, *rest) for alternative in alternatives]
            if alternatives[0][0] not in equations:
                equations.append(alternatives[0][0])
        return branch.with_equations(*equations)

    def _eliminate(self, branch: Branch) -> list[Branch]:
        equations = branch.equations
        for equation in equations:
            if equation.symbols.isdisjoint(branch.unknowns):
                return self._fix_a_parameter(branch, equation)
        for step in (self._closed_form, self._lower_a_degree, self._change_the_unknown):
            if (parts := step(branch)) is not None:
                return parts
        if len(equations) <= 1:
            return self._finish(branch)
        if (parts := self._square_roots(branch) or self._sheared(branch)) is not None:
            return parts
        if len(branch.unknowns) == 1 and not self._system.parameters:
            # With numbers, each root of one equation can be tested against the others.
            case = branch.case
            for equation in equations[1:]:
                case = case.restrict(equation, ZERO)
            return [] if case.is_empty else self._finish(replace(branch, case=case, equations=(equations[0],)))
        raise Undecided("no unknown can be eliminated from the equations")

    def _as_angle(self, branch: Branch, state: int) -> list[Branch]:
        circle = on_circle(self._system, branch.case, state)
        unknowns = (*branch.unknowns, circle.cosine, circle.sine)
        wider = replace(branch, equations=(*branch.equations, circle.equation), unknowns=unknowns)
        return self._assigned(wider, circle.case, Step("angle", circle.equation, state, circle.value))

    def _equalities_of_region(self, branch: Branch) -> list[Branch]:
        """A clause of the region that holds an equality becomes a branch with that equation."""
        region = branch.case.region
        for clause in region:
            for atom in clause:
                if atom[1] == ZERO:
                    loose = replace(branch.case, region=(tuple(other for other in clause if other is not atom),))
                    rest = replace(branch.case, region=tuple(other for other in region if other is not clause))
                    return [
                        replace(branch, case=rest),
                        replace(branch, case=loose, equations=(atom[0], *branch.equations)),
                    ]
        return []

    def _alternatives(self, case: Case, equation: Frac) -> list[tuple[Frac, ...]]:
        """The equation holds when all equations of one alternative do."""
        alternatives: list[tuple[Frac, ...]] = []
        for factor in case.vanishing_factors(equation):
            variable = self._field.variables[factor.variables[0]]
            if len(factor.num) == 1 and variable.kind in ("power", "tanh", "atan", "log"):
                alternatives += self._alternatives(case, variable.argument - (variable.kind == "log"))
            elif len(factor.num) > 1 and case.signs.evident(factor) in (NONNEG, NONPOS):
                alternatives.append(tuple(Frac(self._field, self._field.monomial(m)) for m, _ in factor.num_terms))
            else:
                alternatives.append((factor,))
        return sorted(alternatives, key=lambda equations: not self._field.has_states(equations[0]))

    def _fix_a_parameter(self, branch: Branch, equation: Frac) -> list[Branch]:
        is_short = len(equation.symbols) < 6 or len(equation.num) <= _SHORT_TIE
        require(not self._is_large or is_short, "a special case ties six or more parameters together")
        options = {symbol: isolate(branch.case, equation, symbol) for symbol in sorted(equation.symbols, reverse=True)}
        solutions = {symbol: found for symbol, found in options.items() if found}
        if not equation.symbols:
            raise Undecided("a constant could not be told from zero")
        if not solutions:
            raise Undecided("a condition on the parameters cannot be solved for one of them")

        def cost(symbol: int) -> tuple[int, bool, int]:
            found = solutions[symbol]
            return len(found.exceptions), not found.is_linear, found.value.size

        best = min(solutions, key=cost)
        return self._after(branch, equation, best, solutions[best])

    def _closed_form(self, branch: Branch) -> list[Branch] | None:
        pairs = [(e, u) for u in reversed(branch.unknowns) for e in branch.equations if u in e.symbols]
        difficulties = {pair: self._difficulty(branch, *pair) for pair in pairs}
        for (equation, unknown), difficulty in sorted(difficulties.items(), key=lambda item: item[1]):
            rivals = sum(is_polynomial_in(other, unknown) for other in branch.equations)
            if not is_linear_in(equation, unknown) and difficulty.unknowns > 1 and rivals > 1:
                continue  # A resultant keeps the equations polynomial; a root of the other unknown would not.
            if found := isolate(branch.case, equation, unknown):
                return self._after(branch, equation, unknown, found)
        return None

    def _difficulty(self, branch: Branch, equation: Frac, unknown: int) -> _Difficulty:
        unknowns = len(equation.symbols.intersection(branch.unknowns))
        if not is_linear_in(equation, unknown):
            return _Difficulty(_NONLINEAR, False, unknowns)
        constant, slope = equation.coefficients(unknown)
        unsafe = branch.case.vanishing_factors(slope)
        if any(map(self._field.has_states, unsafe)):
            return _Difficulty(_DIVIDES_BY_STATES, False, unknowns)
        signs = {branch.case.sign(constant), branch.case.sign(slope)} if self._prefers_positive else {POS, NEG}
        return _Difficulty(_DIVIDES_BY_PARAMETERS if unsafe else _SAFE, unknowns > 1 and signs != {POS, NEG}, unknowns)

    def _after(self, branch: Branch, equation: Frac, symbol: int, found: Isolation) -> list[Branch]:
        others = tuple(other for other in branch.equations if other is not equation)
        exceptions = [branch.with_equations(*exception, *others) for exception in found.exceptions]
        step = Step("linear" if found.is_linear else "inverse", equation, symbol, found.value)
        return [*self._assigned(branch.with_equations(*others), found.case, step), *exceptions]

    def _all_at_once(self, branch: Branch) -> Branch | None:
        if (values := linear_solution(branch.equations, branch.unknowns)) is None:
            return None
        case = branch.case
        for unknown, value in zip(branch.unknowns, values):
            case = case.assign(unknown, self._field.number(value))
        return replace(branch, case=case, equations=(), unknowns=())

    def _assigned(self, branch: Branch, case: Case, step: Step) -> list[Branch]:
        if case.is_empty:
            return []
        assert step.value is not None
        try:
            equations = tuple(map(Substitution({step.unknown: step.value}), branch.equations))
        except Undefined:
            return []
        unknowns = tuple(index for index in branch.unknowns if index != step.unknown)
        return [Branch(branch.piece, branch.face, case, equations, unknowns, (*branch.steps, step))]

    def _lower_a_degree(self, branch: Branch) -> list[Branch] | None:
        """One step of Euclid's algorithm on two equations, which ends in their resultant."""
        options = []
        for unknown in reversed(branch.unknowns):
            usable = [e for e in branch.equations if unknown in e.symbols and is_polynomial_in(e, unknown)]
            alone = [e for e in usable if len(e.symbols.intersection(branch.unknowns)) == 1]
            # A triangular system is kept, unless it was sheared in order to eliminate this unknown.
            is_sheared = unknown == branch.unknowns[-1] and branch.changes > 0
            for group in (alone, [e for e in usable if is_sheared or e not in alone]):
                if len(group) > 1:
                    low, high = sorted(group, key=lambda e: (e.num.degrees()[unknown], e.size))[:2]
                    options.append(((group is not alone, low.num.degrees()[unknown]), low, high, unknown))
        if not options:
            return None
        _, low, high, unknown = min(options, key=lambda option: option[0])
        lows, highs = low.coefficients(unknown), high.coefficients(unknown)
        ratio, variable = highs[-1] / lows[-1], self._field[unknown]
        reduced = high * ratio.denominator - low * ratio.numerator * variable ** (len(highs) - len(lows))
        require(reduced.size <= _REDUCED_TERMS, "eliminating an unknown gives too long a formula")
        others = [e for e in branch.equations if e is not low and e is not high]
        steps = (*branch.steps, Step("resultant", reduced, unknown))
        regular = replace(branch, case=branch.case.restrict(ratio.denominator, NONZERO), steps=steps)
        return [
            regular.with_equations(reduced, low, *others),
            branch.with_equations(ratio.denominator, low - lows[-1] * variable ** (len(lows) - 1), high, *others),
        ]

    def _change_the_unknown(self, branch: Branch) -> list[Branch] | None:
        """Makes the last equation a polynomial, with `s = sqrt(x)`, `s = exp(k*x)` and the like."""
        if len(branch.equations) != 1 or len(branch.unknowns) != 1:
            return None
        field, (equation,), (unknown,) = self._field, branch.equations, branch.unknowns
        inner = [field.variables[i] for i in field.depending_on(equation, unknown)]
        generators = [variable for variable in inner if variable.depth]
        if not generators or branch.changes > 0:
            return None
        if all(g.index in field.radicals and g.argument == field[unknown] for g in generators):
            new = self._new_unknown(POS if field.signs[unknown] == POS else NONNEG)
            value = field[new] ** lcm(*(field.radicals[g.index][0] for g in generators))
            case = branch.case.assign(unknown, value)
        elif len(inner) == 1 and (equation.num.degrees()[inner[0].index] == 2 or len(equation.symbols) == 1):
            new = self._new_unknown(POS if field.signs[inner[0].index] == POS else ANY)
            found = isolate(branch.case, field[inner[0].index] - field[new], unknown)
            if not found or found.exceptions:
                return None
            value, case = found.value, found.case
        else:
            return None
        return self._assigned(replace(branch, unknowns=(unknown, new)), case, Step("change", equation, unknown, value))

    def _new_unknown(self, sign: Sign) -> int:
        index = self._field.fresh_symbol("s", sign)
        self._field.states.append(index)
        return index

    def _square_roots(self, branch: Branch) -> list[Branch] | None:
        """Two explicit branches for a quadratic in one unknown whose coefficients hold the other."""
        for equation, unknown in self._quadratics(branch):
            c0, c1, c2 = equation.coefficients(unknown)
            rest = branch.with_equations(*(e for e in branch.equations if e is not equation))
            parts = [rest.with_equations(c2, c1 * self._field[unknown] + c0, *rest.equations)]
            gap = c1**2 - 4 * c0 * c2
            proper = branch.case.restrict(c2, NONZERO)
            if not (apart := proper.restrict(gap, POS)).is_empty:
                for side in (1, -1):
                    value = (fn.sqrt(gap) * side - c1) / (2 * c2)
                    parts += self._assigned(
                        rest, apart.assign(unknown, value), Step("quadratic", equation, unknown, value)
                    )
            double = replace(rest, case=proper).with_equations(gap, 2 * c2 * self._field[unknown] + c1, *rest.equations)
            return [*parts, double]
        return None

    def _quadratics(self, branch: Branch) -> Iterator[tuple[Frac, int]]:
        if len(branch.equations) > 1 and len(branch.unknowns) > 1 and not self._can_shear(branch):
            for unknown in reversed(branch.unknowns):
                for equation in branch.equations:
                    if is_polynomial_in(equation, unknown) and equation.num.degrees()[unknown] == 2:
                        yield equation, unknown

    def _can_shear(self, branch: Branch) -> bool:
        polynomial = all(set(e.variables) <= set(branch.unknowns) for e in branch.equations)
        return (
            polynomial and not self._system.parameters and len(branch.equations) > 1 and branch.changes < len(_SHEARS)
        )

    def _sheared(self, branch: Branch) -> list[Branch] | None:
        """With numbers for coefficients, a slanted coordinate tells apart solutions that share an abscissa."""
        if len(branch.unknowns) != 2 or not self._can_shear(branch):
            return None
        first, second = branch.unknowns
        new = self._new_unknown(ANY)
        slope = _SHEARS[branch.changes]
        value = self._field[new] + self._field[second] * slope
        step = Step("change", branch.equations[0], first, value)
        return self._assigned(replace(branch, unknowns=(new, first, second)), branch.case.assign(first, value), step)

    def _finish(self, branch: Branch) -> list[Branch]:
        if len(branch.equations) == len(branch.unknowns) == 1:
            (equation,), (unknown,) = branch.equations, branch.unknowns
            if is_polynomial_in(equation, unknown):
                *lower, leading = equation.coefficients(unknown)
                if branch.case.vanishing_factors(leading):
                    rest = equation - leading * self._field[unknown] ** len(lower)
                    proper = replace(branch, case=branch.case.restrict(leading, NONZERO))
                    if not proper.case.is_empty:
                        self._solutions.solved.append(proper)
                    return [branch.with_equations(leading, rest)]
        self._solutions.solved.append(branch)
        return []
