"""Settles what a typed formula means where print leaves it open, or refuses it with both readings."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from dataclasses import replace

from derive.errors import InputError
from derive.formats.formulas.grammar import BESIDE, Node
from derive.formats.places import warn
from derive.formats.typed.spelling import two_readings
from derive.models.names import spelled_out

_GREEK_LETTERS = [*map(chr, range(0x391, 0x3AA)), *map(chr, range(0x3B1, 0x3CA))]
_GREEK_WORDS = frozenset(map(spelled_out, _GREEK_LETTERS))
_LONGEST_SPLIT = 40
_HIDDEN_CALL = re.compile(r"(\w*[^\W_])(exp|ln|log|sqrt|sin|cos|tanh?)")


def settled(node: Node, states: Collection[str], time: str) -> Node:
    """With `x(t)` as the state `x`, and with powers from right to left."""
    if node.kind == "product":
        node = _without_time_arguments(node, states, time)
    if node.kind == "product":
        _check_product(node)
    parts = tuple(settled(part, states, time) for part in node.parts)
    if node.kind != "power":
        return replace(node, parts=parts)
    _check_power(node)
    tower = parts[-1]
    for base in reversed(parts[:-1]):
        tower = Node("power", (base, tower), ("^",))
    return tower


def _without_time_arguments(product: Node, states: Collection[str], time: str) -> Node:
    """The grammar has read `x(t)^2` as `x` beside `(t)^2`."""
    parts, words = [product.parts[0]], []
    for word, part in zip(product.words, product.parts[1:]):
        bracket = part.parts[0] if part.kind == "power" else part
        before = parts[-1].parts[0] if parts[-1].kind == "signed" else parts[-1]
        follows_state = word == BESIDE and before.kind == "name" and before.words[0] in states
        if follows_state and bracket.kind == "bracketed" and _is_time_argument(before, bracket.parts[0], time):
            state = replace(part, parts=(before, *part.parts[1:])) if part.kind == "power" else before
            parts[-1] = replace(parts[-1], parts=(state,)) if parts[-1].kind == "signed" else state
        else:
            parts.append(part)
            words.append(word)
    return Node("product", tuple(parts), tuple(words)) if words else parts[0]


def _is_time_argument(state: Node, argument: Node, time: str) -> bool:
    if argument.kind == "sum" and str(argument.parts[0]) == time:
        raise InputError(f"{state}({argument}) is a state at another time, and delays are not supported")
    return str(argument) == time


def _check_product(product: Node) -> None:
    for k, word in enumerate(product.words):
        left, right = product.parts[k : k + 2]
        if left.kind == "signed":
            left = left.parts[0]
        if word == "/" and left.kind == "power" and str(left.parts[-1]) == "1" and right.kind == "number":
            base = left.parts[0]
            raise two_readings(f"{left}/{right}", f"{base}^(1/{right})", f"({left})/{right}")
        if word != BESIDE:
            continue
        if k and product.words[k - 1] == "/":
            top = product.parts[k - 1]
            raise two_readings(f"{top}/{left} {right}", f"({top}/{left})*{right}", f"{top}/({left}*{right})")
        if left.kind == "power" and _may_run_on(left):
            base, exponent = left.parts[0], left.parts[-1]
            raise two_readings(f"{left} {right}", f"{base}^({exponent}*{right})", f"{base}^({exponent})*{right}")
        if right.kind == "bracketed" and left.kind == "name" and (hidden := _HIDDEN_CALL.fullmatch(str(left))):
            call = f"{hidden[1]}*{hidden[2]}{right}"
            raise two_readings(f"{left}{right}", call, f"the product {left}*{right}")
        if right.kind == "bracketed" and right.parts[0].kind in ("name", "number") and left.kind == "name":
            raise two_readings(
                f"{left}{right}",
                f"the product {left}*{right.parts[0]}",
                f"a function {left}",
                f"write the product, or define {left}(u) = ... on a line of its own",
            )


def _check_power(power: Node) -> None:
    """`be^(-x)` may be `b` times an exponential."""
    base, exponent = str(power.parts[0]), power.parts[1]
    inner = exponent.parts[0] if exponent.kind == "bracketed" else exponent
    if re.fullmatch(r"[^\W\d]\d*e", base) and str(inner).startswith("-") and inner.names():
        raise two_readings(str(power), f"{base[:-1]}*exp({inner})", f"({base})^({inner})")


def _may_run_on(power: Node) -> bool:
    """In `e^-b x` and `e^2x`, the exponent may well be meant to go on."""
    exponent = power.parts[-1]
    if exponent.kind == "signed":
        return exponent.parts[0].kind == "name" or str(power.parts[0]) == "e"
    return str(power.parts[0]) == "e" and exponent.kind == "number"


def check_name(name: str, others: Collection[str], states: Collection[str], place: str) -> None:
    """A name that is declared nowhere may be a product whose spaces were left out."""
    if name in _GREEK_WORDS or len(name) > _LONGEST_SPLIT:
        return
    if name.startswith("d") and name[1:] in states and "dt" in others:
        raise InputError(f"{name}/dt stands on the right: put that state's own rate in its place")
    pieces = _split(name, others) or _coefficient_and_states(name, states)
    if len(pieces) < 2:
        if name[:-1] in states and name[-1] in "23":
            warn(place, f"{name} is read as a parameter. For a power, write {name[:-1]}^{name[-1]}")
        return
    is_plausible_name = len(pieces) == 2 and pieces[0] not in others and pieces[0][0] not in _GREEK_LETTERS
    if is_plausible_name:
        warn(place, f"{name} is read as one parameter. For the product, write {'*'.join(pieces)}")
        return
    raise two_readings(
        name,
        f"the product {'*'.join(pieces)}",
        f"one parameter {name}",
        f"write the product, or declare the parameter with a line such as {name} > 0",
    )


def _split(name: str, pieces: Collection[str]) -> Sequence[str]:
    """The name as a row of two or more of the pieces, if there is one."""
    rows: dict[int, tuple[str, ...]] = {0: ()}
    for end in range(1, len(name) + 1):
        for start in sorted(rows):
            piece = name[start:end]
            if start < end and piece in pieces and piece != name:
                rows[end] = (*rows[start], piece)
                break
    return rows.get(len(name), ())


def _coefficient_and_states(name: str, states: Collection[str]) -> Sequence[str]:
    """Such as `axy` or `k1x`, where the first factor is met nowhere else."""
    head = re.match(r"[^\W\d_]\d*", name)
    if not head:
        return ()
    tail = name[head.end() :]
    if tail in states:
        return head[0], tail
    factors = _split(tail, states)
    return (head[0], *factors) if factors else ()
