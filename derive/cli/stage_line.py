"""One line on standard error that names the stage of a long piece of work. Only a terminal gets it."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def stage_line() -> Iterator[Callable[[str], None]]:
    """Each stage overwrites the one before, and the last is wiped. Spaces do that on any terminal."""
    width = 0

    def show(line: str) -> None:
        nonlocal width
        if sys.stderr.isatty() and (line or width):
            print(f"\r{line:{width}}\r", end="", file=sys.stderr, flush=True)
            width = len(line)

    try:
        yield lambda stage: show(f"{stage} ...")
    finally:
        show("")
