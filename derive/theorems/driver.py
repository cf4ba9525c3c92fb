"""The order of the search: each result builds on those before it."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import product

from derive.algebra.budget import Undecided, guarded
from derive.algebra.field import Undefined
from derive.results.bifurcations import Hopf
from derive.theorems.plane import at_equilibria as equilibria
from derive.theorems.plane import boundary
from derive.theorems.plane.bounded import trapping_region
from derive.theorems.plane.coefficients import conditional
from derive.theorems.plane.dulac import Dulac
from derive.theorems.plane.fence import fences
from derive.theorems.plane.hopf import criticalities
from derive.theorems.plane.one_cycle import one_cycle, prey_of_gause_form
from derive.theorems.plane.strips import strips
from derive.theorems.proving.argument import Result, Unproved, first, needed
from derive.theorems.proving.search import Search


class Findings:
    """`stopped` holds the reasons why a stage was cut short. Only `with_lemmas` does it look for more than theorems."""

    def __init__(self, search: Search, with_lemmas: bool = True) -> None:
        self.search, self._with_lemmas = search, with_lemmas
        self.results: list[Result] = [search.smooth]
        self.stopped: list[str] = []
        self.hopf: list[tuple[Hopf, list[Result]]] = []
        setting = search.setting

        invariant = self._stage(lambda: [boundary.invariance(search)])
        bounded = self._stage(lambda: [trapping_region(search, each) for each in invariant])
        trapped = [each for each in bounded if each.data["attracts"]]
        permanent = self._stage(self._permanence, trapped)
        empty = self._stage(equilibria.no_equilibrium, search)
        self._stage(self._extinctions, bounded, empty)
        unique = [each for premise in permanent for each in self._stage(equilibria.one_equilibrium, search, premise)]
        if len(setting.states) == 1:
            acyclic = self._stage(lambda: [search.argue().result("line")])
        elif any(not each.when for each in empty):
            acyclic = []
        else:
            acyclic = self._cycles(unique, empty, trapped)
        self._stage(lambda: [self._combined("attractor", *premises) for premises in product(unique, acyclic)])
        if search.conditions and with_lemmas:
            self._stage(self._criticalities)

    def of(self, rule: str, **data: object) -> list[Result]:
        return [each for each in self.results if each.rule == rule and all(each.data[k] == data[k] for k in data)]

    def essential(self) -> list[Result]:
        """Without those that follow from another of their kind, and the fences that nothing uses."""
        kept = [each for each in self.results if each.rule != "fence"]
        for each in reversed(list(kept)):
            if any(other is not each and self._covers(other, each) for other in kept):
                kept.remove(each)
        for each in reversed(self.results):
            kept += each.uses if each in kept else ()
        return [each for each in self.results if each in kept]

    def _covers(self, wider: Result, narrower: Result) -> bool:
        if any(wider.data.get(key) != narrower.data.get(key) for key in ("state", "region")):
            return False
        if wider.rule != narrower.rule or wider.rule == "hopf":
            return False
        probe = first([partial(self.search.argue, when=narrower.when)])
        open_conditions = [self.search.setting.fact(each) for each in wider.when if each not in narrower.when]
        return probe is not None and all(probe.has(probe.given, *fact) for fact in open_conditions)

    def _stage(self, run: Callable[..., Iterable[Result | None]], *arguments: object) -> list[Result]:
        found: list[Result] = []
        self.search.lemmas.renew()
        try:
            with guarded():
                for each in run(*arguments):
                    found += [each] if each else []
                    self._add(found[-1:])
        except (Unproved, Undefined):
            pass
        except Undecided as reason:
            self.stopped.append(str(reason))
        return found

    def _add(self, results: Iterable[Result]) -> None:
        for each in results:
            if each not in self.results:
                self._add(each.uses)
                self.results.append(each)

    def _combined(self, rule: str, *premises: Result) -> Result | None:
        return first([lambda: self.search.argue(*premises).result(rule)])

    def _permanence(self, trapped: list[Result]) -> Iterator[Result | None]:
        """A state is tried alone, and then given that the other one persists."""
        search, positive = self.search, self.search.setting.positive
        for region in trapped:
            alone = {x: boundary.persistence(search, x, (region,)) for x in positive}
            self._add(each for results in alone.values() for each in results)
            if all(alone.values()):
                yield from (self._combined("permanent", region, *each) for each in product(*alone.values()))
                continue
            for premise in first([partial(boundary.repelling_origin, search)]) or () if not any(alone.values()) else ():
                both = (boundary.persistence(search, x, (region, premise)) for x in positive)
                yield from (self._combined("permanent", *each) for each in product(*both))
            for x, y in (positive, positive[::-1]) if len(positive) == 2 else ():
                for premise in alone[x]:
                    yield from (
                        self._combined("permanent", each) for each in boundary.persistence(search, y, (region, premise))
                    )

    def _extinctions(self, bounded: list[Result], empty: list[Result]) -> Iterator[Result | None]:
        search, setting = self.search, self.search.setting
        for uses in product(bounded, empty):
            dying = {x: self._dying(x, uses) for x in setting.positive}
            yield from (each for results in dying.values() for each in results)
            if setting.positive == setting.states:
                yield from (self._combined("collapse", *each) for each in product(*dying.values()))
            for x, results in dying.items() if len(setting.states) == 2 else ():
                other = needed(setting.other(x))
                staying = [(each,) for each in self.of("persistent", state=setting.symbol(other))]
                for result, more in product(results, staying if other in setting.positive else [()]):
                    yield first([partial(boundary.survival, search, other, (result, *more))])

    def _dying(self, state: int, uses: tuple[Result, ...]) -> list[Result]:
        search, setting, other = self.search, self.search.setting, self.search.setting.other(state)
        prove = partial(boundary.extinction, search, state)
        found = search.widest(partial(prove, uses))
        staying = self.of("persistent", state=setting.symbol(other)) if other is not None and not found else []
        # A state that invades wherever it is rare does not die out, so these hypotheses would be contradictory.
        staying = [each for each in staying if not any(c.has(setting.symbol(setting.bar[state])) for c in each.when)]
        found += [result for each in staying if (result := first([partial(prove, (*uses, each))]))]
        return found or search.widest(partial(prove, uses), partial(boundary.dying_out, setting.symbol(state)))

    def _cycles(self, unique: list[Result], empty: list[Result], trapped: list[Result]) -> list[Result]:
        """Returns the results that exclude cycles from the whole interior."""
        search = self.search
        try:
            with guarded():
                fenced = first([partial(fences, search)]) or []
                dulac = first([partial(Dulac, search, fenced)])
        except Undecided as reason:
            self.stopped.append(str(reason))
            return []
        if dulac and (acyclic := self._stage(lambda: [dulac.unconditional()])):
            return acyclic
        cycles = [each for premise in unique for each in self._stage(equilibria.cycle, search, premise)]
        if (prey := prey_of_gause_form(search)) is not None:
            self._stage(lambda: [one_cycle(search, each, fenced, prey) for each in cycles])
        if dulac is None or any(not each.when for each in cycles):
            return []
        acyclic = self._stage(dulac.centred)
        if not acyclic and not search.conditions:
            acyclic = self._stage(lambda: [dulac.by_fitting(trapped)])
        if not acyclic and search.conditions:
            acyclic = self._stage(conditional, dulac, search.conditions, [each.when for each in empty])
            self._stage(lambda: strips(dulac) if self._with_lemmas else ())
        return acyclic

    def _criticalities(self) -> Iterator[Result]:
        assert self.search.conditions
        for hopf, results in criticalities(self.search, self.search.conditions):
            self.hopf.append((hopf, results))
            yield from results
