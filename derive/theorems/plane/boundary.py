"""What happens at the axes: no solution reaches them, and a state that can invade them persists."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from itertools import chain, permutations

import sympy as sp

from derive.algebra.calculus import Substitution, diff
from derive.algebra.field import Frac, Undefined
from derive.algebra.polynomials import NEG, NONNEG, NONZERO, POS, ZERO
from derive.theorems.proving.argument import Argument, Result, Unproved, When, first, needed
from derive.theorems.proving.conditions import Conditions
from derive.theorems.proving.envelopes import enlarged, limits, without_logarithms
from derive.theorems.proving.lemmas import USUAL
from derive.theorems.proving.notation import relation
from derive.theorems.proving.search import Search
from derive.theorems.proving.setting import Fact, Piece


class _Floor:
    """For each piece, a lower bound on a state's rate per capita that is continuous up to its axis.

    `when` holds what that asks of the exponents.
    """

    def __init__(self, search: Search, state: int, corner: bool) -> None:
        self.state, self._corner = state, corner
        self._probe, self._setting = search.argue(), search.setting
        self.when: list[sp.Rel] = []
        self._terms = [self._bounds(piece) for piece in search.pieces]
        self.formulas = [sp.Add(*(self._setting.expr(low) for _, low in terms)) for terms in self._terms]

    def _bounds(self, piece: Piece) -> list[tuple[Frac, Frac]]:
        size = self._setting.field[self.state]
        terms = [term / size for term in piece.terms(self.state)]
        if found := first([lambda: [(term, self._bound(piece, term)) for term in terms]]):
            return found
        parts = [shape * weight for shape, weight in self._setting.by_shape(terms).items()]
        return [(part, self._bound(piece, part)) for part in parts]

    def _bound(self, piece: Piece, term: Frac) -> Frac:
        setting, conditional = self._setting, []
        others = (enlarged(setting, term, piece), without_logarithms(setting, term), limits(setting, term, self.state))
        for low in chain([term, setting.field.zero], *others):
            asked = self._asks(piece, low)
            if asked is not None and self._probe.has(self._probe.on(piece), term - low, NONNEG, USUAL):
                if not asked:
                    return low
                conditional.append((low, asked))
        if not conditional or not setting.is_symbolic:
            raise Unproved
        self.when += [relation(setting.expr(value), allowed) for value, allowed in conditional[0][1]]
        return conditional[0][0]

    def _asks(self, piece: Piece, value: Frac) -> list[Fact] | None:
        """What the continuity of a formula asks of the parameters; None if that would not be enough."""
        setting, asked = self._setting, []
        for facts, at in self._probe.faces(piece, self.state, self._corner):
            needs: list[Fact] = []
            try:
                setting.read(setting.expr(value), needs, at)
            except Undefined:
                needs = [(setting.field.zero, POS)]
            asked += [need for need in needs if not self._probe.has(facts, *need)]
        is_possible = all(v.symbols and not setting.field.has_states(v) and s == POS for v, s in asked)
        return asked if is_possible else None

    def prove(self, argument: Argument) -> list[sp.Expr]:
        for piece, terms, formula in zip(argument.pieces, self._terms, self.formulas):
            facts = argument.on(piece)
            gap = piece.rates[self.state] / self._setting.field[self.state] - argument.formula(formula, facts)
            parts = [term - low for term, low in terms]
            argument.show_sum(facts, [*parts, gap - sum(parts, self._setting.field.zero)], NONNEG)
            argument.on_faces(piece, self.state, [formula], self._corner)
        return self.formulas


def invariance(search: Search) -> Result | None:
    """The second state may rely on the first, which stays positive for any finite time."""

    def prove(order: tuple[int, ...], is_conditional: bool) -> Result:
        floors = [_Floor(search, state, corner=position == 0) for position, state in enumerate(order)]
        when = [condition for floor in floors for condition in floor.when]
        if when and not is_conditional:
            raise Unproved
        argument = search.argue(when=_tidied(search, when))
        symbol = search.setting.symbol
        return argument.result("invariant", {"floors": {symbol(each.state): each.prove(argument) for each in floors}})

    orders = list(permutations(search.setting.positive))
    return first(partial(prove, order, is_conditional) for is_conditional in (False, True) for order in orders)


def _tidied(search: Search, when: list[sp.Rel]) -> When:
    options = search.conditions.clauses(search.conditions.region(*when)) if when and search.conditions else [()]
    return needed(next(iter(options), None))


def repelling_origin(search: Search) -> list[Result]:
    """For states that feed each other, such as hosts and vectors: a weighted sum of them grows near the origin."""
    setting, (piece, *others) = search.setting, search.pieces
    if others or len(setting.positive) != 2:
        return []
    (x, y), zero = setting.states, setting.field.zero
    origin = Substitution({x: zero, y: zero})
    a, b, c, d = (origin(diff(rate, z)) for rate in piece.rates.values() for z in (x, y))
    if b.is_zero or c.is_zero or d.is_zero:
        return []
    weight = -(a / c + b / d) / 2  # Both states gain for a weight between these two ratios.
    total = piece.rates[x] + weight * piece.rates[y]
    on_axis = Substitution({y: zero})(total)
    growth = [setting.expr(on_axis / setting.field[x]), setting.expr((total - on_axis) / setting.field[y])]

    def prove(when: When) -> Result:
        argument = search.argue(when=when)
        argument.show(argument.given, argument.formula(setting.expr(weight), argument.given), POS)
        first_part, second_part = (argument.formula(each, argument.given) for each in growth)
        argument.show(argument.given, total - first_part * setting.field[x] - second_part * setting.field[y], NONNEG)
        facts, values, _ = needed(
            next((each for each in argument.on_faces(piece, x, growth, True) if each[2] == 2), None)
        )
        for value in values:
            argument.show(facts, value, POS)
        return argument.result("origin", {"weight": setting.expr(weight), "growth": [growth]})

    return search.widest(prove, lambda guess: guess.clauses(guess.region(relation(setting.expr(a * d - b * c), NEG))))


def persistence(search: Search, state: int, uses: tuple[Result, ...]) -> list[Result]:
    """`uses` holds the trapping region, and perhaps a result that keeps solutions from the origin."""
    setting = search.setting
    other = setting.other(state)
    corner = len(uses) == 1
    floor = first([lambda: _Floor(search, state, corner)])
    if floor is None:
        return []
    exponents = _tidied(search, floor.when)

    def on_axis(
        argument: Argument, is_exact: bool
    ) -> tuple[dict[str, object], list[tuple[Piece, list[Fact], list[Frac], int]]]:
        growths, drifts, faces = [], [], []
        for piece, low in zip(search.pieces, floor.prove(argument)):
            rate = piece.rates[state] / setting.field[state]
            growths.append(argument.quotient(piece, rate) if is_exact else [low, sp.S.One])
            drifts.append(argument.quotient(piece, setting.field.zero if other is None else piece.rates[other]))
            faces += [(piece, *each) for each in argument.on_faces(piece, state, [*growths[-1], *drifts[-1]], corner)]
        return {"state": setting.symbol(state), "floors": floor.formulas, "growth": growths, "drift": drifts}, faces

    def prove(is_exact: bool, when: When) -> Result:
        argument = search.argue(*uses, when=(*exponents, *when))
        data, faces = on_axis(argument, is_exact)
        barred = []
        if other is not None:
            put = Substitution({setting.bar[other]: setting.field[other]})
            barred = [(put(v), s) for v, s in argument.about(setting.bar[other]) if setting.bar[other] in v.symbols]
        for _, facts, (growth, *_), size in faces:
            for _, more, (*_, drift, bottom), _ in (face for face in faces if face[3] == size):
                extra = barred if size == 1 else []
                argument.show(more, bottom if extra else setting.field.one, POS)
                argument.show([*facts, *more, *extra, (drift, ZERO)], growth, POS)
        shown = [
            (values[0], values[2]) for _, facts, values, size in faces if size == 1 and not argument.is_empty(facts)
        ]
        return argument.result("persistent", data, axis=list(dict.fromkeys(shown)))

    def guess(is_exact: bool, conditions: Conditions) -> list[When]:
        argument = search.argue(*uses, when=exponents)
        faces = [
            (
                [relation(setting.expr(v), s) for v, s in facts[len(argument.given) :]],
                setting.expr(values[0]),
                setting.expr(values[2]),
            )
            for _, facts, values, _ in on_axis(argument, is_exact)[1]
        ]
        return conditions.invasion(faces, None if other is None else setting.symbol(other), argument.when)

    if found := first(partial(prove, is_exact, ()) for is_exact in (True, False)):
        return [found]
    for is_exact in (True, False):
        if results := search.widest(partial(prove, is_exact), partial(guess, is_exact)):
            return results
    return []


def extinction(search: Search, state: int, uses: tuple[Result, ...], when: When = ()) -> Result:
    """Without an interior equilibrium, solutions tend to the boundary. The state dies out if they avoid its axis:
    because the other state persists, or because that axis has no equilibrium.
    """
    setting, argument = search.setting, search.argue(*uses, when=when)
    other, drifts = setting.other(state), list[list[sp.Expr]]()
    if other in setting.positive and not any(each.rule == "persistent" for each in uses):
        drifts, faces = _along_axis(argument, state)
        for facts, (top, _), _ in faces:
            argument.show(facts, top, NONZERO)
    return argument.result("extinction", {"state": setting.symbol(state), "drift": drifts})


def dying_out(state: sp.Symbol, conditions: Conditions) -> list[When]:
    """That the state's own axis has no equilibrium but the origin."""
    own = [each for each in conditions.analysis.equilibria if each.face and state not in each.face]
    return conditions.clauses(conditions.outside([conditions.existence(own)]))


