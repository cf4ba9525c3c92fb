"""Copies the engine's normal-form functions into a generated module, so that each formula is written once."""

from __future__ import annotations

import ast
import inspect
import re
from collections.abc import Callable


def embedded(function: Callable[..., object]) -> str:
    """The source as a private function, without the annotations, which need imports."""
    source = inspect.getsource(function).rstrip()
    lines = source.split("\n")
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.FunctionDef):
            name = f"_{node.name}" if node.name == function.__name__ else node.name
            signature = f"def {name}({', '.join(argument.arg for argument in node.args.args)}):"
            lines[node.lineno - 1] = re.sub(r"def .*:$", signature, lines[node.lineno - 1])
    return "\n".join(lines)
