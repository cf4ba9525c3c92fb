"""`export`: a model as a file for other programs."""

from __future__ import annotations

import os
import random
from pathlib import Path

from derive.errors import InputError
from derive.formats.loading import Source, load
from derive.formats.ode.writer import ode_text
from derive.models.draws import parameter_draws
from derive.support import files
from derive.support.precision import exclusive

_FORMAT_OF_ENDING = {".ode": "ode", ".xml": "sbml", ".sbml": "sbml"}


@exclusive()
def export(model: Source, out: str | os.PathLike[str] | None = None, *, format: str | None = None) -> str:
    """The model as the text of a file, which is also written to `out` if that is given.

    `format` is "ode" for XPPAUT, or "sbml". The default goes by the ending of `out`, and is otherwise "ode".
    """
    chosen = _format(out, format)
    loaded = load(model)
    values = next(parameter_draws(loaded, random.Random(0), loaded.example), None)
    if values is None:
        raise InputError("no parameter values were found that meet the assumptions: give the model example values")
    if chosen == "sbml":
        from derive.formats.sbml.writer import sbml_text

        text = sbml_text(loaded, values)
    else:
        text = ode_text(loaded, values)
    if out is not None:
        files.write_all({Path(out): text})
    return text


def _format(out: str | os.PathLike[str] | None, wanted: str | None) -> str:
    if wanted not in (None, *_FORMAT_OF_ENDING.values()):
        raise InputError(f"unknown format {wanted!r}: choose ode or sbml")
    if out is None:
        return wanted or "ode"
    endings = [ending for ending, name in _FORMAT_OF_ENDING.items() if wanted in (None, name)]
    if Path(out).suffix.lower() not in endings:
        raise InputError(f"{out} must end in {' or '.join(endings)}")
    return _FORMAT_OF_ENDING[Path(out).suffix.lower()]
