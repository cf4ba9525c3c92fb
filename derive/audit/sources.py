"""Finds claims: those of a source paper by its name, or those that a Python file defines."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import Any

from derive.audit.claim import Claim
from derive.audit.papers import PAPERS
from derive.errors import InputError
from derive.formats.loading import run_file
from derive.models.model import unknown_name


@dataclass(frozen=True)
class Paper:
    name: str
    title: str
    claims: tuple[Claim, ...]
    is_ours: bool


def load_paper(source: str | os.PathLike[str]) -> Paper:
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"{source!r} is not a paper: give its name, or the path of a .py file of claims")
    if (path := Path(source)).suffix.lower() == ".py":
        names = run_file(path)
        if (found := names.get("claims", names.get("CLAIMS"))) is None:
            raise InputError(f"{path} defines no claims: assign a list of them to the name `claims`")
        return Paper(path.stem, str(names.get("title", path.stem)), _checked(found, str(path)), False)
    if (name := str(source)) not in PAPERS:
        raise InputError(f"{unknown_name('paper', name, PAPERS)}. For your own claims, give the path of a .py file")
    return Paper(name, PAPERS[name], _checked(import_module(f"derive.audit.papers.{name}").CLAIMS, name), True)


def _checked(found: Any, source: str) -> tuple[Claim, ...]:
    def flattened(each: Any) -> Iterator[Claim]:
        if isinstance(each, list | tuple):
            yield from (claim for part in each for claim in flattened(part))
        elif isinstance(each, Claim):
            yield each
        else:
            raise InputError(f"{source} lists {str(each)[:60]!r}, which is not a claim")

    if not (claims := tuple(flattened(found))):
        raise InputError(f"{source} has an empty list of claims")
    for (where, subject), count in Counter((each.where, each.subject) for each in claims).items():
        if count > 1:
            raise InputError(f"{source} has {count} claims at {where} on {subject!r}: tell their subjects apart")
    return claims
