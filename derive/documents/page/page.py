"""One self-contained HTML file: it asks for nothing from the network."""

from __future__ import annotations

from collections.abc import Mapping
from html import escape

from derive.documents.page.font import font_address
from derive.documents.page.html_tree import Image, body_of
from derive.support.rendering import render
from derive.support.text import printable


def page_source(paper: str, title: str, images: Mapping[str, Image]) -> str:
    """`paper` is LaTeX, and `images` has each picture under the name by which it is included there."""
    body = body_of(paper, images)
    return render(
        "page/page.html.j2", title=escape(printable(title)), body=body, font=font_address(body.abstract + body.html)
    )
