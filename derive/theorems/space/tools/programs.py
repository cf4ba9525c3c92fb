"""Nonnegative weights with `sum(c * V') + sum(a * T) = 0`, for atoms `V` of a function and `T` of its decay.

Over a common denominator this is one linear equation for each monomial in the states, and one for each logarithm. A
linear program solves them at a sample point, in floating point. Its answer is an extreme ray, so the few atoms that it
uses fix the weights up to a factor, and those are then found exactly, for all parameter values.

Where the parameters are numbers, there may be whole quadratic forms. A semidefinite program suggests their squares,
with small whole coefficients. Where those do not quite do, the ones that the dual finds most useful are added.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Hashable, Sequence
from dataclasses import dataclass, replace
from itertools import combinations, combinations_with_replacement
from typing import TypeAlias

import numpy as np
from flint import fmpq

from derive.algebra import polynomials as pl
from derive.algebra.budget import check_guard, require_at_most, scaled
from derive.algebra.calculus import Substitution
from derive.algebra.field import Frac
from derive.algebra.linear_programs import cheapest
from derive.algebra.polynomials import NONNEG
from derive.algebra.samples import Floats
from derive.theorems.proving.argument import Unproved, needed
from derive.theorems.space.tools.dictionary import Atom, Dictionary
from derive.theorems.space.tools.parameter_points import NOISE, Cloud, Sample
from derive.theorems.space.tools.rate_shapes import common_denominator, factors_with_states
from derive.theorems.space.tools.rehearsal import tried
from derive.theorems.space.tools.semidefinite import central_forms
from derive.theorems.space.tools.targets import modulo_root, parameter_chart, shortest, solved_modulo_root

_MOST_ATOMS = 900
_MOST_EQUATIONS = 1500
_LONGEST_WEIGHT = 60
_ROUNDS = 8
_NEGLIGIBLE = 1e-6
_STEPS = 24
_UNUSED = 1e-10  # a weight that counts as zero
_REVISIONS = 4
_FEW_TERMS, _MANY_TERMS = 9, 16


@dataclass(frozen=True)
class Column:
    """An atom of the function, or of the decay."""

    atom: Atom
    in_function: bool


Weights: TypeAlias = dict[Column, Frac]


@dataclass(frozen=True)
class _Expansion:
    """For each equation, the terms of the coefficient, which are still to be divided by `divisor`."""

    terms: dict[Hashable, list[tuple[pl.Monomial, fmpq]]]
    divisor: Frac


class Program:
    def __init__(self, dictionary: Dictionary) -> None:
        self._dictionary, self._setting = dictionary, dictionary.setting
        self.columns = [Column(atom, True) for atom in dictionary.function]
        self.columns += [Column(atom, False) for atom in dictionary.decay]
        require_at_most(len(self.columns), _MOST_ATOMS, "a Lyapunov function has more than {} candidate terms")
        self._rates = {x: dictionary.reduce(rate) for x, rate in dictionary.scene.rates.items()}
        self._forms = [Column(atom, False) for atom in dictionary.forms]
        self._forms += [Column(atom, True) for atom in dictionary.function_forms]
        values = {column: self._value(column) for column in (*self.columns, *self._forms)}
        self.columns = [column for column in self.columns if not values[column].is_zero]
        self._common = common_denominator(
            self._setting, [*values.values(), *(self._rates.values() if self._forms else ())]
        )
        self._expansions: dict[Column, _Expansion] = {}
        rows: set[Hashable] = set()
        for column in self.columns:  # Expanding all of a program that is too large would take seconds.
            self._expansions[column] = self._expanded(column, values[column])
            rows.update(self._expansions[column].terms)
            require_at_most(len(rows), _MOST_EQUATIONS, "a Lyapunov function has more than {} equations")

    def _value(self, column: Column) -> Frac:
        one, reduce = self._dictionary.one, self._dictionary.reduce
        if not column.in_function:
            return reduce(column.atom.without_logarithm(one))
        return sum((reduce(column.atom.slope(one, x)) * rate for x, rate in self._rates.items()), 0 * one)

    def _expanded(self, column: Column, value: Frac) -> _Expansion:
        check_guard()
        field = self._setting.field
        value *= self._common
        moving = {index for index in value.variables if field.has_states(field[index])}
        terms: dict[Hashable, list[tuple[pl.Monomial, fmpq]]] = {}
        for powers, number in value.num_terms:
            row = tuple(power for power in powers if power[0] in moving)
            terms.setdefault(row, []).append((tuple(power for power in powers if power[0] not in moving), number))
        if column.atom.ratio is not None and not column.in_function:
            for factor, power in factors_with_states(self._setting, column.atom.ratio):
                terms[factor] = [(powers, number * power) for powers, number in value.den_terms]
        return _Expansion(terms, value.denominator)

    def _expansion(self, column: Column) -> _Expansion:
        if column not in self._expansions:
            self._expansions[column] = self._expanded(column, self._value(column))
        return self._expansions[column]

    # In floating point

    def _numbers(self, columns: Sequence[Column], sample: Sample) -> tuple[list[Hashable], Floats]:
        """The equations and their matrix. Each is scaled by its size at the equilibrium, to be free of units."""
        rows: dict[Hashable, int] = {}
        entries = []
        for position, column in enumerate(columns):
            expansion = self._expansion(column)
            divisor = sample.number(expansion.divisor)
            for row, terms in expansion.terms.items():
                parts = [int(number.p) / int(number.q) * sample.monomial(powers) for powers, number in terms]
                if abs(total := sum(parts)) > NOISE * sum(map(abs, parts)):
                    entries.append((rows.setdefault(row, len(rows)), position, total / divisor))
        require_at_most(len(rows), _MOST_EQUATIONS, "a Lyapunov function has more than {} equations")
        matrix = np.zeros((len(rows), len(columns)))
        for row_position, position, entry in entries:
            matrix[row_position, position] = entry
        logarithm = abs(sample.number(self._common)) or 1.0
        scales = [self._scale(row, sample) if isinstance(row, tuple) else logarithm for row in rows]
        matrix *= np.array(scales).reshape(-1, 1)
        if not np.isfinite(matrix).all():
            raise Unproved
        return list(rows), matrix

    def _scale(self, powers: pl.Monomial, sample: Sample) -> float:
        sizes = [abs(np.nan_to_num(sample.monomial(((index, 1),)))) or 1.0 for index, _ in powers]
        return float(np.prod([size**power for size, (_, power) in zip(sizes, powers)]))

    def ray(self, sample: Sample, is_wanted: Callable[[Column], bool], others: Cloud | None = None) -> Weights:
        """Exact weights, among them a positive one for a wanted atom, that are nonnegative at most `others`.

        An atom whose weight is negative at one of those is made dearer, and the program is solved again.
        """
        columns = self.columns + (
            self._generated(sample, is_wanted) if self._forms and self._dictionary.offsets else []
        )
        _, matrix = self._numbers(columns, sample)
        wanted = np.array([is_wanted(column) for column in columns], dtype=bool) & matrix.any(axis=0)
        costs = np.array([_cost(c) + position / 1000 for position, c in enumerate(columns)])
        in_function = np.array([column.in_function for column in columns], dtype=float)
        found: list[tuple[int, Weights]] = []
        for _ in range(_REVISIONS):
            support = _support(matrix, costs, wanted)
            if others is not None and others.size > 1:
                support = _sparser(matrix, costs, wanted, in_function, support)
            chosen = [columns[position] for position in support]
            if any(chosen == list(weights) for _, weights in found):
                break
            weights = tried(self._exact, chosen, sample) or tried(self._exact, chosen, sample, True)
            if weights is None:
                break
            failing = {column: ~others.has_sign(weight, NONNEG) for column, weight in weights.items()} if others else {}
            found.append((np.any(list(failing.values()), axis=0).sum(), weights))
            if not found[-1][0]:
                break
            for column in (column for column in failing if failing[column].any() and not column.in_function):
                costs[columns.index(column)] *= 100
        return needed(min(found, key=lambda pair: pair[0], default=None))[1]

    def _generated(self, sample: Sample, is_wanted: Callable[[Column], bool]) -> list[Column]:
        """Further squares, with which the program can be solved."""
        stars = self._dictionary.target.stars
        offsets = [offset if stars[x].is_zero else offset / stars[x] for x, offset in self._dictionary.offsets.items()]
        pairs = list(combinations_with_replacement(range(len(offsets)), 2))
        roots = [offsets[i] + offsets[j] if i < j else offsets[i] for i, j in pairs]
        squares = [_squared(form, root) for form in self._forms for root in roots]
        _, matrix = self._numbers(self.columns + squares, sample)
        known, spanning = matrix[:, : len(self.columns)], matrix[:, len(self.columns) :]
        forms = _bilinear(spanning.reshape(len(matrix), len(self._forms), len(pairs)), pairs, len(offsets))
        borrowed = -np.einsum("rfii->rf", forms[:, : len(self._dictionary.forms)])
        wanted = np.array([is_wanted(column) for column in self.columns], dtype=bool) & known.any(axis=0)

        centre = central_forms(known, forms, wanted)
        if centre is None:
            raise Unproved
        new = [(form, vector) for form, matrix in enumerate(centre) for vector in _spanning_vectors(matrix)]
        for _ in range(scaled(_ROUNDS)):
            added = [np.einsum("rij,i,j->r", forms[:, form], vector, vector) for form, vector in new]
            whole = np.column_stack([known, *added, borrowed])
            costs = np.append(np.zeros(whole.shape[1] - borrowed.shape[1]), np.ones(borrowed.shape[1]))
            weights, prices = _solved(whole, costs, np.append(wanted, np.zeros(whole.shape[1] - len(wanted))))
            if weights @ costs < _UNUSED:
                used = [pair for pair, weight in zip(new, weights[len(wanted) :]) if weight > _UNUSED]
                return [_squared(self._forms[form], _combination(vector, offsets)) for form, vector in used]
            useful = [pair for pair in _useful_squares(forms, prices) if pair not in new]
            if not useful:
                break
            new += useful
        raise Unproved

    # Exactly

    def _exact(self, columns: list[Column], sample: Sample, in_chart: bool = False) -> Weights:
        """Gaussian elimination. The numbers say which entries vanish at the equilibrium.

        If `in_chart`, the equilibrium's equations eliminate parameters first. Then whatever can cancel does.
        """
        chart = needed(parameter_chart(self._setting, self._dictionary.target.equations) or None) if in_chart else []
        names, matrix = self._numbers(columns, sample)
        matrix /= np.abs(matrix).max(axis=0)
        if len(columns) > _MANY_TERMS and (found := self._in_numbers(columns, names, matrix)):
            return found
        rows = [
            {k: self._entry(columns[k], name, chart) for k in np.flatnonzero(row).tolist()}
            for name, row in zip(names, matrix)
        ]
        pivots: list[tuple[int, dict[int, Frac]]] = []
        while len(pivots) < len(columns) - 1:
            check_guard()
            open_entries = [(i, k) for i, row in enumerate(rows) for k in row if k]
            if not open_entries:
                raise Unproved
            i, k = min(open_entries, key=lambda at: (len(rows[at[0]]), sum(v.size for v in rows[at[0]].values())))
            pivots.append((k, rows[i]))
            self._eliminate(rows, matrix, i, k)

        weights = {0: self._first_weight(columns[0])}
        for k, row in reversed(pivots):
            rest = sum((entry * weights[j] for j, entry in row.items() if j != k), self._setting.field.zero)
            weights[k] = shortest(self._setting, self._dictionary.target, self._tidied(-rest / row[k]))
        return {column: weights[k] for k, column in enumerate(columns)}

    def _in_numbers(self, columns: list[Column], names: list[Hashable], matrix: Floats) -> Weights | None:
        """The same, much faster, if all entries are numbers or polynomials in the equilibrium's root."""
        field, target = self._setting.field, self._dictionary.target
        if self._setting.parameters or target.unknown is not None and target.near is None:
            return None
        rows = [
            [self._entry(column, names[i], ()) if matrix[i, k] else field.zero for k, column in enumerate(columns)]
            for i in _independent_rows(matrix[:, 1:])
        ]
        if any(not set(entry.variables) <= {target.unknown} for row in rows for entry in row):
            return None
        first = self._tidied(self._first_weight(columns[0]))
        others = solved_modulo_root(self._setting, target, [row[1:] for row in rows], [-row[0] for row in rows])
        return dict(zip(columns, [first, *(self._tidied(first * other) for other in others)]))

    def _eliminate(self, rows: list[dict[int, Frac]], matrix: Floats, pivot_row: int, pivot: int) -> None:
        zero = self._setting.field.zero
        used, numbers, rows[pivot_row] = rows[pivot_row], matrix[pivot_row].copy(), {}
        for i, row in enumerate(rows):
            if pivot not in row:
                continue
            taken = numbers * (matrix[i, pivot] / numbers[pivot])
            is_left = np.abs(matrix[i] - taken) > 1e-9 * (np.abs(matrix[i]) + np.abs(taken))
            matrix[i] = np.where(is_left, matrix[i] - taken, 0.0)
            scale = row[pivot] / used[pivot]
            rows[i] = {
                k: self._tidied(row.get(k, zero) - scale * used.get(k, zero)) for k in np.flatnonzero(is_left).tolist()
            }

    def _entry(self, column: Column, row: Hashable, chart: Sequence[tuple[int, Frac]]) -> Frac:
        field, expansion = self._setting.field, self._expansion(column)
        top = sum((field.monomial(powers) * number for powers, number in expansion.terms[row]), field.zero.num)
        entry = Frac(field, top) / expansion.divisor
        for parameter, value in chart:
            entry = Substitution({parameter: value})(entry)
        return self._tidied(entry)

    def _tidied(self, value: Frac) -> Frac:
        require_at_most(value.size, _LONGEST_WEIGHT, "a weight of a Lyapunov function has more than {} terms")
        target = self._dictionary.target
        return value if target.near is None else modulo_root(self._setting, target, value)

    def _first_weight(self, column: Column) -> Frac:
        """So that Volterra's function of a state has its usual form."""
        field = self._setting.field
        for x, star in self._dictionary.target.stars.items():
            if not star.is_zero and column.atom.ratio == field[x] / star:
                return star
        return field.one


