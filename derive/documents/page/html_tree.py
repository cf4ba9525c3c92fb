"""From the tree of a paper to HTML, with the numbers that LaTeX would give. All text is escaped here."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from html import escape
from typing import TypeGuard

from derive.documents.page import mathml
from derive.documents.page.latex_tree import (
    STYLES,
    THEOREMS,
    Command,
    Display,
    Environment,
    Formula,
    Node,
    Unreadable,
    read,
)

_HEADINGS = {"section": "h2", "section*": "h2", "subsection": "h3", "subsection*": "h3"}
_LISTS = {"itemize": "ul", "enumerate": "ol", "description": "ul", "thebibliography": "ol"}
_MARK = re.compile(r"\\(tag|label)\{([^{}]*)\}")
_PUNCTUATION = re.compile(r"</math></span>([.,;:)]+(?:\N{NO-BREAK SPACE}\w+)?|-\w+)")


@dataclass(frozen=True)
class Heading:
    number: str
    html: str
    anchor: str


@dataclass(frozen=True)
class Image:
    """`source` is a data address, and `description` is for readers who cannot see it."""

    source: str
    description: str


@dataclass(frozen=True)
class Body:
    abstract: str
    html: str
    contents: list[Heading]


def body_of(source: str, images: Mapping[str, Image]) -> Body:
    """Like LaTeX, this takes two runs: the first finds the numbers that the second refers to."""
    nodes = read(source.partition("\\begin{document}\n")[2].rpartition("\\end{document}")[0])
    first = _Writer(images, None)
    first.blocks(nodes)
    second = _Writer(images, first.targets)
    html = second.blocks(nodes)
    return Body(second.abstract, html, second.contents)


@dataclass(frozen=True)
class _Target:
    number: str
    anchor: str


class _Writer:
    def __init__(self, images: Mapping[str, Image], known: Mapping[str, _Target] | None) -> None:
        self.targets: dict[str, _Target] = {}
        self.contents: list[Heading] = []
        self.abstract = ""
        self._images, self._known = images, known
        self._counters: Counter[str] = Counter()
        self._latest = _Target("", "")
        self._is_appendix = False
        self._environments: dict[str, Callable[[Environment], str]] = {
            **dict.fromkeys(THEOREMS, self._theorem),
            **dict.fromkeys(_LISTS, self._list),
            **dict.fromkeys(("longtable", "tabular"), self._table),
            "proof": self._proof,
            "abstract": self._abstract,
            "figure": self._figure,
            "center": lambda centred: f'<div class="center">{self.blocks(centred.body)}</div>',
        }

    def blocks(self, nodes: Sequence[Node], lead: str = "") -> str:
        """Paragraphs, headings and environments. The first paragraph starts with `lead`."""
        blocks, line = [], [lead]
        for node in nodes:
            if isinstance(node, Environment):
                blocks += [_paragraph(line), self._environments[node.name](node)]
            elif isinstance(node, Command) and node.name in _HEADINGS:
                blocks += [_paragraph(line), self._heading(node)]
            elif isinstance(node, Command) and node.name == "par":
                blocks.append(_paragraph(line))
            else:
                line.append(self._inline(node))
                continue
            line = []
        return "\n".join(filter(None, [*blocks, _paragraph(line)]))

    def _line(self, source: str | Sequence[Node]) -> str:
        nodes = read(source) if isinstance(source, str) else source
        return _with_punctuation("".join(map(self._inline, nodes)).strip())

    def _inline(self, node: Node) -> str:
        match node:
            case str():
                return escape(node)
            case Formula(code):
                return mathml.inline(code)
            case Display():
                return self._display(node)
            case Command(name, (words,)) if name in STYLES:
                return f"<{STYLES[name]}>{self._line(words)}</{STYLES[name]}>"
            case Command("paragraph", (words,)):
                return f"<strong>{self._line(words)}</strong> "
            case Command("label", (label,)):
                self._label(label)
                return ""
            case Command("ref", (label,)):
                return self._link(label)
            case Command("eqref", (label,)):
                return f"({self._link(label)})"
            case Command("cite", (keys,), place):
                links = [self._link(key.strip()) for key in keys.split(",")]
                return f"[{', '.join(filter(None, [*links, self._line(place)]))}]"
            case Command("\\" | "newline"):
                return "<br>"
            case Command("appendix"):
                self._is_appendix, self._counters["section"] = True, 0
                return ""
        raise Unreadable(f"{node} is out of place")

    def _count(self, counter: str) -> _Target:
        self._counters[counter] += 1
        number = str(self._counters[counter])
        if counter == "section" and self._is_appendix:
            number = chr(ord("A") + self._counters[counter] - 1)
        self._latest = _Target(number, f"{counter}-{number}")
        return self._latest

    def _label(self, label: str) -> None:
        if label in self.targets:
            raise Unreadable(f"the label {label} stands twice")
        self.targets[label] = self._latest

    def _link(self, label: str) -> str:
        if self._known is None:
            return ""
        if label not in self._known:
            raise Unreadable(f"the label {label} is missing")
        target = self._known[label]
        return f'<a href="#{target.anchor}">{target.number}</a>'

    def _heading(self, heading: Command) -> str:
        words, tag = self._line(heading.arguments[0]), _HEADINGS[heading.name]
        if heading.name != "section":
            return f"<{tag}>{words}</{tag}>"
        target = self._count("section")
        self.contents.append(Heading(target.number, words, target.anchor))
        return f'<h2 id="{target.anchor}"><span class="number">{target.number}</span> {words}</h2>'

    def _display(self, display: Display) -> str:
        marks = dict(_MARK.findall(display.code))
        number, anchor = marks.get("tag", ""), ""
        if display.is_numbered:
            around = self._latest
            target = self._count("equation")
            number, anchor = target.number, f' id="{target.anchor}"'
            if "label" in marks:
                self._label(marks["label"])
            self._latest = around
        body = mathml.displayed(_MARK.sub("", display.code).strip())
        tag = f'<span class="tag">({escape(number)})</span>' if number else ""
        return f'<span class="display"{anchor}><span class="scrolls">{body}</span>{tag}</span>'

    def _abstract(self, abstract: Environment) -> str:
        self.abstract = self.blocks(abstract.body)
        return ""

    def _theorem(self, theorem: Environment) -> str:
        target = self._count("result")
        name = f" ({self._line(theorem.option)})" if theorem.option else ""
        lead = f"<strong>{theorem.name.capitalize()} {target.number}</strong>{name}. "
        return f'<div class="result {theorem.name}" id="{target.anchor}">{self.blocks(theorem.body, lead)}</div>'

    def _proof(self, proof: Environment) -> str:
        summary = self._line(proof.option) or "Proof"
        return f'<details class="proof"><summary>{summary}</summary>{self.blocks(proof.body)}</details>'

    def _list(self, items: Environment) -> str:
        heading, entries = "", []
        if items.name == "thebibliography":
            self.contents.append(Heading("", "References", "references"))
            heading = '<h2 id="references">References</h2>'
        for start, body in _divided(items.body, ("item", "bibitem")):
            if start is None:
                continue
            anchor = ""
            if start.name == "bibitem":
                anchor = f' id="{self._count("reference").anchor}"'
                self._label(start.arguments[0])
            lead = f"<strong>{self._line(start.option)}</strong> " if start.option else ""
            kind = ' class="labelled"' if lead else ""
            entries.append(f"<li{anchor}{kind}>{self.blocks(body, lead)}</li>")
        tag = _LISTS[items.name]
        return f'{heading}<{tag} class="{items.name}">{"".join(entries)}</{tag}>'

    def _captioned(self, kind: str, nodes: Sequence[Node]) -> tuple[str, str]:
        """The opening tag of a figure, and its caption."""
        commands = [node for node in nodes if isinstance(node, Command)]
        captions = [command.arguments[0] for command in commands if command.name == "caption"]
        if not captions:
            return "<figure>", ""
        target = self._count(kind)
        self._line([command for command in commands if command.name == "label"])
        caption = f"<figcaption>{kind.capitalize()} {target.number}: {self._line(captions[0])}</figcaption>"
        return f'<figure id="{target.anchor}">', caption

    def _figure(self, figure: Environment) -> str:
        opening, caption = self._captioned("figure", figure.body)
        images = [self._images[node.arguments[0]] for node in figure.body if _is_command(node, "includegraphics")]
        tags = "".join(f'<img src="{image.source}" alt="{escape(image.description)}">' for image in images)
        return f"{opening}{tags}{caption}</figure>"

    def _table(self, table: Environment) -> str:
        opening, caption = self._captioned("table", table.body)
        rows = [row for _, row in _divided(table.body, ("\\",)) if not any(_is_command(n, "caption") for n in row)]
        rows = [row for row in rows if not any(_is_command(node, "endfirsthead") for node in row)]  # the head again
        has_head = any(_is_command(node, "endhead") for node in table.body)
        lines = []
        for position, row in enumerate(rows):
            tag = "th" if has_head and position == 0 else "td"
            content = [node for node in row if not _is_command(node, "endhead") and not _is_command(node, "par")]
            cells = [self._line(cell) for _, cell in _divided(content, ("&",))]
            if any(cells):
                lines.append(f"<tr>{''.join(f'<{tag}>{cell}</{tag}>' for cell in cells)}</tr>")
        return f'{opening}{caption}<div class="scrolls"><table>{"".join(lines)}</table></div></figure>'


def _is_command(node: Node, name: str) -> TypeGuard[Command]:
    return isinstance(node, Command) and node.name == name


def _divided(nodes: Sequence[Node], dividers: Sequence[str]) -> Iterator[tuple[Command | None, list[Node]]]:
    """The stretches between these commands, each with the command that starts it."""
    start: Command | None = None
    stretch: list[Node] = []
    for node in nodes:
        if isinstance(node, Command) and node.name in dividers:
            yield start, stretch
            start, stretch = node, []
        else:
            stretch.append(node)
    yield start, stretch


def _paragraph(line: Sequence[str]) -> str:
    html = "".join(line).strip()
    return f"<p>{_with_punctuation(html)}</p>" if html else ""


def _with_punctuation(html: str) -> str:
    """A full stop stays on the line of its formula."""
    return _PUNCTUATION.sub(r"</math>\1</span>", html)
