"""A commented model file to start from."""

from __future__ import annotations

import os
from pathlib import Path

from derive.errors import InputError
from derive.models.names import checked_name
from derive.support import files
from derive.support.rendering import render


def new(name: str, folder: str | os.PathLike[str] = ".") -> Path:
    """Writes `NAME.py`, or XPPAUT's or typed equations if the name ends in `.ode` or `.txt`. It replaces no file."""
    suffix = name[-3:] if name.endswith((".ode", ".txt")) else "py"
    stem = name.removesuffix(f".{suffix}")
    path = Path(folder) / f"{checked_name(stem)}.{suffix}"
    if stem in ("derive", "sympy", "numpy"):
        raise InputError(f"a file named {stem} would hide the library: choose another name")
    if os.path.lexists(path):
        raise InputError(f"{path} exists already: choose another name")
    files.write_all({path: render(f"starters/model.{suffix}.j2", name=stem)})
    return path
