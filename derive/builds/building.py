"""The build. If nothing has changed it answers from the cache, before SymPy is imported."""

from __future__ import annotations

import os
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from derive.builds.cache import Cache, catalogue_key, digest
from derive.errors import InputError
from derive.support import files

if TYPE_CHECKING:
    from derive.support.parallel import Progress

_WHOLE = "-catalogue"


@dataclass(frozen=True)
class BuildReport:
    """`changed` are the files that were written or, with `check`, that would have been."""

    files: tuple[Path, ...]
    changed: tuple[Path, ...]
    notes: tuple[str, ...]


def build(
    models: Any = None,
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
    folder, kept = Path(out), Cache(None if check else cache)
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file: give a folder for --out")
    key = catalogue_key() if models is None and cache is not None else ""
    if key and (last := kept.get(_WHOLE, key)):
        with suppress(OSError):
            if all(digest((folder / name).read_bytes()) == known for name, known in last["files"].items()):
                return BuildReport(tuple(folder / name for name in last["files"]), (), tuple(last["notes"]))
    from derive.builds.products import contents_of

    contents, notes, was_stopped = contents_of(models, folder, kept, progress, is_writing=not check, accept=accept)
    changed = files.differing(contents)
    if not check:
        files.write_all({path: contents[path] for path in changed})
    if key and not was_stopped:
        sums = {path.relative_to(folder).as_posix(): digest(text) for path, text in contents.items()}
        kept.put(_WHOLE, key, {"files": sums, "notes": notes})
    return BuildReport(tuple(contents), tuple(changed), tuple(notes))
