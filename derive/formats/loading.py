"""Finds a model: in the catalogue by its name, or in a Python or XPPAUT file."""

from __future__ import annotations

import contextlib
import os
import runpy
import sys
import traceback
from pathlib import Path
from typing import Any

from derive.errors import InputError
from derive.formats.domains import Domain
from derive.models.model import Model, several, unknown_name


def load(source: Model | str | os.PathLike[str], *, positive: Any = (), assume: Any = ()) -> Model:
    """The model itself, a catalogue model, an `.ode` file, or a `.py` file, which is run.

    `positive` names further positive symbols, or is "all"; `assume` adds inequalities, as SymPy or as text.
    """
    domain = Domain(positive=several(positive), assume=several(assume))
    if isinstance(source, str | os.PathLike) and Path(source).suffix.lower() == ".ode":
        from derive.formats.ode.reader import read_ode

        if not Path(source).is_file():
            raise InputError(f"there is no file {source}: check the path")
        return read_ode(Path(source), domain)
    return domain.applied(_found(source))


def _found(source: Any) -> Model:
    if isinstance(source, Model):
        return source
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"{source!r} is not a model: give a Model, a catalogue name or the path of a .py or .ode file")
    path = Path(source)
    if path.suffix.lower() == ".py":
        return _defined_in(path)
    models = list_models()
    if str(source) in models:
        return models[str(source)]
    if path.suffix or path.is_file():
        raise InputError(f"cannot read {path}: a model file has a name that ends in .py or .ode")
    raise InputError(
        f"{unknown_name('model', str(source), models)}. For your own, give the path of its .py or .ode file"
    )


def list_models() -> dict[str, Model]:
    """The built-in models by name."""
    from derive.models.catalogue import MODELS

    return dict(MODELS)


def _defined_in(path: Path) -> Model:
    names = run_file(path)
    if isinstance(names.get("model"), Model):
        return names["model"]
    found = {id(value): value for value in names.values() if isinstance(value, Model)}
    if len(found) != 1:
        problem = "several models" if found else "no model"
        raise InputError(f"{path} defines {problem}: assign one to the name `model`, as in model = Model(...)")
    return found.popitem()[1]


def run_file(path: Path) -> dict[str, Any]:
    if not path.is_file():
        raise InputError(f"there is no file {path}: check the path")
    folder = str(path.resolve().parent)
    sys.path.append(folder)
    try:
        # What the file prints must not mix with a command's JSON.
        with contextlib.redirect_stdout(sys.stderr):
            return runpy.run_path(str(path))
    except SyntaxError as error:
        if path.read_bytes()[:2] in (b"\xff\xfe", b"\xfe\xff") or "decode" in str(error.msg):
            raise InputError(f"{path} is not in UTF-8, which Python needs: save it as UTF-8") from None
        line = f", line {error.lineno}" if error.lineno else ""
        raise InputError(f"{error.filename or path}{line}: {error.msg}") from None
    except (Exception, SystemExit) as error:
        lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == str(path)]
        kind = "" if isinstance(error, InputError) else f"{type(error).__name__}: "
        raise InputError(f"{path}{f', line {lines[-1]}' if lines else ''}: {kind}{error}") from None
    finally:
        sys.path.remove(folder)
