"""The module's formulas for the equilibria.

Each equilibrium gets a function of the parameters, which returns its condition of existence and its coordinates. An
implicit root also gets its equation, and the functions whose roots separate those of the equation (Rolle's theorem).
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import sympy as sp

from derive.kernels.cancellation import Quadratic, may_cancel, without_cancellation
from derive.kernels.code_layout import Function, assignment, formula, short_formula
from derive.kernels.overflow import Size
from derive.kernels.writer import Writer
from derive.models.model import is_positive_state
from derive.results.analysis import Analysis
from derive.results.equilibria import Equilibrium, Root, Separation
from derive.support.conditions import conjuncts


@dataclass(frozen=True)
class Listed:
    """An equilibrium in the docstring of `equilibria`. It `is_several` if it stands for all roots of an equation."""

    name: str
    description: list[str]
    is_several: bool


class EquilibriumFormulas:
    """`functions` end with the one called `name`, which gives all the points by their names."""

    def __init__(self, analysis: Analysis, writer: Writer, name: str = "_equilibria", prefix: str = "_") -> None:
        self._analysis, self._model, self._writer = analysis, analysis.model, writer
        self._has_field = name == "_equilibria"  # Beside those on a level, the module has the whole model's field.
        self.functions: list[Function] = []
        self.listed: list[Listed] = []
        found = writer.words["found"]
        body = [f"{found} = {{}}"]
        for equilibrium in analysis.equilibria:
            function = prefix + equilibrium.name.lower()
            self.listed.append(Listed(equilibrium.name, self._description(equilibrium), _is_several(equilibrium)))
            self.functions.append(self._point(equilibrium, function, self.listed[-1].description))
            body.append(self._entered(equilibrium, function))
        doc = "Name -> coordinates. The lists say which of them must be positive."
        self.functions.append(Function(name, writer.parameters, [doc], [*body, f"return {found}"]))

    def _entered(self, equilibrium: Equilibrium, function: str) -> str:
        found = self._writer.words["found"]
        positive = [is_positive_state(x) and x not in equilibrium.face for x in self._model.states]
        arguments = f"{positive}, *{function}({', '.join(self._writer.parameters)})"
        if _is_several(equilibrium):
            return f'{found}.update(_points("{equilibrium.name}", {arguments}))'
        return assignment(f'{found}["{equilibrium.name}"]', f"_point({arguments})")

    def _description(self, equilibrium: Equilibrium) -> list[str]:
        root = equilibrium.root
        state = root.state if root else equilibrium.state
        lines = [f"{formula(x)} = {short_formula(value)}" for x, value in zip(self._model.states, state) if value != x]
        if root and root.value is not None:
            lines.append(f"{formula(root.symbol)} = {short_formula(root.value)}")
        elif root:
            lines.append(f"{formula(root.symbol)} solves {short_formula(root.equation)} = 0")
            lines.append(f"{formula(root.lower)} < {formula(root.symbol)} < {formula(root.upper)}")
        if equilibrium.exists is not sp.true:
            lines.append(f"exists if {short_formula(equilibrium.exists)}")
        return lines

    def _point(self, equilibrium: Equilibrium, name: str, description: Sequence[str]) -> Function:
        writer, root = self._writer, equilibrium.root
        conditions = self._conditions(equilibrium)
        if root is None:
            solving, coordinates, used = [], list(equilibrium.state), equilibrium.state
        else:
            solving = self._root(root, name, conditions)
            coordinates = [without_cancellation(value, root) for value in root.state]
            used = (*root.state, *_formulas_of(root))
        block = writer.block([sp.And(*conditions), *coordinates])
        exists, *values = block.values
        is_planar = len(values) == 2 and self._has_field
        if root and root.value is None and is_planar and not equilibrium.face and may_cancel(root):
            values = [f"*_refined({', '.join([*values, *writer.parameters])})"]
        groups = writer.groups(sp.Tuple(*conditions, *used).free_symbols)
        body = [*groups, *solving, *block.statements, assignment("return", ", ".join([exists, *values]))]
        doc = [f"Whether {equilibrium.name} exists, and its coordinates.", *description]
        return Function(name, writer.parameters, doc, body)

    def _conditions(self, equilibrium: Equilibrium) -> list[sp.Basic]:
        root, conditions = equilibrium.root, [equilibrium.exists]
        if equilibrium.is_implicit or any(step.method != "linear" for step in equilibrium.steps):
            conditions += self._model.assume  # Only a linear elimination is valid beyond them.
        if root and any(divisor.has(root.symbol) for divisor in equilibrium.exists.atoms(sp.Ne)):
            conditions += self._small_residuals(root.state, equilibrium.pieces)
        return conditions

    def _small_residuals(self, state: Sequence[sp.Expr], pieces: Sequence[int]) -> list[sp.Basic]:
        """Rounding hides that a divisor is exactly zero at a root, so there the equations are tested instead."""
        point = dict(zip(self._model.states, state))
        rates = self._analysis.pieces[pieces[0] - 1].rates if pieces else self._analysis.rates
        conditions = []
        for rate in rates:
            terms = [term.xreplace(point) for term in sp.Add.make_args(sp.expand_mul(rate))]
            if len(terms) > 1:
                conditions.append(sp.Le(10**7 * Size(sp.Add(*terms)), sp.Add(*map(Size, terms)), evaluate=False))
        return conditions

    def _root(self, root: Root, prefix: str, conditions: Sequence[sp.Basic]) -> list[str]:
        """Statements that give the root's symbol its value."""
        writer = self._writer
        target = writer.names[root.symbol]
        if root.value is not None:
            return writer.assignments({target: Quadratic(*root.coefficients, root.slope)})
        separation = root.separation or Separation(root.equation, sp.S.One, (), 0)
        chain = self._chain(separation, root.symbol, prefix, {})
        known = [part for whole in conditions for part in conjuncts(whole) if not part.has(root.symbol)]
        ends = writer.block([root.lower, root.upper, sp.And(*known)])
        lower, upper, where = ends.values
        parameters = f"[{', '.join(writer.parameters)}]"
        call = f"_roots({chain}, {lower}, {upper}, {parameters}, at_most={separation.at_most or None}, where={where})"
        if separation.at_most == 1:
            call += "[0]"
        return [*ends.statements, assignment(target, call)]

    def _chain(self, separation: Separation, symbol: sp.Symbol, prefix: str, known: dict[sp.Expr, str]) -> str:
        """The argument of `_roots`. The functions in it are added to the module, and to those `known`."""
        function = separation.function
        if function not in known:
            known[function] = f"{prefix}_separator_{len(known)}" if known else f"{prefix}_equation"
            self.functions.append(self._terms(known[function], function, symbol))
        links = [self._chain(separator, symbol, prefix, known) for separator in separation.separators]
        return f"[{', '.join([known[function], *links])}]"

    def _terms(self, name: str, function: sp.Expr, symbol: sp.Symbol) -> Function:
        writer = self._writer
        block = writer.for_arrays.block(writer.guarded.terms(function))
        returned = assignment("return", f"[{', '.join(block.values)}]")
        body = [*writer.groups(function.free_symbols), *block.statements, returned]
        doc = ["Up to a positive factor, the terms of", short_formula(function)]
        return Function(name, [writer.names[symbol], *writer.parameters], doc, body)


def _is_several(equilibrium: Equilibrium) -> bool:
    root = equilibrium.root
    if root is None or not equilibrium.is_implicit:
        return False
    return root.separation is None or root.separation.at_most != 1


def _formulas_of(root: Root) -> tuple[sp.Expr, ...]:
    if root.value is None:
        return root.lower, root.upper
    return *root.coefficients, root.slope
