"""Lines of mathematics, arranged as LaTeX displays."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TypeAlias

from derive.documents.proofs.printer import Math, joined

LINE = 68  # characters in a display
_LINES_ON_A_PAGE = 10  # A display cannot break across pages, so a longer one is cut into several.

Equation: TypeAlias = list[Math]  # its lines; the first has `&` before the sign


def packed(pieces: Iterable[Math], room: float) -> list[list[Math]]:
    """Fills lines of this width in turn."""
    lines: list[list[Math]] = [[]]
    for piece in pieces:
        if lines[-1] and sum(part.width for part in (*lines[-1], piece)) > room:
            lines.append([])
        lines[-1].append(piece)
    return lines


def environment(equations: Sequence[Equation], end: str, tag: str = "", label: str = "") -> str:
    """Short equations share a line; the others are aligned at their signs. A display with a `label` is numbered."""
    body = rf"\fitted{{{_arranged(equations, end)}}}"
    if label:
        return f"\\begin{{equation}}\\label{{{label}}}\n{body}\n\\end{{equation}}"
    mark = rf"\tag{{{tag}}}" if tag else ""
    return f"\\begin{{equation*}}{mark}\n{body}\n\\end{{equation*}}"


def over_pages(equation: Equation) -> str:
    starts = range(0, len(equation), _LINES_ON_A_PAGE)
    blocks = [equation[start : start + _LINES_ON_A_PAGE] for start in starts]
    return "\n".join(environment([block], "." if block is blocks[-1] else "") for block in blocks)


def _arranged(equations: Sequence[Equation], end: str) -> str:
    if all(len(lines) == 1 and not lines[0].code.startswith("&") for lines in equations):
        plain = [Math(lines[0].code.replace(" &", " ", 1), lines[0].width + 4) for lines in equations]
        rows = [joined(row, r",\qquad ", 0).code for row in packed(plain, LINE + 3)]
        if len(rows) == 1:
            return rows[0] + end
        if len(equations) > 3:
            return _stacked("gathered", rows, end)
    return _stacked("aligned", [" \\\\\n".join(line.code for line in lines) for lines in equations], end)


def _stacked(kind: str, rows: Sequence[str], end: str) -> str:
    return f"\\begin{{{kind}}}\n" + ", \\\\[1ex]\n".join(rows) + f"{end}\n\\end{{{kind}}}"
