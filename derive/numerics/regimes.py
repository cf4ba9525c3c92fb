"""The attractors at the points of one row of a map, in words."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from derive.numerics.cycles import distinct, rays, scan
from derive.numerics.engine import Engine, Equilibria
from derive.numerics.equilibrium_branches import codes
from derive.numerics.flow import ESCAPED, Run
from derive.numerics.pieces import FAILURES, Numbers
from derive.numerics.window import Window

_PROBES = ((-40.0, -25.0), (-30.0, -30.0), (-100.0, -5.0), (-400.0, -200.0))  # logarithms of the states


def row_of_regimes(window: Window, shares: Sequence[float], offset: float, with_cycles: bool) -> list[str]:
    engine = window.engine
    found = engine.equilibria(window.p([np.array(shares), offset]))
    is_stable = codes(found) % 8 == 1
    labels = []
    for point, share in enumerate(shares):
        p = window.p([share, offset])
        sinks = {tuple(found.states[:, k, point]): found.faces[k, point] for k in np.flatnonzero(is_stable[:, point])}
        parts = Counter(_sink(engine, int(face)) for face in sorted(sinks.values()))
        if origin_attracts(engine, p, found, point):
            parts["origin"] += 1
        if with_cycles and engine.is_planar:
            parts.update(_cycles(engine, p, found, point))
        words = [what if count == 1 else f"{what} ({count} times)" for what, count in parts.items()]
        labels.append(" + ".join(words) or ("no attractor found" if with_cycles else "no stable equilibrium"))
    return labels


def _sink(engine: Engine, face: int) -> str:
    zeros = [x.name for k, x in enumerate(engine.model.states) if face >> k & 1]
    if len(zeros) == len(engine.model.states):
        return "origin"
    return f"equilibrium with {' = '.join(zeros)} = 0" if zeros else "interior equilibrium"


def origin_attracts(engine: Engine, p: Numbers, found: Equilibria, point: int) -> bool:
    """Whether the origin is singular, and attracts a sector. Where the blow-up cannot tell, orbits are tried."""
    if not engine.is_planar or not (found.exists & (found.faces == 3) & np.isnan(found.index))[:, point].any():
        return False
    if (known := engine.has_attracting_sector(p)) is not None:
        return known
    for start in _PROBES if engine.is_continuous else ():
        run = Run(p, [*start, 0.0], calls=2)
        with suppress(*FAILURES):
            has_fallen = engine.flow.go(run) == ESCAPED and max(run.y[:2]) <= max(start)
            if has_fallen and max(engine.field.rates(run.y[:2], p)) < 0:
                return True
    return False


def _cycles(engine: Engine, p: Numbers, found: Equilibria, point: int) -> list[str]:
    scans = [scan(ray, 1.7, 12) for ray in rays(engine, p, found, point)]
    backs = (ray.returned(distance) or ray.returned(distance, -1) for ray, distance in distinct(scans))
    kinds = sorted("stable cycle" if back.exponent < 0 else "unstable cycle" for back in backs if back)
    return kinds + ["centre"] * sum(each.is_centre for each in scans)
