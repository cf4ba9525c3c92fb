"""`derive show`."""

from typing import Annotated

import typer

import derive
from derive.cli.options import AsJson, Assume, Freeze, Local, Positive, Real, Source, load_model


def command(
    model: Source,
    dulac: Annotated[
        list[str] | None, typer.Option(metavar="FORMULA", help="A Dulac multiplier to try; may be repeated.")
    ] = None,
    local: Local = False,
    positive: Positive = None,
    assume: Assume = None,
    real: Real = None,
    freeze: Freeze = None,
    as_json: AsJson = False,
) -> None:
    """Print the symbolic results."""
    from dataclasses import replace

    from derive.cli import serialise, showing

    loaded = load_model(model, positive, assume, real, freeze)
    given = tuple(derive.dulac_divergence(loaded, multiplier) for multiplier in dulac or ())
    analysis = derive.analyse(loaded)
    analysis = replace(analysis, dulac=analysis.dulac + given)
    print(serialise.analysis(analysis, not local) if as_json else showing.analysis(analysis, not local))
