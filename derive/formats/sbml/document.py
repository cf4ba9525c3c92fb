"""From a file to libSBML's model, or to a refusal that names the cause.

The XML is first scanned with expat. A document type is refused, so that no entity can expand or name another file; and
so is nesting deep enough to exhaust libSBML's stack.
"""

from __future__ import annotations

import re
from pathlib import Path
from xml.parsers import expat

import libsbml

from derive.errors import InputError
from derive.formats.decoding import evident_encoding, file_bytes
from derive.formats.places import at
from derive.models.expressions import NESTING, PARTS

LARGEST_FILE = 10_000_000

_DEEPEST = 4 * NESTING
_MOST_OPERANDS = PARTS // 10
_DECLARATION = re.compile(r"\s*<\?xml[^>]*\?>")
_PACKAGE = re.compile(r"http://www\.sbml\.org/sbml/level3/version\d/(\w+)/version")
_PACKAGES_WITHOUT_MATHEMATICS = ("layout", "render", "groups", "fbc", "req")
_REMARKS = ("notes", "annotation", "message", "listOfPorts", "listOfUncertainties")
_SILENT_ON_MATHEMATICS = (
    libsbml.LIBSBML_CAT_UNITS_CONSISTENCY,
    libsbml.LIBSBML_CAT_SBO_CONSISTENCY,
    libsbml.LIBSBML_CAT_MODELING_PRACTICE,
)


def read_document(path: Path) -> libsbml.SBMLDocument:
    data = file_bytes(path, LARGEST_FILE)
    with at(str(path)):
        text = _decoded(data)
    scan = _Scan(str(path))
    scan.run(text)
    document = libsbml.readSBMLFromString(f'<?xml version="1.0" encoding="UTF-8"?>{text}')
    for error in map(document.getError, range(document.getNumErrors())):
        if _matters(error, scan):
            with at(f"{path}, line {error.getLine()}"):
                raise InputError(f"this is not valid SBML: {_detail(error)}")
    with at(str(path)):
        if document.getModel() is None:
            raise InputError("the file holds no model")
        if document.getLevel() == 1 and not document.setLevelAndVersion(2, 4, False):
            raise InputError("this file of SBML Level 1 cannot be converted: save it as Level 2 or 3")
        _refuse_what_is_no_ode(document.getModel(), scan.has_delay)
    return document


def _decoded(data: bytes) -> str:
    """Without the XML declaration, but with all its lines, so that their numbers stay."""
    if data.startswith((b"PK\x03\x04", b"\x1f\x8b")):
        raise InputError("this is an archive: unpack it, and give the SBML file")
    declared = re.match(rb"\s*<\?xml[^>]{0,100}encoding\s*=\s*[\"']([\w.-]+)", data)
    encoding = evident_encoding(data) or (declared[1].decode() if declared else "utf-8")
    if not evident_encoding(data) and encoding.lower().startswith(("utf-16", "utf-32")):
        encoding = "utf-8"  # The declaration itself could not have been read otherwise.
    try:
        text = data.decode(encoding)
    except (LookupError, ValueError):
        raise InputError(f"the file is not in {encoding}, the encoding that it claims: save it as UTF-8") from None
    text = text.lstrip("\ufeff").rstrip("\x1a\x00")
    declaration = _DECLARATION.match(text)
    return "\n" * declaration[0].count("\n") + text[declaration.end() :] if declaration else text


class _Scan:
    """Holds the XML to the limits, and notes which lines carry the model itself."""

    def __init__(self, source: str) -> None:
        self._source = source
        self._parser = expat.ParserCreate(namespace_separator=" ")
        self._parser.StartDoctypeDeclHandler = self._document_type
        self._parser.StartElementHandler = self._start
        self._parser.EndElementHandler = self._end
        self._children = [0]
        self._remark_depth = 0
        self._math_depth = 0
        self.lines_of_model: set[int] = set()
        self.has_delay = False

    def run(self, text: str) -> None:
        try:
            self._parser.Parse(text, True)
        except expat.ExpatError as error:
            with at(f"{self._source}, line {error.lineno}"):
                raise InputError(f"this is not well-formed XML: {expat.ErrorString(error.code)}") from None
        except UnicodeError:
            raise InputError(f"{self._source} holds characters that XML does not allow") from None

    def _refuse(self, reason: str) -> None:
        with at(f"{self._source}, line {self._parser.CurrentLineNumber}"):
            raise InputError(reason)

    def _document_type(self, *_: object) -> None:
        self._refuse("SBML has no DOCTYPE, and derive reads no XML entities: remove the declaration")

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        namespace, _, name = tag.rpartition(" ")
        if len(self._children) == 1 and name != "sbml":
            self._refuse(f"this is no SBML file: it starts with <{name[:40]}>")
        self._children[-1] += 1
        self._children.append(0)
        if len(self._children) > _DEEPEST:
            self._refuse(f"the XML is nested more than {_DEEPEST} deep, which is the limit")
        if self._math_depth or name == "math":
            self._math_depth += 1
        # libSBML makes a chain of the operands of a sum, which is as deep as the sum is long.
        if self._math_depth > 1 and sum(self._children[-self._math_depth :]) > _MOST_OPERANDS:
            self._refuse(f"a formula has more than {_MOST_OPERANDS} operands in a row, which is the limit")
        package = _PACKAGE.match(namespace)
        if self._remark_depth or name in _REMARKS or package and package[1] in _PACKAGES_WITHOUT_MATHEMATICS:
            self._remark_depth += 1
        elif package:
            self._refuse(f"the SBML package {package[1]} is not supported")
        else:
            self.lines_of_model.add(self._parser.CurrentLineNumber)
            self.has_delay |= name == "csymbol" and attributes.get("definitionURL", "").strip().endswith("/delay")

    def _end(self, _: str) -> None:
        self._children.pop()
        self._remark_depth = max(0, self._remark_depth - 1)
        self._math_depth = max(0, self._math_depth - 1)


def _matters(error: libsbml.SBMLError, scan: _Scan) -> bool:
    """Whether libSBML may have lost some of the mathematics. Many published files have faults in their drawings."""
    if error.isFatal():
        return True
    if not error.isError() or error.getCategory() in _SILENT_ON_MATHEMATICS:
        return False
    if error.getPackage() in _PACKAGES_WITHOUT_MATHEMATICS or re.search(
        r"(?i)package '?(layout|render)", error.getMessage()
    ):
        return False
    is_of_remark = re.search(r"(?i)notes|annotation|XHTML|metaid|sboTerm|units?\b", error.getShortMessage())
    return not is_of_remark and (error.getLine() in scan.lines_of_model or error.getLine() == 0)


def _detail(error: libsbml.SBMLError) -> str:
    """The last line of libSBML's message names the element."""
    last = error.getMessage().strip().splitlines()[-1].strip()
    return str(error.getShortMessage() if last.startswith("Reference") else last)[:300]


def _refuse_what_is_no_ode(model: libsbml.Model, has_delay: bool) -> None:
    found = {
        "events": model.getNumEvents() > 0,
        "algebraic rules": any(rule.isAlgebraic() for rule in model.getListOfRules()),
        "fast reactions": any(reaction.isSetFast() and reaction.getFast() for reaction in model.getListOfReactions()),
        "delays": has_delay,
    }
    names = [name for name, is_there in found.items() if is_there]
    if names:
        raise InputError(f"the model has {' and '.join(names)}, which are not supported")
