"""The LaTeX report on one paper, and the section of a model's proof that names the claims it confirms."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence

import sympy as sp

from derive.audit import quantities as q
from derive.audit.claim_files import Paper
from derive.audit.papers import PAPERS
from derive.audit.typesetting import typeset as typeset
from derive.audit.verdicts import Verdict
from derive.documents.proofs.escaping import escaped
from derive.documents.proofs.labels import RunningLabels
from derive.models.model import Model
from derive.results.analysis import Analysis
from derive.support.rendering import render
from derive.theorems.theorem_kinds import KINDS

_END = "% `make pdf` supplies pictures"
_CRITICALITIES = {
    "supercritical": "every Hopf bifurcation is supercritical",
    "subcritical": "every Hopf bifurcation is subcritical",
    "both": "both supercritical and subcritical Hopf bifurcations occur",
}


def results(analysis: Analysis) -> list[tuple[str, str]]:
    """What is proved of a model beyond its local theory: the kind, and the result in words."""
    found = []
    for kind, words in KINDS.items():
        conditions = [t.when for t in analysis.theorems if t.kind == kind and t.status == "proved"]
        if conditions:
            found.append((kind, words if sp.true in conditions else f"{words}*"))
    kinds = {hopf.criticality for hopf in analysis.hopf}
    if "both" in kinds or {"supercritical", "subcritical"} <= kinds:
        kinds = {"both"}
    if len(kinds) == 1 and (criticality := kinds.pop()) in _CRITICALITIES:
        found.append(("l1", _CRITICALITIES[criticality]))
    return found


def source(
    paper: Paper,
    verdicts: Sequence[Verdict],
    formulas: Mapping[tuple[str, int], Mapping[str, str]],
    proved: Mapping[Model, Sequence[tuple[str, str]]],
) -> str:
    """`formulas` are those of `typeset`, by paper and position; `proved` are the `results` of each model."""
    on_paper = [verdict for verdict in verdicts if verdict.paper == paper.name]
    beyond = {}
    for model, stated in _stated_kinds(paper, on_paper).items():
        if unstated := [words for kind, words in proved.get(model, ()) if kind not in stated]:
            beyond[model] = unstated
    text = render(
        "audit/report.tex.j2",
        paper=paper,
        verdicts=on_paper,
        counts=Counter((verdict.verdict, verdict.method) for verdict in on_paper),
        beyond=beyond,
        relabelled=RunningLabels(),
        latex=lambda verdict: formulas.get((paper.name, verdict.position), {}),
        escaped=escaped,
    )
    return "\n".join(line if line != r"\par" else "" for line in text.splitlines() if line.strip()) + "\n"


def _stated_kinds(paper: Paper, verdicts: Sequence[Verdict]) -> dict[Model, set[str]]:
    """For each model of the paper, the kinds of derived quantity in the claims that hold."""
    stated: dict[Model, set[str]] = {}
    for claim, verdict in zip(paper.claims, verdicts):
        if claim.notation is None:
            continue
        kinds = stated.setdefault(claim.notation.model, set())
        if verdict.verdict == "holds":
            kinds.update(found.kind for found in q.quantities_in(q.l1 if claim.quantity is None else claim.quantity))
    return stated


def confirming(proof: str, model: Model, verdicts: Iterable[Verdict]) -> str:
    """The proof, with a last section that lists by paper, method and place the claims which hold."""
    places: dict[str, dict[str, dict[str, list[str]]]] = {}
    for verdict in verdicts:
        if verdict.model == model.name and verdict.verdict == "holds":
            by_place = places.setdefault(verdict.paper, {}).setdefault(verdict.method, {})
            subject = f"{verdict.subject} (our reading)" if verdict.reading else verdict.subject
            by_place.setdefault(verdict.where, []).append(subject)
    if not places:
        return proof
    return proof.replace(_END, render("audit/confirmed.tex.j2", places=places, titles=PAPERS, escaped=escaped) + _END)
