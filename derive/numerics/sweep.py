"""Regime maps. A sweep runs row by row on any executor, and keeps each finished row until the whole is written."""

from __future__ import annotations

import csv
import hashlib
import io
import json
import os
import shutil
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from contextlib import nullcontext, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
import sympy as sp

from derive.algebra.samples import Floats
from derive.errors import InputError
from derive.formats.loading import load
from derive.models.expressions import exact_number
from derive.models.model import Model
from derive.numerics.cycles import NO_CYCLES
from derive.numerics.regimes import row_of_regimes
from derive.numerics.window import Window
from derive.support import files
from derive.support.mark import MARK
from derive.support.parallel import Progress, process_pool

_POINTS = 10**7
_IN_FLIGHT = 256
_CSV_COLUMNS = ("regime_number", "regime")


@dataclass(frozen=True)
class RegimeMap:
    """`regimes[index[j, i]]` names the attractors at value `i` of the first of the `axes` and `j` of the second."""

    model: Model
    axes: Mapping[str, Floats] = field(repr=False)
    parameters: Mapping[sp.Symbol, sp.Rational]
    regimes: tuple[str, ...]
    index: np.ndarray = field(repr=False)
    notes: tuple[str, ...]


@dataclass(frozen=True)
class _Job:
    model: Model
    vary: dict[str, tuple[sp.Rational, sp.Rational]]
    values: dict[sp.Symbol, sp.Rational]
    counts: tuple[int, ...]
    with_cycles: bool

    def __call__(self, row: int) -> list[str]:
        window, (columns, rows) = Window(self.model, self.vary, self.values), self.counts
        return row_of_regimes(window, np.linspace(0, 1, columns).tolist(), row / (rows - 1), self.with_cycles)


def regime_map(
    model: Any,
    vary: Mapping[Any, Sequence[Any]],
    values: Mapping[Any, Any] | None = None,
    *,
    cycles: bool = False,
    out: str | os.PathLike[str] | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> RegimeMap:
    """The attractors on a grid; `vary` maps two parameters to `(low, high, count)`.

    With `out`, a `.csv` or `.npz` file, the same call resumes after an interruption. By default it uses all cores.
    """
    model, counts = load(model), _counts(vary)
    window = Window(model, {key: ends[:2] for key, ends in vary.items()}, values)
    ranges = {
        str(key): (exact_number(ends[0], str(key)), exact_number(ends[1], str(key))) for key, ends in vary.items()
    }
    window.notes += [NO_CYCLES] * (cycles and len(model.states) > 2)
    cycles = cycles and len(model.states) < 3
    job, path = _Job(model, ranges, window.fixed, counts, cycles), None if out is None else Path(out)
    if path:
        if path.suffix.lower() not in (".csv", ".npz"):
            raise InputError(f"{path} must end in .csv or .npz")
        files.require_replaceable(path, _mark(path))
    index, numbers = np.zeros(counts[::-1], dtype=np.int16), dict[str, int]()
    kept = _KeptRows(path, job)
    for done, (row, labels) in enumerate(_rows(job, kept, executor), 1):
        index[row] = [numbers.setdefault(label, len(numbers)) for label in labels]
        if progress:
            progress("rows", done, counts[1])
    regimes = sorted(numbers, key=lambda label: (label.count("+"), label))
    index = np.array([regimes.index(label) for label in numbers], dtype=np.int16)[index]
    axes = {name: np.linspace(*ends, count) for (name, ends), count in zip(window.ranges.items(), counts)}
    result = RegimeMap(model, axes, window.fixed, tuple(regimes), index, tuple(window.notes))
    if path:
        writer = _write_csv if path.suffix.lower() == ".csv" else _write_npz
        files.write_stream(path, _mark(path), lambda file: writer(result, file))
        kept.discard()
    return result


def _counts(vary: Any) -> tuple[int, ...]:
    is_shaped = isinstance(vary, Mapping) and len(vary) == 2
    if not is_shaped or any(
        isinstance(each, str) or not isinstance(each, Sequence) or len(each) != 3 for each in vary.values()
    ):
        raise InputError("a map varies two parameters, each with a range and a number of points, such as K=1:10:50")
    counts = [exact_number(ends[2], f"the number of points of {key}") for key, ends in vary.items()]
    if not all(count.is_integer and count >= 2 for count in counts) or counts[0] * counts[1] > _POINTS:
        raise InputError(f"a map needs a whole number of points, at least 2, each way, and at most {_POINTS} in all")
    return tuple(map(int, counts))


class _KeptRows:
    """Finished rows, in a hidden folder beside the output. Its name depends on all that a row depends on."""

    def __init__(self, path: Path | None, job: _Job) -> None:
        described = repr(
            (dict(job.model.equations), job.model.parameters, job.vary, job.values, job.counts, job.with_cycles)
        )
        self._folder = path and path.with_name(f".{path.name}.{hashlib.sha256(described.encode()).hexdigest()[:16]}")
        self._length = job.counts[0]

    def get(self, row: int) -> list[str] | None:
        with suppress(OSError, ValueError, LookupError, TypeError):
            if (
                self._folder
                and len(labels := json.loads((self._folder / f"{row}.json").read_bytes())[MARK]) == self._length
            ):
                return list(map(str, labels))
        return None

    def put(self, row: int, labels: list[str]) -> None:
        if self._folder:
            files.write_stream(
                self._folder / f"{row}.json", b"", lambda file: file.write(json.dumps({MARK: labels}).encode())
            )

    def discard(self) -> None:
        with suppress(OSError):
            if self._folder:
                shutil.rmtree(self._folder)


def _rows(job: _Job, kept: _KeptRows, executor: Executor | None) -> Iterator[tuple[int, list[str]]]:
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
                finished = {running.pop(each): each for each in wait(running, return_when=FIRST_COMPLETED).done}
                for row, future in finished.items():  # All are kept before any failure or interruption is passed on.
                    if not future.exception():
                        kept.put(row, future.result())
                yield from ((row, future.result()) for row, future in finished.items())
        finally:
            for future in running:
                future.cancel()


def _mark(path: Path) -> bytes:
    """What shows that a file is one of our maps. A comment would trouble readers of CSV."""
    return ",".join(_CSV_COLUMNS).encode() if path.suffix.lower() == ".csv" else b"generated_by_derive.npy"


def _write_csv(result: RegimeMap, file: BinaryIO) -> None:
    text = io.TextIOWrapper(file, encoding="utf-8", newline="")
    rows, (first, second) = csv.writer(text, lineterminator="\n"), result.axes.values()
    # A spreadsheet would run a cell that starts like a formula.
    rows.writerow([*("'" * (name[0] in "=+-@") + name for name in result.axes), *_CSV_COLUMNS])
    for value, own in zip(second.tolist(), result.index):
        rows.writerows(
            (f"{x:.12g}", f"{value:.12g}", k, result.regimes[k]) for x, k in zip(first.tolist(), own.tolist())
        )
    text.detach()


def _write_npz(result: RegimeMap, file: BinaryIO) -> None:
    first, second = result.axes.values()
    arrays: dict[str, Any] = {"names": list(result.axes), "first": first, "second": second, "regimes": result.regimes}
    np.savez_compressed(file, generated_by_derive=1, index=result.index, **arrays)
