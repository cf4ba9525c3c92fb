"""Results as typeset mathematics, for Jupyter. A result is a table of its fields, less the workings of its proof."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import fields, is_dataclass

import sympy as sp

from derive.errors import printable

_LONGEST = 1500  # characters of LaTeX
_WORKINGS = {
    *("steps", "proofs", "deciding", "separation", "ends", "taylor", "chart", "right", "left", "face", "result"),
    *("coefficients of Root", "slope of Root", "lyapunov", "perko", "matcont", "digits", "orbit", "model"),
}
_OF_AN_ANALYSIS = ("model", "equilibria", "continua", "complete", "regimes", "bifurcations", "hopf", "undecided")
_BRIEF = {
    "Model": ("title", "equations", "assume", "groups"),
    "Analysis": (*_OF_AN_ANALYSIS, "left_out"),
    "Equilibrium in Analysis": ("name", "state", "root", "exists", "stable"),
    "Root in Analysis": ("symbol", "equation"),
    "Bifurcation in Analysis": ("kind", "locus"),
    "Hopf in Analysis": ("criticality", "locus", "reason"),
}
_SPECIAL = {
    **{character: f"\\{character}" for character in "#$%&_{}"},
    **{"\\": r"\backslash", "^": r"\wedge", "~": r"\sim", "<": r"\lt", ">": r"\gt"},
}


def typeset(value: object) -> str:
    return rf"$\displaystyle {_latex(value, type(value).__name__)}$"


def _latex(value: object, whole: str) -> str:
    """`whole` is the type of the result that was asked for. Within it, some parts are shown in brief."""
    if isinstance(value, sp.Basic):
        return _formula(value)
    if isinstance(value, tuple | Mapping) and not value:
        return _words("none")
    if isinstance(value, tuple):
        return _sequence(value, whole)
    if isinstance(value, Mapping):
        return _table(((_latex(key, whole), entry) for key, entry in value.items()), whole)
    if is_dataclass(value):
        return _table(_rows(value, whole), whole)
    if isinstance(value, bool):
        return _words("yes" if value else "no")
    if isinstance(value, float | complex):
        return _words(f"{value if value.imag else value.real:.8g}".replace("j", "i"))
    return _words(str(value))


def _sequence(items: tuple[object, ...], whole: str) -> str:
    """Numbers and formulas make a point, and anything else a column."""
    parts = [_latex(item, whole) for item in items]
    if not any(map(is_dataclass, items)) and not isinstance(items[0], str | tuple):
        return rf"\left({', '.join(parts)}\right)"
    joint = r" \\ \hline " if is_dataclass(items[0]) else r" \\ "
    return rf"\begin{{array}}{{l}} {joint.join(parts)} \end{{array}}"


def _table(rows: Iterable[tuple[str, object]], whole: str) -> str:
    body = r" \\ ".join(rf"{name}: & \displaystyle {_latex(entry, whole)}" for name, entry in rows)
    return rf"\begin{{array}}{{ll}} {body} \end{{array}}"


def _rows(result: object, whole: str) -> Iterator[tuple[str, object]]:
    for name in _shown_fields(result, whole):
        entry = getattr(result, name)
        is_empty = entry is None or (isinstance(entry, str | tuple | Mapping) and not entry)
        if name == "equations":
            yield from ((f"{_formula(state)}'", rate) for state, rate in entry.items())
        elif name in ("solved", "eliminated"):
            yield from ((_formula(symbol), formula) for symbol, formula in entry)
        elif not is_empty:
            yield _words(name.replace("_", " ")), entry


def _shown_fields(result: object, whole: str) -> Iterable[str]:
    assert is_dataclass(result)
    kind = type(result).__name__
    if brief := _BRIEF.get(kind) or _BRIEF.get(f"{kind} in {whole}"):
        return brief
    public = [field.name for field in fields(result) if not field.name.startswith("_")]
    return [name for name in public if name not in _WORKINGS and f"{name} of {kind}" not in _WORKINGS]


def _formula(value: sp.Basic) -> str:
    if value is sp.true or value is sp.false:
        return _words("always" if value else "never")
    odd = [symbol for symbol in value.free_symbols if not re.fullmatch(r"[^\W_]+(_[^\W_]+)?", symbol.name)]
    code = str(sp.latex(value, symbol_names={symbol: _words(symbol.name) for symbol in odd}))
    return code if len(code) <= _LONGEST else _words("a long formula; print it to see it")


def _words(text: str) -> str:
    """MathJax and KaTeX escape differently within text, so what is special in either is set outside it."""
    parts = re.split(r"([\\^~<>#$%&_{}])", printable(text))
    return " ".join(_SPECIAL.get(part) or rf"\text{{{part}}}" for part in parts if part)
