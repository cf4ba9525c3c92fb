"""The main result in words. The paper and the terminal say the same, and each sets the formulas in its own way."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import sympy as sp

from derive.documents.naming.coordinates import sole_interior
from derive.documents.outline import Finding, Outline, Row
from derive.local.bifurcations.zero_eigenvalue import OUTSIDE
from derive.results.analysis import Analysis
from derive.results.bifurcations import Locus
from derive.results.signs import Condition
from derive.results.theorems import Theorem
from derive.support.text import listed
from derive.theorems.fates import FATE_KINDS
from derive.theorems.refutations import excludes

# For a cell of a table.
PROPERTIES = {
    "bounded": "bounded",
    "permanent": "permanent",
    "no_cycles": "no cycle",
    "global_stability": "a global attractor",
    "cycle_exists": "a cycle",
    "unique_cycle": "one cycle",
    "periodic": "closed orbits",
    "convergent": "convergent",
    "unbounded": "unbounded",
}
_IMPLIED = {
    "global_stability": ("no_cycles", "convergent", "alternatives"),
    "unique_cycle": ("cycle_exists", "alternatives"),
    "convergent": ("no_cycles", "alternatives"),
    "periodic": ("cycle_exists", "alternatives"),
    "unbounded": ("no_cycles", "alternatives"),
}
_FATES_IN_BRIEF = {
    "global_stability": "one equilibrium attracts every solution",
    "unique_cycle": "a unique limit cycle attracts all but the equilibrium",
    "periodic": "the solutions are periodic",
    "unbounded": "solutions grow without bound",
    "convergent": "every solution tends to an equilibrium",
}
_CRITICALITIES = {
    "supercritical": "a supercritical Hopf bifurcation",
    "subcritical": "a subcritical Hopf bifurcation",
    "both": "a sub- or supercritical Hopf bifurcation",
    "degenerate": "a degenerate Hopf point",
    "undecided": "a possible Hopf bifurcation",
}
_NUMBERS = ("no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten", "eleven", "twelve")


class Style(Protocol):
    def condition(self, condition: Condition, given: Condition = sp.true) -> str: ...

    def equilibrium(self, name: str) -> str: ...

    def statement(self, theorem: Theorem) -> str: ...


@dataclass(frozen=True)
class Event:
    """A bifurcation. `label` is that of its proposition in the paper. In a meeting, two equilibria take part."""

    words: str
    locus: Locus
    label: str
    is_meeting: bool = False
    is_one_sided: bool = False  # The branch that crosses the equilibrium lies outside the domain.

    def equilibria(self, style: Style) -> str:
        first, *others = map(style.equilibrium, self.locus.equilibria)
        if self.is_meeting and others:
            return f"{first} {'with' if others[1:] else 'and'} {listed(others, 'or')}"
        return listed([first, *others], "or")


@dataclass(frozen=True)
class Gap:
    """These `questions` are open in parts of the `regimes` of these numbers; or exactly `where`, if that is short."""

    where: Condition | None
    regimes: tuple[int, ...]
    questions: tuple[Theorem, ...]


def counted(count: int, one: str, several: str = "") -> str:
    number = _NUMBERS[count] if count < len(_NUMBERS) else str(count)
    return f"{number} {one if count < 2 else several or one + 's'}"


def sharpest(row: Row) -> list[Finding]:
    """The findings, less those that follow from one that holds throughout."""
    whole = {found.kind for found in row.findings if found.when is sp.true}
    implied = {kind for stronger in whole for kind in _IMPLIED.get(stronger, ())}
    return [found for found in row.findings if found.kind not in implied]


def fate_of(row: Row) -> Finding | None:
    return next(filter(None, map(row.throughout, FATE_KINDS)), None)


def is_settled(row: Row) -> bool:
    """Whether the fate of solutions is known throughout the regime, if only case by case."""
    return fate_of(row) is not None or (row.fate is not None and row.fate.status == "proved")


def why_open(row: Row) -> str:
    """Completes "the fate of solutions is open"."""
    return row.fate.statement.removeprefix("undecided").split(";")[0] if row.fate else ""


def stated(row: Row) -> list[Finding]:
    """What the main theorem says of a regime: its fate, or else what is known of cycles, and the fates of its parts."""
    findings = sharpest(row)
    if fate := fate_of(row):
        sharper = FATE_KINDS[: FATE_KINDS.index(fate.kind)]
        return [fate, *(found for found in findings if found.kind in sharper)]
    whole = [found for found in findings if found.when is sp.true and found.kind in ("no_cycles", "cycle_exists")]
    parts = [found for found in findings if found.when is not sp.true and found.kind in (*FATE_KINDS, "cycle_exists")]
    return whole + [found for found in parts if not _follows_from_another(found, parts)]


def _follows_from_another(finding: Finding, others: list[Finding]) -> bool:
    return any(finding.kind in _IMPLIED.get(other.kind, ()) and other.when == finding.when for other in others)


def properties(row: Row) -> list[str]:
    whole = {found.kind for found in sharpest(row) if found.when is sp.true}
    found = [words for kind, words in PROPERTIES.items() if kind in whole]
    return [*found, "not permanent"] if "permanent" in row.refuted else found


def cited(row: Row) -> list[int]:
    """The positions in the certificate of all that the main theorem and its table say of a regime."""
    findings = [*stated(row), *(found for found in sharpest(row) if found.when is sp.true)]
    return sorted({theorem.result for found in findings for theorem in found.theorems if theorem.result is not None})


def has_main_theorem(outline: Outline, local: Outline) -> bool:
    """`local` is the outline on a level, or else the same."""
    is_attracting = any(curve.attracts not in (None, sp.false) for curve in local.analysis.continua)
    return bool(local.analysis.equilibria or local.analysis.regimes or is_attracting or any(map(stated, outline.rows)))


def has_open_regime(analysis: Analysis) -> bool:
    """Whether some combination of conditions was neither seen to occur nor ruled out."""
    return any(line.startswith("A regime with") for line in analysis.undecided)


def has_doubtful_logarithm(outline: Outline) -> bool:
    """Whether a regime's condition may have no meaning for some parameters."""
    return any(not log.args[0].is_positive for row in outline.rows for log in row.regime.when.atoms(sp.log))


