"""Decides whether a case occurs: by an example, or by a proof that it is empty. What is neither is set aside."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

import sympy as sp
from flint import arb, fmpq

from derive.algebra.balls import Point
from derive.algebra.calculus import Substitution
from derive.algebra.cases import Case
from derive.algebra.display import Display
from derive.algebra.field import Frac
from derive.algebra.logic import simplified
from derive.algebra.regions import EVERYWHERE, Region
from derive.local.examples.confirming import BITS, confirms
from derive.local.examples.emptiness import is_empty_through_functions
from derive.local.examples.krawczyk import has_common_zero
from derive.local.examples.problem import Problem, RootCondition, without_equalities
from derive.local.examples.sampling import Candidate, Sampler
from derive.local.system import System
from derive.results.signs import Condition
from derive.support.precision import ball_precision
from derive.support.text import text

NO_EXAMPLE = "no example of it was found, and no proof that there is none"

_CHARTS, _SEARCHES = 2, 3
_DIGITS = 12
_LONGEST = 200


@dataclass(frozen=True)
class Finding:
    """`example` has a value for each of the model's parameters, where one was asked for."""

    is_inhabited: bool = False
    is_empty: bool = False
    example: dict[sp.Symbol, sp.Rational] | None = None

    @property
    def is_open(self) -> bool:
        return not self.is_inhabited and not self.is_empty


def examine(
    system: System,
    region: Region,
    roots: Sequence[RootCondition] = (),
    is_refuted: Callable[[], bool] = lambda: False,
    with_example: bool = False,
    is_thorough: bool = True,
) -> Finding:
    """The cheap ways first. `is_refuted` is the caller's own way to prove that the case is empty."""
    problems = list(_problems(system, region, tuple(roots), may_take_roots=not with_example))
    samplers = [_sampler(system, problem, with_example) for problem in problems]
    for problem, sampler in zip(problems, samplers):
        if found := _confirmed(system, problem, sampler.first_glance(), with_example):
            return found
    signs = system.signs
    if is_refuted() or all(signs.is_empty(clause) or is_empty_through_functions(signs, clause) for clause in region):
        return Finding(is_empty=True)
    if not is_thorough:
        return Finding()
    for problem, sampler in zip(problems[:_SEARCHES], samplers):
        if found := _confirmed(system, problem, sampler.long_search(), with_example):
            return found
    may_use_newton = not with_example and not roots
    return Finding(is_inhabited=may_use_newton and any(has_common_zero(system.field, clause) for clause in region))


def _problems(
    system: System, region: Region, roots: tuple[RootCondition, ...], may_take_roots: bool
) -> Iterator[Problem]:
    for clause in region:
        yield from without_equalities(Problem(system.field, clause, roots), may_take_roots)


def _sampler(system: System, problem: Problem, with_example: bool) -> Sampler:
    symbols = {symbol for formula in problem.formulas for symbol in formula.symbols}
    if with_example:
        symbols.update(system.parameters)
    symbols -= {root.unknown for root in problem.roots} | {symbol for symbol, _ in problem.values}
    whole = [symbol for symbol in symbols if system.symbol(symbol).is_integer]
    return Sampler(problem, sorted(symbols), whole)


def _confirmed(system: System, problem: Problem, candidates: Iterator[Candidate], with_example: bool) -> Finding | None:
    for candidate in candidates:
        values = {symbol: _decimal(value) for symbol, value in candidate.values.items()}
        if confirms(problem, values, candidate.roots):
            if not with_example:
                return Finding(is_inhabited=True)
            if (example := _in_parameters(system, problem, values, candidate.roots)) is not None:
                return Finding(is_inhabited=True, example=example)
    return None


def _decimal(value: float) -> fmpq:
    exact = Fraction(f"{value:.{_DIGITS}g}")
    return fmpq(exact.numerator, exact.denominator)


def _in_parameters(
    system: System, problem: Problem, values: dict[int, fmpq], roots: Sequence[float]
) -> dict[sp.Symbol, sp.Rational] | None:
    """The point in the model's own parameters. An irrational one is rounded, and the point is confirmed again."""
    field, solved = system.field, Substitution(dict(problem.values))
    example, is_rounded = {}, False
    with ball_precision(BITS):
        for parameter in system.model.parameters:
            formula = solved(system.read(parameter))
            if field.generators_within([formula]):
                example[parameter], is_rounded = _decimal(float(Point(field, values)(formula))), True
            elif (exact := _exact_value(formula, values)) is not None:
                example[parameter] = exact
            else:
                return None
        if is_rounded and (problem.values or not confirms(problem, _with_groups(system, example), roots)):
            return None
    if any(parameter.is_integer and value.q != 1 for parameter, value in example.items()):
        return None
    return {parameter: sp.Rational(int(value.p), int(value.q)) for parameter, value in example.items()}


def _exact_value(formula: Frac, values: dict[int, fmpq]) -> fmpq | None:
    arguments = [values.get(index, fmpq(0)) for index in range(formula.field.context.nvars())]
    denominator = formula.den(*arguments)
    return formula.num(*arguments) / denominator if denominator else None


def _with_groups(system: System, example: dict[sp.Symbol, fmpq]) -> dict[int, fmpq | arb]:
    index_of = system.field.index_of
    values = {index_of[parameter]: value for parameter, value in example.items()}
    point = Point(system.field, values)
    groups = {group: definition for group, definition in system.model.groups.items() if group in index_of}
    return values | {index_of[group]: point(system.read(definition, {})) for group, definition in groups.items()}


def set_aside(system: System, subject: str, condition: Condition = sp.true) -> None:
    """Moves a case to the list of what is undecided."""
    system.set_aside.append(f"{subject}{case_in_words(condition)}: undecided, because {NO_EXAMPLE}")


def case_in_words(condition: Condition) -> str:
    """The words that name a case within a sentence."""
    if condition is sp.true:
        return ""
    written = text(condition)
    return f" where {written}" if len(written) <= _LONGEST else f" under a condition of {len(written)} characters"


def occurs(system: System, charts: Sequence[Case], subject: str) -> bool:
    """Whether a set, which each chart covers, is proved to have a point. If that is open, it is set aside."""
    for chart in charts[:_CHARTS]:
        if not (finding := examine(system, chart.region)).is_open:
            return finding.is_inhabited
    set_aside(system, subject)
    return False


def sifted(system: System, region: Region, given: Region, subject: str, display: Display | None = None) -> Region:
    """The clauses that are proved to occur within `given`. The open ones are set aside under this subject."""
    if region == EVERYWHERE:
        return region
    kept = []
    for clause in region:
        finding = examine(system, system.signs.both(given, (clause,)))
        if finding.is_inhabited:
            kept.append(clause)
        elif finding.is_open:
            set_aside(system, subject, (display or system.display).condition((clause,), given))
    return tuple(kept)


def stated(system: System, region: Region, given: Region, subject: str, display: Display | None = None) -> Condition:
    """A short condition for the region within `given`, each of whose clauses is proved to occur."""
    short = sifted(system, simplified(system.signs, region, given), given, subject, display)
    return (display or system.display).condition(short, given)


def stated_if_known(system: System, region: Region, given: Region, subject: str) -> Condition | None:
    """None in place of "never", where that is not proved."""
    set_aside_before = len(system.set_aside)
    condition = stated(system, region, given, subject)
    return None if condition is sp.false and len(system.set_aside) > set_aside_before else condition
