"""The one Jinja2 environment."""

from __future__ import annotations

from functools import cache
from importlib import resources
from typing import Any

from jinja2 import Environment, FunctionLoader, StrictUndefined

from derive.support.mark import MARK


@cache
def _environment() -> Environment:
    templates = resources.files("derive.templates")
    # Braces belong to Python and LaTeX, so the templates use other brackets.
    environment = Environment(
        loader=FunctionLoader(lambda name: templates.joinpath(*name.split("/")).read_text(encoding="utf-8")),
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


def render(template: str, **context: Any) -> str:
    header = f"{MARK} from templates/{template}. Do not edit: a build replaces this file."
    return _environment().get_template(template).render(header=header, **context)
