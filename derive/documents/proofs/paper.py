"""The LaTeX paper of one analysis. The prose is in templates/proofs, and this is what the templates may use."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import groupby
from operator import attrgetter
from typing import TypeVar

import sympy as sp

from derive.documents import summary
from derive.documents.naming.names import Names, reproduction_numbers
from derive.documents.outline import Outline, outline_of
from derive.documents.pictures.picture import Gallery
from derive.documents.proofs import bibliography, grounds, local_results, lyapunov
from derive.documents.proofs.deductions import Deductions
from derive.documents.proofs.escaping import escaped
from derive.documents.proofs.layout import Layout
from derive.models.model import declared_signs, is_positive_state
from derive.results.analysis import Analysis
from derive.results.equilibria import Equilibrium
from derive.results.sensitivities import sign_table
from derive.results.signs import Condition
from derive.results.theorems import Theorem, Theory
from derive.results.thresholds import Threshold
from derive.support.conditions import conjuncts
from derive.support.precision import exclusive
from derive.support.rendering import render
from derive.support.text import listed

T = TypeVar("T")
Context = dict[str, object]

_ORDINALS = ("first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth", "tenth")
_STRIP = {"P": "supply", "R": "response", "L": "lift", "Q": "gain"}  # the functions of a form of Gause or Lienard
_FIRST_CITATION = "\n% The results are proved from here on.\n"


@exclusive()
def paper_source(analysis: Analysis, outline: Outline | None = None, gallery: Gallery | None = None) -> str:
    """An `outline` that is at hand saves its work. A build gives no pictures, which differ between machines."""
    theory = analysis._theory
    outline, gallery = outline or outline_of(analysis, theory), gallery or Gallery()
    layout = Layout(_order_of_symbols(analysis, theory, outline.names), outline.names)
    style = _Style(layout, theory)
    context = _general(layout) | _model(analysis, layout) | _local(outline, layout) | _global(analysis, theory, layout)
    context |= {"summary": summary, "style": style, "gallery": gallery}
    level = outline_of(analysis.level, None) if analysis.level else None
    context |= {"local_outline": level or outline, "locally": _local_sections(level, layout, context)}
    body = render("proofs/paper.tex.j2", **context)
    head, _, proofs = body.partition(_FIRST_CITATION)
    proofs, sources = bibliography.with_citations(proofs)
    source = f"{head}\n{proofs}{render('proofs/references.tex.j2', sources=sources)}"
    # A blank line would start a paragraph, so the templates ask for one by name.
    return re.sub(r"(\n\\par)+\n", "\n\n", re.sub(r"\n\s*\n", "\n", source))


def _local_sections(level: Outline | None, whole: Layout, outer: Context) -> Callable[[str], str]:
    """Renders a template of local results. Where totals are conserved, those are the results on a level."""
    if level is None:
        return lambda template: render(f"proofs/{template}.tex.j2", **outer)
    level.names.aliases.clear()  # Those of the whole model are in force.
    layout = whole.with_names(level.names)
    own = _general(layout) | _model(level.analysis, layout) | _local(level, layout)

    def rendered(template: str) -> str:
        source = render(f"proofs/{template}.tex.j2", **(outer | own))
        return re.sub(r"\\section\{([^}]*)\}", r"\\section{\1 on a level}", source)

    return rendered


@dataclass(frozen=True)
class _Style:
    """How the paper sets the summary."""

    layout: Layout
    theory: Theory

    def condition(self, condition: Condition, given: Condition = sp.true) -> str:
        return self.layout.condition(condition, given)

    def equilibrium(self, name: str) -> str:
        return f"${self.layout.equilibrium(name)}$"

    def statement(self, theorem: Theorem) -> str:
        """The checker's own sentence, with its formulas typeset."""
        if theorem.result is None:
            return escaped(theorem.statement)
        result = self.theory.deductions[theorem.result]
        return result.words.format(*map(self._formula, result.terms))

    def _formula(self, formula: sp.Basic) -> str:
        return self.layout.inline(formula) if isinstance(formula, sp.Expr) else self.layout.condition(formula)


def _order_of_symbols(analysis: Analysis, theory: Theory, names: Names) -> list[sp.Symbol]:
    """As factors stand in a product: parameters, states, and then what we have named."""
    model = analysis.model
    symbols = [*model.groups, *model.parameters, *(name.symbol for name in names.thresholds), *model.states]
    symbols += [point.root.symbol for point in analysis.equilibria if point.root]
    symbols += [blow_up.slope for blow_up in analysis.origin if blow_up.slope is not None]
    symbols += [*theory.stars.values(), *theory.bars.values()]
    symbols += [name.symbol for point in names.points.values() for name in point.definitions]
    return list(dict.fromkeys(symbols))


def _general(layout: Layout) -> Context:
    def equality(pair: tuple[sp.Symbol, sp.Number]) -> str:
        symbol, value = pair
        sign = "=" if value.is_Rational else r"\approx"
        return f"${layout.code(symbol)} {sign} {layout.code(value)}$"

    return {
        "ts": layout,
        "escaped": escaped,
        "listed": listed,
        "zip": zip,
        "grouped": _grouped,
        "sentence": lambda words: words[:1].upper() + words[1:],
        "equality": equality,
        "roman": _roman,
        "ordinal": lambda number: _ORDINALS[number - 1] if number <= len(_ORDINALS) else f"{number}th",
        "rounded": sp.Float,
        "decimal": lambda number: sp.Float(number) if sp.Rational(f"{float(number):.6g}") == number else number,
        "regimes": lambda numbers: f"regime{'s' if numbers[1:] else ''}~{listed(map(str, numbers))}",
        "is_short_name": lambda name: layout.is_printable(name.value, 2),
        "is_short": layout.is_short,
        "is_plain": lambda value: not layout.print(value).is_tall,
        "is_printable": lambda value: layout.is_printable(value, 1.5),
        "is_brief": lambda condition: len(condition.atoms(sp.Rel)) <= 4,
        "always": lambda condition: condition is sp.true,
        "never": lambda condition: condition is sp.false,
        "sometimes": lambda condition: condition is not sp.true,
        "conjunction": lambda conditions: sp.And(*conditions),
        "without": lambda whole, part: sp.And(*(other for other in conjuncts(whole) if other != part)),
        "disjunction": lambda conditions: sp.Or(*conditions),
    }


