"""Predator and prey, with a functional response that depends on the prey per predator."""

from sympy import Expr, Min, symbols

from derive.models.catalogue.prey_dependent import CAPACITY, DEATH, EFFICIENCY, GROWTH, KRIBS, SATURATING
from derive.models.model import Model

x, y, r, K, a, b, c, d, e, m, n = symbols("x y r K a b c d e m n", positive=True)
alpha, beta, delta = symbols("alpha beta delta", positive=True)

GRAGNANI = "Gragnani, Bifurcation analysis of two predator-prey models"

_saturation = x / (x**n + (m * y) ** n) ** (1 / n)
_eaten = a * x * y / (beta * y + x)


def _saturating(name: str, eaten: Expr, title: str, source: str, more: dict[Expr, float]) -> Model:
    return Model(
        name,
        {x: r * x * (1 - x / K) - c * eaten, y: b * eaten - d * y},
        assume=[b > d],
        title=title,
        description=f"Source: {KRIBS}, system {source}.",
        meanings={
            **SATURATING,
            m: "prey per predator at which predation saturates",
            **dict.fromkeys(more, "sharpness of the saturation"),
            alpha: "relative intensity of predation",
            beta: "predator birth rate relative to prey growth",
        },
        example={r: 1, K: 1, c: 0.95, b: 0.25, d: 0.1, m: 1, **more},
        groups={delta: d / b, beta: b / r, alpha: c / (m * r)},
        parameters=[r, K, c, b, d, m, *more],
    )


MODELS = [
    _saturating(
        "ratio_sharpness",
        y * _saturation,
        "Ratio-dependent predation with saturation of any sharpness",
        "(8). With r = K = m = 1 it is the rescaled system (11)",
        {n: 2},
    ),
    _saturating("ratio_sharp", Min(x, m * y) / m, "Ratio-dependent predation with sharp saturation", "(9)", {}),
    Model(
        "hassell_varley",
        {x: r * x * (1 - x / K) - _eaten, y: e * _eaten - d * y},
        title="The ratio-dependent Hassell-Varley model",
        description=f"Source: {GRAGNANI}, system (5).",
        meanings={
            x: "prey",
            y: "predators",
            r: GROWTH,
            K: CAPACITY,
            a: "largest predation rate of one predator",
            beta: "strength of interference",
            e: EFFICIENCY,
            d: DEATH,
        },
        example={r: 4, K: 1, a: 10.2, beta: 2, e: 0.3, d: 1},
        parameters=[r, K, a, beta, e, d],
    ),
]
