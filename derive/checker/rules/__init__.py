"""One file for each rule, found by the rule's name.

A rule's file opens with its theorem, its hypotheses, and why its checks imply them. It defines `Data`, the fields
that a result by this rule has, and `check(context, data)`, which derives from the equations the signs that the
theorem rests on and returns a `Conclusion`. A file whose name starts with an underscore holds what several rules share.
"""

from __future__ import annotations

from functools import cache
from importlib import import_module
from pkgutil import iter_modules
from types import ModuleType

from derive.checker.rejection import demand

_FOLDERS = ("common", "plane", "space")


@cache
def rule_modules() -> dict[str, str]:
    """The name of each rule's module."""
    found: dict[str, str] = {}
    for folder in _FOLDERS:
        package = import_module(f"{__name__}.{folder}")
        for module in iter_modules(package.__path__):
            if not module.name.startswith("_"):
                assert module.name not in found, f"two rules are called {module.name}"
                found[module.name] = f"{package.__name__}.{module.name}"
    return found


def rule_named(name: str) -> ModuleType:
    demand(name in rule_modules(), f"there is no rule {name[:40]!a}; a later release of derive may have it")
    return import_module(rule_modules()[name])
