"""The LaTeX paper of one analysis. The prose is in templates/proofs, and this is what the templates may use."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import groupby
from operator import attrgetter
from typing import TypeVar

import sympy as sp

from derive.documents import summary
from derive.documents.naming.names import Names
from derive.documents.outline import Outline, outline_of
from derive.documents.pictures.picture import Gallery
from derive.documents.proofs import bibliography, local_results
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
from derive.support.precision import exclusive
from derive.support.rendering import render
from derive.support.text import listed

T = TypeVar("T")
Context = dict[str, object]

# Every other label would occur twice, for the whole model and for a level.
_LABEL_OF_A_PART = re.compile(r"\\(label|ref)\{(?!display|sign|formulas)")
_FIRST_CITATION = "\n% The results are proved from here on.\n"


@exclusive()
def paper_source(analysis: Analysis, outline: Outline | None = None, gallery: Gallery | None = None) -> str:
    """An `outline` that is at hand saves its work. A build gives no pictures, which differ between machines."""
    theory = analysis._theory
    outline, gallery = outline or outline_of(analysis, theory), gallery or Gallery()
    layout = Layout(_order_of_symbols(analysis, theory, outline.names), outline.names)
    style = _Style(layout, theory)
    context = _general(layout) | _model(analysis, layout) | _local(analysis, layout) | _global(analysis, theory, layout)
    context |= {"outline": outline, "named": outline.names, "summary": summary, "style": style, "gallery": gallery}
    context["on_a_level"] = _on_a_level(analysis.level, layout, context) if analysis.level else lambda template: ""
    body = render("proofs/paper.tex.j2", **context)
    head, _, proofs = body.partition(_FIRST_CITATION)
    proofs, sources = bibliography.with_citations(proofs)
    source = f"{head}\n{proofs}{render('proofs/references.tex.j2', sources=sources)}"
    # A blank line would start a paragraph, so the templates ask for one by name.
    return re.sub(r"(\n\\par)+\n", "\n\n", re.sub(r"\n\s*\n", "\n", source))


def _on_a_level(level: Analysis, whole: Layout, outer: Context) -> Callable[[str], str]:
    """Renders a template for the model on the levels of its totals. Those sections share the paper's appendix."""
    outline = outline_of(level, None)
    outline.names.aliases.clear()  # Those of the whole model are in force.
    layout = whole.with_names(outline.names)
    context = outer | _general(layout) | _model(level, layout) | _local(level, layout)
    context |= {"outline": outline, "named": outline.names}

    def rendered(template: str) -> str:
        source = _LABEL_OF_A_PART.sub(r"\g<0>level-", render(f"proofs/{template}.tex.j2", **context))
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
        "rounded": sp.Float,
        "decimal": lambda number: sp.Float(number) if 10**6 % number.q == 0 else number,
        "regimes": lambda numbers: f"regime{'s' if numbers[1:] else ''}~{listed(map(str, numbers))}",
        "is_short_name": lambda name: layout.is_printable(name.value, 2),
        "is_short": layout.is_short,
        "is_plain": lambda value: not layout.print(value).is_tall,
        "is_printable": lambda value: layout.is_printable(value, 1.5),
        "always": lambda condition: condition is sp.true,
        "never": lambda condition: condition is sp.false,
        "sometimes": lambda condition: condition is not sp.true,
        "conjunction": lambda conditions: sp.And(*conditions),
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
        "eigenvalue": layout.own(r"\lambda", r"\hat\lambda"),
        "omega": sp.Symbol(layout.own("omega", "omega_H")),
    }


def _local(analysis: Analysis, layout: Layout) -> Context:
    def lying(piece: int | None, zeros: Sequence[sp.Symbol]) -> list[Equilibrium]:
        return [point for point in analysis.equilibria if point.face == zeros and piece in (None, *point.pieces)]

    def elasticities(threshold: Threshold) -> list[tuple[str, sp.Expr]]:
        by_value: dict[sp.Expr, list[str]] = {}
        for parameter, elasticity in threshold.elasticities.items():
            by_value.setdefault(elasticity.value, []).append(rf"\mathcal E_{{{layout.code(parameter)}}}")
        return [(" = ".join(names), value) for value, names in by_value.items()]

    subscripted = local_results.subscripted
    return {
        "faces": {key: list(cases) for key, cases in groupby(analysis.faces, attrgetter("piece", "zeros"))},
        "lying": lying,
        "families": local_results.families,
        "how_many": local_results.how_many,
        "chain": local_results.chain,
        "numbered": lambda letter, count: [f"{letter}_{k}" for k in range(1, count)],
        "is_hyperbolic": lambda formula: formula.has(sp.tanh, sp.cosh),
        "verdicts": local_results.verdicts,
        "sign_proofs": local_results.sign_proofs,
        "block_tests": lambda block: [(subscripted(name), test.value) for name, test in block.tests],
        "coefficients": lambda hopf: [(subscripted(name), value) for name, value in hopf.taylor],
        "over_omega": lambda value, omega, factor=1: factor * value / omega,
        "pi": sp.pi,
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
        "total": lambda signs: sp.Add(*(sign.value for sign in signs), evaluate=len(signs) < 2),
        "bounds": lambda region: [bound.args for bound in sorted(sp.And.make_args(region), key=str)],
        "level": sp.Symbol(layout.own("t", layout.own("tau", "t_level"))),
        "arrows": arrows,
    }
