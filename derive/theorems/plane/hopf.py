"""Certificates for the signs of the first Lyapunov coefficient that the local analysis has found.

The coefficient is that of one smooth piece, so it decides the criticality only off the switches.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import islice

import numpy as np
import sympy as sp

from derive.algebra.calculus import Substitution, diff
from derive.algebra.field import Frac
from derive.algebra.polynomials import NEG, POS, ZERO, Sign
from derive.algebra.samples import Evaluator
from derive.results.analysis import Analysis
from derive.results.bifurcations import Hopf
from derive.results.equilibria import Equilibrium
from derive.results.theorems import Theorem
from derive.support.conditions import conjuncts, disjuncts
from derive.theorems.proving.argument import Argument, first, needed
from derive.theorems.proving.charts import Chart, Steps, in_some_chart
from derive.theorems.proving.findings import Findings
from derive.theorems.proving.lemmas import QUICK, THOROUGH
from derive.theorems.proving.notation import RELATIONS, elementary
from derive.theorems.proving.results import Claim, Evidence, Result, When, shown
from derive.theorems.proving.search import Search
from derive.theorems.proving.setting import Fact, Piece, Setting

_LONGEST_CONDITION = 400
_TRIED_POINTS = 20_000
_VALUES = tuple(map(sp.Rational, ("1", "2", "1/2", "3", "1/4", "5", "1/10", "10", "3/4", "9/10", "1/100", "100")))


@dataclass(frozen=True)
class Criticality(Evidence):
    """The `sign` of `l1` at the Hopf points inside one `piece`. A witness is a rational point of the chart."""

    rule = "hopf"
    piece: int
    chart: Steps
    sign: str
    witnesses: list[dict[sp.Symbol, sp.Expr]]
    claim: Claim = shown()

    @property
    def subject(self) -> object:
        return self.claim


def search(findings: Findings) -> Iterator[Result]:
    """For each decided Hopf locus in the interior, a result for each sign; none at all if one is not proved."""
    conditions = findings.search.conditions
    if conditions is None or not findings.with_lemmas:
        return
    analysis = conditions.analysis
    for hopf in analysis.hopf:
        equilibria = [analysis.equilibrium(name) for name in hopf.locus.equilibria]
        if hopf.criticality in ("degenerate", "undecided") or any(point.face for point in equilibria):
            continue
        findings.search.lemmas.renew()
        results = _for_each_sign(findings.search, analysis, hopf, equilibria)
        yield from results
        if not results:
            words = f"a certificate for the criticality of the Hopf locus of {', '.join(hopf.locus.equilibria)}"
            reason = "its search passed the work budget"
            findings.open_lemmas.append(Theorem("criticality", "undecided", hopf.locus.when, words, reason))


def _for_each_sign(search: Search, analysis: Analysis, hopf: Hopf, equilibria: list[Equilibrium]) -> list[Result]:
    if next(islice(sp.preorder_traversal(hopf.subcritical), _LONGEST_CONDITION, None), None) is not None:
        return []
    results = []
    for sign, when in _hypotheses(search.setting, hopf, equilibria):
        found = first(partial(_signed, search, k, sign, when) for k in _homes(search, analysis, equilibria))
        if found is None:
            return []
        results.append(found)
    return results


def _homes(search: Search, analysis: Analysis, equilibria: list[Equilibrium]) -> list[int]:
    """The pieces in which the equilibria lie."""
    homes = [piece for piece in analysis.pieces if any(piece.number in point.pieces for point in equilibria)]
    rates = [[search.setting.read(elementary(rate)) for rate in piece.rates] for piece in homes]
    return [k for k, piece in enumerate(search.pieces) if not rates or list(piece.rates.values()) in rates]


def _hypotheses(setting: Setting, hopf: Hopf, equilibria: list[Equilibrium]) -> Iterator[tuple[Sign, When]]:
    """Each sign with its condition, within the locus's own case of the exponents, such as `m < 1`."""
    stars = {setting.symbol(x): setting.symbol(star) for x, star in setting.star.items()}
    for root in (point.root for point in equilibria if point.root and point.root.symbol in point.root.state):
        stars[root.symbol] = stars[setting.model.states[root.state.index(root.symbol)]]
    exponents = {setting.symbol(index) for variable in setting.field.variables for index in variable.exponent.symbols}
    stated = [*conjuncts(hopf.locus.when), *(sp.Eq(*pair, evaluate=False) for pair in hopf.locus.solved)]
    case = [part for part in stated if part.is_Relational and part.free_symbols <= exponents]
    for sign, condition in ((NEG, hopf.supercritical), (POS, hopf.subcritical)):
        if condition is sp.false:
            continue
        for clause in disjuncts(sp.to_dnf(condition)):
            parts = (elementary(part.xreplace(stars)) for part in conjuncts(clause) if part is not sp.true)
            yield sign, (*case, *parts)


