"""`derive.report`: the paper with its pictures, as one HTML file or as a PDF."""

from __future__ import annotations

import base64
import shutil
import subprocess
import tempfile
from collections.abc import Callable, Mapping
from dataclasses import fields
from os import PathLike
from pathlib import Path

import sympy as sp

from derive.analysis.driver import analyse
from derive.analysis.second_core import proving_aside
from derive.analysis.structure import level_of_model
from derive.documents.outline import outline_of
from derive.documents.page.html_tree import Image
from derive.documents.page.page import page_source
from derive.documents.pictures.gallery import gallery_of
from derive.documents.pictures.picture import Gallery, Picture
from derive.documents.proofs.paper import paper_source
from derive.errors import CheckError, InputError
from derive.formats.loading import load
from derive.models.expressions import exact_number
from derive.models.model import Model, find_symbol
from derive.support import files
from derive.support.mark import MARK
from derive.support.precision import exclusive

_PICTURE_TYPES = {".html": "svg", ".htm": "svg", ".pdf": "pdf"}
_TEX = ("pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape")
_TEX_RUNS = 2  # The first finds the numbers that the second refers to.


def report(
    model: Model | str | PathLike[str],
    values: Mapping[str | sp.Symbol, object] | None = None,
    out: str | PathLike[str] | None = None,
    *,
    progress: Callable[[str], None] | None = None,
) -> Path:
    """Writes the paper with its pictures to `out`, by default `NAME.html`, and returns that path.

    The results hold for all parameter values; `values` only say where the pictures start from. A name that ends in
    `.pdf` needs TeX. `progress` is called with a few words at the start of each stage.
    """
    model = load(model)
    path = _checked_path(Path(f"{model.name}.html" if out is None else out))
    given = _checked_values(level_of_model(model) or model, values or {})
    announce = progress or (lambda stage: None)

    announce("deriving")
    analysis = analyse(model)
    with proving_aside(analysis):
        for field in fields(analysis):
            getattr(analysis, field.name)
        # The pictures need no global theorem, so they are drawn while a second core searches for those.
        with exclusive():
            shown = outline_of(analysis.level or analysis, None)
            gallery = gallery_of(shown, given, _PICTURE_TYPES[path.suffix.lower()], announce)
        announce("proving global theorems")
        outline = outline_of(analysis, analysis._theory)
    announce("typesetting")
    paper = paper_source(analysis, outline, gallery)
    if path.suffix.lower() == ".pdf":
        content = _compiled(paper, gallery)
    else:
        content = page_source(paper, model.title, {p.name: _image(p) for p in gallery.pictures}).encode()
    files.write_stream(path, MARK.encode(), lambda file: file.write(content))
    return path


def _checked_path(path: Path) -> Path:
    """Before the work starts."""
    if path.suffix.lower() not in _PICTURE_TYPES:
        raise InputError(f"the report {path} must end in .html or .pdf")
    if path.suffix.lower() == ".pdf" and not shutil.which(_TEX[0]):
        raise InputError(f"a PDF needs TeX, and {_TEX[0]} was not found: install it, or write an .html report")
    files.require_replaceable(path, MARK.encode())
    return path


def _checked_values(model: Model, values: Mapping[str | sp.Symbol, object]) -> dict[sp.Symbol, sp.Rational]:
    given = {
        find_symbol(name, model.parameters, "parameter"): exact_number(value, str(name))
        for name, value in values.items()
    }
    if {*model.example, *given} >= set(model.parameters):
        model.values(given)
    return given


def _image(picture: Picture) -> Image:
    address = f"data:image/svg+xml;base64,{base64.b64encode(picture.content).decode()}"
    return Image(address, f"A {picture.kind}, described in the caption")


def _compiled(paper: str, gallery: Gallery) -> bytes:
    # Our mark must stay readable in the file, so that the next report may replace this one.
    marked = f"\\pdfobjcompresslevel=0\n\\pdfinfo{{/Generator ({MARK})}}\n{paper}"
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "report.tex").write_text(marked, encoding="utf-8")
        for picture in gallery.pictures:
            (folder / f"{picture.name}.pdf").write_bytes(picture.content)
        for _ in range(_TEX_RUNS):
            done = subprocess.run([*_TEX, "report.tex"], cwd=folder, stdin=subprocess.DEVNULL, capture_output=True)
            if done.returncode:
                raise CheckError(f"TeX failed: {_first_error(done.stdout)} An .html report needs no TeX")
        return (folder / "report.pdf").read_bytes()


def _first_error(log: bytes) -> str:
    lines = log.decode(errors="replace").splitlines()
    return next((line.removeprefix("! ") for line in lines if line.startswith("!")), "it gave no reason.")
