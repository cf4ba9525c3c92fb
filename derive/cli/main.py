"""The commands. Each calls one public function, and imports it only when it runs."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import derive
from derive.errors import CheckError, InputError, printable

if TYPE_CHECKING:
    from derive.support.parallel import Progress

app = typer.Typer(
    help="Formulas, LaTeX proofs and NumPy kernels for ODE models.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)

Source = Annotated[str, typer.Argument(metavar="MODEL", help="A catalogue name, or a .py or .ode file.")]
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
Local = Annotated[bool, typer.Option("--local", help="Leave out the search for global theorems.")]


@app.command("list")
def list_command(as_json: AsJson = False) -> None:
    """List the catalogue."""
    from derive.cli import serialise, terminal

    models = list(derive.list_models().values())
    print(serialise.catalogue(models) if as_json else terminal.catalogue(models))


@app.command()
def build(
    models: Annotated[
        list[str] | None, typer.Argument(metavar="[MODEL]...", help="Default: the catalogue, with the audit.")
    ] = None,
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder to write to.")] = Path("generated"),
    check: Annotated[bool, typer.Option("--check", help="Write nothing; fail if a file would change.")] = False,
    cache: Annotated[Path | None, typer.Option(metavar="DIR", help="Repeat only what has changed.")] = None,
    accept: Annotated[bool, typer.Option("--accept", help="Put changed verdicts of the audit on record.")] = False,
    positive: Positive = None,
    assume: Assume = None,
    as_json: AsJson = False,
) -> None:
    """Write each model's NumPy module, LaTeX proof and certificate."""
    if (positive or assume) and not models:
        raise InputError("--positive and --assume need a model: name one")
    loaded = [_loaded(each, positive, assume) for each in dict.fromkeys(models or ())]
    with _progress_bar() as progress:
        report = derive.build(loaded or None, out, check=check, progress=progress, cache=cache, accept=accept)
    if as_json:
        from derive.cli import serialise

        print(serialise.dumps(report))
    else:
        lines = [*report.notes, *(f"{'differs' if check else 'wrote'}: {path}" for path in report.changed)]
        current = len(report.files) - len(report.changed)
        lines += [f"{current} file{'s' * (current > 1)} in {out} already up to date"] * bool(current)
        print("\n".join(map(printable, lines)))
    if check and report.changed:
        raise CheckError("the generated files are out of date: run the build without --check")


@app.command()
def show(
    model: Source,
    dulac: Annotated[
        list[str] | None, typer.Option(metavar="FORMULA", help="A Dulac multiplier to try; may be repeated.")
    ] = None,
    local: Local = False,
    positive: Positive = None,
    assume: Assume = None,
    as_json: AsJson = False,
) -> None:
    """Print the symbolic results."""
    from dataclasses import replace

    from derive.cli import serialise, showing

    loaded = _loaded(model, positive, assume)
    given = tuple(derive.dulac_divergence(loaded, multiplier) for multiplier in dulac or ())
    analysis = derive.analyse(loaded)
    analysis = replace(analysis, dulac=analysis.dulac + given)
    print(serialise.analysis(analysis, not local) if as_json else showing.analysis(analysis, not local))


@app.command()
def at(
    model: Source,
    values: Values = None,
    cycles: Cycles = False,
    plot: Plot = None,
    local: Local = False,
    positive: Positive = None,
    assume: Assume = None,
    as_json: AsJson = False,
) -> None:
    """Print all equilibria, with types and eigenvalues, and the global theorems at one parameter point."""
    from derive.cli import numerics, serialise, terminal

    save, loaded, given = _saving(plot), _loaded(model, positive, assume), _assignments(values or [])
    result, search = derive.at(loaded, given), derive.cycles(loaded, given) if cycles else None
    save(lambda: derive.plot_portrait(loaded, given))
    if as_json:
        print(serialise.point(result, not local, search))
    else:
        print(terminal.point(result, not local), *([numerics.cycles(search)] if search else []), sep="\n\n")


@app.command()
def bifurcations(
    model: Source,
    vary: Annotated[list[str], typer.Option(metavar="NAME=LO:HI", help="A parameter and its range; once or twice.")],
    values: Values = None,
    cycles: Cycles = False,
    plot: Plot = None,
    positive: Positive = None,
    assume: Assume = None,
    as_json: AsJson = False,
) -> None:
    """Find branches and special points in a window of one or two parameters."""
    from derive.cli import numerics, serialise

    save = _saving(plot)
    result = derive.bifurcations(
        _loaded(model, positive, assume), _ranges(vary, "LO:HI"), _assignments(values or []), cycles=cycles
    )
    save(lambda: derive.plot_diagram(result))
    print(serialise.dumps(result) if as_json else numerics.diagram(result))


