"""Runs an audit: each model is derived once, and judges the claims that concern it."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from derive.analysis.driver import analyse
from derive.audit.claim import Claim
from derive.audit.claim_files import Paper, Source, load_paper
from derive.audit.finding import Finding
from derive.audit.papers import PAPERS
from derive.audit.verdicts import Verdict, read_record, verdict_of, with_record
from derive.errors import InputError
from derive.kernels.module import imported, module_source
from derive.models.model import Model
from derive.support.parallel import Progress, for_each


@dataclass
class Docket:
    """The claims on one model, each with its paper and its position there."""

    model: Model
    claims: list[tuple[str, int, Claim]] = field(default_factory=list)

    @property
    def effort(self) -> int:
        return len(self.claims) // 4 + sum(rate.count_ops() for rate in self.model.equations.values())


def audit_papers(papers: Iterable[Source] | Source | None = None, *, progress: Progress | None = None) -> list[Verdict]:
    """The verdicts on the claims of source papers or of `.py` files, which are run. The default is all five papers."""
    chosen = load_papers(papers)
    by_model = for_each(
        _derive_and_judge, dockets(chosen), lambda docket: docket.effort, lambda docket: docket.model.name, progress
    )
    record, ours = read_record(), {paper.name for paper in chosen if paper.is_ours}
    verdicts = in_order(chosen, [verdict for judged in by_model for verdict in judged])
    return [with_record(verdict, record) if verdict.paper in ours else verdict for verdict in verdicts]


def load_papers(papers: Iterable[Source] | Source | None) -> list[Paper]:
    if papers is None:
        papers = list(PAPERS)
    if isinstance(papers, str) or not isinstance(papers, Iterable):
        papers = [papers]
    found = list(map(load_paper, dict.fromkeys(papers)))
    names = [paper.name for paper in found]
    for name in names:
        if names.count(name) > 1:
            raise InputError(f"two papers are named {name}: rename one of the files")
    return found


def dockets(papers: Sequence[Paper]) -> list[Docket]:
    found: dict[Model, Docket] = {}
    for paper in papers:
        for position, claim in enumerate(paper.claims):
            if claim.notation:
                model = claim.notation.derived_model
                found.setdefault(model, Docket(model)).claims.append((paper.name, position, claim))
    return list(found.values())


def in_order(papers: Sequence[Paper], judged: Sequence[Verdict]) -> list[Verdict]:
    """With the claims that cannot be checked."""
    known = {(verdict.paper, verdict.position): verdict for verdict in judged}
    return [
        known[paper.name, position] if claim.notation else verdict_of(claim, Finding(None), paper.name, position)
        for paper in papers
        for position, claim in enumerate(paper.claims)
    ]


def _derive_and_judge(docket: Docket) -> list[Verdict]:
    from derive.audit.judge import Judge  # A build without claims imports this module too.

    analysis = analyse(docket.model)
    judge = Judge(analysis, imported(docket.model.name, module_source(analysis)))
    return [verdict_of(claim, judge.finding(claim), paper, position) for paper, position, claim in docket.claims]
