"""What earlier builds have made. An entry counts only if its key and its checksum are right."""

from __future__ import annotations

import hashlib
import json
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from importlib import metadata, resources
from pathlib import Path
from typing import Any

from derive.errors import InputError
from derive.support import files

_MARK = "cached by derive"
_INPUTS = ("models/catalogue/", "audit/papers/")
_NOT_ENGINE = (*_INPUTS, "cli/", "generated/", "templates/")
_LIBRARIES = ("sympy", "python-flint", "mpmath", "numpy", "scipy", "jinja2", "heyoka")


def digest(*parts: str | bytes) -> str:
    total = hashlib.sha256()
    for part in parts:
        total.update(hashlib.sha256(part.encode() if isinstance(part, str) else part).digest())
    return total.hexdigest()


def _sources(root: Path, pattern: str, is_wanted: Callable[[str], bool]) -> Iterator[str | bytes]:
    for path in sorted(root.rglob(pattern)):
        if is_wanted(name := path.relative_to(root).as_posix()):
            yield from (name, path.read_bytes())


@cache
def engine_key() -> str:
    """The engine, the templates and the libraries."""
    versions = [sys.version, os.environ.get("DERIVE_INTEGRATOR", "")]
    for name in _LIBRARIES:
        with suppress(metadata.PackageNotFoundError):
            versions.append(metadata.version(name))
    code = _sources(Path(__file__).parent.parent, "*.py", lambda name: not name.startswith(_NOT_ENGINE))
    return digest(*versions, *code, *_sources(Path(str(resources.files("derive.templates"))), "*.j2", bool))


def catalogue_key() -> str:
    """All that a build of the whole catalogue depends on."""
    return digest(engine_key(), *_sources(Path(__file__).parent.parent, "*.py", lambda name: name.startswith(_INPUTS)))


class Cache:
    """One file for each name, replaced by a rename; so a kill, or a second build, leaves a whole entry or none."""

    def __init__(self, folder: str | os.PathLike[str] | None) -> None:
        self._folder = None if folder is None else Path(folder)
        self.is_used = folder is not None
        if self._folder and self._folder.exists() and not self._folder.is_dir():
            raise InputError(f"{folder} is a file: give a folder for --cache")

    def get(self, name: str, key: str) -> Any:
        if self._folder:
            with suppress(OSError, ValueError):
                head, _, body = (self._folder / f"{name}.cached").read_bytes().partition(b"\n")
                if head.decode() == f"{_MARK} {digest(key, body)}":
                    return json.loads(body)
        return None

    def put(self, name: str, key: str, value: Any) -> None:
        if self._folder:
            body = json.dumps(value).encode()
            content = f"{_MARK} {digest(key, body)}\n".encode() + body
            # The suffix is ours, and a damaged entry has no mark to go by.
            files.write_stream(self._folder / f"{name}.cached", b"", lambda file: file.write(content))
