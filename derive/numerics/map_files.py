"""A regime map as a `.csv` or `.npz` file, and its finished rows while it is being made."""

from __future__ import annotations

import csv
import hashlib
import io
import json
import shutil
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

import numpy as np

from derive.errors import InputError
from derive.numerics.results import RegimeMap
from derive.support import files
from derive.support.mark import MARK

_CSV_COLUMNS = ("regime_number", "regime")


def require_writable(path: Path) -> None:
    if path.suffix.lower() not in (".csv", ".npz"):
        raise InputError(f"{path} must end in .csv or .npz")
    files.require_replaceable(path, _mark(path))


def write(result: RegimeMap, path: Path) -> None:
    writer = _write_csv if path.suffix.lower() == ".csv" else _write_npz
    files.write_stream(path, _mark(path), lambda file: writer(result, file))


def _mark(path: Path) -> bytes:
    """What shows that a file is one of our maps. A comment would trouble readers of CSV."""
    return ",".join(_CSV_COLUMNS).encode() if path.suffix.lower() == ".csv" else b"generated_by_derive.npy"


def _write_csv(result: RegimeMap, file: BinaryIO) -> None:
    text = io.TextIOWrapper(file, encoding="utf-8", newline="")
    rows, (first, second) = csv.writer(text, lineterminator="\n"), result.axes.values()
    # A spreadsheet would run a cell that starts like a formula.
    rows.writerow([*(f"'{name}" if name[0] in "=+-@" else name for name in result.axes), *_CSV_COLUMNS])
    for y, numbers in zip(second.tolist(), result.index):
        rows.writerows(
            (f"{x:.12g}", f"{y:.12g}", k, result.regimes[k]) for x, k in zip(first.tolist(), numbers.tolist())
        )
    text.detach()


def _write_npz(result: RegimeMap, file: BinaryIO) -> None:
    first, second = result.axes.values()
    names, regimes = list(result.axes), result.regimes
    np.savez_compressed(
        file, generated_by_derive=1, index=result.index, names=names, first=first, second=second, regimes=regimes
    )


class KeptRows:
    """Finished rows, in a hidden folder beside the output. The `description` holds all that a row depends on."""

    def __init__(self, path: Path | None, description: str, length: int) -> None:
        digest = hashlib.sha256(description.encode()).hexdigest()[:16]
        self._folder = path.with_name(f".{path.name}.{digest}") if path else None
        self._length = length

    def get(self, row: int) -> list[str] | None:
        if self._folder:
            with suppress(OSError, ValueError, LookupError, TypeError):
                labels = json.loads((self._folder / f"{row}.json").read_bytes())[MARK]
                if len(labels) == self._length:
                    return list(map(str, labels))
        return None

    def put(self, row: int, labels: list[str]) -> None:
        if self._folder:
            content = json.dumps({MARK: labels}).encode()
            files.write_stream(self._folder / f"{row}.json", b"", lambda file: file.write(content))

    def discard(self) -> None:
        if self._folder:
            shutil.rmtree(self._folder, ignore_errors=True)
