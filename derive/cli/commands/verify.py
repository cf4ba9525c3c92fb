"""`derive verify`."""

from pathlib import Path
from typing import Annotated

import typer

import derive
from derive.cli.options import AsJson, Assume, Positive, load_model
from derive.errors import CheckError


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
    as_json: AsJson = False,
) -> None:
    """Recheck certificates by differentiation and exact arithmetic."""
    from derive.cli import serialise, terminal

    outcomes = derive.verify(files or None, model and load_model(model, positive, assume))
    print(serialise.dumps({"certificates": outcomes}) if as_json else terminal.verification(outcomes))
    if rejected := [str(outcome.file) for outcome in outcomes if not outcome.valid]:
        raise CheckError(f"rejected: {', '.join(rejected)}")
