"""Verdicts in words, and the record that they are held to."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from importlib import resources
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import sympy as sp

from derive.audit.quantities import readable
from derive.errors import CheckError, InputError
from derive.support.mark import MARK
from derive.support.text import printable, text

if TYPE_CHECKING:
    from derive.audit.claim import Claim
    from derive.audit.judge import Finding

RECORD = "audit.json"

Record = Mapping[tuple[str, str, str], "Verdict"]


@dataclass(frozen=True)
class Verdict:
    """`method` is "exact" where a proof or an exact counterexample decides, and "numeric" where values do.

    An erratum's `weight` is "conclusion" if it changes one, "slip" if it is one of wording, and otherwise "formula".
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


def verdict_of(claim: Claim, finding: Finding, paper: str, position: int) -> Verdict:
    failed: Literal["damaged", "erratum"] = "damaged" if claim.weight == "damaged" else "erratum"
    verdict: Any = "uncheckable" if finding.holds is None else "holds" if finding.holds else failed
    states = claim.notation.states if claim.notation else ()
    printed, derived = (readable(x, states) if isinstance(x, sp.Basic) else x for x in (claim.printed, finding.derived))
    point = {symbol.name: written(value) for symbol, value in finding.point.items()}
    counterexample = ""
    if finding.values:
        at = "At " + ", ".join(f"{name}={value}" for name, value in point.items()) if point else "Here"
        counterexample = "{} the paper gives {} and the equations give {}.".format(at, *map(written, finding.values))
    # The remark on a failure is out of place beside a claim that holds.
    remark = claim.remark if finding.holds is False or claim.weight in ("formula", "damaged") else ""
    return Verdict(
        paper,
        claim.where,
        claim.subject,
        claim.notation.model.name if claim.notation else "",
        verdict,
        "none" if finding.holds is None else "exact" if finding.is_exact else "numeric",
        "holds" if verdict == "erratum" else verdict,
        "" if printed is None else written(printed),
        "" if derived is None else written(derived),
        counterexample,
        position,
        claim.kind,
        claim.weight if verdict == "erratum" else "",
        printable(f"{remark} {finding.reason}"),
        point,
    )


def written(value: Any) -> str:
    return str(value).lower() if isinstance(value, bool) else text(value) if isinstance(value, sp.Basic) else str(value)


def record_source(verdicts: Sequence[Verdict]) -> str:
    hidden = ("position", "on_record")
    claims = [{key: value for key, value in asdict(each).items() if value and key not in hidden} for each in verdicts]
    note = f"{MARK} from the claims in derive/audit/papers. Do not edit."
    return json.dumps({"note": note, "claims": claims}, indent=1) + "\n"


def read_record(folder: Path | None = None) -> Record:
    """The one in the folder, or else the one that comes with derive."""
    own = folder and folder / RECORD
    try:
        path = own if own and own.is_file() else resources.files("derive.generated") / RECORD
        claims = json.loads(path.read_bytes())["claims"]
        found = (Verdict(**{"model": "", "on_record": "", "printed": "", **each}) for each in claims)
        return {(each.paper, each.where, each.subject): each for each in found}
    except (FileNotFoundError, ImportError):
        return {}
    except (OSError, ValueError, LookupError, TypeError):
        raise InputError(f"the record of verdicts {path} is damaged: restore it, or build with --accept") from None


def with_record(verdict: Verdict, record: Record) -> Verdict:
    """A claim that is not on record is expected not to be an erratum."""
    known = record.get((verdict.paper, verdict.where, verdict.subject))
    return replace(verdict, on_record=known.verdict) if known else verdict


def require_recorded(verdicts: Sequence[Verdict], remedy: str = "") -> None:
    if changed := [each for each in verdicts if each.verdict != each.on_record]:
        lines = [f"{v.paper} {v.where}, {v.subject}: {v.verdict}, and not {v.on_record}" for v in changed[:5]]
        more = f"; and {len(changed) - 5} more" * (len(changed) > 5)
        raise CheckError(f"a verdict is not the one on record or expected. {'; '.join(lines)}{more}{remedy}")
