"""Results as plain data, and back, with each formula exactly as it was.

A value becomes a list of nodes `[kind, text, *parts]`, whose parts are the positions of earlier nodes; the last node is
the value. Reading parses no formula and runs nothing that the data names: it builds only containers, SymPy's formulas
and derive's own dataclasses. A new result class therefore needs no code here.
"""

from __future__ import annotations

import json
from collections.abc import Callable, Iterable, Sequence
from dataclasses import fields, is_dataclass
from fractions import Fraction
from importlib import import_module
from itertools import chain
from types import MappingProxyType
from typing import Any, TypeAlias

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.core.singleton import Singleton
from sympy.functions.elementary.piecewise import ExprCondPair

from derive.support.typeset import Parts, Table

Node: TypeAlias = Sequence[Any]

_RANDOM_DUMMIES = 10**6  # SymPy numbers its dummies from a random point above this.
_CONSTANTS = {"None": None, "True": True, "False": False}
_COLLECTIONS = {"tuple": tuple, "list": list, "frozenset": frozenset, "set": set, "Parts": Parts}
_MAPPINGS: dict[str, Callable[[dict[object, object]], object]] = {
    "dict": dict,
    "Table": Table,
    "mappingproxy": MappingProxyType,
}
_EVALUATING = (sp.Pow, sp.Function, sp.Rel, sp.Min, sp.Max, sp.Not)
_PLAIN = {kind.__name__: kind for kind in (sp.And, sp.Or, sp.Tuple, ExprCondPair)}


class Unstorable(Exception):
    """The value holds something that has no form as data, or the data is no value."""


def encode(value: object, shared: object = None) -> list[Node]:
    """`shared` is left out wherever it occurs. The reader has it already, as it has the model."""
    writer = _Writer(shared)
    try:
        writer.position(value)
    except RecursionError:
        raise Unstorable("it is nested too deeply") from None
    return list(writer.nodes)


def decode(nodes: Iterable[Node], shared: object = None) -> Any:
    values: list[object] = []
    try:
        for kind, text, *positions in nodes:
            values.append(shared if kind == "shared" else _built(kind, text, [values[k] for k in positions]))
        return values[-1]
    except (ArithmeticError, AttributeError, ImportError, LookupError, TypeError, ValueError) as error:
        raise Unstorable(f"the data is damaged: {error}") from None


class _Writer:
    """Equal nodes are written once, so the data does not depend on which equal objects happen to be identical."""

    def __init__(self, shared: object) -> None:
        self.nodes: dict[Node, int] = {}
        self._shared = shared
        self._seen: dict[int, tuple[object, int]] = {}  # Each object is held, so that its id is not used again.

    def position(self, value: object) -> int:
        if id(value) not in self._seen:
            is_shared = value is self._shared and value is not None
            kind, text, parts = ("shared", "", ()) if is_shared else _taken_apart(value)
            node = (kind, text, *map(self.position, parts))
            self._seen[id(value)] = value, self.nodes.setdefault(node, len(self.nodes))
        return self._seen[id(value)][1]


def _taken_apart(value: Any) -> tuple[str, str, Iterable[object]]:
    kind = type(value)
    if isinstance(value, sp.Basic):
        return _formula_apart(value)
    if value is None or kind is bool:
        return "constant", str(value), ()
    if kind is str:
        return "str", value, ()
    if kind is int:
        return "int", hex(value), ()
    if kind is float:
        return "float", value.hex(), ()
    if kind is complex:
        return "complex", "", (value.real, value.imag)
    if kind is Fraction:
        return "Fraction", "", value.as_integer_ratio()
    if kind in _COLLECTIONS.values():
        return "collection", kind.__name__, value
    if kind in _MAPPINGS.values():
        return "mapping", kind.__name__, chain.from_iterable(value.items())
    if is_dataclass(kind) and kind.__module__.startswith("derive.") and kind.__qualname__.isidentifier():
        return "record", f"{kind.__module__}:{kind.__name__}", _fields_of(value)
    raise Unstorable(f"a {kind.__name__} has no form as data")


