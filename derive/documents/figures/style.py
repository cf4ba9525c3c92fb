"""What all pictures share: colours, labels, and saving."""

from __future__ import annotations

import os
import re
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from derive.documents.proofs.escaping import GREEK
from derive.errors import InputError
from derive.support import files
from derive.support.mark import MARK
from derive.support.text import printable

# The palette of Okabe and Ito, which colour-blind readers can tell apart.
BLACK, BLUE, ORANGE, GREEN, RED, SKY, PINK, GREY = (
    "#000000",
    "#0072B2",
    "#E69F00",
    "#009E73",
    "#D55E00",
    "#56B4E9",
    "#CC79A7",
    "#888888",
)

_FORMATS = {"pdf": "Creator", "svg": "Creator", "png": "Software"}


def axes_or_new(axes: Any) -> Any:
    if axes is None:
        axes = Figure(figsize=(7.2, 4.2), layout="constrained").subplots()
    axes.spines[["top", "right"]].set_visible(False)
    return axes


def plain(words: str) -> str:
    return printable(words).replace("$", r"\$")


def label(name: str) -> str:
    """A symbol in mathematical type if its name is simple, and otherwise as text."""
    found = re.fullmatch(r"([A-Za-z]+)_?(\d*)", name)
    if not found or len(found[1]) > 1 and found[1] not in GREEK:
        return plain(name)
    return "$" + "\\" * (found[1] in GREEK) + found[1] + (f"_{{{found[2]}}}" if found[2] else "") + "$"


def legend(axes: Any, handles: Any = None) -> None:
    """Beside the picture, with each entry once."""
    entries = {each.get_label(): each for each in handles or axes.get_legend_handles_labels()[0]}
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


def save(axes: Any, path: str | os.PathLike[str]) -> None:
    kind = require_picture(path)
    options = {"format": kind, "dpi": 200, "metadata": {_FORMATS[kind]: MARK}}
    files.write_stream(Path(path), MARK.encode(), lambda file: axes.figure.savefig(file, **options))
