"""A model's symbols inside the algebra, so that its formulas and conditions can be read there."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

import sympy as sp

from derive.algebra.calculus import INVERSE_HYPERBOLIC, Substitution, as_logarithm, from_sympy
from derive.algebra.cases import Case
from derive.algebra.display import Display
from derive.algebra.field import Field, Frac
from derive.algebra.functions import known_sign
from derive.algebra.isolation import is_linear_in
from derive.algebra.polynomials import ANY, NEG, NONNEG, NONPOS, NONZERO, POS, ZERO, Sign
from derive.algebra.regions import EVERYWHERE, Atom, Region, Signs, conjunction, union
from derive.errors import InputError
from derive.models.model import Model, is_positive_state

_RELATIONS = {">": POS, ">=": NONNEG, "<": NEG, "<=": NONPOS, "==": ZERO, "!=": NONZERO}
_DECLARED = (
    ("positive", POS),
    ("negative", NEG),
    ("nonnegative", NONNEG),
    ("nonpositive", NONPOS),
    ("nonzero", NONZERO),
)


class Reading:
    """A positive state is a positive symbol here. `bound` has the value of each parameter that is no symbol."""

    def __init__(self, model: Model, has_values: bool) -> None:
        self.model = model
        self.field = field = Field(symbols=len(model.states) + (0 if has_values else len(model.parameters)))
        self.signs = Signs(field)
        self.display = Display(self.signs)
        self.bound: dict[sp.Symbol, Frac] = {}
        self.states = tuple(field.add_symbol(x, POS if is_positive_state(x) else ANY) for x in model.states)
        field.states += self.states

    def read(self, expr: sp.Expr, bound: Mapping[sp.Symbol, Frac] | None = None) -> Frac:
        return from_sympy(self.field, expr, self.bound if bound is None else bound)

    def read_condition(self, condition: sp.Basic, bound: Mapping[sp.Symbol, Frac] | None = None) -> Region:
        if condition in (sp.true, sp.false):
            return EVERYWHERE if condition else ()
        if isinstance(condition, sp.Rel):
            return self.signs.where(
                self.read(condition.lhs, bound) - self.read(condition.rhs, bound), _RELATIONS[condition.rel_op]
            )
        parts = [self.read_condition(part, bound) for part in condition.args]
        if isinstance(condition, sp.Or):
            return union(*parts)
        region = EVERYWHERE
        for part in parts:
            region = conjunction(region, part)
        return region

    @property
    def everywhere(self) -> Case:
        return Case(self.signs, self.signs.assumed, {})

    def symbol(self, index: int) -> sp.Symbol:
        return self.field.variables[index].symbol

    def _declare_parameters(self, groups: Mapping[sp.Symbol, sp.Expr]) -> None:
        field, signs, model = self.field, self.signs, self.model
        for symbol in model.parameters:
            sign = _declared_sign(symbol)
            field.add_symbol(symbol, sign if sign in (POS, NONNEG) else ANY)
        for group, definition in groups.items():
            self._replace_a_parameter(group, self.read(definition))
        region = EVERYWHERE
        for symbol in model.parameters:
            region = signs.restrict(region, self.read(symbol), _declared_sign(symbol))
        for condition in model.assume:
            region = signs.both(region, self.read_condition(condition))
        if not region:
            raise InputError("the model's assumptions contradict each other: remove or correct one")
        signs.assume(region)

    def _replace_a_parameter(self, group: sp.Symbol, definition: Frac) -> None:
        field = self.field
        sign = known_sign(definition)
        index = field.add_symbol(group, sign if sign in (POS, NONNEG) else ANY)
        field.groups.append(index)
        equation = (definition - field[index]).numerator
        # A parameter of the numerator goes first: for `delta = d/b`, d becomes delta*b.
        for candidate in sorted(definition.symbols, key=lambda i: i not in definition.numerator.symbols):
            if self.symbol(candidate) in self.model.parameters and is_linear_in(equation, candidate):
                constant, slope = equation.coefficients(candidate)
                if known_sign(slope) in (POS, NEG):
                    put = Substitution({candidate: -constant / slope})
                    self.bound = {symbol: put(value) for symbol, value in self.bound.items()}
                    self.bound[self.symbol(candidate)] = -constant / slope
                    return
        raise InputError(
            f"the group {group} cannot replace a parameter: it must be linear, with a coefficient of known "
            "sign, in one that no earlier group replaces. Reorder the groups or remove it"
        )

    def restrictions(self, expr: sp.Expr) -> Iterator[Atom]:
        """The signs that subterms must have for the formula to be defined."""
        if isinstance(expr, INVERSE_HYPERBOLIC):
            expr = as_logarithm(expr)
        for part in expr.args:
            yield from self.restrictions(part)
        if expr.is_Pow:
            exponent = self.read(expr.exp)
            if not exponent.is_number or exponent.value.q != 1:
                yield self.read(expr.base), NONNEG if known_sign(exponent) == POS else POS
            elif exponent.value < 0:
                yield self.read(expr.base), NONZERO
        elif isinstance(expr, sp.tan):
            yield self.read(sp.cos(expr.args[0])), NONZERO
        elif isinstance(expr, sp.log | sp.coth | sp.csch):
            yield self.read(expr.args[0]), POS if isinstance(expr, sp.log) else NONZERO


def _declared_sign(symbol: sp.Symbol) -> Sign:
    return next((sign for quality, sign in _DECLARED if getattr(symbol, f"is_{quality}")), ANY)
