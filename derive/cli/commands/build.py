"""`derive build`."""

from pathlib import Path
from typing import Annotated

import typer

import derive
from derive.cli.options import AsJson, Assume, Effort, Freeze, NoCache, Positive, Real, load_model, progress_bar
from derive.errors import CheckError, InputError, printable


def command(
    models: Annotated[
        list[str] | None, typer.Argument(metavar="[MODEL]...", help="Default: the catalogue, with the audit.")
    ] = None,
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder to write to.")] = Path("generated"),
    check: Annotated[bool, typer.Option("--check", help="Write nothing; fail if a file would change.")] = False,
    cache: Annotated[Path | None, typer.Option(metavar="DIR", help="Repeat only what has changed.")] = None,
    accept: Annotated[bool, typer.Option("--accept", help="Put changed verdicts of the audit on record.")] = False,
    positive: Positive = None,
    assume: Assume = None,
    real: Real = None,
    freeze: Freeze = None,
    effort: Effort = 1.0,
    no_cache: NoCache = False,
    as_json: AsJson = False,
) -> None:
    """Write each model's NumPy module, LaTeX proof and certificate."""
    from derive.support.parallel import using_spare_core

    if (positive or assume or real or freeze) and not models:
        raise InputError("--positive, --assume, --real and --freeze need a model: name one")
    loaded = [load_model(source, positive, assume, real, freeze) for source in dict.fromkeys(models or ())]
    with progress_bar() as progress, using_spare_core():
        report = derive.build(loaded or None, out, check=check, progress=progress, cache=cache, accept=accept)
    if as_json:
        from derive.cli import serialise

        print(serialise.dumps(report))
    else:
        read = [f"{model.name}: {note}" for model in loaded for note in model.notes]
        lines = [*read, *report.notes, *(f"{'differs' if check else 'wrote'}: {path}" for path in report.changed)]
        current = len(report.files) - len(report.changed)
        if current:
            lines.append(f"{current} {'file' if current == 1 else 'files'} in {out} already up to date")
        print("\n".join(map(printable, lines)))
    if check and report.changed:
        raise CheckError("the generated files are out of date: run the build without --check")
