"""Where XPPAUT reads a file otherwise than its writer is likely to mean it, derive warns or asks for brackets."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping, Sequence

import sympy as sp

from derive.errors import InputError
from derive.formats.formulas.arithmetic import number
from derive.formats.formulas.evaluator import Definition
from derive.formats.formulas.grammar import NUMBER, Node
from derive.formats.places import at, warn


def leading_number(text: str) -> sp.Rational:
    """What XPPAUT makes of a value: the number with which it starts, or else zero."""
    found = re.match(rf"[-+]?{NUMBER}", text)
    return number(found[0]) if found else sp.S.Zero


def check_operators(definition: Definition) -> None:
    """XPPAUT ranks comparisons with `^`, `&` and `not` with `*`, and `|` with `+`."""
    with at(definition.place):
        for node in definition.tree.walk():
            if node.kind == "comparison" and not _is_plain_comparison(node.parts):
                raise InputError(
                    "XPPAUT reads a<b+c as (a<b)+c, which is rarely meant: "
                    "put brackets around each side of the comparison"
                )
            if node.kind in ("either", "both") and any(part.kind in ("sum", "product") for part in node.parts):
                raise InputError("XPPAUT ranks & with * and | with +: put brackets around each side")
            if node.kind in ("product", "both") and any(map(_is_negation, node.parts[1:])):
                warn(
                    definition.place,
                    "XPPAUT loses what stands before not(...) in a product; derive keeps it. Write (not(...))",
                )


def _is_plain_comparison(sides: Sequence[Node]) -> bool:
    if len(sides) > 2:
        return False
    left, right = sides
    if right.kind == "signed":
        right = right.parts[0]
    return left.kind not in ("sum", "product", "signed") and right.kind not in ("sum", "product", "power")


def _is_negation(node: Node) -> bool:
    return node.kind == "call" and node.words[0].casefold() == "not"


def check_order(definitions: Mapping[str, Definition], fixed: Sequence[str], used: Collection[str]) -> None:
    """XPPAUT computes the fixed variables from the top down."""
    position = {key: k for k, key in enumerate(fixed)}
    for key in fixed:
        if key not in used:
            continue
        later = sorted(name for name in _names_within(key, definitions) if position.get(name, -1) > position[key])
        if later:
            warn(
                definitions[key].place,
                f"{later[0]} is used before its definition: XPPAUT takes its value of the last step, "
                "and derive its present value. Move the definition up",
            )


def check_derived(
    definitions: Mapping[str, Definition], derived: Mapping[str, sp.Expr], varying: set[sp.Symbol]
) -> None:
    """XPPAUT computes a derived parameter once. `derived` has their formulas, and `varying` the states and the time."""
    for key, formula in derived.items():
        moving = sorted(symbol.name for symbol in formula.free_symbols & varying)
        if moving:
            warn(
                definitions[key].place,
                f"!{key} depends on {moving[0]}: XPPAUT freezes it at the start, and derive lets it vary. "
                "Remove the ! to have it vary in both",
            )


def _names_within(key: str, definitions: Mapping[str, Definition]) -> set[str]:
    """The names in a definition, and in the functions that it calls."""
    names: set[str] = set()
    waiting = [definitions[key]]
    while waiting:
        definition = waiting.pop()
        new = {name.casefold() for name in definition.tree.names()} - set(definition.arguments) - names
        names |= new
        waiting += [definitions[name] for name in new if name in definitions and definitions[name].arguments]
    return names
