"""Reads JSON into dataclasses, strictly: a field of the wrong type, a missing one or an unknown one is rejected.

So a reader of the file sees nothing that the checker has passed over.
"""

from __future__ import annotations

from dataclasses import MISSING, fields, is_dataclass
from functools import cache
from types import UnionType
from typing import Any, Literal, TypeVar, Union, get_args, get_origin, get_type_hints

from derive.checker.rejection import Rejected, demand

T = TypeVar("T")

_hints = cache(get_type_hints)


def record(kind: type[T], value: object, where: str) -> T:
    """`where` names the value in a message. A field such as `except_` is written without its underscore."""
    return _typed(kind, value, where)


def _typed(kind: Any, value: Any, where: str) -> Any:
    origin, arguments = get_origin(kind), get_args(kind)
    if kind is Any or type(value) is kind:
        return value
    if origin in (Union, UnionType):
        return _one_of(arguments, value, where)
    if origin is Literal and any(type(value) is type(option) and value == option for option in arguments):
        return value
    if origin is list and type(value) is list:
        return [_typed(arguments[0], item, where) for item in value]
    if origin is tuple and type(value) is list and len(value) == len(arguments):
        return tuple(_typed(item_kind, item, where) for item_kind, item in zip(arguments, value))
    if origin is dict and type(value) is dict:
        return {key: _typed(arguments[1], item, where) for key, item in value.items()}
    if is_dataclass(kind) and type(value) is dict:
        return _instance(kind, value, where)
    raise Rejected(f"it is malformed ({where} has the wrong type)")


def _one_of(kinds: tuple[Any, ...], value: Any, where: str) -> Any:
    for kind in kinds[:-1]:
        try:
            return _typed(kind, value, where)
        except Rejected:
            continue
    return _typed(kinds[-1], value, where)


def _instance(kind: Any, given: dict[str, Any], where: str) -> Any:
    known = {field.name.removesuffix("_"): field for field in fields(kind)}
    for key in given:
        demand(key in known, f"it is malformed ({where} has the unknown field {key[:40]!a})")
    values = {}
    for key, field in known.items():
        if key in given:
            values[field.name] = _typed(_hints(kind)[field.name], given[key], f"the field {key!r}")
        elif field.default is MISSING and field.default_factory is MISSING:
            raise Rejected(f"it is malformed ({where} lacks the field {key!r})")
    return kind(**values)
