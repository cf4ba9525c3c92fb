"""Tests every statement of an analysis at random points, against numerics that do not use the formulas."""

import random
from itertools import combinations_with_replacement, islice

import mpmath as mp
import numpy as np
import sympy as sp
from scipy.optimize import root as find_root

import derive
from derive.local.stability import normal_forms
from derive.models.evaluation import evaluate, first_lyapunov, taylor_table

SIGNS = {"positive": {1}, "negative": {-1}, "zero": {0}, "nonnegative": {0, 1}, "nonpositive": {-1, 0}}


def truth(condition, values):
    """None on a border, and where a side is not a real number."""
    if condition in (sp.true, sp.false):
        return bool(condition)
    if isinstance(condition, sp.Rel):
        try:
            left, right = (evaluate(side, values) for side in condition.args)
        except ZeroDivisionError:
            return None
        clear = isinstance(left - right, mp.mpf) and abs(left - right) > 1e-6 * (abs(left) + abs(right))
        return bool(condition.func(int(mp.sign(left - right)), 0)) if clear else None
    parts = [truth(part, values) for part in condition.args]
    return None if None in parts else (all if isinstance(condition, sp.And) else any)(parts)


def holds(condition, values):
    """Unlike `truth`, this decides on a border too, and an undefined inequality is false."""
    if isinstance(condition, sp.Rel):
        if (clear := truth(condition, values)) is not None:
            return clear
        try:
            left, right = (evaluate(side, values) for side in condition.args)
        except ZeroDivisionError:
            return False
        if not isinstance(left - right, mp.mpf):
            return False
        sign = 0 if abs(left - right) <= 1e-25 * (abs(left) + abs(right)) else int(mp.sign(left - right))
        return bool(condition.func(sign, 0))
    if isinstance(condition, sp.And | sp.Or):
        return (all if isinstance(condition, sp.And) else any)(holds(part, values) for part in condition.args)
    return bool(condition)


def close(first, second, tolerance=1e-9, floor=1e-25):
    return abs(first - second) <= tolerance * max(abs(first), abs(second)) + floor


def random_number(symbol, draw):
    value = sp.Rational(f"{10 ** draw.uniform(-1, 1):.3g}")
    return value if symbol.is_nonnegative or draw.random() < 0.5 else -value


def parameter_points(model, seed, fixed=None):
    draw = random.Random(seed)
    for _ in range(3000):
        try:
            yield model.values({**{p: random_number(p, draw) for p in model.parameters}, **(fixed or {})})
        except derive.InputError:
            continue


def with_groups(model, point):
    values = {symbol: mp.mpf(value.p) / value.q for symbol, value in point.items()}
    return values | {group: evaluate(formula, values) for group, formula in model.groups.items()}


def newton_equilibria(model, point, starts=40):
    """Well-conditioned interior equilibria that SciPy finds from random starts."""
    rates = sp.lambdify([model.states, model.parameters], list(model.equations.values()), "numpy", dummify=True)
    positive = np.array([bool(x.is_nonnegative) for x in model.states])
    parameters = np.array(list(point.values()), dtype=float)

    def state(z):
        return np.where(positive, np.exp(z), z)

    def residual(z):
        return np.array(rates(state(z), parameters), dtype=float) / np.where(positive, state(z), 1)

    with np.errstate(all="ignore"):
        for start in np.random.default_rng(0).normal(scale=2, size=(starts, len(positive))):
            found = find_root(residual, start, tol=1e-13)
            if np.abs(found.fun).max() < 1e-11 and np.abs(found.x).max() < 9:
                slopes = np.array([residual(found.x + 1e-7 * unit) - found.fun for unit in np.eye(len(start))]) * 1e7
                if np.isfinite(slopes).all() and np.linalg.svd(slopes)[1].min() > 1e-3:
                    yield state(found.x)


def verify_quantity(quantity, values):
    value = evaluate(quantity.value, values)
    assert mp.sign(value) == mp.sign(evaluate(quantity.deciding, values)), quantity
    assert quantity.sign is None or int(mp.sign(value)) in SIGNS[quantity.sign], quantity
    return value


