"""The LaTeX paper of one analysis: the words and groupings that the templates lay out."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from itertools import groupby
from operator import attrgetter

import sympy as sp

from derive.documents.proofs.deductions import global_context
from derive.documents.proofs.escaping import escaped
from derive.documents.proofs.layout import Layout
from derive.models.model import declared_signs, is_positive_state
from derive.results.analysis import Analysis
from derive.results.equilibria import Equilibrium, Linearisation, Separation
from derive.results.sensitivities import sign_table
from derive.results.signs import Condition, SignProof
from derive.support.rendering import render
from derive.support.text import listed


def paper_source(analysis: Analysis) -> str:
    model = analysis.model
    roots = [each.root.symbol for each in analysis.equilibria if each.root]
    roots += [each.slope for each in analysis.origin if each.slope is not None]
    theory = analysis._theory
    layout = Layout(
        [*model.groups, *model.parameters, *model.states, *roots, *theory.stars.values(), *theory.bars.values()]
    )
    dots = [rf"\dot{{{layout.code(state)}}}" for state in model.states]
    source = render(
        "proofs/paper.tex.j2",
        analysis=analysis,
        model=model,
        planar=len(model.states) == 2,
        in_space=len(model.states) > 2,
        block_tests=lambda block: [(f"{name[0]}_{{{name[1:]}}}", value.value) for name, value in block.tests],
        positive_states=[state for state in model.states if is_positive_state(state)],
        declared=declared_signs(model),
        assumed=sp.And(*model.assume),
        dots=dots,
        rates=list(zip(dots, model.equations.values())),
        faces={key: list(cases) for key, cases in groupby(analysis.faces, lambda face: (face.piece, face.zeros))},
        ts=layout,
        F=layout.own("F", r"\mathcal F"),
        J=layout.own("J", r"\mathcal J"),
        eigenvalue=layout.own(r"\lambda", r"\hat\lambda"),
        omega=sp.Symbol(layout.own("omega", "omega_H")),
        escaped=escaped,
        listed=listed,
        zip=zip,
        is_short=layout.is_short,
        is_plain=lambda value: not layout.print(value).is_tall,
        is_coordinate=lambda value: value in model.states,
        always=lambda condition: condition is sp.true,
        never=lambda condition: condition is sp.false,
        sometimes=lambda condition: condition is not sp.true,
        over_omega=lambda value, omega, factor=1: factor * value / omega,
        pi=sp.pi,
        equality=lambda pair: (
            f"${layout.code(pair[0])} {'=' if pair[1].is_Rational else _ABOUT} {layout.code(pair[1])}$"
        ),
        rounded=sp.Float,
        numbered=lambda letter, count: [f"{letter}_{k}" for k in range(1, count)],
        coefficients=lambda hopf: [(f"{name[0]}_{{{name[1:]}}}", value) for name, value in hopf.taylor],
        cell=lambda character: "---" if character == "absent" else character,
        how_many=_how_many,
        families=_families,
        verdicts=_verdicts,
        chain=_chain,
        lying=lambda piece, zeros: [e for e in analysis.equilibria if e.face == zeros and piece in (None, *e.pieces)],
        is_hyperbolic=lambda formula: formula.has(sp.tanh, sp.cosh),
        sign_proofs=_sign_proofs,
        sign_table=sign_table,
        grouped=lambda items, name: [(key, list(own)) for key, own in groupby(items, attrgetter(name))],
        **global_context(theory, layout),
    )
    # A blank line would start a paragraph, so the templates ask for one by name.
    return re.sub(r"\n\s*\n", "\n", source).replace("\n\\par\n", "\n\n")


_ABOUT = r"\approx"


def _how_many(numbers: Sequence[int]) -> str:
    if len(numbers) == 1:
        return {0: "no root", 1: "exactly one root"}.get(numbers[0], f"exactly {numbers[0]} roots")
    if numbers[1] - numbers[0] == 1:
        return "at most one root" if numbers[-1] == 1 else f"at most {numbers[-1]} roots"
    return f"{listed(map(str, numbers), 'or')} roots, counted with multiplicity"


def _families(equilibria: Sequence[Equilibrium]) -> list[list[Equilibrium]]:
    """The two roots of one quadratic share their derivation."""

    def origin(each: Equilibrium) -> object:
        return each.root.coefficients if each.root and each.root.coefficients else each.name

    return [list(group) for _, group in groupby(equilibria, origin)]


def _verdicts(equilibrium: Equilibrium) -> Iterator[tuple[str, Condition]]:
    """What the proposition says of an equilibrium, each with its exact condition."""
    types = equilibrium.types
    if "stable" in types or "not stable" in types:
        yield ("is stable", types["stable"]) if "stable" in types else ("is not stable", types["not stable"])
    for stability, article in (("stable", "a"), ("unstable", "an")):
        shapes = [shape for shape in ("node", "focus") if f"{stability} {shape}" in types]
        condition = getattr(equilibrium, stability)
        if shapes and len(equilibrium.state) == 1:
            yield f"is linearly {stability}", types[f"{stability} node"]
        elif shapes:
            whole = sp.Or(*(types[f"{stability} {shape}"] for shape in shapes)) if condition is None else condition
            yield f"is {article} {stability} {' or '.join(shapes)}", whole
    if "saddle" in types:
        yield "is a saddle", types["saddle"]
    if "nonhyperbolic" in types and set(types) <= {"nonhyperbolic", "singular", "undecided"}:
        yield "is not hyperbolic", types["nonhyperbolic"]
    if "switch" in types:
        yield "lies on a switch", types["switch"]
    if "singular" in types:
        yield "is a singular point", types["singular"]
    if "undecided" in types:
        yield "is of undecided type", types["undecided"]


def _chain(separation: Separation) -> list[Separation]:
    """The functions of a separation, each once, from the equation down."""
    below = [link for separator in separation.separators for link in _chain(separator)]
    return list({link.function: link for link in [separation, *below]}.values())


def _sign_proofs(linearisation: Linearisation) -> list[SignProof]:
    """The sign proofs that the classification rests on, each once."""
    tests = tuple(value for block in linearisation.blocks for _, value in block.tests)
    used = linearisation.eigenvalues or tests or (linearisation.trace, linearisation.determinant)
    return list({proof.factor: proof for each in used if each for proof in each.proofs}.values())
