"""The equations of a periodic orbit on one invariant face, in working coordinates.

The working coordinate of a positive state is its logarithm, so an orbit may pass very near an axis; that of a real
state is the state itself.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from derive.algebra.samples import Floats
from derive.floating.rates import Face, Rates
from derive.floating.recording import Recorder, per_capita
from derive.floating.tape import Numbers, Program, Tape, Value
from derive.models.model import Model

_ABSENT = 1e-100  # stands for zero, at which a rate may read 0/0


class Chart:
    """The states of the `face` are zero, and the others are `free`. `varied` holds positions of parameters."""

    def __init__(self, model: Model, rates: Rates, face: Face, varied: tuple[int, ...]) -> None:
        self.face, self.varied = face, varied
        self.free = [k for k in range(rates.size) if k not in face]
        self.is_log = rates.is_positive[self.free]
        self.has_switches = bool(rates.gap_formulas)
        self._model, self._formulas, self._gap_formulas = model, rates.formulas, rates.gap_formulas
        self._tape = tape = Tape()
        self._z, self._p = tape.inputs("x", len(self.free)), tape.inputs("p", len(model.parameters))
        self._absent = [tape.step("+", _ABSENT * (k + 1), 0.0) for k in range(len(face))]
        symbols: dict[object, Value] = dict(zip(model.parameters, self._p))
        symbols.update(zip((model.states[k] for k in face), self._absent))
        for k, z, is_log in zip(self.free, self._z, self.is_log):
            symbols[model.states[k]] = tape.step("exp", z) if is_log else z
        self._record = Recorder(tape, symbols)
        self._rates = [
            self._record(per_capita(rates.formulas[k], model.states[k]) if is_log else rates.formulas[k])
            for k, is_log in zip(self.free, self.is_log)
        ]

    @cached_property
    def rates(self) -> Program:
        return Program(self._rates)

    @cached_property
    def linearised(self) -> Program:
        """The rates; their Jacobian, row by row; and likewise their derivatives in the varied parameters."""
        by_parameter = self._tape.jacobian(self._rates, [self._p[k] for k in self.varied])
        return Program([*self._rates, *self._tape.jacobian(self._rates, self._z), *by_parameter])

    @cached_property
    def transverse(self) -> Program:
        """The Jacobian of the absent states among themselves, row by row."""
        return Program(self._tape.jacobian([self._record(self._formulas[k]) for k in self.face], self._absent))

    @cached_property
    def gaps(self) -> Program:
        return Program(list(map(self._record, self._gap_formulas)))

    @cached_property
    def stretching(self) -> Program:
        """The flow, a tangent vector that keeps its length, and the rate at which that vector would grow."""
        tape = self._tape
        vector = tape.inputs("x", 2 * len(self._z))[len(self._z) :]
        image = tape.derivatives(self._rates, dict(zip(self._z, vector)))
        square = tape.sum(*map(tape.product, vector, vector))
        growth = tape.quotient(tape.sum(*map(tape.product, vector, image)), square)
        turning = [tape.difference(rate, tape.product(growth, entry)) for entry, rate in zip(vector, image)]
        return Program([*self._rates, *turning, growth])

    def states(self, z: Floats) -> Floats:
        """All of the model's states, from working coordinates along the first axis."""
        states = np.zeros((len(self._model.states), *z.shape[1:]))
        with np.errstate(over="ignore"):
            for k, values, is_log in zip(self.free, z, self.is_log):
                states[k] = np.exp(values) if is_log else values
        return states

    def coordinates(self, states: Floats) -> Floats:
        return np.array([np.log(states[k]) if is_log else states[k] for k, is_log in zip(self.free, self.is_log)])


@dataclass(frozen=True)
class Problem:
    """`p` gives all parameters at a loop's shares, and `widths` the ranges of the varied ones.

    `typical` is a notable change of each of the model's real states; for a logarithm that is 1.
    """

    chart: Chart
    p: Callable[[Floats], Numbers]
    widths: Sequence[float]
    typical: Floats

    @cached_property
    def units(self) -> Floats:
        return np.where(self.chart.is_log, 1.0, self.typical[self.chart.free])
