"""What the stages of the search have found so far."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import TypeAlias, TypeVar, cast

from derive.algebra.budget import Undecided, guarded
from derive.algebra.field import Undefined
from derive.results.theorems import Theorem
from derive.theorems.proving.argument import Unproved, attempt
from derive.theorems.proving.results import Evidence, Result
from derive.theorems.proving.search import Search

E = TypeVar("E", bound=Evidence)
T = TypeVar("T")
Stage: TypeAlias = Callable[["Findings"], Iterable[Result | None]]


class Findings:
    """Only `with_lemmas` do the stages look for more than theorems.

    `stopped` holds the reasons why a stage was cut short, `reasons` why a kind of theorem may stay undecided, and
    `open_lemmas` the lemmas that were sought and not proved.
    """

    def __init__(self, search: Search, with_lemmas: bool = True) -> None:
        self.search, self.with_lemmas = search, with_lemmas
        self.results: list[Result] = [search.smooth]
        self.stopped: list[str] = []
        self.reasons: dict[str, str] = {}
        self.open_lemmas: list[Theorem] = []
        self._tools: dict[object, object] = {}

    def run(self, stage: Stage) -> None:
        """Each stage has its own guard and its own allowance of steps. A sign that is not proved ends it."""
        self.search.lemmas.renew()
        try:
            with guarded():
                for result in stage(self):
                    if result is not None:
                        self._add(result)
        except (Unproved, Undefined):
            pass
        except Undecided as reason:
            self.stopped.append(str(reason))

    def _add(self, result: Result) -> None:
        if result not in self.results:
            for premise in result.uses:
                self._add(premise)
            self.results.append(result)

    def of(self, kind: type[E]) -> list[Result[E]]:
        return [result for result in self.results if isinstance(result.evidence, kind)]

    def named(self, *rules: str) -> list[Result]:
        return [result for result in self.results if result.rule in rules]

    def always(self, *rules: str) -> bool:
        """Whether a result of one of these rules holds for all parameter values."""
        return any(not result.when for result in self.named(*rules))

    def explain(self, kind: str, reason: str) -> None:
        """Says why theorems of this kind may be missing. The last word stands."""
        self.reasons[kind] = reason

    def tool(self, make: Callable[[Findings], T]) -> T:
        """What `make` builds from the findings. It is built once, for all the stages that share it."""
        if make not in self._tools:
            self._tools[make] = make(self)
        return cast(T, self._tools[make])

    def combined(self, evidence: E, *premises: Result) -> Result[E] | None:
        """A result that follows from its premises alone; None if their hypotheses exclude each other."""
        return attempt(lambda: self.search.argue(*premises).result(evidence))

    def essential(self) -> list[Result]:
        """Without those that follow from another of their rule, and the auxiliary ones that nothing uses."""
        kept = [result for result in self.results if not result.evidence.is_auxiliary]
        for result in reversed(list(kept)):
            if any(other is not result and self._covers(other, result) for other in kept):
                kept.remove(result)
        needed = {*kept, *(premise for result in kept for premise in result.premises())}
        return [result for result in self.results if result in needed]

    def _covers(self, wider: Result, narrower: Result) -> bool:
        if wider.rule != narrower.rule or wider.evidence.subject != narrower.evidence.subject:
            return False
        return self.search.implies(narrower.when, wider.when)
