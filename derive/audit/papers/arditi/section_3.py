"""Section 3: equilibria and their stability."""

from sympy import Eq, Ne, oo, sqrt, symbols

from derive.audit.papers.arditi.notation import (
    BDA,
    BDA_MALTHUS,
    BDA_MALTHUS_STAR,
    BDA_STAR,
    CONTROLLED,
    HOLLING,
    HVH,
    HVH_MALTHUS,
    HVH_MALTHUS_STAR,
    LOW,
    LOWER,
    LV,
    RATIO,
    RM,
    RM_STAR,
    UNCONTROLLED,
    UPPER,
    K,
    N,
    P,
    a,
    alpha,
    beta,
    condition_8,
    condition_10,
    e,
    gamma,
    h,
    m,
    malthusian_N,
    malthusian_P,
    net,
    peak,
    predator_slope,
    prey_slope,
    q,
    r,
    saturating,
    threshold,
    w,
)
from derive.claims import (
    Notation,
    bounded,
    convergent_or_unbounded,
    cycle_exists,
    exists,
    global_stability,
    interior_equilibria,
    origin_attracts,
    rate,
    stable,
    stable_cycles,
    trace,
    unbounded,
    uncheckable,
    unique_cycle,
    unstable,
)

_GENERAL = [
    HVH_MALTHUS_STAR.where(m < 1, saturating).theorem(
        "Section 3", "the Malthusian HVH prey isocline rises", prey_slope > 0
    ),
    BDA_MALTHUS_STAR.where(saturating).theorem("Section 3", "the Malthusian BDA prey isocline rises", prey_slope > 0),
    LOW.sufficient("Section 3", "a falling prey isocline gives stability for m < 1", stable, prey_slope < 0),
    RATIO.where(saturating).sufficient(
        "Section 3", "a falling prey isocline gives stability at m = 1", stable, prey_slope < 0
    ),
    BDA_STAR.sufficient("Section 3", "a falling BDA prey isocline gives stability", stable, prey_slope < 0),
    RM_STAR.condition("Section 3", "without interference, stability means a falling isocline", stable, prey_slope < 0),
    LOW.possible("Section 3", "stability on a rising HVH prey isocline", stable & (prey_slope > 0)),
    BDA_STAR.possible("Section 3", "stability on a rising BDA prey isocline", stable & (prey_slope > 0)),
    BDA.at("E1").sufficient("Section 3", "BDA predators cannot invade scarce prey", stable, K < threshold),
    uncheckable(
        "Section 3",
        "HVH predators cannot settle on scarce prey for m < 1",
        "It is meant in a practical sense, with no threshold: Section 3.2.2 grants an equilibrium for every K.",
    ),
]


# N* is a fixed multiple of P*, whose formula is checked below.
_change_with_m = malthusian_P.diff(m)
_excess = e * r - alpha * net
_MALTHUSIAN_HVH = [
    HVH_MALTHUS.where(Ne(m, 1)).theorem("Section 3.1.1", "there is one equilibrium", interior_equilibria(1)),
    *HVH_MALTHUS_STAR.coordinates("Section 3.1.1", "the HVH equilibrium", malthusian_N, malthusian_P),
    HVH_MALTHUS.where(Ne(_excess, 0), m=1)
    .theorem("Section 3.1.1", "there is no equilibrium at m = 1", interior_equilibria(0))
    .reading("Read for distinct isoclines, as in Appendix B.1. Where they coincide there is a line of equilibria."),
    HVH_MALTHUS.where(saturating, Ne(_excess, 0), Ne(h * (q + r), e), m=1)
    .theorem("Section 3.1.1", "orbits explode or die out at m = 1", convergent_or_unbounded & interior_equilibria(0))
    .reading("Read as: every solution is unbounded, or tends to the only equilibrium, which is the origin.")
    .note("Checked for h > 0 and distinct isoclines, apart from the one value h = e/(q + r)."),
    HVH_MALTHUS.where(saturating, m > 1)
    .theorem("Section 3.1.1", "orbits explode or die out for m > 1", convergent_or_unbounded)
    .reading("Read as: every solution is unbounded, or tends to the origin or to the equilibrium, which is unstable.")
    .note("Checked for h > 0."),
    HVH_MALTHUS_STAR.condition("(8)", "the HVH equilibrium is stable", stable, (0 < r * h / net) & condition_8),
    HOLLING.at("E1").theorem("Section 3.1.1", "the equilibrium of (H) is unstable", unstable),
    HVH_MALTHUS_STAR.where(m < 1, h=0)
    .theorem("Section 3.1.1", "the HVLV equilibrium exists and is stable", exists & stable)
    .reading("Read for m < 1, since the next paragraph excludes m > 1."),
    HVH_MALTHUS_STAR.where(m > 1).theorem("Section 3.1.1", "the equilibrium is never stable for m > 1", ~stable),
    HVH_MALTHUS.where(m < 1).condition(
        "Section 3.1.1", "the densities rise with m below 1", _change_with_m > 0, _excess > 0
    ),
    HVH_MALTHUS.where(m > 1)
    .condition("Section 3.1.1", "the densities fall with m above 1", _change_with_m < 0, _excess > 0)
    .reading("Our copy has lost the relation between m and 1. We take it as m > 1.")
    .damaged("With that relation the claim fails: the densities move with m in one direction on both sides of m = 1."),
]

