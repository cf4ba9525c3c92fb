"""`derive map`."""

from pathlib import Path
from typing import Annotated

import typer

import derive
from derive.cli.options import (
    AsJson,
    Assume,
    Cycles,
    Freeze,
    NoCache,
    Positive,
    Real,
    Source,
    Values,
    load_model,
    picture_saver,
    progress_bar,
    read_ranges,
    read_values,
)


def command(
    model: Source,
    vary: Annotated[list[str], typer.Option(metavar="NAME=LO:HI:N", help="A parameter and its grid; twice.")],
    values: Values = None,
    cycles: Cycles = False,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A .csv or .npz file. Default: NAME_map.csv.")
    ] = None,
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A .pdf, .svg or .png file. Default: beside --out.")
    ] = None,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler.")] = None,
    positive: Positive = None,
    assume: Assume = None,
    real: Real = None,
    freeze: Freeze = None,
    no_cache: NoCache = False,
    as_json: AsJson = False,
) -> None:
    """Find the attractors on a grid of two parameters. The same command resumes after an interruption."""
    from derive.cli import numerics, serialise
    from derive.cli.cluster import cluster

    loaded, grid, given = (
        load_model(model, positive, assume, real, freeze),
        read_ranges(vary, "LO:HI:N"),
        read_values(values or []),
    )
    out = out or (plot.with_suffix(".csv") if plot and plot.name else Path(f"{loaded.name}_map.csv"))
    plot = plot or out.parent / f"{out.stem}.png"
    save = picture_saver(plot)
    with cluster(scheduler) as executor, progress_bar() as progress:
        result = derive.regime_map(loaded, grid, given, cycles=cycles, out=out, executor=executor, progress=progress)
    save(lambda: derive.plot_map(result))
    summary = {"regimes": result.regimes, "files": [out, plot], "notes": result.notes}
    print(serialise.dumps(summary) if as_json else numerics.regime_map(result, [out, plot]))
