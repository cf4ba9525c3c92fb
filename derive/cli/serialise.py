"""Results as JSON. The fields are those of the result classes; formulas and conditions are text."""

from __future__ import annotations

import json
import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import fields, is_dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import sympy as sp

from derive.models.levels import Level
from derive.models.model import Model
from derive.results.analysis import Analysis
from derive.results.equilibria import Root
from derive.support.text import exact_text

if TYPE_CHECKING:
    from derive.analysis.point.at import PointAnalysis
    from derive.numerics.results import CycleSearch

# Workings that the proofs and the kernels need, and that are no part of the JSON interface.
_INTERNAL = {"taylor", "extensions", "faces", "steps", "proofs", "separation", "ends", "_prove", "orbit", "times"}
_INTERNAL |= {"_find_thresholds"}
_INTERNAL_TO_A_ROOT = {"coefficients", "slope"}


def dumps(value: Any) -> str:
    written = json.dumps(_plain(value), indent=2)
    # JSON has no infinity, but every reader turns this number into it.
    return re.sub(r"(?m)^(\s*(?:\"\w+\": )?-?)Infinity(,?)$", r"\g<1>1e999\2", written)


def catalogue(models: Sequence[Model]) -> str:
    return dumps({"models": models})


def analysis(result: Analysis, with_theorems: bool) -> str:
    theorems, lemmas = (result.theorems, result.lemmas) if with_theorems else ((), ())
    plain = _plain(result)
    for written, regime in zip(plain["regimes"], result.regimes):
        written["fate"] = regime.fate if with_theorems else None
    refuted = result.refuted if with_theorems else ()
    return dumps({**plain, "theorems": theorems, "lemmas": lemmas, "refuted": refuted, "left_out": result.left_out})


def analysis_field(name: str, value: object) -> str:
    return dumps({} if name in _INTERNAL else {name: value})


def point(result: PointAnalysis, with_theorems: bool, search: CycleSearch | None) -> str:
    theorems, statements = (result.theorems, result.statements) if with_theorems else ((), ())
    found: dict[str, object] = {}
    if search:
        found = {"cycles": search.cycles, "attractors": search.attractors, "searched": search.searched}
        found |= {"cycle_notes": search.notes, "cycle_search_failed": search.failed}
    return dumps(
        {
            **_plain(result),
            "theorems": theorems,
            "statements": statements,
            "refuted": result.refuted if with_theorems else (),
            "refutations": result.refutations if with_theorems else (),
            "fate": result.fate if with_theorems else None,
            "sensitivities": result.sensitivities,
            "thresholds": result.thresholds,
            **found,
        }
    )


def _plain(value: Any) -> Any:
    if isinstance(value, Model):
        names = ["name", "title", "states", "parameters", "equations", "assume", "groups", "example", "notes"]
        positive = [s for s in (*value.states, *value.parameters) if s.is_nonnegative]
        domain = {s.name: "> 0" if s.is_positive and s in value.parameters else ">= 0" for s in positive}
        if isinstance(value, Level):
            names += ["totals", "eliminated"]
        return {**{name: _plain(getattr(value, name)) for name in names}, "domain": domain}
    if is_dataclass(value):
        hidden = _INTERNAL | _INTERNAL_TO_A_ROOT if isinstance(value, Root) else _INTERNAL
        return {field.name: _plain(getattr(value, field.name)) for field in fields(value) if field.name not in hidden}
    if isinstance(value, sp.MatrixBase):
        return _plain(value.tolist())
    if isinstance(value, sp.Basic):
        return exact_text(value)
    if isinstance(value, Mapping):
        return {str(key): _plain(part) for key, part in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(part) for part in value]
    if isinstance(value, np.ndarray):
        return _plain(value.tolist())
    if isinstance(value, float) and math.isnan(value):
        return None
    if isinstance(value, complex):
        return [value.real, value.imag]
    return str(value) if isinstance(value, Path) else value
