"""The arguments and options that several commands share, and how they are read."""

import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import derive
from derive.errors import InputError, InputWarning, printable

if TYPE_CHECKING:
    from derive.support.parallel import Progress


def _use_effort(context: typer.Context, factor: float) -> float:
    from derive.support.effort import effort

    context.with_resource(effort(factor))
    return factor


def _leave_cache(context: typer.Context, is_asked: bool) -> bool:
    from derive.support.cache import without_cache

    if is_asked:
        context.with_resource(without_cache())
    return is_asked


# These two take effect as they are read, for the rest of the command.
Effort = Annotated[
    float,
    typer.Option(
        metavar="FACTOR", callback=_use_effort, help="Scales the work budgets: 4 for a hard model, 0.2 for a glance."
    ),
]
NoCache = Annotated[
    bool, typer.Option("--no-cache", callback=_leave_cache, help="Neither use nor keep earlier results.")
]
Source = Annotated[str, typer.Argument(metavar="MODEL", help="A catalogue name, or a .txt, .ode, .xml or .py file.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]
Values = Annotated[
    list[str] | None, typer.Argument(metavar="[NAME=VALUE]...", help="Such as K=7, d=0.3, g=1/7 or h=1e-3.")
]
Cycles = Annotated[bool, typer.Option("--cycles", help="Search for limit cycles too.")]
Plot = Annotated[Path | None, typer.Option(metavar="FILE", help="Draw a picture: .pdf, .svg or .png.")]
Positive = Annotated[
    list[str] | None, typer.Option(metavar="NAMES", help="Symbols that are positive, such as x,y,K; or all.")
]
Assume = Annotated[list[str] | None, typer.Option(metavar="CONDITION", help="Such as 'e > h*d'; may be repeated.")]
Real = Annotated[list[str] | None, typer.Option(metavar="NAMES", help="Symbols that may have either sign; or all.")]
Freeze = Annotated[
    list[str] | None, typer.Option(metavar="NAMES", help="States, or the time t, to turn into parameters.")
]
Lyapunov = Annotated[
    list[str] | None,
    typer.Option(metavar="FORMULA", help="A function to prove decreasing, or to refute; x_star is x at equilibrium."),
]
Local = Annotated[bool, typer.Option("--local", help="Leave out the search for global theorems.")]


def load_model(
    source: str,
    positive: list[str] | None,
    assume: list[str] | None,
    real: list[str] | None = None,
    freeze: list[str] | None = None,
) -> "derive.Model":
    """Each warning about the file is one line on standard error."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", InputWarning)
        try:
            options = {"positive": positive, "assume": assume, "real": real, "freeze": freeze}
            return derive.load(source, **{name: words for name, words in options.items() if words})
        finally:
            for message in dict.fromkeys(str(warning.message) for warning in caught):
                print(f"derive: warning: {printable(message)}", file=sys.stderr)


def read_ranges(words: list[str], form: str) -> dict[str, list[str]]:
    ranges = {name: text.split(":") for name, text in read_values(words).items()}
    if len(ranges) < len(words) or any(len(parts) != form.count(":") + 1 for parts in ranges.values()):
        raise InputError(f"write each --vary as name={form}, for a different parameter")
    return ranges


def picture_saver(path: Path | None) -> Callable[[Callable[[], Any]], None]:
    """Checks the picture's name before the work starts."""
    if path is None:
        return lambda _: None
    from derive.documents.figures.style import require_picture, save

    require_picture(path)
    return lambda draw: save(draw(), path)


def read_values(words: list[str]) -> dict[str, Any]:
    values: dict[str, Any] = {}
    for word in words:
        name, sign, value = word.partition("=")
        if not sign or not name:
            raise InputError(f"cannot read {word!r}: write each value as name=value, without spaces")
        if values.setdefault(name, value) != value:
            raise InputError(f"{name} is given two values: keep one")
    return values


@contextmanager
def progress_bar() -> Iterator["Progress | None"]:
    if not sys.stderr.isatty():
        yield None
        return
    from rich import progress
    from rich.console import Console

    columns = progress.BarColumn(), progress.MofNCompleteColumn(), progress.TextColumn("{task.description}")
    # No refresh thread, because the workers are forked while the bar is up.
    with progress.Progress(
        *columns, console=Console(stderr=True), transient=True, auto_refresh=False, redirect_stdout=False
    ) as bar:
        task = bar.add_task("deriving", total=None)
        yield lambda name, done, total: bar.update(task, description=name, completed=done, total=total, refresh=True)
