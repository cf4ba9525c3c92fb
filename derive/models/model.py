"""The model: equations, assumptions and notation, checked once and then frozen."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields
from fractions import Fraction
from types import MappingProxyType
from typing import TypeAlias, TypeVar

import sympy as sp

from derive.errors import InputError
from derive.models.derivatives import PlainStates, rates_by_state
from derive.models.expressions import exact_number, supported, symbols_in
from derive.models.names import checked_name, find_symbol
from derive.models.names import unknown_name as unknown_name
from derive.models.periods import with_period_notes
from derive.support.typeset import Typeset

STATES, PARAMETERS = 50, 500

Name: TypeAlias = sp.Symbol | str
Value: TypeAlias = sp.Rational | Fraction | float | str  # A float or a text is read as the decimal that it shows.
Entry = TypeVar("Entry")

_SIGNS = ("positive", "negative", "nonnegative", "nonpositive", "nonzero")


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Model(Typeset):
    """An autonomous system of ordinary differential equations.

    Args:
        name: Names the generated files, so it must be usable as a Python module name.
        equations: State -> right-hand side, or a list of `Eq(x(t).diff(t), ...)`. A state is a symbol or a function
            of time. Every other symbol is a parameter.
        assume: Inequalities between parameters that always hold.
        title: A heading for the proof and the module.
        description: A paragraph of plain text about the model.
        meanings: Symbol -> what it stands for.
        example: Parameter -> the value used where none is given.
        groups: New symbol -> a combination of parameters, in which results are stated.
        parameters: The order of the parameters. The default is alphabetical.
        dulac: Dulac multipliers to try beside the two standard ones.
        initial: State -> where an orbit starts, in pictures and exported files.
        notes: What was inferred or left out when the model was read. Each output repeats them.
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
    notes: tuple[str, ...]

    def __init__(
        self,
        name: str,
        equations: Mapping[sp.Expr, sp.Expr] | Iterable[sp.Eq],
        assume: Iterable[sp.Basic] = (),
        *,
        title: str = "",
        description: str = "",
        meanings: Mapping[Name, str] | None = None,
        example: Mapping[Name, Value] | None = None,
        groups: Mapping[Name, sp.Expr] | None = None,
        parameters: Iterable[Name] | None = None,
        dulac: Iterable[sp.Expr] = (),
        initial: Mapping[Name, Value] | None = None,
        notes: Iterable[str] = (),
    ) -> None:
        self._keep(name=checked_name(name))
        rates = rates_by_state(equations)
        plain = PlainStates(rates)
        self._keep(equations=_checked_equations({plain(state): plain(rate) for state, rate in rates.items()}))
        self._keep(notes=with_period_notes(map(str, several(notes)), self.equations))
        self._keep(title=str(title) or name.replace("_", " "), description=str(description))
        self._keep(states=tuple(self.equations), parameters=_ordered_parameters(self.equations, parameters))
        self._keep(groups=self._checked_groups(_mapping(groups, "groups")))
        self._keep(assume=self._checked_assumptions(assume))
        self._keep(dulac=tuple(supported(plain(given), "a Dulac multiplier") for given in several(dulac)))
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

    def __getstate__(self) -> dict[str, object]:
        return {key: dict(value) if isinstance(value, Mapping) else value for key, value in vars(self).items()}

    def __setstate__(self, fields: Mapping[str, object]) -> None:
        self._keep(**{"initial": {}, "notes": (), **fields})

    def _keep(self, **fields: object) -> None:
        for key, value in fields.items():
            object.__setattr__(self, key, MappingProxyType(value) if isinstance(value, dict) else value)

    def values(self, given: Mapping[Name, Value] | None = None) -> dict[sp.Symbol, sp.Rational]:
        """Exact values of all parameters: those given, then the examples, checked against the assumptions."""
        values = {**self.example, **self._read_values(given or {})}
        if missing := [p.name for p in self.parameters if p not in values]:
            raise InputError(
                f"missing value for {', '.join(missing)}: add {' '.join(f'{m}=VALUE' for m in missing)}, "
                "or give the model example values"
            )
        self._check_values(values)
        return {p: values[p] for p in self.parameters}

    def _read_values(self, given: Mapping[Name, Value]) -> dict[sp.Symbol, sp.Rational]:
        for group, definition in self.groups.items():
            if group.name in map(str, given):
                raise InputError(f"{group} is the group {definition}, not a parameter: set its parameters")
        return {
            find_symbol(key, self.parameters, "parameter"): exact_number(value, str(key))
            for key, value in given.items()
        }

    def _check_values(self, values: Mapping[sp.Symbol, sp.Rational]) -> None:
        for symbol, value in values.items():
            for quality in (*_SIGNS, "integer"):
                if getattr(symbol, f"is_{quality}") and not getattr(value, f"is_{quality}"):
                    raise InputError(
                        f"{symbol}={value} is against the model's assumption that {symbol} is {quality}: "
                        f"choose another value, or change the symbol's assumption, as --real {symbol} does"
                    )
        for condition in self.assume:
            if condition.free_symbols <= set(values) and not _holds(condition, values):
                used = ", ".join(f"{p}={values[p]}" for p in self.parameters if condition.has(p))
                raise InputError(
                    f"the values {used} are against the model's assumption {condition}: "
                    "choose values that meet it, or remove it from `assume`"
                )

    def _checked_groups(self, groups: Mapping[Name, sp.Expr]) -> dict[sp.Symbol, sp.Expr]:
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

    def _checked_assumptions(self, assume: Iterable[sp.Basic]) -> tuple[sp.Basic, ...]:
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


