"""Users' text and symbol names in LaTeX. Whatever they hold, they stay text."""

from __future__ import annotations

import re
import unicodedata

from derive.support.text import printable

_SPECIAL = {
    **{character: f"\\{character}" for character in "#$%&{}"},
    "_": r"\_",
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    '"': r"\textquotedbl{}",
    "`": r"\textasciigrave{}",
    "[": "{[}",
    "]": "{]}",
    "\N{MINUS SIGN}": "$-$",
    "\N{EN DASH}": "--",
    "\N{EM DASH}": "---",
}
_SMALL_GREEK = (
    "alpha beta gamma delta epsilon varepsilon zeta eta theta vartheta iota kappa lambda mu nu xi pi rho sigma "
    "tau upsilon phi varphi chi psi omega"
)
_CAPITAL_GREEK = "Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"
GREEK = frozenset(f"{_SMALL_GREEK} {_CAPITAL_GREEK}".split())
# What LaTeX sets from UTF-8 in the T1 encoding, with no further package.
_SETTABLE = re.compile("[ -~¡-ÿĀ-ĥĨ-ķĹ-ľŁ-ňŊ-ťŨ-ž‘’“”]")
_LONGEST_WORD = 12


def _greek(character: str) -> str | None:
    found = re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", unicodedata.name(character, ""))
    if not found:
        return None
    name = found[2].lower().replace("lamda", "lambda")
    if found[1] == "CAPITAL":
        name = name.capitalize()
    return name if name in GREEK else None


def _character(character: str) -> str:
    if character in _SPECIAL:
        return _SPECIAL[character]
    if name := _greek(character):
        return f"$\\{name}$"
    return character if _SETTABLE.fullmatch(character) else rf"\unicode{{{ord(character):04X}}}"


def escaped(words: str) -> str:
    """Running text. A very long word may break anywhere, so that it stays inside the margin."""
    pieces = []
    for word in unicodedata.normalize("NFC", printable(words)).split(" "):
        characters = list(map(_character, word))
        is_long = len("".join(characters)) > 2 * _LONGEST_WORD
        pieces.append((r"\allowbreak{}" if is_long else "").join(characters))
    return " ".join(pieces)


def symbol(name: str) -> tuple[str, float]:
    """The name in mathematics, and about how many characters wide it is. `K1` and `K_1` have a subscript."""
    found = re.fullmatch(r"([^\W\d_]+)(\d+)?(?:_([^\W_]+(?:_[^\W_]+)*))?", name)
    if not found:
        return rf"\textit{{{escaped(name)}}}", len(name)
    if found[3] == "bar" and not found[2]:
        return rf"\bar{{{_word(found[1])[0]}}}", _word(found[1])[1]
    head, width = _word(found[1])
    below = [_word(part) for part in f"{found[2] or ''}_{found[3] or ''}".split("_") if part]
    subscript = ",".join(part for part, _ in below)
    return (f"{head}_{{{subscript}}}" if below else head), width + 0.7 * sum(size for _, size in below)


def _word(word: str) -> tuple[str, float]:
    name = (_greek(word) if len(word) == 1 else None) or {"lamda": "lambda", "lambda_": "lambda"}.get(word, word)
    if name == "star":
        return "*", 1
    if name in GREEK:
        return f"\\{name}", 1
    if word.isascii() and (len(word) == 1 or word.isdigit()):
        return word, len(word) * (1.45 if word.isupper() or word in "mw" else 0.95)
    return rf"\mathit{{{word}}}" if word.isascii() else rf"\textit{{{escaped(word)}}}", len(word) + 0.5
