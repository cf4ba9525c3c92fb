"""What can be proved of a model at one rational parameter point. With numbers, the searches reach further."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

import sympy as sp

from derive.analysis.point.at import PointAnalysis, at
from derive.analysis.point.refuted import by_equilibria
from derive.audit import quantities as q
from derive.audit.theorems import STRONGER
from derive.errors import InputError
from derive.models.model import Model, is_positive_state
from derive.numerics.cycles import cycles
from derive.numerics.proving import with_proofs
from derive.numerics.results import CycleSearch
from derive.results.theorems import Theory
from derive.support.lazy import lazy
from derive.theorems.theory import theory_at

_WITH_A_CYCLE = {"cycle_exists": True, "no_cycles": False, "global_stability": False, "attracts": False}
# Of numerator times denominator. Beyond it the degrees are so high that a search for theorems can take minutes.
_LONGEST_EXPONENT = 12


class Instance:
    """Each answer is None where nothing is proved, as it always is if a parameter is not rational."""

    def __init__(self, model: Model, values: Mapping[sp.Symbol, sp.Expr]) -> None:
        self._model, self._values = model, values
        self._counts: dict[bool, int] = {}

    @lazy
    def _analysis(self) -> PointAnalysis | None:
        try:
            return at(self._model, self._values)
        except InputError:
            return None

    def has_count(self, wanted: Sequence[int]) -> bool | None:
        """That the number of interior equilibria is one of these."""
        if self._analysis is None or not self._analysis.complete:
            return None
        count = 0
        for equilibrium in self._analysis.equilibria:
            zeros = [x for x, digits in zip(self._model.states, equilibrium.digits) if digits == "0"]
            count += not any(map(is_positive_state, zeros))
        return count in wanted

    def by_theorem(self, kind: str) -> bool | None:
        if self._analysis is None:
            return None
        if any(refutation.kind == kind for refutation in by_equilibria(self._analysis)):
            return False
        if self._theory is None:
            return None
        if any(t.status == "proved" and t.kind in (kind, *STRONGER.get(kind, ())) for t in self._theory.theorems):
            return True
        return False if any(refutation.kind == kind for refutation in self._theory.refuted) else None

    @lazy
    def _theory(self) -> Theory | None:
        """Only the search at these values: the judge has tried the general theorems already."""
        rates = sp.Tuple(*self._model.equations.values())
        exponents = [power.exp.xreplace(self._values) for power in rates.atoms(sp.Pow)]
        if any(n.is_Rational and abs(n.p) * n.q > _LONGEST_EXPONENT for n in exponents):
            return None
        return theory_at(self._model, self._values)

    def by_enclosure(self, kind: str, suggested: bool) -> bool | None:
        """The enclosure of a cycle is costly, so it is tried only where it would confirm what orbits suggest."""
        if _WITH_A_CYCLE.get(kind) == suggested and (self._enclosed(True) or self._enclosed(False)):
            return suggested
        return None

    def meets_lower_bound(self, relation: sp.Rel) -> bool:
        """Whether enclosed cycles prove a relation such as `stable_cycles > 0`."""
        is_bound = isinstance(relation, sp.GreaterThan | sp.StrictGreaterThan | sp.LessThan | sp.StrictLessThan)
        if not is_bound or relation.gts not in (q.stable_cycles, q.unstable_cycles) or not relation.lts.is_number:
            return False
        return bool(relation.xreplace({relation.gts: sp.S(self._enclosed(relation.gts == q.stable_cycles))}))

    def _enclosed(self, is_stable: bool) -> int:
        """How many cycles of this stability are proved to exist."""
        if self._search is None:
            return 0
        if is_stable not in self._counts:
            chosen = tuple(cycle for cycle in self._search.cycles if cycle.stable == is_stable)
            proofs = with_proofs(replace(self._search, cycles=chosen), None)
            self._counts[is_stable] = sum(cycle.status == "proved" for cycle in proofs.cycles)
        return self._counts[is_stable]

    @lazy
    def _search(self) -> CycleSearch | None:
        if len(self._model.states) != 2 or not all(value.is_Rational for value in self._values.values()):
            return None
        return cycles(self._model, self._values, theorems=())
