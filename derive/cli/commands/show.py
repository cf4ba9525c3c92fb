"""`derive show`."""

from collections.abc import Iterator
from typing import Annotated

import typer

import derive
from derive.cli.answers import print_answer
from derive.cli.options import (
    AsJson,
    Assume,
    Effort,
    Freeze,
    Local,
    Lyapunov,
    NoCache,
    Positive,
    Real,
    Source,
    load_model,
)


def command(
    context: typer.Context,
    model: Source,
    dulac: Annotated[
        list[str] | None, typer.Option(metavar="FORMULA", help="A Dulac multiplier to try; may be repeated.")
    ] = None,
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
    """Print the symbolic results. Ctrl-C keeps what was found."""
    loaded = load_model(model, positive, assume, real, freeze)

    def parts() -> Iterator[str]:
        from derive.cli.lyapunov import with_verdicts
        from derive.cli.progressive import shown

        verdicts = [derive.lyapunov(loaded, function) for function in lyapunov or []]
        return with_verdicts(shown(loaded, dulac or [], with_theorems=not local, as_json=as_json), verdicts, as_json)

    print_answer(context, loaded, parts)
