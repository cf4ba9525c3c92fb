"""The `derive` command: its subcommands, and how errors and warnings reach the terminal."""

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

import typer

from derive.cli.commands import (
    at,
    audit,
    bifurcations,
    build,
    cache,
    catalogue,
    export,
    new,
    regime_map,
    report,
    show,
    verify,
)
from derive.errors import CheckError, GuardWarning, InputError, printable
from derive.support.tuning import collect_seldom, tune_libraries

app = typer.Typer(
    help="Formulas, LaTeX proofs and NumPy kernels for ODE models.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
app.command("list")(catalogue.command)
app.command("build")(build.command)
app.command("show")(show.command)
app.command("report")(report.command)
app.command("at")(at.command)
app.command("bifurcations")(bifurcations.command)
app.command("map")(regime_map.command)
app.command("audit")(audit.command)
app.command("verify")(verify.command)
app.command("export")(export.command)
app.command("new")(new.command)
app.command("cache")(cache.command)


def main() -> None:
    tune_libraries()
    collect_seldom()
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    try:
        with _plain_warnings():
            app(prog_name="derive")
    except (InputError, CheckError) as error:
        print(f"derive: {printable(str(error))}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)


@contextmanager
def _plain_warnings() -> Iterator[None]:
    """A guard's stop is one line on standard error, without Python's file name and source line."""
    usual = warnings.formatwarning

    def plain(
        message: Warning | str, category: type[Warning], filename: str, lineno: int, line: str | None = None
    ) -> str:
        if issubclass(category, GuardWarning):
            return f"derive: {message}\n"
        return usual(message, category, filename, lineno, line)

    warnings.formatwarning = plain
    try:
        yield
    finally:
        warnings.formatwarning = usual
