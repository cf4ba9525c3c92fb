"""Equilibria that elimination could not give, by a numerical search. It needs only the model, and proves nothing."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import sympy as sp
from flint import arb, ctx

from derive.algebra.balls import Point
from derive.algebra.field import Frac
from derive.algebra.samples import Floats
from derive.floating.newton import STARTS, Search
from derive.floating.rates import Face, Rates
from derive.models.model import Model

_POLISHING_STEPS = 120
_UNCLEAR = 1e-12  # A real part is not told from zero below this share of the largest eigenvalue.


@dataclass(frozen=True)
class SearchedRoot:
    """`face` holds the positions of the positive states that are zero."""

    state: tuple[float, ...]
    face: Face
    type: str
    eigenvalues: tuple[complex, ...]
    jacobian: Floats = field(repr=False, compare=False)

    @property
    def digits(self) -> tuple[str, ...]:
        return tuple(f"{x:.12g}" for x in self.state)

    def is_at(self, state: Sequence[float]) -> bool:
        return bool(np.allclose(state, self.state, rtol=1e-7, atol=1e-13 * max(map(abs, self.state))))


def searched_roots(
    model: Model, values: Mapping[sp.Symbol, sp.Rational], faces: list[Face] | None = None, on_level: bool = False
) -> list[SearchedRoot]:
    """The isolated equilibria that Newton's method finds on these faces; by default on all that are invariant.

    With `on_level` and a whole initial state, they are those with its conserved totals, typed within that level.
    """
    rates, p = Rates(model), [float(values[symbol]) for symbol in model.parameters]
    laws = np.zeros((0, rates.size))
    if on_level and np.isfinite(rates.initial).all():
        laws = rates.conservation_laws(p)
    starts = 3 * STARTS if rates.size < 3 else max(40, 3 * STARTS // rates.size)
    states = Search(rates, p, laws).from_anywhere(p, starts, faces).states[..., 0]
    within_level = np.linalg.svd(laws)[2][len(laws) :].T if len(laws) else np.eye(rates.size)
    roots = []
    for state in states.T:
        jacobian = rates.jacobian(state[:, None], p)[..., 0]
        face = tuple(np.flatnonzero(rates.is_positive & (state == 0)).tolist())
        kind, eigenvalues = _typed(within_level.T @ jacobian @ within_level)
        roots.append(SearchedRoot(tuple(state.tolist()), face, kind, eigenvalues, jacobian))
    return roots


def _typed(jacobian: Floats) -> tuple[str, tuple[complex, ...]]:
    if not np.isfinite(jacobian).all():
        return "singular", ()
    eigenvalues = np.sort_complex(np.linalg.eigvals(jacobian))
    listed = tuple(eigenvalues.tolist())
    if (np.abs(eigenvalues.real) <= _UNCLEAR * np.abs(eigenvalues).max(initial=0)).any() or not listed:
        return "nonhyperbolic", listed
    if listed[0].real < 0 < listed[-1].real:
        return "saddle", listed
    stability = "stable" if listed[0].real < 0 else "unstable"
    return f"{stability} {'focus' if eigenvalues.imag.any() else 'node'}", listed


def polished(root: SearchedRoot, rates: Sequence[Frac], states: Sequence[int]) -> dict[int, arb] | None:
    """Balls for the states off the root's face, to half the working precision; None if these rates have no root there.

    The rates are exact, and the Jacobian is that of the search, so each step gains about as many digits as a float has.
    """
    free = [k for k in range(len(states)) if k not in root.face]
    try:
        inverse = np.linalg.inv(root.jacobian[np.ix_(free, free)]).tolist()
    except np.linalg.LinAlgError:
        return None
    values = {states[k]: arb(root.state[k]) for k in free}
    for _ in range(_POLISHING_STEPS):
        point = Point(rates[0].field, values)
        residuals = [point(rates[k]).mid() for k in free]
        steps = [sum((entry * residual for entry, residual in zip(row, residuals)), arb(0)) for row in inverse]
        values = {index: (x - step).mid() for (index, x), step in zip(values.items(), steps)}
        margins = [(abs(x) + arb(2) ** -60) * arb(2) ** (-ctx.prec // 2) for x in values.values()]
        if all(abs(step) < margin for step, margin in zip(steps, margins)):
            balls = {index: arb(x, margin.upper()) for (index, x), margin in zip(values.items(), margins)}
            return balls if root.is_at([float(values.get(index, 0)) for index in states]) else None
    return None
