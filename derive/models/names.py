"""Finding a symbol by its name, and the rules for the name of a model."""

from __future__ import annotations

import keyword
import re
import unicodedata
from collections.abc import Iterable
from difflib import get_close_matches
from typing import TYPE_CHECKING

from derive.errors import InputError

if TYPE_CHECKING:  # `derive new` checks a name without loading SymPy.
    import sympy as sp

_MODULE_NAME = re.compile(r"[A-Za-z][A-Za-z0-9_]{0,99}")
_MOST_LISTED = 60


def find_symbol(key: object, symbols: Iterable[sp.Symbol], kind: str) -> sp.Symbol:
    """The symbol that has the name of `key`. A Greek letter may also be spelled out."""
    named = {symbol.name: symbol for symbol in symbols}
    wanted = name_of(key)
    if wanted in named:
        return named[wanted]
    alike = [symbol for name, symbol in named.items() if spelled_out(name) == spelled_out(wanted)]
    if len(alike) != 1:
        raise InputError(unknown_name(kind, wanted, named))
    return alike[0]


def name_of(key: object) -> str:
    """Of a symbol, of a text, or of a function of time such as `x(t)`."""
    from sympy.core.function import AppliedUndef

    return str(key.func if isinstance(key, AppliedUndef) else key)


def spelled_out(name: str) -> str:
    """With `beta` for the Greek letter, and `Gamma` for the capital."""
    return "".join(map(_spelled_letter, unicodedata.normalize("NFKC", name)))


def _spelled_letter(letter: str) -> str:
    greek = re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", unicodedata.name(letter, ""))
    if not greek:
        return letter
    word = greek[2].lower().replace("lamda", "lambda")
    return word.capitalize() if greek[1] == "CAPITAL" else word


def unknown_name(kind: str, name: str, known: Iterable[str]) -> str:
    """The message for a name that is not among the known ones, with the nearest of them."""
    names = list(known)
    near = [other for other in names if other.lower() == name.lower()] or get_close_matches(name, names, 1)
    hint = f" Did you mean {near[0]}?" if near else ""
    listed = ", ".join(names[:_MOST_LISTED]) or "none"
    if len(names) > _MOST_LISTED:
        listed += f" and {len(names) - _MOST_LISTED} more"
    return f"unknown {kind} {name!r}.{hint} The {kind}s are: {listed}"


def checked_name(name: object) -> str:
    if not isinstance(name, str) or not _MODULE_NAME.fullmatch(name) or keyword.iskeyword(name):
        raise InputError(
            f"the model name {name!r} cannot name a Python module: use letters, digits and underscores, "
            "start with a letter, and put other text in `title`"
        )
    return name


def module_name(stem: str) -> str:
    """The nearest name to a file's that can name a Python module."""
    plain = unicodedata.normalize("NFKD", stem).encode("ascii", "ignore").decode()
    name = re.sub(r"\W+", "_", plain).strip("_")[:90]
    if name[:1].isalpha() and not keyword.iskeyword(name):
        return name
    return f"model_{name}".strip("_")
