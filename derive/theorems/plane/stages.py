"""The stages of the search with one or two states. Each builds on what those before it have found."""

from __future__ import annotations

from derive.theorems.plane import (
    attractor,
    bounded,
    collapse,
    cycle,
    dulac,
    dulac_conditions,
    dulac_strips,
    extinction,
    fence,
    hopf,
    invariant,
    line,
    no_equilibrium,
    one_cycle,
    one_equilibrium,
    permanent,
    persistent,
    survivor,
)
from derive.theorems.proving.findings import Stage

STAGES: tuple[Stage, ...] = (
    # Where solutions stay
    invariant.search,
    bounded.search,
    persistent.search,
    permanent.search,
    # Without an interior equilibrium
    no_equilibrium.search,
    extinction.search,
    collapse.search,
    survivor.search,
    # With one, and with or without cycles
    one_equilibrium.search,
    line.search,
    fence.search,
    dulac.search_plain,
    cycle.search,
    one_cycle.search,
    dulac.search_centred,
    dulac.search_fitted,
    dulac_conditions.search,
    dulac_strips.search,
    attractor.search,
    # Near a Hopf point
    hopf.search,
)
