"""`derive audit`."""

from typing import Annotated

import typer

import derive
from derive.cli.options import AsJson, NoCache, progress_bar


def command(
    papers: Annotated[
        list[str] | None, typer.Argument(metavar="[PAPER or FILE]...", help="Default: all five papers.")
    ] = None,
    no_cache: NoCache = False,
    as_json: AsJson = False,
) -> None:
    """Compare printed claims, of the source papers or of your own .py file, with the derivation."""
    from derive.audit.papers import PAPERS
    from derive.audit.verdicts import require_recorded
    from derive.cli import serialise
    from derive.cli.verdicts import audit

    with progress_bar() as progress:
        verdicts = derive.audit_papers(papers or None, progress=progress)
    print(serialise.dumps({"claims": verdicts}) if as_json else audit(verdicts))
    # The source papers are held to the record. A user's claims have none: the count that was printed is the last word.
    recorded = set(papers or PAPERS).intersection(PAPERS)
    require_recorded([verdict for verdict in verdicts if verdict.paper in recorded])
    if any(verdict.verdict == "erratum" and verdict.paper not in recorded for verdict in verdicts):
        raise typer.Exit(1)