def _cost(column: Column) -> float:
    """Terms with few parts read best. A short function matters most, since each of its weights must be positive."""
    atom = column.atom
    parts = sum(part is not None for part in (atom.factor, atom.gap, atom.root, atom.ratio))
    return (
        (20 if column.in_function else 1)
        * parts**2
        * (1 + (0 if atom.factor is None else len(atom.factor.variables)) / 2)
    )


def _support(matrix: Floats, costs: Floats, wanted: Floats, banned: Collection[int] = ()) -> list[int]:
    """The columns that the cheapest solution uses."""
    kept = np.array([position for position in range(len(costs)) if position not in banned], dtype=int)
    numbers, _ = _solved(matrix[:, kept], costs[kept], wanted[kept])
    return kept[numbers > _UNUSED].tolist()


def _sparser(matrix: Floats, costs: Floats, wanted: Floats, in_function: Floats, support: list[int]) -> list[int]:
    """Bans one column after another, as long as that gives a solution with fewer terms, and so with shorter weights.

    A term of the function counts twice, since its weight must not vanish at a threshold.
    """

    def length(columns: list[int]) -> int:
        return len(columns) + int(in_function[columns].sum())

    banned: list[int] = []
    while True:
        doubtful = [position for position in support if in_function[position] or len(support) > _FEW_TERMS]
        options = {position: tried(_support, matrix, costs, wanted, [*banned, position]) for position in doubtful}
        shorter = {position: other for position, other in options.items() if other and length(other) < length(support)}
        if not shorter:
            return support
        banned.append(min(shorter, key=lambda position: length(shorter[position])))
        support = shorter[banned[-1]]


