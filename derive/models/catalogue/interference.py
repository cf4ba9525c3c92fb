"""Predators that get in each other's way."""

from sympy import Expr, Symbol, symbols

from derive.models.catalogue.prey_dependent import ARDITI, ATTACK, CAPACITY, DEATH, EFFICIENCY, GROWTH, HANDLING
from derive.models.model import Model

N, P, r, K, a, alpha, w, m, e, q = symbols("N P r K a alpha w m e q", positive=True)
h = Symbol("h", nonnegative=True)

_MEANINGS = {
    N: "prey",
    P: "predators",
    r: GROWTH,
    K: CAPACITY,
    a: ATTACK,
    alpha: "attack rate of a lone predator",
    h: HANDLING,
    w: "time lost in one encounter with another predator",
    m: "interference exponent",
    e: EFFICIENCY,
    q: DEATH,
}


def _model(name: str, title: str, section: str, response: Expr, example: dict[Expr, float]) -> Model:
    growth = r * N * (1 - N / K) if K in example else r * N
    return Model(
        name,
        {N: growth - response * P, P: e * response * P - q * P},
        assume=[e > h * q],
        title=title,
        description=f"Source: {ARDITI}, section {section}.",
        meanings={symbol: _MEANINGS[symbol] for symbol in (N, P, *example)},
        example=example,
        parameters=list(example),
    )


_beddington = a * N / (1 + a * h * N + a * w * P)
_hassell = alpha * N / (P**m + alpha * h * N)

MODELS = [
    _model(
        "beddington_deangelis",
        "The Beddington-DeAngelis model",
        "3.2.2",
        _beddington,
        {r: 1, K: 70, a: 0.5, h: 0.1, w: 0.3, e: 0.2, q: 0.9},
    ),
    _model(
        "beddington_deangelis_malthus",
        "The Beddington-DeAngelis response with Malthusian prey",
        "3.1.2",
        _beddington,
        {r: 0.5, a: 0.5, h: 0.1, w: 0.8, e: 0.2, q: 0.9},
    ),
    _model(
        "interference",
        "The Hassell-Varley-Holling model",
        "3.2.1",
        _hassell,
        {r: 1, K: 70, alpha: 0.5, h: 0.1, m: 0.5, e: 0.2, q: 0.9},
    ),
    _model(
        "interference_malthus",
        "The Hassell-Varley-Holling response with Malthusian prey",
        "3.1.1",
        _hassell,
        {r: 0.5, alpha: 0.5, h: 0.1, m: 0.5, e: 0.2, q: 0.9},
    ),
]
