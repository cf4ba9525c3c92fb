"""R0 and the invasion numbers in a paper's symbols."""

from __future__ import annotations

import sympy as sp

from derive.audit.finding import Unavailable
from derive.audit.frame import renaming
from derive.audit.quantities import Derived
from derive.audit.translation import Translation
from derive.errors import InputError
from derive.models.names import find_symbol, unknown_name
from derive.results.thresholds import Threshold


def formula(paper: Translation, quantity: Derived) -> sp.Expr:
    """A derivative is taken before the notation's values are put in."""
    notation = paper.notation
    value = _derived(paper, quantity).formula.xreplace(renaming(zip(notation.model.parameters, notation.parameters)))
    for name in quantity.details[1:]:
        value = value.diff(find_symbol(name, notation.symbols, "symbol"))
    return notation.put(value)


def domain(paper: Translation, quantity: Derived) -> sp.Basic:
    """Where the threshold has its meaning: its equilibrium exists, for one."""
    return paper.translated(_derived(paper, quantity).when)


def without_radical(paper: Translation, relation: sp.Rel) -> sp.Rel | None:
    """A comparison of a threshold with a number, as one of their powers, if that removes a root."""
    quantity, level = relation.args
    if not isinstance(quantity, Derived) or quantity.kind != "threshold" or quantity.details[1:]:
        return None
    found = _derived(paper, quantity)
    if found.degree == 1 or found.power is None or not (level.is_number and level.is_positive):
        return None
    return relation.func(paper.translated(found.power), level**found.degree, evaluate=False)


def _derived(paper: Translation, quantity: Derived) -> Threshold:
    name, model = quantity.details[0], paper.model
    known = {threshold.name: threshold for threshold in paper.analysis.thresholds}
    if name not in known and (name == "R0" or not known):
        others = f", only {', '.join(known)}" if known else ""
        raise Unavailable(f"no {name} was derived for {model.name}{others}")
    if name not in known:
        raise InputError(unknown_name("threshold", name, known))
    found = known[name]
    foreign = sp.Tuple(found.formula, found.when).free_symbols - {*model.parameters, *model.groups}
    if foreign and paper.analysis.conserved:
        raise InputError(f"{name} depends on a conserved total: make the notation from derive.on_level(model)")
    if foreign:
        raise Unavailable(f"{name} has no closed form in the parameters")
    return found
