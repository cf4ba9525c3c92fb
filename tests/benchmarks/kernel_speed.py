"""Times the catalogue's modules beside `lambdify`, plain Python and `fsolve`. Run it with `make bench`."""

import math
import sys
import timeit
import tracemalloc
from functools import partial
from importlib import import_module
from statistics import geometric_mean

import numpy as np
import sympy as sp
from scipy.optimize import fsolve

import derive
from derive.local.stability import bautin
from tests.benchmarks.reporting import best, header, row, verdict

POINTS, GRID, SAMPLE = 10**6, 1000, 200


def peer_formulas(model):
    rates = [rate.rewrite(sp.Piecewise) for rate in model.equations.values()]
    found = {"rhs": rates, "jacobian": list(sp.Matrix(rates).jacobian(model.states))}
    if len(rates) == 2:
        x, y = model.states
        a, b = (
            {
                (j, k): sp.diff(rate, (x, j), (y, k), simplify=False) / (math.factorial(j) * math.factorial(k))
                for j, k in bautin.ORDERS
            }
            for rate in rates
        )
        a[1, 0] = (a[1, 0] - b[0, 1]) / 2
        squared = -(a[1, 0] ** 2 + a[0, 1] * b[1, 0])
        found["lyapunov1"] = [bautin.bracket(a, b) / (2 * (b[1, 0] - a[0, 1]) * squared * sp.sqrt(squared))]
    return found


def lambdified(model, formulas):
    function = sp.lambdify([*model.states, *model.parameters], formulas, "numpy", cse=True)

    @np.errstate(all="ignore")
    def stacked(state, *parameters):
        values = function(*state, *parameters)
        return values[0] if len(values) == 1 else np.array([np.broadcast_to(v, state.shape[1:]) for v in values])

    return stacked


def plain_function(model, formulas):
    """What one would type for `solve_ivp`, with repeated terms named."""
    names, values = sp.cse(formulas)
    lines = [
        f"def function(_t, _state, {', '.join(map(str, model.parameters))}):",
        f"{', '.join(map(str, model.states))}, = _state",
        *(f"{name} = {sp.pycode(value)}" for name, value in names),
        f"return np.array([{', '.join(map(sp.pycode, values))}])",
    ]
    exec("\n    ".join(lines), space := {"np": np, "math": math})
    return space["function"]


def interior_points(module):
    found = [each for each in module.equilibria(*module.EXAMPLE).values() if np.isfinite(each).all()]
    return [each for each in found if each.all()] or [np.ones(len(module.STATES))]


def states(module, count):
    """Within a factor of two of an interior equilibrium, on which `lyapunov1` is real for the most part."""
    centre = interior_points(module)[-1]
    return centre[:, None] * np.random.default_rng(0).uniform(0.5, 2, (len(centre), count))


def kernel(module, name):
    function = getattr(module, name)
    return function if name == "lyapunov1" else partial(function, 0.0)


def require_agreement(ours, theirs):
    """Where a value nearly cancels, both lose digits; so a thousandth of the points may differ."""
    ours, theirs = np.ravel(ours), np.ravel(theirs)
    assert np.mean(np.isclose(ours, theirs, rtol=1e-8, atol=1e-12, equal_nan=True)) > 0.999


def on_arrays(model, module, name, formulas):
    """How many times as fast as the peer the NumPy and the fused kernel are, and the latter's time in copies."""
    state, parameters = states(module, POINTS), module.EXAMPLE
    works = [lambdified(model, formulas), kernel(module, name), kernel(module.fused(), name)]
    larger = max(state, works[2](state, *parameters), key=np.size)
    peer, plain, fused, copy = best(*(partial(work, state, *parameters) for work in works), larger.copy)
    require_agreement(plain[1], peer[1]), require_agreement(fused[1], peer[1])
    return peer[0] / plain[0], peer[0] / fused[0], fused[0] / copy[0]


def scalar_call(model, module, formulas):
    arguments = 0.0, states(module, 1)[:, 0], *module.EXAMPLE
    calls = [partial(function, *arguments) for function in (module.rhs, plain_function(model, formulas))]
    require_agreement(*(call() for call in calls))
    ours, theirs = best(*(partial(timeit.timeit, call, number=5000) for call in calls), repeats=9)
    return ours[0] / theirs[0]


