"""`derive new`."""

from typing import Annotated

import typer

import derive


def command(name: Annotated[str, typer.Argument(help="Such as my_model, my_model.txt or my_model.ode.")]) -> None:
    """Write a commented model file to start from."""
    print(f"wrote: {derive.new(name)}")
