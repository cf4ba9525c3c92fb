"""A picture, and what its caption must say."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

import sympy as sp

Kind: TypeAlias = Literal["portrait", "phase line", "time course", "diagram", "map"]


@dataclass(frozen=True)
class Picture:
    """`name` is the stem of its file. `values` are those of the parameters that it does not vary.

    A scene shows the `regime` of that number, where that is known. `notes` say what the numerical search left out.
    """

    kind: Kind
    name: str
    content: bytes
    values: Mapping[sp.Symbol, sp.Rational]
    varied: tuple[sp.Symbol, ...] = ()
    regime: int | None = None
    has_borders: bool = False
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Gallery:
    """`missing` has a sentence for each picture that could not be drawn."""

    pictures: list[Picture] = field(default_factory=list)
    missing: list[str] = field(default_factory=list)