def _signed(search: Search, k: int, sign: Sign, when: When) -> Result:
    setting, piece = search.setting, search.pieces[k]
    argument = search.argue(when=when)

    def prove(effort: int, centre: Chart) -> Result:
        determinant, value = _focal_value(search, piece, centre)
        facts = [*centre.facts, (determinant, POS)]
        claim = argument.show(facts, value, sign, effort)
        off_switches = [(centre.at(value), allowed & ~ZERO or allowed) for value, allowed in piece.closed]
        witness = argument.first(_witnesses(argument, centre, facts + off_switches))
        witnesses = [witness] if witness else []
        return argument.result(Criticality(k, centre.steps, RELATIONS[sign], witnesses, claim))

    zeros = [setting.divergence(piece)]
    rounds = ((QUICK, 6), (THOROUGH, 2))
    return needed(
        first(partial(in_some_chart, argument, piece, partial(prove, effort), tries, zeros) for effort, tries in rounds)
    )


def _focal_value(search: Search, piece: Piece, centre: Chart) -> tuple[Frac, Frac]:
    """The determinant, and a value with the sign of `l1`.

    Times the exponential of a linear function, the field has a divergence that is stationary at the equilibrium. The
    value is the mean of that divergence's quadratic part over an orbit of the linearisation, times positive factors.
    """
    (x, y), trace = search.setting.states, search.setting.divergence(piece)
    a, b, c, d = (centre.at(diff(rate, z)) for rate in piece.rates.values() for z in (x, y))
    u, v = centre.at(diff(trace, x)), centre.at(diff(trace, y))
    total = trace.field.zero
    for weight, function in ((a * d - b * c, trace), (a * u + c * v, piece.rates[x]), (b * u + d * v, piece.rates[y])):
        xx, xy, yy = (centre.at(diff(diff(function, p), q)) for p, q in ((x, x), (x, y), (y, y)))
        total += weight * (2 * a * xy + c * yy - b * xx)
    return a * d - b * c, c * total


def _witnesses(argument: Argument, centre: Chart, facts: list[Fact]) -> Iterator[partial[dict[sp.Symbol, sp.Expr]]]:
    """Simple rational points of the chart; an exponent is a whole number where it can be."""
    setting = argument.setting
    field, solved = setting.field, [symbol for symbol, _ in centre.steps]
    free = [index for index in (*setting.parameters, *setting.star.values()) if setting.symbol(index) not in solved]
    exponents = {index for variable in field.variables for index in variable.exponent.symbols}
    random = np.random.RandomState(0)
    choices = {index: (random.random_sample(_TRIED_POINTS) ** 2 * len(_VALUES)).astype(int) for index in free}
    sides = {index: random.choice([1, -1] if field.signs[index] & NEG else [1], _TRIED_POINTS) for index in free}
    floats = {index: np.array(_VALUES, dtype=float)[choices[index]] * sides[index] for index in free}
    evaluator, inside = Evaluator(field, floats, _TRIED_POINTS), np.ones(_TRIED_POINTS, dtype=bool)
    with np.errstate(all="ignore"):
        for value, allowed in (fact for fact in facts if not fact[0].is_zero):
            top, size = evaluator.polynomial(value.num_terms)
            side = np.sign(top * evaluator.polynomial(value.den_terms)[0]) * (np.abs(top) > 1e-9 * size)
            inside &= (side > 0) & bool(allowed & POS) | (side < 0) & bool(allowed & NEG)
    length = sum(
        choices[index] + 100 * (index in exponents) * (floats[index] % 1 > 0) * (choices[index] - 1) for index in free
    )

    def confirmed(position: int) -> dict[sp.Symbol, sp.Expr]:
        point = {index: _VALUES[choices[index][position]] * int(sides[index][position]) for index in free}
        for value, allowed in facts:
            for index, number in point.items():
                value = Substitution({index: setting.read(number)})(value)
            argument.show([], value, allowed)
        return {setting.symbol(index): number for index, number in point.items()}

    for position in sorted(np.flatnonzero(inside), key=np.asarray(length).__getitem__)[:3]:
        yield partial(confirmed, int(position))
