"""Reads equations as a person types them. Letter case counts, and a name that is nothing else is a parameter."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import sympy as sp

from derive.errors import InputError
from derive.formats.decoding import LARGEST_TEXT
from derive.formats.domains import words_of
from derive.formats.draft import SIGNS, TIME, Declaration, Draft
from derive.formats.formulas.arithmetic import FUNCTIONS, checked, reciprocal, rounded
from derive.formats.formulas.evaluator import Definition, Evaluator
from derive.formats.formulas.grammar import Node
from derive.formats.places import at
from derive.formats.typed.readings import check_name, settled
from derive.formats.typed.spelling import formula_tree, two_readings
from derive.formats.typed.statements import Formula, Statements
from derive.models.model import PARAMETERS, STATES
from derive.models.names import spelled_out, unknown_name

_OTHER_SPELLINGS = {
    **{f"arc{name}": f"a{name}" for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh")},
    **{name.capitalize(): name for name in ("exp", "log", "ln", "sqrt", "sin", "cos", "tan", "abs", "min", "max")},
    **dict.fromkeys(("Heaviside", "heaviside"), "heav"),
    "sgn": "sign",
}
_UNIT_WORDS = """
    per day days week weeks month months year years yr hour hours hr minute minutes sec second seconds ms
    cell cells individuals mV mM nM mL ml mg kg
