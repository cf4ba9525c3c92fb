"""The driver: from a model to one frozen `Analysis`.

`_derive` is the list of stages. Each is a function of `stages.py`, which takes the typed results of earlier ones.
A stage runs when one of its fields, or a later one, is first asked for. The global theorems come last, from `theory`.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

import sympy as sp

from derive.algebra.budget import Undecided, guarded
from derive.analysis import stages, structure
from derive.analysis.attempts import Attempts
from derive.analysis.derivation import Derivation, Fields
from derive.analysis.too_large import as_far_as_possible
from derive.errors import InputError
from derive.formats.loading import Source, load
from derive.local.field import dulac, general
from derive.local.system import System
from derive.models.expressions import parse_formula, supported
from derive.models.model import Model
from derive.results.analysis import Analysis
from derive.results.field import Dulac
from derive.support.cache import without_cache


def analyse(model: Source) -> Analysis:
    """All results for a `Model`, a catalogue name or a model file. Each is derived when it is first asked for."""
    return Derivation(load(model), partial(as_far_as_possible, _derive)).analysis


def _derive(model: Model) -> Iterator[Fields]:
    attempts = Attempts()
    plain = System(model, use_groups=False)
    system = System(model) if model.groups else plain
    yield {"model": model}

    totals = structure.conserved_totals(plain, attempts)
    level = analyse(totals.level) if totals.level else None
    yield {"conserved": totals.conserved, "level": level}

    yield {"rates": general.joined_rates(plain), "jacobian": general.joined_jacobian(plain)}
    yield {"continuous": system.is_continuous}
    if not system.is_switching:
        yield {"pieces": []}

    # Results at equilibria are in the named groups.
    located = stages.locate_equilibria(system, attempts)
    typed = stages.classify_equilibria(system, located, attempts)
    yield {"equilibria": typed.equilibria, "continua": located.continua, "complete": typed.is_complete}

    thresholds = level.thresholds if level else structure.thresholds(system, plain, located, typed.sheets, attempts)
    yield {"thresholds": thresholds}

    regimes = stages.table_of_regimes(system, typed, attempts)
    yield {"regimes": regimes}

    loci = stages.bifurcation_loci(system, located, typed, attempts)
    yield {"bifurcations": loci.zero_eigenvalue, "hopf": loci.hopf}

    # The field at a general point, in the model's own parameters.
    field = stages.general_point(plain, attempts)
    yield {"extensions": field.whole.extensions, "nullclines": field.whole.nullclines, "dulac": field.whole.dulac}

    degenerate = stages.points_of_codimension_two(system, loci, attempts)
    yield {"codimension_two": degenerate, "taylor": stages.taylor_coefficients(plain, field, degenerate)}

    yield {
        "structure": structure.further_structure(plain, attempts),
        "origin": stages.singular_origin(system, typed, attempts),
        "pieces": stages.smooth_pieces(system, plain, field, located, attempts),
        "borders": stages.border_collisions(system, located, attempts),
        "replaced": {symbol: system.display.expr(value) for symbol, value in system.bound.items()},
        "faces": stages.boundary_equations(system, located, attempts),
        "undecided": list(dict.fromkeys([*attempts.undecided, *system.set_aside])),
    }

    # These results carry their own reasons for what is undecided.
    yield {"sensitivities": stages.interior_sensitivities(system, typed)}
    with without_cache():  # Each curve is posed as a model of its own, which is not worth keeping.
        turns = stages.turns_of_nullclines(model, field, analyse)
    yield {"turns": turns}
    yield {"in_thresholds": structure.in_thresholds(model, thresholds, typed, regimes)}


def on_level(model: Source) -> Model:
    """The model on the levels of its conserved totals: each is a further parameter, and stands in for one state."""
    model = load(model)
    level = structure.level_of_model(model)
    if level is None:
        raise InputError(f"{model.name} has no conserved total that could stand in for a state: use it as it is")
    return level


def dulac_divergence(model: Source, multiplier: sp.Expr | str) -> Dulac:
    """The divergence of `multiplier` times the field of a planar model. The multiplier may be text."""
    model = load(model)
    if len(model.states) != 2:
        raise InputError(f"a Dulac multiplier needs a planar model, and {model.name} is not planar: leave it out")
    if isinstance(multiplier, str):
        multiplier = parse_formula(multiplier, (*model.states, *model.parameters, *model.groups))
    try:
        with guarded():
            system, multiplier = System(model, use_groups=False), supported(multiplier, "the multiplier")
            return general.joined_dulac(system, [dulac.divergence(p, "given", multiplier) for p in system.pieces])
    except Undecided as reason:
        raise InputError(f"the divergence cannot be derived, because {reason}: try a simpler multiplier") from None
