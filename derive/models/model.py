"""The model: equations, assumptions and notation, checked once and then frozen."""

from __future__ import annotations

import keyword
import re
from collections.abc import Iterable, Mapping
from copy import copy
from dataclasses import dataclass
from difflib import get_close_matches
from types import MappingProxyType
from typing import Any

import sympy as sp

from derive.errors import InputError
from derive.models.expressions import exact_number, supported
from derive.support.typeset import Typeset

STATES, PARAMETERS = 12, 150

_NAME = re.compile(r"[A-Za-z][A-Za-z0-9_]{0,99}")
_SIGN_ASSUMPTIONS = ("positive", "negative", "nonnegative", "nonpositive", "nonzero", "integer")


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Model(Typeset):
    """An autonomous system of ordinary differential equations.

    Args:
        name: Names the generated files, so it must be usable as a Python module name.
        equations: State symbol -> right-hand side. Every other symbol is a parameter.
        assume: Inequalities between parameters that always hold.
        title: A heading for the proof and the module.
        description: A paragraph of plain text about the model.
        meanings: Symbol -> what it stands for.
        example: Parameter -> the value used where none is given.
        groups: New symbol -> a combination of parameters, in which results are stated.
        parameters: The order of the parameters. The default is alphabetical.
        dulac: Dulac multipliers to try beside the two standard ones.
        initial: State -> where an orbit starts, in pictures and exported files.
    """

    name: str
    equations: Mapping[sp.Symbol, sp.Expr]
    states: tuple[sp.Symbol, ...]
    parameters: tuple[sp.Symbol, ...]
    assume: tuple[sp.Basic, ...]
    title: str
    description: str
    meanings: Mapping[sp.Symbol, str]
    example: Mapping[sp.Symbol, sp.Rational]
    groups: Mapping[sp.Symbol, sp.Expr]
    dulac: tuple[sp.Expr, ...]
    initial: Mapping[sp.Symbol, sp.Rational]

    def __init__(
        self,
        name: str,
        equations: Mapping[sp.Symbol, Any],
        assume: Iterable[Any] = (),
        *,
        title: str = "",
        description: str = "",
        meanings: Mapping[Any, str] | None = None,
        example: Mapping[Any, Any] | None = None,
        groups: Mapping[Any, Any] | None = None,
        parameters: Iterable[Any] | None = None,
        dulac: Iterable[Any] = (),
        initial: Mapping[Any, Any] | None = None,
    ) -> None:
        self._keep(name=checked_name(name), equations=_checked_equations(equations))
        self._keep(title=str(title) or name.replace("_", " "), description=str(description))
        self._keep(states=tuple(self.equations), parameters=_ordered_parameters(self.equations, parameters))
        self._keep(groups=self._checked_groups(_mapping(groups, "groups")))
        self._keep(assume=self._checked_assumptions(assume))
        self._keep(dulac=tuple(supported(each, "a Dulac multiplier") for each in several(dulac)))
        everything = (*self.states, *self.parameters, *self.groups)
        _one_symbol_per_name([*everything, *self.dulac])
        texts = _mapping(meanings, "meanings")
        self._keep(meanings={find_symbol(key, everything, "symbol"): str(text) for key, text in texts.items()})
        self._keep(example=self._read_values(_mapping(example, "example")))
        self._check_values(self.example)
        starts = _mapping(initial, "initial").items()
        self._keep(initial={find_symbol(x, self.states, "state"): exact_number(value, str(x)) for x, value in starts})

    def __repr__(self) -> str:
        return f"Model({self.name!r}, {dict(self.equations)})"

    def __getstate__(self) -> dict[str, Any]:
        return {key: dict(value) if isinstance(value, Mapping) else value for key, value in vars(self).items()}

    def __setstate__(self, fields: Mapping[str, Any]) -> None:
        self._keep(**{"initial": {}, **fields})

    def _keep(self, **fields: Any) -> None:
        for key, value in fields.items():
            object.__setattr__(self, key, MappingProxyType(value) if isinstance(value, dict) else value)

    def values(self, given: Mapping[Any, Any] | None = None) -> dict[sp.Symbol, sp.Rational]:
        """Exact values of all parameters: those given, then the examples, checked against the assumptions."""
        values = {**self.example, **self._read_values(given or {})}
        if missing := [p.name for p in self.parameters if p not in values]:
            raise InputError(
                f"missing value for {', '.join(missing)}: add {' '.join(f'{m}=VALUE' for m in missing)}, "
                "or give the model example values"
            )
        self._check_values(values)
        return {p: values[p] for p in self.parameters}

    def _read_values(self, given: Mapping[Any, Any]) -> dict[sp.Symbol, sp.Rational]:
        for group, definition in self.groups.items():
            if group.name in map(str, given):
                raise InputError(f"{group} is the group {definition}, not a parameter: set its parameters")
        return {
            find_symbol(key, self.parameters, "parameter"): exact_number(value, str(key))
            for key, value in given.items()
        }

    def _check_values(self, values: Mapping[sp.Symbol, sp.Rational]) -> None:
        for symbol, value in values.items():
            for quality in _SIGN_ASSUMPTIONS:
                if getattr(symbol, f"is_{quality}") and not getattr(value, f"is_{quality}"):
                    raise InputError(
                        f"{symbol}={value} is against the model's assumption that {symbol} is {quality}: "
                        "choose another value, or change the symbol's assumption"
                    )
        for condition in self.assume:
            if condition.free_symbols <= set(values) and not _holds(condition, values):
                used = ", ".join(f"{p}={values[p]}" for p in self.parameters if condition.has(p))
                raise InputError(
                    f"the values {used} are against the model's assumption {condition}: "
                    "choose values that meet it, or remove it from `assume`"
                )

    def _checked_groups(self, groups: Mapping[Any, Any]) -> dict[sp.Symbol, sp.Expr]:
        taken = {symbol.name for symbol in (*self.states, *self.parameters)}
        checked: dict[sp.Symbol, sp.Expr] = {}
        for key, definition in groups.items():
            symbol = key if isinstance(key, sp.Symbol) else sp.Symbol(str(key), real=True)
            if symbol.name in taken:
                raise InputError(f"the group {symbol} has the name of another symbol: rename it")
            taken.add(symbol.name)
            value = supported(definition, f"the group {symbol}").xreplace(checked)
            checked[symbol] = self._of_parameters(value, f"the group {symbol}")
        return checked

    def _checked_assumptions(self, assume: Iterable[Any]) -> tuple[sp.Basic, ...]:
        checked = []
        for condition in several(assume):
            if condition is True or condition is sp.true:
                continue
            if condition is False or condition is sp.false:
                raise InputError(
                    "an assumption is always false: check it against the symbols' signs, "
                    "and write Ne(a, b) in place of a != b"
                )
            rebuilt = _checked_inequality(condition).xreplace(dict(self.groups))
            checked.append(self._of_parameters(rebuilt, f"the assumption {condition}"))
        return tuple(checked)

    def _of_parameters(self, expr: sp.Basic, what: str) -> sp.Basic:
        _one_symbol_per_name([expr, *self.states, *self.parameters])
        if foreign := sorted(map(str, expr.free_symbols - set(self.parameters))):
            raise InputError(f"{what} may hold only parameters of the equations, not {', '.join(foreign)}")
        return expr


