"""Linear algebra for three and more states, in any commutative arithmetic and without pivoting."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import permutations
from math import prod
from typing import Any, TypeAlias

from derive.algebra.budget import require

Matrix: TypeAlias = Sequence[Sequence[Any]]
Derivatives: TypeAlias = Mapping[tuple[int, ...], Any]  # (rate, j, k) or (rate, j, k, l), with j <= k <= l

_TERMS = 4000


def diagonal_blocks(rows: Matrix) -> list[list[int]]:
    """The groups of states that act on each other. In some order of the groups, the matrix is block triangular."""
    size = range(len(rows))
    reaches = [[i == j or not rows[i][j].is_zero for j in size] for i in size]
    for k in size:
        reaches = [[row[j] or row[k] and reaches[k][j] for j in size] for row in reaches]
    return [
        list(each) for each in dict.fromkeys(tuple(j for j in size if reaches[i][j] and reaches[j][i]) for i in size)
    ]


def _dot(first: Sequence[Any], second: Sequence[Any]) -> Any:
    return _short(sum(a * b for a, b in zip(first, second)))


def _short(value: Any) -> Any:
    require(getattr(value, "size", 0) <= _TERMS, f"a formula has more than {_TERMS} terms")
    return value


class Resolvent:
    """`det(z - A) = sum(c[k] * z**(n - k))` and the adjugate of `z - A`, by the recursion of Faddeev and LeVerrier."""

    def __init__(self, rows: Matrix) -> None:
        one, size = rows[0][0] * 0 + 1, range(len(rows))
        self.coefficients, self._terms = [one], list[Matrix]()
        product: Matrix = [[one * 0 for _ in size] for _ in size]
        for k in size:
            term = [[product[i][j] + self.coefficients[-1] * int(i == j) for j in size] for i in size]
            self._terms.append(term)
            is_last = k == size[-1]
            product = [
                [_dot(rows[i], [row[j] for row in term]) if i == j or not is_last else None for j in size] for i in size
            ]
            self.coefficients.append(_short(-sum(product[i][i] for i in size) / (k + 1)))

    def adjugate(self, z: Any) -> list[list[Any]]:
        size = range(len(self._terms))
        return [[polynomial([term[i][j] for term in self._terms], z) for j in size] for i in size]

    def solved(self, z: Any, right: Sequence[Any]) -> list[Any]:
        """`(z - A)**-1 * right`."""
        scale = polynomial(self.coefficients, z)
        return [_dot(row, right) / scale for row in self.adjugate(z)]

    def vectors(self, z: Any, risk: Callable[[Any], Any]) -> tuple[list[Any], list[Any], Any]:
        """Right and left eigenvectors of a simple eigenvalue, with product 1, and a value that must not vanish."""
        adjugate = self.adjugate(z)
        k = min(range(len(adjugate)), key=lambda k: risk(adjugate[k][k]))
        slope = sum(row[i] for i, row in enumerate(adjugate))
        return (
            [row[k] / adjugate[k][k] for row in adjugate],
            [each / slope for each in adjugate[k]],
            adjugate[k][k] * slope,
        )


def polynomial(coefficients: Sequence[Any], z: Any) -> Any:
    value = z * 0
    for each in coefficients:
        value = value * z + each
    return value


def hurwitz_minor(coefficients: Sequence[Any], order: int) -> Any:
    def entry(i: int, j: int) -> Any:
        return coefficients[k] if 0 <= (k := 2 * j - i + 1) < len(coefficients) else coefficients[0] * 0

    if order == 0:
        return coefficients[0]
    return Resolvent([[entry(i, j) for j in range(order)] for i in range(order)]).coefficients[-1] * (-1) ** order


def stability_tests(coefficients: Sequence[Any]) -> dict[str, Any]:
    """All roots lie to the left exactly where these are positive: the Routh-Hurwitz test after Lienard and Chipart."""
    names = names_of_tests(len(coefficients) - 1)
    return {n: coefficients[int(n[1:])] if n[0] == "c" else hurwitz_minor(coefficients, int(n[1:])) for n in names}


def names_of_tests(degree: int) -> list[str]:
    """ "c2" is a coefficient, and "H2" a Hurwitz minor."""
    coefficients = [f"c{k}" for k in sorted({1, *range(degree, 0, -2)})]
    return coefficients + [f"H{k}" for k in reversed(range(degree - 1, 1, -2))]


def squared_frequency(coefficients: Sequence[Any]) -> Any:
    """Where the last but one Hurwitz minor vanishes, two roots are `+-sqrt(-this)`."""
    degree = len(coefficients) - 1
    if degree <= 4:
        return coefficients[2] if degree < 4 else coefficients[3] / coefficients[1]
    return coefficients[-1] * hurwitz_minor(coefficients, degree - 3) / hurwitz_minor(coefficients, degree - 2)


def _form(derivatives: Derivatives, *vectors: Sequence[Any]) -> list[Any]:
    result = [vectors[0][0] * 0 for _ in vectors[0]]
    for (row, *by), value in derivatives.items():
        if len(by) == len(vectors):
            orders = sorted(set(permutations(by)))
            result[row] += sum(prod(vector[k] for vector, k in zip(vectors, order)) for order in orders) * value
    return result


def hopf_coefficient(rows: Matrix, derivatives: Derivatives, eigenvalue: Any, risk: Callable[[Any], Any]) -> Any:
    """Its real part is `omega * l1`, by the projection formula (5.39) of Kuznetsov's Elements."""
    resolvent = Resolvent(rows)
    q, p, _ = resolvent.vectors(eigenvalue, risk)
    bar = [each.conjugate() for each in q]
    mean = resolvent.solved(eigenvalue * 0, _form(derivatives, q, bar))
    double = resolvent.solved(eigenvalue * 2, _form(derivatives, q, q))
    terms = zip(_form(derivatives, q, q, bar), _form(derivatives, q, mean), _form(derivatives, bar, double))
    return _dot(p, [a + b * 2 + c for a, b, c in terms]) / (_dot(q, bar) * 2)


def centre_manifold(
    rows: Matrix, derivatives: Derivatives, right: Sequence[Any], left: Sequence[Any]
) -> tuple[Any, Any]:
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

    real: Any
    part: Any
    squared: Any

    @property
    def size(self) -> int:
        return int(self.real.size + self.part.size)

    def _lifted(self, other: Any) -> Rotating:
        return (
            other if isinstance(other, Rotating) else Rotating(self.squared * 0 + other, self.squared * 0, self.squared)
        )

    def __add__(self, other: Any) -> Rotating:
        other = self._lifted(other)
        return Rotating(self.real + other.real, self.part + other.part, self.squared)

    def __mul__(self, other: Any) -> Rotating:
        other = self._lifted(other)
        real = self.real * other.real - self.part * other.part * self.squared
        return _short(Rotating(real, self.real * other.part + self.part * other.real, self.squared))

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> Rotating:
        return self * -1

    def conjugate(self) -> Rotating:
        return Rotating(self.real, -self.part, self.squared)

    def __truediv__(self, other: Any) -> Rotating:
        other = self._lifted(other)
        if other.part.is_zero:
            return self * (1 / other.real)
        return self * other.conjugate() * (1 / (other * other.conjugate()).real)
