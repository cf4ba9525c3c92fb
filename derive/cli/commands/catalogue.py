"""`derive list`."""

import derive
from derive.cli.options import AsJson


def command(as_json: AsJson = False) -> None:
    """List the catalogue."""
    from derive.cli import serialise, terminal

    models = list(derive.list_models().values())
    print(serialise.catalogue(models) if as_json else terminal.catalogue(models))