def find_symbol(key: Any, symbols: Iterable[sp.Symbol], kind: str) -> sp.Symbol:
    """The symbol that has the name of `key`."""
    named = {symbol.name: symbol for symbol in symbols}
    if str(key) not in named:
        raise InputError(unknown_name(kind, str(key), named))
    return named[str(key)]


def unknown_name(kind: str, name: str, known: Iterable[str]) -> str:
    """The message for a name that is not among the known ones, with the nearest of them."""
    names = list(known)
    near = [each for each in names if each.lower() == name.lower()] or get_close_matches(name, names, 1)
    hint = f" Did you mean {near[0]}?" if near else ""
    return f"unknown {kind} {name!r}.{hint} The {kind}s are: {', '.join(names) or 'none'}"


def declared_signs(model: Model) -> dict[str, list[sp.Symbol]]:
    """ "positive", "real" and so on -> the parameters that are declared so."""
    declared: dict[str, list[sp.Symbol]] = {}
    for p in model.parameters:
        declared.setdefault(next((q for q in _SIGN_ASSUMPTIONS[:-1] if getattr(p, f"is_{q}")), "real"), []).append(p)
    return declared


def is_positive_state(state: sp.Symbol) -> bool:
    """Whether the state lives on `state >= 0`, boundary included."""
    return bool(state.is_nonnegative)


