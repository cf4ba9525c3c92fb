from sympy import symbols

from derive import Model

x, r, K, h = symbols("x r K h", positive=True)
model = Model("harvested", {x: r * x * (1 - x / K) - h * x}, example={r: 1, K: 4, h: 0.25})
