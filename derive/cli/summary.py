"""What `show` leads with: the paper's main theorem as plain text, on one screen for a textbook model."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

import sympy as sp

from derive.cli.formulas import Formulas
from derive.cli.phrases import continuum
from derive.documents import summary
from derive.documents.naming.coordinates import as_derived
from derive.documents.naming.workspace import Named
from derive.documents.outline import Outline, Row
from derive.results.analysis import Analysis
from derive.results.equilibria import Continuum, Equilibrium
from derive.support.text import listed, text

_LINE = 110  # characters
_EVENTS = 8


def census(analysis: Analysis) -> str:
    found: list[Equilibrium | Continuum] = [*analysis.equilibria, *analysis.continua]
    boundary, interior = (
        [point.name for point in found if point.face],
        [point.name for point in found if not point.face],
    )
    places = []
    if boundary:
        places.append(f"{listed(boundary)} on the boundary")
    if interior:
        places.append(listed(interior) + (" in the interior" if boundary else ""))
    none = "none" if analysis.complete else "none was derived; `derive at` searches numerically"
    return f"Equilibria ({'proved' if analysis.complete else 'not proved'} complete): {'; '.join(places) or none}"


def summary_lines(outline: Outline, formulas: Formulas, with_theorems: bool) -> Iterator[str]:
    """A name is defined before it is used. One that only the details need is left to `further_names`."""
    equilibria, results = list(points(outline.analysis, formulas)), list(_results(outline, formulas, with_theorems))
    used = _used_names(outline, [*equilibria, *results], formulas)
    yield from (_definition(name, formulas) for name in used if outline.names.is_constant(name))
    yield from equilibria
    yield from (_definition(name, formulas) for name in used if not outline.names.is_constant(name))
    yield from results


def global_lines(outline: Outline, formulas: Formulas) -> Iterator[str]:
    """For a model whose local results have been given on a level."""
    lines = []
    for row in outline.rows:
        if outcomes := list(_outcomes(row, outline, formulas, row.fate is not None)):
            lines += [f"Globally{formulas.if_clause(row.regime.when)}:", *outcomes]
    yield from (_definition(name, formulas) for name in _used_names(outline, lines, formulas))
    yield from lines
    yield from _gaps(outline)


def _used_names(outline: Outline, lines: Sequence[str], formulas: Formulas) -> list[Named]:
    words = set(re.findall(r"\w+", " ".join(lines)))
    used = [name for name in outline.names.thresholds if words.issuperset(re.findall(r"\w+", text(name.symbol)))]
    formulas.defined.update(used)
    return used


def further_names(formulas: Formulas) -> Iterator[str]:
    if not formulas.names:
        return
    for name in formulas.names.thresholds:
        if name not in formulas.defined:
            yield _definition(name, formulas)


def _results(outline: Outline, formulas: Formulas, with_theorems: bool) -> Iterator[str]:
    analysis = outline.analysis
    for row in outline.rows:
        yield from _regime(row, outline, formulas, with_theorems)
    events = summary.events(analysis)
    if len(events) > _EVENTS:
        yield f"There are {len(events)} loci of bifurcations; see below"
    else:
        for event in events:
            place = formulas.place(event.locus)
            if len(place) > _LINE / 2:
                place = " (see below)"
            outside = "; the branch that crosses it lies outside the domain" if event.is_one_sided else ""
            yield f"There is {event.words} of {event.equilibria(formulas)}{place}{outside}"
    yield from _gaps(outline)


def _definition(name: Named, formulas: Formulas) -> str:
    value = text(formulas.names.in_print(name.value) if formulas.names else name.value)
    if len(value) > 3 * _LINE:
        return f"{text(name.symbol)} is {name.meaning or 'a long formula'}; `derive report` prints it"
    return f"{text(name.symbol)} = {value}" + (f"  ({name.meaning})" if name.meaning else "")


def points(analysis: Analysis, formulas: Formulas) -> Iterator[str]:
    """The equilibria, with the definitions of their coordinates."""
    defined = set[Named]()
    for equilibrium in analysis.equilibria:
        point = formulas.names.points[equilibrium.name] if formulas.names else as_derived(equilibrium)
        parts = [f"{equilibrium.name} = {formulas.point(point.state)}"]
        if equilibrium.root and equilibrium.is_implicit:
            root = equilibrium.root
            parts.append(f"for each root {formulas.formula(root.symbol)} of {formulas.formula(root.equation)}")
        new = [name for name in point.definitions if name not in defined]
        defined.update(new)
        parts += [f"{formulas.formula(name.symbol)} = {formulas.formula(name.value)}" for name in new]
        if len(line := ", ".join(parts)) <= _LINE:
            yield line
        else:
            yield from (parts[0], *(f"    {part}" for part in parts[1:]))
        if not analysis.regimes:
            yield f"    {_exists_and_stable(equilibrium, formulas)}"
    for curve in analysis.continua:
        yield continuum(curve)
        if curve.attracts is not None and curve.attracts is not sp.false:
            yield f"    attracts nearby solutions{_in_one_line(formulas.if_clause(curve.attracts, curve.exists))}"


def _exists_and_stable(equilibrium: Equilibrium, formulas: Formulas) -> str:
    if equilibrium.stable is None:
        stability = "stability undecided"
    elif equilibrium.stable is sp.false:
        stability = "never stable"
    else:
        stability = f"stable{_in_one_line(formulas.if_clause(equilibrium.stable, equilibrium.exists))}"
    if equilibrium.exists is sp.true:
        return stability
    return f"exists{_in_one_line(formulas.if_clause(equilibrium.exists))}; {stability}"


def _in_one_line(clause: str) -> str:
    return clause if len(clause) <= _LINE else " under conditions (see below)"


def _regime(row: Row, outline: Outline, formulas: Formulas, with_theorems: bool) -> Iterator[str]:
    outcomes = list(_outcomes(row, outline, formulas, with_theorems))
    if outline.analysis.regimes:
        present = [f"{name} {kinds}" for name, kinds in row.regime.equilibria.items() if kinds != "absent"]
        where = f"Regime {row.number}, {formulas.condition(row.regime.when)}"
        yield f"{'Always' if row.regime.when is sp.true else where}: {', '.join(present) or 'no equilibrium'}"
    elif outcomes:
        yield "Globally:"
    yield from outcomes


def _outcomes(row: Row, outline: Outline, formulas: Formulas, with_theorems: bool) -> Iterator[str]:
    outcomes = summary.global_outcomes(row, formulas)
    yield from (f"    {_within_two_lines(words)}" for words in outcomes)
    theorems = [theorem for found in summary.stated(row) for theorem in found.theorems]
    for symbol, words in dict(pair for theorem in theorems for pair in theorem.symbols.items()).items():
        if any(text(symbol) in _within_two_lines(outcome) for outcome in outcomes):
            yield f"        where {text(symbol)} is {words}"
    if with_theorems and outline.analysis.regimes and not summary.is_settled(row):
        yield f"    {'beyond that, ' if outcomes else ''}the fate of solutions is open{summary.why_open(row)}"


def _within_two_lines(outcome: str) -> str:
    condition, then, consequence = outcome.rpartition(", then ")
    return f"under further conditions (see below), {consequence}" if then and len(condition) > 1.5 * _LINE else outcome


def _gaps(outline: Outline) -> Iterator[str]:
    analysis = outline.analysis
    kinds = list(dict.fromkeys(question.kind for row in outline.rows for question in row.undecided))
    if kinds:
        yield f"Undecided for some parameters: {', '.join(kinds)}; see below"
    if analysis.undecided:
        yield f"{summary.counted(len(analysis.undecided), 'local question').capitalize()} left undecided; see the end"
    if (kinds or analysis.undecided) and (real := _real_symbols(analysis)):
        option = f"--positive {','.join(real)}"
        yield f"Hint: {listed(real)} may be negative here. If that is not meant, {option} may settle more"


def _real_symbols(analysis: Analysis) -> list[str]:
    symbols = (*analysis.model.states, *analysis.model.parameters)
    return [text(symbol) for symbol in symbols if not symbol.is_nonnegative and not symbol.is_nonpositive]
