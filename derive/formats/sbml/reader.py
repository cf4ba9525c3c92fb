"""Reads an SBML file. A state is what a reaction or a rate rule changes, and every other quantity is a parameter."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path

import sympy as sp

from derive.errors import InputError
from derive.formats.draft import Draft
from derive.formats.places import at
from derive.formats.sbml import remarks
from derive.formats.sbml.document import read_document
from derive.formats.sbml.elements import Elements
from derive.formats.sbml.semantics import Dynamics, Start, symbol
from derive.models.expressions import symbols_in
from derive.models.model import STATES
from derive.models.names import module_name
from derive.support.text import listed

_MOST_NAMED = 8


def read_sbml(path: Path) -> Draft:
    document = read_document(path)  # It owns the elements, so it must outlive them.
    with at(str(path)):
        return _draft(Elements(document.getModel(), str(path)), path)


def _draft(elements: Elements, path: Path) -> Draft:
    dynamics = Dynamics(elements)
    equations = _equations(elements, dynamics)
    local = {found.name: found.element for reaction in elements.locals.values() for found in reaction.values()}
    held = symbols_in(equations.values()) | set(equations)
    used = {name: element for name, element in (elements.quantities | local).items() if symbol(name) in held}
    parameters = [symbol(name) for name in used if symbol(name) not in equations]
    start = Start(elements, dynamics)
    meanings = {name: remarks.meaning(element) for name, element in used.items()}
    return Draft(
        module_name(path.stem),
        equations,
        parameters,
        example=_values(start, parameters),
        initial=_values(start, equations),
        title=remarks.title(elements.model) or path.stem,
        description=remarks.description(elements.model),
        meanings={name: words for name, words in meanings.items() if words},
        notes=_notes(elements, dynamics, parameters),
        source=str(path),
        declarations=remarks.declarations(elements.model, str(path)),
        undeclared=set(used),
    )


def _equations(elements: Elements, dynamics: Dynamics) -> dict[sp.Symbol, sp.Expr]:
    states = [name for name in elements.quantities if dynamics.is_state(name)]
    if not states:
        raise InputError("there is no differential equation: no reaction or rate rule changes anything")
    if len(states) > STATES:
        raise InputError(f"the model has {len(states)} states, and the limit is {STATES} states")
    equations = {}
    for name in states:
        dynamics.work.start_formula()
        equations[symbol(name)] = dynamics.rate(name, 0)
    laws = [reaction.isSetKineticLaw() for reaction in elements.reactions.values()]
    if len(laws) > 1 and not any(laws) and not elements.rate_rules:
        raise InputError("the reactions have no kinetic laws, so there is no differential equation")
    return equations


def _values(start: Start, symbols: Iterable[sp.Symbol]) -> dict[str, sp.Rational]:
    values = {variable.name: start.known(variable.name) for variable in symbols}
    return {name: value for name, value in values.items() if value is not None}


def _notes(elements: Elements, dynamics: Dynamics, parameters: list[sp.Symbol]) -> list[str]:
    """Whatever the file holds that the model does not, and whatever the model holds that the file does not."""
    assigned = elements.initial_assignments
    computed = [name for name in map(str, parameters) if name in assigned and not assigned[name].getMath().isNumber()]
    cases = {
        "These reactions have no kinetic law, and are taken to stand still: {}": list(dynamics.without_law),
        "The file gives no value for {}, so it is taken as 1": list(dynamics.taken_as_one),
        "These parameters are computed once, at the file's values: {}": computed,
        "These constants are replaced by the formulas of their initial assignments: {}": dynamics.replaced,
    }
    notes = [sentence.format(_some(names)) for sentence, names in cases.items() if names]
    if elements.model.getNumConstraints():
        notes.append("The file's constraints do not change its rates, and are not checked")
    return notes


def _some(names: list[str]) -> str:
    if len(names) <= _MOST_NAMED:
        return listed(names)
    return listed([*names[: _MOST_NAMED - 1], f"{len(names) - _MOST_NAMED + 1} more"])
