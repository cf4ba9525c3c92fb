"""One claim before the judge: its two sides, its hypotheses, and the steps that every kind of claim shares."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import sympy as sp

from derive.audit import quantities as q
from derive.audit.claim import Claim
from derive.audit.exact import Prover
from derive.audit.existence import is_single
from derive.audit.finding import Finding, Value
from derive.audit.frame import Frame
from derive.audit.quantities import Derived
from derive.audit.sampled_points import Grounds, Sample
from derive.audit.values import Mask
from derive.audit.witness import Witness
from derive.errors import CheckError
from derive.support.lazy import lazy

BY_ORBITS = "It rests on orbits that were integrated at this one point."

_ENOUGH = 100
_CANDIDATES = 8
_COSTLY_CANDIDATES = 3  # For a global statement, each may take an analysis of its own.


class Trial:
    """`quantity` and `printed` hold the notation's values. A side that is no formula or condition is just true."""

    def __init__(self, grounds: Grounds, claim: Claim) -> None:
        assert claim.notation
        self.grounds, self.claim, self.notation = grounds, claim, claim.notation
        self.ground = grounds.of(claim.notation, claim.points)
        self.setting = self.ground.setting
        self.quantity, self.printed = self._side(claim.quantity), self._side(claim.printed)
        self.given = self.setting.given(self.quantity, self.printed)
        self.quantities = q.quantities_in(self.given, self.quantity, self.printed)

    def _side(self, written: object) -> sp.Basic:
        if not isinstance(written, sp.Basic):
            return sp.true
        equilibrium = self.setting.equilibrium
        if equilibrium and equilibrium.face:  # One in the interior is the only one that can attract all of it.
            written = written.xreplace({q.global_stability: q.attracts(equilibrium.name)})
        return self.notation.put(written)

    def under(self, notation: Frame) -> Trial:
        return Trial(self.grounds, replace(self.claim, notation=notation))

    @lazy
    def prover(self) -> Prover:
        return Prover(self.setting, self.setting.resolved(self.given, is_sure=False), self.given.has(q.exists))

    @property
    def needs_orbits(self) -> bool:
        return any(quantity.kind in q.FROM_ORBITS for quantity in self.quantities)

    @property
    def is_of_one_point(self) -> bool:
        """Whether every parameter has a value, and the claim is on the whole system or on a single state."""
        setting, states = self.setting, set(self.notation.states)
        used = sp.Tuple(self.given, self.quantity, self.printed, *setting.parameters.values()).free_symbols
        if used.intersection(self.notation.free) or any(x.free_symbols - states for x in setting.coordinates.values()):
            return False
        if self.notation.place is None:
            return all(found.is_global or _is_of_parameters(found) for found in self.quantities)
        return setting.equilibrium is None or is_single(setting.equilibrium)

    def sample(self, relevant: sp.Basic = sp.true) -> Sample:
        """Large enough, if that can be, to have many points at which the relevant condition may hold."""
        wanted = self.given & relevant
        return self.ground.sample(lambda kernels: bool((~kernels.truth(wanted).no).sum() >= _ENOUGH))

    def follow_orbits(self, sample: Sample, is_open: Mask) -> None:
        if wanted := [quantity for quantity in self.quantities if quantity.kind in q.FROM_ORBITS]:
            sample.follow_orbits(wanted, is_open & ~sample.kernels.truth(self.given).no)

    def witness(self, sample: Sample, row: int) -> Witness:
        return sample.witness(int(row), *self.quantities)

    def witnesses(self, sample: Sample, rows: Mask) -> Iterator[Witness]:
        """Some of these rows that do meet the hypotheses: the simplest, and then others from all over the sample."""
        given = sample.kernels.truth(self.given)
        inside, on_border = np.flatnonzero(rows & given.yes), np.flatnonzero(rows & ~given.yes & ~given.no)
        most = _COSTLY_CANDIDATES if any(quantity.is_global for quantity in self.quantities) else _CANDIDATES
        simplest = [self.witness(sample, row) for row in sorted([*inside[:most], *on_border[:most]])]
        for witness in sorted(simplest, key=lambda witness: not witness.is_rational):
            if witness.truth(self.given):
                yield witness
        for row in inside[most :: max(1, len(inside) // most)]:
            if (witness := self.witness(sample, row)).truth(self.given):
                yield witness

    def refuted(self, witness: Witness, printed: Value, ours: Value, derived: sp.Basic | None) -> Finding:
        shown = tuple(witness.shown(side) if isinstance(side, sp.Expr) else side for side in (printed, ours))
        is_exact = witness.is_exact  # Describing the point may take more on trust than deciding it did.
        resolution = "" if is_exact else self.resting_on
        return Finding(False, is_exact, derived, self.described(witness), shown, resolution=resolution)

    @property
    def resting_on(self) -> str:
        """For a point that could not be recomputed exactly."""
        return BY_ORBITS if self.needs_orbits else "It rests on the kernels' floating-point values at this one point."

    def described(self, witness: Witness) -> dict[sp.Symbol, sp.Expr]:
        """The symbols that matter, with those that the notation sets to a number, and the equilibrium."""
        setting = self.setting
        used = sp.Tuple(self.given, self.quantity, self.printed, *setting.parameters.values()).free_symbols
        is_local = any(not found.is_global and not _is_of_parameters(found) for found in self.quantities)
        states = [x for x in self.notation.states if is_local or x in used]
        point = {symbol: value for symbol, value in self.notation.values if value.is_Rational}
        if self.claim.kind != "number":  # There the symbols that are left free do not matter.
            point |= {symbol: value for symbol, value in witness.point.items() if symbol in used or symbol in states}
        if setting.equilibrium is None or witness.truth(q.exists):
            point |= {x: value for x in states if (value := witness.shown(x)) is not None}
        return point

    def require_agreement(self, agreeing: Mask, differing: Mask) -> None:
        """`differing` are the rows at which the kernels speak against the claim, and the derivation does not.

        Rounding misleads the kernels at a few points, and their counts and the orbits wherever a root underflows.
        """
        is_local = not any(quantity.is_global for quantity in self.quantities)
        if is_local and differing.sum() > max(0.1 * agreeing.sum(), 0.02 * len(differing)):
            raise CheckError(f"the derivation and the kernel disagree at {differing.sum()} points")


def _is_of_parameters(quantity: Derived) -> bool:
    """Whether it is the same at every state."""
    return quantity.kind in ("threshold", "state") or (quantity.kind in ("exists", "stable") and bool(quantity.details))
