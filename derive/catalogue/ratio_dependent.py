"""Predator and prey, with a functional response that depends on the prey per predator."""

from sympy import symbols

from derive.catalogue.prey_dependent import CAPACITY, DEATH, EFFICIENCY, GROWTH, KRIBS
from derive.model import Model

x, y, r, K, a, b, c, d, e, m, n = symbols("x y r K a b c d e m n", positive=True)
alpha, beta, delta = symbols("alpha beta delta", positive=True)

GRAGNANI = "Gragnani, Bifurcation analysis of two predator-prey models"

_saturation = x / (x**n + (m * y) ** n) ** (1 / n)
_eaten = a * x * y / (beta * y + x)

MODELS = [
    Model(
        "ratio_sharpness",
        {x: r * x * (1 - x / K) - c * y * _saturation, y: b * y * _saturation - d * y},
        assume=[b > d],
        title="Ratio-dependent predation with saturation of any sharpness",
        description=f"Source: {KRIBS}, system (8). With r = K = m = 1 it is the rescaled system (11).",
        meanings={
            x: "prey",
            y: "predators",
            r: GROWTH,
            K: CAPACITY,
            c: "largest predation rate of one predator",
            b: "largest predator birth rate",
            d: DEATH,
            m: "prey per predator at which predation saturates",
            n: "sharpness of the saturation",
            alpha: "relative intensity of predation",
            beta: "predator birth rate relative to prey growth",
            delta: "predator death-to-birth ratio",
        },
        example={r: 1, K: 1, c: 0.95, b: 0.25, d: 0.1, m: 1, n: 2},
        groups={delta: d / b, beta: b / r, alpha: c / (m * r)},
        parameters=[r, K, c, b, d, m, n],
    ),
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