def _fields_of(record: Any) -> list[object]:
    try:
        return [object.__getattribute__(record, field.name) for field in fields(record)]  # It derives no field.
    except AttributeError:
        raise Unstorable("a result is not finished") from None


def _formula_apart(formula: sp.Basic) -> tuple[str, str, Iterable[object]]:
    kind = type(formula)
    if isinstance(kind, Singleton):
        return "singleton", kind.__name__, ()
    if formula.is_Rational:
        return "Rational", "", (int(formula.p), int(formula.q))
    if kind is sp.Float:
        return "Float", "", map(int, (*formula._mpf_, formula._prec))
    if kind is sp.Symbol:
        return "Symbol", formula.name, (json.dumps(formula._assumptions_orig, sort_keys=True),)
    if kind is sp.Dummy and formula.dummy_index < _RANDOM_DUMMIES:
        return "Dummy", formula.name, (json.dumps(formula._assumptions_orig, sort_keys=True), formula.dummy_index)
    if kind is sp.ImmutableMatrix:
        return "Matrix", "", (*formula.shape, *formula)
    if isinstance(formula, AppliedUndef) and kind == sp.Function(kind.__name__):
        return "Function", kind.__name__, formula.args
    if kind is _operation(kind.__name__):
        return "operation", kind.__name__, formula.args
    raise Unstorable(f"a {kind.__name__} has no form as data")


def _operation(name: str) -> type[sp.Basic] | None:
    kind = _PLAIN.get(name) or vars(sp).get(name)
    is_known = isinstance(kind, type) and issubclass(kind, (sp.Add, sp.Mul, *_EVALUATING, *_PLAIN.values()))
    return kind if is_known else None


def _built(kind: str, text: str, parts: list[Any]) -> object:
    match kind:
        case "constant":
            return _CONSTANTS[text]
        case "str":
            return str(text)
        case "int":
            return int(text, 16)
        case "float":
            return float.fromhex(text)
        case "complex":
            return complex(*map(float, parts))
        case "Fraction":
            return Fraction(*map(int, parts))
        case "collection":
            return _COLLECTIONS[text](parts)
        case "mapping":
            return _MAPPINGS[text](dict(zip(parts[::2], parts[1::2])))
        case "record":
            return _record(text, parts)
    return _formula(kind, text, parts)


def _record(place: str, values: list[object]) -> object:
    module, name = place.split(":")
    if not module.startswith("derive.") or not module.replace(".", "_").isidentifier():
        raise ValueError(f"{module} is no module of derive")
    kind = getattr(import_module(module), name)
    record = object.__new__(kind)
    for field, value in zip(fields(kind), values, strict=True):
        object.__setattr__(record, field.name, value)
    return record


def _formula(kind: str, text: str, parts: list[Any]) -> sp.Basic:
    match kind:
        case "singleton":
            return _checked([getattr(sp.S, text)])[0]
        case "Rational":
            return sp.Rational(*map(int, parts))
        case "Float":
            sign, mantissa, exponent, bits, precision = map(int, parts)
            return sp.Float._new((sign, mantissa, exponent, bits), precision, zero=False)
        case "Symbol":
            return sp.Symbol(str(text), **json.loads(parts[0]))
        case "Dummy":
            return sp.Dummy(str(text), dummy_index=int(parts[1]), **json.loads(parts[0]))
        case "Function":
            return sp.Function(str(text))(*_checked(parts))
        case "Matrix":
            return sp.ImmutableMatrix(int(parts[0]), int(parts[1]), _checked(parts[2:]))
    operation = _operation(text)
    if operation is None:
        raise ValueError(f"{text} is no operation")
    if issubclass(operation, sp.Add | sp.Mul):
        return operation._from_args(tuple(_checked(parts)))  # It neither sorts nor joins the terms.
    if issubclass(operation, _EVALUATING):
        return operation(*_checked(parts), evaluate=False)
    return operation(*_checked(parts))


def _checked(parts: list[object]) -> list[sp.Basic]:
    """SymPy would run text that it is given as a formula."""
    if not all(isinstance(part, sp.Basic) for part in parts):
        raise ValueError("a part of a formula is no formula")
    return parts
