"""Reaches a verdict on one claim: by algebra if it can, and by a search for a counterexample in any case."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain, product
from types import ModuleType
from typing import Any

import numpy as np
import sympy as sp
from flint import arb

from derive.analysis.tools.limits import limit
from derive.audit import exact
from derive.audit import quantities as q
from derive.audit.claim import Claim, Notation, half_unit
from derive.audit.dynamics import NEEDS_ORBITS
from derive.audit.grounds import NO_POINT, Ground, Sample
from derive.audit.quantities import Derived
from derive.audit.setting import Setting, negated
from derive.audit.witness import Witness
from derive.errors import CheckError, InputError
from derive.models.model import with_equations
from derive.numerics.engine import lend_kernels
from derive.results.analysis import Analysis

_ENOUGH = 100
_CANDIDATES = 8


@dataclass(frozen=True)
class Finding:
    """`holds` is None where nothing could be decided, for the `reason`.

    At the `point`, which is a counterexample or an example, the paper and the equations give the two `values`.
    """

    holds: bool | None
    is_exact: bool = False
    derived: Any = None
    point: dict[sp.Symbol, sp.Expr] = field(default_factory=dict)
    values: tuple[Any, ...] = ()
    reason: str = ""


class Judge:
    def __init__(self, analysis: Analysis, module: ModuleType) -> None:
        self._analysis, self._module = analysis, module
        self._grounds: dict[Any, Ground] = {}
        lend_kernels(analysis, module)

    def ground(self, notation: Notation, points: Any = ()) -> Ground:
        if (notation, points) not in self._grounds:
            self._grounds[notation, points] = Ground(Setting(self._analysis, notation), self._module, points)
        return self._grounds[notation, points]

    def finding(self, claim: Claim) -> Finding:
        assert claim.notation
        try:
            trial = _Trial(self, claim, self.ground(claim.notation, claim.points))
            return getattr(trial, "implication" if claim.kind in _IMPLICATIONS else claim.kind)()
        except (InputError, CheckError) as error:
            raise type(error)(f"{claim.where}, {claim.subject}: {error}") from None


_IMPLICATIONS = {"condition": (0, 1), "sufficient": (0,), "theorem": (0,), "necessary": (1,)}


class _Trial:
    def __init__(self, judge: Judge, claim: Claim, ground: Ground) -> None:
        self._judge, self._claim, self._ground, self._setting = judge, claim, ground, ground.setting
        put = ground.setting.notation.put
        self._quantity, self._printed = (
            put(x) if isinstance(x, sp.Basic) else x for x in (claim.quantity, claim.printed)
        )

    @cached_property
    def _given(self) -> sp.Basic:
        return self._setting.given(*(each for each in (self._quantity, self._printed) if isinstance(each, sp.Basic)))

    @cached_property
    def _granted(self) -> sp.Basic:
        return self._setting.resolved(self._given, is_sure=False)

    def _proves(self, test: Callable[..., bool], given: sp.Basic, *formulas: sp.Basic) -> bool:
        return test(self._setting, self._granted & given, self._given.has(q.exists), *formulas)

    def _sample(self, relevant: sp.Basic = sp.true) -> Sample:
        wanted = self._given & relevant
        return self._ground.sample(lambda kernels: (~kernels[wanted].no).sum() >= _ENOUGH)

    def _with_orbits(self, sample: Sample, is_open: np.ndarray) -> None:
        formulas = [each for each in (self._given, self._quantity, self._printed) if isinstance(each, sp.Basic)]
        if wanted := sorted({a for f in formulas for a in f.atoms(Derived) if a.kind in NEEDS_ORBITS}, key=str):
            sample.follow_orbits(wanted, is_open & ~sample.kernels[self._given].no)

    def _witnesses(self, sample: Sample, rows: np.ndarray) -> Iterator[Witness]:
        """Those of the first rows that do meet the hypotheses."""
        formulas = [each for each in (self._given, self._quantity, self._printed) if isinstance(each, sp.Basic)]
        given = sample.kernels[self._given]
        found, on_border = np.flatnonzero(rows & given.yes), np.flatnonzero(rows & ~given.yes & ~given.no)
        spread = found[:: max(1, len(found) // _CANDIDATES)]
        first = [sample.witness(row, *formulas) for row in sorted([*found[:_CANDIDATES], *on_border[:_CANDIDATES]])]
        first.sort(key=lambda witness: not witness.is_rational)
        for witness in chain(first, (sample.witness(row, *formulas) for row in spread[1:])):
            if witness.truth(self._given):
                yield witness

    def _refuted(self, witness: Witness, values: tuple[Any, Any], derived: Any) -> Finding:
        shown = tuple(witness.shown(each) if isinstance(each, sp.Expr) else each for each in values)
        return Finding(False, witness.is_exact, derived, self._described(witness), shown)

    def _described(self, witness: Witness) -> dict[sp.Symbol, sp.Expr]:
        """The symbols that matter, with those that the notation sets to a number, and the equilibrium."""
        setting, formulas = self._setting, (self._given, self._quantity, self._printed)
        used = set().union(
            *(f.free_symbols for f in (*formulas, *setting.parameters.values()) if isinstance(f, sp.Basic))
        )
        is_local = any(each.kind not in (*NEEDS_ORBITS, "count") for each in used if isinstance(each, Derived))
        states = [x for x in setting.notation.states if is_local or x in used]
        point = {
            s: value for s, value in witness.point.items() if s in (*used, *states) and self._claim.kind != "number"
        }
        fixed = {symbol: value for symbol, value in setting.notation.values if value.is_Rational}
        is_there = not setting.equilibrium or witness.truth(q.exists)
        return fixed | point | {x: value for x in states if is_there and (value := witness.shown(x)) is not None}

    def _upheld(self, is_proved: bool, agreeing: np.ndarray, differing: np.ndarray) -> Finding:
        # Rounding misleads the kernels at a few points, and their counts and the orbits wherever a root underflows.
        formulas = (each for each in (self._given, self._quantity) if isinstance(each, sp.Basic))
        is_local = not any(a.kind in (*NEEDS_ORBITS, "count") for each in formulas for a in each.atoms(Derived))
        if is_local and differing.sum() > max(0.1 * agreeing.sum(), 0.02 * len(differing)):
            raise CheckError(f"the derivation and the kernel disagree at {differing.sum()} points")
        if not is_proved and not agreeing.any():
            return Finding(None, reason="It is undecided: no proof was found, and no sampled point could tell.")
        return Finding(True, is_proved)

    def _tidied(self, derived: sp.Basic, is_closed: bool = False) -> sp.Basic | None:
        if derived.has(Derived):
            return None
        return exact.tidied(self._setting, self._granted, self._given.has(q.exists), derived, is_closed)

    def identity(self) -> Finding:
        setting, quantity, printed = self._setting, self._quantity, self._printed
        sample, derived = self._sample(), setting.resolved(quantity)
        self._with_orbits(sample, np.full(sample.kernels.size, True))
        (gap, differs), is_met = sample.kernels.difference(quantity, printed), sample.kernels[self._given].yes
        if not is_met.any():
            raise InputError(NO_POINT)
        for witness in self._witnesses(sample, differs):
            if witness.sign(quantity, printed):
                is_closed = not printed.has(*setting.notation.states)
                return self._refuted(witness, (printed, quantity), self._tidied(derived, is_closed))
        is_proved = self._proves(exact.is_identity, sp.true, derived, setting.resolved(printed))
        return self._upheld(is_proved, is_met & np.isfinite(gap) & ~differs, is_met & differs)

    def implication(self) -> Finding:
        """From the printed condition to the statement, or back, or both."""
        setting, statement, printed = self._setting, self._quantity, self._printed
        if isinstance(statement, sp.Eq) and isinstance(printed, sp.Eq) and self._claim.kind == "condition":
            return self._locus()
        pairs = [((printed, statement), (statement, printed))[way] for way in _IMPLICATIONS[self._claim.kind]]
        wrong = sp.Or(*(premise & negated(conclusion) for premise, conclusion in pairs))
        sample = self._sample(sp.Or(*(premise for premise, _ in pairs)) if len(pairs) == 1 else sp.true)
        if sample.kernels[self._given & (pairs[0][0] if len(pairs) == 1 else sp.true)].no.all():
            if not self._claim.points and not setting.notation.free and sample.kernels[self._given].yes.any():
                return Finding(None, reason="The premise does not hold at these values.")
            raise InputError(NO_POINT)
        if found := self._counterexample(sample, wrong):
            return found
        is_proved = all(
            self._proves(exact.is_implied, setting.resolved(premise, is_sure=False), setting.resolved(conclusion))
            for premise, conclusion in pairs
        )
        if not is_proved:  # Look harder.
            if not any(each.kind in NEEDS_ORBITS for each in wrong.atoms(Derived)):
                sample = self._ground.sample(lambda _: False)
            self._with_orbits(sample, ~sample.kernels[wrong].no)
            if found := self._counterexample(sample, wrong):
                return found
        # Points at which no premise holds say nothing: a sample never meets an equality.
        kernels, premises = sample.kernels, sp.Or(*(premise for premise, _ in pairs))
        return self._upheld(
            is_proved, kernels[self._given & premises].yes & kernels[wrong].no, kernels[self._given & wrong].yes
        )

    def _counterexample(self, sample: Sample, wrong: sp.Basic) -> Finding | None:
        seen = sample.kernels[wrong]
        # The kernels give no state where an equilibrium does not exist, and its formula does.
        is_blind = not seen.yes.any() and any(each.kind == "state" for each in wrong.atoms(Derived))
        for witness in self._witnesses(sample, ~seen.no if is_blind else seen.yes):
            if witness.truth(wrong):
                statement, setting = self._quantity, self._setting
                sure, possible = (setting.resolved(statement, is_sure) for is_sure in (True, False))
                values = witness.truth(self._printed), witness.truth(statement)
                return self._refuted(witness, values, self._tidied(sure) if sure == possible else None)
        return None

    def _locus(self) -> Finding:
        """Two functions with the same simple zeros keep the same or opposite signs."""
        setting, sample = self._setting, self._sample()
        ours, theirs = (each.lhs - each.rhs for each in (self._quantity, self._printed))
        derived, printed = setting.resolved(self._quantity), setting.resolved(self._printed)
        if self._proves(exact.is_implied, printed, derived) and self._proves(exact.is_implied, derived, printed):
            return Finding(True, True)
        same, opposite = (sample.kernels[self._given & (sign * ours * theirs > 0)].yes for sign in (1, -1))
        is_above = sample.kernels[theirs > 0].yes
        if same.any() and opposite.any():
            sign, rows = (-1, opposite) if same.sum() >= opposite.sum() else (1, same)
            for witness in self._witnesses(sample, rows):
                if witness.sign(ours * theirs, sp.S.Zero) == sign:
                    found = self._refuted(witness, (theirs, ours), self._tidied(derived))
                    return replace(found, is_exact=False, reason="Elsewhere the two signs are related the other way.")
        both_sides = (same | opposite) & is_above, (same | opposite) & ~is_above
        return self._upheld(False, both_sides[0] & both_sides[1].any(), same & False)

    def possible(self) -> Finding:
        statement = self._quantity
        sample = self._ground.sample(lambda kernels: bool((~kernels[self._given & statement].no).any()))
        self._with_orbits(sample, ~sample.kernels[statement].no)
        for witness in self._witnesses(sample, sample.kernels[statement].yes):
            if witness.truth(statement):
                return Finding(True, witness.is_exact, point=self._described(witness))
        if self._proves(exact.is_implied, self._setting.resolved(statement, is_sure=False), sp.false):
            return Finding(False, True, sp.false)
        return Finding(None, reason="It is undecided: no example was found, and no proof that there is none.")

    def criticality(self) -> Finding:
        setting, found = self._setting, self._setting.equilibrium
        loci = [each for each in setting.analysis.hopf if not found or found.name in each.locus.equilibria]
        kinds = {each.criticality for each in loci}
        is_open = "undecided" in kinds or any(line.startswith("Hopf points") for line in setting.analysis.undecided)
        is_both = "both" in kinds or {"supercritical", "subcritical"} <= kinds
        derived = "both" if is_both else " and ".join(sorted(kinds)) or "there is no Hopf point"
        # A paper's notation may fix parameters, and then a witness for the model need not be one for the paper.
        is_narrower = len(setting.notation.free) - (not found) * len(setting.notation.states) < len(setting.parameters)
        if is_open and not is_both or is_both and is_narrower:
            return Finding(None, reason="It is undecided: the criticality of the paper's Hopf points was not derived.")
        if derived == self._printed:
            return Finding(True, True)
        others = (w for each in loci for w in each.witnesses if (w.l1 > 0) == (self._printed == "supercritical"))
        if (witness := next(others, None)) and self._printed != "both":
            values = self._printed, "subcritical" if witness.l1 > 0 else "supercritical"
            return Finding(False, True, derived, dict(witness.parameters), values, "These are the model's parameters.")
        return Finding(False, True, derived)

    def number(self) -> Finding:
        """It holds if some inputs that round to the printed ones give a value that rounds to the printed one."""
        notation, printed = self._setting.notation, sp.Rational(str(self._printed))
        centre = self._evaluated(notation)
        if centre is None:
            return Finding(None, reason="The quantity has no value at these parameters.")
        (witness, value), room = centre, half_unit(self._printed)
        reached = [value]
        if abs(value - printed) > room and notation.rounding:
            corners = (dict(zip(notation.rounding, signs)) for signs in product((-1, 1), repeat=len(notation.rounding)))
            # The extremes of a nearly linear function lie at the two corners that its slopes point to.
            slopes = [self._shifted({each: 1}, value) - value for each in notation.rounding]
            steepest = (
                {each: way * (1 if s > 0 else -1) for each, s in zip(notation.rounding, slopes)} for way in (-1, 1)
            )
            reached += [self._shifted(corner, value) for corner in (corners if len(slopes) < 3 else steepest)]
        if min(reached) - room <= printed <= max(reached) + room:
            is_direct = abs(value - printed) <= room
            reason = "" if is_direct else f"The printed inputs give {value.evalf(8)}; inputs that round to them fit."
            return Finding(True, witness.is_exact, reason=reason)
        digits = max(8, len(self._printed.as_tuple().digits) + 1)
        return Finding(
            False, witness.is_exact, value.evalf(digits), self._described(witness), (self._printed, value.evalf(digits))
        )

    def _shifted(self, signs: dict[Any, int], otherwise: sp.Expr) -> sp.Expr:
        notation, shifts = self._setting.notation, {symbol: sign * half for (symbol, half), sign in signs.items()}
        found = self._evaluated(notation._with(values=tuple((s, v + shifts.get(s, 0)) for s, v in notation.values)))
        return found[1] if found else otherwise

    def _evaluated(self, notation: Notation) -> tuple[Witness, sp.Expr] | None:
        """A symbol that is left free must not matter."""
        trial = _Trial(self._judge, self._claim, self._judge.ground(notation, self._claim.points))
        sample = trial._ground.sample(lambda kernels: bool(kernels[trial._given].yes.any()))
        rows = np.flatnonzero(~sample.kernels[trial._given].no)
        is_slow = any(each.kind in NEEDS_ORBITS for each in trial._quantity.atoms(Derived))
        rows = rows[:1] if is_slow else rows[:: max(1, len(rows) // 2)]
        trial._with_orbits(sample, np.isin(np.arange(sample.kernels.size), rows))
        witnesses = [sample.witness(int(row), trial._given, trial._quantity) for row in rows]
        balls = [(w, w.value(trial._quantity)) for w in witnesses]
        found = [(w, sp.Float(arb(ball).mid().str(17, radius=False), 20)) for w, ball in balls if ball is not None]
        if any(abs(value - found[0][1]) > 1e-9 * abs(value) for _, value in found):
            free = ", ".join(map(str, notation.free)) or "which root is meant"
            raise InputError(f"the number depends on {free}: fix it with `where`")
        if found and abs(sample.kernels[trial._quantity].value[rows[0]] - float(found[0][1])) > 1e-6 * float(
            sample.kernels[trial._quantity].error[rows[0]]
        ):
            raise CheckError("the derivation and the kernel disagree")
        return found[0] if found else None

    def limit(self) -> Finding:
        """The derived limit, case by case, is compared with the printed one as in an identity."""
        setting, claim, notation = self._setting, self._claim, self._setting.notation
        assert claim.approach
        (symbol, to), formula = claim.approach, self._tidied(setting.resolved(self._quantity), is_closed=True)
        try:
            if formula is None or formula.has(*(notation.states if notation.place else ())):
                raise InputError
            cases = limit(
                with_equations(exact.bare_model(setting), {sp.Dummy(positive=True): formula}), formula, symbol, to
            )
        except InputError:
            return self._limit_by_values()
        kept = tuple(
            each
            for each in notation.hypotheses
            if not each.has(symbol, Derived, *(notation.place and notation.states or ()))
        )
        open_notation = notation._with(place=None, hypotheses=kept)
        findings = []
        for case in cases:
            own = open_notation.where(case.when)
            part = self._judge.ground(own).setting
            if exact.is_implied(part, part.resolved(part.hypotheses, is_sure=False), False, sp.false):
                continue
            if case.value is None or case.when.has(sp.Eq):
                findings.append(Finding(True) if case.value is not None else self._limit_by_values())
            elif case.value.is_infinite or self._printed.is_infinite:
                findings.append(self._infinite_limit(own, case.value))
            else:
                findings.append(self._judge.finding(replace(claim, kind="identity", notation=own, quantity=case.value)))
        failed = next((each for each in findings if not each.holds), None)
        return failed or Finding(True, all(each.is_exact for each in findings))

    def _infinite_limit(self, notation: Notation, value: sp.Expr) -> Finding:
        """A case that differs counts only if a point lies in it."""
        if value == self._printed:
            return Finding(True, True)
        example = self._judge.finding(
            replace(self._claim, kind="possible", notation=notation, quantity=sp.true, printed=sp.true)
        )
        if not example.holds:
            return self._limit_by_values()
        values = (each.xreplace(example.point) for each in (self._printed, value))
        return Finding(False, True, value, example.point, tuple(values))

    def _limit_by_values(self) -> Finding:
        """Far along the way, most points must be near the limit, or nearer than before."""
        assert self._claim.approach
        (symbol, to), gaps = self._claim.approach, []
        for power in (4, 8):
            notation = self._setting.notation.where(**{symbol.name: sp.Integer(10) ** (power if to else -power)})
            trial = _Trial(self._judge, self._claim, self._judge.ground(notation))
            kernels = trial._sample().kernels
            values, limits = kernels[trial._quantity].value, kernels[self._printed].value
            with np.errstate(all="ignore"):
                gap = (
                    np.abs(1 / values) / (values * limits > 0) if self._printed.is_infinite else np.abs(values - limits)
                )
                gap = gap / (np.abs(limits) if self._printed != 0 and not self._printed.is_infinite else 1)
            gaps.append(gap[kernels[trial._given].yes & ~np.isnan(gap)])
        if all(map(len, gaps)) and np.quantile(gaps[1], 0.8) < max(1e-7, min(0.05, np.quantile(gaps[0], 0.8) / 3)):
            return Finding(True)
        return Finding(None, reason="It is undecided: the limit was not derived, and the values do not approach it.")
