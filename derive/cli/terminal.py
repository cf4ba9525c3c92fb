"""The catalogue, a parameter point, verdicts and certificates as plain text."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from derive.cli.phrases import continuity, continuum, domain, numbers
from derive.cli.theorems import fate, refutations, theorem
from derive.results.analysis import PLANAR_ONLY
from derive.support.tables import table
from derive.support.text import printable, text

if TYPE_CHECKING:
    from derive.analysis.point.summary import PointAnalysis

_STATUS = {"proved": "", "undecided": "", "numerical": " (checked numerically)"}


def point(result: PointAnalysis, with_theorems: bool = False) -> str:
    model = result.model
    rows = [
        (
            *(_decimal(x, digits) for x, digits in zip(each.state, each.digits)),
            each.type + _STATUS[each.status],
            _eigenvalues(each.eigenvalues),
        )
        for each in result.equilibria
    ]
    lines = [" ".join([model.name, *(f"{text(p)}={text(v)}" for p, v in result.parameters.items())]), domain(model), ""]
    none = "No isolated equilibrium was found." if result.undecided else "No isolated equilibrium."
    lines.append(table(rows, (*map(text, model.states), "type", "eigenvalues")) if rows else none)
    lines += ["", *map(continuum, result.continua), *result.undecided, *continuity(result.continuous)]
    for each in result.equilibria:
        sides = "; ".join(f"piece {s.piece} gives {s.type} ({_eigenvalues(s.eigenvalues)})" for s in each.sides)
        lines += [f"{numbers(each.state)} lies on a switch: {sides}"] if sides else []
        if each.sectors:
            lines.append(f"The sectors of the origin, from the {text(model.states[0])}-axis: {', '.join(each.sectors)}")
        if form := each.normal_form:
            values = "".join(f", {name} = {value:.12g}" for name, value in form.coefficients.items())
            lines.append(f"Normal form at {numbers(each.state)}: {form.kind}{values}")
    lines += [
        f"{numbers(each.state)} is virtual: a {each.type} of piece {each.sides[0].piece}, outside it"
        for each in result.virtual
    ]
    if result.complete:
        lines.append("Proved complete: there is no other equilibrium.")
    elif result.undecided:
        lines.append("This list is not proved complete.")
    lines += [*_level(result), *_thresholds(result)]
    for moving in result.sensitivities if model.parameters else ():
        rows = [(text(p), *(f"{x:.6g}" for x in own)) for p, own in moving.derivatives.items()]
        lines += ["", f"Sensitivity of {numbers(moving.state, 6)} (computed numerically)"]
        lines += [table(rows, ("in", *map(text, model.states)))]
    if len(model.states) > 2:
        lines.append(f"{PLANAR_ONLY}.")
    elif with_theorems:
        lines += ["", "Global theorems", *(f"  {line}" for each in result.statements for line in theorem(each))]
    if with_theorems:
        if refuted := [f"  {line}" for line in refutations(result.refutations)]:
            lines += ["", "Refuted", *refuted]
        lines += ["", f"Fate: {fate(result.fate)}"]
    return "\n".join(lines)


def _level(result: PointAnalysis) -> list[str]:
    level = result.level
    if level is None:
        return []
    totals = ", ".join(f"{name} = {text(level.formulas[name])} = {value:.12g}" for name, value in level.totals.items())
    lines = ["", f"On the level {totals}, with types and eigenvalues within it", *level.notes]
    rows = [
        (*map(_decimal, point.state, point.digits), point.type + _STATUS[point.status], _eigenvalues(point.eigenvalues))
        for point in level.equilibria
    ]
    if rows:
        lines.append(table(rows, (*map(text, result.model.states), "type", "eigenvalues")))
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
    shown = (f"{z.real:.10g}" + f" +- {z.imag:.10g}i" * (z.imag > 0) for z in values if z.imag >= 0)
    return ", ".join(shown)
