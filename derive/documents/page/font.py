"""The page's own font for mathematics. Phones have none, and without one brackets and roots do not stretch.

It is STIX Two Math, under the SIL Open Font License, as the package ziamath ships it. Only what a page uses goes in.
"""

from __future__ import annotations

import base64
import io
from importlib.metadata import distribution

from fontTools import subset
from fontTools.ttLib import TTFont

# A browser sets a one-letter variable in these, whatever letter the page holds.
_ITALICS = [*range(0x1D434, 0x1D468), ord("\N{PLANCK CONSTANT}"), *range(0x1D6E2, 0x1D71C)]
_IMPLIED = "\N{SQUARE ROOT}"


def font_address(html: str) -> str:
    """A data address of the font, with the characters of this page."""
    font = TTFont(str(distribution("ziamath").locate_file("ziamath/fonts/STIXTwoMath-Regular.ttf")), lazy=True)
    # The names hold the copyright and the licence, which must travel with the font.
    options = subset.Options(layout_features=["ssty"], hinting=False, name_IDs=["*"])
    subsetter = subset.Subsetter(options)
    subsetter.populate(unicodes={*map(ord, html + _IMPLIED), *_ITALICS})
    subsetter.subset(font)
    font.flavor, file = "woff", io.BytesIO()
    font.save(file)
    return f"data:font/woff;base64,{base64.b64encode(file.getvalue()).decode()}"
