"""Models with three and four states: an epidemic, an infection within a host, a food chain and a chemostat."""

from sympy import symbols

from derive.models.catalogue.prey_dependent import CAPACITY, GROWTH
from derive.models.model import Model


def _seir() -> Model:
    S, E, I, R = symbols("S E I R", positive=True)  # noqa: E741
    Lambda, beta, sigma, gamma, mu = symbols("Lambda beta sigma gamma mu", positive=True)
    return Model(
        "seir",
        {
            S: Lambda - beta * S * I - mu * S,
            E: beta * S * I - (sigma + mu) * E,
            I: sigma * E - (gamma + mu) * I,
            R: gamma * I - mu * R,
        },
        title="The SEIR model with births and deaths",
        description="An infection with a latent period and lasting immunity, which spreads by mass action.",
        meanings={
            S: "susceptible",
            E: "exposed",
            I: "infectious",
            R: "recovered",
            Lambda: "births",
            beta: "transmission coefficient",
            sigma: "rate of becoming infectious",
            gamma: "recovery rate",
            mu: "death rate",
        },
        example={Lambda: 1, beta: 1, sigma: 1, gamma: 1, mu: 0.2},
        parameters=[Lambda, beta, sigma, gamma, mu],
    )


def _virus() -> Model:
    x, y, v, s, beta, k, d, a, u = symbols("x y v s beta k d a u", positive=True)
    return Model(
        "virus_dynamics",
        {x: s - d * x - beta * x * v, y: beta * x * v - a * y, v: k * y - u * v},
        title="A virus within its host",
        description="Free virus infects healthy cells, and infected cells release virus.",
        meanings={
            x: "healthy cells",
            y: "infected cells",
            v: "free virus",
            s: "supply of cells",
            beta: "infection coefficient",
            k: "virus released by one infected cell in unit time",
            d: "death rate of healthy cells",
            a: "death rate of infected cells",
            u: "clearance rate of the virus",
        },
        example={s: 1, beta: 1, k: 2, d: 0.2, a: 1, u: 3},
        parameters=[s, beta, k, d, a, u],
    )


def _food_chain() -> Model:
    x, y, z, r, K, a1, a2, e1, e2, d1, d2 = symbols("x y z r K a1 a2 e1 e2 d1 d2", positive=True)
    return Model(
        "food_chain",
        {x: x * (r * (1 - x / K) - a1 * y), y: y * (e1 * a1 * x - d1 - a2 * z), z: z * (e2 * a2 * y - d2)},
        title="A Lotka-Volterra food chain",
        description="Logistic prey, a predator and a top predator, with linear responses.",
        meanings={
            x: "prey",
            y: "predators",
            z: "top predators",
            r: GROWTH,
            K: CAPACITY,
            a1: "attack rate of predators",
            a2: "attack rate of top predators",
            e1: "conversion efficiency of predators",
            e2: "conversion efficiency of top predators",
            d1: "death rate of predators",
            d2: "death rate of top predators",
        },
        example={r: 1, K: 4, a1: 1, a2: 1, e1: 0.5, e2: 0.5, d1: 0.5, d2: 0.25},
        parameters=[r, K, a1, a2, e1, e2, d1, d2],
    )


def _chemostat() -> Model:
    S, x1, x2, D, S0, m1, m2, a1, a2 = symbols("S x1 x2 D S0 m1 m2 a1 a2", positive=True)
    first, second = m1 * S / (a1 + S), m2 * S / (a2 + S)
    return Model(
        "chemostat_competition",
        {S: D * (S0 - S) - first * x1 - second * x2, x1: x1 * (first - D), x2: x2 * (second - D)},
        title="Two competitors in a chemostat",
        description="Both grow on one nutrient, by Monod's law. Biomass is measured in units of the nutrient.",
        meanings={
            S: "nutrient",
            x1: "first species",
            x2: "second species",
            D: "dilution rate",
            S0: "nutrient in the inflow",
            m1: "largest growth rate of the first species",
            m2: "largest growth rate of the second species",
            a1: "half-saturation level of the first species",
            a2: "half-saturation level of the second species",
        },
        example={D: 1, S0: 3, m1: 2, m2: 3, a1: 1, a2: 4},
        parameters=[D, S0, m1, m2, a1, a2],
    )


MODELS = [_seir(), _virus(), _food_chain(), _chemostat()]
