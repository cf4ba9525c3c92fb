"""Reads an XPPAUT `.ode` file, statement by statement."""

from __future__ import annotations

import keyword
import re
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import sympy as sp

from derive.errors import InputError
from derive.formats.domains import Domain
from derive.formats.ode.formulas import RESERVED, Definition, Evaluator, Located, number, parsed
from derive.formats.ode.lines import decoded, logical_lines
from derive.models.expressions import supported
from derive.models.model import STATES, Model

_NAME = r"[^\W\d]\w*"
# XPPAUT goes by a keyword's first letters.
_KEYWORDS = {"p": "par", "n": "number", "i": "init", "a": "", "b": "", "se": "", "on": ""}
_REFUSED = {
    "w": "noise (wiener) is",
    "m": "noise (markov) is",
    "v": "integral equations (volterra) are",
    "t": "tables are",
    "g": "events (global) are",
    "so": "algebraic equations (solv) are",
    "sp": "arrays (special) are",
    "e": "external functions (export) are",
    "op": "other files (options) are",
}
_REFUSED_FORMS = {
    r"^#include\b": "other files (#include) are",
    r"^@.*\bmeth\w* ?= ?d": "maps (meth=discrete) are",
    r"^@.*\bmeth\w* ?= ?v": "integral equations (meth=volterra) are",
    rf"^{_NAME} ?\( ?t ?\+ ?1 ?\) ?=": "maps, as in x(t+1), are",
    r"^[^#\"@]*\bint ?[\[{]": "integral equations are",
    r"^0 ?=": "algebraic equations are",
    r"^%|^[^#\"@]*\[[^]]*\.\.|^[^#\"@]*\) ?of ?\(": "arrays are",
}


def read_ode(path: Path, domain: Domain) -> Model:
    reader = _Reader(path)
    for line_number, line in logical_lines(decoded(path)):
        if re.fullmatch(r"d(one?)? ?(#.*)?", line := re.sub(" +", " ", line), re.IGNORECASE):
            break
        with _at(place := f"{path}, line {line_number}"):
            reader.statement(line, place)
    with _at(str(path)):
        return reader.model(domain)


@contextmanager
def _at(place: str) -> Iterator[None]:
    try:
        yield
    except Located as error:
        raise InputError(str(error)) from None
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
    except RecursionError:
        raise InputError(f"{place}: a formula is nested too deeply") from None


