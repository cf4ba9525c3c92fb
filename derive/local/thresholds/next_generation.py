"""The next-generation matrix of a group of absent states.

Split their block of the Jacobian as `F - V`, where `F >= 0` holds the new infections or births, and `V` the moves
between the states and the losses. If `V` has no positive entry off its diagonal and its leading principal minors are
positive, then the block is stable where the spectral radius of `F * V**-1` is below 1, and unstable where it is above
(van den Driessche and Watmough, 2002).

Every such splitting gives the same threshold, but another number. The first of `_SPLITTINGS` that is proved to meet the
hypotheses is taken; they go from the modeller's usual choice to one that always leaves `V` diagonal.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import TypeAlias

from derive.algebra.budget import Undecided
from derive.algebra.cases import Case
from derive.algebra.field import Frac
from derive.algebra.polynomials import NEG, NONNEG, NONPOS, POS
from derive.algebra.regions import Region, conjunction, union
from derive.local.stability.spectra import Resolvent
from derive.local.structure.fluxes import Flux
from derive.local.thresholds.invasion import Site, Term

Matrix: TypeAlias = list[list[Frac]]


@dataclass(frozen=True, eq=False)
class Generation:
    """The splitting is valid in `case`. The spectral radius is the largest root of the `characteristic` polynomial.

    That has the leading coefficient 1, and is a quadratic or `z**k - q`. An infection moves individuals from a present
    state to an absent one, or needs a present state and has several stages.
    """

    block: list[int]
    case: Case
    new: Matrix
    transitions: Matrix
    characteristic: list[Frac]
    is_infection: bool

    @property
    def degree(self) -> int:
        return len(self.characteristic) - 1

    @property
    def power(self) -> Frac | None:
        """The `q` of `z**k - q`."""
        return -self.characteristic[-1] if _is_binomial(self.characteristic) else None

    @property
    def first_state(self) -> int:
        """The first into which new individuals come."""
        return next(row for row, entries in zip(self.block, self.new) if any(not entry.is_zero for entry in entries))

    @property
    def deficit(self) -> Frac:
        """The polynomial at 1."""
        return sum(self.characteristic, self.case.field.zero)

    def region(self, is_above: bool) -> Region:
        """Where the largest root is above 1, or below."""
        where = self.case.signs.where
        if self.power is not None:
            return where(self.power - 1, POS if is_above else NEG)
        slope = 2 + self.characteristic[1]
        if is_above:
            return union(where(self.deficit, NEG), where(slope, NEG))
        return conjunction(where(self.deficit, POS), where(slope, POS))


@dataclass(frozen=True)
class _Group:
    """Absent states that act on each other, with their terms."""

    site: Site
    block: list[int]
    terms: list[Term]
    fluxes: list[Flux]

    def is_paid(self, term: Term) -> bool:
        """Whether the gain is another of these states' loss."""
        return any(other.flux is term.flux and not other.is_gain for other in self.terms)

    def needs_a_present_state(self, term: Term) -> bool:
        return bool(term.flux.shape.has(*self.site.present))

    def saturates(self, term: Term) -> bool:
        """In `b*y*(1 - x)` the susceptibles are `1 - x`: the gain has a loss beside it, of higher order."""
        source = self.site.model.states[term.column]
        for flux in self.fluxes:
            is_loss = flux.change[term.row] * term.flux.change[term.row] < 0
            is_higher = (flux.shape / term.flux.shape).is_polynomial(
                *self.site.model.states
            ) and flux.shape != term.flux.shape
            if is_loss and is_higher and flux.shape.has(source):
                return not self.is_paid(term)
        return False


def _by_contact(group: _Group, term: Term) -> bool:
    return group.needs_a_present_state(term) or group.saturates(term)


def _or_by_own_growth(group: _Group, term: Term) -> bool:
    return _by_contact(group, term) or term.row == term.column


def _or_by_birth(group: _Group, term: Term) -> bool:
    return _or_by_own_growth(group, term) or not group.is_paid(term)


_SPLITTINGS: tuple[Callable[[_Group, Term], bool], ...] = (
    _by_contact,
    _or_by_own_growth,
    _or_by_birth,
    lambda group, term: True,
)


def generations(site: Site) -> Iterator[Generation | Undecided]:
    """One for each group of absent states that has both gains and losses, or the reason why it has none."""
    readings = [site.fluxes(keeps_fractions) for keeps_fractions in (True, False)]
    terms = site.terms(readings[0])
    for block in site.blocks(terms):
        group = _group(site, block, terms, readings[0])
        if not _can_grow(group) or not _can_decline(group):
            continue
        outcome = _first_splitting(group)
        if not isinstance(outcome, Generation) and readings[1] != readings[0]:
            outcome = _first_splitting(_group(site, block, site.terms(readings[1]), readings[1])) or outcome
        if outcome:
            yield outcome


