"""From typed or pasted text to statements in plain signs, and from a formula to the text that the grammar reads."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Collection, Iterator
from dataclasses import dataclass

from derive.errors import InputError
from derive.formats.decoding import plain, split_lines
from derive.formats.formulas.grammar import BESIDE, LONGEST_FORMULA, NAME, NUMBER, Node, parsed
from derive.formats.places import at

_SUPERSCRIPTS = re.compile(
    "[\u00b2\u00b3\u00b9\u2070\u2071\u2074-\u207f\u02b0-\u02b8\u02e1-\u02e3\u1d2c-\u1d61\u1d9c\u1da0\u1dbb]+"
)
_FRACTIONS = re.compile("[\u00bc-\u00be\u2150-\u215e]")
_DOT_ABOVE = re.compile(r"([^\W\d])\u0307(\w*)")
_TOKEN = re.compile(rf"{NUMBER}|{NAME}|\*\*|[<>=!]=|\S")
_BRACKETS = str.maketrans("[]{}", "()()")
_MARGIN = re.compile(r"^[\u23a7-\u23aa]?\s*((\(\d{1,3}(\.\d{1,3})?[a-z]?\)|\d{1,3}[.)])\s)?")
_KEYWORDS = ("if", "then", "else")


@dataclass(frozen=True)
class Line:
    place: str
    text: str


def logical_lines(text: str, source: str) -> Iterator[Line]:
    """A line goes on after an operator or an open bracket, and before an operator. Comments are lines of their own."""
    waiting: Line | None = None
    for number, row in enumerate(split_lines(text), 1):
        place = f"{source}, line {number}" if source else f"line {number}"
        if plain(row).startswith(("#", "%")):
            yield Line(place, plain(row))
            continue
        with at(place):
            code = _normal(_without_comment(row))
            if waiting and code and _goes_on(waiting.text, code):
                waiting = Line(waiting.place, _bounded(_joined(waiting.text, code)))
            elif code:
                if waiting:
                    yield waiting
                waiting = Line(place, code)
    if waiting:
        yield waiting


def _without_comment(row: str) -> str:
    code = re.split("[#%]", row, maxsplit=1)[0]
    if code[-1:].isdigit() and row[len(code) :].startswith("%"):
        raise InputError("% starts a comment: put a space before it, or write a percentage as a fraction")
    return code


def _goes_on(before: str, after: str) -> bool:
    if before[-1] in "+-*/^=(\\" or before.count("(") > before.count(")"):
        return True
    return after[0] in "+-*/" and not re.search("[=<>]", after)


def _joined(before: str, after: str) -> str:
    if before[-1] == after[0] == "-":
        raise InputError("a minus ends one line and starts the next: keep one, or put brackets around the second")
    return before.removesuffix("\\") + " " + after


def _bounded(text: str) -> str:
    if len(text) > LONGEST_FORMULA:
        raise InputError(f"the line has more than {LONGEST_FORMULA} characters, which is the limit")
    return text


def _normal(row: str) -> str:
    if found := re.search("[\x00-\x08\x1b\N{REPLACEMENT CHARACTER}]", row):
        raise InputError(f"cannot read the character {found[0]!a}: save the equations as plain text, in UTF-8")
    row = _without_margin(_without_label(_bounded(row).rstrip()))
    if found := re.search(r"(?<![\w.])0\u00b7\d+", row):
        raise two_readings(found[0], found[0].replace("\u00b7", "."), found[0].replace("\u00b7", "*"))
    row = _SUPERSCRIPTS.sub(lambda run: f"^({run[0]})", row)
    row = _FRACTIONS.sub(lambda fraction: f"({fraction[0]})", row)
    row = _DOT_ABOVE.sub(r"\1\2'", unicodedata.normalize("NFD", plain(row)))
    row = plain(unicodedata.normalize("NFKC", row.replace(BESIDE, " ")))
    row = re.sub(r"_\{(\w+)\}", r"_\1", row).replace("\N{SQUARE ROOT}", " sqrt ")
    row = re.sub(rf"\[({NAME})\]", r" \1 ", row)  # A concentration.
    return plain(row.translate(_BRACKETS))


def _without_label(row: str) -> str:
    """An equation's number, such as `(2.1a)`, stands after a stop or a wide gap."""
    found = re.search(r"\(\d{1,3}(\.\d{1,3})?[a-z]?\)$", row)
    if not found:
        return row
    before = row[: found.start()]
    body = before.rstrip()
    is_apart = len(before) - len(body) > 1 or "\t" in before[len(body) :]
    if body.endswith((",", ";")) or body.endswith(".") and body != before:
        return body
    if is_apart and (not body or body[-1].isalnum() or body[-1] in ")]}"):
        return body
    return row


