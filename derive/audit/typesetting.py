"""One claim's formulas in LaTeX, for the report on its paper."""

from __future__ import annotations

from decimal import Decimal

import sympy as sp

from derive.audit.claim import Claim
from derive.audit.finding import Finding, Value
from derive.audit.frame import Frame, is_formula
from derive.audit.quantities import readable
from derive.audit.verdicts import written
from derive.documents.proofs.escaping import escaped
from derive.documents.proofs.layout import Layout
from derive.support.rendering import render


def typeset(claim: Claim, finding: Finding) -> dict[str, str]:
    """The `printed` formula for the table if it is short, and for a claim that fails all its `details`."""
    assert claim.notation
    page = _Page(claim.notation)
    is_stated = claim.printed is not sp.true or claim.kind == "condition"
    texts = {"printed": page.inline(claim.printed) if is_stated and page.is_short(claim.printed) else ""}
    if finding.holds is False:
        label = "read as" if claim.interpretation else "printed"
        is_derived = finding.derived is not None and claim.kind != "number"
        texts["details"] = render(
            "audit/details.tex.j2",
            claim=claim,
            label=label.capitalize(),
            hypotheses=page.hypotheses(finding),
            printed=page.labelled(label, claim.printed) if is_stated else "",
            derived=page.labelled("derived", finding.derived) if is_derived else "",
            point=[page.assignment(symbol, value) for symbol, value in finding.point.items()],
            values=list(map(page.inline, finding.values)),
        )
    return texts


class _Page:
    def __init__(self, notation: Frame) -> None:
        self._notation, self._layout = notation, Layout([*notation.symbols, *notation.states])

    def _plain(self, value: sp.Basic) -> sp.Basic:
        return readable(value, self._notation.states)

    def is_short(self, value: Value) -> bool:
        if not isinstance(value, sp.Basic) or not value.args:
            return True
        plain = self._plain(value)
        return self._layout.is_short(*plain.atoms(sp.Rel) or [plain])

    def inline(self, value: Value) -> str:
        if isinstance(value, sp.Rational) and value.q > 1000 and 10**12 % value.q == 0:
            return f"${Decimal(value.p) / value.q:f}$"
        if isinstance(value, sp.Float) and "e" not in str(value):
            return f"${value}$"
        if not isinstance(value, sp.Basic) or value.is_Float:
            return escaped(written(value))
        plain = self._plain(value)
        return f"${self._layout.code(plain)}$" if isinstance(plain, sp.Expr) else self._layout.condition(plain)

    def assignment(self, symbol: sp.Symbol, value: sp.Expr) -> str:
        relation = r"\approx" if value.is_Float else "="
        return f"${self._layout.code(symbol)} {relation}$~{self.inline(value)}"

    def labelled(self, label: str, value: Value) -> str:
        if isinstance(value, sp.Basic) and is_formula(value) and not value.is_Number:
            return self._layout.display((rf"\text{{{label}}}", self._plain(value)))
        words = self.inline(value)
        if label == "derived" and isinstance(value, sp.Basic) and not is_formula(value):
            words = f"it holds exactly where {words}" if value.args else f"it {words} holds"
        return f"\\emph{{{label.capitalize()}:}} {words}. {self._layout.notes()}"

    def hypotheses(self, finding: Finding) -> str:
        """With the values of the notation that the counterexample does not show."""
        layout = self._layout
        parts = [layout.condition(self._plain(hypothesis)) for hypothesis in self._notation.hypotheses]
        for symbol, value in self._notation.values:
            if symbol not in finding.point:
                parts.append(f"${layout.code(symbol)} =$ {layout.inline(value)}")
        return f"{', '.join(parts)}. {layout.notes()}" if parts else ""
