"""Model and claim files that are Python. They are code, and are run."""

from __future__ import annotations

import contextlib
import runpy
import sys
import traceback
from contextvars import ContextVar
from pathlib import Path

from derive.errors import InputError
from derive.models.model import Model

_folder: ContextVar[Path | None] = ContextVar("folder", default=None)  # of the file that is being run


def beside_running_file(path: Path) -> Path:
    """A relative path in a model or claim file starts from that file; failing that, from the working directory."""
    folder = _folder.get()
    if folder is None or (path.exists() and not (folder / path).exists()):
        return path
    return folder / path


def defined_in(path: Path) -> Model:
    names = run_file(path)
    named = names.get("model")
    if isinstance(named, Model):
        return named
    found = {id(value): value for value in names.values() if isinstance(value, Model)}
    if len(found) != 1:
        problem = "several models" if found else "no model"
        raise InputError(f"{path} defines {problem}: assign one to the name `model`, as in model = Model(...)")
    return found.popitem()[1]


def run_file(path: Path) -> dict[str, object]:
    if not path.is_file():
        raise InputError(f"there is no file {path}: check the path")
    folder = str(path.resolve().parent)
    sys.path.append(folder)
    token = _folder.set(Path(folder))
    try:
        # What the file prints must not mix with a command's JSON.
        with contextlib.redirect_stdout(sys.stderr):
            return runpy.run_path(str(path))
    except SyntaxError as error:
        if path.read_bytes()[:2] in (b"\xff\xfe", b"\xfe\xff") or "decode" in str(error.msg):
            raise InputError(f"{path} is not in UTF-8, which Python needs: save it as UTF-8") from None
        raise InputError(f"{_place(error.filename or path, error.lineno)}: {error.msg}") from None
    except (Exception, SystemExit) as error:
        lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == str(path)]
        kind = "" if isinstance(error, InputError) else f"{type(error).__name__}: "
        raise InputError(f"{_place(path, lines[-1] if lines else None)}: {kind}{error}") from None
    finally:
        _folder.reset(token)
        sys.path.remove(folder)


def _place(path: Path | str, line: int | None) -> str:
    return f"{path}, line {line}" if line else str(path)
