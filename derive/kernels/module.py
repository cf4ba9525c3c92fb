"""Assembles the source of a model's NumPy module."""

from __future__ import annotations

import re
import textwrap
import types
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import sympy as sp

from derive.kernels.cancellation import Quadratic, may_cancel, without_cancellation
from derive.kernels.embedding import embedded
from derive.kernels.names import Names
from derive.kernels.overflow import Size, Stabiliser
from derive.kernels.printer import WIDTH, NumpyPrinter, assignment
from derive.local.stability import lyapunov, normal_forms
from derive.models.model import is_positive_state
from derive.results.analysis import Analysis
from derive.results.equilibria import Equilibrium, Separation
from derive.results.field import Dulac
from derive.support.rendering import render
from derive.support.text import printable, text

_HELPERS = ("_log", "_gap", "_log_sum", "_power", "_quadratic", "_roots", "_refined", "_clamped")
_LONGEST_QUOTED = 400


@dataclass(frozen=True)
class Function:
    name: str
    doc: str
    body: list[str]


def module_source(analysis: Analysis) -> str:
    return _Module(analysis).source()


def imported(name: str, source: str) -> types.ModuleType:
    module = types.ModuleType(name)
    exec(compile(source, f"{name}.py", "exec"), module.__dict__)
    return module


def dulac_kernels(analysis: Analysis) -> dict[str, Dulac]:
    """Function name -> divergence, for the multipliers that hold no free constant."""
    model = analysis.model
    known = {*model.states, *model.parameters}
    kernels: dict[str, Dulac] = {}
    for each in analysis.dulac:
        if each.divergence.value.free_symbols <= known:
            given = 1 + sum("given" in name for name in kernels)
            suffix = {"standard": "", "natural": "_natural", "given": f"_given_{given}"}[each.origin]
            kernels[f"dulac_divergence{suffix}"] = each
    return kernels


def docstring(words: str) -> str:
    """Users' text as the inside of a triple-quoted string."""
    return printable(words).replace("\\", "\\\\").replace('"', '\\"')


