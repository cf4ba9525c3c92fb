"""Everything derived from one model."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import MISSING, dataclass, field, fields
from functools import partial
from typing import TYPE_CHECKING

import sympy as sp

from derive.errors import InputError
from derive.models.model import Model, unknown_name
from derive.results.bifurcations import Bifurcation, BorderCollision, CodimensionTwo, Hopf
from derive.results.equilibria import BlowUp, Continuum, Equilibrium, Face, Regime
from derive.results.field import Dulac, Extension, Piece, Turn
from derive.results.sensitivities import Sensitivity
from derive.results.theorems import Fate, Refutation, Theorem, Theory
from derive.results.thresholds import Conserved, Restated, Structure, Threshold
from derive.support.lazy import lazy
from derive.support.typeset import Parts, Typeset

PLANAR_ONLY = (
    "Nullclines, Dulac functions, sectors and formulas for points of codimension two "
    "need at most two states, and are left out"
)


@dataclass(frozen=True)
class Analysis(Typeset):
    """Everything derived from one model. Results at equilibria are stated in the model's named groups.

    `taylor[i, j, k]` is the coefficient of `dx**j * dy**k` in rate `i` at a general point, up to order 3, or 5
    where there is a Bautin point. With three and more states it is empty, and `left_out` says what else is.
    `complete` is true where `equilibria` and `continua` are proved to hold every equilibrium.
    A switching model has `pieces`; its `rates`, Jacobian and divergences are `Piecewise` over them.

    With `conserved` totals, `level` is the analysis on their levels, and the `thresholds` are those of that analysis.
    `in_thresholds` has the equilibria and regimes once more, stated in the thresholds.
    """

    model: Model
    replaced: Mapping[sp.Symbol, sp.Expr]
    jacobian: sp.ImmutableMatrix
    taylor: Mapping[tuple[int, int, int], sp.Expr]
    extensions: tuple[Extension, ...]
    nullclines: Mapping[sp.Symbol, tuple[sp.Eq, ...]]
    faces: tuple[Face, ...]
    equilibria: tuple[Equilibrium, ...]
    continua: tuple[Continuum, ...]
    complete: bool
    regimes: tuple[Regime, ...]
    bifurcations: tuple[Bifurcation, ...]
    hopf: tuple[Hopf, ...]
    dulac: tuple[Dulac, ...]
    undecided: tuple[str, ...]
    rates: tuple[sp.Expr, ...]
    pieces: tuple[Piece, ...]
    continuous: bool | None
    borders: tuple[BorderCollision, ...]
    codimension_two: tuple[CodimensionTwo, ...]
    origin: tuple[BlowUp, ...]
    _prove: Callable[[Analysis], Theory] = field(default=None, repr=False, compare=False)  # type: ignore[assignment]
    # A plain default would be found on the class, and nothing would be derived.
    sensitivities: tuple[Sensitivity, ...] = field(default_factory=tuple)
    turns: tuple[Turn, ...] = field(default_factory=tuple)
    conserved: tuple[Conserved, ...] = field(default_factory=tuple)
    level: Analysis | None = field(default_factory=lambda: None)
    thresholds: tuple[Threshold, ...] = field(default_factory=tuple)
    structure: Structure = field(default_factory=Structure)
    in_thresholds: Restated = field(default_factory=Restated)

    @classmethod
    def deferred(cls, derive: Callable[[str], object], prove: Callable[[Analysis], Theory]) -> Analysis:
        """An analysis with no field filled in yet. `derive(name)` gives a field when it is first asked for."""
        analysis = cls.__new__(cls)
        object.__setattr__(analysis, "_derive", derive)
        object.__setattr__(analysis, "_prove", prove)
        return analysis

    if not TYPE_CHECKING:  # A type checker would let any name pass.

        def __getattr__(self, name: str) -> object:
            """Python calls this only for a field that is not filled in."""
            if name not in self.__dataclass_fields__ or "_derive" not in vars(self):
                raise AttributeError(f"an Analysis has no field {name!r}")
            object.__setattr__(self, name, self._derive(name))
            if name == "regimes":
                self._lend_fates()
            return getattr(self, name)

    def _lend_fates(self) -> None:
        """A regime is derived long before the global theorems, so it asks for them through its analysis."""
        for position, regime in enumerate(self.regimes):
            object.__setattr__(regime, "_prove_fate", partial(self._fate, position))

    def _fate(self, regime: int) -> Fate:
        return self._theory.fate(regime)

    def __getstate__(self) -> dict[str, object]:
        return {name: getattr(self, name) for name in self.__dataclass_fields__}

    def __setstate__(self, state: Mapping[str, object]) -> None:
        """A pickle of an earlier release lacks the later fields."""
        later = {f.name: f.default_factory() for f in fields(self) if f.default_factory is not MISSING}
        vars(self).update(later | dict(state))

    @property
    def left_out(self) -> str:
        return PLANAR_ONLY if len(self.model.states) > 2 else ""

    @lazy
    def _theory(self) -> Theory:
        return self._prove(self)

    @property
    def theorems(self) -> tuple[Theorem, ...]:
        """The global theorems. They are searched for when first asked for."""
        return Parts(self._theory.theorems)

    @property
    def lemmas(self) -> tuple[Theorem, ...]:
        """Further global results, such as the persistence of one state, or a part that is free of cycles."""
        return Parts(self._theory.lemmas)

    @property
    def refuted(self) -> tuple[Refutation, ...]:
        """The kinds of theorem that are proved to be false, each with its condition and its reason."""
        return Parts(self._theory.refuted)

    def equilibrium(self, name: str) -> Equilibrium:
        named = {point.name: point for point in self.equilibria}
        if name not in named:
            raise InputError(unknown_name("equilibrium name", name, named))
        return named[name]

    def in_parameters(self, expr: sp.Basic) -> sp.Basic:
        """A formula or a condition with each named group written out."""
        return expr.xreplace(dict(self.model.groups))
