"""One derivation in progress: it runs the stages as far as they are asked for, and recalls what it can."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from dataclasses import dataclass
from functools import partial
from typing import TypeAlias

from derive.algebra.budget import note_stop, watching_guards
from derive.algebra.field import with_few_slots
from derive.analysis.remembering import Memory
from derive.local.system import expected_slots
from derive.models.model import Model
from derive.results.analysis import Analysis
from derive.results.theorems import Theory
from derive.support.cache import is_cache_allowed, without_cache
from derive.support.effort import current_effort, effort
from derive.support.precision import exclusive
from derive.support.typeset import Parts, Table
from derive.theorems.theory import theory

Fields: TypeAlias = dict[str, object]  # some fields of an `Analysis`, by name

THEORY = "theory"


class NotDerived(Exception):
    """A result was asked of a derivation that has been halted."""


@dataclass(frozen=True)
class _AnalysisOf:
    """What is stored of a field that is itself an analysis. That has entries of its own, under its own model."""

    model: Model


class Derivation:
    """The stages always run in one order, so that a result does not depend on what was asked before.

    They run at the effort that was in force at the start, whenever they are asked for.
    """

    def __init__(self, model: Model, stages: Callable[[Model], Iterator[Fields]]) -> None:
        self.model = model
        self.memory = Memory(model)
        self.prove: Callable[[Analysis], Theory] = theory
        self.on_field: Callable[[str, object], None] = lambda name, value: None
        self._stages = stages
        self._remaining: Iterator[Fields] | None = None
        self._fields: Fields = {}
        self._effort, self._may_cache = current_effort(), is_cache_allowed()
        self._stops: list[str] = []
        self._is_halted = False
        self.field("model")  # Equations that cannot be read are refused at once.
        self.analysis = Analysis.deferred(self.field, _Theorist(self))

    @staticmethod
    def of(analysis: Analysis) -> Derivation:
        """The one behind a result of `analyse`."""
        assert isinstance(analysis._prove, _Theorist)
        return analysis._prove.derivation

    def field(self, name: str) -> object:
        with exclusive():
            if name not in self._fields:
                with suppress(KeyError), self._settings():
                    self._add(name, restored(self.memory.recall(name), self._analyse))
            if name not in self._fields:
                with self._working():
                    with_few_slots(expected_slots(self.model), partial(self._advance_to, name))
            return self._fields[name]

    def halt(self) -> Fields:
        """Returns the fields that are there. From now on, asking for another raises `NotDerived`."""
        self._is_halted = True
        for value in self._fields.values():
            if isinstance(value, Analysis):
                Derivation.of(value).halt()
        return dict(self._fields)

    def _advance_to(self, name: str) -> None:
        remaining = self._remaining or self._stages(self.model)
        self._remaining = None  # After an interruption the stages start again.
        while name not in self._fields:
            for key, value in next(remaining).items():
                if key not in self._fields:
                    self._add(key, _typeset(value))
                    if not self._stops:
                        self.memory.keep(key, stored(self._fields[key]))
        self._remaining = remaining

    def _analyse(self, model: Model) -> Analysis:
        return Derivation(model, self._stages).analysis

    def _add(self, name: str, value: object) -> None:
        self._fields[name] = value
        self.on_field(name, value)

    def theory_of(self, analysis: Analysis) -> Theory:
        """A copy of the analysis in which a field was replaced may have other theorems."""

        def prove() -> Theory:
            with self._working():
                return self.prove(analysis) if analysis is self.analysis else theory(analysis)

        with exclusive():
            return self.memory.remembered(THEORY, prove) if analysis is self.analysis else prove()

    @contextmanager
    def _working(self) -> Iterator[None]:
        if self._is_halted:
            raise NotDerived
        for reason in self._stops:  # What follows rests on stages that were cut short.
            note_stop(reason)
        with self._settings(), watching_guards(self._stops):
            yield

    @contextmanager
    def _settings(self) -> Iterator[None]:
        with effort(self._effort), nullcontext() if self._may_cache else without_cache():
            yield


class _Theorist:
    """How an analysis gets its theorems. A pickle or a deep copy leaves the derivation behind, and searches afresh."""

    def __init__(self, derivation: Derivation) -> None:
        self.derivation = derivation

    def __call__(self, analysis: Analysis) -> Theory:
        return self.derivation.theory_of(analysis)

    def __reduce__(self) -> tuple[object, ...]:
        return partial, (theory,)


def stored(field: object) -> object:
    return _AnalysisOf(field.model) if isinstance(field, Analysis) else field


def restored(field: object, analyse: Callable[[Model], Analysis]) -> object:
    """Undoes `stored`."""
    return analyse(field.model) if isinstance(field, _AnalysisOf) else field


def _typeset(value: object) -> object:
    """A collection in the form that a notebook typesets."""
    if isinstance(value, list | tuple):
        return Parts(value)
    if isinstance(value, dict):
        return Table(value)
    return value
