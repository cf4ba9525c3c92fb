"""The module's formulas for the vector field and its derivatives.

The rates and the Jacobian come in three forms: guarded, for arrays; the same for floats; and direct, which is tried
first on arrays because the guards are slow.
"""

from __future__ import annotations

import textwrap
from collections.abc import Mapping, Sequence
from itertools import product

import sympy as sp

from derive.kernels.code_layout import Function, assignment, listing
from derive.kernels.printer import NumpyPrinter
from derive.kernels.writer import Writer, as_tuple
from derive.local.stability import bautin
from derive.models.switches import slope
from derive.results.analysis import Analysis
from derive.results.field import Dulac
from derive.support.text import text

Entry = tuple[int, ...]  # A rate, and the states in which it is differentiated.


def dulac_kernels(analysis: Analysis) -> dict[str, Dulac]:
    """Function name -> divergence, for the multipliers that hold no free constant."""
    model = analysis.model
    known = {*model.states, *model.parameters}
    kernels: dict[str, Dulac] = {}
    for dulac in analysis.dulac:
        if dulac.divergence.value.free_symbols <= known:
            given = 1 + sum("given" in name for name in kernels)
            suffix = {"standard": "", "natural": "_natural", "given": f"_given_{given}"}[dulac.origin]
            kernels[f"dulac_divergence{suffix}"] = dulac
    return kernels


def parameter_slopes(analysis: Analysis) -> list[sp.Expr]:
    return [slope(rate, parameter) for rate in analysis.rates for parameter in analysis.model.parameters]


def higher_derivatives(analysis: Analysis) -> dict[Entry, sp.Expr]:
    """Each second and third derivative that is not zero, with its states in increasing order."""
    second = _differentiated(_jacobian_entries(analysis), analysis.model.states)
    return second | _differentiated(second, analysis.model.states)


def _differentiated(table: Mapping[Entry, sp.Expr], states: Sequence[sp.Symbol]) -> dict[Entry, sp.Expr]:
    found = {}
    for entry, value in table.items():
        for k in range(entry[-1], len(states)):
            if (derivative := slope(value, states[k])) != 0:
                found[*entry, k] = derivative
    return found


def _jacobian_entries(analysis: Analysis) -> dict[Entry, sp.Expr]:
    indices = range(len(analysis.model.states))
    return {(i, j): analysis.jacobian[i, j] for i, j in product(indices, indices)}


