"""Results as typeset mathematics, for Jupyter."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from dataclasses import fields, is_dataclass
from typing import Any

import sympy as sp

from derive.errors import printable

_LONGEST = 1500
_WORKINGS = {"steps", "proofs", "deciding", "separation", "ends", "taylor", "chart", "right", "left", "face", "result"}
_WORKINGS |= {"coefficients of Root", "slope of Root", "lyapunov", "perko", "matcont", "digits", "orbit", "model"}
_OF_AN_ANALYSIS = ("model", "equilibria", "continua", "complete", "regimes", "bifurcations", "hopf", "undecided")
_BRIEF = {
    "Model": ("title", "equations", "assume", "groups"),
    "Analysis": (*_OF_AN_ANALYSIS, "left_out"),
    "Equilibrium in Analysis": ("name", "state", "root", "exists", "stable"),
    "Root in Analysis": ("symbol", "equation"),
    "Bifurcation in Analysis": ("kind", "locus"),
    "Hopf in Analysis": ("criticality", "locus", "reason"),
}


def typeset(value: object) -> str:
    return rf"$\displaystyle {_latex(value, type(value).__name__)}$"


def _words(text: str) -> str:
    """MathJax and KaTeX escape differently within text, so what is special in either is set outside it."""
    special = {"\\": r"\backslash", "^": r"\wedge", "~": r"\sim", "<": r"\lt", ">": r"\gt"}
    parts = re.split(r"([\\^~<>#$%&_{}])", printable(text))
    return " ".join(
        special.get(part, f"\\{part}") if k % 2 else rf"\text{{{part}}}" for k, part in enumerate(parts) if part
    )


def _formula(value: sp.Basic) -> str:
    if value is sp.true or value is sp.false:
        return _words("always" if value else "never")
    odd = {s: _words(s.name) for s in value.free_symbols if not re.fullmatch(r"[^\W_]+(_[^\W_]+)?", s.name)}
    code = str(sp.latex(value, symbol_names=odd))
    return code if len(code) <= _LONGEST else _words("a long formula; print it to see it")


def _rows(value: Any, top: str) -> Iterator[tuple[str, Any]]:
    kind = type(value).__name__
    every = (each.name for each in fields(value) if not {each.name, f"{each.name} of {kind}"} & _WORKINGS)
    for name in _BRIEF.get(kind) or _BRIEF.get(f"{kind} in {top}") or every:
        own: Any = None if name.startswith("_") else getattr(value, name)
        if name == "equations":
            yield from ((f"{_formula(x)}'", rate) for x, rate in own.items())
        elif name == "solved" or name == "eliminated":
            yield from ((_formula(symbol), formula) for symbol, formula in own)
        elif own is not None and (not isinstance(own, str | tuple | Mapping) or len(own)):
            yield _words(name.replace("_", " ")), own


def _latex(value: Any, top: str) -> str:
    if isinstance(value, sp.Basic):
        return _formula(value)
    if (
        isinstance(value, tuple)
        and value
        and not any(map(is_dataclass, value))
        and not isinstance(value[0], str | tuple)
    ):
        return rf"\left({', '.join(_latex(each, top) for each in value)}\right)"
    if isinstance(value, tuple) and value:
        joint = r" \\ \hline " if is_dataclass(value[0]) else r" \\ "
        return rf"\begin{{array}}{{l}} {joint.join(_latex(each, top) for each in value)} \end{{array}}"
    if is_dataclass(value) or isinstance(value, Mapping) and value:
        rows = _rows(value, top) if is_dataclass(value) else ((_latex(key, top), own) for key, own in value.items())
        body = r" \\ ".join(rf"{name}: & \displaystyle {_latex(own, top)}" for name, own in rows)
        return rf"\begin{{array}}{{ll}} {body} \end{{array}}"
    if isinstance(value, float | complex):
        return _words(f"{value.real if not value.imag else value:.8g}".replace("j", "i"))
    return _words(
        "none"
        if isinstance(value, tuple | Mapping)
        else "yes"
        if value is True
        else "no"
        if value is False
        else str(value)
    )
