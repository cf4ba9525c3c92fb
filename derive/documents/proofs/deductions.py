"""The global results in the order of the paper, with those that say the same thing stated once."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from os.path import commonprefix

import sympy as sp

from derive.results.analysis import Analysis
from derive.results.theorems import Deduction, Theory
from derive.support.text import listed

_LOCAL = ("hurwitz", "rivals")  # rules that recheck what the section on local stability has proved
_CONCLUDING = ("So the", "So every", "So $", "By Poincar", "The Bendixson")
_REFERENCES = re.compile(r"(Theorem|Lemma)s?~\\ref\{result\d+\}((,| and) \\ref\{result\d+\})*")
_ASIDES = ("cycle_free", "criticality")  # kinds of result that do not lead to the main theorem


@dataclass(frozen=True)
class Passage:
    """One theorem or lemma: a conclusion, with a result of the certificate for each of its alternative hypotheses."""

    results: tuple[Deduction, ...]

    @property
    def first(self) -> Deduction:
        return self.results[0]


class Deductions:
    """`main` are the passages on which the main theorem rests, and `asides` the others."""

    def __init__(self, analysis: Analysis, theory: Theory, has_boundary: bool) -> None:
        self._theory = theory
        self._stated = {theorem.result for theorem in theory.theorems}
        # Without a boundary, invariance and permanence say nothing. Smoothness is said once, before the results.
        silent = ("smooth",) if has_boundary else ("smooth", "invariant", "permanent")
        essential = [result for result in theory.deductions if not _is_evident(result)]
        used = {position for result in essential for position in self.premises(result)}
        shown = [result for result in theory.deductions if not _is_evident(result) or self.position(result) in used]
        shown = [result for result in shown if result.rule not in silent]
        self.confirms_hopf = any(_repeats_hopf(result, analysis) and not result.when for result in shown)
        main, asides = [], []
        for result in shown:
            if self.position(result) in used or result.theorem.kind not in _ASIDES:
                main.append(result)
            elif not _repeats_hopf(result, analysis):
                asides.append(result)
        self.main, self.asides = self._passages(main), self._passages(asides)

    def position(self, result: Deduction) -> int:
        return next(position for position, other in enumerate(self._theory.deductions) if other is result)

    def premises(self, result: Deduction, rule: str | None = None) -> list[int]:
        """The results, of this rule if one is given, that it rests on, directly or not."""
        found, waiting = set(), list(result.uses)
        while waiting:
            position = waiting.pop()
            if position not in found:
                found.add(position)
                waiting += self._theory.deductions[position].uses
        return [position for position in sorted(found) if rule in (None, self._theory.deductions[position].rule)]

    def environment(self, result: Deduction) -> str:
        return "theorem" if self.position(result) in self._stated else "lemma"

    def references(self, positions: Sequence[int]) -> str:
        """To the passages that hold these results, such as "Lemma 3 and Theorems 4 and 7"."""
        labels: dict[str, list[str]] = {}
        for passage in (*self.main, *self.asides):
            if set(self._positions(passage)) & set(positions):
                kind = self.environment(passage.first).capitalize()
                labels.setdefault(kind, []).append(rf"\ref{{result{self.position(passage.first)}}}")
        return " and ".join(f"{kind}{'s' if found[1:] else ''}~{listed(found)}" for kind, found in labels.items())

    def unified(self, proof: str) -> str:
        """Without its references, so that two proofs that differ only in those are equal."""
        return _REFERENCES.sub("", proof)

    def joined(self, results: Sequence[Deduction]) -> Deduction:
        """The first of some results with one proof, resting on all that any of them does."""
        return replace(results[0], uses=tuple(sorted({position for result in results for position in result.uses})))

    def common_ending(self, proofs: Sequence[str]) -> str:
        """The last sentences of several cases, from the first that draws a conclusion, if they are the same in all."""
        shared = commonprefix([proof.strip().splitlines()[::-1] for proof in proofs])[::-1] if proofs[1:] else []
        for position, line in enumerate(shared):
            ending = "\n".join(shared[position:])
            if line.startswith(_CONCLUDING) and "\\begin" not in ending:
                return ending
        return ""

    def with_hypotheses_of(self, results: Sequence[Deduction]) -> list[int]:
        """The positions of a passage that these results rest on, and that has the very same hypotheses."""
        hypotheses = [result.theorem.when for result in results]
        for passage in self.main:
            positions = self._positions(passage)
            if [result.theorem.when for result in passage.results] == hypotheses and all(
                position in self.premises(result) for position, result in zip(positions, results)
            ):
                return positions
        return []

    def _positions(self, passage: Passage) -> list[int]:
        return [self.position(result) for result in passage.results]

    def _passages(self, results: Sequence[Deduction]) -> list[Passage]:
        alike: dict[Hashable, list[Deduction]] = {}
        for result in results:
            alike.setdefault(_conclusion(result), []).append(result)
        return list(self._in_order([Passage(tuple(group)) for group in alike.values()]))

    def _in_order(self, waiting: list[Passage]) -> Iterator[Passage]:
        """Each after all that it rests on. Where joining has made that impossible, the earliest result goes alone."""
        while waiting:
            unproved = {position for passage in waiting for position in self._positions(passage)}
            ready = [p for p in waiting if not any(unproved.intersection(self.premises(r)) for r in p.results)]
            if ready:
                waiting = [passage for passage in waiting if passage is not ready[0]]
                yield ready[0]
                continue
            earliest, *waiting = sorted(waiting, key=lambda passage: self.position(passage.first))
            if earliest.results[1:]:
                waiting.insert(0, Passage(earliest.results[1:]))
            yield Passage(earliest.results[:1])


def _conclusion(result: Deduction) -> Hashable:
    theorem = result.theorem
    return result.rule, theorem.kind, theorem.statement, theorem.region, theorem.attractor, result.terms


def _is_evident(result: Deduction) -> bool:
    """Whether the paper has it already, or it follows at a glance. Then it is printed only if another needs it."""
    return result.rule in _LOCAL or (result.rule == "corollary" and result.theorem.kind == "no_cycles")


def _repeats_hopf(result: Deduction, analysis: Analysis) -> bool:
    """Whether it only gives the criticality that the section on bifurcations has for every Hopf point.

    Where both occur, that section has the sign in the equilibrium's coordinates. A hypothesis on those adds nothing.
    """
    if result.rule != "hopf" or result.terms:
        return False
    criticalities = {hopf.criticality for hopf in analysis.hopf}
    if criticalities == {"both"}:
        return bool(result.theorem.symbols)
    return criticalities in ({"supercritical"}, {"subcritical"}) and result.theorem.when is sp.true