@app.command("map")
def map_command(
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
    as_json: AsJson = False,
) -> None:
    """Find the attractors on a grid of two parameters. The same command resumes after an interruption."""
    from derive.cli import numerics, serialise

    loaded, grid, given = _loaded(model, positive, assume), _ranges(vary, "LO:HI:N"), _assignments(values or [])
    out = out or (plot.with_suffix(".csv") if plot and plot.name else Path(f"{loaded.name}_map.csv"))
    plot = plot or out.parent / f"{out.stem}.png"
    save = _saving(plot)
    with _cluster(scheduler) as executor, _progress_bar() as progress:
        result = derive.regime_map(loaded, grid, given, cycles=cycles, out=out, executor=executor, progress=progress)
    save(lambda: derive.plot_map(result))
    summary = {"regimes": result.regimes, "files": [out, plot], "notes": result.notes}
    print(serialise.dumps(summary) if as_json else numerics.regime_map(result, [out, plot]))


@app.command()
def audit(
    papers: Annotated[
        list[str] | None, typer.Argument(metavar="[PAPER or FILE]...", help="Default: all five papers.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Compare printed claims, of the source papers or of your own .py file, with the derivation."""
    from derive.audit.verdicts import require_recorded
    from derive.cli import serialise, terminal

    with _progress_bar() as progress:
        verdicts = derive.audit_papers(papers or None, progress=progress)
    print(serialise.dumps({"claims": verdicts}) if as_json else terminal.audit(verdicts))
    require_recorded(verdicts)


@app.command()
def verify(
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

    outcomes = derive.verify(files or None, model and _loaded(model, positive, assume))
    print(serialise.dumps({"certificates": outcomes}) if as_json else terminal.verification(outcomes))
    if rejected := [str(each.file) for each in outcomes if not each.valid]:
        raise CheckError(f"rejected: {', '.join(rejected)}")


@app.command()
def export(
    model: Source,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="An .ode file. Default: standard output.")] = None,
    positive: Positive = None,
    assume: Assume = None,
) -> None:
    """Write a model as an XPPAUT .ode file."""
    text = derive.export(_loaded(model, positive, assume), out)
    print(text.rstrip() if out is None else printable(f"wrote: {out}"))


@app.command()
def new(name: Annotated[str, typer.Argument(help="Such as my_model, or my_model.ode.")]) -> None:
    """Write a commented model file to start from."""
    print(f"wrote: {derive.new(name)}")


def _loaded(source: str, positive: list[str] | None, assume: list[str] | None) -> "derive.Model":
    return derive.load(source, positive=positive or (), assume=assume or ())


def _ranges(words: list[str], form: str) -> dict[str, list[str]]:
    ranges = {name: text.split(":") for name, text in _assignments(words).items()}
    if len(ranges) < len(words) or any(len(parts) != form.count(":") + 1 for parts in ranges.values()):
        raise InputError(f"write each --vary as name={form}, for a different parameter")
    return ranges


def _saving(path: Path | None) -> Callable[[Callable[[], Any]], None]:
    """Checks the picture's name before the work starts."""
    if path is None:
        return lambda _: None
    from derive.documents.figures.style import require_picture, save

    require_picture(path)
    return lambda draw: save(draw(), path)


@contextmanager
def _cluster(address: str | None) -> Iterator[Any]:
    if address is None:
        yield None
        return
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask: install derive with the extra `cluster`") from None
    try:
        client = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach the scheduler {address}: {error}") from None
    with client:
        yield client.get_executor(pure=False)


def _assignments(words: list[str]) -> dict[str, Any]:
    values: dict[str, Any] = {}
    for word in words:
        name, sign, value = word.partition("=")
        if not sign or not name:
            raise InputError(f"cannot read {word!r}: write each value as name=value, without spaces")
        if values.setdefault(name, value) != value:
            raise InputError(f"{name} is given two values: keep one")
    return values


@contextmanager
def _progress_bar() -> Iterator["Progress | None"]:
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


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    try:
        app(prog_name="derive")
    except (InputError, CheckError) as error:
        print(f"derive: {printable(str(error))}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
