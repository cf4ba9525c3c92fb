"""What a rule has proved. Every printed theorem is made from this, and from nothing beside it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Conclusion:
    """All formulas are text, in the certificate's syntax and names.

    `kind` is that of the theorem that users see; a step that only other rules need has none. `words` state the
    result, with `{}` for each of the `terms`, which are formulas or conditions. The conditions of a `region` complete
    the words. `attractor` is the state that solutions tend to. `multiplier` lists exponents, each with its base on
    every piece. `refutes` names the kinds of theorem that are false under the same hypotheses.
    """

    kind: str
    words: str
    terms: tuple[str, ...] = ()
    region: tuple[str, ...] = ()
    attractor: tuple[str, ...] | None = None
    multiplier: tuple[tuple[str, tuple[str, ...]], ...] | None = None
    refutes: tuple[str, ...] = ()

    def sentence(self, write: Callable[[str], str] = str) -> str:
        return self.words.format(*map(write, self.terms))


@dataclass(frozen=True, eq=False)
class Accepted:
    """A checked result. `premises` are all that it rests on, directly or not, and `lemmas` those that it needed.

    The `provisos` say where the powers in its hypotheses count as defined.
    """

    rule: str
    when: tuple[str, ...]
    data: Any  # the `Data` of its rule
    conclusion: Conclusion
    premises: tuple[Accepted, ...]
    lemmas: frozenset[int]
    provisos: tuple[str, ...] = ()


def placeholders(terms: Sequence[str]) -> str:
    """Room for a list of terms in the `words`: "{}, {} and {}"."""
    if len(terms) < 2:
        return "{}" * len(terms)
    return ", ".join(["{}"] * (len(terms) - 1)) + " and {}"


def alternatives(options: Sequence[str]) -> str:
    """Such as "a, b or c"."""
    if len(options) < 2:
        return "".join(options)
    return f"{', '.join(options[:-1])} or {options[-1]}"
