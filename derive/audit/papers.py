"""Reaches a verdict on each claim of the source papers."""

from __future__ import annotations

import json
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, field
from decimal import Decimal
from functools import partial
from itertools import islice
from types import ModuleType
from typing import Any, Literal

import mpmath as mp
import numpy as np
import sympy as sp

from derive.analysis import analyse
from derive.audit.claims import Claim, Notation, exists
from derive.audit.exact import Formulas
from derive.audit.sampled import Kernels, printed_value, sample
from derive.errors import CheckError, InputError
from derive.kernels.module import imported, module_source
from derive.kernels.reference import DIGITS, evaluate
from derive.loading import list_models
from derive.model import Model, unknown_name
from derive.papers import PAPERS
from derive.parallel import Progress, for_each_model
from derive.rendering import MARK
from derive.results import Analysis
from derive.text import text

_VALUES_COMPARED = 10


@dataclass(frozen=True)
class Verdict:
    """`method` is "exact" where algebra proves the claim, and "numeric" where the verdict rests on values."""

    paper: str
    where: str
    subject: str
    model: str
    verdict: Literal["holds", "erratum", "damaged"]
    method: Literal["exact", "numeric"]
    on_record: str
    printed: str
    derived: str = ""
    counterexample: str = ""
    position: int = field(default=0, repr=False)


def audit_papers(papers: Iterable[str] | str | None = None, *, progress: Progress | None = None) -> list[Verdict]:
    """The verdicts on the claims of the named papers, or of all five."""
    chosen = list(PAPERS) if papers is None else [papers] if isinstance(papers, str) else list(papers)
    for name in chosen:
        if name not in PAPERS:
            raise InputError(unknown_name("paper", name, PAPERS))
    needed = {claim.notation.model for name in chosen for claim in PAPERS[name]}
    models = [model for model in list_models().values() if model.name in needed]
    results = for_each_model(partial(_derive_and_audit, papers=chosen), models, progress)
    return in_paper_order([verdict for verdicts in results for verdict in verdicts])


def in_paper_order(verdicts: list[Verdict]) -> list[Verdict]:
    return sorted(verdicts, key=lambda each: (list(PAPERS).index(each.paper), each.position))


def require_recorded(verdicts: Sequence[Verdict]) -> None:
    changed = [each for each in verdicts if each.verdict != each.on_record]
    if changed:
        lines = [
            f"{v.paper} {v.where}, {v.subject}: {v.verdict}, on record as {v.on_record} {v.counterexample}"
            for v in changed
        ]
        raise CheckError("a verdict is not the one on record. " + "; ".join(lines))


def record(verdicts: Sequence[Verdict]) -> str:
    hidden = ("position", "on_record")
    claims = [{key: value for key, value in asdict(each).items() if value and key not in hidden} for each in verdicts]
    return (
        json.dumps({"note": f"{MARK} from the claims in derive/papers. Do not edit.", "claims": claims}, indent=1)
        + "\n"
    )


def _derive_and_audit(model: Model, papers: Sequence[str]) -> list[Verdict]:
    analysis = analyse(model)
    return audit_model(analysis, imported(model.name, module_source(analysis)), papers)


def audit_model(analysis: Analysis, module: ModuleType, papers: Iterable[str] = PAPERS) -> list[Verdict]:
    judge = Judge(analysis, module)
    return [
        judge.verdict(claim, paper, position)
        for paper in papers
        for position, claim in enumerate(PAPERS[paper])
        if claim.notation.model == analysis.model.name
    ]


