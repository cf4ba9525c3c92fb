"""LaTeX formulas as MathML, cut at the places where a narrow screen may break the line.

latex2mathml does the conversion. Its result is then brought within MathML Core, which is all that Chromium knows.
"""

from __future__ import annotations

import re
import unicodedata
from functools import lru_cache
from itertools import pairwise
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from latex2mathml.converter import convert_to_element

from derive.documents.page.latex_tree import Unreadable, end_of_group, plain_text

_TOKEN = re.compile(r"\\\\(?:\[[\d.]+ex\])?|\\[A-Za-z]+|\\.|.", re.DOTALL)
_OPENING = {"{", "(", r"\left", r"\begin"}
_CLOSING = {"}", ")", r"\right", r"\end"}
_ROW_END = re.compile(r"\\\\.*")
_CELL_END = re.compile("&")
_GAP = re.compile(r"\\qquad")
_OPERATOR = re.compile(r"[=<>+-]|\\[lg]e|\\ne|\\approx|\\to|\\leftarrow")
_ROWS = re.compile(r"\\begin\{(aligned|gathered)\}(.*)\\end\{\1\}", re.DOTALL)
_TEXT = re.compile(r"\\(text|textit|texttt|textrm)\{")
_PLACEHOLDER = re.compile(r"TEXT(\d+)")
_ENTITY = re.compile(r"&#x([0-9A-Fa-f]+);")
_ALPHABETS = {
    "bold": "BOLD",
    "script": "SCRIPT",
    "sans-serif": "SANS-SERIF",
    "double-struck": "DOUBLE-STRUCK",
    "bold-italic": "BOLD ITALIC",
}
_ACCENTS = {"\N{DOT ABOVE}", "\N{DIAERESIS}", "\N{MACRON}", "^", "~"}
_UNBROKEN = 24  # characters of code


def inline(code: str) -> str:
    pieces = _at_operators(code) if len(code) > _UNBROKEN else [code]
    return "".join(f'<span class="formula">{mathml(piece)}</span>' for piece in pieces)


def displayed(code: str) -> str:
    """Equations that stand side by side may wrap, and so may the terms of a sum. The rest scrolls."""
    if code.startswith(r"\fitted{"):
        code = code.removeprefix(r"\fitted{").removesuffix("}").strip()
    rows = _ROWS.fullmatch(code)
    if rows is None:
        return _side_by_side(code)
    lines = _split(rows[2], _ROW_END)
    if rows[1] == "gathered":
        return "".join(map(_side_by_side, lines))
    cells = []
    for line in lines:
        left, *right = _split(line, _CELL_END)
        cells.append(f'<span class="left">{mathml(left, True)}</span>')
        cells.append(f'<span class="right">{_wrapping("{}" + " ".join(right))}</span>')
    return f'<span class="aligned">{"".join(cells)}</span>'


def _side_by_side(code: str) -> str:
    equations = (f'<span class="equation">{_wrapping(part)}</span>' for part in _split(code, _GAP))
    return f'<span class="row">{"".join(equations)}</span>'


def _wrapping(code: str) -> str:
    return "".join(mathml(piece, True) for piece in _at_operators(code))


def _outer_tokens(code: str) -> list[re.Match[str]]:
    """Those that no braces, brackets or environment enclose."""
    tokens, depth = [], 0
    for token in _TOKEN.finditer(code):
        if token[0] in _OPENING:
            depth += 1
        elif token[0] in _CLOSING:
            depth -= 1
        elif depth == 0:
            tokens.append(token)
    return tokens


def _split(code: str, separator: re.Pattern[str]) -> list[str]:
    cuts = [token for token in _outer_tokens(code) if separator.fullmatch(token[0])]
    starts, ends = [0, *(cut.end() for cut in cuts)], [*(cut.start() for cut in cuts), len(code)]
    return [code[start:end].strip() for start, end in zip(starts, ends)]


def _at_operators(code: str) -> list[str]:
    """Cuts after each relation, plus and minus that has something on both sides."""
    pieces, start = [], 0
    for token in _outer_tokens(code):
        before, after = code[start : token.start()], code[token.end() :]
        has_operands = all(re.sub(r"\{\}|\\q?quad|\s", "", side) for side in (before, after))
        if _OPERATOR.fullmatch(token[0]) and has_operands and not before.endswith(("^", "_")):
            pieces.append(f"{before}{token[0]}{{}}")
            start = token.end()
    return [*pieces, code[start:]]