def predicted(analysis, values, result):
    """(equilibrium, values with its root) for each point that the formulas give."""
    for each in analysis.equilibria:
        root = each.root
        if not each.is_implicit:
            here = values
            if root:
                try:
                    here = values | {root.symbol: evaluate(root.value, values)}
                except ZeroDivisionError:
                    continue
            if holds(each.exists, here):
                yield each, here
            continue
        roots = []
        for point in result.equilibria if root.symbol in root.state else ():
            start = mp.mpf(point.digits[root.state.index(root.symbol)])
            here = values | {root.symbol: start}
            inside = all(
                end.is_infinite or side * (start - evaluate(end, values)) > 1e-18 * abs(start)
                for end, side in ((root.lower, 1), (root.upper, -1))
            )
            if inside and holds(each.exists, here):
                ends = [
                    evaluate(root.equation, values | {root.symbol: start + d * (start or 1e-10)})
                    for d in (-1e-15, 1e-15)
                ]
                if isinstance(ends[0] * ends[1], mp.mpf) and ends[0] * ends[1] < 0 and start not in roots:
                    roots.append(start)
                    yield each, here
        if (
            root.symbol in root.state
            and not result.continua
            and not each.exists.has(root.symbol)
            and holds(each.exists, values)
        ):
            for when, numbers in root.counts:
                assert not holds(when, values) or len(roots) in numbers, (each.name, when, len(roots))


def _type_in_space(numeric_type):
    """With more than two states, the formulas tell only these apart."""
    return "stable" if numeric_type.startswith("stable") else "not stable"


def verify_point(analysis, point):
    """Existence, coordinates, types, Jacobians and regimes at one parameter point. Returns the types seen."""
    model = analysis.model
    result, is_planar = derive.at(model, point), len(model.states) <= 2
    for state in newton_equilibria(model, point) if result.complete else ():
        assert any(np.allclose(state, each.state, rtol=1e-6, atol=1e-7) for each in result.equilibria), (point, state)
    with mp.workdps(40):
        values = with_groups(model, point)
        matched, characters, everything = set(), {}, dict(values)
        for each, here in predicted(analysis, values, result):
            state = [evaluate(x, here) for x in (each.root.state if each.root else each.state)]
            twins = [
                e for e in result.equilibria if all(close(a, mp.mpf(b), floor=1e-35) for a, b in zip(state, e.digits))
            ]
            twins = [
                e
                for e in twins
                if all((d == "0") == (x in each.face) for x, d in zip(model.states, e.digits) if x.is_nonnegative)
            ]
            if not twins and result.continua:
                continue
            assert twins, (point, each.name, state)
            numeric = twins[0]
            matched.add(numeric)
            kinds = [kind for kind, when in each.types.items() if holds(when, here)]
            kind = numeric.type if is_planar else _type_in_space(numeric.type)
            allowed = ["switch" if numeric.sides else kind], [kind], ["undecided"]
            assert kinds in allowed, (point, each.name, kinds, numeric)
            if numeric.sides:
                characters.setdefault(each.name, []).append("nonhyperbolic")
                continue
            assert each.stable is None or holds(each.stable, here) == numeric.type.startswith("stable")
            characters.setdefault(each.name, []).append(kind.split()[0])
            everything |= here
            (local,) = [local for local in each.linearisations if holds(local.when, here)]
            if local.status == "regular" and numeric.type != "nonhyperbolic":
                size = max(map(abs, numeric.eigenvalues))
                trace, determinant = (verify_quantity(q, here) for q in (local.trace, local.determinant))
                assert close(trace, sum(numeric.eigenvalues).real, 1e-7, 1e-9 * size), (point, each.name)
                assert close(determinant, np.prod(numeric.eigenvalues).real, 1e-7), (point, each.name)
        if (
            analysis.complete
            and not result.continua
            and all(e.root.symbol in e.root.state for e in analysis.equilibria if e.is_implicit)
        ):
            assert matched >= {e for e in result.equilibria if e.type != "nonhyperbolic"}, (
                point,
                set(result.equilibria) - matched,
            )
            for regime in analysis.regimes:
                if regime.when.free_symbols <= set(everything) and holds(regime.when, everything):
                    for name, words in regime.equilibria.items():
                        seen = characters.get(name, [] if "points" in words else ["absent"])
                        allowed = set(words.replace("(", " ").replace(")", " ").replace(",", " ").split())
                        assert set(seen) - {"nonhyperbolic"} <= allowed or "undecided" in allowed, (point, name, words)
    return {each.type for each in result.equilibria}


