"""Numerical results as plain text."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import TYPE_CHECKING

from derive.cli.phrases import domain, numbers
from derive.support.tables import table
from derive.support.text import printable

if TYPE_CHECKING:
    from derive.numerics.cycles import CycleSearch
    from derive.numerics.diagram import Diagram
    from derive.numerics.sweep import RegimeMap
    from derive.numerics.window import SpecialPoint


def cycles(search: CycleSearch) -> str:
    rows = [
        (
            "stable" if c.stable else "unstable",
            f"{c.period:.10g}",
            f"{c.multiplier:.9g}",
            numbers(c.min, 9),
            numbers(c.max, 9),
        )
        for c in search.cycles
    ]
    if len(search.model.states) != 2:
        return "\n".join(_notes(search.notes))
    lines = ["Cycles (searched numerically, not proved)"]
    lines.append(
        table(rows, ("stability", "period", "multiplier", "min", "max")) if rows else "No limit cycle was found."
    )
    for each in search.searched:
        back = "none came back" if each.returning is None else f"they came back up to {numbers(each.returning, 4)}"
        lines.append(
            f"Around {numbers(each.around, 6)}, orbits were started from there to {numbers(each.farthest, 4)}; {back}."
        )
        lines += [f"{numbers(each.around, 6)} is a centre: the orbits around it are closed."] * each.is_centre
    if not search.searched and len(search.model.states) == 2:
        lines.append("There is no node or focus in the interior for a cycle to surround.")
    return "\n".join([*lines, *_notes(search.notes)])


def diagram(result: Diagram) -> str:
    names = list(result.window)
    rows = [
        (p.kind, *(f"{p.parameters[name]:.10g}" for name in names), numbers(p.state, 9), _details(p))
        for p in result.points
    ]
    ranges = " ".join(f"{name}={low:g}:{high:g}" for name, (low, high) in result.window.items())
    lines = [
        printable(f"{result.model.name} {ranges}") + " (searched numerically, not proved)",
        domain(result.model),
        "",
    ]
    lines.append(
        table(rows, ("point", *map(printable, names), "state", ""))
        if rows
        else "No special point was found in this window."
    )
    counts = Counter(f"{each.stability} {each.kind}".strip() for each in result.branches)
    lines += ["", "Branches: " + ", ".join(f"{kind}: {count}" for kind, count in counts.items())] * bool(counts)
    return "\n".join([*lines, *_notes(result.notes)])


def _details(point: SpecialPoint) -> str:
    values = {"omega": point.omega, "l1": point.l1, "period": point.period}
    return ", ".join(f"{name} = {value:.9g}" for name, value in values.items() if value is not None)


def regime_map(result: RegimeMap, written: Sequence[object]) -> str:
    rows = [(str(k), str(int((result.index == k).sum())), printable(words)) for k, words in enumerate(result.regimes)]
    lines = [
        domain(result.model),
        table(rows, ("regime", "points", "what was found, numerically")),
        *_notes(result.notes),
    ]
    return "\n".join([*lines, *(printable(f"wrote: {path}") for path in written)])


def _notes(notes: Sequence[str]) -> list[str]:
    return [f"Note: {printable(each)}." for each in notes]
