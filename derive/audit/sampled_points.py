"""The sampled points that the claims of one notation share."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import lru_cache
from types import ModuleType

import numpy as np
import sympy as sp

from derive.audit.claim import Trials
from derive.audit.draws import Draws, Point, drawn
from derive.audit.dynamics import Dynamics
from derive.audit.frame import Frame
from derive.audit.in_notation import Setting
from derive.audit.quantities import Derived, Statement, quantities_in
from derive.audit.sampled import Kernels
from derive.audit.values import Mask
from derive.audit.witness import Hint, Instances, Witness
from derive.errors import InputError
from derive.results.analysis import Analysis
from derive.support.lazy import lazy

NO_POINT = "no point was found that meets the hypotheses: check them, or name one with `trying`"

_SEARCHES = ((6000, 400), (60000, 4000))  # how many points are drawn, and how many go to the kernels
_ORBIT_POINTS = 24
_ORBIT_POINTS_IN_SPACE = 12

_drawn = lru_cache(maxsize=4)(drawn)  # Notations that differ only in their hypotheses follow one another.


class Sample:
    """Rows of kernel values, and the exact point behind each. The points that are `named` come first."""

    def __init__(self, setting: Setting, module: ModuleType, named: Sequence[Point], draws: Draws | None) -> None:
        self._setting, self._module, self._named, self._draws = setting, module, named, draws
        self.size = len(named) + len(draws or ())
        self._dynamics: dict[tuple[sp.Rational, ...], Dynamics] = {}
        self._instances: Instances = {}
        self._from_orbits: dict[Derived, dict[int, float | None]] = {}

    @lazy
    def kernels(self) -> Kernels:
        random = self._draws.columns if self._draws else {}
        columns = {
            symbol: np.append([float(point[symbol]) for point in self._named], random.get(symbol, []))
            for symbol in self._setting.notation.free
        }
        return Kernels(self._setting, self._module, columns, self.size)

    def point(self, row: int) -> Point:
        position = int(self.kernels.origin[row])
        if position < len(self._named) or self._draws is None:
            return self._named[position]
        return self._draws.point(position - len(self._named))

    def witness(self, row: int, *formulas: sp.Basic) -> Witness:
        hints = {quantity: self._hint(quantity, row) for quantity in quantities_in(*formulas)}
        return Witness(self._setting, self.point(row), self.kernels.state[:, row].tolist(), hints, self._instances)

    def _hint(self, quantity: Derived, row: int) -> Hint:
        if isinstance(quantity, Statement):
            truth = self.kernels.truth(quantity)
            return bool(truth.yes[row]) if truth.yes[row] or truth.no[row] else None
        value, error = (float(column[row]) for column in self.kernels.value(quantity))
        if not np.isfinite(value):
            return None
        return value if error else int(value)

    def follow_orbits(self, wanted: Sequence[Derived], is_open: Mask) -> None:
        """At the simplest of the open rows, and at others from all over the sample."""
        rows = np.flatnonzero(is_open)
        half = (_ORBIT_POINTS if len(self.kernels.state) <= 2 else _ORBIT_POINTS_IN_SPACE) // 2
        if not len(rows):
            return
        spread = rows[np.linspace(0, len(rows) - 1, half).astype(int)]
        for row in sorted({*rows[:half].tolist(), *spread.tolist()}):
            for quantity in wanted:
                known = self._from_orbits.setdefault(quantity, {})
                if row not in known:
                    known[row] = self._dynamics_at(row).value(quantity)
        every_row = range(self.kernels.size)
        self.kernels.learn({k: np.array([self._from_orbits[k].get(row) for row in every_row], float) for k in wanted})

    def _dynamics_at(self, row: int) -> Dynamics:
        """Rows that differ only in the state share their orbits."""
        point = self.point(row)
        parameters = tuple(value for symbol, value in point.items() if symbol not in self._setting.notation.states)
        if parameters not in self._dynamics:
            self._dynamics[parameters] = Dynamics(self._setting, point)
        return self._dynamics[parameters]


class Ground:
    """What the claims of one notation share."""

    def __init__(self, setting: Setting, module: ModuleType, trials: Trials) -> None:
        self.setting, self.module = setting, module
        self._named = [dict.fromkeys(setting.notation.free, sp.S.One) | dict(point) for point in trials]
        self._samples: dict[int, Sample] = {}

    @lazy
    def exponents(self) -> frozenset[sp.Symbol]:
        """The symbols that stand in exponents. Exact arithmetic needs short values for them."""
        powers = sp.Tuple(*self.setting.notation.rates).atoms(sp.Pow)
        return frozenset(symbol for power in powers for symbol in power.exp.free_symbols)

    def sample(self, is_enough: Callable[[Kernels], bool] | None = None) -> Sample:
        """A larger one is drawn where too few points are of use. Without a test, it is the largest."""
        free, found = self.setting.notation.free, None
        for count, most in _SEARCHES:
            if count not in self._samples:
                draws = _drawn(free, self.exponents, count).meeting(self.setting.hypotheses, most)
                self._samples[count] = Sample(self.setting, self.module, self._named, draws)
            if self._samples[count].size:
                found = self._samples[count]
                if not free or (is_enough and is_enough(found.kernels)):
                    break
        if found is None:
            raise InputError(NO_POINT)
        return found

    def sample_at(self, points: Sequence[Point]) -> Sample:
        return Sample(self.setting, self.module, points, None)


class Grounds:
    """Those of all the notations for one model."""

    def __init__(self, analysis: Analysis, module: ModuleType) -> None:
        self._analysis, self._module = analysis, module
        self._settings: dict[Frame, Setting] = {}
        self._grounds: dict[tuple[Frame, Trials], Ground] = {}

    def of(self, notation: Frame, trials: Trials = ()) -> Ground:
        if notation not in self._settings:
            self._settings[notation] = Setting(self._analysis, notation)
        if (notation, trials) not in self._grounds:
            self._grounds[notation, trials] = Ground(self._settings[notation], self._module, trials)
        return self._grounds[notation, trials]
