"""`derive verify`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import derive
from derive.cli.options import AsJson, Assume, Freeze, Positive, Real, load_model
from derive.errors import CheckError, printable

if TYPE_CHECKING:
    from derive.builds.verification import Verification


def command(
    files: Annotated[
        list[Path] | None,
        typer.Argument(metavar="[FILE]...", help="Files or folders. Default: generated/certificates."),
    ] = None,
    model: Annotated[
        str | None, typer.Option("--model", metavar="MODEL", help="The model that the certificates must be for.")
    ] = None,
    positive: Positive = None,
    assume: Assume = None,
    real: Real = None,
    freeze: Freeze = None,
    brief: Annotated[bool, typer.Option("--brief", help="One line for each file, without its statements.")] = False,
    as_json: AsJson = False,
) -> None:
    """Recheck certificates by differentiation and exact arithmetic."""
    from derive.cli import serialise

    outcomes = derive.verify(files or None, model and load_model(model, positive, assume, real, freeze))
    if as_json:
        print(serialise.dumps({"certificates": outcomes}))
    else:
        for outcome in outcomes:
            print("\n".join(_lines(outcome, brief)))
    if rejected := [str(outcome.file) for outcome in outcomes if not outcome.valid]:
        raise CheckError(f"rejected: {', '.join(rejected)}")


def _lines(outcome: "Verification", is_brief: bool) -> list[str]:
    if not outcome.valid:
        return [printable(f"{outcome.file}: REJECTED: {outcome.reason}")]
    count = "1 result" if outcome.results == 1 else f"{outcome.results} results"
    lines = [printable(f"{outcome.file}: {count} verified")]
    if outcome.statements and not is_brief:
        lines += [f"  {printable(line)}" for line in outcome.equations]
        lines += [f"  {k:2}. {printable(words)}" for k, words in enumerate(outcome.statements, 1)]
    return lines
