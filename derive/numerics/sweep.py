"""Regime maps. A sweep runs row by row on any executor, and keeps each finished row until the whole is written."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from contextlib import nullcontext
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

import numpy as np
import sympy as sp

from derive.errors import InputError
from derive.formats.loading import load
from derive.models.expressions import exact_number
from derive.models.model import Model
from derive.numerics import map_files
from derive.numerics.map_rows import row_of_regimes
from derive.numerics.results import Ranges, RegimeMap, Values
from derive.numerics.window import Window
from derive.support.parallel import Progress, process_pool
from derive.support.precision import exclusive

_POINTS = 10**7
_IN_FLIGHT = 256


@dataclass(frozen=True)
class _Job:
    model: Model
    vary: Ranges
    values: dict[sp.Symbol, sp.Rational]
    counts: tuple[int, ...]
    with_cycles: bool

    @exclusive()
    def __call__(self, row: int) -> list[str]:
        window, (columns, rows) = Window(self.model, self.vary, self.values), self.counts
        return row_of_regimes(window, np.linspace(0, 1, columns).tolist(), row / (rows - 1), self.with_cycles)

    def description(self) -> str:
        model = self.model
        return repr((dict(model.equations), model.parameters, self.vary, self.values, self.counts, self.with_cycles))


def regime_map(
    model: Model | str | PathLike[str],
    vary: Ranges,
    values: Values | None = None,
    *,
    cycles: bool = False,
    out: str | PathLike[str] | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> RegimeMap:
    """The attractors on a grid; `vary` maps two parameters to `(low, high, count)`.

    With `out`, a `.csv` or `.npz` file, the same call resumes after an interruption. By default it uses all cores.
    """
    with exclusive():  # but not while it waits for the rows, which other threads may compute
        model, counts = load(model), _counts(vary)
        window = Window(model, {key: ends[:2] for key, ends in vary.items()}, values)
        ranges = {str(key): tuple(exact_number(end, str(key)) for end in ends[:2]) for key, ends in vary.items()}
    job, path = _Job(window.model, ranges, window.fixed, counts, cycles), None if out is None else Path(out)
    if path:
        map_files.require_writable(path)
    kept = map_files.KeptRows(path, job.description(), counts[0])
    regimes, index = _numbered(_rows(job, kept, executor), counts, progress)
    axes = {name: np.linspace(*ends, count) for (name, ends), count in zip(window.ranges.items(), counts)}
    result = RegimeMap(window.model, axes, window.fixed, regimes, index, (*window.notes, *_limits_of_search(window)))
    if path:
        map_files.write(result, path)
        kept.discard()
    return result


@exclusive()
def _limits_of_search(window: Window) -> list[str]:
    if not window.engine.equilibria.is_searched:
        return []
    middle = window.engine.equilibria(window.p([0.5, 0.5]))
    return ["Equilibria are those that Newton's method found from many starts", *middle.notes()]


def _counts(vary: Ranges) -> tuple[int, ...]:
    if not isinstance(vary, Mapping) or len(vary) != 2 or not all(map(_is_triple, vary.values())):
        raise InputError("a map varies two parameters, each with a range and a number of points, such as K=1:10:50")
    counts = [exact_number(ends[2], f"the number of points of {key}") for key, ends in vary.items()]
    if not all(count.is_integer and count >= 2 for count in counts) or counts[0] * counts[1] > _POINTS:
        raise InputError(f"a map needs a whole number of points, at least 2, each way, and at most {_POINTS} in all")
    return tuple(map(int, counts))


def _is_triple(ends: object) -> bool:
    return isinstance(ends, Sequence) and not isinstance(ends, str) and len(ends) == 3


def _numbered(
    rows: Iterator[tuple[int, list[str]]], counts: tuple[int, ...], progress: Progress | None
) -> tuple[tuple[str, ...], np.ndarray]:
    """The regimes, the simplest first, and the number of each point's."""
    index, numbers = np.zeros(counts[::-1], dtype=np.int16), dict[str, int]()
    for done, (row, labels) in enumerate(rows, 1):
        index[row] = [numbers.setdefault(label, len(numbers)) for label in labels]
        if progress:
            progress("rows", done, counts[1])
    regimes = sorted(numbers, key=lambda label: (label.count("+"), label))
    return tuple(regimes), np.array([regimes.index(label) for label in numbers], dtype=np.int16)[index]


def _rows(job: _Job, kept: map_files.KeptRows, executor: Executor | None) -> Iterator[tuple[int, list[str]]]:
    missing = []
    for row in range(job.counts[1]):
        if labels := kept.get(row):
            yield row, labels
        else:
            missing.append(row)
    running: dict[Future[list[str]], int] = {}
    with nullcontext(executor) if executor else process_pool(len(missing)) as pool:
        try:
            while missing or running:
                while missing and len(running) < _IN_FLIGHT:
                    row = missing.pop(0)
                    running[pool.submit(job, row)] = row
                finished = {running.pop(future): future for future in wait(running, return_when=FIRST_COMPLETED).done}
                for row, future in finished.items():  # All are kept before any failure or interruption is passed on.
                    if not future.exception():
                        kept.put(row, future.result())
                yield from ((row, future.result()) for row, future in finished.items())
        finally:
            for future in running:
                future.cancel()
