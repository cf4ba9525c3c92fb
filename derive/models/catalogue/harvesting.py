"""A logistic population under harvesting that saturates."""

from sympy import Expr, Min, symbols

from derive.models.model import Model

x, r, K, H, A, n, a, h = symbols("x r K H A n a h", positive=True)


def _harvested(name: str, harvest: Expr, title: str, source: str, example: dict[Expr, float]) -> Model:
    meanings = {
        x: "population",
        r: "intrinsic growth rate",
        K: "carrying capacity",
        H: "largest harvest rate",
        A: "population at which the harvest saturates",
        n: "sharpness of the saturation",
        a: "relative saturation point",
        h: "harvest relative to the largest sustainable one",
    }
    return Model(
        name,
        {x: r * x * (1 - x / K) - harvest},
        title=title,
        description=f"Source: Kribs-Zaleta, Sharpness of saturation in harvesting and predation, {source}.",
        meanings={symbol: text for symbol, text in meanings.items() if symbol != n or n in example},
        example={r: 1, K: 1, **example},
        groups={a: A / K, h: 4 * H / (r * K)},
        parameters=[r, K, *example],
    )


MODELS = [
    _harvested(
        "harvest_sharp", H * Min(x / A, 1), "Harvesting with sharp saturation", "equation (1)", {H: 0.2, A: 0.25}
    ),
    _harvested(
        "harvest_smooth", H * x / (x + A), "Harvesting with smooth saturation", "equation (2)", {H: 0.25, A: 0.1}
    ),
    _harvested(
        "harvest_sharpness",
        H * x / (x**n + A**n) ** (1 / n),
        "Harvesting with saturation of any sharpness",
        "equation (3)",
        {H: 0.24, A: 0.2, n: 2},
    ),
    _harvested(
        "harvest_hill",
        H * x**n / (x**n + A**n),
        "Harvesting with a Hill response",
        "section 3. With n = 2 it is the spruce budworm model",
        {H: 0.22, A: 0.1, n: 2},
    ),
]
