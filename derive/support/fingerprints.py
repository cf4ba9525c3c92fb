"""Digests of derive's own source and of its libraries. A cached result counts only while they are unchanged."""

from __future__ import annotations

import hashlib
import os
import sys
from collections.abc import Iterator
from functools import cache
from importlib import resources
from pathlib import Path

_PACKAGE = Path(__file__).parent.parent
_INPUTS = ("models/catalogue/", "audit/papers/")
_NOT_ENGINE = (*_INPUTS, "cli/", "generated/", "templates/")
_LIBRARIES = ("sympy-", "python_flint-", "mpmath-", "numpy-", "scipy-", "highspy-", "jinja2-", "heyoka-", "numba-")


def digest(*parts: str | bytes) -> str:
    total = hashlib.sha256()
    for part in parts:
        encoded = part.encode(errors="surrogatepass") if isinstance(part, str) else part
        total.update(hashlib.sha256(encoded).digest())
    return total.hexdigest()


def engine_key() -> str:
    """The engine, the templates and the libraries."""
    return digest(_installation_key(), os.environ.get("DERIVE_INTEGRATOR", ""))


def catalogue_key() -> str:
    """All that a build of the whole catalogue depends on."""
    return digest(engine_key(), *(folder_key(name) for name in _INPUTS))


def folder_key(name: str) -> str:
    """The source in one folder of the package."""
    return digest(*_sources(_PACKAGE / name, ".py"))


@cache
def _installation_key() -> str:
    templates = Path(str(resources.files("derive.templates")))
    code = _sources(_PACKAGE, ".py", without=_NOT_ENGINE)
    return digest(sys.version, *_library_versions(), *code, *_sources(templates, ".j2"))


def _library_versions() -> list[str]:
    """The names of their metadata folders, which hold the versions. `importlib.metadata` would take 50 ms."""
    found = []
    for folder in filter(os.path.isdir, sys.path):
        try:
            names = [name.lower() for name in os.listdir(folder)]
        except OSError:
            continue
        found += sorted(name for name in names if name.startswith(_LIBRARIES) and name.endswith("-info"))
    return found


def _sources(root: Path, suffix: str, without: tuple[str, ...] = ()) -> Iterator[str | bytes]:
    """The name and the content of each file."""
    for folder, subfolders, names in os.walk(root):
        subfolders[:] = sorted(set(subfolders) - {"__pycache__"})
        place = Path(folder).relative_to(root).as_posix() + "/"
        if place.startswith(without):
            continue
        for name in sorted(names):
            if name.endswith(suffix) and not name.startswith("."):
                yield place + name
                yield Path(folder, name).read_bytes()
