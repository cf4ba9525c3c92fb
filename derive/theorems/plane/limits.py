"""Where solutions go when none can come back: to an equilibrium, to an axis, or to infinity (Poincare-Bendixson).

A Dulac multiplier, or an empty interior, leaves these alternatives. This gathers the premises that rule some out.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import permutations

from derive.theorems.plane.axis import Axis, prove_axis
from derive.theorems.plane.corner import prove_corner
from derive.theorems.plane.dulac import Dulac, acyclic
from derive.theorems.plane.isolated import prove_isolated
from derive.theorems.plane.lienard import Lienard
from derive.theorems.plane.no_equilibrium import NoEquilibrium
from derive.theorems.plane.one_equilibrium import OneEquilibrium
from derive.theorems.plane.origin import Origin
from derive.theorems.plane.sources import prove_sources
from derive.theorems.proving.argument import attempt, needed
from derive.theorems.proving.findings import Findings
from derive.theorems.proving.results import Evidence, Result, When
from derive.theorems.proving.search import widened

_SETTLING = ("attractor", "survivor", "collapse", "one_cycle", "hump_cycle", "cherkas", "energy")


@dataclass(frozen=True)
class Limits(Evidence):
    rule = "limits"

    @property
    def subject(self) -> object:
        return id(self)  # Their premises differ, and so do their conclusions.


def search(findings: Findings) -> Iterator[Result]:
    """First under the hypotheses of the premises alone, and then within each regime."""
    search = findings.search
    if len(search.setting.states) != 2:
        return
    premises = _Premises(findings)
    without_return: list[Result] = [*findings.of(NoEquilibrium), *reversed(acyclic(findings))]
    options = [uses for base in without_return for uses in _with_bounds(findings, base)]
    for uses in options:
        if not _is_settled(findings, _hypotheses(uses)) and (found := attempt(premises.conclusion, uses, ())):
            yield found
    if search.conditions is None:
        return
    for regime in search.conditions.analysis.regimes:
        for clause in search.conditions.of_regime(regime):
            if findings.search.covers(clause, [result.when for result in findings.named(*_SETTLING)]):
                continue
            implied = next((uses for uses in options if search.implies(clause, _hypotheses(uses))), None)
            for uses in [implied] if implied else _partial(findings, clause, options):
                found = attempt(premises.conclusion, uses, clause)
                if found and not _is_known(findings, found):
                    yield found


def _partial(findings: Findings, clause: When, options: list[list[Result]]) -> Iterator[list[Result]]:
    """The premises that hold in a part of a regime of which nothing is known yet."""
    for uses in options:
        when = (*clause, *_hypotheses(uses))
        if findings.search.implies(when, ()) and not _is_settled(findings, when):
            yield uses


def _hypotheses(uses: Sequence[Result]) -> When:
    return tuple(condition for premise in uses for condition in premise.when)


def _with_bounds(findings: Findings, base: Result) -> Iterator[list[Result]]:
    """First with a bound, then with an invariant interior, and last alone."""
    for premise in findings.named("bounded", "damped", "invariant")[::-1]:
        if findings.combined(Limits(), base, premise):
            yield [base, premise]
    yield [base]


def _is_settled(findings: Findings, when: When) -> bool:
    return findings.search.covers(when, [result.when for result in findings.named(*_SETTLING, "limits")])


def _is_bounded(uses: Sequence[Result]) -> bool:
    return any(premise.rule in ("bounded", "damped") for premise in uses)


def _is_known(findings: Findings, result: Result) -> bool:
    """Whether an earlier result rules out the same under its hypotheses."""
    alike = [other.when for other in findings.of(Limits) if _ruled_out(other) >= _ruled_out(result)]
    return findings.search.covers(result.when, alike)


def _ruled_out(result: Result) -> set[object]:
    """The premises that rule something out, and the states that cannot die out alone."""
    axes = [premise.evidence for premise in result.uses if isinstance(premise.evidence, Axis)]
    avoided = {axis.other for axis in axes if axis.depth == 0 or axis.growth is not None}
    rules = {premise.rule for premise in result.uses}
    if staying := {
        premise.evidence.subject for premise in result.uses if premise.rule in ("persistent", "directional")
    }:
        return {"corner", *staying, *avoided, *rules & {"bounded", "sources"}}
    return {*avoided, *rules & {"bounded", "sources", "corner"}}


class _Premises:
    """Each is tried for all parameters first, and is then shared."""

    def __init__(self, findings: Findings) -> None:
        self._findings, self._search = findings, findings.search
        self._general: dict[tuple[object, ...], Result | None] = {}

    def conclusion(self, uses: list[Result], clause: When) -> Result:
        self._search.lemmas.renew()
        when = self._search.argue(*uses, when=clause).when
        inside = [] if isinstance(uses[0].evidence, NoEquilibrium) else self._inside(when, uses)
        return self._search.argue(*uses, *inside, *self._boundary(when)).result(Limits())

    def _inside(self, when: When, uses: list[Result]) -> list[Result]:
        if uses[0].rule == "saddles":
            return []
        if not _is_bounded(uses) and (sources := self._under(when, prove_sources)):
            return [sources]
        base = uses[0].evidence
        has_trace = isinstance(base, Dulac) and not base.centred or isinstance(base, Lienard) and base.chart is None
        if has_trace and len(self._search.pieces) == 1:
            return []
        return [needed(self._known(when, self._findings.of(OneEquilibrium)) or self._under(when, prove_isolated))]

    def _boundary(self, when: When) -> list[Result]:
        setting, found = self._search.setting, list[Result]()
        for x, y in permutations(setting.states):
            if y in setting.positive:
                persists = self._known(when, self._persisting(y))
                found.append(
                    needed(
                        persists or self._under(when, prove_axis, x, True) or self._under(when, prove_axis, x, False)
                    )
                )
        has_corner = len(setting.positive) == 2 and all(premise.rule == "axis" for premise in found)
        if has_corner and (corner := self._known(when, self._findings.of(Origin)) or self._under(when, prove_corner)):
            found.append(corner)
        return found

    def _persisting(self, state: int) -> list[Result]:
        symbol = self._search.setting.symbol(state)
        return [
            result for result in self._findings.named("persistent", "directional") if result.evidence.subject == symbol
        ]

    def _known(self, when: When, results: Sequence[Result]) -> Result | None:
        return next((result for result in results if self._search.implies(when, result.when)), None)

    def _under(self, when: When, prove: Callable[..., Result], *arguments: object) -> Result | None:
        key = (prove, *arguments)
        if key not in self._general:
            self._general[key] = attempt(prove, self._search, *arguments, ())
        if self._general[key] is None and when:
            under = partial(prove, self._search, *arguments)
            found = attempt(under, when)
            return widened(under, found) if found else None
        return self._general[key]
