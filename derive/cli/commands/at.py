"""`derive at`."""

from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

import typer

import derive
from derive.cli.answers import print_answer
from derive.cli.options import (
    AsJson,
    Assume,
    Cycles,
    Effort,
    Freeze,
    Local,
    Lyapunov,
    NoCache,
    Plot,
    Positive,
    Real,
    Source,
    Values,
    load_model,
    picture_saver,
    read_values,
)


def command(
    context: typer.Context,
    model: Source,
    values: Values = None,
    cycles: Cycles = False,
    prove: Annotated[
        bool, typer.Option("--prove", help="Search for cycles, and prove those of a planar model.")
    ] = False,
    certificate: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Prove the cycles, and save what derive verify needs.")
    ] = None,
    plot: Plot = None,
    lyapunov: Lyapunov = None,
    local: Local = False,
    positive: Positive = None,
    assume: Assume = None,
    real: Real = None,
    freeze: Freeze = None,
    effort: Effort = 1.0,
    no_cache: NoCache = False,
    as_json: AsJson = False,
) -> None:
    """Print all equilibria, with types and eigenvalues, and the global theorems at one parameter point."""
    save, loaded, given = (
        picture_saver(plot),
        load_model(model, positive, assume, real, freeze),
        read_values(values or []),
    )

    def parts() -> Iterator[str]:
        from derive.cli import numerics, serialise, terminal
        from derive.cli.stage_line import stage_line

        with stage_line() as announce:
            announce("finding and classifying the equilibria")
            result = derive.at(loaded, given)
            announce("proving global theorems")
            theorems, search = None if local else result.theorems, None
            if cycles or prove or certificate:
                announce("searching for cycles")
                search = derive.cycles(loaded, given, theorems=theorems, prove=prove, certificate=certificate)
        save(lambda: derive.plot_portrait(loaded, given, cycles=search or True))
        if as_json:
            yield serialise.point(result, not local, search)
            return
        yield terminal.point(result, not local)
        if search:
            yield f"\n{numerics.cycles(search)}"

    def with_functions() -> Iterator[str]:
        from derive.cli.lyapunov import with_verdicts

        return with_verdicts(
            parts(), [derive.lyapunov(loaded, function, given) for function in lyapunov or []], as_json
        )

    print_answer(context, loaded, with_functions)
