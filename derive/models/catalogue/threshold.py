"""Predator and prey, with prey that are harvested only above a threshold."""

from sympy import Expr, Piecewise, symbols

from derive.models.catalogue.prey_dependent import DEATH
from derive.models.model import Model

x, y, a, b, d, m, h, T, T1, T2 = symbols("x y a b d m h T T1 T2", positive=True)

BOHN = "Bohn, Rebaza and Speer, Continuous threshold prey harvesting in predator-prey models"


def _harvested(name: str, harvest: Expr, title: str, source: str, thresholds: dict[Expr, tuple[float, str]]) -> Model:
    response = x / (1 + m * x)
    return Model(
        name,
        {x: x * (1 - x) - a * y * response - harvest, y: y * (b * response - d)},
        assume=[T1 < T2] if T2 in thresholds else [],
        title=title,
        description=f"Source: {BOHN}, system (3) with the harvest {source}.",
        meanings={
            x: "prey",
            y: "predators",
            a: "capture rate",
            b: "conversion rate",
            d: DEATH,
            m: "saturation of the response",
            h: "largest harvest rate",
            **{symbol: meaning for symbol, (_, meaning) in thresholds.items()},
        },
        example={a: 1, b: 0.9, d: 0.2, m: 2, h: 0.1, **{symbol: value for symbol, (value, _) in thresholds.items()}},
        parameters=[a, b, d, m, h, *thresholds],
    )


MODELS = [
    _harvested(
        "threshold_smooth",
        Piecewise((0, x < T), (h * (x - T) / (h + x - T), True)),
        "Threshold harvesting that saturates smoothly",
        "(2)",
        {T: (0.2, "prey density at which the harvest starts")},
    ),
    _harvested(
        "threshold_linear",
        Piecewise((0, x < T1), (h * (x - T1) / (T2 - T1), x <= T2), (h, True)),
        "Threshold harvesting that rises linearly",
        "(17)",
        {T1: (0.2, "prey density at which the harvest starts"), T2: (0.6, "prey density at which it is full")},
    ),
]
