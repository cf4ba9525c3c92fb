"""What a claim is: a printed formula, in the paper's notation, and the derived quantity to compare it with."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal, InvalidOperation
from typing import TypeAlias

import sympy as sp

from derive.audit import quantities as q
from derive.audit.frame import Frame, Name, Written
from derive.errors import InputError
from derive.models.expressions import exact_number
from derive.models.names import find_symbol

CRITICALITIES = ("supercritical", "subcritical", "both", "degenerate")

Trials: TypeAlias = tuple[tuple[tuple[sp.Symbol, sp.Rational], ...], ...]  # points, as pairs of symbol and value


@dataclass(frozen=True)
class Claim:
    """Made by the methods of `Notation`. Its own methods say how to weigh it if it fails; none gives a verdict."""

    where: str
    subject: str
    kind: str
    notation: Frame | None = None
    quantity: sp.Basic | None = None
    printed: sp.Basic | Decimal | str | None = None
    approach: tuple[sp.Symbol, sp.Expr] | None = None
    weight: str = "formula"
    remark: str = ""
    points: Trials = ()
    interpretation: str = ""
    function: sp.Expr | None = None

    def matters(self, consequence: str) -> Claim:
        """If it fails, a conclusion changes."""
        return replace(self, weight="conclusion", remark=str(consequence))

    def slip(self, remark: str) -> Claim:
        """If it fails, that is a slip of wording."""
        return replace(self, weight="slip", remark=str(remark))

    def damaged(self, remark: str) -> Claim:
        """If it fails, our copy of the text may be to blame."""
        return replace(self, weight="damaged", remark=str(remark))

    def note(self, remark: str) -> Claim:
        return replace(self, remark=str(remark))

    def reading(self, how: str) -> Claim:
        """The claim is our reading of the paper, and not its words. Its verdict says so wherever it is shown."""
        if not str(how).strip():
            raise InputError(f"{self.where}, {self.subject}: say how the paper was read")
        return replace(self, interpretation=str(how))

    def trying(self, /, **values: Written) -> Claim:
        """A point to try beside the random ones. It counts only if it meets the hypotheses."""
        known = self.notation.free if self.notation else ()
        point = tuple((find_symbol(key, known, "symbol"), exact_number(value, key)) for key, value in values.items())
        return replace(self, points=(*self.points, point))


def uncheckable(where: str, subject: str, reason: str) -> Claim:
    return Claim(str(where), str(subject), "uncheckable", remark=str(reason))


class Notation(Frame):
    """How a paper writes a model, with its hypotheses, and the place in the state space that it speaks of.

    `states` are the paper's names for the states, and `parameters` gives the model's parameters in the paper's
    symbols, where the two differ. Symbols are matched by name. Each method returns a new notation, or a claim.
    """

    def identity(self, where: str, subject: str, quantity: Written, printed: Written) -> Claim:
        return self._claim(where, subject, "identity", self._formula, quantity, printed)

    def coordinates(self, where: str, name: str, *printed: Written) -> list[Claim]:
        return [self.identity(where, f"{x} at {name}", x, value) for x, value in zip(self.states, printed)]

    def matrix(self, where: str, name: str, *rows: Sequence[Written]) -> list[Claim]:
        return [
            self.identity(where, f"entry ({i}, {j}) of the Jacobian at {name}", q.entry(i, j), value)
            for i, row in enumerate(rows, 1)
            for j, value in enumerate(row, 1)
        ]

    def condition(self, where: str, subject: str, statement: Written, printed: Written) -> Claim:
        """The statement holds exactly where the printed condition does. Two equations must have the same zeros."""
        return self._claim(where, subject, "condition", self._statement, statement, printed)

    def sufficient(self, where: str, subject: str, statement: Written, printed: Written) -> Claim:
        return self._claim(where, subject, "sufficient", self._statement, statement, printed)

    def necessary(self, where: str, subject: str, statement: Written, printed: Written) -> Claim:
        return self._claim(where, subject, "necessary", self._statement, statement, printed)

    def theorem(self, where: str, subject: str, statement: Written) -> Claim:
        """The statement holds wherever the hypotheses do."""
        return self._claim(where, subject, "theorem", self._statement, statement, True)

    def possible(self, where: str, subject: str, statement: Written) -> Claim:
        """The statement holds somewhere."""
        return self._claim(where, subject, "possible", self._statement, statement, True)

    def lyapunov(self, where: str, subject: str, function: Written) -> Claim:
        """It never rises along a solution. Each equilibrium that it names with `state_at` is taken to exist."""
        if self.place is not None:
            raise InputError(f"{where}: a Lyapunov function is for all states, so leave out `at` and use `state_at`")
        formula = self._claim(where, subject, "lyapunov", self._formula, function, 0).quantity
        if formula is None or not formula.has(*self.states):
            raise InputError(f"{where}, {subject}: the function holds no state")
        named = dict.fromkeys(found.details[0] for found in q.quantities_in(formula) if found.kind == "state")
        notation = self._signed(function).where(*map(q.exists_at, named))
        falls = sp.Le(notation.rate_of(formula), 0, evaluate=False)
        return Claim(str(where), str(subject), "lyapunov", notation, falls, sp.true, function=formula)

    def criticality(self, where: str, subject: str, printed: str) -> Claim:
        """Of all Hopf points of the model, or of the equilibrium."""
        if printed not in CRITICALITIES or self.values or self.hypotheses:
            raise InputError(
                f"{where}: a criticality is one of {', '.join(CRITICALITIES)}, and takes no hypotheses; "
                "for a part of the locus, give a parameter its value there and state the sign of l1"
            )
        return Claim(str(where), str(subject), "criticality", self, None, printed)

    def number(self, where: str, subject: str, quantity: Written, printed: str | Decimal) -> Claim:
        """`printed` is text, such as "0.1870", so that its last digit is known."""
        try:
            digits = Decimal(printed if isinstance(printed, str | Decimal) else "")
        except InvalidOperation:
            digits = Decimal("NaN")
        if not digits.is_finite() or abs(digits.adjusted()) > 300:
            raise InputError(f'{where}: write the printed number as text, such as "0.1870", not {printed!r}')
        return replace(self._claim(where, subject, "number", self._formula, quantity, 0), printed=digits)

    def limit(self, where: str, subject: str, quantity: Written, symbol: Name, to: Written, printed: Written) -> Claim:
        """As a positive symbol tends to 0 or to `sympy.oo`."""
        moving = find_symbol(symbol, self.free, "symbol")
        if to not in (0, sp.oo) or not moving.is_nonnegative:
            raise InputError(f"{where}: a limit takes a positive symbol to 0 or to sympy.oo, not {moving} to {to}")
        claim = self._claim(where, subject, "limit", self._formula, quantity, printed)
        return replace(claim, approach=(moving, sp.S(to)))

    def _claim(
        self,
        where: str,
        subject: str,
        kind: str,
        read: Callable[[Written], sp.Basic],
        quantity: Written,
        printed: Written,
    ) -> Claim:
        try:
            ours, theirs = read(quantity), read(printed)
        except InputError as error:
            raise InputError(f"{where}, {subject}: {error}") from None
        return Claim(str(where), str(subject), kind, self._signed(quantity, printed), ours, theirs)
