"""Attributes that are computed on first use."""

from __future__ import annotations

from collections.abc import Callable
from typing import Generic, TypeVar

Owner = TypeVar("Owner")
T = TypeVar("T")


class lazy(Generic[Owner, T]):
    """`functools.cached_property`, without the lock that it has in Python 3.11.

    That lock is shared by all instances. It is slow, and two threads can block each other between it and `exclusive`.
    """

    def __init__(self, compute: Callable[[Owner], T]) -> None:
        self._compute, self._name = compute, compute.__name__
        self.__doc__ = compute.__doc__

    def __get__(self, instance: Owner, owner: type | None = None) -> T:
        if instance is None:
            return self  # type: ignore[return-value]  # asked of the class, as by `help`
        value = instance.__dict__[self._name] = self._compute(instance)
        return value
