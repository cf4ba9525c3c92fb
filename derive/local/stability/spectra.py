"""Linear algebra for three and more states, in any commutative arithmetic and without pivoting.

It gives characteristic polynomials, the Routh-Hurwitz tests, and the coefficients of normal forms by Kuznetsov's
projection formulas.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, reduce
from itertools import permutations
from operator import add, mul
from typing import Generic, TypeAlias

from derive.algebra.budget import require_at_most
from derive.algebra.field import Frac
from derive.local.stability.number import Complex, Number

Matrix: TypeAlias = Sequence[Sequence[Number]]
Derivatives: TypeAlias = Mapping[tuple[int, ...], Number]  # (rate, j, k) or (rate, j, k, l), with j <= k <= l
Risk: TypeAlias = Callable[[Number], tuple[float, ...]]  # ranks the entries that may be divided by

_TERMS = 4000


def diagonal_blocks(rows: Matrix[Frac]) -> list[list[int]]:
    """The groups of states that act on each other. In some order of the groups, the matrix is block triangular."""
    size = range(len(rows))
    reaches = [[i == j or not rows[i][j].is_zero for j in size] for i in size]
    for k in size:
        reaches = [[row[j] or (row[k] and reaches[k][j]) for j in size] for row in reaches]
    blocks = dict.fromkeys(tuple(j for j in size if reaches[i][j] and reaches[j][i]) for i in size)
    return [list(block) for block in blocks]


def _sum(values: Iterable[Number]) -> Number:
    return _short(reduce(add, values))


def _dot(first: Sequence[Number], second: Sequence[Number]) -> Number:
    return _sum(a * b for a, b in zip(first, second))


def _short(value: Number) -> Number:
    require_at_most(getattr(value, "size", 0), _TERMS, "a formula has more than {} terms")
    return value


class Resolvent(Generic[Number]):
    """`det(z - A) = sum(c[k] * z**(n - k))` and the adjugate of `z - A`, by the recursion of Faddeev and LeVerrier."""

    def __init__(self, rows: Matrix[Number]) -> None:
        zero, size = rows[0][0] * 0, range(len(rows))
        self.coefficients: list[Number] = [zero + 1]
        self._terms: list[Matrix[Number]] = []
        product = [[zero for _ in size] for _ in size]
        for k in size:
            term = [[product[i][j] + self.coefficients[-1] if i == j else product[i][j] for j in size] for i in size]
            self._terms.append(term)
            columns = list(zip(*term))
            is_last = k == size[-1]  # Then only the trace is needed.
            product = [[_dot(rows[i], columns[j]) if i == j or not is_last else zero for j in size] for i in size]
            self.coefficients.append(-_sum(product[i][i] for i in size) / (k + 1))

    def adjugate(self, z: Number) -> list[list[Number]]:
        size = range(len(self._terms))
        return [[polynomial([term[i][j] for term in self._terms], z) for j in size] for i in size]

    def solved(self, z: Number, right: Sequence[Number]) -> list[Number]:
        """`(z - A)**-1 * right`."""
        scale = polynomial(self.coefficients, z)
        return [_dot(row, right) / scale for row in self.adjugate(z)]

    def vectors(self, z: Number, risk: Risk[Number]) -> tuple[list[Number], list[Number], Number]:
        """Right and left eigenvectors of a simple eigenvalue, with product 1, and a value that must not vanish."""
        adjugate = self.adjugate(z)
        k = min(range(len(adjugate)), key=lambda k: risk(adjugate[k][k]))
        pivot, slope = adjugate[k][k], reduce(add, (row[i] for i, row in enumerate(adjugate)))
        return [row[k] / pivot for row in adjugate], [entry / slope for entry in adjugate[k]], pivot * slope


def polynomial(coefficients: Sequence[Number], z: Number) -> Number:
    """By Horner's rule, from the leading coefficient down."""
    value = z * 0
    for coefficient in coefficients:
        value = value * z + coefficient
    return value


def hurwitz_minor(coefficients: Sequence[Frac], order: int) -> Frac:
    """By expansion along the rows. Most entries are zero, and no term arises that would cancel later."""
    field = coefficients[0].field

    @cache
    def minor(columns: tuple[int, ...]) -> Frac:
        """Of these columns, and as many of the last rows."""
        if not columns:
            return field.one
        row, total = order - len(columns), field.zero
        for position, column in enumerate(columns):
            k = 2 * column - row + 1
            if 0 <= k < len(coefficients):
                total += coefficients[k] * minor(columns[:position] + columns[position + 1 :]) * (-1) ** position
        return total

    return minor(tuple(range(order)))


def stability_tests(coefficients: Sequence[Frac]) -> dict[str, Frac]:
    """All roots lie to the left exactly where these are positive: the Routh-Hurwitz test after Lienard and Chipart."""
    names = names_of_tests(len(coefficients) - 1)
    return {n: coefficients[int(n[1:])] if n[0] == "c" else hurwitz_minor(coefficients, int(n[1:])) for n in names}


