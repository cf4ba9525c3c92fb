"""Goh's function for `x_i' = x_i*(r_i + sum(a_ij*x_j))`, where not all cross terms can cancel.

With Volterra's terms weighted by `c_i`, minus the derivative is the quadratic form of `-c_i*a_ij` in `x - x_star`, plus
a linear term for each absent state. Along a spanning forest the weights cancel the cross term of a predator and its
prey, or balance that of two competitors or mutualists. Completing the squares leaves weights whose signs are the
hypotheses. For two competitors that is the sharp `a_11*a_22 > a_12*a_21`.
"""

from __future__ import annotations

from itertools import permutations

from derive.algebra.calculus import Substitution, diff
from derive.algebra.field import Frac
from derive.algebra.polynomials import NEG, POS
from derive.theorems.proving.argument import Unproved, needed
from derive.theorems.space.tools.dictionary import Atom
from derive.theorems.space.tools.programs import Column, Weights
from derive.theorems.space.tools.scene import Scene
from derive.theorems.space.tools.targets import Target

Matrix = dict[tuple[int, int], Frac]


def goh_function(scene: Scene, target: Target) -> Weights:
    """The atoms of the function and of its decay, with their weights."""
    field, states = scene.setting.field, scene.setting.states
    per_capita = {x: scene.rates[x] / field[x] for x in states}
    matrix = {(x, y): diff(per_capita[x], y) for x in states for y in states}
    if scene.setting.positive != states or any(map(field.has_states, matrix.values())):
        raise Unproved
    scales, weights = _scales(scene, matrix), {}
    for x, star in target.stars.items():
        if x not in target.face:
            weights[Column(Atom(ratio=field[x] / star), in_function=True)] = scales[x] * star
            continue
        invasion = Substitution(target.stars)(per_capita[x])
        weights[Column(Atom(factor=field[x]), in_function=True)] = scales[x]
        weights[Column(Atom(factor=field[x]), in_function=False)] = -scales[x] * invasion
    form = {(x, y): -(scales[x] * matrix[x, y] + scales[y] * matrix[y, x]) / 2 for x, y in matrix}
    return weights | _squares(form, {x: field[x] - star for x, star in target.stars.items()})


def _scales(scene: Scene, matrix: Matrix) -> dict[int, Frac]:
    setting = scene.setting
    ratios = {
        (x, y): matrix[x, y] / matrix[y, x] for x, y in permutations(setting.states, 2) if not matrix[y, x].is_zero
    }
    links = [(pair, -ratio) for pair, ratio in ratios.items() if setting.evident(ratio) == NEG]
    links += [(pair, ratio) for pair, ratio in ratios.items() if setting.evident(ratio) == POS]
    scales: dict[int, Frac] = {}
    for first in setting.states:
        scales.setdefault(first, setting.field.one)
        while reached := [(y, scales[x] * ratio) for (x, y), ratio in links if x in scales and y not in scales]:
            scales.update(reached[:1])
    return scales


def _squares(form: Matrix, offsets: dict[int, Frac]) -> Weights:
    """Lagrange's method."""
    squares = {}
    while left := [x for x in offsets if not all(form[x, y].is_zero for y in offsets)]:
        x = needed(next((x for x in left if not form[x, x].is_zero), None))
        pivot = form[x, x]
        root = sum((form[x, y] / pivot * offsets[y] for y in left), 0 * pivot)
        squares[Column(Atom(root=root), in_function=False)] = pivot
        form = {(y, z): form[y, z] - form[y, x] * form[x, z] / pivot for y, z in form}
    return squares