def locus_points(analysis, locus, seed):
    """Values of all symbols, the states included, at random points of a locus."""
    model, draw = analysis.model, random.Random(seed)
    solved = dict(locus.solved)
    formulas = [locus.when, *locus.state, *solved.values()]
    symbols = {*model.parameters, *model.groups}.union(*(each.free_symbols for each in formulas))
    free = sorted(symbols - set(solved) - set(analysis.replaced), key=str)
    known = [condition for condition in model.assume if not _is_restated(analysis, condition, solved)]
    for _ in range(150 if locus.when.has(sp.Eq) else 1500):
        values = {s: mp.mpf(float(random_number(s, draw))) * (1 + mp.mpf(draw.random()) / 100) for s in free}
        try:
            for equation in (each for each in sp.And.make_args(locus.when) if isinstance(each, sp.Eq)):
                values |= _solution(equation, values, draw)
            values |= {symbol: evaluate(value, values) for symbol, value in solved.items()}
            values |= {symbol: evaluate(value, values) for symbol, value in analysis.replaced.items()}
        except ZeroDivisionError:
            continue
        if holds(locus.when, values) and all(holds(condition, values) for condition in known):
            values |= {x: evaluate(value, values) for x, value in zip(model.states, locus.state)}
            assert all(isinstance(value, mp.mpf) for value in values.values()), (locus, values)
            assert all(value >= 0 for symbol, value in values.items() if symbol.is_nonnegative), (locus, values)
            assert all(holds(condition, values) for condition in model.assume), (locus, values)
            if all(value == 0 or 1e-12 < abs(value) < 1e12 for value in values.values()):
                yield values


def _solution(equation, values, draw):
    """One symbol, moved so that the equation holds; nothing if the secant method fails."""
    symbol = draw.choice(sorted(equation.free_symbols, key=str))
    try:
        root = mp.findroot(lambda v: evaluate(equation.lhs - equation.rhs, values | {symbol: v}), values[symbol])
    except (ValueError, TypeError, OverflowError):
        return {}
    return {symbol: root} if isinstance(root, mp.mpf) and (root > 1e-6 or not symbol.is_nonnegative) else {}


def _is_restated(analysis, condition, solved):
    """An assumption on a parameter that the locus solves for is part of the locus's own condition."""
    gap = sp.factor((condition.lhs - condition.rhs).xreplace(dict(analysis.replaced)))
    return any(factor.has(*solved) for factor in sp.Mul.make_args(gap) if factor.is_Add) if solved else False


def taylor_at(model, values, order=3):
    # Just inside the boundary, where the equations may read 0/0.
    point = [values[x] or mp.mpf("1e-30") * bool(x.is_nonnegative) for x in model.states]
    table = {}
    for row, rate in enumerate(model.equations.values()):
        own = taylor_table(lambda *at, rate=rate: evaluate(rate, values | dict(zip(model.states, at))), point, order)
        table |= {(row, *orders, *[0] * (2 - len(point))): value for orders, value in own.items()}
    return table


def verify_hopf(analysis, hopf, count):
    """Returns the signs of l1 that were seen."""
    seen = set()
    with mp.workdps(60):
        for locus in (hopf.locus, hopf.chart or hopf.locus):
            for values in islice(locus_points(analysis, locus, 1), count):
                table = taylor_at(analysis.model, values)
                size = max(abs(table[key]) for key in table if sum(key[1:]) == 1)
                assert all(abs(table[row, 0, 0]) < 1e-20 * (1 + size) for row in (0, 1)), values
                assert abs(table[0, 1, 0] + table[1, 0, 1]) < 1e-20 * size, values
                l1 = first_lyapunov(table)
                assert l1 is not None, values
                if hopf.l1 is None:
                    continue
                assert close(evaluate(hopf.l1, values), l1, floor=1e-25), (values, l1)
                omega = mp.sqrt(table[0, 1, 0] * table[1, 0, 1] - table[0, 0, 1] * table[1, 1, 0])
                assert close(evaluate(hopf.omega, values), omega)
                assert close(evaluate(hopf.matcont, values), omega * l1)
                assert close(evaluate(hopf.perko, values), 3 * mp.pi * (1 - table[1, 1, 0] / table[0, 0, 1]) * l1)
                sign = int(mp.sign(verify_quantity(hopf.lyapunov, values)))
                assert (holds(hopf.supercritical, values), holds(hopf.subcritical, values)) == (sign < 0, sign > 0)
                assert sign in {"supercritical": [-1], "subcritical": [1]}.get(hopf.criticality, [sign])
                if hopf.transversality:
                    speed = _speed(analysis, values, hopf.parameter, lambda t: (t[0, 1, 0] + t[1, 0, 1]) / 2)
                    assert close(verify_quantity(hopf.transversality, values), speed, 1e-6), values
                seen.add(sign)
    return seen


def _moved(analysis, values, parameter, step):
    moved = values | {parameter: values[parameter] + step}
    return moved | {symbol: evaluate(value, moved) for symbol, value in analysis.replaced.items()}


