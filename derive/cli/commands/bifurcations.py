"""`derive bifurcations`."""

from typing import Annotated

import typer

import derive
from derive.cli.options import (
    AsJson,
    Assume,
    Cycles,
    Freeze,
    Plot,
    Positive,
    Real,
    Source,
    Values,
    load_model,
    picture_saver,
    read_ranges,
    read_values,
)


def command(
    model: Source,
    vary: Annotated[list[str], typer.Option(metavar="NAME=LO:HI", help="A parameter and its range; once or twice.")],
    values: Values = None,
    cycles: Cycles = False,
    plot: Plot = None,
    positive: Positive = None,
    assume: Assume = None,
    real: Real = None,
    freeze: Freeze = None,
    as_json: AsJson = False,
) -> None:
    """Find branches and special points in a window of one or two parameters."""
    from derive.cli import numerics, serialise

    save = picture_saver(plot)
    result = derive.bifurcations(
        load_model(model, positive, assume, real, freeze),
        read_ranges(vary, "LO:HI"),
        read_values(values or []),
        cycles=cycles,
    )
    save(lambda: derive.plot_diagram(result))
    print(serialise.dumps(result) if as_json else numerics.diagram(result))
