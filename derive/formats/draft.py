"""What a reader has found in a file, before its signs are settled and it is checked as a `Model`."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

import sympy as sp

from derive.models.expressions import symbols_in
from derive.models.model import Model

TIME = sp.Dummy("t", real=True)
SIGNS = ("positive", "nonnegative", "negative", "nonpositive", "real")


@dataclass(frozen=True)
class Declaration:
    """`kind` is one of `SIGNS`, with names or "all" as its `content`; or it is "assume", with a condition."""

    kind: str
    content: object
    place: str = ""


@dataclass
class Draft:
    """The rates may still hold `TIME`, and calls of unsupported functions.

    Values and texts go by name, since a symbol is replaced when its sign changes.
    """

    name: str
    equations: dict[sp.Symbol, sp.Expr]
    parameters: list[sp.Symbol]
    """In their order. Those that no rate holds are left out of the model."""
    example: dict[str, sp.Rational] = field(default_factory=dict)
    initial: dict[str, sp.Rational] = field(default_factory=dict)
    title: str = ""
    description: str = ""
    meanings: dict[str, str] = field(default_factory=dict)
    assume: list[sp.Basic] = field(default_factory=list)
    groups: dict[sp.Symbol, sp.Expr] = field(default_factory=dict)
    dulac: list[sp.Expr] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    source: str = ""
    """The file, for messages."""
    places: dict[str, str] = field(default_factory=dict)
    """State -> where its equation stands."""
    declarations: list[Declaration] = field(default_factory=list)
    undeclared: set[str] = field(default_factory=set)
    """The names whose signs are to be inferred."""
    start_time: sp.Rational = sp.S.Zero
    default_start: sp.Rational | None = None
    """Where a state starts that has no initial value, if the format says so."""

    @classmethod
    def of(cls, model: Model) -> Draft:
        return cls(
            model.name,
            dict(model.equations),
            list(model.parameters),
            example={symbol.name: value for symbol, value in model.example.items()},
            initial={state.name: value for state, value in model.initial.items()},
            title=model.title,
            description=model.description,
            meanings={symbol.name: words for symbol, words in model.meanings.items()},
            assume=list(model.assume),
            groups=dict(model.groups),
            dulac=list(model.dulac),
            notes=list(model.notes),
        )

    @property
    def symbols(self) -> list[sp.Symbol]:
        return [*self.equations, *self.parameters]

    @property
    def values(self) -> dict[sp.Symbol, sp.Rational]:
        return {symbol: self.example[symbol.name] for symbol in self.parameters if symbol.name in self.example}

    def fresh_name(self, wanted: str) -> str:
        taken = {symbol.name for symbol in (*self.symbols, *self.groups)}
        while wanted in taken:
            wanted += "_"
        return wanted

    def place_of(self, state: sp.Symbol) -> str:
        return self.places.get(state.name, self.source)

    def give_signs(self, signs: Mapping[sp.Symbol, str]) -> None:
        """A sign is one of SymPy's assumptions, such as "positive" or "real"."""
        self.undeclared -= {symbol.name for symbol in signs}
        new = {symbol: sp.Symbol(symbol.name, **{sign: True}) for symbol, sign in signs.items()}
        self.equations = {new.get(state, state): rate.xreplace(new) for state, rate in self.equations.items()}
        self.parameters = [new.get(symbol, symbol) for symbol in self.parameters]
        self.assume = [condition.xreplace(new) for condition in self.assume]
        self.groups = {group: definition.xreplace(new) for group, definition in self.groups.items()}
        self.dulac = [multiplier.xreplace(new) for multiplier in self.dulac]

    def model(self) -> Model:
        """Whatever speaks of a parameter that no rate holds is left out with it."""
        held = symbols_in(self.equations.values()) | set(self.equations)
        gone = set(self.parameters) - held
        groups = {group: value for group, value in self.groups.items() if not value.free_symbols & gone}
        gone |= set(self.groups) - set(groups)
        names = {symbol.name for symbol in (*held, *groups)}
        return Model(
            self.name,
            self.equations,
            [condition for condition in self.assume if not condition.free_symbols & gone],
            title=self.title,
            description=self.description,
            meanings={name: words for name, words in self.meanings.items() if name in names},
            example={name: value for name, value in self.example.items() if name in names},
            groups=groups,
            parameters=[symbol for symbol in self.parameters if symbol in held],
            dulac=[multiplier for multiplier in self.dulac if not multiplier.free_symbols & gone],
            initial={state: self.initial[state.name] for state in self.equations if state.name in self.initial},
            notes=self.notes,
        )