def _holds(condition: sp.Basic, values: Mapping[sp.Symbol, sp.Rational]) -> bool:
    try:
        return bool(condition.xreplace(dict(values)))
    except TypeError:  # SymPy refuses to compare a complex or undefined value.
        return False


def several(items: Any) -> list[Any]:
    return list(items) if isinstance(items, Iterable) and not isinstance(items, str) else [items]


def _mapping(value: Any, what: str) -> Mapping[Any, Any]:
    if value is not None and not isinstance(value, Mapping):
        raise InputError(f"`{what}` must be a dict with symbols as keys, not {type(value).__name__}")
    return value or {}


def checked_name(name: Any) -> str:
    if not isinstance(name, str) or not _NAME.fullmatch(name) or keyword.iskeyword(name):
        raise InputError(
            f"the model name {name!r} cannot name a Python module: use letters, digits and underscores, "
            "start with a letter, and put other text in `title`"
        )
    return name


def _checked_equations(equations: Any) -> dict[sp.Symbol, sp.Expr]:
    if not isinstance(equations, Mapping) or not equations:
        raise InputError("the equations must be a dict such as {x: r*x*(1 - x/K)}")
    if len(equations) > STATES:
        raise InputError(f"the model has {len(equations)} states: derive analyses models with at most {STATES}")
    for state in equations:
        if not isinstance(state, sp.Symbol):
            raise InputError(f"the state {state!r} is not a SymPy symbol: create it with sympy.symbols")
        if state.is_nonpositive:
            raise InputError(f"the state {state} is negative: declare it positive or real")
    checked = {
        state: supported(rate, f"the equation for {state}", may_switch=True) for state, rate in equations.items()
    }
    _one_symbol_per_name([*checked, *checked.values()])
    if (count := len(set().union(*(rate.free_symbols for rate in checked.values())) - set(checked))) > PARAMETERS:
        raise InputError(f"the model has {count} parameters, and the limit is {PARAMETERS}: give some a number")
    return checked


def _checked_inequality(condition: Any) -> sp.Basic:
    if isinstance(condition, sp.And | sp.Or):
        return condition.func(*map(_checked_inequality, condition.args))
    if isinstance(condition, sp.Eq):
        raise InputError(f"the assumption {condition} is an equation: substitute it into the model instead")
    if not isinstance(condition, sp.Rel):
        raise InputError(f"the assumption {condition!r} is not a SymPy inequality such as e > h*d")
    return condition.func(*(supported(side, f"the assumption {condition}") for side in condition.args))


def _ordered_parameters(equations: Mapping[sp.Symbol, sp.Expr], order: Iterable[Any] | None) -> tuple[sp.Symbol, ...]:
    found = set().union(*(rate.free_symbols for rate in equations.values())) - set(equations)
    alphabetical = sorted(found, key=lambda symbol: (symbol.name.lower(), symbol.name))
    if order is None:
        return tuple(alphabetical)
    ordered = tuple(find_symbol(key, alphabetical, "parameter") for key in several(order))
    if len(ordered) != len(found) or set(ordered) != found:
        raise InputError(f"`parameters` must list each of {', '.join(map(str, alphabetical))} exactly once")
    return ordered


def _one_symbol_per_name(expressions: Iterable[sp.Basic]) -> None:
    symbols = set().union(*(each.free_symbols for each in expressions))
    names = sorted(symbol.name for symbol in symbols)
    for name, following in zip(names, names[1:]):
        if name == following:
            raise InputError(f"two symbols named {name} have different assumptions: create it once")


def with_equations(model: Model, equations: dict[sp.Symbol, sp.Expr]) -> Model:
    """The model's assumptions around other equations; any symbol that is no state of those is a parameter."""
    formulas = [*equations.values(), *model.assume]
    symbols = set(model.parameters).union(*(each.free_symbols for each in formulas)) - set(equations)
    others = sorted(symbols - set(model.parameters), key=str)
    other = copy(model)
    parameters = (*(p for p in model.parameters if p in symbols), *others)
    other._keep(equations=equations, states=tuple(equations), parameters=parameters, groups={}, dulac=())
    return other
