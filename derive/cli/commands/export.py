"""`derive export`."""

from pathlib import Path
from typing import Annotated

import typer

import derive
from derive.cli.options import Assume, Positive, Source, load_model
from derive.errors import printable


def command(
    model: Source,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="An .ode file. Default: standard output.")] = None,
    positive: Positive = None,
    assume: Assume = None,
) -> None:
    """Write a model as an XPPAUT .ode file."""
    text = derive.export(load_model(model, positive, assume), out)
    print(text.rstrip() if out is None else printable(f"wrote: {out}"))
