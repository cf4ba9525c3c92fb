"""The text of every file of a build: analyse, render, check and audit."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field, is_dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import sympy as sp

from derive.algebra.budget import watching_guards
from derive.analysis.driver import analyse
from derive.audit import report
from derive.audit.auditing import Docket, dockets, in_order, load_papers
from derive.audit.claim import Notation
from derive.audit.judge import Judge
from derive.audit.verdicts import (
    RECORD,
    Verdict,
    read_record,
    record_source,
    require_recorded,
    verdict_of,
    with_record,
)
from derive.builds import index
from derive.builds.cache import Cache, digest, engine_key
from derive.builds.verification import FOLDER, certificate_source
from derive.documents.proofs.paper import paper_source
from derive.errors import InputError
from derive.formats.loading import list_models, load
from derive.kernels.check import check as check_kernels
from derive.kernels.module import imported, module_source
from derive.models.model import Model
from derive.support import files
from derive.support.parallel import Progress, for_each
from derive.support.rendering import render


@dataclass(frozen=True)
class _Job:
    """A piece of a switching model is derived only for its claims, and has no files."""

    docket: Docket
    has_files: bool
    cache: Cache

    @cached_property
    def key(self) -> str:
        """Taken once, so that a worker stores its entry under the key that was looked up."""
        return digest(engine_key(), _spelled((self.docket, self.has_files)))


@dataclass
class _Product:
    """Plain data, so that it can be cached. `judged` has the fields of each verdict, and its formulas in LaTeX."""

    texts: list[str] = field(default_factory=list)
    entry: str = ""
    notes: list[str] = field(default_factory=list)
    stops: list[str] = field(default_factory=list)
    results: list[tuple[str, str]] = field(default_factory=list)
    judged: list[tuple[dict[str, Any], dict[str, str]]] = field(default_factory=list)


def contents_of(
    models: Any, folder: Path, cache: Cache, progress: Progress | None, *, is_writing: bool, accept: bool
) -> tuple[dict[Path, str], list[str], bool]:
    """The files, the notes, and whether a guard cut anything short."""
    catalogue = list_models()
    chosen = _distinct(list(catalogue.values()) if models is None else models)
    targets = {
        name: (folder / f"{name}.py", folder / "proofs" / f"{name}.tex", folder / FOLDER / f"{name}.json")
        for name in (model.name for model in chosen)
    }
    if is_writing:
        files.require_ours([path for own in targets.values() for path in own])
    papers = load_papers(None) if models is None else []
    # A folder that an earlier release has built lacks the newer claims, so ours stands behind its record.
    record = {} if accept and papers else {**read_record(), **(read_record(folder) if papers else {})}
    waiting = {model: Docket(model) for model in chosen} | {each.model: each for each in dockets(papers)}
    products = _products([_Job(docket, model in chosen, cache) for model, docket in waiting.items()], progress)

    contents: dict[Path, str] = {}
    entries = {name: products[name].entry for name in targets}
    if papers:
        judged = [pair for product in products.values() for pair in product.judged]
        verdicts = in_order(papers, [Verdict(**fields) for fields, _ in judged])
        if record:
            remedy = ". If that is intended, build with --accept"
            require_recorded([with_record(replace(v, on_record=v.verdict), record) for v in verdicts], remedy)
        record = {(each.paper, each.where, each.subject): each for each in verdicts}
        formulas = {(fields["paper"], fields["position"]): latex for fields, latex in judged}
        results = {catalogue[name]: products[name].results for name in targets}
        contents |= {
            folder / "audit" / f"{paper.name}.tex": report.source(paper, verdicts, formulas, results)
            for paper in papers
        }
        contents |= {folder / RECORD: record_source(verdicts), folder / "__init__.py": render("package.py.j2")}
        entries[index.AUDIT] = index.audit_entry(verdicts)
    for model in chosen:
        module, proof, certificate = products[model.name].texts
        proof = report.confirming(proof, model, record.values()) if catalogue.get(model.name) is model else proof
        contents.update(zip(targets[model.name], (module, proof, certificate)))
    notes = [note for product in products.values() for note in product.notes]
    if files.is_ours(readme := folder / "README.md"):
        contents[readme] = index.merged(readme, entries)
    else:
        notes.append(f"{readme} is not ours, so the index was left out")
    return contents, notes, any(product.stops for product in products.values())


def _distinct(sources: Any) -> list[Model]:
    several = isinstance(sources, Iterable) and not isinstance(sources, str)
    models: dict[str, Model] = {}
    for model in map(load, dict.fromkeys(sources) if several else [sources]):
        # Some file systems do not tell upper from lower case.
        if models.setdefault(model.name.lower(), model) is not model:
            raise InputError(f"two models are named {model.name}, and would share their files: rename one")
    return list(models.values())


def _products(jobs: list[_Job], progress: Progress | None) -> dict[str, _Product]:
    def name(job: _Job) -> str:
        return job.docket.model.name

    kept = {name(job): job.cache.get(name(job), job.key) for job in jobs if job.cache.is_used}
    missing = [job for job in jobs if not kept.get(name(job))]
    made = dict(zip(map(name, missing), for_each(_produce, missing, lambda job: job.docket.effort, name, progress)))
    return {name(job): made.get(name(job)) or _Product(**kept[name(job)]) for job in jobs}


def _produce(job: _Job) -> _Product:
    with watching_guards() as stops:
        product = _derived(job)
    product.stops = stops
    product.notes += [f"{job.docket.model.name}: {reason}, so a faster machine may find more" for reason in stops]
    if job.cache.is_used and not stops:
        job.cache.put(job.docket.model.name, job.key, asdict(product))
    return product


def _derived(job: _Job) -> _Product:
    model, product = job.docket.model, _Product()
    analysis = analyse(model)
    source = module_source(analysis)
    module = imported(model.name, source)
    if job.has_files:
        check_kernels(analysis, module)
        product.texts = [source, paper_source(analysis), certificate_source(model, analysis._theory.certificate)]
        product.entry, product.results = index.entry(analysis), report.results(analysis)
        product.notes = [f"{model.name}: {line}" for line in analysis.undecided]
    judge = Judge(analysis, module)
    for paper, position, claim in job.docket.claims:
        finding = judge.finding(claim)
        product.judged.append((asdict(verdict_of(claim, finding, paper, position)), report.typeset(claim, finding)))
    return product


def _spelled(value: Any) -> str:
    """Everything in a model or a claim, with the assumptions of its symbols."""
    if isinstance(value, sp.Symbol):
        return f"{type(value).__name__}({value.name!r}, {sorted(value.assumptions0.items())})"
    if isinstance(value, sp.Basic) and value.args:
        return f"{type(value).__name__}{_spelled(value.args)}"
    if is_dataclass(value):
        fields = vars(value) | ({"model": value.model.name} if isinstance(value, Notation) else {})
        return _spelled(fields)
    if isinstance(value, Mapping):
        return _spelled(list(value.items()))
    return f"({', '.join(map(_spelled, value))})" if isinstance(value, list | tuple) else repr(value)
