"""The cycles at one parameter point: from the return map in the plane, or else by integration and continuation."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from functools import partial
from os import PathLike
from pathlib import Path

import numpy as np
import sympy as sp

from derive.floating.tape import Numbers
from derive.formats.loading import load
from derive.models.levels import Level
from derive.models.model import Model
from derive.numerics.collocation.corrector import REPORTING, Solution, refined
from derive.numerics.collocation.equations import Equations
from derive.numerics.collocation.floquet import Multipliers
from derive.numerics.collocation.loop import Loop
from derive.numerics.collocation.problem import Chart
from derive.numerics.engine import Engine, engine_of
from derive.numerics.equilibria.listing import Equilibria, Kind
from derive.numerics.levels import level_of, on_level
from derive.numerics.periodic.at_a_point import PointSearch
from derive.numerics.periodic.attractors import Effort
from derive.numerics.periodic.survey import exact_extremes
from derive.numerics.planar.scan import Scan, Thoroughness, crossings, scans
from derive.numerics.results import Cycle, CycleSearch, SearchedRay, Values
from derive.support.files import require_ours


@dataclass(frozen=True)
class _Care:
    scan: Thoroughness
    orbits: Effort


_USUAL = _Care(Thoroughness(), Effort(starts=6, evaluations=40_000))
_THOROUGH = _Care(Thoroughness(growth=1.06, halvings=52, nearest=1e-7), Effort(starts=24, evaluations=160_000))
_PROVE_A_CYCLE = {"cycle_exists", "unique_cycle"}
_PROVE_REST = {"convergent", "global_stability"}
_PROVE_NONE = {"no_cycles", *_PROVE_REST}
_FAILED = "so the search failed, though it was repeated more thoroughly"


def cycles(
    model: Model | str | PathLike[str],
    values: Values | None = None,
    *,
    theorems: Collection[str] | None = None,
    prove: bool = False,
    certificate: str | PathLike[str] | None = None,
) -> CycleSearch:
    """The limit cycles at one parameter point, stable and unstable, by a numerical search.

    `theorems` are the kinds that are proved there. A search that disagrees with them is repeated more thoroughly, and
    then says that it failed. By default they are derived only where a planar search finds no cycle, though
    nothing else attracts or an interior equilibrium repels.

    With `prove`, each planar cycle is enclosed in ball arithmetic. A `certificate` implies that, and gets the proofs.
    """
    model = load(model)
    path = None if certificate is None else Path(certificate)
    if path:
        require_ours([path])
    search = _reconciled(model, values, theorems)
    if not prove and not path:
        return search
    from derive.numerics.proving import with_proofs

    return with_proofs(search, path)


def _reconciled(model: Model, values: Values | None, theorems: Collection[str] | None) -> CycleSearch:
    setting = on_level(model, level_of(model), values)
    engine = engine_of(setting.model)
    notes = (*setting.notes, *engine.cycle_notes())
    blank = CycleSearch(model, setting.values, (), (), "none", notes)
    if len(setting.model.states) == 1:
        return replace(blank, notes=(*notes, "A model with one state has no cycle"))
    found = engine.equilibria(list(map(float, setting.values.values()))).at(0)
    search_with = partial(_in_the_plane if engine.is_planar else _in_space, blank, engine, found)
    search = search_with(_USUAL)
    if theorems is None:
        theorems = _proved(model, setting.values) if len(model.states) == 2 and _is_suspect(search, found) else ()
    if _disagreement(search, theorems):
        search = search_with(_THOROUGH)
    if note := _disagreement(search, theorems):
        return replace(search, notes=(*search.notes, note), failed=True)
    return search


def _is_suspect(search: CycleSearch, found: Equilibria) -> bool:
    """Whether no cycle was found, though nothing else attracts or an interior equilibrium repels."""
    has_source = (found.is_interior & (found.kinds == Kind.UNSTABLE)).any()
    return not search.cycles and not _has_centre(search) and bool(has_source or not len(found.sinks()))


def _proved(model: Model, parameters: Mapping[sp.Symbol, sp.Rational]) -> Collection[str]:
    from derive.analysis.point.at import at

    return at(model, parameters).theorems


def _has_centre(search: CycleSearch) -> bool:
    return any(isinstance(ray, SearchedRay) and ray.is_centre for ray in search.searched)


def _disagreement(search: CycleSearch, theorems: Collection[str]) -> str:
    """The theorems speak of the interior."""
    count = sum(not cycle.absent for cycle in search.cycles)
    if not count and _PROVE_A_CYCLE.intersection(theorems) and not _has_centre(search):
        return f"A cycle is proved to exist, {_FAILED}. It may lie beyond the reach of floating point"
    if count and _PROVE_NONE.intersection(theorems):
        return f"It is proved that no cycle lies in the interior, {_FAILED}. What it lists there is an artefact"
    if any(not attractor.absent for attractor in search.attractors) and _PROVE_REST.intersection(theorems):
        return f"Solutions are proved to come to rest, {_FAILED}. The attractor that it lists is a slow transient"
    if count > 1 and "unique_cycle" in theorems:
        return f"The cycle is proved to be unique, {_FAILED}. Only one of these is real"
    return ""


def _in_the_plane(blank: CycleSearch, engine: Engine, found: Equilibria, care: _Care) -> CycleSearch:
    p = list(map(float, blank.parameters.values()))
    scanned = scans(engine.flow(), p, found, care.scan)
    listed = []
    for crossing in crossings(scanned):
        if loop := crossing.loop(np.zeros(0), 3):
            listed.append(_described(engine, engine.chart(), p, loop, Multipliers.of([crossing.back.exponent])))
    rays = tuple(_searched_ray(engine, scan) for scan in scanned)
    notes = (*blank.notes, *found.notes())
    if any(scan.has_stalled for scan in scanned):
        more = PointSearch(engine, p, found).beyond([cycle.period for cycle in listed], care.orbits)
        listed += [_refined(engine, p, cycle) for cycle in more]
        notes += ("The model is too stiff for the return map, so an unstable cycle may have been missed",)
    return replace(blank, cycles=_ordered(listed), searched=rays, integrator=engine.flow().kind.name, notes=notes)


def _in_space(blank: CycleSearch, engine: Engine, found: Equilibria, care: _Care) -> CycleSearch:
    p = list(map(float, blank.parameters.values()))
    search = PointSearch(engine, p, found)
    search.integrate(care.orbits)
    search.continue_from_nearby(blank.parameters)
    search.conclude(care.orbits)
    return replace(
        blank,
        cycles=_ordered([_refined(engine, p, cycle) for cycle in search.cycles]),
        attractors=tuple(search.attractors),
        searched=tuple(search.searched),
        integrator="scipy",
        notes=(*blank.notes, *found.notes(), *search.notes),
    )


def _ordered(listed: list[Cycle]) -> tuple[Cycle, ...]:
    return tuple(sorted(listed, key=lambda cycle: (len(cycle.absent), cycle.max[0] - cycle.min[0])))


def _refined(engine: Engine, p: Numbers, cycle: Solution) -> Cycle:
    loop = (refined(cycle, REPORTING) or cycle).loop
    return _described(engine, cycle.problem.chart, p, loop, Equations(cycle.problem, loop).all_multipliers())


def _described(engine: Engine, chart: Chart, p: Numbers, loop: Loop, multipliers: Multipliers) -> Cycle:
    low, high, peak = exact_extremes(chart, loop)
    if isinstance(engine.model, Level):
        whole = replace(loop, nodes=engine.rates.whole(chart.states(loop.nodes), p))
        low, high = (tuple(float(whole.extreme(k, sign)[k]) for k in range(len(whole.nodes))) for sign in (-1, 1))
        peak = tuple(whole.extreme(0, 1).tolist())
    exponent = multipliers.exponent
    return Cycle(
        period=loop.period,
        multiplier=math.exp(min(exponent, 700)),
        stable=exponent < 0,
        min=low,
        max=high,
        exponent=exponent,
        peak=peak,
        orbit=engine.rates.whole(chart.states(np.hstack([loop.samples, loop.samples[:, :1]])), p),
        multipliers=tuple(multipliers.values.tolist()),
        absent=engine.names(chart.face),
        times=np.append(loop.sample_times, loop.period),
    )


def _searched_ray(engine: Engine, scan: Scan) -> SearchedRay:
    def state(distance: float) -> tuple[float, ...]:
        return tuple(engine.rates.whole(scan.ray.flow.states(scan.ray.point(distance)), scan.ray.p).tolist())

    returning = [distance for distance, back in scan.samples if back]
    last = state(returning[-1]) if returning else None
    return SearchedRay(state(0), state(scan.samples[0][0]), state(scan.samples[-1][0]), last, scan.is_centre)
