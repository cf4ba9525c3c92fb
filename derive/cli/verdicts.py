"""The verdicts of an audit, for the terminal."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from derive.audit.verdicts import Verdict
from derive.support.tables import table
from derive.support.text import printable


def audit(verdicts: Sequence[Verdict]) -> str:
    """A table of all; the details of each that is not an exact confirmation of the paper's words; and the counts."""
    rows = [(*map(printable, (v.paper, v.where, _subject(v))), v.verdict, v.method) for v in verdicts]
    lines = [table(rows, ("paper", "where", "claim", "verdict", "method"))]
    for verdict in verdicts:
        if verdict.verdict != "holds" or verdict.resolution or verdict.reading:
            lines += ["", printable(f"{verdict.paper}, {verdict.where}, {verdict.subject}: {verdict.verdict}")]
            lines += [f"  {printable(line)}" for line in _details(verdict) if line]
    counts = Counter(verdict.verdict for verdict in verdicts)
    return "\n".join([*lines, "", ", ".join(f"{outcome}: {count}" for outcome, count in counts.items())])


def _subject(verdict: Verdict) -> str:
    return f"{verdict.subject} (our reading)" if verdict.reading else verdict.subject


def _details(verdict: Verdict) -> list[str]:
    lines = []
    if verdict.reading:
        lines.append(f"our reading, not the paper's words: {verdict.reading}")
    if verdict.printed not in ("", "always"):
        lines.append(f"{'read as' if verdict.reading else 'printed'}: {verdict.printed}")
    if verdict.derived:
        lines.append(f"derived: {verdict.derived}")
    return [*lines, verdict.counterexample, verdict.reason, verdict.resolution]
