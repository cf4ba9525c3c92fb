"""Signs and assumptions that are added to a model from outside: by an option, or by a comment in its file."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import sympy as sp

from derive.errors import InputError
from derive.models.model import Model, unknown_name


@dataclass(frozen=True)
class Domain:
    """Each entry of `positive` and `nonnegative` holds names, apart by commas or spaces, or the word "all"."""

    positive: Sequence[Any] = ()
    nonnegative: Sequence[Any] = ()
    assume: Sequence[Any] = ()

    def applied(self, model: Model, unused: Iterable[sp.Symbol] = ()) -> Model:
        """`unused` are parameters that a file declares, and that its equations do not hold."""
        if not (self.positive or self.nonnegative or self.assume):
            return model
        symbols = (*model.states, *model.parameters)
        names: dict[sp.Symbol, sp.Symbol] = {}
        for sign, words in (("nonnegative", self.nonnegative), ("positive", self.positive)):
            for word in (word for each in words for word in re.findall(r"[^\s,]+", str(each))):
                if word.lower() == "all" and word not in map(str, symbols):
                    # A parameter that the file switches off with a zero may stay zero.
                    own = (s for s in symbols if not s.is_nonnegative and s not in names)
                    names |= {
                        s: sp.Symbol(s.name, **{"nonnegative" if model.example.get(s) == 0 else sign: True})
                        for s in own
                    }
                else:
                    symbol = _named(word, (*symbols, *unused))
                    names[symbol] = sp.Symbol(symbol.name, **{sign: True})
        known = {s.name: names.get(s, s) for s in (*symbols, *model.groups)}
        equations = {names.get(x, x): rate.xreplace(names) for x, rate in model.equations.items()}
        left = set().union(*(each.free_symbols for each in equations.values())) | set(equations) | set(model.groups)

        def kept(values: Any) -> dict[str, Any]:
            return {s.name: value for s, value in values.items() if known[s.name] in left}

        return Model(
            model.name,
            equations,
            [*(each.xreplace(names) for each in model.assume), *(_condition(each, known) for each in self.assume)],
            title=model.title,
            description=model.description,
            meanings=kept(model.meanings),
            example=kept(model.example),
            groups={group: value.xreplace(names) for group, value in model.groups.items()},
            parameters=kept(dict.fromkeys(model.parameters)),
            dulac=[each.xreplace(names) for each in model.dulac],
            initial=kept(model.initial),
        )


def _named(word: str, symbols: Sequence[sp.Symbol]) -> sp.Symbol:
    same = [s for s in symbols if s.name == word] or [s for s in symbols if s.name.casefold() == word.casefold()]
    if len(same) != 1:
        raise InputError(unknown_name("symbol", word, map(str, symbols)))
    return same[0]


def _condition(given: Any, known: dict[str, sp.Symbol]) -> Any:
    if not isinstance(given, str):
        return (
            given.xreplace({s: known.get(s.name, s) for s in given.free_symbols})
            if isinstance(given, sp.Basic)
            else given
        )
    from derive.formats.ode.formulas import Evaluator, parsed
    from derive.formats.ode.lines import logical_lines

    text = " ".join(line for _, line in logical_lines(given))
    text = re.sub(r"\bor\b", "|", re.sub(r"\band\b|,(?![^()]*\))", "&", text))
    try:
        values = {name.casefold(): symbol for name, symbol in known.items()} | known
        return Evaluator(values, {}, is_xppaut=False).condition(parsed(text))
    except (InputError, TypeError) as error:
        raise InputError(f"the assumption {given[:80]!r}: {error}") from None