def names_of_tests(degree: int) -> list[str]:
    """ "c2" is a coefficient, and "H2" a Hurwitz minor."""
    coefficients = [f"c{k}" for k in sorted({1, *range(degree, 0, -2)})]
    return coefficients + [f"H{k}" for k in reversed(range(degree - 1, 1, -2))]


def squared_frequency(coefficients: Sequence[Frac]) -> Frac:
    """Where the last but one Hurwitz minor vanishes, two roots are `+-sqrt(-this)`."""
    degree = len(coefficients) - 1
    if degree <= 4:
        return coefficients[2] if degree < 4 else coefficients[3] / coefficients[1]
    return coefficients[-1] * hurwitz_minor(coefficients, degree - 3) / hurwitz_minor(coefficients, degree - 2)


def _form(derivatives: Derivatives[Number], *vectors: Sequence[Number]) -> list[Number]:
    """The second or third derivative of the field, applied to as many vectors."""
    result = [vectors[0][0] * 0 for _ in vectors[0]]
    for (row, *positions), value in derivatives.items():
        if len(positions) == len(vectors):
            for order in sorted(set(permutations(positions))):
                result[row] += reduce(mul, (vector[k] for vector, k in zip(vectors, order))) * value
    return result


def hopf_coefficient(
    rows: Matrix[Complex], derivatives: Derivatives[Complex], eigenvalue: Complex, risk: Risk[Complex]
) -> Complex:
    """Its real part is `omega * l1`, by the projection formula (5.39) of Kuznetsov's Elements."""
    resolvent = Resolvent(rows)
    q, p, _ = resolvent.vectors(eigenvalue, risk)
    return hopf_projection(resolvent.solved, derivatives, eigenvalue, q, p)


def hopf_projection(
    solved: Callable[[Complex, Sequence[Complex]], list[Complex]],
    derivatives: Derivatives[Complex],
    eigenvalue: Complex,
    q: Sequence[Complex],
    p: Sequence[Complex],
) -> Complex:
    """The same from right and left eigenvectors with product 1, where `solved(z, b)` is `(z - A)**-1 * b`."""
    bar = [entry.conjugate() for entry in q]
    mean = solved(eigenvalue * 0, _form(derivatives, q, bar))
    double = solved(eigenvalue * 2, _form(derivatives, q, q))
    terms = zip(_form(derivatives, q, q, bar), _form(derivatives, q, mean), _form(derivatives, bar, double))
    return _dot(p, [a + b * 2 + c for a, b, c in terms]) / (_dot(q, bar) * 2)


def centre_manifold(
    rows: Matrix[Number], derivatives: Derivatives[Number], right: Sequence[Number], left: Sequence[Number]
) -> tuple[Number, Number]:
    """`u' = quadratic*u**2 + cubic*u**3` at a simple zero eigenvalue, for null vectors whose product is 1."""
    second = _form(derivatives, right, right)
    quadratic = _dot(left, second)
    # The added term moves the zero eigenvalue to 1, and leaves the others.
    regular = [[entry + v * w for entry, w in zip(row, left)] for row, v in zip(rows, right)]
    bend = Resolvent(regular).solved(quadratic * 0, [s - quadratic * v for s, v in zip(second, right)])
    terms = zip(_form(derivatives, right, right, right), _form(derivatives, right, bend))
    return quadratic / 2, _dot(left, [a + b * 3 for a, b in terms]) / 6


@dataclass(frozen=True)
class Rotating:
    """`real + part * i*omega`, where only `squared = omega**2` is known."""

    real: Frac
    part: Frac
    squared: Frac

    @property
    def size(self) -> int:
        return self.real.size + self.part.size

    def lifted(self, other: Rotating | Frac | int) -> Rotating:
        if isinstance(other, Rotating):
            return other
        zero = self.squared.field.zero
        return Rotating(zero + other, zero, self.squared)

    def __add__(self, other: Rotating | int) -> Rotating:
        other = self.lifted(other)
        return Rotating(self.real + other.real, self.part + other.part, self.squared)

    def __mul__(self, other: Rotating | int) -> Rotating:
        other = self.lifted(other)
        real = self.real * other.real - self.part * other.part * self.squared
        return _short(Rotating(real, self.real * other.part + self.part * other.real, self.squared))

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> Rotating:
        return self * -1

    def __sub__(self, other: Rotating | int) -> Rotating:
        return self + -other

    def __pow__(self, exponent: int) -> Rotating:
        return reduce(mul, [self] * exponent, self.lifted(1))

    def conjugate(self) -> Rotating:
        return Rotating(self.real, -self.part, self.squared)

    def __truediv__(self, other: Rotating | int) -> Rotating:
        other = self.lifted(other)
        if other.part.is_zero:
            return self * self.lifted(1 / other.real)
        return self * other.conjugate() * self.lifted(1 / (other * other.conjugate()).real)

    def __rtruediv__(self, other: int) -> Rotating:
        return self.lifted(other) / self
