"""Keeps what is derived from a model in the user's cache, under all that it depends on."""

from __future__ import annotations

import json
from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

from derive.algebra.budget import watching_guards
from derive.models.model import Model
from derive.results.storage import Unstorable, decode, encode
from derive.support.cache import user_cache
from derive.support.effort import current_effort
from derive.support.fingerprints import digest, engine_key

T = TypeVar("T")


class Memory:
    """The entries of one model, at the effort and with the cache that are in force when it is made."""

    def __init__(self, model: Model) -> None:
        self._model, self._cache = model, user_cache()
        self._key = model_key(model) if self._cache else None

    def recall(self, subject: str) -> object:
        """Raises `KeyError` if nothing is kept."""
        if self._cache and self._key:
            nodes = self._cache.get(f"{self._key} {subject}")
            if nodes is not None:
                with suppress(Unstorable):
                    return decode(nodes, self._model)
        raise KeyError(subject)

    def holds(self, subject: str) -> bool:
        return bool(self._cache and self._key and self._cache.get(f"{self._key} {subject}"))

    def keep(self, subject: str, value: object) -> None:
        if self._cache and self._key:
            with suppress(Unstorable):
                self._cache.put(f"{self._key} {subject}", encode(value, self._model))

    def remembered(self, subject: str, compute: Callable[[], T]) -> T:
        """The kept value, or else the computed one. That is kept in turn, unless a guard has cut it short."""
        with suppress(KeyError):
            return self.recall(subject)  # type: ignore[return-value]
        with watching_guards() as stops:
            value = compute()
        if not stops:
            self.keep(subject, value)
        return value


def model_key(model: Model) -> str | None:
    """A digest of the model, the engine and the effort. None for a model that has no form as data."""
    try:
        return digest(engine_key(), repr(current_effort()), json.dumps(encode(model)))
    except Unstorable:
        return None