class Judge:
    def __init__(self, analysis: Analysis, module: ModuleType) -> None:
        self._analysis, self._module = analysis, module
        self._settings: dict[Notation, tuple[Model, dict[sp.Symbol, sp.Expr], dict[str, list[Kernels]]]] = {}
        self._formulas: dict[tuple[Notation, str], Formulas] = {}

    def verdict(self, claim: Claim, paper: str = "", position: int = 0) -> Verdict:
        notation, name = claim.notation, claim.equilibrium
        if notation not in self._settings:
            self._settings[notation] = self._translated(notation)
        model, parameters, views = self._settings[notation]
        if (notation, name) not in self._formulas:
            self._formulas[notation, name] = Formulas(self._analysis, model, parameters, name)
        formulas = self._formulas[notation, name]
        derived = sp.sympify(claim.quantity(formulas))
        usable = [view for view in views[name] if view.exists or claim.quantity is exists]
        with mp.workdps(DIGITS):
            counterexample = _counterexample(claim, usable)
            if isinstance(claim.printed, Decimal):
                counterexample = counterexample or _off_rounding(claim, usable[0], self._number(derived, parameters))
        proved = not isinstance(claim.printed, Decimal) and formulas.proves(claim, derived)
        if proved and counterexample:
            raise CheckError(
                f"{paper} {claim.where}, {claim.subject}: the derivation and the kernel disagree. {counterexample}"
            )
        return Verdict(
            paper,
            claim.where,
            claim.subject,
            notation.model,
            "holds" if not counterexample else "damaged" if claim.on_record == "damaged" else "erratum",
            "exact" if proved else "numeric",
            claim.on_record,
            str(claim.printed) if isinstance(claim.printed, Decimal) else text(sp.sympify(claim.printed)),
            text(formulas.in_paper_symbols(claim, derived)) if counterexample else "",
            counterexample,
            position,
        )

    def _translated(self, notation: Notation) -> tuple[Model, dict[sp.Symbol, sp.Expr], dict[str, list[Kernels]]]:
        model = self._analysis.model
        parameters = {
            p: sp.sympify(notation.parameters.get(p.name, sp.Symbol(p.name, positive=True))) for p in model.parameters
        }
        renamed = {**parameters, **dict(zip(model.states, notation.states))}
        equations = {renamed[state]: rate.xreplace(renamed) for state, rate in model.equations.items()}
        paper = Model(model.name, equations, [*notation.assume, *(each.xreplace(renamed) for each in model.assume)])
        return paper, parameters, sample(self._module, paper, parameters)

    def _number(self, derived: sp.Expr, parameters: dict[sp.Symbol, sp.Expr]) -> Any:
        values = {symbol: evaluate(value, {}) for symbol, value in parameters.items()}
        return evaluate(self._analysis.in_parameters(derived), values)


def _off_rounding(claim: Claim, view: Kernels, derived: Any) -> str:
    printed, tolerance = printed_value(claim.printed, view, claim.notation.states)
    return "" if abs(printed - derived) <= tolerance else f"The derivation gives {mp.nstr(derived, 10)}."


def _counterexample(claim: Claim, views: list[Kernels]) -> str:
    """The first point at which the paper and the kernels differ, in words; empty if there is none."""
    is_locus = isinstance(claim.printed, sp.Eq)
    is_value = isinstance(claim.printed, Decimal) or isinstance(sp.sympify(claim.printed), sp.Expr)
    compared, orientation = 0, 0
    for view in islice(views, _VALUES_COMPARED if is_value else None):
        printed, tolerance = printed_value(claim.printed, view, claim.notation.states)
        got = claim.quantity(view) if printed is not None else None
        if got is None or (is_locus and abs(printed) <= tolerance):
            continue
        compared += 1
        if is_locus:  # Two functions with the same zeros keep the same or opposite signs.
            product = int(mp.sign(printed) * np.sign(got))
            orientation = orientation or product
            agree = product == orientation
        elif is_value:
            agree = abs(printed - float(got)) <= tolerance + 1e-10 * (
                np.abs(view.jacobian).max() if printed == 0 else 0
            )
        else:
            agree = printed == bool(got)
        if not agree:
            at = ", ".join(f"{symbol}={value}" for symbol, value in view.paper.items()) or "these values"
            shown = (f"{mp.nstr(printed, 8)}", f"{float(got):.8g}") if is_value or is_locus else (printed, bool(got))
            return f"At {at} the paper gives {shown[0]} and the equations give {shown[1]}."
    if not compared:
        raise CheckError(f"{claim.where}, {claim.subject}: no point was found that meets the hypotheses")
    return ""
