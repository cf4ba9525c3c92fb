"""The texts of an SBML file: names and notes as plain text, and the domain that derive's own export leaves there."""

from __future__ import annotations

import textwrap

import libsbml

from derive.errors import printable
from derive.formats.domains import directive
from derive.formats.draft import Declaration

DOMAIN_NAMESPACE = "urn:derive:domain"

_LONGEST_NAME, _LONGEST_DESCRIPTION = 200, 1500
_INLINE = ("a", "b", "i", "em", "strong", "span", "sub", "sup", "font", "u", "code", "tt")
_UNSEEN = ("head", "style", "script")


def title(model: libsbml.Model) -> str:
    return _shortened(model.getName() or model.getId(), _LONGEST_NAME)


def description(model: libsbml.Model) -> str:
    return _shortened(_notes(model), _LONGEST_DESCRIPTION)


def meaning(element: libsbml.SBase) -> str:
    """Its name, unless that only repeats its id, and its notes."""
    name = element.getName() if element.getName() != element.getId() else ""
    return _shortened(": ".join(filter(None, [name.strip(), _notes(element).strip()])), _LONGEST_NAME)


def declarations(model: libsbml.Model, place: str) -> list[Declaration]:
    if not model.isSetAnnotation():
        return []
    found = []
    for part in _children(model.getAnnotation()):
        if part.getURI() == DOMAIN_NAMESPACE:
            lines = filter(None, map(str.strip, _text(part).splitlines()))
            found += [directive(f"# derive: {line}", place) for line in lines]
    return [declaration for declaration in found if declaration]


def _notes(element: libsbml.SBase) -> str:
    return _text(element.getNotes()) if element.isSetNotes() else ""


def _text(node: libsbml.XMLNode) -> str:
    if node.isText():
        return str(node.getCharacters())
    if node.getName() in _UNSEEN:
        return ""
    inner = "".join(map(_text, _children(node)))
    return inner if node.getName() in _INLINE else f" {inner} "


def _children(node: libsbml.XMLNode) -> list[libsbml.XMLNode]:
    return [node.getChild(k) for k in range(node.getNumChildren())]


def _shortened(words: str, longest: int) -> str:
    return textwrap.shorten(printable(words[: 50 * longest]), longest, placeholder=" ...")
