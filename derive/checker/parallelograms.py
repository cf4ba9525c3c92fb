"""Carries the error of a planar enclosure in a frame that turns with the flow (Lohner's method).

A box that is sheared and boxed again at each step grows without end. So only the solution through a centre is followed.
Its difference `e` from any other solution in the step's box has `e' = A(t)*e`, where by the mean value theorem `A(t)`
lies in the interval matrix `J` of the Jacobians on that box. By the Peano-Baker series, `e` is then multiplied by a
matrix in `1 + h*J + (h*J)**2/2 + ...`.
"""

from __future__ import annotations

from dataclasses import dataclass

from flint import arb, arb_mat

from derive.checker.flows import Box, Step

_TERMS = 8


@dataclass(frozen=True)
class Parallelogram:
    """The points `centre + frame * r`, for `r` in the column `sizes`. The centre and the frame are exact."""

    centre: Box
    frame: arb_mat
    sizes: arb_mat

    @classmethod
    def around(cls, box: Box) -> Parallelogram:
        return cls([ball.mid() for ball in box], _rotation(arb(1), arb(0)), _radii(box))

    def box(self) -> Box:
        return [centre + offset for centre, offset in zip(self.centre, (self.frame * self.sizes).entries())]

    def after(self, step: Step) -> Parallelogram:
        """Where these points are at the end of a step that started from their box."""
        end = step.end(self.centre)
        moved = _exponential(step.jacobian() * step.length) * self.frame
        frame = _rotation(*self._longest_edge(moved))  # Any invertible frame would be right.
        inverse = frame.inv()
        return Parallelogram(
            [ball.mid() for ball in end], frame, (inverse * moved) * self.sizes + inverse * _radii(end)
        )

    def _longest_edge(self, moved: arb_mat) -> tuple[arb, arb]:
        lengths = [(abs(moved[0, k].mid()) + abs(moved[1, k].mid())) * self.sizes[k, 0].rad() for k in (0, 1)]
        longest = 1 if lengths[1] > lengths[0] else 0
        return moved[0, longest].mid(), moved[1, longest].mid()


def _radii(box: Box) -> arb_mat:
    return arb_mat([[arb(0, ball.rad())] for ball in box])


def _rotation(x: arb, y: arb) -> arb_mat:
    length = (x * x + y * y).sqrt()
    cosine, sine = (x / length).mid(), (y / length).mid()
    return arb_mat([[cosine, -sine], [sine, cosine]])


def _exponential(matrix: arb_mat) -> arb_mat:
    """The series, term by term. Each entry of the rest is at most `norm**n / n! * exp(norm)`."""
    term = total = arb_mat([[1, 0], [0, 1]])
    for order in range(1, _TERMS):
        term = matrix * term / order
        total += term
    norm = sum((abs(entry) for entry in matrix.entries()), arb(0)).upper()
    rest = arb(0, (norm**_TERMS / arb.fac_ui(_TERMS) * norm.exp()).upper())
    return total + arb_mat([[rest, rest], [rest, rest]])