class FieldFormulas:
    def __init__(self, analysis: Analysis, writer: Writer) -> None:
        self._analysis, self._writer = analysis, writer
        self._rates: dict[Entry, sp.Expr] = {(i,): rate for i, rate in enumerate(analysis.rates)}
        self._jacobian = _jacobian_entries(analysis)

    def rhs_and_jacobian(self) -> list[Function]:
        functions = []
        for name, doc, entries in (
            ("_rhs", "The rates of change.", self._rates),
            ("_jacobian", "The Jacobian, row by row.", self._jacobian),
        ):
            body, values = self._with_limits(entries, self._writer.for_arrays)
            functions.append(self._writer.of_state(name, doc, [*body, assignment("return", as_tuple(values))]))
        return functions

    def scalar(self) -> list[Function]:
        """The template wraps these bodies in the test that there is one point."""
        size, printer = len(self._rates), self._writer.for_floats
        functions = []
        for name, entries, tail in (
            ("_scalar_rhs", self._rates, "], _float)"),
            ("_scalar_jacobian", self._jacobian, f"], _float).reshape({size}, {size})"),
        ):
            body, values = self._with_limits(entries, printer)
            functions.append(Function(name, [], [], [*body, listing("return _array([", values, tail)]))
        return functions

    def direct(self) -> dict[str, Function]:
        """By public name, for those that have guards to leave out."""
        analysis, writer = self._analysis, self._writer
        # Min and Max are faster as written than as a choice between pieces.
        rates = [
            split if written.has(sp.Piecewise) else written
            for written, split in zip(analysis.model.equations.values(), analysis.rates)
        ]
        jacobian = list(self._jacobian.values())
        functions = {}
        for name, plain, guarded in (("rhs", rates, analysis.rates), ("jacobian", jacobian, jacobian)):
            if analysis.extensions or any(writer.unguarded(a) != writer.guarded(b) for a, b in zip(plain, guarded)):
                body = writer.returning(plain, is_guarded=False)
                functions[name] = writer.of_state(f"_direct_{name}", "Without the guards.", body)
        return functions

    def derivatives(self, normal_forms: Sequence[str]) -> list[Function]:
        """What the functions beyond the Jacobian need, among them the module's normal forms."""
        analysis, writer, size = self._analysis, self._writer, len(self._rates)
        functions = []
        for name, dulac in dulac_kernels(analysis).items():
            body = writer.returning([dulac.divergence.value])
            functions.append(writer.of_state(f"_{name}", f"See `{name}`.", body))
        if slopes := parameter_slopes(analysis):
            doc = "The derivative of each rate in each parameter."
            functions.append(writer.of_state("_slopes", doc, writer.returning(slopes)))
        if size == 2 or normal_forms:
            functions.append(self._taylor("_taylor", (1, 2, 3)))
        if "focal_values" in normal_forms:
            functions.append(self._taylor("_high_taylor", (4, 5)))
        if size == 2:
            functions.append(self._lyapunov1())
        elif size > 2:
            functions.append(self._higher_derivatives())
        return functions

    def _with_limits(self, entries: Mapping[Entry, sp.Expr], printer: NumpyPrinter) -> tuple[list[str], list[str]]:
        """Statements that compute the entries, also where they read 0/0; and the name or value of each entry."""
        writer = self._writer
        limited = {limit.entry for limit in self._analysis.extensions}
        targets = {}
        for entry, formula in entries.items():
            if entry in limited or not formula.is_Atom:
                word = "rate" if len(entry) == 1 else "entry"
                targets[entry] = writer.names.unused("_".join([word, *map(str, entry)]))
        block = printer.block([writer.guarded(entries[entry]) for entry in targets])
        named = [assignment(target, code, printer.indent) for target, code in zip(targets.values(), block.values)]
        values = [targets.get(entry) or printer.doprint(formula) for entry, formula in entries.items()]
        return [*block.statements, *named, *self._limits(targets, printer)], values

    def _limits(self, targets: Mapping[Entry, str], printer: NumpyPrinter) -> list[str]:
        writer = self._writer
        limits = [limit for limit in self._analysis.extensions if limit.entry in targets]
        if not limits:
            return []
        states = [x for x in writer.model.states if any(x in limit.zeros for limit in limits)]
        statements = [
            "# On the boundary the formulas read 0/0. These are their limits, or NaN if there is none.",
            f"if {' or '.join(printer.anywhere(f'{writer.names[x]} == 0') for x in states)}:",
        ]
        for limit in limits:
            zeros = sp.And(*(sp.Eq(state, 0, evaluate=False) for state in limit.zeros), limit.when)
            block = printer.block([writer.guarded(zeros), writer.guarded(limit.value)])
            target, (condition, value) = targets[limit.entry], block.values
            choice = assignment(target, printer.choice(condition, value, target), printer.indent + 4)
            statements += [textwrap.indent(line, "    ") for line in (*block.statements, choice)]
        return statements

    def _taylor(self, name: str, degrees: Sequence[int]) -> Function:
        table = {key: value for key, value in self._analysis.taylor.items() if sum(key[1:]) in degrees}
        orders = ", ".join(f"{j}{k}" for row, j, k in table if row == 0)
        doc = f"Each rate's Taylor coefficients of orders {orders}."
        return self._writer.of_state(name, doc, self._writer.returning(list(table.values())))

    def _lyapunov1(self) -> Function:
        """Only the coefficients that are not zero enter the formula."""
        table, writer = self._analysis.taylor, self._writer
        names, coefficients = [], {}
        for (row, j, k), value in table.items():
            if j + k < 4:
                names.append(writer.names.unused(f"{'ab'[row]}{j}{k}"))
                coefficients[row, j, k] = sp.Symbol(names[-1]) if value != 0 or j + k == 1 else sp.S.Zero
        a, b = ({order: coefficients[row, *order] for order in bautin.ORDERS} for row in (0, 1))
        a10, a01, b10, b01 = a[1, 0], a[0, 1], b[1, 0], b[0, 1]
        squared, bracket = writer.names.unused("squared"), writer.names.unused("bracket")
        body = [
            assignment(f"({', '.join(names)})", f"_taylor({', '.join([*writer.states, *writer.parameters])})"),
            f"{a10} = ({a10} - {b01})/2  # The same at a Hopf point; elsewhere this removes the trace.",
            f"{squared} = -({a10}**2 + {a01}*{b10})",
            assignment(bracket, text(bautin.bracket(a, b))),
            f"return ({bracket}/(2*({b10} - {a01})*{squared}*{writer.words['np']}.sqrt({squared})),)",
        ]
        return writer.of_state("_lyapunov1", "Bautin's formula, scaled to Kuznetsov's normalisation.", body)

    def _higher_derivatives(self) -> Function:
        table = higher_derivatives(self._analysis)
        block = self._writer.block(list(table.values()))
        entries = ", ".join(f"{entry}: {code}" for entry, code in zip(table, block.values))
        doc = "(rate, state, state, ...) -> each second or third derivative that is not zero."
        return self._writer.of_state("_derivatives", doc, [*block.statements, assignment("return", f"{{{entries}}}")])
