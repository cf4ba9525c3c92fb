"""The hook by which Jupyter finds a typeset form. The display itself loads only when a notebook asks for it."""

from importlib import import_module


class Typeset:
    def _repr_latex_(self) -> str:
        return str(import_module("derive.documents.notebook").typeset(self))


class Parts(Typeset, tuple):
    """A tuple that a notebook typesets."""


class Table(Typeset, dict):
    """A dict that a notebook typesets."""