_bda_point = q / (a * (net - e * r * w)), e * r / (a * (net - e * r * w))
_u = symbols("u1:5", positive=True)
_milder = {"r": r / (1 + _u[0]), "h": h / (1 + _u[1]), "q": q / (1 + _u[2]), "e": e * (1 + _u[3])}
_MALTHUSIAN_BDA = [
    BDA_MALTHUS_STAR.condition("(9)", "the BDA equilibrium exists", exists, w < net / (e * r)),
    BDA_MALTHUS_STAR.theorem("(9)", "the predator isocline is then the steeper", predator_slope > prey_slope),
    BDA_MALTHUS.sufficient(
        "Section 3.1.2", "both densities explode if (9) fails", unbounded, w > net / (e * r)
    ).reading("Read as: every solution is unbounded."),
    *BDA_MALTHUS_STAR.coordinates("Section 3.1.2", "the BDA equilibrium", *_bda_point),
    # Section 2 names (H) and (LV) as special cases of the BDA model.
    *HOLLING.at("E1").coordinates("Section 3.1.2", "the equilibrium of (H)", *(x.subs(w, 0) for x in _bda_point)),
    *LV.at("E1").coordinates("Section 3.1.2", "the equilibrium of (LV)", *(x.subs({w: 0, h: 0}) for x in _bda_point)),
    BDA_MALTHUS_STAR.theorem(
        "Section 3.1.2",
        "the densities rise with w",
        (BDA_MALTHUS_STAR.derivative(N, w) > 0) & (BDA_MALTHUS_STAR.derivative(P, w) > 0),
    ),
    BDA_MALTHUS_STAR.condition("(10)", "the BDA equilibrium is stable", exists & stable, condition_10),
    *(
        Notation(model.model, (N, P), _milder)
        .at("E1")
        .where(net > 0)
        .sufficient("Section 3.1.2", f"lower r, h, q and higher e keep {name} stable", exists & stable, printed)
        for name, model, printed in (("HVH", HVH_MALTHUS, condition_8), ("BDA", BDA_MALTHUS, condition_10))
    ),
]

_hopf = (e + h * q) / (a * h * net)
_WITHOUT_INTERFERENCE = [
    HVH.theorem("Section 3.2", "HVH orbits are bounded", bounded),
    BDA.theorem("Section 3.2", "BDA orbits are bounded", bounded),
    RM_STAR.condition("(11)", "the equilibrium exists at m = 0", exists, threshold < K),
    RM.at("E1")
    .where(net > 0)
    .sufficient("Section 3.2.1", "otherwise (K, 0) attracts all orbits", stable & global_stability, K < threshold),
    RM_STAR.condition("(12)", "the equilibrium is stable at m = 0", exists & stable, (threshold < K) & (K < _hopf)),
    RM_STAR.sufficient("Section 3.2.1", "stability is global at m = 0", global_stability, stable),
    RM_STAR.sufficient("Section 3.2.1", "a cycle attracts otherwise at m = 0", unique_cycle, K > _hopf),
    RM_STAR.condition("Section 3.2.1", "the Hopf point at m = 0", Eq(trace, 0), Eq(K, _hopf)),
    RM.criticality("Section 3.2.1", "the Hopf bifurcation at m = 0", "supercritical"),
]

_LOW_INTERFERENCE = [
    HVH.where(m < 1).theorem("Section 3.2.1", "there is one equilibrium for m < 1", interior_equilibria(1)),
    LOW.limit("Section 3.2.1", "N* for large K and m < 1", N, K, oo, malthusian_N),
    LOW.limit("Section 3.2.1", "P* for large K and m < 1", P, K, oo, malthusian_P),
    LOW.sufficient("Section 3.2.1", "(8) gives stability for every K", stable, condition_8),
    LOW.where(m < r * h / net).possible("Section 3.2.1", "stability can be lost without (8)", unstable),
    LOW.sufficient("Section 3.2.1", "stability is global for m < 1", global_stability, stable),
    LOW.sufficient("Section 3.2.1", "a cycle attracts otherwise for m < 1", unique_cycle, unstable),
    LOW.where(h=0).theorem("Section 3.2.1", "the equilibrium is stable for m < 1 and h = 0", stable),
]