def on_a_grid(model, module, formulas):
    """The first two parameters vary by a tenth. The peer starts at each equilibrium of the example, and is told J."""
    rhs, jacobian = (plain_function(model, formulas[name]) for name in ("rhs", "jacobian"))
    shifts, size = np.linspace(0.9, 1.1, GRID), len(model.states)
    first, second, *rest = module.EXAMPLE
    grid = first * shifts[:, None], second * shifts, *rest
    starts = [each + 1e-6 for each in module.equilibria(*module.EXAMPLE).values() if np.isfinite(each).all()]
    picks = np.random.default_rng(0).integers(GRID, size=(SAMPLE, 2))

    def ours():
        found = module.equilibria(*grid).values()
        return list(found), [module.classify(each, *grid) for each in found]

    @np.errstate(all="ignore")
    def theirs():
        found = []
        for i, j in picks:
            values = grid[0][i, 0], grid[1][j], *rest
            for start in starts:
                root, _, status, _ = fsolve(lambda z, p=values: rhs(0, z, *p), start, full_output=True)
                matrix = np.nan_to_num(jacobian(0, root, *values).real.reshape(size, size))
                found.append((i, j, root, status == 1, np.linalg.eigvals(matrix)))
        return found

    (mine, (points, types)), (peer, found) = best(ours, theirs, repeats=2)
    lowest = 1e-4 if any((start > 1e-4).all() for start in starts) else -1e-9  # the boundary, if there is no more
    compared = [(i, j, root, roots) for i, j, root, converged, roots in found if converged and (root > lowest).all()]
    for i, j, root, eigenvalues in compared:
        k = next(k for k, each in enumerate(points) if np.allclose(each[:, i, j], root, rtol=1e-5))
        if abs(eigenvalues.real).min() > 1e-6:
            assert module.TYPES[types[k][i, j]].startswith("stable") == (eigenvalues.real < 0).all()
    assert compared
    return peer * GRID**2 / SAMPLE / mine


def at_scale(module, name):
    """At 1e7 points with `out`: the time per point against that at 1e6, and the megabytes allocated."""
    function, calls = kernel(module, name), []
    for count in (POINTS, 10 * POINTS):
        state = states(module, count)
        calls.append(partial(function, state, *module.EXAMPLE, out=function(state, *module.EXAMPLE)))
    small, large = best(*calls, repeats=2)
    tracemalloc.start()
    calls[1]()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return large[0] / small[0] / 10, peak / 2**20


def summary(what, figures, target, is_met):
    """`figures` are by model."""
    low, high = (pick(figures, key=figures.get) for pick in (min, max))
    mean = geometric_mean(figures.values())
    ends = (
        f"{figures[name]:.3g} `{name}`" if figures[name] < 100 else f"{figures[name]:.0f} `{name}`"
        for name in (low, high)
    )
    row(what, mean, *ends, target, verdict(is_met(mean, figures[low], figures[high])) if is_met else "")


def main(names):
    models = {name: derive.load(name) for name in names or derive.list_models()}
    arrays = {name: {} for name in ("rhs", "jacobian", "lyapunov1")}
    scalars, grids, scales = {}, {}, {}
    header("Model", *(f"`{name}`: NumPy, fused, copies" for name in arrays), "Scalar", "Grid", "1e7: time, MB")
    for name, model in models.items():
        module, formulas = import_module(f"derive.generated.{name}"), peer_formulas(model)
        for function, own in formulas.items():
            arrays[function][name] = on_arrays(model, module, function, own)
        scalars[name], grids[name] = scalar_call(model, module, formulas["rhs"]), on_a_grid(model, module, formulas)
        scales[name] = at_scale(module, list(formulas)[-1])
        cells = [*(each.get(name, ()) for each in arrays.values()), [scalars[name]], [grids[name]], scales[name]]
        row(f"`{name}`", *(", ".join(f"{value:.1f}" for value in cell) for cell in cells))

    rational = {
        name for name, m in models.items() if all(f.is_rational_function(*m.states) for f in m.equations.values())
    }
    header("Work", "Geometric mean", "Least", "Greatest", "Target", "")
    for function, figures in arrays.items():
        goal = 1 if function == "rhs" else 2
        speeds = {name: each[0] for name, each in figures.items()}
        is_met = lambda mean, low, _, goal=goal: mean >= goal and low >= 1  # noqa: E731
        summary(f"`{function}` in NumPy, times as fast as `lambdify`", speeds, f"mean {goal}, least 1", is_met)
    for function, figures in arrays.items():
        speeds, copies = ({name: figures[name][k] for name in rational & {*figures}} for k in (1, 2))
        if speeds:
            summary(f"`{function}` fused, on rational models, times as fast", speeds, "mean 10", lambda m, *_: m >= 10)
            summary(f"`{function}` fused, its time over a copy's", copies, "mean 2", lambda m, *_: m <= 2)
    summary("A scalar `rhs`, its time over plain Python's", scalars, "greatest 1.3", lambda *each: each[2] <= 1.3)
    summary("Equilibria and types, times as fast as `fsolve`", grids, "least 200", lambda *each: each[1] >= 200)
    level, memory = ({name: each[k] for name, each in scales.items()} for k in (0, 1))
    summary("Time per point at 1e7, over that at 1e6", level, "mean 1.2", lambda m, *_: m <= 1.2)
    summary("Megabytes allocated at 1e7", memory, "greatest 50", lambda *each: each[2] <= 50)


if __name__ == "__main__":
    main(sys.argv[1:])
