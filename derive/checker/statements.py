"""A certificate's model and its accepted results in words, for a reader who has nothing else."""

from __future__ import annotations

from collections.abc import Mapping

from derive.checker.conclusions import Accepted
from derive.checker.context import Equations
from derive.checker.reading import names_in

_DOMAINS = {">": "positive", ">=": "nonnegative", "any": "real"}


def equations(model: Equations) -> list[str]:
    """The rates, the domain of the states, and the meaning of each named group."""
    lines = [f"{x}' = {rate}" for x, rate in zip(model.states, model.equations)]
    lines.append(f"Solutions start in the interior: {' and '.join(_domains(model.states))}")
    lines += [f"{name} stands for {formula}" for name, formula in model.groups.items()]
    return lines


def statement(model: Equations, result: Accepted) -> str:
    """The conclusion with all its hypotheses: the signs of the parameters, the model's assumptions, and its own."""
    conclusion = result.conclusion
    words = conclusion.sentence()
    if conclusion.region:
        words += " " + " and ".join(conclusion.region)
    if conclusion.attractor:
        words += f"; the limit is ({', '.join(model.states)}) = ({', '.join(conclusion.attractor)})"
    if hypotheses := [_quantified(model, text) for text in (*model.assume, *result.when, *result.provisos)]:
        words = f"if {' and '.join(hypotheses)}, then {words}"
    if model.parameters:
        words = f"for {' and '.join(_domains(model.parameters))}: {words}"
    return words


def meaning_of_mark(state: str, mark: str, is_positive: bool) -> str:
    if mark == "star":
        return f"{state} at every interior equilibrium"
    return f"every {'positive zero' if is_positive else 'zero'} of {state}' on the {state}-axis"


def _quantified(model: Equations, text: str) -> str:
    names = names_in(text)
    meanings = [
        f"{x}_{mark} is {meaning_of_mark(x, mark, sign == '>')}"
        for x, sign in model.states.items()
        for mark in ("star", "bar")
        if f"{x}_{mark}" in names
    ]
    return f"{text} (where {', and '.join(meanings)})" if meanings else text


def _domains(signs: Mapping[str, str]) -> list[str]:
    by_sign = {word: [name for name in signs if signs[name] == sign] for sign, word in _DOMAINS.items()}
    return [f"{word} {', '.join(names)}" for word, names in by_sign.items() if names]