def has_one_interior_point(analysis: Analysis) -> bool:
    """For all parameter values."""
    point = sole_interior(analysis)
    return point is not None and not point.is_implicit and point.exists is sp.true


def is_impermanent_by_a_sink(row: Row, analysis: Analysis) -> bool:
    return any(analysis.equilibrium(name).face for name in row.stable)


def names_attractor(row: Row) -> bool:
    return len(row.stable) == 1 and any(found.kind == "global_stability" for found in stated(row))


def outcomes(row: Row, style: Style, has_continua: bool = False) -> list[str]:
    """Clauses without a capital or a full stop. The first holds throughout the regime; any others, in parts of it."""
    whole = _throughout(row, style)
    fate = fate_of(row)
    if row.regime.equilibria and (fate is None or fate.kind in ("convergent", "alternatives")):
        whole.append(_stability(row, style))
    if row.regime.equilibria and not any(whole) and not (has_continua and row.regime.when is sp.true):
        whole.append("none of the listed equilibria is linearly stable")
    return ["; ".join(filter(None, whole)), *_in_parts(row, style)]


def global_outcomes(row: Row, style: Style) -> list[str]:
    """The same, for a reader who has just seen which equilibria are stable."""
    return [*_throughout(row, style), *_in_parts(row, style)]


def _throughout(row: Row, style: Style) -> list[str]:
    return [_words(found, row, style) for found in stated(row) if found.when is sp.true]


def _in_parts(row: Row, style: Style) -> list[str]:
    also = "if" if row.regime.when is sp.true else "if also"
    parts = [found for found in stated(row) if found.when is not sp.true]
    words = [f"{also} {style.condition(part.when, row.regime.when)}, then {_words(part, row, style)}" for part in parts]
    if is_settled(row) and not fate_of(row):
        words.append("these cases cover the regime")
    return words