def _without_margin(row: str) -> str:
    """Before an equation may stand the brace of a system, or a number such as `(2)` or `2.`, which is no factor."""
    if "=" not in row:
        return row
    if row.count("{") > row.count("}"):
        row = row.lstrip().removeprefix("{")
    return _MARGIN.sub("", row.lstrip())


def two_readings(written: str, first: str, second: str, advice: str = "write the one that you mean") -> InputError:
    return InputError(f"{written[:80]} is ambiguous: it can be {first[:100]} or {second[:100]}; {advice}")


def formula_tree(text: str, functions: Collection[str]) -> Node:
    """A name before a bracket is a call if it is among `functions`, and a factor otherwise."""
    if "\\" in text:
        raise InputError("LaTeX is not read: write a/b for a fraction, and beta or the Greek letter for a name")
    if "'" in text:
        raise InputError("a derivative stands on the right: put that state's own rate in its place")
    tokens = _with_calls(_with_absolute_values(_TOKEN.findall(text)), functions)
    written = tokens[:1]
    for left, right in zip(tokens, tokens[1:]):
        if _is_product(left, right, functions):
            if re.fullmatch(NUMBER, right):
                raise InputError(f"cannot read {left + ' ' + right!r}: before a number write * or ^")
            written.append(BESIDE)
        elif _ends_operand(left) and _is_word(right):
            written.append(" ")
        written.append(right)
    return parsed("".join(written))


def _is_word(token: str) -> bool:
    return bool(re.fullmatch(f"{NAME}|{NUMBER}", token))


def _ends_operand(token: str) -> bool:
    return token == ")" or _is_word(token)


def _is_product(left: str, right: str, functions: Collection[str]) -> bool:
    if left in functions or left in _KEYWORDS or right in _KEYWORDS[1:]:
        return False
    return _ends_operand(left) and (right == "(" or _is_word(right))


def _with_absolute_values(tokens: list[str]) -> list[str]:
    """`|x|` becomes `abs(x)`. In a formula with a condition, a bar means "or"."""
    if "if" in tokens or {"<", ">", "<=", ">="} & set(tokens):
        return tokens
    written: list[str] = []
    depth = 0
    for token in tokens:
        if token != "|":
            written.append(token)
        elif depth and _ends_operand(written[-1]):
            written.append(")")
            depth -= 1
        else:
            written += ["abs", "("]
            depth += 1
    return written


def _with_calls(tokens: list[str], functions: Collection[str]) -> list[str]:
    """`sin x` becomes `sin(x)`, and `sin^2(x)` becomes `sin(x)^2`."""
    written: list[str] = []
    waiting = tokens[::-1]
    while waiting:
        token = waiting.pop()
        written.append(token)
        if token not in functions or waiting[-1:] == ["("]:
            continue
        exponent = _taken_exponent(token, waiting)
        argument = _taken_argument(token, waiting, functions)
        waiting += reversed([*argument, *exponent])
    return written


def _taken_exponent(function: str, waiting: list[str]) -> list[str]:
    if waiting[-1:] != ["^"]:
        return []
    exponent = [waiting.pop(), *_taken_group(waiting)]
    if not "".join(exponent[1:]).strip("()").isdigit():
        raise two_readings(f"{function}{''.join(exponent)}", "a power", "an inverse function", "write it out")
    return exponent


def _taken_argument(function: str, waiting: list[str], functions: Collection[str]) -> list[str]:
    if waiting[-1:] == ["("]:
        return _taken_group(waiting)
    if not waiting or not _is_word(waiting[-1]) or waiting[-1] in functions:
        raise InputError(f"{function} is a function: write {function}(...), or give it a value if it is a parameter")
    argument = waiting.pop()
    following = waiting[-1] if waiting else ""
    if following in ("(", "^", "**", "/") or _is_word(following) and following not in functions:
        written = f"{function} {argument} {following}..."
        raise two_readings(written, f"{function}({argument} {following}...)", f"{function}({argument}) {following}...")
    return ["(", argument, ")"]


def _taken_group(waiting: list[str]) -> list[str]:
    """One token, or a bracket with all that it holds."""
    group: list[str] = []
    depth = 0
    while waiting and (depth or not group):
        group.append(waiting.pop())
        depth += (group[-1] == "(") - (group[-1] == ")")
    return group