class _Module:
    def __init__(self, analysis: Analysis) -> None:
        self._analysis, self._model = analysis, analysis.model
        model = self._model
        self._names = names = Names([*model.parameters, *model.states, *model.groups])
        self._own = {word: names.fresh(word) for word in ("np", "t", "state", "out", "found")}
        self._printer = NumpyPrinter(names, self._own["np"])
        positive = [state for state in model.states if is_positive_state(state)]
        self._stable, self._plain = Stabiliser(positive), Stabiliser(positive, is_guarded=False)
        self._parameters = [names[symbol] for symbol in model.parameters]
        self._private: list[tuple[Function, list[str]]] = []

    def source(self) -> str:
        analysis, model, names = self._analysis, self._model, self._names
        size = len(model.states)
        planar = size == 2
        forms = {function.__name__: embedded(function) for function in _normal_forms(analysis) if size < 3}
        entries = {(i, j): analysis.jacobian[i, j] for i in range(size) for j in range(size)}
        slopes = parameter_slopes(analysis)
        formulas = [
            Function("_rhs", "", self._filled("rate", {(i,): rate for i, rate in enumerate(analysis.rates)})),
            Function("_jacobian", "Row by row.", self._filled("entry", entries)),
            *([Function("_slopes", "Of each rate, in each parameter.", self._returned(slopes))] if slopes else []),
            *([self._taylor("_taylor", (1, 2, 3))] if planar or forms else []),
            *([self._taylor("_high_taylor", (4, 5))] if "focal_values" in forms else []),
            *([self._lyapunov1()] if planar else [self._derivatives()] if size > 2 else []),
        ]
        # Min and Max are faster as written than as a choice between pieces.
        rates = [
            split if own.has(sp.Piecewise) else own for own, split in zip(model.equations.values(), analysis.rates)
        ]
        plain = {"rhs": rates, "jacobian": list(entries.values())}
        direct = {
            name: Function(f"_direct_{name}", "Without the guards.", self._returned(own, self._plain))
            for (name, own), guarded in zip(plain.items(), (analysis.rates, plain["jacobian"]))
            if analysis.extensions or any(self._plain(a) != self._stable(b) for a, b in zip(own, guarded))
        }
        context = {
            "formulas": [*formulas, *direct.values()],
            "dulac": [self._dulac(name, each) for name, each in dulac_kernels(analysis).items()],
            "equilibria": [self._equilibrium(each) for each in analysis.equilibria],
        }
        fused = ["rhs", "jacobian", *["trace", "determinant"] * (size < 3), *["lyapunov1"] * planar]
        code = "\n".join([repr(context), repr(self._private)])
        helpers = [helper for helper in _HELPERS if re.search(rf"\b{helper}\(", code)]
        return render(
            "kernels/module.py.j2",
            **self._own,
            **context,
            private=self._private,
            direct=list(direct),
            forms=forms,
            analysis=analysis,
            model=model,
            planar=planar,
            states=[names[symbol] for symbol in model.states],
            state_names=repr(tuple(symbol.name for symbol in model.states)),
            parameters=self._parameters,
            meanings={names[symbol]: docstring(words) for symbol, words in model.meanings.items()},
            equations=[docstring(f"{text(state)}' = {text(rate)}") for state, rate in model.equations.items()],
            groups=[docstring(f"{text(group)} = {text(value)}") for group, value in model.groups.items()],
            assumptions=text(sp.And(*model.assume)),
            example=self._example(),
            helpers=helpers,
            fused=fused,
            scalar_names=[
                *(f"_{name}" for name in fused),
                *["_taylor"] * planar,
                *(h for h in helpers if h in _HELPERS[:4]),
            ],
            quoted=lambda words: "({},)".format(", ".join(f'"{each}"' for each in words)).replace(",)", ")"),
            assignment=assignment,
            doc=docstring,
            text=text,
            wrapped=_wrapped,
        )

    def _example(self) -> str | None:
        model = self._model
        if len(model.example) < len(model.parameters):
            return None
        return ", ".join(f"{self._names[p]}={float(model.example[p])!r}" for p in model.parameters)

    def _statements(self, targets: Mapping[str, sp.Basic]) -> list[str]:
        block = self._printer.block([self._stable(formula) for formula in targets.values()])
        return block.statements + [assignment(target, value) for target, value in zip(targets, block.values)]

    def _returned(self, formulas: Sequence[sp.Expr], prepare: Stabiliser | None = None) -> list[str]:
        block = self._printer.block(list(map(prepare or self._stable, formulas)))
        values = [_as_float(formula, code) for formula, code in zip(formulas, block.values)]
        return [*block.statements, _returning(values)]

    def _filled(self, word: str, entries: Mapping[Any, sp.Expr]) -> list[str]:
        numpy = self._own["np"]
        limits = [each for each in self._analysis.extensions if each.entry in entries]
        named = {e: f for e, f in entries.items() if not f.is_Atom or any(each.entry == e for each in limits)}
        targets = {entry: self._names.unused("_".join([word, *map(str, entry)])) for entry in named}
        body = self._statements({targets[entry]: formula for entry, formula in named.items()})
        if limits:
            states = [x for x in self._model.states if any(x in each.zeros for each in limits)]
            body.append("# On the boundary the formulas read 0/0. These are their limits, or NaN if there is none.")
            body.append(f"if {' or '.join(f'{numpy}.any({self._names[x]} == 0)' for x in states)}:")
        for each in limits:
            zeros = sp.And(*(sp.Eq(state, 0, evaluate=False) for state in each.zeros), each.when)
            block = self._printer.block([self._stable(zeros), self._stable(each.value)])
            target = targets[each.entry]
            choice = assignment(target, f"{numpy}.where({', '.join(block.values)}, {target})", 4)
            body += [textwrap.indent(line, "    ") for line in (*block.statements, choice)]
        plain = {entry: _as_float(f, self._printer.doprint(f)) for entry, f in entries.items() if entry not in named}
        return [*body, _returning([targets.get(entry) or plain[entry] for entry in entries])]

    def _taylor(self, name: str, degrees: Sequence[int]) -> Function:
        table = {key: value for key, value in self._analysis.taylor.items() if sum(key[1:]) in degrees}
        orders = ", ".join(f"{j}{k}" for row, j, k in table if row == 0)
        return Function(
            name, f"For each rate, the Taylor coefficients of orders {orders}.", self._returned(list(table.values()))
        )

    def _lyapunov1(self) -> Function:
        """Only the coefficients that are not zero enter the formula."""
        table, names, numpy = self._analysis.taylor, self._names, self._own["np"]
        symbols = {
            key: sp.Symbol(names.unused("{}{}{}".format("ab"[key[0]], *key[1:]))) for key in table if sum(key[1:]) < 4
        }
        a, b = (
            {o: symbols[row, *o] * int(table[row, *o] != 0 or sum(o) == 1) for o in lyapunov.ORDERS} for row in (0, 1)
        )
        a10, a01, b10, b01 = a[1, 0], a[0, 1], b[1, 0], b[0, 1]
        arguments = ", ".join([*(names[x] for x in self._model.states), *self._parameters])
        squared, bracket = names.unused("squared"), names.unused("bracket")
        body = [
            assignment(f"({', '.join(map(str, symbols.values()))})", f"_taylor({arguments})"),
            f"{a10} = ({a10} - {b01})/2  # The same at a Hopf point; elsewhere this removes the trace.",
            f"{squared} = -({a10}**2 + {a01}*{b10})",
            assignment(bracket, text(lyapunov.bracket(a, b))),
            f"return ({bracket}/(2*({b10} - {a01})*{squared}*{numpy}.sqrt({squared})),)",
        ]
        return Function("_lyapunov1", "Bautin's formula, scaled to Kuznetsov's normalisation.", body)

    def _derivatives(self) -> Function:
        table = higher_derivatives(self._analysis)
        block = self._printer.block([self._stable(each) for each in table.values()])
        entries = ", ".join(f"{key}: {code}" for key, code in zip(table, block.values))
        doc = "(rate, state, state, ...) -> each second or third derivative that is not zero."
        return Function("_derivatives", doc, [*block.statements, assignment("return", f"{{{entries}}}")])

    def _dulac(self, name: str, dulac: Dulac) -> Function:
        doc = f"The divergence of B times the field, for the Dulac multiplier B = {text(dulac.multiplier)}."
        return Function(f"_{name}", docstring(doc), self._returned([dulac.divergence.value]))

    def _equilibrium(self, equilibrium: Equilibrium) -> dict[str, object]:
        """Adds a private function that returns the condition of existence and the coordinates."""
        root, name = equilibrium.root, f"_{equilibrium.name.lower()}"
        state = root.state if root else equilibrium.state
        conditions = [equilibrium.exists]
        if equilibrium.is_implicit or any(step.method != "linear" for step in equilibrium.steps):
            conditions += self._model.assume  # Only a linear elimination is valid beyond them.
        if root and any(each.has(root.symbol) for each in equilibrium.exists.atoms(sp.Ne)):
            conditions += self._small_residuals(state, equilibrium.pieces)
        positive = [is_positive_state(x) and x not in equilibrium.face for x in self._model.states]
        found = [] if root is None else self._root(equilibrium, name, conditions)
        coordinates = [without_cancellation(each, root) for each in state] if root else state
        block = self._printer.block([self._stable(each) for each in (sp.And(*conditions), *coordinates)])
        exists, *values = block.values
        if root and root.value is None and len(state) == 2 and not equilibrium.face and may_cancel(root):
            values = [f"*_refined({', '.join([*values, *self._parameters])})"]
        body = [*found, *block.statements, assignment("return", ", ".join([exists, *values]))]
        used = _symbols([*conditions, *state, *_root_formulas(equilibrium)])
        doc = _description(equilibrium)
        self._private.append((Function(name, doc, self._groups(used) + body), self._parameters))
        several = (
            equilibrium.is_implicit and root is not None and not (root.separation and root.separation.at_most == 1)
        )
        return {"name": equilibrium.name, "function": name, "doc": doc, "several": several, "positive": positive}

    def _small_residuals(self, state: Sequence[sp.Expr], pieces: Sequence[int]) -> list[sp.Basic]:
        """Rounding hides that a divisor is exactly zero at a root, so there the equations are tested instead."""
        point = dict(zip(self._model.states, state))
        rates = self._analysis.pieces[pieces[0] - 1].rates if pieces else self._analysis.rates
        terms = [[term.xreplace(point) for term in sp.Add.make_args(sp.expand_mul(rate))] for rate in rates]
        return [
            sp.Le(10**7 * Size(sp.Add(*each)), sp.Add(*map(Size, each)), evaluate=False)
            for each in terms
            if len(each) > 1
        ]

    def _groups(self, used: set[sp.Symbol]) -> list[str]:
        groups = self._model.groups.items()
        return [line for g, value in groups if g in used for line in self._statements({self._names[g]: value})]

    def _root(self, equilibrium: Equilibrium, name: str, conditions: Sequence[sp.Basic]) -> list[str]:
        root = equilibrium.root
        assert root
        target = self._names[root.symbol]
        if root.value is not None:
            return self._statements({target: Quadratic(*root.coefficients, root.slope)})
        separation = root.separation or Separation(root.equation, sp.S.One, (), 0)
        chain = self._chain(separation, root.symbol, name, {})
        known = [part for each in conditions for part in sp.And.make_args(each) if not part.has(root.symbol)]
        ends = self._printer.block([self._stable(each) for each in (root.lower, root.upper, sp.And(*known))])
        lower, upper, where = ends.values
        arguments = f"[{', '.join(self._parameters)}]"
        call = f"_roots({chain}, {lower}, {upper}, {arguments}, at_most={separation.at_most or None}, where={where})"
        return [*ends.statements, assignment(target, call + "[0]" * (separation.at_most == 1))]

    def _chain(self, separation: Separation, symbol: sp.Symbol, prefix: str, known: dict[sp.Expr, str]) -> str:
        function = separation.function
        if function not in known:
            name = known[function] = f"{prefix}_{f'separator_{len(known)}' if known else 'equation'}"
            block = self._printer.block(self._stable.terms(function))
            body = [*self._groups(function.free_symbols), *block.statements]
            body.append(assignment("return", f"[{', '.join(block.values)}]"))
            doc = docstring(f"The terms of {_quoted(function)}, up to a positive factor.")
            self._private.append((Function(name, doc, body), [self._names[symbol], *self._parameters]))
        links = [self._chain(each, symbol, prefix, known) for each in separation.separators]
        return f"[{', '.join([known[function], *links])}]"


