"""Writes out a Jacobian, with the quantities that decide its type and the proofs of their signs."""

from __future__ import annotations

from dataclasses import replace

import sympy as sp

from derive.algebra.budget import Undecided
from derive.algebra.cases import Case
from derive.algebra.display import Display
from derive.algebra.field import Frac
from derive.local.examples.occurrence import sifted
from derive.local.quantities import quantity
from derive.local.stability.balance import Balance
from derive.local.stability.jacobian import Jacobian
from derive.local.stability.spectra import names_of_tests
from derive.local.stability.types import classified, is_positive_in_balance
from derive.local.system import System
from derive.results.equilibria import Block, Linearisation
from derive.results.signs import TOO_LONG, Quantity, SignProof


def written(
    system: System,
    display: Display,
    chart: Case,
    case: Case,
    jacobian: Jacobian,
    balance: Balance | None = None,
    with_discriminant: bool = True,
) -> Linearisation:
    """In a chart of the case. With three and more states, the balance of the fluxes may prove further signs."""
    size = len(jacobian.rows)
    eigenvalues = jacobian.diagonal if jacobian.is_triangular else []
    return Linearisation(
        sp.true,
        "regular",
        eigenvalues=tuple(quantity(chart, display, rate) for rate in eigenvalues),
        jacobian=sp.ImmutableMatrix([[display.expr(entry, chart.region) for entry in row] for row in jacobian.rows]),
        trace=quantity(chart, display, jacobian.trace),
        determinant=quantity(chart, display, jacobian.determinant),
        discriminant=quantity(chart, display, jacobian.discriminant) if size == 2 and with_discriminant else None,
        blocks=_blocks(system, display, chart, jacobian, balance) if size > 2 else (),
        eliminated=_solved_for(system, display, chart, case),
    )


def _solved_for(system: System, display: Display, chart: Case, case: Case) -> tuple[tuple[sp.Symbol, sp.Expr], ...]:
    new = {index: value for index, value in chart.values.items() if index not in case.values}
    return tuple((system.symbol(index), display.expr(value, chart.region)) for index, value in new.items())


def _blocks(
    system: System, display: Display, chart: Case, jacobian: Jacobian, balance: Balance | None
) -> tuple[Block, ...]:
    blocks = []
    for block, coefficients, tests in zip(jacobian.blocks, jacobian.characteristic, jacobian.tests):
        quantities = []
        for name, value in tests.items():
            if is_positive_in_balance(chart, value, balance, block, name):
                shown = _unless_too_long(display, chart, value)
                quantities.append((name, Quantity(shown, "positive", sp.S.One, (SignProof(shown, "balance"),))))
            else:
                quantities.append((name, quantity(chart, display, value)))
        states = tuple(system.model.states[k] for k in block)
        blocks.append(Block(states, tuple(display.expr(c, chart.region) for c in coefficients[1:]), tuple(quantities)))
    return tuple(blocks)


def _unless_too_long(display: Display, chart: Case, value: Frac) -> sp.Expr:
    try:
        return display.expr(value, chart.region)
    except Undecided:
        return TOO_LONG


def stable_by_balance(
    system: System, display: Display, chart: Case, jacobian: Jacobian, balance: Balance
) -> Linearisation | None:
    """For a Jacobian whose tests are past the budget as formulas. None unless all are proved positive."""
    blocks = []
    by_balance = Quantity(TOO_LONG, "positive", sp.S.One, (SignProof(TOO_LONG, "balance"),))
    for block in jacobian.blocks:
        states, names = tuple(system.model.states[k] for k in block), names_of_tests(len(block))
        if len(block) == 1 and (decay := quantity(chart, display, -jacobian.diagonal[block[0]])).sign == "positive":
            blocks.append(Block(states, (decay.value,), (("c1", decay),)))
        elif all(balance.is_positive(block, name) for name in names):
            blocks.append(Block(states, (TOO_LONG,) * len(block), tuple((name, by_balance) for name in names)))
        else:
            return None
    rows = [[display.expr(entry, chart.region) for entry in row] for row in jacobian.rows]
    return Linearisation(sp.true, "regular", jacobian=sp.ImmutableMatrix(rows), blocks=tuple(blocks))


def one_sided(
    system: System, piece: System, display: Display, chart: Case, jacobian: Jacobian | Undecided | None
) -> Linearisation:
    """The Jacobian of one piece at a point of a switch, and the types that it would give."""
    if not isinstance(jacobian, Jacobian):
        return Linearisation(sp.true, "undecided" if jacobian else "singular", str(jacobian or ""), piece=piece.number)
    types = classified(chart, jacobian, with_shapes=False)
    kinds = ("stable", "not stable") if len(jacobian.rows) > 2 else ("stable", "unstable", "saddle", "nonhyperbolic")
    shown = []
    for kind in kinds:
        subject = f"On a switch, the type '{kind}' from piece {piece.number}"
        if region := sifted(system, types.get(kind, ()), chart.region, subject, display):
            shown.append((kind, display.condition(region, chart.region)))
    linearisation = written(system, display, chart, chart, jacobian, with_discriminant=False)
    return replace(linearisation, status="switch", piece=piece.number, types=tuple(shown))