def _independent_rows(matrix: Floats) -> list[int]:
    """One for each column, by Gaussian elimination with the largest pivots."""
    matrix = matrix / np.maximum(np.abs(matrix).max(axis=1, keepdims=True), 1e-300)
    chosen = []
    for column in range(matrix.shape[1]):
        chosen.append(int(np.abs(matrix[:, column]).argmax()))
        pivot = matrix[chosen[-1]]
        if abs(pivot[column]) < NOISE:
            raise Unproved
        matrix = matrix - np.outer(matrix[:, column] / pivot[column], pivot)
    return chosen


def _solved(matrix: Floats, costs: Floats, wanted: Floats) -> tuple[Floats, Floats]:
    """A vertex of `matrix @ x = 0, x >= 0` with the wanted entries adding up to 1, and the prices of the equations."""
    check_guard()
    if not matrix.size or not wanted.any():
        raise Unproved
    matrix = matrix / np.maximum(np.abs(matrix).max(axis=0), 1e-300)
    sizes = np.maximum(np.abs(matrix).max(axis=1), 1e-300)
    equations = np.vstack([matrix / sizes[:, None], wanted])
    right = np.append(np.zeros(len(matrix)), 1.0)
    answer = cheapest(costs, equations, right, are_equations=True, tolerance=1e-10)
    if answer is None:
        raise Unproved
    return answer.point, answer.prices[:-1] / sizes


