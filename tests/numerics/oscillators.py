"""Six models' cycles and their bifurcations. AUTO-07p (200 intervals of degree 5) and multiple shooting with SciPy's
DOP853 agree on each value. The parameter values were not checked against the papers, and those of the two predators
are not the paper's.
"""

from functools import cache
from typing import NamedTuple

from tests.examples import model


class Case(NamedTuple):
    """`points` holds (kind, parameter, period), and `cycles` (parameter, period, multipliers, min, max)."""

    equations: dict
    positive: str
    fixed: dict
    varied: str
    window: tuple
    points: list
    cycles: list


CASES = {
    # Hastings and Powell (1991), Ecology 72
    "hastings_powell": Case(
        {
            "x": "x*(1 - x) - a1*x*y/(1 + b1*x)",
            "y": "a1*x*y/(1 + b1*x) - a2*y*z/(1 + b2*y) - d1*y",
            "z": "a2*y*z/(1 + b2*y) - d2*z",
        },
        "x y z a1 b1 a2 b2 d1 d2",
        {"a1": 5, "a2": 0.1, "b2": 2, "d1": 0.4, "d2": 0.01},
        "b1",
        (2, 2.35),
        [("period_doubling", 2.29088322, 60.7672239)],
        [
            (
                2.2,
                57.79230282,
                [-0.066970871, -6.7034373e-10],
                [0.67630739, 0.099711209, 12.555355],
                [0.82212329, 0.16263443, 12.998185],
            )
        ],
    ),
    # Lorenz (1963), J. Atmos. Sci. 20
    "lorenz": Case(
        {"x": "sigma*(y - x)", "y": "r*x - y - x*z", "z": "x*y - b*z"},
        "sigma r b",
        {"sigma": 10, "b": 2.6666666666666665},
        "r",
        (10, 30),
        [("homoclinic", 13.92655741, None)],
        [
            (
                20,
                0.8765522535,
                [1.4020708, 4.4727919e-06],
                [1.6412865, 0.70306623, 8.9386697],
                [12.055658, 14.28348, 27.31679],
            ),
            (
                16,
                1.302497474,
                [3.8367996, 4.8444244e-09],
                [0.20111386, -0.30993056, 2.833722],
                [11.949735, 14.296935, 24.040153],
            ),
        ],
    ),
    # Hodgkin and Huxley (1952), J. Physiol. 117
    "hodgkin_huxley": Case(
        {
            "V": "(I - gNa*m**3*h*(V - ENa) - gK*n**4*(V - EK) - gL*(V - EL))/C",
            "m": "0.1*(V + 40)/(1 - exp(-(V + 40)/10))*(1 - m) - 4*exp(-(V + 65)/18)*m",
            "h": "0.07*exp(-(V + 65)/20)*(1 - h) - h/(1 + exp(-(V + 35)/10))",
            "n": "0.01*(V + 55)/(1 - exp(-(V + 55)/10))*(1 - n) - 0.125*exp(-(V + 65)/80)*n",
        },
        "m h n C gNa gK gL",
        {"C": 1, "gNa": 120, "gK": 36, "gL": 0.3, "ENa": 50, "EK": -77, "EL": -54.387},
        "I",
        (0, 20),
        [
            ("cycle_fold", 7.84234712, 16.7137967),
            ("cycle_fold", 7.917785494, 20.7072942),
            ("cycle_fold", 6.260321275, 19.8952407),
        ],
        [
            (
                10,
                14.63620999,
                [0.07406026, 1.9e-12, 1.45e-52],
                [-74.896258, 0.016422122, 0.068774462, 0.38910191],
                [30.430914, 0.98845403, 0.45937185, 0.75246503],
            ),
            (
                7,
                25.18021387,
                [22366157.0, 1.12e-08, 1.99e-75],
                [-74.511314, 0.017011889, 0.054341741, 0.37062064],
                [-13.495199, 0.87546651, 0.46347132, 0.68706179],
            ),
            (
                7,
                17.14469991,
                [0.080975507, 1.96e-12, 8.87e-59],
                [-75.254718, 0.015546226, 0.069229944, 0.37110662],
                [30.678164, 0.98865034, 0.49054282, 0.75272813],
            ),
        ],
    ),
    # Steinmetz and Larter (1991), J. Chem. Phys. 94
    "steinmetz_larter": Case(
        {
            "A": "-k1*A*B*X - k3*A*B*Y + k7 - km7*A",
            "B": "-k1*A*B*X - k3*A*B*Y + k8",
            "X": "k1*A*B*X - 2*k2*X**2 + 2*k3*A*B*Y - k4*X + k6",
            "Y": "-k3*A*B*Y + 2*k2*X**2 - k5*Y",
        },
        "A B X Y k1 k2 k3 k4 k5 k6 k7 km7 k8",
        {"k1": 0.1631021, "k2": 1250, "k3": 0.046875, "k4": 20, "k5": 1.104, "k6": 0.001, "km7": 0.1175, "k8": 0.5},
        "k7",
        (0.7, 0.75),
        [("torus", 0.7164335644, 10.9121269)],
        [
            (
                0.715,
                10.83989382,
                [(0.98130996 + 0.060848653j), (0.98130996 - 0.060848653j), 0.0],
                [1.4628916, 25.329455, 0.011349751, 0.091947661],
                [2.2034884, 26.085321, 0.020074554, 0.31279031],
            )
        ],
    ),
    # Hsu, Hubbell and Waltman (1978), Ecol. Monogr. 48. The two points are AUTO's alone.
    "two_predators": Case(
        {
            "S": "r*S*(1 - S/K) - m1*x1*S/(a1 + S) - m2*x2*S/(a2 + S)",
            "x1": "m1*x1*S/(a1 + S) - d1*x1",
            "x2": "m2*x2*S/(a2 + S) - d2*x2",
        },
        "S x1 x2 r K m1 a1 d1 m2 a2 d2",
        {"r": 1, "m1": 1, "a1": 0.2, "d1": 0.5, "m2": 1.5, "a2": 0.5, "d2": 0.5},
        "K",
        (0.5, 1.5),
        [("cycle_transcritical", 0.856905, None), ("cycle_transcritical", 1.300236, None)],
        [
            (
                1.2,
                15.29646123,
                [0.79097553, 0.34973261],
                [0.029008503, 0.017881615, 0.071830385],
                [0.83755013, 0.10958322, 0.71461653],
            ),
            (
                0.95,
                17.81698055,
                [0.73058859, 0.13410913],
                [0.022596715, 0.052008834, 0.015520813],
                [0.7536546, 0.4409462, 0.21768358],
            ),
        ],
    ),
    # FitzHugh (1961), Biophys. J. 1. The folds are zeros of the divergence's integral.
    "fitzhugh_nagumo": Case(
        {"x": "x - x**3/3 - y + cur", "y": "0.08*(x - 0.8*y)"},
        "",
        {},
        "cur",
        (-1, 1),
        [("cycle_fold", -0.5508214775, 68.5265032), ("cycle_fold", 0.5508214775, 68.5265032)],
        [
            (-0.548, 26.2051007, [1.3247415], [-1.2145126, -1.2511686], [-0.69366026, -1.0907226]),
            (-0.548, 50.02861867, [4.8271316e-16], [-1.9891903, -1.2552379], [1.7470016, 0.37715131]),
            (0, 36.41830262, [6.2024238e-17], [-1.9224796, -0.82269953], [1.9224796, 0.82269953]),
        ],
    ),
}


@cache
def oscillator(name):
    return model(CASES[name].equations, CASES[name].positive, name=name)
