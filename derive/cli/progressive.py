"""The output of `show`, part by part as it is derived. Ctrl-C ends it with what was found."""

from __future__ import annotations

import json
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import nullcontext, suppress

import typer

import derive
from derive.analysis.derivation import Derivation, Fields, NotDerived
from derive.analysis.second_core import proving_aside
from derive.cli import serialise, showing
from derive.models.model import Model, with_multipliers

INTERRUPTED = 130  # the usual exit status after Ctrl-C


def shown(model: Model, multipliers: Sequence[str], *, with_theorems: bool, as_json: bool) -> Iterator[str]:
    given = [derive.dulac_divergence(model, multiplier).multiplier for multiplier in multipliers]
    analysis = derive.analyse(with_multipliers(model, given) if given else model)
    derivation = Derivation.of(analysis)
    waiting = deque(showing.sections(analysis, with_theorems))
    try:
        with proving_aside(analysis) if with_theorems else nullcontext():
            if as_json:
                yield serialise.analysis(analysis, with_theorems)
            else:
                yield from _in_turn(waiting)
    except KeyboardInterrupt:
        found = derivation.halt()
        yield _found_as_json(found) if as_json else _what_is_left(waiting)
        raise typer.Exit(INTERRUPTED) from None


def _in_turn(waiting: deque[Callable[[], str]]) -> Iterator[str]:
    """A section stays in the queue until it is written."""
    while waiting:
        section = waiting[0]()
        waiting.popleft()
        if section:
            yield section


def _what_is_left(waiting: deque[Callable[[], str]]) -> str:
    sections = []
    for write in waiting:
        with suppress(NotDerived):
            sections.append(write())
    sections.append("\nInterrupted: whatever is missing above was not derived. A lower --effort answers sooner.")
    return "\n".join(filter(None, sections))


def _found_as_json(found: Fields) -> str:
    finished: dict[str, object] = {}
    for name, value in found.items():
        with suppress(NotDerived):  # A field may ask for later ones as it is written.
            finished |= json.loads(serialise.analysis_field(name, value))
    return serialise.dumps({**finished, "interrupted": True})
