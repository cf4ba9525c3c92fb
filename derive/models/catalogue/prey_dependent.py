"""Predator and prey, with a functional response that depends on the prey alone."""

from fractions import Fraction

from sympy import Expr, Min, symbols

from derive.models.model import Model

x, y, N, P = symbols("x y N P", positive=True)
r, K, a, h, e, d, q, b, c, A, n, g, m, delta = symbols("r K a h e d q b c A n g m delta", positive=True)

ARDITI = "Arditi et al., Does mutual interference always stabilize predator-prey dynamics? (2004)"
KRIBS = "Kribs-Zaleta, Sharpness of saturation in harvesting and predation"
GROWTH, CAPACITY = "prey growth rate", "prey carrying capacity"
ATTACK, HANDLING, EFFICIENCY = "attack rate", "handling time", "conversion efficiency"
DEATH = "predator death rate"
SATURATING = {
    x: "prey",
    y: "predators",
    r: GROWTH,
    K: CAPACITY,
    c: "largest predation rate of one predator",
    b: "largest predator birth rate",
    d: DEATH,
    delta: "predator death-to-birth ratio",
}

_holling = a * N * P / (1 + a * h * N)
_eaten = a * x * y / (1 + a * h * x)
_saturation = x / (x**n + A**n) ** (1 / n)
_search = a * N**2 / (a * h * N**2 + N + g)


def _saturating(name: str, response: Expr, title: str, source: str, more: dict[Expr, float]) -> Model:
    return Model(
        name,
        {x: r * x * (1 - x / K) - c * y * response, y: b * y * response - d * y},
        assume=[b > d],
        title=title,
        description=f"Source: {KRIBS}, system {source}.",
        meanings={
            **SATURATING,
            A: "prey density at which predation saturates",
            **dict.fromkeys(more, "sharpness of the saturation"),
            a: "relative saturation point",
        },
        example={r: 1, K: 1, c: 1, b: 1, d: 0.8, A: 0.2, **more},
        groups={delta: d / b, a: A / K},
        parameters=[r, K, c, b, d, A, *more],
    )


MODELS = [
    Model(
        "lotka_volterra",
        {N: r * N - a * N * P, P: e * a * N * P - q * P},
        title="The Lotka-Volterra model",
        description=f"Source: {ARDITI}, response (LV).",
        meanings={N: "prey", P: "predators", r: GROWTH, a: ATTACK, e: EFFICIENCY, q: DEATH},
        example={r: 1, a: 0.5, e: 0.2, q: 0.9},
        parameters=[r, a, e, q],
    ),
    Model(
        "holling_malthus",
        {N: r * N - _holling, P: e * _holling - q * P},
        assume=[e > h * q],
        title="Holling's type II response with Malthusian prey",
        description=f"Source: {ARDITI}, response (H).",
        meanings={N: "prey", P: "predators", r: GROWTH, a: ATTACK, h: HANDLING, e: EFFICIENCY, q: DEATH},
        example={r: 1, a: 0.5, h: 0.1, e: 0.2, q: 0.9},
        parameters=[r, a, h, e, q],
    ),
    Model(
        "rosenzweig_macarthur",
        {x: r * x * (1 - x / K) - _eaten, y: e * _eaten - d * y},
        assume=[e > h * d],
        title="The Rosenzweig-MacArthur model",
        description=f"Logistic prey and Holling's type II response. Source: {KRIBS}, system (5), among others.",
        meanings={x: "prey", y: "predators", r: GROWTH, K: CAPACITY, a: ATTACK, h: HANDLING, e: EFFICIENCY, d: DEATH},
        example={r: 1, K: 7, a: 1, h: 1, e: 1, d: 0.5},
        parameters=[r, K, a, h, e, d],
    ),
    _saturating("predation_sharp", Min(x / A, 1), "Predation with sharp saturation", "(6)", {}),
    _saturating("predation_sharpness", _saturation, "Predation with saturation of any sharpness", "(7)", {n: 10}),
    Model(
        "variable_search",
        {N: r * N * (1 - N / K) - _search * P, P: P * (_search - m)},
        title="Predators with a variable search rate",
        description="The search rate rises with the prey density. Source: Dalziel et al., (1), (2) and (6).",
        meanings={
            N: "prey",
            P: "predators",
            r: GROWTH,
            K: CAPACITY,
            a: "largest search rate",
            h: HANDLING,
            g: "prey density at half the largest search rate",
            m: DEATH,
        },
        example={r: 1, K: 7, a: 1, h: 1, g: Fraction(1, 7), m: Fraction(63, 109)},
        parameters=[r, K, a, h, g, m],
    ),
]
