"""The local results in full, a line for each fact."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby

import sympy as sp

from derive.cli.formulas import Formulas
from derive.cli.phrases import continuum
from derive.documents.outline import in_order
from derive.results.analysis import Analysis
from derive.results.bifurcations import Bifurcation, BorderCollision, CodimensionTwo, Hopf, Locus
from derive.results.equilibria import Block, BlowUp, Continuum, Direction, Equilibrium, Linearisation, Root
from derive.results.field import Piece, PieceEquilibrium
from derive.results.sensitivities import sign_table
from derive.results.signs import Condition
from derive.support.text import text


def indented(lines: Iterator[str]) -> Iterator[str]:
    return (f"    {line}" for line in lines)


class Details:
    """Each public method gives the lines of one section."""

    def __init__(self, analysis: Analysis, formulas: Formulas) -> None:
        self._analysis, self._write = analysis, formulas

    def pieces(self) -> Iterator[str]:
        for piece in self._analysis.pieces:
            rates = self._write.point(piece.rates)
            yield f"piece {piece.number}, where {self._write.formula(piece.region)}: rates {rates}"
            yield from indented(self._piece(piece))

    def _piece(self, piece: Piece) -> Iterator[str]:
        yield f"Jacobian: {self._write.formula(piece.jacobian)}"
        yield from self._curves(piece.nullclines)
        for point in piece.equilibria:
            place = self._write.point(point.state) + self._root(point.root) + self._write.if_clause(point.exists)
            yield f"equilibrium {place}: {self._reality(point)}"

    def _reality(self, point: PieceEquilibrium) -> str:
        if point.real is sp.false:
            return "always virtual"
        words = f"is {' or '.join(point.names) or 'real'}"
        if point.real is sp.true:
            return words
        return f"{words}{self._write.if_clause(point.real, point.exists)}, and virtual otherwise"

    def _root(self, root: Root | None) -> str:
        if root is None:
            return ""
        if root.value is None:
            return f" for each root of {self._write.formula(root.equation)}"
        return f" with {self._write.formula(root.symbol)} = {self._write.formula(root.value)}"

    def equilibria(self) -> Iterator[str]:
        analysis, names = self._analysis, self._write.names
        for point in analysis.equilibria:
            if names:  # The summary has defined the coordinates.
                yield f"{point.name} = {self._write.point(names.points[point.name].state)}"
            else:
                state = point.root.state if point.root else point.state
                yield f"{point.name} = {self._write.point(state)}{self._root(point.root)}"
            yield from indented(self._equilibrium(point))
        for curve in analysis.continua:
            yield continuum(curve)
            yield from indented(self._continuum(curve))

    def _continuum(self, curve: Continuum) -> Iterator[str]:
        if curve.across:
            yield f"eigenvalues across it: {', '.join(map(self._write.quantity, curve.across))}"
        yield from self._possible({"attracts nearby solutions": curve.attracts, "repels some": curve.repels})
        if curve.reason:
            yield f"stability undecided, because {curve.reason}"

    def _equilibrium(self, point: Equilibrium) -> Iterator[str]:
        write, root = self._write, point.root
        if root and point.is_implicit:
            yield f"for each root {' < '.join(map(write.formula, (root.lower, root.symbol, root.upper)))}"
            for when, numbers in root.counts:
                yield f"roots: {' or '.join(map(str, numbers))}{write.if_clause(when)}"
        if point.exists is not sp.true:
            yield f"exists{write.if_clause(point.exists)}"
        for linearisation in point.linearisations:
            yield from self._linearisation(linearisation)
        for kind, when in _types(point).items():
            yield f"{kind.replace('switch', 'on a switch')}{write.if_clause(when, point.exists)}"
        if point.has_open_cases:
            yield "(apart from the cases listed under Undecided)"

    def _linearisation(self, local: Linearisation) -> Iterator[str]:
        write = self._write
        if local.status == "switch":
            yield self._side(local)
        elif local.status == "undecided":
            yield f"Jacobian{write.if_clause(local.when)}: undecided, because {local.reason}"
        elif local.jacobian is not None:
            yield f"Jacobian{write.if_clause(local.when)}: {write.abbreviated(local.jacobian)}"
            for block in local.blocks:
                yield from self._block(block)
            if not local.blocks and not local.eigenvalues:
                invariants = {
                    "trace": local.trace,
                    "determinant": local.determinant,
                    "discriminant": local.discriminant,
                }
                yield from (f"{name}: {write.quantity(value)}" for name, value in invariants.items() if value)

    def _side(self, local: Linearisation) -> str:
        types = "; ".join(f"{kind}{self._write.if_clause(when)}" for kind, when in local.types)
        return f"from piece {local.piece}: {types or local.reason or local.status}"

    def _block(self, block: Block) -> Iterator[str]:
        if len(block.states) == 1:
            yield f"eigenvalue along {text(block.states[0])}: {self._write.abbreviated(-block.coefficients[0])}"
            return
        yield f"Routh-Hurwitz for {', '.join(map(text, block.states))}; stable where these are positive:"
        yield from indented(f"{name}: {self._write.quantity(value)}" for name, value in block.tests)

    def regimes(self) -> Iterator[str]:
        for regime in in_order(self._analysis.regimes):
            present = [f"{name} {kinds}" for name, kinds in regime.equilibria.items() if kinds != "absent"]
            yield f"{self._write.condition(regime.when)}: {', '.join(present) or 'none'}"

    def examples(self) -> Iterator[str]:
        """In the order of the summary, and ready to be given to `derive at`."""
        regimes = in_order(self._analysis.regimes)
        for number, regime in enumerate(regimes, start=1):
            if regime.example and len(regimes) > 1:
                yield f"{number}: {' '.join(f'{text(name)}={value}' for name, value in regime.example.items())}"

    def bifurcations(self) -> Iterator[str]:
        analysis = self._analysis
        for found in analysis.bifurcations:
            yield f"{found.kind if found.parameter else 'zero eigenvalue'}: {self._locus(found.locus)}"
            yield from indented(self._zero_eigenvalue(found))
        for hopf in analysis.hopf:
            yield f"Hopf: {self._locus(hopf.locus)}"
            yield from indented(self._hopf(hopf))
        for point in analysis.codimension_two:
            yield f"{point.label}: {self._locus(point.locus)}"
            yield from indented(self._codimension_two(point))
        for collision in analysis.borders:
            yield f"border collision with {self._write.formula(collision.switch)} = 0: {self._locus(collision.locus)}"
            yield from indented(self._collision(collision))

    def _locus(self, locus: Locus, is_named: bool = True) -> str:
        return ", ".join(locus.equilibria) + self._write.place(locus, is_named)

    def _zero_eigenvalue(self, found: Bifurcation) -> Iterator[str]:
        write = self._write
        if not found.transversality or not found.quadratic:
            yield f"{found.kind}, because {found.reason}"
            return
        yield f"transversality in {text(found.parameter)}: {write.quantity(found.transversality)}"
        yield f"quadratic coefficient: {write.quantity(found.quadratic)}"
        if found.cubic:
            yield f"cubic coefficient: {write.quantity(found.cubic)}"
        if found.generic is not sp.true:
            yield f"nondegenerate{write.if_clause(found.generic)}"
        if found.reason:
            yield found.reason

    def _hopf(self, hopf: Hopf) -> Iterator[str]:
        write = self._write
        if hopf.reason:
            yield f"{hopf.criticality}, because {hopf.reason}"
        elif hopf.criticality == "both":
            yield f"both criticalities occur (proved); subcritical{write.if_clause(hopf.subcritical)}"
        else:
            yield f"{hopf.criticality} on the whole locus (proved)"
        if hopf.first_integral is not None:
            yield f"a centre, with the first integral {write.formula(hopf.first_integral)}"
        if hopf.chart and hopf.chart != hopf.locus:
            yield f"the formulas below describe the locus as {self._locus(hopf.chart, is_named=False)}"
        if hopf.determinant is not None:
            yield f"omega**2 = {write.formula(hopf.determinant)}"
        if hopf.lyapunov is None:
            return
        if hopf.transversality:
            yield f"d Re(eigenvalue)/d {text(hopf.parameter)}: {write.quantity(hopf.transversality)}"
        yield f"omega*l1 (Kuznetsov; this product is MatCont's value) = {write.formula(hopf.matcont)}"
        if hopf.bautin is not None:
            yield f"omega*L1/pi (Bautin; Perko's sigma is 6*L1) = {write.formula(hopf.lyapunov.value)}"

    def _codimension_two(self, point: CodimensionTwo) -> Iterator[str]:
        for name, value in point.coefficients.items():
            yield f"{name}: {self._write.quantity(value)}" + ("" if value.sign else "  (its sign is open)")
        if point.reason:
            yield f"coefficients undecided, because {point.reason}"

    def _collision(self, collision: BorderCollision) -> Iterator[str]:
        yield from self._possible({"persists": collision.persists, "nonsmooth fold": collision.folds})
        yield from map(self._side, collision.sides)

    def _possible(self, outcomes: Mapping[str, Condition | None]) -> Iterator[str]:
        for words, when in outcomes.items():
            if when is not None and when is not sp.false:
                yield words + self._write.if_clause(when)

    def origin(self) -> Iterator[str]:
        for blow_up in self._analysis.origin:
            yield (
                "for all parameter values:" if blow_up.when is sp.true else f"if {self._write.condition(blow_up.when)}:"
            )
            yield from indented(self._blow_up(blow_up))

    def _blow_up(self, blow_up: BlowUp) -> Iterator[str]:
        outcomes = {"attracts an open set of orbits": blow_up.attracting, "has an elliptic sector": blow_up.elliptic}
        yield from self._possible(outcomes)
        for sectors in blow_up.sectors:
            yield f"sectors {', '.join(sectors.kinds)}{self._write.if_clause(sectors.when)}"
        for way in blow_up.directions:
            slope = self._write.formula(way.slope) + self._root(way.root) + self._write.if_clause(way.exists)
            yield f"direction of slope {slope}, at the weight {text(blow_up.weight)}"
            yield from indented(self._direction(way))
        if blow_up.reason:
            yield f"sectors undecided, because {blow_up.reason}"

    def _direction(self, way: Direction) -> Iterator[str]:
        yield f"radial rate {self._write.quantity(way.radial)}, angular rate {self._write.quantity(way.angular)}"
        yield from self._possible({"attracts an open sector": way.attracts, "repels an open sector": way.repels})

    def sensitivities(self) -> Iterator[str]:
        for name, state, sign, alike in sign_table(self._analysis.sensitivities):
            subject = f"{text(state)} at {name}"
            if sign:
                yield f"{subject}: {sign} in {', '.join(text(found.parameter) for found in alike)}"
                continue
            for found in alike:
                if found.derivative:
                    words = f"that of {self._write.sign_of(found.derivative.deciding)}"
                else:
                    words = f"undecided, because {found.reason}"
                yield f"{subject}: in {text(found.parameter)}, {words}"

    def nullclines(self) -> Iterator[str]:
        return self._curves(self._analysis.nullclines)

    def _curves(self, nullclines: Mapping[sp.Symbol, Sequence[sp.Eq]]) -> Iterator[str]:
        for state, curves in nullclines.items():
            yield f"{text(state)}' = 0: {'; '.join(map(self._write.formula, curves)) or 'none'}"

    def turns(self) -> Iterator[str]:
        write = self._write
        for curve, turns in groupby(self._analysis.turns, lambda turn: turn.curve):
            yield write.formula(curve)
            for turn in turns:
                if turn.reason:
                    yield f"    {turn.kind}, because {turn.reason}"
                else:
                    yield f"    {turn.kind} where {write.formula(turn.place)}{write.if_clause(turn.when)}"

    def jacobian(self) -> Iterator[str]:
        if not self._analysis.pieces:
            yield from map(self._write.row, self._analysis.jacobian.tolist())

    def divergences(self) -> Iterator[str]:
        for dulac in self._analysis.dulac:
            line = f"B = {text(dulac.multiplier)}: {self._write.quantity(dulac.divergence)}"
            yield f"{line}; so no cycle lies in the interior" if dulac.excludes_cycles else line


def _types(point: Equilibrium) -> dict[str, Condition]:
    """A node and a focus of the same stability share a line."""
    types = dict(point.types)
    for stability, when in (("unstable", point.unstable), ("stable", point.stable)):
        if when is not None and {f"{stability} node", f"{stability} focus"} <= set(types):
            del types[f"{stability} node"], types[f"{stability} focus"]
            types = {f"{stability} (a focus where the discriminant is negative)": when, **types}
    return types
