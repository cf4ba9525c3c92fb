"""From the bytes of a file, however it was saved or pasted together, to plain lines."""

from __future__ import annotations

import codecs
import re
from pathlib import Path

from derive.errors import InputError

LARGEST_TEXT = 1_000_000

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_LOOKALIKES = {
    "'": "\u2032\u2019\u2018\u02b9\u02bc\u00b4",
    "''": "\u2033",
    "-": "\u2212\u2013\u2014\u2010\u2011\u2012",
    "*": "\u2217\u00d7\u00b7\u22c5\u2219\u2022",
    "/": "\u00f7\u2215\u2044",
    "^": "\u02c6",
    '"': "\u201c\u201d",
    "<=": "\u2264\u2a7d",
    ">=": "\u2265\u2a7e",
    "!=": "\u2260",
    "fi": "\ufb01",
    "fl": "\ufb02",
    "ff": "\ufb00",
    "": "\ufeff\u200b\u200c\u200d\u2060\u00ad\x1a",
}
_PLAIN = {ord(character): plain for plain, characters in _LOOKALIKES.items() for character in characters}


def file_bytes(path: Path, limit: int) -> bytes:
    if not path.is_file():
        raise InputError(f"there is no file {path}: check the path")
    try:
        with path.open("rb") as file:
            data = file.read(limit + 1)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    if len(data) > limit:
        raise InputError(f"{path} is larger than {limit // 10**6} MB, which is the limit for a model")
    return data


def evident_encoding(data: bytes) -> str | None:
    """The encoding that a byte-order mark names, or that the zero bytes of UTF-16 show."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    if data.count(0) > len(data) / 4:
        return "utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"
    return None


def file_text(path: Path) -> str:
    data = file_bytes(path, LARGEST_TEXT)
    encoding = evident_encoding(data)
    try:
        return data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        # Formulas are ASCII in every Windows code page, so a wrong guess can only garble a comment or a name.
        return data.decode(encoding or ("utf-8" if _is_mostly_utf8(data) else "cp1252"), errors="replace")


def _is_mostly_utf8(data: bytes) -> bool:
    text = data.decode("utf-8", errors="replace")
    return sum(not character.isascii() for character in text) > 2 * text.count("\N{REPLACEMENT CHARACTER}")


def split_lines(text: str) -> list[str]:
    return re.split(r"\r{0,3}\n|[\r\u2028\u2029]", text)


def plain(line: str) -> str:
    """With ASCII signs in place of their lookalikes, and one space for each run of white space."""
    return " ".join(line.translate(_PLAIN).split())


def split_outside_brackets(text: str, separators: str) -> list[str]:
    """The pieces that are not empty."""
    pieces = []
    depth = start = 0
    for position, character in enumerate(text):
        if character in "([{":
            depth += 1
        elif character in ")]}":
            depth -= 1
        elif character in separators and depth == 0:
            pieces.append(text[start:position].strip())
            start = position + 1
    pieces.append(text[start:].strip())
    return [piece for piece in pieces if piece]