def _roman(number: int) -> str:
    tens, ones = divmod(number, 10)
    return "x" * tens + ("", "i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix")[ones]


def _grouped(items: Iterable[T], field: str) -> list[tuple[object, list[T]]]:
    """Those that agree in a field, in the order in which they come."""
    groups: dict[object, list[T]] = {}
    for item in items:
        groups.setdefault(getattr(item, field), []).append(item)
    return list(groups.items())


def _model(analysis: Analysis, layout: Layout) -> Context:
    model = analysis.model
    dots = [rf"\dot{{{layout.code(state)}}}" for state in model.states]
    return {
        "analysis": analysis,
        "model": model,
        "planar": len(model.states) == 2,
        "in_space": len(model.states) > 2,
        "positive_states": [state for state in model.states if is_positive_state(state)],
        "declared": declared_signs(model),
        "assumed": sp.And(*model.assume),
        "dots": dots,
        "rates": list(zip(dots, model.equations.values())),
        "is_coordinate": lambda value: value in model.states,
        "F": layout.own("F", r"\mathcal F"),
        "J": layout.own("J", r"\mathcal J"),
        "size": layout.own("k", layout.own("n", r"\mathsf k")),
        "eigenvalue": layout.own(r"\lambda", r"\hat\lambda"),
        "omega": sp.Symbol(layout.own("omega", "omega_H")),
    }


def _local(outline: Outline, layout: Layout) -> Context:
    analysis, names = outline.analysis, outline.names

    def subscripted(name: str) -> str:
        """A coefficient such as `a21`, or a minor such as `H2`."""
        return f"{layout.indexed(name[0])}_{{{name[1:]}}}"

    def lying(piece: int | None, zeros: Sequence[sp.Symbol]) -> list[Equilibrium]:
        return [point for point in analysis.equilibria if point.face == zeros and piece in (None, *point.pieces)]

    def elasticities(threshold: Threshold) -> list[tuple[str, sp.Expr]]:
        by_value: dict[sp.Expr, list[str]] = {}
        for parameter, elasticity in threshold.elasticities.items():
            by_value.setdefault(elasticity.value, []).append(rf"\mathcal E_{{{layout.code(parameter)}}}")
        return [(" = ".join(names), value) for value, names in by_value.items()]

    return {
        "outline": outline,
        "named": names,
        "subscripted": subscripted,
        "jacobian_at": partial(local_results.shortest_jacobian, names),
        "grounds_in": partial(grounds.grounds_in, names),
        "grounds_at": partial(grounds.grounds_at, names),
        "derivation": partial(grounds.derivation, names),
        "explained": partial(grounds.explained, names),
        "reproduction": reproduction_numbers(analysis),
        "faces": {key: list(cases) for key, cases in groupby(analysis.faces, attrgetter("piece", "zeros"))},
        "lying": lying,
        "families": local_results.families,
        "how_many": local_results.how_many,
        "chain": local_results.chain,
        "numbered": lambda letter, count: [f"{letter}_{k}" for k in range(1, count)],
        "has_denominator": lambda formula: sp.fraction(formula)[1] != 1,
        "is_hyperbolic": lambda formula: formula.has(sp.tanh, sp.cosh),
        "verdicts": local_results.verdicts,
        "sign_proofs": local_results.sign_proofs,
        "block_tests": lambda block: [(subscripted(name), names.formula(test.value)) for name, test in block.tests],
        "coefficients": lambda hopf: [(subscripted(name), value) for name, value in hopf.taylor],
        "over_omega": lambda value, omega, factor=1: factor * value / omega,
        "pi": sp.pi,
        "zero": sp.S.Zero,
        "sign_table": sign_table,
        "elasticities": elasticities,
    }


def _global(analysis: Analysis, theory: Theory, layout: Layout) -> Context:
    def arrows(line: str) -> str:
        signs = {"->": r"\to", "<-": r"\leftarrow"}
        return "{}" + " ".join(signs.get(word) or layout.equilibrium(word) for word in line.split()) + "{}"

    deductions = Deductions(analysis, theory, has_boundary=any(map(is_positive_state, analysis.model.states)))
    return {
        "theory": theory,
        "deductions": deductions,
        "hypotheses": sp.Tuple(*(condition for result in theory.deductions for condition in result.when)),
        "position": deductions.position,
        "premises": deductions.premises,
        "conclusion": lambda result: result.words.format(*map(layout.inline, result.terms)),
        "environment": deductions.environment,
        "lyapunov": lyapunov,
        "leading_minor": lambda matrix, size: matrix[:size, :size].det(method="berkowitz"),
        "strip_rows": lambda strip: tuple((rf"\mathcal {letter}", strip[key]) for letter, key in _STRIP.items()),
        "bounds": lambda region: [bound.args for bound in sorted(conjuncts(region), key=str)],
        "level": sp.Symbol(layout.own("t", layout.own("tau", "t_level"))),
        "arrows": arrows,
    }
