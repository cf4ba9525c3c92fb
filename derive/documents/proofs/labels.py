"""Passages that were set apart each count their long conditions from (C1). In one document they count on."""

from __future__ import annotations

import re

_LABEL = re.compile(r"(?<=\(C)\d+(?=\))|(?<=\\tag\{C)\d+(?=\})")


class RunningLabels:
    def __init__(self) -> None:
        self._used = 0

    def __call__(self, passage: str) -> str:
        """Call it on the passages in the order in which they are printed."""
        offset = self._used
        self._used += passage.count(r"\tag{C")
        return _LABEL.sub(lambda number: str(int(number[0]) + offset), passage)
