# budworm.py
from sympy import symbols
from derive import Model

x, y, r, K, c, b, d, A, delta = symbols("x y r K c b d A delta", positive=True)
response = x**2 / (A**2 + x**2)
model = Model(
    "budworm",
    {x: r * x * (1 - x / K) - c * y * response, y: y * (b * response - d)},
    assume=[b > d],
    title="Budworms and birds",
    description="A type III response.",
    meanings={x: "budworms", y: "birds"},
    example={r: 1, K: 10, c: 1, b: 1, d: 0.5, A: 1},
    groups={delta: d / b},
    parameters=[r, K, c, b, d, A],
    dulac=[1 / (x**2 * y)],
    initial={x: 2, y: 1},
)
