"""Prints a command's answer part by part, or at once if the same was asked of the same model before."""

from __future__ import annotations

import shutil
import sys
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING, get_args, get_type_hints

import typer

from derive.support.fingerprints import folder_key

if TYPE_CHECKING:
    from derive.models.model import Model


def print_answer(context: typer.Context, model: Model, parts: Callable[[], Iterable[str]]) -> None:
    """A command that is given a path always runs, since it has a file to write."""
    from derive.analysis.remembering import Memory
    from derive.support.parallel import using_spare_core

    printed: list[str] = []

    def run() -> list[str]:
        with using_spare_core():
            for part in parts():
                print(part, flush=True)
                printed.append(part)
        return printed

    if _is_given_a_path(context):
        run()
        return
    answer = Memory(model).remembered(_question(context), run)
    if answer is not printed:
        print("\n".join(map(_harmless, answer)))


def _is_given_a_path(context: typer.Context) -> bool:
    declared = get_type_hints(context.command.callback)
    return any(value and Path in get_args(declared[name]) for name, value in context.params.items())


def _question(context: typer.Context) -> str:
    layout = sys.stdout.isatty() and shutil.get_terminal_size().columns
    return f"{context.info_name} {sorted(context.params.items())!r} {layout} {folder_key('cli')}"


def _harmless(text: str) -> str:
    """No answer holds characters that steer a terminal, so none that comes from a file may."""
    return "".join(character for character in text if character == "\n" or not _is_control(character))


def _is_control(character: str) -> bool:
    return character < " " or "\x7f" <= character <= "\x9f"