class _Reader:
    def __init__(self, path: Path) -> None:
        self._path, self._title = path, ""
        self._places: dict[str, str] = {}
        self._values: dict[str, sp.Expr] = {}
        self._example: dict[sp.Symbol, sp.Rational] = {}
        self._initial: dict[str, sp.Rational] = {}
        self._rates: dict[sp.Symbol, Definition] = {}
        self._definitions: dict[str, Definition] = {}
        self._domains: list[tuple[str, Domain]] = []

    def statement(self, line: str, place: str) -> None:
        for pattern, what in _REFUSED_FORMS.items():
            if re.search(pattern, line[:2000], re.IGNORECASE):
                raise InputError(f"{what} not supported")
        if found := re.fullmatch(r"#+ ?derive ?: ?(\w*) ?(.*)", line, re.IGNORECASE):
            self._directive(found[1].lower(), found[2], place)
        elif not line.startswith(("#", '"', "@")):
            line = line.partition("#")[0].strip()
            if found := re.fullmatch(r"([a-z]+) (?![=('/])(.*)", line, re.IGNORECASE):
                self._declaration(found[1].lower(), found[2], place)
            else:
                self._definition(line, place)

    def _directive(self, word: str, rest: str, place: str) -> None:
        if word == "title":
            self._title = rest
        elif word in ("positive", "nonnegative", "assume"):
            self._domains.append((place, Domain(**{word: (rest,)})))
        else:
            raise InputError("after `# derive:` comes positive, nonnegative, assume or title")

    def _declaration(self, word: str, rest: str, place: str) -> None:
        if refused := next((what for start, what in _REFUSED.items() if word.startswith(start)), None):
            raise InputError(f"{refused} not supported")
        if (kind := next((kind for start, kind in _KEYWORDS.items() if word.startswith(start)), None)) is None:
            raise InputError(f"cannot read a statement that starts with {word!r}")
        for each in parsed(rest, "values").children if kind else ():
            name, value = str(each.children[0]), number("".join(each.children[1:]) or "0")
            if kind == "init":
                self._initial[name.casefold()] = value
            elif kind == "number":
                self._values[self._new(name, place)] = value
            else:
                self._example[self._symbol(name, place)] = value

    def _definition(self, line: str, place: str) -> None:
        left, sign, right = (part.strip() for part in line.partition("="))
        if not sign:
            raise InputError(f"cannot read {line[:30]!r}: a definition has the form x'=..., name=... or f(u)=...")
        if found := re.fullmatch(rf"({_NAME}) ?'|d ?({_NAME}) ?/ ?d ?t", left, re.IGNORECASE):
            if len(self._rates) == STATES:
                raise InputError(f"the model has more than {STATES} states, which is the limit")
            self._rates[self._symbol(found[1] or found[2], place)] = Definition(place, parsed(right))
        elif found := re.fullmatch(rf"({_NAME}) ?\( ?0 ?\)", left):
            if re.fullmatch(r"[-+]?[0-9.]+([eE][-+]?[0-9]+)?", right):  # A formula there is the history of a delay.
                self._initial[found[1].casefold()] = number(right)
        elif found := re.fullmatch(rf"!? ?({_NAME})(?: ?\(( ?{_NAME} ?(?:, ?{_NAME} ?)*)\))?", left):
            if (found[2] or "").strip().lower() == "t" and re.search(rf"\b{found[1]}\b", right, re.IGNORECASE):
                raise InputError("integral equations, as in x(t)=..., are not supported")
            arguments = tuple(each.strip().casefold() for each in found[2].split(",")) if found[2] else ()
            self._definitions[self._new(found[1], place)] = Definition(place, parsed(right), arguments)
        else:
            hint = ": write a second derivative as two states" if "''" in left else ""
            raise InputError(f"cannot read {left[:30]!r} before the equals sign{hint}")

    def _new(self, name: str, place: str) -> str:
        """XPPAUT does not tell upper from lower case."""
        if (key := name.casefold()) in RESERVED:
            raise InputError(f"the name {name} is reserved in XPPAUT, in any letter case: choose another")
        if key in self._places:
            line = self._places[key].rpartition(", ")[2]
            raise InputError(f"{name} is defined in {line} already; letter case does not tell names apart")
        self._places[key] = place
        return key

    def _symbol(self, name: str, place: str) -> sp.Symbol:
        return self._values.setdefault(self._new(name, place), sp.Symbol(name, real=True))

    def model(self, domain: Domain) -> Model:
        if not self._rates:
            raise InputError("there is no differential equation, such as x'=r*x*(1-x)")
        evaluator, equations = Evaluator(self._values, self._definitions, is_xppaut=True), {}
        for state, definition in self._rates.items():
            equations[state] = evaluator.formula(definition)
            try:
                supported(equations[state], f"the equation for {state}", may_switch=True)
            except InputError as error:
                raise Located(f"{definition.place}: {error}") from None
        used = set().union(*(each.free_symbols for each in equations.values()))
        example = {symbol: value for symbol, value in self._example.items() if symbol in used}
        initial = {x: self._initial[x.name.casefold()] for x in equations if x.name.casefold() in self._initial}
        title = self._title or self._path.stem
        model = Model(
            _module_name(self._path.stem), equations, title=title, example=example, parameters=example, initial=initial
        )
        unused = [symbol for symbol in self._example if symbol not in used]
        for place, own in sorted(self._domains, key=lambda pair: bool(pair[1].assume)):
            try:
                model = own.applied(model, unused)
            except InputError as error:
                raise Located(f"{place}: {error}") from None
        return domain.applied(model, unused)


def _module_name(stem: str) -> str:
    plain = unicodedata.normalize("NFKD", stem).encode("ascii", "ignore").decode()
    name = re.sub(r"\W+", "_", plain).strip("_")[:90]
    return name if name[:1].isalpha() and not keyword.iskeyword(name) else f"model_{name}".strip("_")
