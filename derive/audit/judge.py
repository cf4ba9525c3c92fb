"""Reaches a verdict on one claim: by algebra if it can, and by a search for a counterexample in any case.

Each kind of claim has a file in `kinds/`, whose function takes a `Trial` and gives a `Finding`.
"""

from __future__ import annotations

from collections.abc import Callable
from types import ModuleType

from derive.audit.claim import Claim
from derive.audit.finding import Finding, Unavailable, undecided
from derive.audit.kinds.criticality import criticality
from derive.audit.kinds.identity import identity
from derive.audit.kinds.implication import condition, necessary, sufficient
from derive.audit.kinds.limit import limit
from derive.audit.kinds.lyapunov import lyapunov
from derive.audit.kinds.number import number
from derive.audit.kinds.possible import possible
from derive.audit.sampled_points import Grounds
from derive.audit.trial import Trial
from derive.errors import CheckError, InputError
from derive.numerics.engine import lend_kernels
from derive.results.analysis import Analysis

_KINDS: dict[str, Callable[[Trial], Finding]] = {
    "identity": identity,
    "condition": condition,
    "sufficient": sufficient,
    "theorem": sufficient,
    "necessary": necessary,
    "possible": possible,
    "criticality": criticality,
    "number": number,
    "limit": limit,
    "lyapunov": lyapunov,
}


class Judge:
    """Of the claims on one model."""

    def __init__(self, analysis: Analysis, module: ModuleType) -> None:
        self._grounds = Grounds(analysis, module)
        lend_kernels(analysis, module)

    def finding(self, claim: Claim) -> Finding:
        try:
            return _KINDS[claim.kind](Trial(self._grounds, claim))
        except Unavailable as reason:
            return undecided(str(reason))
        except (InputError, CheckError) as error:
            raise type(error)(f"{claim.where}, {claim.subject}: {error}") from None
