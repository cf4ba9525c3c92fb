"""The build. If nothing has changed since the last one, it says so before the engine is imported.

A build takes no result from the user's cache, which only tells it that the files on disk are still those that it wrote.
"""

from __future__ import annotations

import os
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from derive.errors import InputError
from derive.support import files
from derive.support.cache import Cache, user_cache, without_cache
from derive.support.effort import current_effort
from derive.support.fingerprints import catalogue_key, digest

if TYPE_CHECKING:
    from derive.models.model import Model
    from derive.support.parallel import Progress

Source: TypeAlias = "Model | str | os.PathLike[str]"

_WHOLE = "-catalogue"


@dataclass(frozen=True)
class BuildReport:
    """`changed` are the files that were written or, with `check`, that would have been."""

    files: tuple[Path, ...]
    changed: tuple[Path, ...]
    notes: tuple[str, ...]


def build(
    models: Source | Iterable[Source] | None = None,
    out: str | os.PathLike[str] = "generated",
    *,
    check: bool = False,
    progress: Progress | None = None,
    cache: str | os.PathLike[str] | None = None,
    accept: bool = False,
) -> BuildReport:
    """Writes `NAME.py`, `proofs/NAME.tex`, `certificates/NAME.json` and an index, or only compares them if `check`.

    Without `models` it builds the catalogue and audits the papers' claims; `accept` lets their verdicts change. If
    any check fails, it raises `CheckError` and writes nothing. With a `cache` folder it repeats only what has changed.
    """
    folder = Path(out)
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file: give a folder for --out")
    kept = None if check or cache is None else Cache(cache)
    chosen = None if models is None else _distinct(models)
    receipt = None if check else _Receipt(chosen, folder, kept)
    if receipt and (report := receipt.unchanged()):
        return report
    from derive.builds.products import output_of

    with without_cache():
        output = output_of(chosen, folder, kept, progress, is_writing=not check, accept=accept)
    changed = files.differing(output.contents)
    if receipt:
        files.write_all({path: output.contents[path] for path in changed})
        if not output.was_stopped:
            receipt.keep(output.contents, output.notes)
    return BuildReport(tuple(output.contents), tuple(changed), tuple(output.notes))


def _distinct(sources: Source | Iterable[Source]) -> list[Model]:
    from derive.formats.loading import load

    listed = sources if isinstance(sources, Iterable) and not isinstance(sources, str) else [sources]
    models: dict[str, Model] = {}
    for model in map(load, dict.fromkeys(listed)):
        # Some file systems do not tell upper from lower case.
        if models.setdefault(model.name.lower(), model) is not model:
            raise InputError(f"two models are named {model.name}, and would share their files: rename one")
    return list(models.values())


class _Receipt:
    """The digests of the files that the same build last wrote to this folder, and its notes."""

    def __init__(self, models: list[Model] | None, folder: Path, kept: Cache | None) -> None:
        self._folder = folder
        self._named_cache = kept if models is None else None
        self._user_cache = user_cache() if kept is None else None
        self._key = _key_of(models, folder) if self._named_cache or self._user_cache else None

    def unchanged(self) -> BuildReport | None:
        last = None
        if self._key and self._named_cache:
            last = self._named_cache.get(_WHOLE, self._key)
        elif self._key and self._user_cache:
            last = self._user_cache.get(self._key)
        if last:
            with suppress(OSError):
                if all(digest((self._folder / name).read_bytes()) == known for name, known in last["files"].items()):
                    return BuildReport(tuple(self._folder / name for name in last["files"]), (), tuple(last["notes"]))
        return None

    def keep(self, contents: dict[Path, str], notes: list[str]) -> None:
        digests = {path.relative_to(self._folder).as_posix(): digest(text) for path, text in contents.items()}
        if self._key and self._named_cache:
            self._named_cache.put(_WHOLE, self._key, {"files": digests, "notes": notes})
        elif self._key and self._user_cache:
            self._user_cache.put(self._key, {"files": digests, "notes": notes})


def _key_of(models: list[Model] | None, folder: Path) -> str | None:
    parts = ["build", catalogue_key(), repr(current_effort()), os.path.abspath(folder)]
    if models is None:
        return digest(*parts, _WHOLE)
    from derive.analysis.remembering import model_key

    for model in models:
        key = model_key(model)
        if key is None:
            return None
        parts.append(key)
    return digest(*parts)
