"""A model inside the algebra: its vector field, its domain and its derivatives."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from copy import copy
from itertools import combinations

import sympy as sp

from derive.algebra.budget import Undecided
from derive.algebra.calculus import Substitution, diff
from derive.algebra.cases import Case
from derive.algebra.field import Frac, Undefined
from derive.algebra.polynomials import NONNEG, POS, ZERO
from derive.algebra.regions import EVERYWHERE, Atom, Region, conjunction
from derive.errors import InputError
from derive.local import switching
from derive.local.symbols import Reading
from derive.models.expressions import SWITCHES
from derive.models.levels import Level
from derive.models.model import Model
from derive.models.periods import periods
from derive.support.lazy import lazy

_MOST_STATES, _MOST_PARAMETERS = 12, 150


class TooLargeError(InputError, Undecided):
    """The model is past the limits of exact algebra. Its module and its numerical results do without that."""


def require_modest_size(model: Model, with_parameters: bool) -> None:
    """Each face is solved on its own, and their number doubles with each state."""
    if len(model.states) > _MOST_STATES:
        raise Undecided(f"the model has more than {_MOST_STATES} states")
    if with_parameters and len(model.parameters) > _MOST_PARAMETERS:
        raise Undecided(f"the model has more than {_MOST_PARAMETERS} parameters")


class System(Reading):
    """With `values`, the parameters are those numbers. Otherwise each named group replaces one parameter.

    The boundary of a positive state is reached by limits. Rates and derivatives belong to the
    smooth `pieces`, which are systems that share this one's field.
    """

    pieces: list[System]
    number: int
    region: Region
    equations: tuple[sp.Expr, ...]
    rates: tuple[Frac, ...]
    limits_of_domain: list[Atom]

    def __init__(
        self, model: Model, values: Mapping[sp.Symbol, sp.Rational] | None = None, use_groups: bool = True
    ) -> None:
        super().__init__(model, has_values=bool(values))
        self.periods = periods(model.equations)
        self.set_aside: list[str] = []  # sentences on the cases that neither occur nor are proved empty
        self._derivatives: dict[tuple[int, ...], Frac] = {}
        try:
            require_modest_size(model, with_parameters=values is None)
            if values is None:
                self._declare_parameters(model.groups if use_groups else {})
            else:
                self.bound = {symbol: self.read(value) for symbol, value in values.items()}
            free = (index for symbol, index in self.field.index_of.items() if symbol not in self.bound)
            self.parameters = tuple(index for index in free if index not in self.states)
            self._split_into_pieces()
        except Undefined:
            raise InputError(
                "the equations divide by zero, or take a root or logarithm of a negative number, "
                + ("everywhere: check them" if values is None else "at these values: choose others")
            ) from None
        except Undecided as reason:
            raise TooLargeError(f"the equations are too large for formulas: {reason}") from None

    def _split_into_pieces(self) -> None:
        self.pieces = []
        for equations, region in switching.smooth_pieces(self).items():
            with suppress(Undefined):
                self.pieces.append(self._piece(equations, region))
        if not self.pieces:
            raise Undefined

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

    @lazy
    def is_continuous(self) -> bool | None:
        if self is not self.pieces[0]:
            return self.pieces[0].is_continuous
        return switching.is_continuous(self, [switching.Side(piece.region, piece.rates) for piece in self.pieces])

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

    @lazy
    def faces(self) -> list[tuple[int, ...]]:
        """Which states are zero: the corner first, then the axis of the first state, and the interior last."""
        positive = [index for index in reversed(self.states) if self.field.signs[index] == POS]
        return [tuple(sorted(zeros)) for size in range(len(positive), -1, -1) for zeros in combinations(positive, size)]

    @lazy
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

    def place(self, face: tuple[int, ...]) -> str:
        zeros = " = ".join(self.symbol(index).name for index in face)
        return f"with {zeros} = 0" if face else "in the interior"


def expected_slots(model: Model) -> int:
    """About how many variables a derivation needs. Subterms that are not rational multiply as values are put in."""
    parts = {part for rate in model.equations.values() for part in rate.atoms(sp.Pow, sp.Function)}
    subterms = [p for p in parts if not isinstance(p, SWITCHES) and not (p.is_Pow and p.exp.is_Integer)]
    symbols = 3 * len(model.states) + len(model.parameters) + len(model.groups)
    return symbols + 6 + 34 * len(subterms)
