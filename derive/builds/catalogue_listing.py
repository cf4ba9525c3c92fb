"""The catalogue's names, states and parameters as a generated file, so that `derive list` needs no SymPy."""

from __future__ import annotations

from collections.abc import Iterable
from importlib import resources
from typing import TYPE_CHECKING

from derive.support.mark import MARK

if TYPE_CHECKING:
    from derive.models.model import Model

LISTING = "catalogue.tsv"


def listing_source(models: Iterable[Model]) -> str:
    lines = [f"# {MARK} from the catalogue. Do not edit: a build replaces this file."]
    for model in models:
        lines.append("\t".join([model.name, " ".join(map(str, model.states)), " ".join(map(str, model.parameters))]))
    return "\n".join(lines) + "\n"


def read_listing() -> list[list[str]]:
    lines = resources.files("derive.generated").joinpath(LISTING).read_text(encoding="utf-8").splitlines()
    return [line.split("\t") for line in lines[1:]]
