"""The verdict on a function given with `--lyapunov`, as text."""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator, Sequence

import sympy as sp

from derive.cli.phrases import if_clause, short
from derive.cli.serialise import dumps
from derive.results.lyapunov import LyapunovVerdict
from derive.support.text import text


def with_verdicts(parts: Iterable[str], verdicts: Sequence[LyapunovVerdict], as_json: bool) -> Iterator[str]:
    """A command's answer, and then the verdicts. In JSON they are its field `lyapunov`."""
    if not verdicts:
        yield from parts
    elif as_json:
        yield from (dumps({**json.loads(part), "lyapunov": verdicts}) for part in parts)
    else:
        yield from parts
        yield from map(_section, verdicts)


def _section(verdict: LyapunovVerdict) -> str:
    return "\n  ".join([f"\nThe function V = {short(verdict.function)}", *_lines(verdict)])


def _lines(verdict: LyapunovVerdict) -> Iterator[str]:
    for star, value in verdict.equilibrium.items():
        if star == value:
            yield f"{text(star)} is a zero of {short(verdict.polynomial)}"
        else:
            yield f"{text(star)} = {short(value)}"
    if verdict.status == "proved":
        yield f"V never rises (proved){if_clause(verdict.when)}"
        yield f"    V' = {short(verdict.derivative)}"
        if verdict.derivative is not None and verdict.derivative.has(sp.Function("G")):
            yield "    where G(u) = u - 1 - log(u) is never negative"
    if verdict.counterexample:
        point = ", ".join(f"{text(symbol)} = {value}" for symbol, value in verdict.counterexample.values.items())
        start = "elsewhere it can rise" if verdict.status == "proved" else "V can rise (refuted)"
        yield f"{start}: V' = {verdict.counterexample.derivative:.6g} at {point}"
    if verdict.status == "undecided":
        yield f"undecided, because {verdict.reason}"
