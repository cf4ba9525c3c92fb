"""`derive bifurcations`."""

from collections.abc import Iterator
from typing import Annotated

import typer

import derive
from derive.cli.answers import print_answer
from derive.cli.options import (
    AsJson,
    Assume,
    Cycles,
    Freeze,
    NoCache,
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
    context: typer.Context,
    model: Source,
    vary: Annotated[list[str], typer.Option(metavar="NAME=LO:HI", help="A parameter and its range; once or twice.")],
    values: Values = None,
    cycles: Cycles = False,
    plot: Plot = None,
    positive: Positive = None,
    assume: Assume = None,
    real: Real = None,
    freeze: Freeze = None,
    no_cache: NoCache = False,
    as_json: AsJson = False,
) -> None:
    """Find branches and special points in a window of one or two parameters."""
    save, loaded = picture_saver(plot), load_model(model, positive, assume, real, freeze)

    def parts() -> Iterator[str]:
        from derive.cli import numerics, serialise

        result = derive.bifurcations(loaded, read_ranges(vary, "LO:HI"), read_values(values or []), cycles=cycles)
        save(lambda: derive.plot_diagram(result))
        yield serialise.dumps(result) if as_json else numerics.diagram(result)

    print_answer(context, loaded, parts)
