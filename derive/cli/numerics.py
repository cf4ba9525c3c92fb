"""Numerical results as plain text."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from derive.cli.phrases import domain, numbers
from derive.numerics.results import (
    Attractor,
    Cycle,
    CycleSearch,
    Diagram,
    RegimeMap,
    SearchedFace,
    SearchedRange,
    SearchedRay,
    SpecialPoint,
)
from derive.support.tables import table
from derive.support.text import printable


def cycles(search: CycleSearch) -> str:
    if search.integrator == "none":
        return "\n".join(_notes(search.notes))
    is_any_proved = any(cycle.status == "proved" for cycle in search.cycles)
    lines = ["Cycles (searched numerically)" if is_any_proved else "Cycles (searched numerically, not proved)"]
    if search.cycles:
        multipliers = "multiplier" if len(search.cycles[0].multipliers) == 1 else "multipliers"
        lines.append(table(list(map(_cycle, search.cycles)), ("stability", "period", multipliers, "min", "max")))
    elif not search.failed:
        lines.append("No limit cycle was found.")
    lines += _proofs(search.cycles)
    lines += map(_attractor, search.attractors)
    for place in search.searched:
        if isinstance(place, SearchedRay):
            lines += _ray(place)
        elif isinstance(place, SearchedFace):
            endings = ", ".join(f"{count} {ending}" for ending, count in place.endings.items())
            lines.append(f"Orbits were started {_where(place.absent)}: {endings}.")
    if ranges := [place for place in search.searched if isinstance(place, SearchedRange)]:
        lines += _ranges(ranges)
    if not search.searched:
        lines.append("There is no node or focus in the interior for a cycle to surround.")
    return "\n".join([*lines, *_notes(search.notes)])


def _cycle(cycle: Cycle) -> tuple[str, ...]:
    digits = 9 if len(cycle.multipliers) == 1 else 6
    shown = [
        f"{z.real:.{digits}g} +- {z.imag:.{digits}g}i" if z.imag else f"{z.real:.{digits}g}"
        for z in cycle.multipliers
        if z.imag >= 0
    ]
    stability = "stable" if cycle.stable else "unstable"
    return stability, f"{cycle.period:.10g}", ", ".join(shown), numbers(cycle.min, digits), numbers(cycle.max, digits)


def _proofs(cycles: Sequence[Cycle]) -> list[str]:
    lines = []
    for number, cycle in enumerate(cycles, 1):
        if cycle.status == "proved":
            lines.append(f"Cycle {number} (proved): {printable(cycle.statement)}.")
        elif cycle.reason:
            lines.append(f"Cycle {number} is not proved, because {cycle.reason}.")
    if any(cycle.status == "proved" for cycle in cycles):
        lines.append("So no_cycles and global_stability are refuted here. The figures in the table stay numerical.")
    return lines


def _where(absent: Sequence[str]) -> str:
    return printable(f"with {' = '.join(absent)} = 0") if absent else "in the interior"


def _attractor(attractor: Attractor) -> str:
    return (
        f"A {attractor.kind} attractor lies {_where(attractor.absent)}, from {numbers(attractor.min, 4)} to "
        f"{numbers(attractor.max, 4)}. "
        f"Its largest Lyapunov exponent is {attractor.lyapunov:.3g} +- {attractor.error:.1g}."
    )


def _ray(ray: SearchedRay) -> list[str]:
    back = "none came back" if ray.returning is None else f"they came back up to {numbers(ray.returning, 4)}"
    lines = [f"Around {numbers(ray.around, 6)}, orbits were started from there to {numbers(ray.farthest, 4)}; {back}."]
    if ray.is_centre:
        lines.append(f"{numbers(ray.around, 6)} is a centre: the orbits around it are closed.")
    return lines


def _ranges(ranges: list[SearchedRange]) -> list[str]:
    lines = [f"Hopf points were looked for along {', '.join(span.parameter for span in ranges)}."]
    followed = [f"{span.parameter}={span.low:.4g}:{span.high:.4g}" for span in ranges if span.is_followed]
    if followed:
        lines.append(f"Cycles were continued across {' and '.join(followed)}.")
    return list(map(printable, lines))


def diagram(result: Diagram) -> str:
    names = list(result.window)
    ranges = " ".join(f"{name}={low:g}:{high:g}" for name, (low, high) in result.window.items())
    heading = printable(f"{result.model.name} {ranges}") + " (searched numerically, not proved)"
    rows = [
        (point.kind, *(f"{point.parameters[name]:.10g}" for name in names), numbers(point.state, 9), _details(point))
        for point in result.points
    ]
    found = (
        table(rows, ("point", *map(printable, names), "state", ""))
        if rows
        else "No special point was found in this window."
    )
    lines = [heading, domain(result.model), "", found]
    if counts := Counter(f"{branch.stability} {branch.kind}".strip() for branch in result.branches):
        lines += ["", "Branches: " + ", ".join(f"{kind}: {count}" for kind, count in counts.items())]
    return "\n".join([*lines, *(f"{how}." for how in result.searched), *_notes(result.notes)])


def _details(point: SpecialPoint) -> str:
    values = {"omega": point.omega, "l1": point.l1, "period": point.period}
    return ", ".join(f"{name} = {value:.9g}" for name, value in values.items() if value is not None)


def regime_map(result: RegimeMap, written: Sequence[object]) -> str:
    rows = [(str(k), str(int((result.index == k).sum())), printable(words)) for k, words in enumerate(result.regimes)]
    lines = [domain(result.model), table(rows, ("regime", "points", "what was found, numerically"))]
    return "\n".join([*lines, *_notes(result.notes), *(printable(f"wrote: {path}") for path in written)])


def _notes(notes: Sequence[str]) -> list[str]:
    return [f"Note: {printable(note)}." for note in notes]
