"""Reads an XPPAUT `.ode` file: its statements, then their values, then the rates."""

from __future__ import annotations

import re
from pathlib import Path

import sympy as sp

from derive.errors import InputError
from derive.formats.decoding import file_text
from derive.formats.draft import TIME, Draft
from derive.formats.formulas.arithmetic import number, rounded
from derive.formats.formulas.evaluator import Definition
from derive.formats.formulas.grammar import NUMBER, parsed
from derive.formats.ode.differences import check_derived, check_operators, check_order, leading_number
from derive.formats.ode.statements import Statements, Value
from derive.formats.ode.xppaut_names import XppautEvaluator
from derive.formats.places import at, warn
from derive.models.model import STATES
from derive.models.names import module_name
from derive.support.text import listed


def read_ode(path: Path) -> Draft:
    text = file_text(path)
    with at(str(path)):
        statements = Statements.of(text, str(path))
        if not statements.rates:
            raise InputError("there is no differential equation, such as x'=r*x*(1-x)")
        if len(statements.rates) > STATES:
            raise InputError(f"the model has {len(statements.rates)} states, and the limit is {STATES} states")
        return _draft(statements, path)


def _draft(statements: Statements, path: Path) -> Draft:
    values = _Values(statements)
    states = {key: sp.Symbol(rate.name, real=True) for key, rate in statements.rates.items()}
    parameters = {key: sp.Symbol(value.name, real=True) for key, value in statements.parameters.items()}
    constants = {key: values.known[key] for key in statements.numbers} | dict.fromkeys(statements.noises, sp.S.Zero)
    evaluator = _evaluator(statements, states | parameters | constants)
    equations = {states[key]: evaluator.formula(rate.definition) for key, rate in statements.rates.items()}
    _compare_with_xppaut(statements, evaluator, {*equations, TIME})
    draft = Draft(
        module_name(path.stem),
        equations,
        list(parameters.values()),
        example={symbol.name: values.known[key] for key, symbol in parameters.items()},
        initial=values.initial(),
        title=path.stem,
        source=str(path),
        places={rate.name: rate.definition.place for rate in statements.rates.values()},
        declarations=statements.declarations,
        start_time=number(statements.start_time),
        default_start=sp.S.Zero,
    )
    if statements.noises:
        names = listed(value.name for value in statements.noises.values())
        draft.notes.append(f"The noise of `wiener` ({names}) is set to zero")
    return draft


def _evaluator(statements: Statements, values: dict[str, sp.Expr]) -> XppautEvaluator:
    sequences = [[*statements.rates, *statements.fixed], list(statements.parameters)]
    return XppautEvaluator(values, statements.definitions, sequences, statements.refused)


def _compare_with_xppaut(statements: Statements, evaluator: XppautEvaluator, varying: set[sp.Symbol]) -> None:
    used = evaluator.used
    for rate in statements.rates.values():
        check_operators(rate.definition)
    for key, definition in statements.definitions.items():
        if key in used:
            check_operators(definition)
    check_order(statements.definitions, statements.fixed, used)
    derived = {key: evaluator.named(key, (), 0) for key in statements.derived if key in used}
    check_derived(statements.definitions, derived, varying)


class _Values:
    """The numbers of a file. A value may be a formula in plain numbers, and in the formulas above it."""

    def __init__(self, statements: Statements) -> None:
        self._statements = statements
        self.known: dict[str, sp.Rational] = {}
        self._evaluator = _evaluator(statements, self.known)
        written = statements.numbers | statements.parameters
        for key, value in sorted(written.items(), key=lambda pair: not _is_plain(pair[1])):
            self.known[key] = self._read(value)

    def initial(self) -> dict[str, sp.Rational]:
        """If the file starts any state, it starts the others at zero."""
        starts, rates = self._statements.starts, self._statements.rates
        if not starts.keys() & rates.keys():
            return {}
        return {rate.name: self._read(starts[key]) if key in starts else sp.S.Zero for key, rate in rates.items()}

    def _read(self, value: Value) -> sp.Rational:
        with at(value.place):
            theirs = leading_number(value.text)
            if _is_plain(value):
                return theirs
            ours = self._computed(value)
        shown = f"{value.name}={value.text[:40]}"
        if ours is None:
            warn(value.place, f"{shown} has no fixed value, and is read as {float(theirs):g}")
            return theirs
        if ours != theirs and not value.is_computed:
            warn(value.place, f"XPPAUT reads {shown} as {float(theirs):g}, and derive as {float(ours):.9g}")
        return ours

    def _computed(self, value: Value) -> sp.Rational | None:
        """None if it is no formula in the known values. An initial value may be the history of a delay."""
        try:
            formula = self._evaluator.formula(Definition("", parsed(value.text))).xreplace({TIME: sp.S.Zero})
        except InputError:
            return None
        return rounded(formula) if formula.is_number else None


def _is_plain(value: Value) -> bool:
    return bool(re.fullmatch(rf"[-+]?{NUMBER}", value.text))
