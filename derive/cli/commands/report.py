"""`derive report`."""

from pathlib import Path
from typing import Annotated

import typer

import derive
from derive.cli.options import Assume, Effort, Freeze, NoCache, Positive, Real, Source, Values, load_model, read_values
from derive.cli.stage_line import stage_line
from derive.errors import printable


def command(
    model: Source,
    values: Values = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="An .html file, or a .pdf with TeX. Default: NAME.html.")
    ] = None,
    positive: Positive = None,
    assume: Assume = None,
    real: Real = None,
    freeze: Freeze = None,
    effort: Effort = 1.0,
    no_cache: NoCache = False,
) -> None:
    """Write the paper with its pictures. Values say where the pictures start from."""
    from derive.support.parallel import using_spare_core

    loaded = load_model(model, positive, assume, real, freeze)
    with using_spare_core(), stage_line() as announce:
        path = derive.report(loaded, read_values(values or []), out, progress=announce)
    print(printable(f"wrote: {path}"))
