"""Searches for the global theorems in a second process, while this one derives the local results.

The search reads some local results, so each is sent over as soon as it is derived. If the helper fails, the search
runs here, so the helper changes nothing but the wait.
"""

from __future__ import annotations

import multiprocessing
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import fields
from multiprocessing.connection import Connection
from multiprocessing.queues import Queue
from typing import TypeAlias

from derive.algebra.budget import note_stop, watching_guards
from derive.analysis.derivation import THEORY, Derivation, restored, stored
from derive.analysis.driver import analyse
from derive.errors import GuardWarning
from derive.results.analysis import Analysis
from derive.results.storage import Node, Unstorable, decode, encode
from derive.results.theorems import Theory
from derive.support import parallel
from derive.support.precision import exclusive
from derive.theorems.theory import theory

_Inbox: TypeAlias = "Queue[tuple[str, list[Node] | None]]"  # a field's name, and its value if that can be sent


@contextmanager
def proving_aside(analysis: Analysis) -> Iterator[None]:
    """Start it before any field is asked for. The helper ends with the block."""
    derivation, helper = Derivation.of(analysis), None
    if parallel.has_spare_core() and not derivation.memory.holds(THEORY):
        with suppress(OSError, ImportError, Unstorable):  # Some sandboxes have no processes or no semaphores.
            helper = _Helper(derivation)
    try:
        yield
    finally:
        if helper:
            helper.stop()


class _Helper:
    def __init__(self, derivation: Derivation) -> None:
        self._derivation = derivation
        self._inbox: _Inbox = multiprocessing.Queue()
        self._inbox.cancel_join_thread()  # The helper need not read everything.
        self._answers, outbox = multiprocessing.Pipe(duplex=False)
        arguments = encode(derivation.model), parallel.current_settings(), self._inbox, outbox
        self._process = multiprocessing.Process(target=_serve, args=arguments, daemon=True)
        with outbox:
            self._process.start()
        derivation.on_field, derivation.prove = self._send, self._theory

    def stop(self) -> None:
        self._derivation.on_field, self._derivation.prove = lambda name, value: None, theory
        self._process.kill()
        self._process.join()
        self._answers.close()

    def _send(self, name: str, value: object) -> None:
        try:
            self._inbox.put((name, encode(stored(value), self._derivation.model)))
        except Unstorable:
            self._inbox.put((name, None))

    def _theory(self, analysis: Analysis) -> Theory:
        for field in fields(analysis):  # The helper may be waiting for any of them.
            getattr(analysis, field.name)
        try:
            nodes, stops = self._answers.recv()
        except (EOFError, OSError):
            return theory(analysis)
        for reason in stops:
            note_stop(reason)
        return decode(nodes, analysis.model)


def _serve(model_nodes: list[Node], settings: parallel.Settings, inbox: _Inbox, outbox: Connection) -> None:
    parallel.start_worker(settings)
    warnings.simplefilter("ignore", GuardWarning)
    model = decode(model_nodes)
    received: dict[str, list[Node] | None] = {"model": encode(model, model)}

    def field(name: str) -> object:
        while name not in received:
            received.update([inbox.get()])
        nodes = received[name]
        if nodes is None:
            raise SystemExit  # The search swallows no such exception, and the main process takes over.
        return restored(decode(nodes, model), analyse)

    # Whatever goes wrong here goes wrong again in the main process, which reports it.
    with suppress(Exception), exclusive(), watching_guards() as stops:
        found = theory(Analysis.deferred(field, theory))
        outbox.send((encode(found, model), stops))