def _speed(analysis, values, parameter, quantity):
    """A difference quotient, with the equilibrium moved by one Newton step."""
    model, step = analysis.model, mp.mpf("1e-22")
    moved = _moved(analysis, values, parameter, step)
    table = taylor_at(model, moved)
    (a, b), (c, d) = ([table[row, 1, 0], table[row, 0, 1]] for row in (0, 1))
    shift = (d * table[0, 0, 0] - b * table[1, 0, 0], a * table[1, 0, 0] - c * table[0, 0, 0])
    moved |= {x: moved[x] - delta / (a * d - b * c) for x, delta in zip(model.states, shift)}
    return (quantity(taylor_at(model, moved)) - quantity(taylor_at(model, values))) / step


def _orders(model, *places):
    """The key in a Taylor table of the derivative by the states at these places."""
    return tuple(places.count(k) for k in range(max(len(model.states), 2)))


def verify_bifurcation(analysis, bifurcation, count):
    """Returns the number of points of the locus that were tested."""
    model, tested = analysis.model, 0
    size, value = range(len(model.states)), _orders(model)
    with mp.workdps(60):
        for values in islice(locus_points(analysis, bifurcation.locus, 2), count if bifurcation.right else 0):
            table = taylor_at(model, values)
            matrix = mp.matrix([[table[i, *_orders(model, j)] for j in size] for i in size])
            right, left = (mp.matrix([evaluate(x, values) for x in v]) for v in (bifurcation.right, bifurcation.left))
            # A power such as x**1.2 leaves a slowly fading error at the offset from the boundary.
            smooth = all(values[x] or not x.is_nonnegative for x in model.states) or all(
                power.exp.is_Integer for rate in model.equations.values() for power in rate.atoms(sp.Pow)
            )
            tolerance = (1e-15 if smooth else 1e-2) * (1 + mp.norm(matrix))
            assert all(abs(table[i, *value]) < tolerance for i in size), values
            assert mp.norm(matrix * right) < tolerance * mp.norm(right), values
            assert mp.norm(matrix.T * left) < tolerance * mp.norm(left), values
            quadratic = sum(
                left[i] * table[i, *_orders(model, j, k)] * right[j] * right[k]
                for i in size
                for j, k in combinations_with_replacement(size, 2)
            )
            assert not smooth or close(verify_quantity(bifurcation.quadratic, values), quadratic, floor=1e-15), values
            if bifurcation.kind == "fold":
                pushed = taylor_at(model, _moved(analysis, values, bifurcation.parameter, mp.mpf("1e-22")))
                push = sum(left[i] * (pushed[i, *value] - table[i, *value]) for i in size) * mp.mpf("1e22")
                assert close(verify_quantity(bifurcation.transversality, values), push, 1e-6), values
            tested += 1
    return tested


def verify_codimension_two(analysis, point, count):
    """Returns the number of points of the locus that were tested."""
    model, tested = analysis.model, 0
    with mp.workdps(60):
        for values in islice(locus_points(analysis, point.locus, 3), count):
            table = taylor_at(model, values, 5 if point.kind == "bautin" else 3)
            rows = [{key[1:]: v for key, v in table.items() if key[0] == row} for row in range(len(model.states))]
            matrix = mp.matrix([[row[1 - j, j] for j in range(len(rows))] for row in rows])
            trace = sum(matrix[k, k] for k in range(len(rows)))
            zeros = [row[0, 0] for row in rows] + [trace] * (point.kind != "cusp")
            got = [verify_quantity(each, values) for each in point.coefficients.values()]
            if point.kind == "bautin":
                zeros, expected = [*zeros, first_lyapunov(table)], normal_forms.focal_values(rows, 2)[1:]
            elif point.kind == "bt":
                ordered = rows if abs(matrix[0, 1]) > 1e-20 else normal_forms.with_states_swapped(rows)
                zeros, expected = [*zeros, mp.det(matrix)], normal_forms.bogdanov_takens(ordered)
            else:  # The size of the cubic coefficient depends on the length of the null vector.
                kernel = mp.eye(1) if len(rows) == 1 else mp.eye(2) - matrix / trace
                k = max(range(len(rows)), key=lambda k: abs(kernel[k, k]))
                quadratic, cubic = normal_forms.centre_manifold(rows, kernel[:, k] / kernel[k, k], kernel[k, :])
                zeros, expected, got = [*zeros, quadratic], [mp.sign(mp.chop(cubic, 1e-20))], list(map(mp.sign, got))
            assert all(abs(each) < 1e-15 * (1 + max(map(abs, table.values()))) for each in zeros), values
            assert all(close(ours, theirs, floor=1e-15) for ours, theirs in zip(got, expected)), values
            tested += 1
    return tested