def declared_sign(symbol: sp.Symbol) -> str:
    """The narrowest word for the symbol's range: "positive", "nonnegative", "real" and so on."""
    for sign in _SIGNS:
        if getattr(symbol, f"is_{sign}"):
            return sign
    return "real"


def declared_signs(model: Model) -> dict[str, list[sp.Symbol]]:
    """Sign -> the parameters that are declared so."""
    declared: dict[str, list[sp.Symbol]] = {}
    for parameter in model.parameters:
        declared.setdefault(declared_sign(parameter), []).append(parameter)
    return declared


def is_positive_state(state: sp.Symbol) -> bool:
    """Whether the state lives on `state >= 0`, boundary included."""
    return bool(state.is_nonnegative)


def _holds(condition: sp.Basic, values: Mapping[sp.Symbol, sp.Rational]) -> bool:
    try:
        return bool(condition.xreplace(dict(values)))
    except TypeError:  # SymPy refuses to compare a complex or undefined value.
        return False


def several(items: object) -> list[object]:
    return list(items) if isinstance(items, Iterable) and not isinstance(items, str) else [items]


def _mapping(value: Mapping[Name, Entry] | None, what: str) -> Mapping[Name, Entry]:
    if value is not None and not isinstance(value, Mapping):
        raise InputError(f"`{what}` must be a dict with symbols as keys, not {type(value).__name__}")
    return value or {}


def _checked_equations(equations: Mapping[object, object]) -> dict[sp.Symbol, sp.Expr]:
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
    count = len(symbols_in(checked.values()) - set(checked))
    if count > PARAMETERS:
        raise InputError(f"the model has {count} parameters, and the limit is {PARAMETERS}: give some a number")
    return checked


def _checked_inequality(condition: object) -> sp.Basic:
    if isinstance(condition, sp.And | sp.Or):
        return condition.func(*map(_checked_inequality, condition.args))
    if isinstance(condition, sp.Eq):
        raise InputError(f"the assumption {condition} is an equation: substitute it into the model instead")
    if not isinstance(condition, sp.Rel):
        raise InputError(f"the assumption {condition!r} is not a SymPy inequality such as e > h*d")
    return condition.func(*(supported(side, f"the assumption {condition}") for side in condition.args))


def _ordered_parameters(equations: Mapping[sp.Symbol, sp.Expr], order: Iterable[Name] | None) -> tuple[sp.Symbol, ...]:
    found = symbols_in(equations.values()) - set(equations)
    alphabetical = sorted(found, key=lambda symbol: (symbol.name.lower(), symbol.name))
    if order is None:
        return tuple(alphabetical)
    ordered = tuple(find_symbol(key, alphabetical, "parameter") for key in several(order))
    if len(ordered) != len(found) or set(ordered) != found:
        raise InputError(f"`parameters` must list each of {', '.join(map(str, alphabetical))} exactly once")
    return ordered


def _one_symbol_per_name(expressions: Iterable[sp.Basic]) -> None:
    names = sorted(symbol.name for symbol in symbols_in(expressions))
    for name, following in zip(names, names[1:]):
        if name == following:
            raise InputError(f"two symbols named {name} have different assumptions: create it once")


def with_equations(model: Model, equations: dict[sp.Symbol, sp.Expr]) -> Model:
    """The model's assumptions around other equations; any symbol that is no state of those is a parameter."""
    formulas = [*equations.values(), *model.assume]
    symbols = (set(model.parameters) | symbols_in(formulas)) - set(equations)
    others = sorted(symbols - set(model.parameters), key=str)
    other = _copied(model)
    parameters = (*(p for p in model.parameters if p in symbols), *others)
    other._keep(equations=equations, states=tuple(equations), parameters=parameters, groups={}, dulac=())
    return other


def with_multipliers(model: Model, multipliers: Iterable[sp.Expr]) -> Model:
    """The model with more Dulac multipliers to try."""
    other = _copied(model)
    other._keep(dulac=tuple(dict.fromkeys([*model.dulac, *multipliers])))
    return other


def _copied(model: Model) -> Model:
    other = Model.__new__(Model)
    other._keep(**{field.name: getattr(model, field.name) for field in fields(Model)})
    return other
