"""The text of every file of a build: analyse, render, check and audit."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from contextlib import nullcontext
from dataclasses import asdict, dataclass, field, is_dataclass, replace
from pathlib import Path
from typing import Any, TypeAlias

import sympy as sp

from derive.algebra.budget import watching_guards
from derive.analysis.driver import analyse
from derive.analysis.second_core import proving_aside
from derive.audit import report
from derive.audit.auditing import Docket, dockets, in_order, load_papers
from derive.audit.claim import Notation
from derive.audit.claim_files import Paper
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
from derive.builds.catalogue_listing import LISTING, listing_source
from derive.builds.verification import FOLDER, certificate_source
from derive.documents.outline import outline_of
from derive.documents.proofs.paper import paper_source
from derive.formats.loading import list_models
from derive.kernels.check import check as check_kernels
from derive.kernels.module import imported, module_source
from derive.models.model import Model
from derive.results.analysis import Analysis
from derive.support import files
from derive.support.cache import Cache
from derive.support.effort import current_effort
from derive.support.fingerprints import digest, engine_key
from derive.support.lazy import lazy
from derive.support.parallel import Progress, for_each
from derive.support.precision import exclusive
from derive.support.rendering import render

_Record: TypeAlias = Mapping[tuple[str, str, str], Verdict]  # by paper, place and subject


@dataclass(frozen=True)
class Output:
    contents: dict[Path, str]
    notes: list[str]
    was_stopped: bool  # by a guard, so that another run may give more


@dataclass(frozen=True)
class _Job:
    """A piece of a switching model is derived only for its claims, and has no files."""

    docket: Docket
    has_files: bool
    cache: Cache | None

    @property
    def name(self) -> str:
        return self.docket.model.name

    @lazy
    def key(self) -> str:
        """Taken once, so that a worker stores its entry under the key that was looked up."""
        return digest(engine_key(), repr(current_effort()), _spelled((self.docket, self.has_files)))


@dataclass
class _Product:
    """Plain data, so that it can be cached. `judged` has the fields of each verdict, and its formulas in LaTeX."""

    module: str = ""
    proof: str = ""
    certificate: str = ""
    entry: str = ""
    notes: list[str] = field(default_factory=list)
    stops: list[str] = field(default_factory=list)
    results: list[tuple[str, str]] = field(default_factory=list)
    judged: list[tuple[dict[str, Any], dict[str, str]]] = field(default_factory=list)


def output_of(
    models: list[Model] | None,
    folder: Path,
    cache: Cache | None,
    progress: Progress | None,
    *,
    is_writing: bool,
    accept: bool,
) -> Output:
    """Without `models`, that of the catalogue and its audit."""
    catalogue = list_models()
    chosen = list(catalogue.values()) if models is None else models
    if is_writing:
        files.require_ours([path for model in chosen for path in _paths(model, folder)])
    papers = load_papers(None) if models is None else []
    record = _record_to_meet(folder, accept) if papers else read_record()
    waiting = {model: Docket(model) for model in chosen} | {docket.model: docket for docket in dockets(papers)}
    products = _products([_Job(docket, model in chosen, cache) for model, docket in waiting.items()], progress)

    contents: dict[Path, str] = {}
    entries = {model.name: products[model.name].entry for model in chosen}
    if papers:
        verdicts = _verdicts(papers, products.values(), record)
        record = {(verdict.paper, verdict.where, verdict.subject): verdict for verdict in verdicts}
        contents |= _catalogue_files(chosen, papers, verdicts, products, folder)
        entries[index.AUDIT] = index.audit_entry(verdicts)
    for model in chosen:
        product = products[model.name]
        proof = product.proof
        if catalogue.get(model.name) is model:
            proof = report.confirming(proof, model, record.values())
        contents.update(zip(_paths(model, folder), (product.module, proof, product.certificate)))
    notes = [note for product in products.values() for note in product.notes]
    readme = folder / "README.md"
    if files.is_ours(readme):
        contents[readme] = index.merged(readme, entries)
    else:
        notes.append(f"{readme} is not ours, so the index was left out")
    return Output(contents, notes, any(product.stops for product in products.values()))


def _paths(model: Model, folder: Path) -> tuple[Path, Path, Path]:
    """Of the module, the proof and the certificate."""
    return folder / f"{model.name}.py", folder / "proofs" / f"{model.name}.tex", folder / FOLDER / f"{model.name}.json"


def _record_to_meet(folder: Path, accept: bool) -> _Record:
    """A folder that an earlier release has built lacks the newer claims, so our record stands behind its own."""
    return {} if accept else {**read_record(), **read_record(folder)}


def _verdicts(papers: list[Paper], products: Iterable[_Product], record: _Record) -> list[Verdict]:
    """Raises `CheckError` if one is not as on record."""
    verdicts = in_order(papers, [Verdict(**fields) for product in products for fields, _ in product.judged])
    if record:
        compared = [with_record(replace(verdict, on_record=verdict.verdict), record) for verdict in verdicts]
        require_recorded(compared, ". If that is intended, build with --accept")
    return verdicts


def _catalogue_files(
    models: list[Model], papers: list[Paper], verdicts: list[Verdict], products: dict[str, _Product], folder: Path
) -> dict[Path, str]:
    formulas: dict[tuple[str, int], dict[str, str]] = {}
    for product in products.values():
        formulas |= {(fields["paper"], fields["position"]): latex for fields, latex in product.judged}
    results = {model: products[model.name].results for model in models}
    contents = {}
    for paper in papers:
        contents[folder / "audit" / f"{paper.name}.tex"] = report.source(paper, verdicts, formulas, results)
    contents[folder / RECORD] = record_source(verdicts)
    contents[folder / "__init__.py"] = render("package.py.j2")
    contents[folder / LISTING] = listing_source(models)
    return contents


def _products(jobs: list[_Job], progress: Progress | None) -> dict[str, _Product]:
    products = {}
    for job in jobs:
        if job.cache and (kept := job.cache.get(job.name, job.key)):
            products[job.name] = _Product(**kept)
    missing = [job for job in jobs if job.name not in products]
    made = for_each(_produce, missing, lambda job: job.docket.effort, lambda job: job.name, progress)
    products |= {job.name: product for job, product in zip(missing, made)}
    return {job.name: products[job.name] for job in jobs}


def _produce(job: _Job) -> _Product:
    product = _Product()
    with exclusive(), watching_guards(product.stops):
        analysis = analyse(job.docket.model)
        with proving_aside(analysis) if job.has_files else nullcontext():
            _fill(product, job, analysis)
    product.notes += [f"{job.name}: {reason}, so more effort may find more" for reason in product.stops]
    if job.cache and not product.stops:
        job.cache.put(job.name, job.key, asdict(product))
    return product


def _fill(product: _Product, job: _Job, analysis: Analysis) -> None:
    product.module = module_source(analysis)
    module = imported(job.name, product.module)
    if job.has_files:
        check_kernels(analysis, module)
        outline = outline_of(analysis, analysis._theory)
        product.proof = paper_source(analysis, outline)
        product.certificate = certificate_source(analysis.model, analysis._theory.certificate)
        product.entry, product.results = index.entry(outline), report.results(analysis)
        product.notes = [f"{job.name}: {line}" for line in analysis.undecided]
    if not job.docket.claims:
        return
    from derive.audit.judge import Judge  # It imports all the numerics, which a user's build does not need.

    judge = Judge(analysis, module)
    for paper, position, claim in job.docket.claims:
        finding = judge.finding(claim)
        product.judged.append((asdict(verdict_of(claim, finding, paper, position)), report.typeset(claim, finding)))


def _spelled(value: object) -> str:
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
