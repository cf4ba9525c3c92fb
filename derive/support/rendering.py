"""The one Jinja2 environment."""

from __future__ import annotations

import sys
from contextlib import suppress
from functools import cache
from importlib import resources
from pathlib import Path
from pickle import PickleError

import jinja2
from jinja2 import Environment, FunctionLoader, StrictUndefined
from jinja2.bccache import Bucket, FileSystemBytecodeCache

from derive.support.fingerprints import digest
from derive.support.mark import MARK


class _CompiledTemplates(FileSystemBytecodeCache):
    """Compiling the templates of a build takes longer than filling them. As Python does with modules, this keeps
    them in `__pycache__` beside their source, where that can be written, and checks them against the source.
    """

    def load_bytecode(self, bucket: Bucket) -> None:
        with suppress(OSError, EOFError, PickleError):
            super().load_bytecode(bucket)

    def dump_bytecode(self, bucket: Bucket) -> None:
        if not sys.dont_write_bytecode:
            with suppress(OSError):
                Path(self.directory).mkdir(exist_ok=True)
                super().dump_bytecode(bucket)


@cache
def _environment() -> Environment:
    templates = resources.files("derive.templates")
    settings = digest(jinja2.__version__, Path(__file__).read_bytes())[:16]
    # Braces belong to Python and LaTeX, so the templates use other brackets.
    environment = Environment(
        loader=FunctionLoader(lambda name: templates.joinpath(*name.split("/")).read_text(encoding="utf-8")),
        bytecode_cache=_CompiledTemplates(str(templates / "__pycache__"), f"%s.{settings}.jinja"),
        undefined=StrictUndefined,
        block_start_string="<%",
        block_end_string="%>",
        variable_start_string="<<",
        variable_end_string=">>",
        comment_start_string="<#",
        comment_end_string="#>",
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters["each"] = lambda items, function: [function(item) for item in items]
    environment.filters["those"] = lambda items, test, wanted=True: [i for i in items if bool(test(i)) == wanted]
    return environment


def render(template: str, **context: object) -> str:
    header = f"{MARK} from templates/{template}. Do not edit: a build replaces this file."
    return _environment().get_template(template).render(header=header, **context)
