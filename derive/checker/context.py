"""What a rule works with: the model on its pieces, the hypotheses of the result, and the results that it uses.

The *interior* is where every positive state is above zero. All statements are about solutions that start there, for
any parameter values at which the hypotheses are defined and hold. A hypothesis with `x_star` must hold at every
interior equilibrium, and one with `x_bar` at every zero of `x'` on the `x`-axis, a positive zero if `x` is positive.
On an axis, a rate is its limit from the interior.
"""

from __future__ import annotations

import keyword
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Literal, TypeVar

from derive.checker.conclusions import Accepted
from derive.checker.quotients import Fact, Q
from derive.checker.reading import compared, names_in
from derive.checker.reasoning import Lemma, Reasoner
from derive.checker.rejection import demand
from derive.checker.signs import POS, ZERO, Signs

T = TypeVar("T")

SPARE = "_level"  # a positive symbol that belongs to no model, for a rule's own use
_NAME = re.compile(r"[A-Za-z][A-Za-z0-9_]*")


@dataclass(frozen=True)
class Equations:
    """The `model` of a certificate. States and parameters come with their signs."""

    name: str
    states: dict[str, Literal[">", "any"]]
    parameters: dict[str, Literal[">", ">=", "any"]]
    equations: list[str]
    assume: list[str]
    groups: dict[str, str]
    catalogue: bool = False


@dataclass(frozen=True, eq=False)
class Piece:
    """Where the `conditions` hold, the field is `rates`. In `closed` each that holds a state allows equality."""

    texts: list[str]
    conditions: list[Fact]
    closed: list[Fact]
    rates: dict[str, Q]


