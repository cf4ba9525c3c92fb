"""Predators that grow logistically, with a capacity proportional to the prey."""

from sympy import symbols

from derive.models.catalogue.prey_dependent import ATTACK, CAPACITY, GROWTH
from derive.models.catalogue.ratio_dependent import GRAGNANI
from derive.models.model import Model

x, y, r, K, a, b, s, h = symbols("x y r K a b s h", positive=True)

_predators = s * y * (1 - y / (h * x))
_meanings = {
    x: "prey",
    y: "predators",
    r: GROWTH,
    K: CAPACITY,
    s: "predator growth rate",
    h: "predators that one prey supports",
}

MODELS = [
    Model(
        "leslie",
        {x: r * x * (1 - x / K) - a * x * y, y: _predators},
        title="Leslie's model",
        description=f"Source: {GRAGNANI}, section 2.",
        meanings={**_meanings, a: ATTACK},
        example={r: 5.4, K: 120, a: 10, s: 2.8, h: 0.01},
        parameters=[r, K, a, s, h],
    ),
    Model(
        "leslie_holling",
        {x: r * x * (1 - x / K) - a * x * y / (b + x), y: _predators},
        title="The Leslie-Holling model",
        description=f"Also known as the Holling-Tanner model. Source: {GRAGNANI}, system (1).",
        meanings={**_meanings, a: "largest predation rate of one predator", b: "half-saturation density"},
        example={r: 5.4, K: 120, a: 1000, b: 2, s: 2.8, h: 0.01},
        parameters=[r, K, a, b, s, h],
    ),
]
