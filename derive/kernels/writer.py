"""Turns a model's formulas into private functions of its module, under Python names and guarded against overflow."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence

import sympy as sp

from derive.kernels.code_layout import Function, assignment
from derive.kernels.overflow import Stabiliser
from derive.kernels.printer import Block, FloatPrinter, NumpyPrinter
from derive.kernels.python_names import Names
from derive.models.model import Model, is_positive_state


class Writer:
    def __init__(self, model: Model) -> None:
        self.model = model
        self.names = Names([*model.parameters, *model.states, *model.groups])
        # The templates' own words, changed where the model has taken them.
        self.words = {word: self.names.fresh(word) for word in ("np", "math", "t", "state", "out", "found")}
        self.states = [self.names[symbol] for symbol in model.states]
        self.parameters = [self.names[symbol] for symbol in model.parameters]
        self.for_arrays = NumpyPrinter(self.names, self.words["np"])
        self.for_floats = FloatPrinter(self.names, self.words["math"], indent=4)
        positive = [state for state in model.states if is_positive_state(state)]
        self.guarded, self.unguarded = Stabiliser(positive), Stabiliser(positive, is_guarded=False)

    def block(self, formulas: Sequence[sp.Basic]) -> Block:
        return self.for_arrays.block([self.guarded(formula) for formula in formulas])

    def assignments(self, targets: Mapping[str, sp.Basic]) -> list[str]:
        block = self.block(list(targets.values()))
        return block.statements + [assignment(target, value) for target, value in zip(targets, block.values)]

    def groups(self, used: Collection[sp.Symbol]) -> list[str]:
        """Statements that compute those of the model's groups that are used."""
        statements = []
        for group, value in self.model.groups.items():
            if group in used:
                statements += self.assignments({self.names[group]: value})
        return statements

    def of_state(self, name: str, doc: str, body: Sequence[str]) -> Function:
        """A function of the states and the parameters."""
        return Function(name, [*self.states, *self.parameters], [doc], body)

    def returning(self, formulas: Sequence[sp.Expr], is_guarded: bool = True) -> list[str]:
        """The body of a function that returns these formulas as a tuple."""
        prepare = self.guarded if is_guarded else self.unguarded
        block = self.for_arrays.block([prepare(formula) for formula in formulas])
        return [*block.statements, assignment("return", as_tuple(block.values))]


def as_tuple(values: Sequence[str]) -> str:
    """Whole numbers become floats, since Numba wants the entries of a tuple to be of one type."""
    floats = [f"{code}.0" if code.lstrip("-").isdigit() else code for code in values]
    return ", ".join(floats) if len(floats) > 1 else f"({floats[0]},)"