class Context(Reasoner):
    """`names` holds every symbol. `constants` are the parameters and groups, and `field_names` those and the states."""

    def __init__(self, model: Equations, pieces: list[list[str]], lemmas: Sequence[Lemma], subterms: int) -> None:
        super().__init__(_symbols(model), subterms, lemmas)
        self.model = model
        self.states = list(model.states)
        self.positive = [x for x in self.states if model.states[x] == ">"]
        self.constants = {name: self.names[name] for name in model.parameters}
        for name, text in model.groups.items():
            self.constants[name] = self.names[name] = self.reader(names=self.constants).value(text)
        self.field_names = {**self.constants, **{x: self.names[x] for x in self.states}}
        for text in model.equations:  # Also in the branches that are never read.
            demand(names_in(text) <= set(self.field_names), "the model holds a symbol that is no parameter")
        self.pieces = [self._piece(texts) for texts in pieces]
        self._assumptions = self.conditions(model.assume, self.constants)
        self._hypotheses: list[tuple[set[str], Fact]] = []  # each with the names in its text
        self.given: list[Fact] = []
        self.premises: list[Accepted] = []

    def _piece(self, texts: list[str]) -> Piece:
        conditions = self.conditions(texts)
        closed = [(value, allowed if self.is_constant(value) else allowed | ZERO) for value, allowed in conditions]
        reader = self.reader(conditions, self.field_names)
        rates = {x: reader.value(text) for x, text in zip(self.states, self.model.equations)}
        return Piece(texts, conditions, closed, rates)

    def start(self, when: Sequence[str], used: Sequence[Accepted]) -> None:
        """Takes up a result, and shows that its hypotheses imply those of the results that it uses."""
        self._hypotheses = list(zip(map(names_in, when), self.conditions(when, self.marked_names("star", "bar"))))
        self.given = self.about()
        for text in dict.fromkeys(text for result in used for text in result.when if text not in when):
            value, allowed = self.condition(text, self.given)
            self.show(self.given, value, allowed, f"the hypothesis {text} of a result that is used")
        self.premises = list(dict.fromkeys([*used, *(earlier for result in used for earlier in result.premises)]))

    # Hypotheses and premises

    def about(self, *marked: str) -> list[Fact]:
        """The hypotheses on the parameters and on these coordinates of an equilibrium.

        A coordinate counts even if it cancels: `x_star + 1 < x_star` holds wherever there is no equilibrium.
        """
        allowed = {*self.constants, *marked}
        return self._assumptions + [fact for names, fact in self._hypotheses if names <= allowed]

    def proved(self, rule: str, **data: object) -> list[Accepted]:
        """The premises by this rule whose data have these values."""
        by_rule = [result for result in self.premises if result.rule == rule]
        return [result for result in by_rule if all(getattr(result.data, key) == data[key] for key in data)]

    def concluded(self, kind: str) -> list[Accepted]:
        """The premises of this kind, by whichever rule."""
        return [result for result in self.premises if result.conclusion.kind == kind]

    def persists(self, state: str | None) -> bool:
        """Whether a planar premise keeps all solutions in a bounded region, with this state above a positive level."""
        return bool(self.proved("persistent", state=state) or self.proved("directional", state=state))

    def has_no_return(self) -> bool:
        """Whether a planar premise rules out cycles and loops, and every other return to an interior point."""
        return bool(self.proved("dulac", region=[])) or any(map(self.proved, ("lienard", "hump", "settling_total")))

    def provisos(self, when: Sequence[str]) -> tuple[str, ...]:
        """What the hypotheses take for granted: `a**n < 0` is read for `a > 0` only, though `(-1)**3` has a value."""
        reader = self.reader(names=self.marked_names("star", "bar"))
        for text in (*self.model.assume, *when):
            reader.condition(text)
        return tuple(dict.fromkeys(compared(base, ">", "0") for base in reader.doubtful_bases))

    def require(self, rule: str, **data: object) -> None:
        demand(self.proved(rule, **data), f"a premise is missing: {rule}")

    def require_states(self, *counts: int) -> None:
        demand(len(self.states) in counts, f"a rule does not hold for a model with {len(self.states)} states")

    def fences(self) -> list[Fact]:
        """What the premises say of every compact invariant subset of the interior."""
        results = self.proved("fence") + self.proved("bounded", attracts=True)
        return self.conditions([text for result in results for text in result.conclusion.region])

    # Formulas

    def marked_names(self, *marks: str) -> dict[str, Q]:
        """The constants, and the coordinates with these marks."""
        marked = [f"{x}_{mark}" for x in self.states for mark in marks]
        return {**self.constants, **{name: self.names[name] for name in marked}}

    def is_constant(self, value: Q) -> bool:
        return self.symbols(value).isdisjoint(self.states)

    def constant(self, text: str, facts: Sequence[Fact], *marks: str) -> Q:
        """A formula in the parameters and the coordinates with these marks, which is defined where the facts hold."""
        return self.formula(text, facts, names=self.marked_names(*marks))

    def function(self, text: str, facts: Sequence[Fact]) -> Q:
        """A formula in the states and parameters, which is smooth where the facts hold."""
        return self.formula(text, facts, names=self.field_names)

    def conditions(self, texts: Sequence[str], names: Mapping[str, Q] | None = None) -> list[Fact]:
        """Reads conditions, by default on the states and parameters. They are not shown to be defined."""
        reader = self.reader(names=self.field_names if names is None else names)
        return [reader.condition(text) for text in texts]

    # The field

    def on(self, piece: Piece) -> list[Fact]:
        """What holds at each interior point of the closed piece."""
        return self.given + piece.closed

    def per_piece(self, items: Sequence[T]) -> list[tuple[Piece, T]]:
        demand(len(items) == len(self.pieces), "a result needs one entry for each piece")
        return list(zip(self.pieces, items))

    def along(self, value: Q, piece: Piece) -> Q:
        """The derivative in time."""
        return sum((self.diff(value, x) * rate for x, rate in piece.rates.items()), self.zero)

    def divergence(self, piece: Piece) -> Q:
        return sum((self.diff(rate, x) for x, rate in piece.rates.items()), self.zero)

    def show_continuous(self, values: Sequence[Q]) -> None:
        """Shows that a function with these values on the pieces has one value wherever two closed pieces meet."""
        for (first, a), (second, b) in combinations(self.per_piece(values), 2):
            self.show(self.given + first.closed + second.closed, a - b, ZERO, "continuity across a switch")

    def compare(self, rate: Q, allowed: Signs, quotient: tuple[str, str], piece: Piece) -> None:
        """Shows that on the piece the quotient has a positive denominator, and `rate - quotient` an allowed sign."""
        facts = self.on(piece)
        top, bottom = (self.function(text, facts) for text in quotient)
        self.show(facts, bottom, POS, "that a denominator is positive")
        self.show(facts, rate * bottom - top, allowed, "a bound on a rate")


def _symbols(model: Equations) -> dict[str, str]:
    """Each symbol with its sign."""
    demand(0 < len(model.states) == len(model.equations), "a model has one equation for each state")
    marked = [(f"{x}_{mark}", sign) for x, sign in model.states.items() for mark in ("star", "bar")]
    declared = [*model.states.items(), *marked, *model.parameters.items()]
    names = [name for name, _ in declared] + list(model.groups)
    for name in names:
        is_reserved = keyword.iskeyword(name) or name in ("exp", "log")
        demand(_NAME.fullmatch(name) and not is_reserved, f"{name[:40]!a} cannot be the name of a symbol")
    demand(len(set(names)) == len(names), "two symbols have one name")
    return {**dict(declared), SPARE: ">"}
