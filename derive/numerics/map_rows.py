"""The attractors at the points of one row of a map, in words."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from derive.floating.tape import FAILURES, Numbers
from derive.numerics.engine import Engine
from derive.numerics.equilibria.listing import Equilibria
from derive.numerics.periodic.at_a_point import PointSearch
from derive.numerics.periodic.attractors import Effort
from derive.numerics.periodic.marks import mark_of
from derive.numerics.planar.flow import Run
from derive.numerics.planar.integrators import Stop
from derive.numerics.planar.scan import Thoroughness, crossings, scans
from derive.numerics.window import Window

_PROBES = ((-40.0, -25.0), (-30.0, -30.0), (-100.0, -5.0), (-400.0, -200.0))  # logarithms of the states
_SCAN = Thoroughness(growth=1.7, halvings=12)
_EFFORT = Effort(starts=2, evaluations=20_000)


def row_of_regimes(window: Window, shares: Sequence[float], offset: float, with_cycles: bool) -> list[str]:
    engine = window.engine
    found = engine.equilibria(window.p([np.array(shares), offset]))
    return [_regime(engine, window.p([share, offset]), found.at(k), with_cycles) for k, share in enumerate(shares)]


def _regime(engine: Engine, p: Numbers, found: Equilibria, with_cycles: bool) -> str:
    faces = [tuple(np.flatnonzero(engine.rates.is_positive & (sink == 0)).tolist()) for sink in found.sinks()]
    parts = Counter(_sink(engine, engine.names(face)) for face in sorted(faces, key=lambda face: face[::-1]))
    if origin_attracts(engine, p, found):
        parts["origin"] += 1
    if with_cycles and engine.is_planar:
        parts.update(_in_the_plane(engine, p, found))
    elif with_cycles and engine.rates.size > 2:
        parts.update(_in_space(engine, p, found))
    words = [what if count == 1 else f"{what} ({count} times)" for what, count in parts.items()]
    return " + ".join(words) or ("no attractor found" if with_cycles else "no stable equilibrium")


def _sink(engine: Engine, absent: Sequence[str]) -> str:
    if len(absent) == engine.rates.size:
        return "origin"
    return _without("equilibrium", absent) if absent else "interior equilibrium"


def _without(what: str, absent: Sequence[str]) -> str:
    return f"{what} with {' = '.join(absent)} = 0" if absent else what


def origin_attracts(engine: Engine, p: Numbers, found: Equilibria) -> bool:
    """Whether the origin is singular, and attracts a sector. Where the blow-up cannot tell, orbits are tried."""
    if not engine.is_planar or not (found.exists & (found.faces == 3) & np.isnan(found.index)).any():
        return False
    known = engine.has_attracting_sector(p)
    if known is not None:
        return known
    if not engine.is_continuous:
        return False
    flow = engine.flow()
    for start in _PROBES:
        run = Run(p, [*start, 0.0], calls=2)
        with suppress(*FAILURES):
            has_fallen = flow.go(run) is Stop.ESCAPED and max(run.y[:2]) <= max(start)
            if has_fallen and max(flow.field.rates(run.y[:2], p)) < 0:
                return True
    return False


def _in_the_plane(engine: Engine, p: Numbers, found: Equilibria) -> list[str]:
    scanned = scans(engine.flow(), p, found, _SCAN)
    backs = [crossing.back for crossing in crossings(scanned)]
    kinds = ["stable cycle" if back.exponent < 0 else "unstable cycle" for back in backs]
    if any(scan.has_stalled for scan in scanned):
        kinds += [
            "stable cycle" for _ in PointSearch(engine, p, found).beyond([back.period for back in backs], _EFFORT)
        ]
    return [*sorted(kinds), *("centre" for scan in scanned if scan.is_centre)]


def _in_space(engine: Engine, p: Numbers, found: Equilibria) -> list[str]:
    search = PointSearch(engine, p, found)
    search.integrate(_EFFORT)
    search.conclude(_EFFORT)
    stable = [cycle for cycle in search.cycles if mark_of(cycle).exponent < 0]
    kinds = [_without("stable cycle", engine.names(cycle.problem.chart.face)) for cycle in stable]
    others = {_without(f"{attractor.kind} attractor", attractor.absent) for attractor in search.attractors}
    return [*sorted(kinds), *sorted(others)]
