"""A model inside the algebra: its vector field, its domain and its derivatives."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import suppress
from copy import copy
from functools import cached_property
from itertools import combinations

import sympy as sp

from derive.algebra.budget import Undecided
from derive.algebra.calculus import INVERSE_HYPERBOLIC, Substitution, as_logarithm, diff, from_sympy
from derive.algebra.cases import Case
from derive.algebra.display import Display
from derive.algebra.field import Field, Frac, Undefined
from derive.algebra.functions import known_sign
from derive.algebra.isolation import is_linear_in
from derive.algebra.polynomials import ANY, NEG, NONNEG, NONPOS, NONZERO, POS, ZERO
from derive.algebra.regions import EVERYWHERE, Region, Signs, conjunction, union
from derive.errors import InputError
from derive.local import switching
from derive.models.expressions import SWITCHES
from derive.models.levels import Level
from derive.models.model import Model, is_positive_state
from derive.models.periods import periods

_RELATIONS = {">": POS, ">=": NONNEG, "<": NEG, "<=": NONPOS, "==": ZERO, "!=": NONZERO}
_DECLARED = (
    ("positive", POS),
    ("negative", NEG),
    ("nonnegative", NONNEG),
    ("nonpositive", NONPOS),
    ("nonzero", NONZERO),
)
_MOST_STATES, _MOST_PARAMETERS = 12, 150


class TooLargeError(InputError, Undecided):
    """The model is past the limits of exact algebra. Its module and its numerical results do without that."""


def require_modest_size(model: Model, with_parameters: bool) -> None:
    """Each face is solved on its own, and their number doubles with each state."""
    if len(model.states) > _MOST_STATES:
        raise Undecided(f"the model has more than {_MOST_STATES} states")
    if with_parameters and len(model.parameters) > _MOST_PARAMETERS:
        raise Undecided(f"the model has more than {_MOST_PARAMETERS} parameters")


class System:
    """With `values`, the parameters are those numbers. Otherwise each named group replaces one parameter.

    A positive state is a positive symbol here. Its boundary is reached by limits. Rates and derivatives belong to
    the smooth `pieces`, which are systems that share this one's field.
    """

    pieces: list[System]
    number: int
    region: Region
    equations: tuple[sp.Expr, ...]
    rates: tuple[Frac, ...]
    limits_of_domain: list[tuple[Frac, int]]

    def __init__(
        self, model: Model, values: Mapping[sp.Symbol, sp.Rational] | None = None, use_groups: bool = True
    ) -> None:
        self.model = model
        self.periods = periods(model.equations)
        self.field = field = Field(symbols=len(model.states) + (0 if values else len(model.parameters)))
        self.signs = Signs(field)
        self.display = Display(self.signs)
        self.bound: dict[sp.Symbol, Frac] = {}
        self.states = tuple(field.add_symbol(x, POS if is_positive_state(x) else ANY) for x in model.states)
        field.states += self.states
        self.set_aside: list[str] = []  # sentences on the cases that neither occur nor are proved empty
        self._derivatives: dict[tuple[int, ...], Frac] = {}
        try:
            require_modest_size(model, with_parameters=values is None)
            if values is None:
                self._declare_parameters(model.groups if use_groups else {})
            else:
                self.bound = {symbol: self.read(value) for symbol, value in values.items()}
            self.parameters = tuple(
                i for s, i in field.index_of.items() if i not in self.states and s not in self.bound
            )
            self.pieces = []
            for equations, region in switching.smooth_pieces(self).items():
                with suppress(Undefined):
                    self.pieces.append(self._piece(equations, region))
            if not self.pieces:
                raise Undefined
        except Undefined:
            raise InputError(
                "the equations divide by zero, or take a root or logarithm of a negative number, "
                + ("everywhere: check them" if values is None else "at these values: choose others")
            ) from None
        except Undecided as reason:
            raise TooLargeError(f"the equations are too large for formulas: {reason}") from None

    def _piece(self, equations: tuple[sp.Expr, ...], region: Region) -> System:
        piece = copy(self)
        piece.number, piece.region, piece.equations, piece._derivatives = len(self.pieces) + 1, region, equations, {}
        piece.rates = tuple(map(self.read, equations))
        piece.limits_of_domain = [atom for rate in equations for atom in self.restrictions(rate)]
        if isinstance(self.model, Level):
            piece.limits_of_domain += [(self.read(bound), NONNEG) for bound in self.model.bounds]
        return piece

    @property
    def is_switching(self) -> bool:
        return [piece.region for piece in self.pieces] != [EVERYWHERE]

    @cached_property
    def is_continuous(self) -> bool | None:
        return switching.is_continuous(self) if self is self.pieces[0] else self.pieces[0].is_continuous

    @property
    def own_region(self) -> Region:
        """Where this piece's equations are the model's: on its switches too, if the field is continuous."""
        return switching.closure(self.field, self.region) if self.is_continuous else self.region

    def at(self, region: Region, face: tuple[int, ...], case: Case) -> Region:
        """What a region of states and parameters asks of the point that a face and a case describe."""
        put = Substitution(dict.fromkeys(face, self.field.zero))
        try:
            images = {poly: put(poly) for clause in region for poly, _ in clause}
        except Undefined:
            raise Undecided("a switch is not defined on the boundary") from None
        return self.signs.mapped(region, lambda poly: case.apply(images[poly]))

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

    @cached_property
    def faces(self) -> list[tuple[int, ...]]:
        """Which states are zero: the corner first, then the axis of the first state, and the interior last."""
        positive = [index for index in reversed(self.states) if self.field.signs[index] == POS]
        return [tuple(sorted(zeros)) for size in range(len(positive), -1, -1) for zeros in combinations(positive, size)]

    @cached_property
    def slope(self) -> int:
        """The coordinate along the blown-up origin."""
        index = self.field.fresh_symbol("u", POS)
        self.field.states.append(index)
        return index

    def keep_faces(self, faces: list[tuple[int, ...]]) -> None:
        """From now on, equilibria are sought on these alone."""
        for system in (self, *self.pieces):
            system.faces = faces

    def domain(self, case: Case, face: tuple[int, ...] = ()) -> Case:
        """The part of the case where the equations are defined, apart from what only a limit can tell."""
        put = Substitution(dict.fromkeys(face, self.field.zero))
        for frac, allowed in self.limits_of_domain:
            try:
                value = put(case.apply(frac))
            except Undefined:
                continue
            if not (value.is_zero and face):
                case = case.restrict(value, allowed)
        return case

    def fixed_parameters(self, case: Case) -> dict[int, Frac]:
        return {index: value for index, value in case.values.items() if index in self.parameters}

    def plain(self, case: Case, region: Region | None = None) -> Region:
        """The region, with the case's parameter values as equalities."""
        region = case.region if region is None else region
        for index, value in self.fixed_parameters(case).items():
            region = conjunction(self.signs.where(self.field[index] - value, ZERO), region)
        return region

    def derivative(self, equation: int, *symbols: int) -> Frac:
        key = (equation, *sorted(symbols))
        if key not in self._derivatives:
            self._derivatives[key] = diff(self.derivative(*key[:-1]), key[-1]) if symbols else self.rates[equation]
        return self._derivatives[key]

    def symbol(self, index: int) -> sp.Symbol:
        return self.field.variables[index].symbol

    def place(self, face: tuple[int, ...]) -> str:
        zeros = " = ".join(self.symbol(index).name for index in face)
        return f"with {zeros} = 0" if face else "in the interior"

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

    def restrictions(self, expr: sp.Expr) -> Iterator[tuple[Frac, int]]:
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


def _declared_sign(symbol: sp.Symbol) -> int:
    return next((sign for quality, sign in _DECLARED if getattr(symbol, f"is_{quality}")), ANY)


def expected_slots(model: Model) -> int:
    """About how many variables a derivation needs. Subterms that are not rational multiply as values are put in."""
    parts = {part for rate in model.equations.values() for part in rate.atoms(sp.Pow, sp.Function)}
    subterms = [p for p in parts if not isinstance(p, SWITCHES) and not (p.is_Pow and p.exp.is_Integer)]
    symbols = 3 * len(model.states) + len(model.parameters) + len(model.groups)
    return symbols + 6 + 34 * len(subterms)
