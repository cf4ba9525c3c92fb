"""Assembles the source of a model's NumPy module: its formulas, the public functions, and the machinery they need."""

from __future__ import annotations

import re
import types
from collections.abc import Iterable

import sympy as sp

from derive.kernels import code_layout
from derive.kernels.code_layout import Function
from derive.kernels.embedding import embedded
from derive.kernels.equilibria import EquilibriumFormulas
from derive.kernels.field import FieldFormulas, dulac_kernels
from derive.kernels.structure import structure_formulas
from derive.kernels.writer import Writer
from derive.local.stability import normal_forms
from derive.results.analysis import Analysis
from derive.support.rendering import render
from derive.support.text import text

# What Numba must be told of, where the module has it. `_where` and `_any` get forms of their own.
_JITTED = ("_taylor", "_log", "_gap", "_log_sum", *(f"_power{exponent}" for exponent in range(3, 9)))


def module_source(analysis: Analysis) -> str:
    model, writer = analysis.model, Writer(analysis.model)
    forms = _normal_forms(analysis)
    field, equilibria = FieldFormulas(analysis, writer), EquilibriumFormulas(analysis, writer)
    structure = structure_formulas(analysis, writer)
    formulas = [*field.rhs_and_jacobian(), *equilibria.functions, *structure.functions, *field.derivatives(list(forms))]
    scalar, direct = field.scalar(), field.direct()
    helpers = _called([*formulas, *scalar, *direct.values()])
    fused = _fused(len(model.states))
    return render(
        "kernels/module.py.j2",
        **writer.words,
        analysis=analysis,
        model=model,
        states=writer.states,
        state_names=[repr(symbol.name) for symbol in model.states],
        parameters=writer.parameters,
        meanings={writer.names[symbol]: words for symbol, words in model.meanings.items()},
        assumptions=text(sp.And(*model.assume)),
        example=_example(writer),
        formulas=formulas,
        scalar=scalar,
        direct=direct,
        equilibria=equilibria.listed,
        structure=structure,
        dulac=dulac_kernels(analysis),
        forms=forms,
        helpers=helpers,
        fused=fused,
        looped=_looped(analysis, fused),
        jitted=[f"_{name}" for name in fused] + [name for name in _JITTED if name in helpers],
        assignment=code_layout.assignment,
        docstring=code_layout.docstring,
        formula=code_layout.formula,
        listing=code_layout.listing,
        prose=code_layout.prose,
    )


def imported(name: str, source: str) -> types.ModuleType:
    """The module, as if its source had been written to a file and imported."""
    module = types.ModuleType(name)
    exec(compile(source, f"{name}.py", "exec"), module.__dict__)
    return module


def _called(functions: Iterable[Function]) -> set[str]:
    """The private functions that these call. The templates write only the helpers among them."""
    code = "\n".join(statement for function in functions for statement in function.body)
    return set(re.findall(r"\b(_\w+)\(", code))


def _example(writer: Writer) -> list[str] | None:
    model = writer.model
    if len(model.example) < len(model.parameters):
        return None
    return [f"{writer.names[symbol]}={float(model.example[symbol])!r}" for symbol in model.parameters]


def _normal_forms(analysis: Analysis) -> dict[str, str]:
    """Name -> source, of those that the model's bifurcations call for."""
    if len(analysis.model.states) > 2:
        return {}
    kinds = {point.kind for point in analysis.codimension_two}
    forms = {}
    if analysis.bifurcations:
        forms["centre_manifold"] = embedded(normal_forms.centre_manifold)
    if "bt" in kinds:
        forms["bogdanov_takens"] = embedded(normal_forms.bogdanov_takens)
        forms["with_states_swapped"] = embedded(normal_forms.with_states_swapped)
    if "bautin" in kinds:
        forms["focal_values"] = embedded(normal_forms.focal_values)
    return forms


def _fused(size: int) -> list[str]:
    """The functions that are formulas throughout, with no call of LAPACK."""
    names = ["rhs", "jacobian"]
    if size <= 2:
        names += ["trace", "determinant"]
    if size == 2:
        names.append("lyapunov1")
    return names


def _looped(analysis: Analysis, fused: list[str]) -> list[str]:
    """Those for which a compiled loop beats NumPy.

    A call of `exp` or `pow` keeps a loop from working on several points at once, and such a loop cannot leave out the
    guards against overflow.
    """
    states = analysis.model.states
    if any(_is_transcendental(part) and part.has(*states) for part in _powers_and_calls(analysis.rates)):
        return []
    return fused


def _powers_and_calls(rates: Iterable[sp.Expr]) -> set[sp.Expr]:
    return {part for rate in rates for part in rate.atoms(sp.Pow, sp.Function)}


def _is_transcendental(part: sp.Expr) -> bool:
    if part.is_Pow:
        return not (part.exp.is_Integer or abs(part.exp) == sp.S.Half)
    return not isinstance(part, sp.Piecewise | sp.Abs | sp.sign)