"""
_UNITS = set(_UNIT_WORDS.split())
_TRIGONOMETRIC = {"sin", "cos", "tan", "cot", "sec", "csc", "asin", "acos", "atan", "atan2"}


def read_typed(text: str, name: str, source: str) -> Draft:
    if len(text) > LARGEST_TEXT:
        raise InputError(f"the text is larger than {LARGEST_TEXT // 10**6} MB, which is the limit for a model")
    with at(source):
        statements = Statements.of(text, source)
        if not statements.rates:
            raise InputError("there is no differential equation, such as dx/dt = r x (1 - x)")
        if len(statements.rates) > STATES:
            raise InputError(f"the model has {len(statements.rates)} states, and the limit is {STATES} states")
        return _Reader(statements).draft(name, source)


class _Reader:
    def __init__(self, statements: Statements) -> None:
        self._statements = statements
        signed = [found.content for found in statements.declarations if found.kind in SIGNS]
        self._declared = {*statements.rates, *statements.definitions, *words_of(signed)}
        self._functions = {*FUNCTIONS, *_OTHER_SPELLINGS} - self._declared
        self._functions |= {name for name, formula in statements.definitions.items() if self._is_function(formula)}
        self._of_time = {*statements.rates, *statements.definitions} - self._functions
        self._rates = self._parsed(statements.rates)
        self._scales = self._parsed(statements.scales)
        self._definitions = self._parsed(statements.definitions)
        self._notes: list[str] = []

    def _is_function(self, formula: Formula) -> bool:
        """`N(t) = S(t) + I(t)` only names a formula."""
        return formula.arguments not in ((), (self._statements.time,))

    def _parsed(self, formulas: Mapping[str, Formula]) -> dict[str, Definition]:
        return {name: self._definition(formula) for name, formula in formulas.items()}

    def _definition(self, formula: Formula) -> Definition:
        with at(formula.place):
            tree = settled(formula_tree(formula.text, self._functions), self._of_time, self._statements.time)
        return Definition(formula.place, tree, formula.arguments if self._is_function(formula) else ())

    def draft(self, name: str, source: str) -> Draft:
        self._check_roles()
        free = self._free_names()
        constants = self._constants(free)
        self._check_no_units(free)
        example = self._take_values(constants)
        free = {name: place for name, place in free.items() if name not in constants}
        self._check_names(free)
        states = {name: sp.Symbol(name, real=True) for name in self._rates}
        parameters = {name: sp.Symbol(name, real=True) for name in sorted([*free, *example], key=_alphabetical)}
        evaluator = _TypedEvaluator(constants | states | parameters, self._definitions)
        conditions = [self._condition(formula, evaluator) for formula in self._statements.conditions]
        return Draft(
            name,
            {state: self._rate(state.name, evaluator) for state in states.values()},
            list(parameters.values()),
            example=example,
            initial=self._initial(constants | example),
            notes=self._notes,
            source=source,
            places={name: rate.place for name, rate in self._rates.items()},
            declarations=self._statements.declarations + conditions,
            undeclared={*states, *parameters},
        )

    def _check_roles(self) -> None:
        for name, definition in self._definitions.items():
            if name in self._rates:
                with at(definition.place):
                    raise InputError(f"{name} is a state: for its initial value write {name}(0) = ...")
        for name, formula in self._statements.starts.items():
            if name not in self._rates:
                with at(formula.place):
                    raise InputError(unknown_name("state", name, self._rates))

    def _all_definitions(self) -> list[Definition]:
        return [*self._rates.values(), *self._scales.values(), *self._definitions.values()]

    def _free_names(self) -> dict[str, str]:
        """Each name that is neither a state nor defined -> where it first stands."""
        free: dict[str, str] = {}
        for definition in self._all_definitions():
            for node in definition.tree.walk():
                if node.kind == "name" and node.words[0] not in definition.arguments:
                    free.setdefault(node.words[0], definition.place)
        free = {
            name: place for name, place in free.items() if name not in self._rates and name not in self._definitions
        }
        if len(free) > 2 * PARAMETERS:
            raise InputError(f"the model has {len(free)} parameters, and the limit is {PARAMETERS}")
        return free

    def _constants(self, free: Mapping[str, str]) -> dict[str, sp.Expr]:
        """The time; `e` where it is the base of an exponential; and `pi` beside trigonometric functions."""
        undeclared = free.keys() - self._declared
        nodes = [node for definition in self._all_definitions() for node in definition.tree.walk()]
        constants = {self._statements.time: TIME} if self._statements.time in undeclared else {}
        exponentials = [node for node in nodes if _is_exponential(node)]
        if "e" in undeclared and exponentials:
            if nodes.count(Node("name", words=("e",))) > len(exponentials):
                with at(free["e"]):
                    advice = "write exp(...) for the first, or declare the parameter with the line e > 0"
                    raise two_readings(str(exponentials[0]), "an exponential", "a power of the parameter e", advice)
            constants["e"] = sp.E
            self._notes.append("e is read as Euler's number")
        called = {_builtin_name(node.words[0]) for node in nodes if node.kind == "call"}
        for name in sorted(undeclared & {"pi", "\N{GREEK SMALL LETTER PI}"}):
            if called & _TRIGONOMETRIC:
                constants[name] = sp.pi
            else:
                self._notes.append(f"{name} is read as a parameter, since the model has no trigonometric function")
        return constants

    def _check_no_units(self, free: Mapping[str, str]) -> None:
        """In `r = 0.5/day`, the unit would become a parameter."""
        for definition in self._definitions.values():
            names = definition.tree.names()
            if names and set(names) <= (_UNITS & free.keys()) - self._declared:
                with at(definition.place):
                    raise InputError(f"{names[0]} looks like a unit: put it after #, or declare it with {names[0]} > 0")

    def _take_values(self, constants: Mapping[str, sp.Expr]) -> dict[str, sp.Rational]:
        """A definition without a variable in it gives a parameter its value, and is a definition no longer."""
        evaluator = _TypedEvaluator(constants, {})
        numbers = {name for name, value in constants.items() if value.is_number}
        values = {}
        for name, definition in list(self._definitions.items()):
            variables = {node.words[0] for node in definition.tree.walk() if node.kind == "name"} - numbers
            calls_definition = any(called in self._statements.definitions for called in definition.tree.names())
            if not variables and not calls_definition and not definition.arguments:
                with at(definition.place):
                    values[name] = rounded(evaluator.formula(self._definitions.pop(name)))
        return values

    def _check_names(self, free: Mapping[str, str]) -> None:
        names = {*free, *self._statements.rates, *self._statements.definitions}
        spellings: dict[str, str] = {}
        for name in sorted(names, key=lambda name: (name in free, name)):
            twin = spellings.setdefault(spelled_out(name).replace("_", ""), name)
            if name not in free or name in self._declared:
                continue
            with at(free[name]):
                if twin != name:
                    advice = f"spell them alike, or declare the parameter with a line such as {name} > 0"
                    raise two_readings(name, f"another spelling of {twin}", "a parameter of its own", advice)
                check_name(name, names, self._rates, free[name])

    def _rate(self, state: str, evaluator: Evaluator) -> sp.Expr:
        rate = evaluator.formula(self._rates[state])
        if state not in self._scales:
            return rate
        with at(self._scales[state].place):
            return checked(rate * reciprocal(evaluator.formula(self._scales[state])))

    def _condition(self, formula: Formula, evaluator: Evaluator) -> Declaration:
        return Declaration("assume", evaluator.value(self._definition(formula)), formula.place)

    def _initial(self, values: Mapping[str, sp.Expr]) -> dict[str, sp.Rational]:
        """An initial value may be a formula in the parameters' values."""
        evaluator = _TypedEvaluator({"pi": sp.pi, "\N{GREEK SMALL LETTER PI}": sp.pi, **values}, self._definitions)
        initial = {}
        for state, formula in self._statements.starts.items():
            with at(formula.place):
                initial[state] = rounded(evaluator.formula(self._definition(formula)))
        return initial


class _TypedEvaluator(Evaluator):
    def builtin(self, name: str, arguments: Sequence[sp.Basic], depth: int) -> sp.Basic:
        if _builtin_name(name) in ("min", "max") and len(arguments) > 2:
            arguments = [arguments[0], self.builtin(name, arguments[1:], depth)]
        return super().builtin(_builtin_name(name), arguments, depth)


def _builtin_name(name: str) -> str:
    return _OTHER_SPELLINGS.get(name, name)


def _is_exponential(node: Node) -> bool:
    """A power of `e` whose exponent holds a name."""
    return node.kind == "power" and str(node.parts[0]) == "e" and bool(node.parts[1].names())


def _alphabetical(name: str) -> tuple[str, str]:
    return name.lower(), name