def _normal_forms(analysis: Analysis) -> Iterator[Callable[..., Any]]:
    """A module holds those that the model's bifurcations call for."""
    kinds = {each.kind for each in analysis.codimension_two}
    if analysis.bifurcations:
        yield normal_forms.centre_manifold
    if "bt" in kinds:
        yield from (normal_forms.bogdanov_takens, normal_forms.with_states_swapped)
    if "bautin" in kinds:
        yield normal_forms.focal_values


def _as_float(formula: sp.Expr, code: str) -> str:
    """Numba wants the entries of a tuple to be of one type."""
    return f"{code}.0" if formula.is_Integer and code.lstrip("-").isdigit() else code


def _returning(values: Sequence[str]) -> str:
    return assignment("return", ", ".join(values) if len(values) > 1 else f"({values[0]},)")


def parameter_slopes(analysis: Analysis) -> list[sp.Expr]:
    return [rate.diff(parameter) for rate in analysis.rates for parameter in analysis.model.parameters]


def higher_derivatives(analysis: Analysis) -> dict[tuple[int, ...], sp.Expr]:
    states = analysis.model.states
    found: dict[tuple[int, ...], sp.Expr] = {}
    level: dict[Any, sp.Expr] = {
        (i, j): analysis.jacobian[i, j] for i in range(len(states)) for j in range(len(states))
    }
    for _ in range(2):
        pairs = ((key, k) for key, value in level.items() for k in range(key[-1], len(states)) if value.has(states[k]))
        level = {(*key, k): value for key, k in pairs if (value := sp.diff(level[key], states[k])) != 0}
        found |= level
    return found


