"""The stages of the search with one or two states. Each builds on what those before it have found."""

from __future__ import annotations

from derive.theorems.plane import (
    attractor,
    bounded,
    cherkas,
    collapse,
    consequence,
    cycle,
    damped,
    depletion,
    dulac,
    dulac_conditions,
    dulac_strips,
    energy,
    extinction,
    fence,
    hopf,
    hump,
    invariant,
    lienard,
    limits,
    line,
    no_equilibrium,
    one_cycle,
    one_equilibrium,
    one_state,
    permanent,
    persistent,
    saddles,
    settling_total,
    survivor,
)
from derive.theorems.proving.findings import Stage

STAGES: tuple[Stage, ...] = (
    # Where solutions stay
    invariant.search,
    depletion.search,
    bounded.search,
    damped.search,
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
    energy.search,
    fence.search,
    dulac.search_plain,
    settling_total.search,
    cycle.search,
    hump.search_cycle,
    one_cycle.search,
    cherkas.search,
    dulac.search_centred,
    dulac_conditions.search,
    lienard.search,
    hump.search_no_cycle,
    saddles.search,
    dulac.search_fitted,
    dulac_strips.search,
    # What becomes of every solution
    attractor.search,
    consequence.search,
    one_state.search,
    limits.search,
    # Near a Hopf point
    hopf.search,
)
