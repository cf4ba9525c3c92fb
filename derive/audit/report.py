"""The LaTeX report on one paper, and the section of a model's proof that names the claims it confirms."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from typing import Any

import sympy as sp

from derive.audit import quantities as q
from derive.audit.claim import Claim
from derive.audit.judge import Finding
from derive.audit.papers import PAPERS
from derive.audit.sources import Paper
from derive.audit.verdicts import Verdict, written
from derive.documents.proofs.escaping import escaped
from derive.documents.proofs.layout import Layout
from derive.models.model import Model
from derive.results.analysis import Analysis
from derive.support.rendering import render
from derive.theorems.statements import KINDS

_END = "% `make pdf` supplies pictures"
_CRITICALITIES = {
    "supercritical": "every Hopf bifurcation is supercritical",
    "subcritical": "every Hopf bifurcation is subcritical",
    "both": "both supercritical and subcritical Hopf bifurcations occur",
}


def typeset(claim: Claim, finding: Finding) -> dict[str, str]:
    """The printed formula for the table if it is short, and for a claim that fails all its details."""
    assert claim.notation
    notation = claim.notation
    layout = Layout([*notation.symbols, *notation.states])
    printed, derived = (
        q.readable(each, notation.states) if isinstance(each, sp.Basic) else each
        for each in (claim.printed, finding.derived)
    )
    is_stated = printed is not sp.true or claim.kind == "condition"

    def shown(name: str, value: Any) -> str:
        if isinstance(value, sp.Expr) and not value.is_Number:
            return layout.display((rf"\text{{{name}}}", value))
        is_condition = isinstance(value, sp.Basic) and not isinstance(value, sp.Expr)
        lead = "it holds " + "exactly where " * bool(value.args) if is_condition and name == "derived" else ""
        return f"\\emph{{{name.capitalize()}:}} {lead}{inline(value)}. {layout.notes()}".replace(
            "holds never", "never holds"
        )

    def inline(value: Any) -> str:
        if isinstance(value, sp.Rational) and value.q > 1000 and 10**12 % value.q == 0:
            return f"${Decimal(value.p) / value.q:f}$"
        if isinstance(value, sp.Basic) and not value.is_Float:
            return f"${layout.code(value)}$" if isinstance(value, sp.Expr) else layout.condition(value)
        return f"${value}$" if isinstance(value, sp.Float) and "e" not in str(value) else escaped(written(value))

    is_short = (
        not isinstance(printed, sp.Basic) or not printed.args or layout.is_short(*printed.atoms(sp.Rel) or [printed])
    )
    texts = {"printed": inline(printed) if is_short and is_stated else ""}
    if finding.holds is False:
        hypotheses = [layout.condition(q.readable(each, notation.states)) for each in notation.hypotheses]
        hypotheses += [
            f"${layout.code(s)} =$ {layout.inline(value)}" for s, value in notation.values if s not in finding.point
        ]
        texts["details"] = render(
            "audit/details.tex.j2",
            hypotheses=f"{', '.join(hypotheses)}. {layout.notes()}" if hypotheses else "",
            claim=claim,
            printed=shown("printed", printed) if is_stated else "",
            derived="" if derived is None or claim.kind == "number" else shown("derived", derived),
            point=[
                f"${layout.code(s)} {_ABOUT if value.is_Float else '='}$~{inline(value)}"
                for s, value in finding.point.items()
            ],
            values=list(map(inline, finding.values)),
        )
    return texts


_ABOUT = r"\approx"


def results(analysis: Analysis) -> list[tuple[str, str]]:
    """What is proved of a model beyond its local theory: the kind, and the result in words."""
    found = []
    for kind, words in KINDS.items():
        if whens := [each.when for each in analysis.theorems if each.kind == kind and each.status == "proved"]:
            found.append((kind, words + ("" if sp.true in whens else "*")))
    kinds = {each.criticality for each in analysis.hopf}
    kinds = {"both"} if "both" in kinds or {"supercritical", "subcritical"} <= kinds else kinds
    return found + [("l1", _CRITICALITIES[kind]) for kind in kinds if len(kinds) == 1 and kind in _CRITICALITIES]


def source(
    paper: Paper,
    verdicts: Sequence[Verdict],
    formulas: Mapping[tuple[str, int], Mapping[str, str]],
    proved: Mapping[Model, Sequence[tuple[str, str]]],
) -> str:
    own = [each for each in verdicts if each.paper == paper.name]
    stated: dict[Model, set[str]] = {}
    for claim, verdict in zip(paper.claims, own):
        if claim.notation:
            kinds = {a.kind for a in claim.quantity.atoms(q.Derived)} if claim.quantity is not None else {"l1"}
            stated.setdefault(claim.notation.model, set()).update(kinds if verdict.verdict == "holds" else ())
    beyond = {m: [words for kind, words in proved.get(m, ()) if kind not in known] for m, known in stated.items()}
    text = render(
        "audit/report.tex.j2",
        paper=paper,
        verdicts=own,
        counts=Counter((each.verdict, each.method) for each in own),
        beyond={model: found for model, found in beyond.items() if found},
        latex=lambda verdict: formulas.get((paper.name, verdict.position), {}),
        escaped=escaped,
    )
    return "\n".join(line if line != r"\par" else "" for line in text.splitlines() if line.strip()) + "\n"


def confirming(proof: str, model: Model, verdicts: Iterable[Verdict]) -> str:
    places: dict[str, dict[str, dict[str, list[str]]]] = {}
    for each in verdicts:
        if each.model == model.name and each.verdict == "holds":
            places.setdefault(each.paper, {}).setdefault(each.method, {}).setdefault(each.where, []).append(
                each.subject
            )
    if not places:
        return proof
    return proof.replace(_END, render("audit/confirmed.tex.j2", places=places, titles=PAPERS, escaped=escaped) + _END)
