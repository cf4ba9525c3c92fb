"""`derive list`."""

import derive
from derive.cli.options import AsJson


def command(as_json: AsJson = False) -> None:
    """List the catalogue."""
    if as_json:
        from derive.cli import serialise

        print(serialise.catalogue(list(derive.list_models().values())))
    else:
        from derive.builds.catalogue_listing import read_listing
        from derive.support.tables import table

        print(table(read_listing(), ("model", "states", "parameters")))
