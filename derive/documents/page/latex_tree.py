"""Reads the LaTeX that our templates write into a tree. Anything else is an error, so that no raw TeX gets through."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import dataclass
from typing import TypeAlias

from derive.documents.proofs.escaping import GREEK

ACCENTS = {"'": "\u0301", "`": "\u0300", '"': "\u0308", "^": "\u0302", "~": "\u0303", "c": "\u0327", "v": "\u030c"}
CHARACTERS = {
    **{character: character for character in "#$%&_{} "},
    ",": "\N{NARROW NO-BREAK SPACE}",
    "quad": "\N{EM SPACE}",
    "qquad": "\N{EM SPACE}\N{EM SPACE}",
    "dots": "\N{HORIZONTAL ELLIPSIS}",
    "ldots": "\N{HORIZONTAL ELLIPSIS}",
    "S": "\N{SECTION SIGN}",
    "allowbreak": "",
    "textbackslash": "\\",
    "textasciitilde": "~",
    "textasciicircum": "^",
    "textasciigrave": "`",
    "textquotedbl": '"',
}
STYLES = {"emph": "em", "textit": "i", "textbf": "strong", "texttt": "code"}
# The number of arguments in braces. These commands only arrange a printed page.
FOR_PRINT = {
    **dict.fromkeys(("noindent", "small", "centering", "begingroup", "endgroup", "maketitle", "clearpage"), 0),
    **dict.fromkeys(("toprule", "midrule", "bottomrule", "addlinespace", "medskip", "smallskip", "leavevmode"), 0),
    "vspace": 1,
    "renewcommand": 2,
    "InputIfFileExists": 3,
}
COMMANDS = {
    **dict.fromkeys(("par", "item", "appendix", "endfirsthead", "endhead", "\\", "newline"), 0),
    **dict.fromkeys((*STYLES, "section", "section*", "subsection", "subsection*", "paragraph", "caption"), 1),
    **dict.fromkeys(("label", "ref", "eqref", "cite", "bibitem", "includegraphics"), 1),
}
DISPLAYS = ("equation", "equation*")
THEOREMS = ("theorem", "proposition", "lemma")
ENVIRONMENTS = {
    **dict.fromkeys((*THEOREMS, "proof", "abstract", "itemize", "enumerate", "description", "center", "figure"), 0),
    **dict.fromkeys(("longtable", "tabular", "thebibliography"), 1),
}

_COMMAND = re.compile(r"\\([A-Za-z]+\*?|.)", re.DOTALL)
_WORDS = re.compile(r"[^\\{}$%&]+")
_SPACES = re.compile(r"[ \t]*(\n(?![ \t]*\n)[ \t]*)?")
_LIGATURES = {
    "---": "\N{EM DASH}",
    "--": "\N{EN DASH}",
    "``": "\N{LEFT DOUBLE QUOTATION MARK}",
    "''": "\N{RIGHT DOUBLE QUOTATION MARK}",
    "'": "\N{RIGHT SINGLE QUOTATION MARK}",
    "~": "\N{NO-BREAK SPACE}",
}


class Unreadable(ValueError):
    """A template has written LaTeX that the page cannot show. That is our fault, never the user's."""


@dataclass(frozen=True)
class Formula:
    code: str


@dataclass(frozen=True)
class Display:
    code: str
    is_numbered: bool


@dataclass(frozen=True)
class Command:
    """The `option` stands in square brackets. The `&` between two cells is a command too."""

    name: str
    arguments: tuple[str, ...] = ()
    option: str = ""


@dataclass(frozen=True)
class Environment:
    name: str
    option: str
    body: list[Node]


Node: TypeAlias = str | Formula | Display | Command | Environment


def read(source: str) -> list[Node]:
    return _Reader(source).nodes(until=None)


def plain_text(source: str) -> str:
    """A few words, such as a name within a formula."""
    pieces = []
    for node in read(source):
        if isinstance(node, Formula):
            pieces.append(_letter(node.code))
        elif isinstance(node, Command) and node.name in STYLES:
            pieces.append(plain_text(node.arguments[0]))
        elif isinstance(node, str):
            pieces.append(node)
        else:
            raise Unreadable(f"{source!r} is not plain text")
    return "".join(pieces)


