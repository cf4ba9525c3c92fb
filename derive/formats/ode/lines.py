"""The logical lines of an `.ode` file: continued lines joined, and arrays written out.

XPPAUT's arrays are a rewriting of text. A line with `[1..3]` is repeated for each index, and so are the lines between
`%[1..3]` and `%`. In each copy `[j]`, `[j+1]`, `[j-1]` and `[j*2]` become that number.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass

from derive.errors import InputError
from derive.formats.decoding import LARGEST_TEXT, plain, split_lines
from derive.formats.places import at, warn

_RANGE = re.compile(r"\[ ?(-?\d{1,6}) ?\.\. ?(-?\d{1,6}) ?\]")
_SUBSCRIPT = re.compile(r"\[ ?(?:(\d{1,6})|j(?: ?([-+*]) ?(\d{1,6}))?) ?(?:\]|$)", re.IGNORECASE)
_GOES_ON = re.compile(r"# ?derive ?: ?\.\.\.(.*)")
_MOST_LINES = 20_000


@dataclass(frozen=True)
class Line:
    place: str
    text: str
    is_copy: bool = False
    """Whether it comes from an array."""

    @property
    def is_comment(self) -> bool:
        return self.text.startswith(("#", '"', "%"))


def logical_lines(text: str, source: str) -> Iterator[Line]:
    count = size = 0
    for line in _written_out(_joined(text, source)):
        count += not line.is_comment
        size += len(line.text)
        if count > _MOST_LINES or size > 2 * LARGEST_TEXT:
            raise InputError(f"written out, the file has more than {_MOST_LINES} lines or 2 MB, which is the limit")
        yield line


def _joined(text: str, source: str) -> Iterator[Line]:
    """A backslash at the end continues a line, unless it is in a comment. `# derive: ...` continues a directive."""
    rows = [*map(plain, split_lines(text)), ""]
    parts: list[str] = []
    for number, row in enumerate(rows, 1):
        is_comment = not parts and row.startswith(("#", '"', "%"))
        if "\\" in (row if is_comment else row.partition("#")[2]):
            warn(
                f"{source}, line {number}",
                "XPPAUT joins the next line to this comment, at its backslash; derive does not",
            )
        if row.endswith("\\") and not is_comment and "#" not in row:
            parts.append(row[:-1])
        elif number < len(rows) and _GOES_ON.fullmatch(rows[number]):
            parts.append(row)
        else:
            whole = "".join(_continuation(part) for part in [*parts, row])
            if whole.strip():
                yield Line(f"{source}, line {number - len(parts)}", plain(whole))
            parts = []


def _continuation(part: str) -> str:
    found = _GOES_ON.fullmatch(part)
    return found[1].strip() if found else f" {part}"


def _written_out(lines: Iterator[Line]) -> Iterator[Line]:
    for line in lines:
        opening = _RANGE.fullmatch(line.text[1:].strip()) if line.text.startswith("%") else None
        if opening:
            block = _block(line, lines)
            for index in _indices(opening):
                yield from (_copy(inner, index) for inner in block)
        elif line.is_comment or line.text.startswith("@"):
            yield line
        elif found := _RANGE.search(_code(line)):
            yield from (_copy(line, index) for index in _indices(found))
        else:
            yield Line(line.place, re.sub(r"(?<=\w)\[(\d+)\]", r"\1", line.text))


def _block(opening: Line, lines: Iterator[Line]) -> list[Line]:
    block: list[Line] = []
    for line in lines:
        if line.text.startswith("%"):
            return block
        if not line.is_comment:
            block.append(line)
    with at(opening.place):
        raise InputError("this array has no end: close it with a line that holds only %")


def _indices(found: re.Match[str]) -> range:
    first, last = int(found[1]), int(found[2])
    return range(first, last + 1) if first <= last else range(first, last - 1, -1)


def _code(line: Line) -> str:
    return line.text.partition("#")[0]


def _copy(line: Line, index: int) -> Line:
    def subscript(found: re.Match[str]) -> str:
        fixed, operator, operand = found.groups()
        if fixed:
            return fixed
        shift = int(operand or 0)
        return str({"*": index * shift, "-": index - shift}.get(operator, index + shift))

    return Line(line.place, _SUBSCRIPT.sub(subscript, _RANGE.sub("[j]", _code(line))), is_copy=True)
