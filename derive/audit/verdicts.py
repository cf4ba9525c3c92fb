"""Verdicts in words, and the record that they are held to."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from importlib import resources
from pathlib import Path
from typing import Literal

import sympy as sp

from derive.audit.claim import Claim
from derive.audit.finding import Finding, Value
from derive.audit.quantities import readable
from derive.errors import CheckError, InputError
from derive.support.mark import MARK
from derive.support.text import printable, text

RECORD = "audit.json"

# It rises when a release corrects verdicts. The record in a folder of an earlier revision then binds no build.
_REVISION = 2

Record = Mapping[tuple[str, str, str], "Verdict"]


@dataclass(frozen=True)
class Verdict:
    """`method` is "exact" where a proof or an exact counterexample decides, and "numeric" where values do.

    An erratum's `weight` is "conclusion" if it changes one, "slip" if it is one of wording, and otherwise "formula".
    A claim with a `reading` is our reading of the paper, and not its words. A numeric verdict has a `resolution`.
    """

    paper: str
    where: str
    subject: str
    model: str
    verdict: Literal["holds", "erratum", "damaged", "uncheckable"]
    method: Literal["exact", "numeric", "none"]
    on_record: str
    printed: str
    derived: str = ""
    counterexample: str = ""
    position: int = field(default=0, repr=False)
    kind: str = ""
    weight: str = ""
    reason: str = ""
    point: Mapping[str, str] = field(default_factory=dict)
    reading: str = ""
    resolution: str = ""


def verdict_of(claim: Claim, finding: Finding, paper: str, position: int) -> Verdict:
    outcome = _outcome(claim, finding)
    states = claim.notation.states if claim.notation else ()
    point = {symbol.name: written(value) for symbol, value in finding.point.items()}
    # The remark on a failure is out of place beside a claim that holds.
    remark = claim.remark if finding.holds is False or claim.weight in ("formula", "damaged") else ""
    return Verdict(
        paper=paper,
        where=claim.where,
        subject=claim.subject,
        model=claim.notation.model.name if claim.notation else "",
        verdict=outcome,
        method=_method(finding),
        on_record="holds" if outcome == "erratum" else outcome,
        printed=_in_words(claim.printed, states),
        derived=_in_words(finding.derived, states),
        counterexample=_counterexample(point, finding.values, "our reading" if claim.interpretation else "the paper"),
        position=position,
        kind=claim.kind,
        weight=claim.weight if outcome == "erratum" else "",
        reason=printable(f"{remark} {finding.reason}"),
        point=point,
        reading=printable(claim.interpretation),
        resolution=finding.resolution,
    )


def _outcome(claim: Claim, finding: Finding) -> Literal["holds", "erratum", "damaged", "uncheckable"]:
    if finding.holds is None:
        return "uncheckable"
    if finding.holds:
        return "holds"
    return "damaged" if claim.weight == "damaged" else "erratum"


def _method(finding: Finding) -> Literal["exact", "numeric", "none"]:
    if finding.holds is None:
        return "none"
    return "exact" if finding.is_exact else "numeric"


def _in_words(value: Value, states: Sequence[sp.Symbol]) -> str:
    if value is None:
        return ""
    return written(readable(value, states) if isinstance(value, sp.Basic) else value)


def _counterexample(point: Mapping[str, str], values: Sequence[Value], source: str) -> str:
    if not values:
        return ""
    place = "At " + ", ".join(f"{name}={value}" for name, value in point.items()) if point else "Here"
    return f"{place} {source} gives {written(values[0])} and the equations give {written(values[1])}."


def written(value: Value) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    return text(value) if isinstance(value, sp.Basic) else str(value)


def record_source(verdicts: Sequence[Verdict]) -> str:
    hidden = ("position", "on_record")
    claims = [{key: value for key, value in asdict(v).items() if value and key not in hidden} for v in verdicts]
    note = f"{MARK} from the claims in derive/audit/papers. Do not edit."
    return json.dumps({"note": note, "revision": _REVISION, "claims": claims}, indent=1) + "\n"


def read_record(folder: Path | None = None) -> Record:
    """The one in the folder, or else the one that comes with derive."""
    is_the_folders = folder is not None and (folder / RECORD).is_file()
    try:
        path = folder / RECORD if folder and is_the_folders else resources.files("derive.generated") / RECORD
        stored = json.loads(path.read_bytes())
        verdicts = [Verdict(**{"model": "", "on_record": "", "printed": "", **fields}) for fields in stored["claims"]]
        if is_the_folders and stored.get("revision", 1) < _REVISION:
            return read_record()
    except (FileNotFoundError, ImportError):
        return {}
    except (OSError, ValueError, LookupError, TypeError):
        raise InputError(f"the record of verdicts {path} is damaged: restore it, or build with --accept") from None
    return {(verdict.paper, verdict.where, verdict.subject): verdict for verdict in verdicts}


def with_record(verdict: Verdict, record: Record) -> Verdict:
    """A claim that is not on record is expected not to be an erratum."""
    known = record.get((verdict.paper, verdict.where, verdict.subject))
    return replace(verdict, on_record=known.verdict) if known else verdict


def require_recorded(verdicts: Sequence[Verdict], remedy: str = "") -> None:
    changed = [verdict for verdict in verdicts if verdict.verdict != verdict.on_record]
    lines = [f"{v.paper} {v.where}, {v.subject}: {v.verdict}, and not {v.on_record}" for v in changed[:5]]
    if len(changed) > 5:
        lines.append(f"and {len(changed) - 5} more")
    if changed:
        raise CheckError(f"a verdict is not the one on record or expected. {'; '.join(lines)}{remedy}")