def survival(search: Search, state: int, uses: tuple[Result, ...]) -> Result:
    """Once the other state has died out, this one tends to the only equilibrium of its axis."""
    setting, argument = search.setting, search.argue(*uses)
    drifts, faces = _along_axis(argument, state)
    if all(argument.is_empty([*facts, (top, ZERO)]) for facts, (top, _), _ in faces):
        raise Unproved

    def ends_at(value: Frac) -> sp.Expr:
        gap = setting.field[state] - argument.formula(setting.expr(value), argument.given)
        for facts, (top, _), _ in faces:
            argument.show([*facts, (top, ZERO)], gap, ZERO)
        return setting.expr(value)

    limit = argument.first(partial(ends_at, root) for _, (top, _), _ in faces for root in _roots(search, top, state))
    for facts, (top, bottom), _ in faces if limit is None else ():
        argument.show([*facts, (top, ZERO)], diff(top, state) * bottom, NEG)
    return argument.result("survivor", {"state": setting.symbol(state), "limit": limit, "drift": drifts})


def _along_axis(argument: Argument, state: int) -> tuple[list[list[sp.Expr]], list[tuple[list[Fact], list[Frac], int]]]:
    """The state's rate as a quotient on each piece, and its values where the other state is zero."""
    other = needed(argument.setting.other(state))
    drifts = [argument.quotient(piece, piece.rates[state]) for piece in argument.pieces]
    return drifts, [
        each for piece, own in zip(argument.pieces, drifts) for each in argument.on_faces(piece, other, own, False)
    ]


def _roots(search: Search, value: Frac, state: int) -> Iterator[Frac]:
    """The zeros of the factors that are linear in the state, and the parameters that are compared with it."""
    setting = search.setting
    for factor, _ in setting.signs.factorise(value).factors:
        if (root := setting.root(factor, state)) and len(factor.num) > (state in setting.positive):
            yield root
        else:
            yield from (
                each.argument
                for each in setting.field.generators_within([factor])
                if not setting.field.has_states(each.argument)
            )
