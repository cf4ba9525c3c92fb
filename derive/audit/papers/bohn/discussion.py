"""Section V: the two models compared."""

from sympy import oo

from derive.audit.papers.bohn.notation import ONE, P3, P4, P5, P8, T1, T2, H, T, a, b, d, h, m, x, x3, y, y1, y3, y8
from derive.claims import exists, stable, unstable

g = b - d * m
first, second = (T * g - d) / (g * (h - T) + d), (T1 * g - d) / (g * (T2 - T1))
# The y of this notation is y5. The other three are the printed formulas, which have claims of their own.
BOTH = P5.letting(T).where(x3 > T)

CLAIMS = [
    BOTH.sufficient("(22)", "the order of the predator levels", (y1 >= y3) & (y3 >= y) & (y >= y8), first >= second),
    BOTH.sufficient("(23)", "the order of the predator levels", (y1 >= y) & (y >= y3) & (y3 >= y8), first <= second),
    ONE.where(x > T).limit("Section V", "the harvest for large h", H, h, oo, x - T),
    P3.limit("Section V", "y at P3 for large h", y, h, oo, T * b / (a * d) - b * d / (a * g**2)),
    P3.sufficient("Section V", "the predators survive any h", exists, T > x3**2),
    P3.theorem("Section V", "P3 is always stable", stable).slip("P3 can be unstable, as Theorems 3 and 5 say."),
    P5.possible("Section V", "P5 can be stable", stable),
    P5.possible("Section V", "P5 can be unstable", unstable),
    P8.possible("Section V", "P8 can be stable", stable),
    P8.possible("Section V", "P8 can be unstable", unstable),
    P4.possible("Section V", "P4 can be stable", stable),
    P4.possible("Section V", "P4 can be unstable", ~stable).note("It is then a saddle."),
]
