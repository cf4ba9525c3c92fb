"""A predator and its prey. Put your own equations in their place, and then try:

derive show starter.py                       the formulas and theorems
derive at starter.py K=2                     one parameter point
derive bifurcations starter.py --vary K=0:5  a diagram; add --cycles or --plot FILE
derive build starter.py                      the LaTeX proof and the NumPy module
"""

from sympy import symbols

from derive import Model

# Declare what is positive: conditions get shorter, and more can be proved. Use real=True for the rest.
x, y = symbols("x y", positive=True)
r, K, a, h, e, d = symbols("r K a h e d", positive=True)

eaten = a * x * y / (1 + a * h * x)

model = Model(
    "starter",
    # Each state with its rate. Every other symbol is a parameter.
    {x: r * x * (1 - x / K) - eaten, y: e * eaten - d * y},
    # All that follows is optional.
    assume=[e > h * d],
    meanings={x: "prey", y: "predators", K: "carrying capacity"},
    example={r: 1, K: 7, a: 1, h: 1, e: 1, d: 0.5},
)
