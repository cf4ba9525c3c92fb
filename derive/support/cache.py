"""Folders of earlier results. An entry is JSON, and counts only if its key and its checksum are right.

`Cache` is a folder that the user has named for a build, so a fault in it is an error. `UserCache` is the one that
works unasked, so no fault in it is.
"""

from __future__ import annotations

import json
import math
import os
import re
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias

from derive.errors import InputError
from derive.support import files
from derive.support.fingerprints import digest

Json: TypeAlias = Any

_MARK = "cached by derive"
_USUAL_MEGABYTES = 200
_MOST_ENTRIES = 5000  # More would be slow to count.
_KEPT_SHARE = 0.8
_OUR_NAMES = re.compile(r"[0-9a-f]{64}\.cached|\.[0-9a-f]{64}\.cached\.[\d.]+tmp")

_is_allowed: ContextVar[bool] = ContextVar("is_cache_allowed", default=True)


class Cache:
    """One file for each name, replaced by a rename; so a kill, or a second build, leaves a whole entry or none."""

    def __init__(self, folder: str | os.PathLike[str]) -> None:
        self.folder = Path(folder)
        if self.folder.exists() and not self.folder.is_dir():
            raise InputError(f"{folder} is a file: give a folder for --cache")

    def get(self, name: str, key: str) -> Json:
        """None if there is no such entry."""
        return _read(self.folder / f"{name}.cached", key)

    def put(self, name: str, key: str, value: Json) -> None:
        files.replace_bytes(self.folder / f"{name}.cached", _sealed(key, value))


@dataclass(frozen=True)
class Entry:
    path: Path
    size: int
    last_use: float


class UserCache:
    """One file for each key. Past the size limit, those go that were not used for longest."""

    def __init__(self, folder: Path, limit: int) -> None:
        self.folder, self.limit = folder, limit
        self._room: int | None = None  # in bytes; the folder is measured at the first write

    def get(self, key: str) -> Json:
        """None if there is no such entry."""
        if not self.is_private():
            return None
        value = _read(self._path(key), key)
        if value is not None:
            with suppress(OSError):
                self._path(key).touch()
        return value

    def put(self, key: str, value: Json) -> None:
        content = _sealed(key, value)
        if len(content) > self.limit or not self.prepare():
            return
        with suppress(OSError, InputError):
            if self._room is None or self._room < len(content):
                self._room = self._make_room(len(content))
            files.replace_bytes(self._path(key), content)
            self._room -= len(content)

    def prepare(self) -> bool:
        """Creates the folder, and says whether it may be used."""
        with suppress(OSError):
            self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        return self.is_private()

    def is_private(self) -> bool:
        """Another user who could write to the folder could plant a false result."""
        try:
            status = self.folder.stat()
        except OSError:
            return False
        if not hasattr(os, "getuid"):  # On Windows, the user's folders are private by their access lists.
            return True
        return status.st_uid == os.getuid() and not status.st_mode & stat.S_IWOTH

    def entries(self) -> list[Entry]:
        """Other files in the folder are not ours, and are never counted or removed."""
        found = []
        with suppress(OSError), os.scandir(self.folder) as listing:
            for item in listing:
                with suppress(OSError):
                    if _OUR_NAMES.fullmatch(item.name):
                        status = item.stat()
                        found.append(Entry(Path(item.path), status.st_size, status.st_mtime))
        return found

    def clear(self) -> None:
        for entry in self.entries():
            try:
                entry.path.unlink(missing_ok=True)
            except OSError as error:
                raise InputError(f"cannot remove {entry.path}: {error.strerror}") from None
        self._room = None

    def _make_room(self, needed: int) -> int:
        """Returns the bytes that are then free. It frees more than it must, so that it is seldom called."""
        entries = sorted(self.entries(), key=lambda entry: entry.last_use, reverse=True)
        used = sum(entry.size for entry in entries)
        if used + needed > self.limit or len(entries) > _MOST_ENTRIES:
            while entries and (used + needed > _KEPT_SHARE * self.limit or len(entries) > _KEPT_SHARE * _MOST_ENTRIES):
                oldest = entries.pop()
                oldest.path.unlink(missing_ok=True)
                used -= oldest.size
        return self.limit - used

    def _path(self, key: str) -> Path:
        return self.folder / f"{digest(key)}.cached"


_opened: dict[tuple[Path, int], UserCache] = {}


def user_cache() -> UserCache | None:
    """The cache that DERIVE_CACHE and DERIVE_CACHE_MB describe; None where it is turned off."""
    if not is_cache_allowed() or _is_turned_off():
        return None
    return configured_cache()


def configured_cache() -> UserCache:
    """The user's cache, even if it is turned off."""
    if os.environ.get("DERIVE_CACHE") and not _is_turned_off():
        folder = Path(os.path.expanduser(os.environ["DERIVE_CACHE"]))
    else:
        from platformdirs import user_cache_path

        folder = user_cache_path("derive", appauthor=False)
    settings = folder.absolute(), _limit()
    return _opened.setdefault(settings, UserCache(*settings))


def is_cache_allowed() -> bool:
    return _is_allowed.get()


@contextmanager
def without_cache() -> Iterator[None]:
    """What this thread starts within the block neither reads nor writes the user's cache."""
    token = _is_allowed.set(False)
    try:
        yield
    finally:
        _is_allowed.reset(token)


def _is_turned_off() -> bool:
    return os.environ.get("DERIVE_CACHE", "").lower() in ("off", "0", "no", "false")


def _limit() -> int:
    written = os.environ.get("DERIVE_CACHE_MB") or str(_USUAL_MEGABYTES)
    with suppress(ValueError):
        if 0 <= float(written) < math.inf:
            return round(float(written) * 10**6)
    raise InputError(f"DERIVE_CACHE_MB must be a number of megabytes, not {written!r}")


def _sealed(key: str, value: Json) -> bytes:
    body = json.dumps(value, separators=(",", ":")).encode()
    return f"{_MARK} {digest(key, body)}\n".encode() + body


def _read(path: Path, key: str) -> Json:
    with suppress(OSError, ValueError, RecursionError):
        head, _, body = path.read_bytes().partition(b"\n")
        if head.decode() == f"{_MARK} {digest(key, body)}":
            return json.loads(body)
    return None
