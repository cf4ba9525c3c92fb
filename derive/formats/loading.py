"""Finds a model: in the catalogue by its name, in a file by its ending, or in typed text."""

from __future__ import annotations

import os
from collections.abc import Iterable
from pathlib import Path
from typing import TypeAlias

import sympy as sp

from derive.errors import InputError
from derive.formats.draft import Declaration, Draft
from derive.formats.python_files import beside_running_file, defined_in
from derive.formats.python_files import run_file as run_file
from derive.models.model import Model, several
from derive.models.names import checked_name, module_name, unknown_name
from derive.support.precision import exclusive

Source = Model | str | os.PathLike[str]
Names: TypeAlias = str | sp.Symbol | Iterable[str | sp.Symbol]
Conditions: TypeAlias = str | sp.Basic | Iterable[str | sp.Basic]

_DATA_FILES = (".ode", ".txt", ".xml", ".sbml")
_ENDINGS = ".py, .ode, .txt, .xml or .sbml"


@exclusive()
def load(
    source: Source, *, positive: Names = (), assume: Conditions = (), real: Names = (), freeze: Names = ()
) -> Model:
    """The model itself, a catalogue model, or that of a file: XPPAUT, SBML, typed equations, or Python, which is run.

    `positive` and `real` name symbols that have that sign, or are "all". `assume` adds inequalities, as SymPy or as
    text. `freeze` names states, or the time `t`, that become parameters.
    """
    if isinstance(source, str | os.PathLike) and Path(source).suffix.lower() in _DATA_FILES:
        return _finished(_read(beside_running_file(Path(source))), positive, assume, real, freeze)
    model = _found(source)
    if not any(map(several, (positive, assume, real, freeze))):
        return model
    return _finished(Draft.of(model), positive, assume, real, freeze)


@exclusive()
def parse(
    text: str,
    name: str = "model",
    *,
    positive: Names = (),
    assume: Conditions = (),
    real: Names = (),
    freeze: Names = (),
) -> Model:
    """The model of equations as a person types them, one a line, such as `dx/dt = r x (1 - x/K)`.

    The text is data: nothing in it is run. The options are those of `load`.
    """
    from derive.formats.typed.reader import read_typed

    if not isinstance(text, str):
        raise InputError(f"the equations must be text, not {type(text).__name__}. To read a file, use load")
    return _finished(read_typed(text, checked_name(name), source=""), positive, assume, real, freeze)


def list_models() -> dict[str, Model]:
    """The built-in models by name."""
    from derive.models.catalogue import MODELS

    return dict(MODELS)


def _read(path: Path) -> Draft:
    """Each reader is imported only when it is needed, as their libraries are slow to load."""
    if path.suffix.lower() == ".ode":
        from derive.formats.ode.reader import read_ode

        return read_ode(path)
    if path.suffix.lower() == ".txt":
        from derive.formats.decoding import file_text
        from derive.formats.typed.reader import read_typed

        return read_typed(file_text(path), module_name(path.stem), source=str(path))
    from derive.formats.sbml.reader import read_sbml

    return read_sbml(path)


def _finished(draft: Draft, positive: Names, assume: Conditions, real: Names, freeze: Names) -> Model:
    from derive.formats.domains import words_of
    from derive.formats.finishing import finished

    draft.declarations += [Declaration("assume", condition) for condition in several(assume)]
    signs = {"real": words_of(several(real)), "positive": words_of(several(positive))}
    # A name overrides "all".
    for sign, words in sorted(signs.items(), key=lambda pair: "all" not in pair[1]):
        if words:
            draft.declarations.append(Declaration(sign, " ".join(words)))
    return finished(draft, words_of(several(freeze)))


def _found(source: object) -> Model:
    if isinstance(source, Model):
        return source
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"{source!r} is not a model: give a Model, a catalogue name or the path of a {_ENDINGS} file")
    path = Path(source)
    if path.suffix.lower() == ".py":
        return defined_in(beside_running_file(path))
    models = list_models()
    if str(source) in models:
        return models[str(source)]
    if "=" in str(source):
        raise InputError("a model is given by its name or its file: for equations use derive.parse, or a .txt file")
    if path.suffix or os.path.isfile(path):
        raise InputError(f"cannot read {path}: a model file has a name that ends in {_ENDINGS}")
    raise InputError(
        f"{unknown_name('model', str(source), models)}. For your own, give the path of its {_ENDINGS} file"
    )