# The paper prints no parameters for the two cases of bistability.
_EXAMPLE = RATIO.where(r=4, K=1, e="3/10", q=1)
_BESIDE_EQUILIBRIUM = _EXAMPLE.where(h="5/51", alpha="51/10")
_BESIDE_CYCLE = _EXAMPLE.where(h="20/209", alpha="209/40")
_RATIO_DEPENDENT = [
    RATIO.condition("Section 3.2.1", "the equilibrium exists at m = 1", exists, alpha * net < r * e),
    *RATIO.coordinates(
        "Section 3.2.1", "the equilibrium for m = 1", K * (1 - alpha * net / (r * e)), N * alpha * net / q
    ),
    RATIO.condition(
        "Section 3.2.1",
        "the equilibrium is stable at m = 1",
        stable,
        r > alpha * net / e * (1 + q * (h / e - 1 / alpha)),
    ),
    RATIO.sufficient("Section 3.2.1", "r > alpha gives a stable equilibrium at m = 1", exists & stable, r > alpha),
    HVH_MALTHUS.where(m=1).sufficient(
        "Section 3.2.1", "Malthusian prey always grow at m = 1 if r > alpha", rate(1) > 0, r > alpha
    ),
    _BESIDE_EQUILIBRIUM.theorem(
        "Section 3.2.1", "an example of extinction beside a stable equilibrium at m = 1", stable & origin_attracts
    ),
    _BESIDE_CYCLE.possible("Section 3.2.1", "an example of a stable cycle at m = 1", stable_cycles > 0),
    _BESIDE_CYCLE.theorem("Section 3.2.1", "extinction beside that cycle", origin_attracts),
]

_HIGH_INTERFERENCE = [
    HVH.where(m > 1)
    .condition(
        "Section 3.2.1",
        "there are two equilibria above a critical K for m > 1",
        interior_equilibria(2),
        gamma**m * beta / K ** (m - 1) < peak ** (m - 1) * (1 - peak) ** m,
    )
    .reading("The critical value is taken from (C.5), at the maximum of its left side. It is a threshold in r too."),
    UPPER.limit("Section 3.2.1", "N*/K at the upper equilibrium for large K", N / K, K, oo, 1),
    LOWER.theorem("Section 3.2.1", "the lower equilibrium falls with K", LOWER.derivative(N, K) < 0),
    LOWER.theorem("Section 3.2.1", "the lower equilibrium is never stable", ~stable),
    UPPER.theorem("Section 3.2.1", "the upper equilibrium is always stable", stable)
    .trying(m=2, r=10, e=1, q=1, h="9/10", alpha=360, K="5/2")
    .matters(
        "For m > 1 the upper equilibrium can lose stability in a Hopf bifurcation, "
        "which also bears on Section 4 and Appendices C.1 and D.1."
    ),
    HVH.where(m > 1, saturating).theorem("Section 3.2.1", "orbits reach the origin for m > 1", origin_attracts),
    HVH.where(m < 1, saturating).theorem("Section 3.2.1", "the origin attracts no sector for m < 1", ~origin_attracts),
    uncheckable("Figure 2", "the phase portraits with logistic prey", "Of the parameters, only K is printed."),
]

_shift = q * (h / e - w)
_drift = e * r - net / w
_LOGISTIC_BDA = [
    BDA_STAR.condition("Section 3.2.2", "the BDA equilibrium exists", exists, threshold < K),
    BDA.at("E1").sufficient(
        "Section 3.2.2", "otherwise (K, 0) attracts all orbits", stable & global_stability, K < threshold
    ),
    *BDA_STAR.coordinates(
        "Section 3.2.2",
        "the BDA equilibrium",
        K / (2 * e * r) * (_drift + sqrt(_drift**2 + 4 * e * r * q / (K * w * a))),
        (a * net * N - q) / (w * a * q),
    ),
    CONTROLLED.limit("Section 3.2.2", "N* for large K under (9)", N, K, oo, q / (a * (w * e * r - e + h * q))).note(
        "Appendix C.2 prints this limit with the other sign."
    ),
    UNCONTROLLED.limit("(13)", "N*/K for large K", N / K, K, oo, 1 - net / (e * r * w)),
    BDA_STAR.limit("Section 3.2.2", "P* for large w", P, w, oo, 0),
    BDA_STAR.condition("Section 3.2.2", "the BDA equilibrium is stable", stable, _shift - (1 + _shift) * N / K < 0),
    BDA_STAR.theorem("Section 3.2.2", "N* lies below K", 1 - N / K > 0),
    BDA_STAR.sufficient("Section 3.2.2", "w > h/e gives stability", stable, w > h / e),
    BDA_STAR.sufficient("Section 3.2.2", "stability is global", global_stability, stable),
    BDA_STAR.sufficient("Section 3.2.2", "there is a cycle otherwise", cycle_exists, unstable),
    LOW.limit("Section 3.2.2", "P* for small K in the HVH model with m < 1", P, K, 0, 0),
]

CLAIMS = [
    *_GENERAL,
    *_MALTHUSIAN_HVH,
    *_MALTHUSIAN_BDA,
    *_WITHOUT_INTERFERENCE,
    *_LOW_INTERFERENCE,
    *_RATIO_DEPENDENT,
    *_HIGH_INTERFERENCE,
    *_LOGISTIC_BDA,
]
