"""The worst errors of the catalogue's modules against mpmath, with all inputs from 1e-6 to 1e6."""

import random
import sys
from concurrent.futures import ProcessPoolExecutor
from importlib import import_module

import mpmath as mp
import numpy as np
import sympy as sp

import derive
from derive.models.evaluation import evaluate
from tests.benchmarks.reporting import header, row

POINTS, DIGITS, EPSILON = 200, 130, 2.0**-53
KINDS = ("rhs", "jacobian", "equilibria")


def draws(model):
    draw = random.Random(0)
    while True:
        values = {s: 10 ** draw.uniform(-6, 6) for s in (*model.states, *model.parameters)}
        if all(each.xreplace(values) for each in model.assume):
            yield values


def errors(got, exact, inputs):
    """Relative, and in units of what rounding the inputs alone may cause. `exact` maps the inputs to a list."""
    values, step = exact(inputs), mp.mpf(10) ** -20
    moved = [exact({**inputs, s: value * (1 + step)}) for s, value in inputs.items()]
    for k, (own, value) in enumerate(zip(got, values)):
        if 1e-60 < abs(value) < 1e60:  # Beyond that, the reference itself may cancel.
            error = abs(own / value - 1) if np.isfinite(own) else mp.inf
            condition = 1 + sum(abs(each[k] / value - 1) for each in moved) / step
            yield float(error), float(error / condition / EPSILON)


def root_near(rates, slopes, states, point):
    """The equilibrium as a function of the parameters, by Newton's method on the states that are not zero."""
    free = [k for k, value in enumerate(point) if value]

    def root(parameters):
        here = [mp.mpf(value) or mp.mpf(10) ** -(10**9) for value in point]
        for _ in range(4):
            values = {**parameters, **dict(zip(states, here))}
            rows = [
                [evaluate(slopes[i, j], values) * here[j] for j in free] + [evaluate(rates[i], values)] for i in free
            ]
            rows = mp.matrix([[each / max(map(abs, own)) for each in own] for own in rows])
            for k, step in zip(free, mp.lu_solve(rows[:, : len(free)], rows[:, len(free)])):
                here[k] *= mp.exp(-step)
        return [here[k] for k in free]

    return [point[k] for k in free], root


def worst(name):
    model, module, mp.mp.dps = derive.load(name), import_module(f"derive.generated.{name}"), DIGITS
    rates = [rate.rewrite(sp.Piecewise) for rate in model.equations.values()]
    slopes, found = sp.Matrix(rates).jacobian(model.states), {kind: [] for kind in KINDS}
    for _, values in zip(range(POINTS), draws(model)):
        state, p = ([values[s] for s in own] for own in (model.states, model.parameters))
        inputs = {s: mp.mpf(value) for s, value in values.items()}
        for kind, formulas in (("rhs", rates), ("jacobian", list(slopes))):
            function = getattr(module, kind)
            for got in (function(0, np.array(state), *p), function(0, np.c_[state, state], *p)[..., 0]):
                own = errors(got.ravel(), lambda at, formulas=formulas: [evaluate(f, at) for f in formulas], inputs)
                found[kind] += [(*each, values) for each in own]
        for point in module.equilibria(*p).values():
            if np.isfinite(point).all() and point.any() and (point[point > 0] > 1e-290).all():
                own = errors(*root_near(rates, slopes, model.states, point), {s: inputs[s] for s in model.parameters})
                found["equilibria"] += [(*each, values, point) for each in own]
    return found


def main(names):
    names = names or list(derive.list_models())
    with ProcessPoolExecutor() as pool:
        results = dict(zip(names, pool.map(worst, names)))
    header("Function", "Values", "Median error", "99.9%", "Worst", "Worst, in roundings of the inputs")
    for kind in KINDS:
        every = [(*each[:2], name) for name, found in results.items() for each in found[kind]]
        tops = [max(every, key=lambda each, k=k: each[k]) for k in (0, 1)]
        spread = (f"{value:.0e}" for value in np.quantile([each[0] for each in every], [0.5, 0.999]))
        row(f"`{kind}`", len(every), *spread, *(f"{top[k]:.0e} `{top[2]}`" for k, top in enumerate(tops)))


if __name__ == "__main__":
    main(sys.argv[1:])
