"""The results at one parameter point as plain text."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from derive.cli.phrases import continuity, continuum, domain, numbers
from derive.cli.theorems import fate, refutations, theorem
from derive.models.model import Model
from derive.results.point import PointEquilibrium
from derive.support.tables import table
from derive.support.text import printable, text

if TYPE_CHECKING:
    from derive.analysis.point.at import PointAnalysis

_STATUS = {"proved": "", "undecided": "", "numerical": " (checked numerically)"}


def point(result: PointAnalysis, with_theorems: bool = False) -> str:
    model = result.model
    values = [f"{text(parameter)}={text(value)}" for parameter, value in result.parameters.items()]
    lines = [" ".join([model.name, *values]), domain(model), ""]
    if result.equilibria:
        lines.append(_table(result.equilibria, model))
    else:
        lines.append("No isolated equilibrium was found." if result.undecided else "No isolated equilibrium.")
    lines += ["", *_remarks(result), *_level(result), *_thresholds(result)]
    if with_theorems:
        lines += _global_results(result)
    lines += _sensitivities(result)
    return "\n".join(lines)


def _table(equilibria: Sequence[PointEquilibrium], model: Model) -> str:
    rows = [
        (*map(_decimal, found.state, found.digits), found.type + _STATUS[found.status], _eigenvalues(found.eigenvalues))
        for found in equilibria
    ]
    return table(rows, (*map(text, model.states), "type", "eigenvalues"))


def _remarks(result: PointAnalysis) -> Iterator[str]:
    yield from map(continuum, result.continua)
    yield from result.undecided
    yield from continuity(result.continuous)
    for found in result.equilibria:
        yield from _peculiarities(found, result.model)
    for found in result.virtual:
        kind = f"{'an' if found.type[0] in 'aeiou' else 'a'} {found.type}"
        yield f"{numbers(found.state)} is virtual: {kind} of piece {found.sides[0].piece}, outside it"
    if result.complete:
        yield "Proved complete: there is no other equilibrium."
    elif result.undecided:
        yield "This list is not proved complete."


def _peculiarities(found: PointEquilibrium, model: Model) -> Iterator[str]:
    if found.sides:
        sides = [f"piece {side.piece} gives {side.type} ({_eigenvalues(side.eigenvalues)})" for side in found.sides]
        yield f"{numbers(found.state)} lies on a switch: {'; '.join(sides)}"
    if found.sectors:
        yield f"The sectors of the origin, from the {text(model.states[0])}-axis: {', '.join(found.sectors)}"
    if form := found.normal_form:
        values = "".join(f", {name} = {value:.12g}" for name, value in form.coefficients.items())
        yield f"Normal form at {numbers(found.state)}: {form.kind}{values}"


def _sensitivities(result: PointAnalysis) -> Iterator[str]:
    if not result.model.parameters:
        return
    for moving in result.sensitivities:
        rows = [(text(parameter), *(f"{x:.6g}" for x in moves)) for parameter, moves in moving.derivatives.items()]
        yield f"\nSensitivity of {numbers(moving.state, 6)} (computed numerically)"
        yield table(rows, ("in", *map(text, result.model.states)))


def _global_results(result: PointAnalysis) -> Iterator[str]:
    yield f"\nFate: {fate(result.fate)}"
    yield "\nGlobal theorems"
    for found in result.statements:
        yield from (f"  {line}" for line in theorem(found))
    if refuted := [f"  {line}" for line in refutations(result.refutations)]:
        yield from ("\nRefuted", *refuted)


def _level(result: PointAnalysis) -> list[str]:
    level = result.level
    if level is None:
        return []
    totals = ", ".join(f"{name} = {text(level.formulas[name])} = {value:.12g}" for name, value in level.totals.items())
    lines = ["", f"On the level {totals}, with types and eigenvalues within it", *level.notes]
    if level.equilibria:
        lines.append(_table(level.equilibria, result.model))
    lines += [*map(continuum, level.continua), *level.undecided]
    if level.complete:
        lines.append("Proved complete: there is no other equilibrium on this level.")
    return lines


def _thresholds(result: PointAnalysis) -> list[str]:
    values = ", ".join(f"{name} = {value:.12g}" for name, value in result.thresholds.items())
    return ["", f"Thresholds: {printable(values)}"] if values else []


def _decimal(value: float, digits: str) -> str:
    return f"{value:.12g}" if digits == "0" or 1e-300 < abs(value) < 1e300 else digits


def _eigenvalues(values: Sequence[complex]) -> str:
    """A conjugate pair is written once."""
    upper = [value for value in values if value.imag >= 0]
    return ", ".join(f"{z.real:.10g} +- {z.imag:.10g}i" if z.imag else f"{z.real:.10g}" for z in upper)
