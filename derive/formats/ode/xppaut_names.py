"""XPPAUT's own names, and the evaluator that knows them. XPPAUT does not tell upper from lower case."""

from __future__ import annotations

from collections import ChainMap
from collections.abc import Mapping, Sequence

import sympy as sp

from derive.errors import InputError
from derive.formats.draft import TIME
from derive.formats.formulas.arithmetic import as_number, unsupported
from derive.formats.formulas.evaluator import Definition, Evaluator

_DELAYS = ("delay", "del_shft")
_UNSUPPORTED = ("ran", "normal", "poisson", "besselj", "bessely", "besseli", "lgamma")
_OTHERS = """
    exp ln log log10 sqrt sin cos tan asin acos atan atan2 sinh cosh tanh abs heav sign min max mod flr ceil erf erfc
    shift sum of int if then else not t pi
"""
RESERVED = frozenset({*_DELAYS, *_UNSUPPORTED, *_OTHERS.split()})


class XppautEvaluator(Evaluator):
    """`sequences` are the lists of names along which `shift` counts. `refused` says why a name cannot be used."""

    def __init__(
        self,
        values: dict[str, sp.Expr],
        definitions: Mapping[str, Definition],
        sequences: Sequence[Sequence[str]],
        refused: Mapping[str, str],
    ) -> None:
        super().__init__(ChainMap(values, {"t": TIME, "pi": sp.pi}), definitions)
        self._sequences = sequences
        self._refused = refused

    def key(self, name: str) -> str:
        return name.casefold()

    def named(self, name: str, arguments: Sequence[sp.Basic], depth: int) -> sp.Basic:
        if self.key(name) in self._refused:
            raise InputError(self._refused[self.key(name)])
        return super().named(name, arguments, depth)

    def builtin(self, name: str, arguments: Sequence[sp.Basic], depth: int) -> sp.Basic:
        if self.key(name) in _DELAYS:
            raise InputError("delays are not supported")
        if self.key(name) in _UNSUPPORTED:
            return unsupported(self.key(name), *map(as_number, arguments))
        return super().builtin(name, arguments, depth)

    def shifted(self, name: str, offset: sp.Basic, depth: int) -> sp.Basic:
        for sequence in self._sequences:
            if self.key(name) in sequence and offset.is_Integer:
                position = sequence.index(self.key(name)) + offset
                if not 0 <= position < len(sequence):
                    raise InputError(f"shift({name}, {offset}) is past the end of the array")
                return self.named(sequence[position], (), depth)
        return super().shifted(name, offset, depth)
