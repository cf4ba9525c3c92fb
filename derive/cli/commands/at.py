"""`derive at`."""

import derive
from derive.cli.options import (
    AsJson,
    Assume,
    Cycles,
    Freeze,
    Local,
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
    model: Source,
    values: Values = None,
    cycles: Cycles = False,
    plot: Plot = None,
    local: Local = False,
    positive: Positive = None,
    assume: Assume = None,
    real: Real = None,
    freeze: Freeze = None,
    as_json: AsJson = False,
) -> None:
    """Print all equilibria, with types and eigenvalues, and the global theorems at one parameter point."""
    from derive.cli import numerics, serialise, terminal

    save, loaded, given = (
        picture_saver(plot),
        load_model(model, positive, assume, real, freeze),
        read_values(values or []),
    )
    result, search = derive.at(loaded, given), derive.cycles(loaded, given) if cycles else None
    save(lambda: derive.plot_portrait(loaded, given))
    if as_json:
        print(serialise.point(result, not local, search))
    else:
        print(terminal.point(result, not local), *([numerics.cycles(search)] if search else []), sep="\n\n")
