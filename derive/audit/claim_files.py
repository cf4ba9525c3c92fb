"""Finds claims: those of a source paper by its name, or those that a Python file defines."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import TypeAlias

from derive.audit.claim import Claim
from derive.audit.papers import PAPERS
from derive.errors import InputError
from derive.formats.loading import run_file
from derive.models.names import unknown_name

Source: TypeAlias = str | os.PathLike[str]  # The name of a source paper, or the path of a file of claims.


@dataclass(frozen=True)
class Paper:
    name: str
    title: str
    claims: tuple[Claim, ...]
    is_ours: bool


def load_paper(source: Source) -> Paper:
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


def _checked(listed: object, source: str) -> tuple[Claim, ...]:
    if not (claims := tuple(_flattened(listed, source))):
        raise InputError(f"{source} has an empty list of claims")
    for (where, subject), count in Counter((claim.where, claim.subject) for claim in claims).items():
        if count > 1:
            raise InputError(f"{source} has {count} claims at {where} on {subject!r}: tell their subjects apart")
    return claims


def _flattened(listed: object, source: str) -> Iterator[Claim]:
    if isinstance(listed, Claim):
        yield listed
    elif isinstance(listed, list | tuple):
        for part in listed:
            yield from _flattened(part, source)
    else:
        raise InputError(f"{source} lists {str(listed)[:60]!r}, which is not a claim")