def _letter(code: str) -> str:
    name = code.removeprefix("\\")
    if name not in GREEK:
        return code
    size = "CAPITAL" if name[0].isupper() else "SMALL"
    return unicodedata.lookup(f"GREEK {size} LETTER {name.removeprefix('var').upper().replace('LAMBDA', 'LAMDA')}")


def end_of_group(source: str, start: int, closing: str) -> int:
    """The position of the first `closing` character that no braces hide."""
    depth, position = 0, start
    while position < len(source):
        character = source[position]
        if character == closing and depth == 0:
            return position
        depth += {"{": 1, "}": -1}.get(character, 0)
        position += 2 if character == "\\" else 1
    raise Unreadable(f"{closing} is missing after {source[start : start + 40]!r}")


class _Reader:
    def __init__(self, source: str) -> None:
        self._source, self._position = source, 0

    def nodes(self, until: str | None) -> list[Node]:
        """Up to the end of this environment, or of the source."""
        found: list[Node] = []
        while self._position < len(self._source):
            if until and self._skip(f"\\end{{{until}}}"):
                return found
            found += self._next()
        if until:
            raise Unreadable(f"the environment {until} does not end")
        return found

    def _next(self) -> list[Node]:
        if words := _WORDS.match(self._source, self._position):
            self._position = words.end()
            return _paragraphs(words[0])
        if command := _COMMAND.match(self._source, self._position):
            self._position = command.end()
            if command[1][0].isalpha():
                self._skip_pattern(_SPACES)
            return self._command(command[1])
        if self._skip("$"):
            return [Formula(self._up_to("$"))]
        if self._skip("&"):
            return [Command("&")]
        if self._skip("{"):
            return read(self._up_to("}"))
        if self._skip_pattern(re.compile(r"%.*\n?")):
            return []
        raise Unreadable(f"cannot read {self._source[self._position :][:40]!r}")

    def _command(self, name: str) -> list[Node]:
        if name in CHARACTERS:
            return [CHARACTERS[name]]
        if name in ACCENTS:
            return [unicodedata.normalize("NFC", self._argument() + ACCENTS[name])]
        if name == "unicode":
            return [chr(int(self._argument(), 16))]
        if name == "begin":
            return [self._environment(self._argument())]
        if name in FOR_PRINT:
            self._arguments(FOR_PRINT[name])
            return []
        if name not in COMMANDS:
            raise Unreadable(f"the command \\{name} is unknown")
        option = self._option()
        return [Command(name, self._arguments(COMMANDS[name]), option)]

    def _environment(self, name: str) -> Node:
        if name in DISPLAYS:
            code, found, _ = self._source[self._position :].partition(f"\\end{{{name}}}")
            self._position += len(code) + len(found)
            return Display(code.strip(), is_numbered=not name.endswith("*"))
        if name not in ENVIRONMENTS:
            raise Unreadable(f"the environment {name} is unknown")
        option = self._option()
        self._arguments(ENVIRONMENTS[name])
        return Environment(name, option, self.nodes(until=name))

    def _option(self) -> str:
        return self._up_to("]") if self._skip("[") else ""

    def _arguments(self, count: int) -> tuple[str, ...]:
        return tuple(self._argument() for _ in range(count))

    def _argument(self) -> str:
        if self._skip("{"):
            return self._up_to("}")
        self._position += 1
        return self._source[self._position - 1]

    def _up_to(self, closing: str) -> str:
        start, end = self._position, end_of_group(self._source, self._position, closing)
        self._position = end + 1
        return self._source[start:end]

    def _skip(self, expected: str) -> bool:
        is_there = self._source.startswith(expected, self._position)
        if is_there:
            self._position += len(expected)
        return is_there

    def _skip_pattern(self, pattern: re.Pattern[str]) -> bool:
        found = pattern.match(self._source, self._position)
        if found:
            self._position = found.end()
        return bool(found)


def _paragraphs(words: str) -> list[Node]:
    for typed, character in _LIGATURES.items():
        words = words.replace(typed, character)
    first, *others = re.split(r"\n[ \t]*\n", words)
    nodes: list[Node] = [first]
    for paragraph in others:
        nodes += [Command("par"), paragraph]
    return nodes
