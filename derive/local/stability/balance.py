"""Stability from the balance of the fluxes, as in Clarke's stoichiometric network analysis.

With the field `N @ v(x)`, the Jacobian is `J[i, j] = sum(N[i, k] * v[k] * dlog(v[k])/dx[j])`. At an equilibrium the
fluxes balance, so `v` is a sum of the extreme rays of `N @ v = 0` with positive weights. In those weights and the
coordinates, the Routh-Hurwitz quantities are polynomials in positive variables with no condition left. A sign found
there holds at every equilibrium of the face, however long its formula is.
"""

from __future__ import annotations

from fractions import Fraction

import sympy as sp
from flint import fmpq

from derive.algebra import polynomials as pl
from derive.algebra.budget import Undecided, require_at_most
from derive.algebra.calculus import Substitution, diff
from derive.algebra.field import Frac, Undefined, with_few_slots
from derive.algebra.polynomials import NEG, POS
from derive.local.stability.jacobian import Jacobian
from derive.local.stability.means import is_positive_by_means
from derive.local.structure.fluxes import fluxes
from derive.local.structure.rays import Ray, extreme_rays
from derive.local.system import System, expected_slots
from derive.models.model import with_equations

_STATES = 5
_WEIGHTS = 16


class Balance:
    """For the equilibria of one piece on one face. A block is given by the positions of its states."""

    def __init__(self, piece: System, face: tuple[int, ...]) -> None:
        self._piece, self._face = piece, face
        self._positive: dict[tuple[int, ...], set[str]] = {}

    def is_positive(self, block: list[int], name: str) -> bool:
        """Whether this Routh-Hurwitz quantity of the block is proved positive."""
        if tuple(block) not in self._positive:
            slots = expected_slots(self._piece.model) + _WEIGHTS
            self._positive[tuple(block)] = with_few_slots(slots, lambda: self._positive_tests(block))
        return name in self._positive[tuple(block)]

    def _positive_tests(self, block: list[int]) -> set[str]:
        piece = self._piece
        indices = [piece.states[k] for k in block]
        if not 1 < len(block) <= _STATES or any(i in self._face or piece.field.signs[i] != POS for i in indices):
            return set()
        # The weights are new symbols, so they get a field of their own.
        system = System(with_equations(piece.model, dict(zip(piece.model.states, piece.equations))))
        try:
            tests = _jacobian(system, self._face, block).tests_of(list(range(len(block))))
            return {name for name, value in tests.items() if _is_positive(system, value)}
        except (Undecided, Undefined):
            return set()


def _jacobian(system: System, face: tuple[int, ...], block: list[int]) -> Jacobian:
    """The block, with each flux replaced by its sum over the rays."""
    field = system.field
    columns = _columns(system, face, block)
    rays = extreme_rays([[change[row] for change, _ in columns] for row in range(len(block))], len(columns))
    require_at_most(len(rays), _WEIGHTS, "the fluxes can balance in more than {} ways")
    weights = [field[field.fresh_symbol(f"j{k}", POS)] for k in range(len(rays))]
    rows = [[field.zero] * len(block) for _ in block]
    for k, (change, shape) in enumerate(columns):
        flux = sum((weight * _number(ray[k]) for weight, ray in zip(weights, rays)), field.zero)
        for j, position in enumerate(block):
            slope = flux * diff(shape, system.states[position]) / shape
            for i, amount in enumerate(change):
                rows[i][j] += slope * _number(amount)
    return Jacobian(tuple(map(tuple, rows)))


def _columns(system: System, face: tuple[int, ...], block: list[int]) -> list[tuple[Ray, Frac]]:
    """Each positive flux on the face, as what it does to the block's states and its shape. Equal ones are one."""
    on_face = Substitution(dict.fromkeys(face, system.field.zero))
    columns = []
    for flux in fluxes(system.model, is_whole=lambda factor: _has_a_sign(system, factor)):
        change = [Fraction(int(flux.change[k].p), int(flux.change[k].q)) for k in block]
        if not any(change) or (shape := on_face(system.read(flux.shape))).is_zero:
            continue
        sign = system.everywhere.sign(system.read(flux.coefficient) * shape)
        if sign not in (POS, NEG):
            raise Undecided("a term has no fixed sign")
        scale = max(map(abs, change)) * (1 if sign == POS else -1)
        columns.append((tuple(amount / scale for amount in change), shape))
    return list(dict.fromkeys(columns))


def _has_a_sign(system: System, factor: sp.Expr) -> bool:
    """As `1 - p` has, if `p < 1` is assumed. A sum of positive terms is split all the same."""
    value = system.read(factor)
    is_evident = system.signs.evident(value.numerator) in (POS, NEG)
    return not is_evident and system.everywhere.sign(value) in (POS, NEG)


def _is_positive(system: System, value: Frac) -> bool:
    signs = system.field.signs
    if any(signs[index] != POS for index in value.variables) or pl.evident_sign(value.den, signs) != POS:
        return system.signs.evident(value.numerator) == system.everywhere.sign(value.denominator) == POS
    return is_positive_by_means(value.num)


def _number(value: Fraction) -> fmpq:
    return fmpq(value.numerator, value.denominator)
