"""The module's formulas for thresholds, conserved totals, and the equilibria on a level of those."""

from __future__ import annotations

from dataclasses import dataclass, field

import sympy as sp

from derive.kernels.code_layout import Function, assignment
from derive.kernels.equilibria import EquilibriumFormulas, Listed
from derive.kernels.writer import Writer
from derive.models.levels import Level
from derive.results.analysis import Analysis
from derive.results.thresholds import Threshold


@dataclass
class StructureFormulas:
    """`threshold_arguments` and `level_arguments` are those of the public functions."""

    functions: list[Function] = field(default_factory=list)
    thresholds: list[Threshold] = field(default_factory=list)
    threshold_arguments: list[str] = field(default_factory=list)
    level_arguments: list[str] = field(default_factory=list)
    level_equilibria: list[Listed] = field(default_factory=list)


def structure_formulas(analysis: Analysis, writer: Writer) -> StructureFormulas:
    found = StructureFormulas()
    if analysis.conserved:
        body = writer.returning([total.formula for total in analysis.conserved])
        found.functions.append(writer.of_state("_totals", "The conserved totals.", body))
    if analysis.level and isinstance(analysis.level.model, Level):
        writer = Writer(analysis.level.model)
        equilibria = EquilibriumFormulas(analysis.level, writer, name="_level_equilibria", prefix="_level_")
        found.functions += [*equilibria.functions, _whole_state(analysis.level.model, writer)]
        found.level_arguments, found.level_equilibria = writer.parameters, equilibria.listed
    found.thresholds = closed_thresholds(analysis)
    if found.thresholds:
        found.threshold_arguments = [writer.names[symbol] for symbol in threshold_arguments(analysis)]
        found.functions.append(_thresholds(analysis, writer, found))
    return found


def closed_thresholds(analysis: Analysis) -> list[Threshold]:
    """Those that hold no root without a closed form."""
    model = (analysis.level or analysis).model
    known = {*model.parameters, *model.states, *model.groups}
    return [t for t in analysis.thresholds if t.formula.free_symbols | t.when.free_symbols <= known]


def threshold_arguments(analysis: Analysis) -> list[sp.Symbol]:
    """The parameters, the totals, and the free states of a continuum."""
    model = (analysis.level or analysis).model
    used = sp.Tuple(*(part for t in closed_thresholds(analysis) for part in (t.formula, t.when))).free_symbols
    return [*model.parameters, *(state for state in model.states if state in used)]


def _whole_state(level: Level, writer: Writer) -> Function:
    body = writer.returning(level.whole_state(level.states))
    return writer.of_state("_whole_state", "A point of a level, with all coordinates.", body)


def _thresholds(analysis: Analysis, writer: Writer, found: StructureFormulas) -> Function:
    pairs = [(analysis.in_parameters(threshold.when), threshold.formula) for threshold in found.thresholds]
    block = writer.block([part for pair in pairs for part in pair])
    body = [*block.statements, assignment("return", ", ".join(block.values))]
    return Function("_thresholds", found.threshold_arguments, ["For each: whether it is defined, and its value."], body)