def _symbols(formulas: Iterable[sp.Basic]) -> set[sp.Symbol]:
    return set().union(*(formula.free_symbols for formula in formulas))


def _root_formulas(equilibrium: Equilibrium) -> Sequence[sp.Expr]:
    root = equilibrium.root
    if root is None:
        return []
    return [root.lower, root.upper] if root.value is None else [*root.coefficients, root.slope]


def _quoted(formula: sp.Basic) -> str:
    written = text(formula)
    return written if len(written) <= _LONGEST_QUOTED else "a long formula"


def _description(equilibrium: Equilibrium) -> str:
    root = equilibrium.root
    words = f"({', '.join(map(_quoted, root.state if root else equilibrium.state))})"
    if root and root.value is not None:
        words += f", with {text(root.symbol)} = {_quoted(root.value)}"
    elif root:
        words += (
            f", with {_quoted(root.equation)} = 0 and {text(root.lower)} < {text(root.symbol)} < {text(root.upper)}"
        )
    if equilibrium.exists is not sp.true:
        words += f"; it exists if {_quoted(equilibrium.exists)}"
    return docstring(f"{words}.")


def _wrapped(words: str, indent: int, hanging: int = 0) -> str:
    lines = textwrap.wrap(words, WIDTH - indent - hanging - 6, break_long_words=False, break_on_hyphens=False)
    return f"\n{' ' * (indent + hanging)}".join(lines)
