"""The index of an output folder. A build replaces the entries of its own models and keeps the others."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path

import sympy as sp

from derive.audit.verdicts import Verdict
from derive.documents.outline import Outline
from derive.support.rendering import render
from derive.support.text import printable, text

AUDIT = "-audit"

_ENTRY = re.compile(r"^<!-- entry (\S+) -->\n(.*?)\n*(?=^<!-- entry |\Z)", re.MULTILINE | re.DOTALL)
_LONGEST = 130


def entry(outline: Outline) -> str:
    analysis, names = outline.analysis, outline.names
    return render(
        "index/entry.md.j2",
        analysis=analysis,
        model=analysis.model,
        named=names,
        point=lambda state: _code(names.in_print(sp.Tuple(*state) if len(state) > 1 else state[0])),
        code=lambda value: _code(names.in_print(value)),
        condition=lambda when, given=sp.true: _code(names.in_print(names.condition(when, given))),
        words=_words,
        text=text,
    ).strip()


def audit_entry(verdicts: Sequence[Verdict]) -> str:
    counts: dict[str, Counter[str]] = {}
    for verdict in verdicts:
        outcome = verdict.method if verdict.verdict == "holds" else verdict.verdict
        counts.setdefault(verdict.paper, Counter())[outcome] += 1
    return render("index/audit.md.j2", counts=counts, verdicts=verdicts, words=_words).strip()


def merged(readme: Path, new: Mapping[str, str]) -> str:
    old = dict(_ENTRY.findall(readme.read_text(encoding="utf-8", errors="replace"))) if readme.is_file() else {}
    kept = {name: body for name, body in old.items() if (readme.parent / _file_of(name)).is_file()}
    entries = dict(sorted({**kept, **new}.items(), key=lambda pair: (pair[0] == AUDIT, pair[0])))
    return render("index/README.md.j2", entries=entries, names=[name for name in entries if name != AUDIT])


def _file_of(name: str) -> str:
    return "audit.json" if name == AUDIT else f"{name}.py"


def _code(value: object) -> str:
    """A formula in a table cell."""
    written = text(value)
    if value is sp.true or value is sp.false:
        return written
    return "see the proof" if len(written) > _LONGEST else "`{}`".format(written.replace("`", "'").replace("|", r"\|"))


def _words(words: str) -> str:
    return re.sub(r"([\\`*_\[\]<>|#&])", r"\\\1", printable(words))
