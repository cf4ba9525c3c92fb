"""Signs and assumptions that are declared for a model: by an option, or in its file."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence

import sympy as sp

from derive.errors import InputError
from derive.formats.decoding import plain
from derive.formats.draft import SIGNS, Declaration, Draft
from derive.formats.formulas.evaluator import Definition, Evaluator
from derive.formats.formulas.grammar import parsed
from derive.formats.places import at
from derive.models.names import find_symbol


def directive(line: str, place: str) -> Declaration | None:
    """The declaration in a comment such as `# derive: positive x, y`. There its kind may also be "title"."""
    found = re.fullmatch(r"[#%]+ ?derive ?: ?(\w*) ?(.*)", line, re.IGNORECASE)
    if not found:
        return None
    if found[1].lower() not in (*SIGNS, "assume", "title"):
        raise InputError(f"after `# derive:` comes {', '.join(SIGNS)}, assume or title")
    return Declaration(found[1].lower(), found[2], place)


def declare(draft: Draft) -> None:
    """Of two signs for one name, the later holds."""
    for declaration in draft.declarations:
        with at(declaration.place):
            if declaration.kind == "title":
                draft.title = str(declaration.content)
            elif declaration.kind in SIGNS:
                draft.give_signs(_signs(draft, declaration.kind, words_of([declaration.content])))
    for declaration in draft.declarations:
        if declaration.kind == "assume":
            with at(declaration.place):
                draft.assume.append(_condition(declaration.content, [*draft.symbols, *draft.groups]))


def words_of(entries: Iterable[object]) -> list[str]:
    """Each entry holds names, apart by commas or spaces."""
    return [word for entry in entries for word in re.findall(r"[^\s,]+", str(entry))]


def named(word: str, symbols: Sequence[sp.Symbol], kind: str = "symbol") -> sp.Symbol:
    """Letter case may differ, where that leaves no doubt."""
    alike = [symbol for symbol in symbols if symbol.name.casefold() == word.casefold()]
    return alike[0] if len(alike) == 1 else find_symbol(word, symbols, kind)


def _signs(draft: Draft, sign: str, words: Sequence[str]) -> dict[sp.Symbol, str]:
    signs: dict[sp.Symbol, str] = {}
    for word in words:
        if word.lower() == "all" and word not in map(str, draft.symbols):
            signs = _signs_of_all(draft, sign) | signs
        else:
            signs[named(word, draft.symbols)] = sign
    return signs


def _signs_of_all(draft: Draft, sign: str) -> dict[sp.Symbol, str]:
    if sign not in ("positive", "nonnegative"):
        return dict.fromkeys(draft.symbols, sign)
    signs = {}
    for symbol in draft.symbols:
        if not symbol.is_nonnegative:
            # A parameter that the file switches off with a zero may stay zero.
            signs[symbol] = "nonnegative" if draft.example.get(symbol.name) == 0 else sign
    return signs


def _condition(given: object, symbols: Sequence[sp.Symbol]) -> sp.Basic:
    known = {symbol.name: symbol for symbol in symbols}
    if isinstance(given, bool):
        return sp.true if given else sp.false
    if isinstance(given, sp.Basic):
        return given.xreplace({symbol: known.get(symbol.name, symbol) for symbol in given.free_symbols})
    if not isinstance(given, str):
        raise InputError(f"the assumption {given!r} is not a SymPy inequality such as e > h*d")
    text = re.sub(r"\bor\b", "|", re.sub(r"\band\b|,(?![^()]*\))", "&", plain(given)))
    try:
        condition = _AnyCase(known).value(Definition("", parsed(text)))
        if isinstance(condition, sp.Expr):
            raise InputError("an assumption is an inequality, such as e > h*d")
    except InputError as error:
        raise InputError(f"the assumption {given[:80]!r}: {error}") from None
    return condition


class _AnyCase(Evaluator):
    def __init__(self, known: dict[str, sp.Symbol]) -> None:
        super().__init__({"pi": sp.pi, **known}, {})
        self._keys = {"pi": "pi"} | {name.casefold(): name for name in known} | {name: name for name in known}

    def key(self, name: str) -> str:
        return self._keys.get(name) or self._keys.get(name.casefold(), name)