@lru_cache(maxsize=4096)
def mathml(code: str, is_displayed: bool = False) -> str:
    if not code.strip():
        return ""
    prepared, texts = _without_text(code)
    prepared = re.sub(r"\\tr(?![A-Za-z])", r"\\operatorname{tr}", prepared)
    prepared = re.sub(r"(?<=\\\\)\[[\d.]+ex\]|\\displaystyle|\\allowbreak", "", prepared)
    # The converter takes `\mathsf{E}` for a sign of set theory.
    prepared = re.sub(r"\\mathsf\{([A-Za-z])\}", lambda found: f"{{{_in_alphabet(found[1], 'SANS-SERIF')}}}", prepared)
    root = convert_to_element(prepared)
    root.attrib = {"displaystyle": "true"} if is_displayed else {}
    for element in root.iter():
        element.text = element.text and _ENTITY.sub(lambda found: chr(int(found[1], 16)), element.text)
        if element.text and (element.text.startswith("\\") or element.text == "&") and element.text != "\\":
            raise Unreadable(f"{element.text} is unknown in the formula {code}")
    for element in root.iter():
        _to_core(element, texts, is_displayed)
    return ElementTree.tostring(root, encoding="unicode", short_empty_elements=False)


def _without_text(code: str) -> tuple[str, list[str]]:
    """Users' names never reach the converter, which does not escape them. Numbered placeholders take their place."""
    texts: list[str] = []
    position = 0
    while found := _TEXT.search(code, position):
        end = end_of_group(code, found.end(), "}")
        placeholder = rf"\{'textit' if found[1] == 'textit' else 'text'}{{TEXT{len(texts)}}}"
        texts.append(plain_text(code[found.end() : end]).replace(" ", "\N{NO-BREAK SPACE}"))
        code = code[: found.start()] + placeholder + code[end + 1 :]
        position = found.start() + len(placeholder)
    return code, texts


def _to_core(element: Element, texts: list[str], is_displayed: bool) -> None:
    variant = element.get("mathvariant", "normal")
    if variant != "normal":
        del element.attrib["mathvariant"]
    if element.tag == "mtext" and (placeholder := _PLACEHOLDER.fullmatch(element.text or "")):
        element.text = texts[int(placeholder[1])]
        if variant == "italic":
            element.set("class", "name")
    elif variant in _ALPHABETS and element.text:
        element.text = "".join(_in_alphabet(character, _ALPHABETS[variant]) for character in element.text)
    elif element.tag == "mi" and re.fullmatch("[Α-Ω]", element.text or ""):
        element.set("mathvariant", "normal")
    elif element.tag == "mrow" and len(element) == 0:
        element.tag = "mi"  # TeX's `{}` is an operand, so that the sign beside it is spaced as one between two.
    elif element.tag == "mover" and element[1].text in _ACCENTS:
        element.set("accent", "true")
    elif element.tag == "mtable" and is_displayed:
        element.set("displaystyle", "true")
    elif element.tag == "mo":
        _space_operator(element)
    for before, sign in pairwise(element):
        if before.text in ("(", ",", "=", "<", ">") and sign.text == "\N{MINUS SIGN}":
            sign.set("form", "prefix")


def _space_operator(operator: Element) -> None:
    """Browsers put wide gaps around a slash and around the name of a function."""
    text = operator.text = (operator.text or "").replace("*", "\N{ASTERISK OPERATOR}")
    if text in ("/", "|", "\N{ASTERISK OPERATOR}", "(", ")", "."):
        operator.attrib |= {"lspace": "0", "rspace": "0"}
    elif text.isalpha() and len(text) > 1:
        operator.attrib |= {"lspace": "0", "rspace": "0.17em"}


def _in_alphabet(character: str, alphabet: str) -> str:
    """Unicode had some of these letters before the others, under shorter names."""
    size = "CAPITAL" if character.isupper() else "SMALL"
    for name in (f"MATHEMATICAL {alphabet} {size} {character.upper()}", f"{alphabet} {size} {character.upper()}"):
        try:
            return unicodedata.lookup(name)
        except KeyError:
            continue
    return character