def _group(site: Site, block: list[int], terms: list[Term], fluxes: list[Flux]) -> _Group:
    return _Group(site, block, [term for term in terms if term.row in block and term.column in block], fluxes)


def _can_grow(group: _Group) -> bool:
    """States that only move into each other cannot, unless a move yields more than it takes."""

    def yields_more(term: Term) -> bool:
        return bool(sum(term.flux.change[row] for row in group.block) > 0)

    gains = (term for term in group.terms if term.is_gain)
    return any(not group.is_paid(term) or yields_more(term) for term in gains)


def _can_decline(group: _Group) -> bool:
    """Whether some loss is more than a move to another of these states."""
    gaining = {term.flux for term in group.terms if term.is_gain}
    losses = (term.flux for term in group.terms if not term.is_gain)
    return any(flux not in gaining or sum(flux.change[row] for row in group.block) < 0 for flux in losses)


def _first_splitting(group: _Group) -> Generation | Undecided | None:
    gains = [term for term in group.terms if term.is_gain]
    if any(not term.is_gain and term.row != term.column for term in group.terms):
        return Undecided("one of these states lowers the rate of another, though both are absent")
    case = group.site.case
    for term in group.terms:
        case = case.restrict(term.value, NONNEG if term.is_gain else NONPOS)
    failure = None
    splittings = dict.fromkeys(tuple(term for term in gains if is_new(group, term)) for is_new in _SPLITTINGS)
    for new_terms in filter(None, splittings):
        new = _matrix(group, list(new_terms))
        transitions = [
            [-entry for entry in row] for row in _matrix(group, [t for t in group.terms if t not in new_terms])
        ]
        if case.is_empty or not (valid := _where_all_leave(case, transitions)):
            continue
        characteristic = _characteristic(new, transitions)
        if len(characteristic) == 3 or (len(characteristic) > 1 and _is_binomial(characteristic)):
            is_infection = any(_is_infection(group, term) for term in new_terms)
            return Generation(group.block, valid, new, transitions, characteristic, is_infection)
        failure = Undecided("the spectral radius of the next-generation matrix has no short closed form")
    return failure


def _matrix(group: _Group, terms: list[Term]) -> Matrix:
    rows = [[group.site.case.field.zero] * len(group.block) for _ in group.block]
    for term in terms:
        rows[group.block.index(term.row)][group.block.index(term.column)] += term.value
    return rows


def _where_all_leave(case: Case, transitions: Matrix) -> Case | None:
    """Where the leading principal minors are positive, if none of them can be negative."""
    for size in range(1, len(transitions) + 1):
        minor = Resolvent([row[:size] for row in transitions[:size]]).coefficients[-1] * (-1) ** size
        if case.sign(minor) not in (POS, NONNEG):
            return None
        case = case.restrict(minor, POS)
    return None if case.is_empty else case


def _characteristic(new: Matrix, transitions: Matrix) -> list[Frac]:
    """Of `F * V**-1`, without its zero roots. Only the states that gain new individuals count."""
    zero = new[0][0].field.zero
    gaining = [k for k, row in enumerate(new) if any(not entry.is_zero for entry in row)]
    resolvent = Resolvent([[-entry for entry in row] for row in transitions])
    stays = {j: resolvent.solved(zero, [zero + int(k == j) for k in range(len(new))]) for j in gaining}
    offspring = [[sum((rate * time for rate, time in zip(new[i], stays[j])), zero) for j in gaining] for i in gaining]
    coefficients = Resolvent(offspring).coefficients if gaining else [zero + 1]
    while coefficients[-1].is_zero:
        coefficients.pop()
    return coefficients


def _is_binomial(coefficients: list[Frac]) -> bool:
    return all(coefficient.is_zero for coefficient in coefficients[1:-1])


def _is_infection(group: _Group, term: Term) -> bool:
    """A consumer differs from an infection in having a yield, or an intake that saturates in its food alone."""
    if not group.needs_a_present_state(term):
        return False
    if len(group.block) > 1:
        return True
    site, flux = group.site, term.flux
    is_transfer = any(flux.change[site.model.states.index(x)] == -flux.change[term.row] for x in site.present)
    source = site.model.states[term.column]
    per_head = (flux.shape / source).as_independent(source, as_Add=False)[0]
    return is_transfer and bool(per_head.is_polynomial(*site.present))
