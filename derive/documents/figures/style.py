"""What all pictures share: colours, labels, and saving."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import TypeAlias

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from derive.documents.proofs.escaping import GREEK
from derive.errors import InputError
from derive.support import files
from derive.support.mark import MARK
from derive.support.text import printable

# The palette of Okabe and Ito, which colour-blind readers can tell apart.
BLACK, GREY = "#000000", "#888888"
BLUE, SKY, GREEN = "#0072B2", "#56B4E9", "#009E73"
ORANGE, RED, PINK = "#E69F00", "#D55E00", "#CC79A7"

Dashes: TypeAlias = str | tuple[float, tuple[float, ...]]

_FORMATS = {"pdf": "Creator", "svg": "Creator", "png": "Software"}


def axes_or_new(axes: Axes | None) -> Axes:
    if axes is None:
        axes = Figure(figsize=(7.2, 4.2), layout="constrained").subplots()
    axes.spines[["top", "right"]].set_visible(False)
    return axes


def plain(words: str) -> str:
    return printable(words).replace("$", r"\$")


def label(name: str) -> str:
    """A symbol in mathematical type if its name is simple, and otherwise as text."""
    found = re.fullmatch(r"([A-Za-z]+)(?:_?(\d+|(?<=_)[A-Za-z]\d*(?:_[A-Za-z]\d*)?))?", name)
    if not found or len(found[1]) > 1 and found[1] not in GREEK:
        return plain(name)
    letter = f"\\{found[1]}" if found[1] in GREEK else found[1]
    return f"${letter}_{{{found[2].replace('_', ',')}}}$" if found[2] else f"${letter}$"


def legend(axes: Axes, handles: Sequence[Artist] = ()) -> None:
    """Beside the picture, with each entry once."""
    entries = {handle.get_label(): handle for handle in handles or axes.get_legend_handles_labels()[0]}
    if entries:
        axes.legend(
            entries.values(), entries, loc="upper left", bbox_to_anchor=(1.01, 1), frameon=False, fontsize="small"
        )


def require_picture(path: str | os.PathLike[str]) -> str:
    """Returns the format."""
    if (kind := Path(path).suffix.lower()[1:]) not in _FORMATS:
        raise InputError(f"the picture {path} must end in .pdf, .svg or .png")
    files.require_replaceable(Path(path), MARK.encode())
    return kind


def save(axes: Axes, path: str | os.PathLike[str]) -> None:
    kind = require_picture(path)
    options = {"format": kind, "dpi": 200, "metadata": {_FORMATS[kind]: MARK}}
    files.write_stream(Path(path), MARK.encode(), lambda file: axes.figure.savefig(file, **options))