def _squared(form: Column, root: Frac) -> Column:
    return replace(form, atom=replace(form.atom, root=root))


def _combination(vector: Sequence[int], offsets: Sequence[Frac]) -> Frac:
    return sum((offset * number for number, offset in zip(vector, offsets)), 0 * offsets[0])


def _bilinear(squares: Floats, pairs: Sequence[tuple[int, int]], size: int) -> Floats:
    """The columns of all products `a*b` of offsets, from those of `a**2` and `(a + b)**2`."""
    forms = np.zeros((*squares.shape[:2], size, size))
    for position, (i, j) in enumerate(pairs):
        entry = squares[:, :, position]
        if i < j:
            entry = (entry - squares[:, :, pairs.index((i, i))] - squares[:, :, pairs.index((j, j))]) / 2
        forms[:, :, i, j] = forms[:, :, j, i] = entry
    largest = np.abs(forms).max(axis=(0, 2, 3), keepdims=True)
    return np.where(np.abs(forms) > 1e-13 * largest, forms, 0.0)


def _useful_squares(forms: Floats, prices: Floats) -> list[tuple[int, tuple[int, ...]]]:
    """For each form, the square that would lower the cost most, with small whole coefficients."""
    found = []
    for form, matrix in enumerate(np.einsum("r,rfij->fij", prices, forms)):
        gains, vectors = np.linalg.eigh(matrix)
        for steps in (4, 16, 128):
            vector = np.round(steps * vectors[:, -1] / vectors[np.abs(vectors[:, -1]).argmax(), -1])
            if gains[-1] > 1e-9 and vector @ matrix @ vector > gains[-1] * (vector @ vector) / 2:
                found.append((form, tuple(int(number) for number in vector)))
                break
    return found


def _spanning_vectors(matrix: Floats) -> list[tuple[int, ...]]:
    """Whole vectors such that the form, and those near it, are sums of their squares: its axes, and their mixtures."""
    sizes, axes = np.linalg.eigh(matrix)
    kept = [axis for size, axis in zip(sizes, axes.T) if size > _NEGLIGIBLE]
    vectors = [*kept, *(a + sign * b for a, b in combinations(kept, 2) for sign in (1, -1))]
    rounded = (np.round(_STEPS * vector / vector[np.abs(vector).argmax()]).astype(int) for vector in vectors)
    return list(dict.fromkeys(tuple((vector // np.gcd.reduce(vector)).tolist()) for vector in rounded))
