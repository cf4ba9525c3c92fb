"""Python names for a model's symbols. The model's own names win; ours step aside."""

from __future__ import annotations

import keyword
import unicodedata
from collections.abc import Iterable

import sympy as sp


class Names:
    """No name given out starts with an underscore, which is kept for the module's helpers."""

    def __init__(self, symbols: Iterable[sp.Symbol]) -> None:
        self._of: dict[sp.Symbol, str] = {}
        self._taken: set[str] = set()
        # Symbols that need no change go first, so that a changed name never displaces one.
        for symbol in sorted(symbols, key=lambda symbol: _identifier(symbol.name) != symbol.name):
            self[symbol]

    def __getitem__(self, symbol: sp.Symbol) -> str:
        if symbol not in self._of:
            self._of[symbol] = self.fresh(_identifier(symbol.name))
        return self._of[symbol]

    def fresh(self, wanted: str) -> str:
        name = self.unused(wanted)
        self._taken.add(name)
        return name

    def unused(self, wanted: str) -> str:
        while wanted in self._taken:
            wanted += "_"
        return wanted


def _identifier(name: str) -> str:
    normal = unicodedata.normalize("NFKC", name)
    word = "".join(letter if f"a{letter}".isidentifier() else "_" for letter in normal).lstrip("_")
    word = word if word.isidentifier() else f"p{word}"
    return f"{word}_" if keyword.iskeyword(word) else word
