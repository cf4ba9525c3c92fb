"""`derive export`."""

from pathlib import Path
from typing import Annotated

import typer

import derive
from derive.cli.options import Assume, Freeze, Positive, Real, Source, load_model
from derive.errors import printable


def command(
    model: Source,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="An .ode or .xml file. Default: standard output.")
    ] = None,
    format: Annotated[
        str | None, typer.Option(metavar="ode|sbml", help="Default: by the ending of FILE, or ode.")
    ] = None,
    positive: Positive = None,
    assume: Assume = None,
    real: Real = None,
    freeze: Freeze = None,
) -> None:
    """Write a model as an XPPAUT or SBML file."""
    text = derive.export(load_model(model, positive, assume, real, freeze), out, format=format)
    print(text.rstrip() if out is None else printable(f"wrote: {out}"))
