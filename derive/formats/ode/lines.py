"""From the bytes of a file, however it was saved or pasted together, to its logical lines."""

from __future__ import annotations

import codecs
import re
from collections.abc import Iterator
from pathlib import Path

from derive.errors import InputError

LARGEST_FILE = 1_000_000

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LOOKALIKES = {
    "'": "\u2032\u2019\u2018\u02b9\u02bc\u00b4",
    "-": "\u2212\u2013\u2014\u2010\u2011\u2012",
    "*": "\u2217\u00d7\u00b7\u22c5",
    "^": "\u02c6",
    '"': "\u201c\u201d",
    "<=": "\u2264",
    ">=": "\u2265",
    "fi": "\ufb01",
    "fl": "\ufb02",
    "ff": "\ufb00",
    "": "\ufeff\u200b\u200c\u200d\u2060\u00ad\x1a",
}
_PLAIN = {ord(character): plain for plain, characters in _LOOKALIKES.items() for character in characters}


def decoded(path: Path) -> str:
    try:
        with path.open("rb") as file:
            data = file.read(LARGEST_FILE + 1)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    if len(data) > LARGEST_FILE:
        raise InputError(f"{path} is larger than {LARGEST_FILE // 10**6} MB, which is the limit for a model")
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if not encoding and data.count(0) > len(data) / 4:
        encoding = "utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"
    try:
        return data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        # Formulas are ASCII in every Windows code page, so a wrong guess can only garble a comment or a name.
        return data.decode(encoding or "cp1252", errors="replace")


def logical_lines(text: str) -> Iterator[tuple[int, str]]:
    """Each with the number of its first line. A backslash at the end continues one, unless it is a comment."""
    parts: list[str] = []
    lines = [*re.split(r"\r*\n|\r", text), ""]
    for number, line in enumerate(lines, 1):
        line = re.sub(r"\s", " ", line.translate(_PLAIN)).strip()
        if line.endswith("\\") and (parts or not line.startswith(("#", '"'))):
            parts.append(line[:-1])
            continue
        if whole := " ".join([*parts, line]).strip():
            yield number - len(parts), whole
        parts = []
