"""Eigenvalues, types and normal forms at one point, for three and more states."""

from __future__ import annotations

from flint import acb, acb_mat, acb_poly, arb, ctx, fmpq_mat

from derive.algebra.budget import Undecided
from derive.algebra.polynomials import ZERO
from derive.analysis.point.degenerate import number
from derive.analysis.point.locate import Location
from derive.local.stability import spectra
from derive.local.stability.jacobian import Jacobian, higher_derivatives
from derive.results.point import NormalForm
from derive.support.precision import mpmath_precision


def _eigenvalues(location: Location, jacobian: Jacobian) -> list[list[acb]]:
    """Rigorous enclosures, for each diagonal block."""
    found = []
    for block in jacobian.blocks:
        rows = [[jacobian.rows[i][j] for j in block] for i in block]
        if len(block) == 1:
            found.append([acb(location.value(rows[0][0]))])
        elif all(entry.is_number for row in rows for entry in row):
            polynomial = fmpq_mat([[entry.value for entry in row] for row in rows]).charpoly()
            found.append([root for root, count in polynomial.complex_roots() for _ in range(count)])
        else:
            balls = acb_mat([list(map(location.value, row)) for row in rows])
            try:
                found.append(balls.eig(multiple=True))
            except ValueError:
                found.append(_clustered(balls.charpoly()))
    return found


def _clustered(polynomial: acb_poly) -> list[acb]:
    """A multiple root cannot be isolated, but it moves by no more than a root of the error."""
    import mpmath as mp

    degree = polynomial.degree()
    with mpmath_precision(ctx.dps):
        middles = [mp.mpf(ball.real.mid().str(ctx.prec // 3, radius=False)) for ball in polynomial.coeffs()[:-1]]
        companion = mp.matrix([[int(i == j + 1) for j in range(degree - 1)] + [-middles[i]] for i in range(degree)])
        roots = list(map(complex, mp.eig(companion, right=False)))
    radius = max(2.0 ** (-ctx.prec / 2 / degree), 1e-14) * max(map(abs, roots))
    return [acb(arb(z.real, radius), arb(z.imag, radius)) for z in roots]


def classified_in_space(location: Location, jacobian: Jacobian) -> tuple[str, list[complex]]:
    """A focus has a pair of eigenvalues that are not real."""
    blocks = _eigenvalues(location, jacobian)
    balls = [ball for block in blocks for ball in block]
    values = [complex(number(ball.real), number(ball.imag)) for ball in balls]
    critical = [k for k, block in enumerate(blocks) if any(ball.real.contains(0) for ball in block)]
    for k in critical:
        coefficients = jacobian.characteristic[k]
        is_real = any(ball.contains(0) for ball in blocks[k])
        # The sign is asked for so that a zero that is not proved goes on record.
        vanishing = coefficients[-1] if is_real else spectra.hurwitz_minor(coefficients, len(coefficients) - 2)
        if location.sign(vanishing) != ZERO:
            location.is_sharp = False
    if critical:
        return "nonhyperbolic", values
    if len({z.real < 0 for z in values}) == 2:
        return "saddle", values
    return (
        f"{'stable' if values[0].real < 0 else 'unstable'} {'focus' if any(z.imag for z in values) else 'node'}",
        values,
    )


def normal_form_in_space(location: Location, jacobian: Jacobian) -> NormalForm:
    critical = [z for block in _eigenvalues(location, jacobian) for z in block if z.real.contains(0)]
    rows = [[acb(location.value(entry)) for entry in row] for row in jacobian.rows]
    derivatives = {
        key: acb(location.value(derivative))
        for key, derivative in higher_derivatives(location.branch, location.branch.case).items()
    }

    def risk(pivot: acb) -> tuple[float]:
        return (-float(abs(pivot).mid()),)

    if len(critical) == 2 and not critical[0].contains(0):
        omega = abs(critical[0].imag)
        l1 = spectra.hopf_coefficient(rows, derivatives, acb(0, omega), risk).real / omega
        return NormalForm("hopf", {"omega": number(omega), "l1": number(l1)})
    if len(critical) == 2:
        return NormalForm("double zero", {})
    if len(critical) > 2:
        raise Undecided("more than two eigenvalues lie on the imaginary axis")
    right, left, _ = spectra.Resolvent(rows).vectors(acb(0), risk)
    quadratic, cubic = (number(ball.real) for ball in spectra.centre_manifold(rows, derivatives, right, left))
    return NormalForm("one zero eigenvalue", {"quadratic": quadratic} | ({} if quadratic else {"cubic": cubic}))