def _words(finding: Finding, row: Row, style: Style) -> str:
    if finding.kind == "global_stability" and len(row.stable) == 1:
        # A stable equilibrium attracts some solutions, so it is the one that attracts them all.
        return f"every solution tends to {style.equilibrium(row.stable[0])}"
    if finding.kind == "no_cycles":
        return "there is no cycle"
    return "; or ".join(dict.fromkeys(map(style.statement, finding.theorems)))


def _stability(row: Row, style: Style) -> str:
    """An equilibrium that stands for several roots, or whose type is open, may be stable without being listed so."""
    sure = list(map(style.equilibrium, row.stable))
    possible = []
    for name, character in row.regime.equilibria.items():
        words = character.replace("not stable", "").replace("unstable", "")
        if character != "stable" and any(word in words for word in ("stable", "undecided")):
            possible.append(style.equilibrium(name))
    clauses = []
    if sure:
        clauses.append(f"{listed(sure)} {'are' if sure[1:] else 'is'} stable")
    if possible and not is_settled(row):
        clauses.append(f"{listed(possible)} may be stable")
    return ", and ".join(clauses)


def gaps(outline: Outline, theorems: Sequence[Theorem]) -> list[Gap]:
    """The undecided theorems, by the region that they concern."""
    alike: dict[tuple[Condition | None, tuple[int, ...]], list[Theorem]] = {}
    for question in theorems:
        if question.status == "undecided":
            regimes = tuple(row.number for row in outline.rows if question in row.undecided)
            is_short = len(question.when.atoms(sp.Rel)) <= (2 if outline.rows[1:] else 5)
            is_whole = len(regimes) == len(outline.rows) or question.when is not sp.true
            where = question.when if is_short and is_whole and (regimes or question.when is not sp.true) else None
            alike.setdefault((where, regimes), []).append(question)
    return [Gap(where, regimes, tuple(questions)) for (where, regimes), questions in alike.items()]


def settling(gap: Gap, outline: Outline) -> list[int]:
    """The positions in the certificate of the theorems that answer these questions in parts of these regimes."""
    kinds = {question.kind for question in gap.questions}
    findings = [found for row in outline.rows if row.number in gap.regimes for found in row.findings]
    answers = [found for found in findings if any(kind == found.kind or excludes(found.kind, kind) for kind in kinds)]
    return [theorem.result for found in answers for theorem in found.theorems if theorem.result is not None]


def events(analysis: Analysis) -> list[Event]:
    found = []
    for number, bifurcation in enumerate(analysis.bifurcations, start=1):
        if bifurcation.parameter is not None:
            words = "a fold" if bifurcation.kind == "fold" else f"a {bifurcation.kind} bifurcation"
            is_one_sided = bifurcation.reason == OUTSIDE
            found.append(Event(words, bifurcation.locus, f"bifurcation{number}", True, is_one_sided))
    for number, hopf in enumerate(analysis.hopf, start=1):
        words = _CRITICALITIES[hopf.criticality] if hopf.first_integral is None else "a centre"
        found.append(Event(words, hopf.locus, f"hopf{number}"))
    for number, collision in enumerate(analysis.borders, start=1):
        found.append(Event("a border collision", collision.locus, f"border{number}"))
    return found


def events_in_brief(analysis: Analysis) -> list[str]:
    counts = Counter(event.words for event in events(analysis))
    return [words if count == 1 else counted(count, words.removeprefix("a ")) for words, count in counts.items()]


def fates_in_brief(outline: Outline) -> list[tuple[str, int]]:
    """For the abstract: each fate, with the number of regimes that have it."""
    fates = [fate_of(row) for row in outline.rows if is_settled(row)]
    words = [_FATES_IN_BRIEF.get(fate.kind if fate else "", "we list all that a solution can do") for fate in fates]
    return list(Counter(words).items())
