"""Looks for a counterexample to a global theorem by integration. It uses the equations, and no derived formula."""

from itertools import product

import numpy as np
import sympy as sp
from scipy.integrate import solve_ivp

import derive
from tests.oracle import holds, with_groups

_SLOWEST = 2e-3  # A rate below this share of the fastest needs too long an integration.
_DEEP = -25  # The logarithm of a state that is near the boundary.
_EXTENSIONS = 4


def applies(theorem, point):
    """Whether the hypotheses hold at a point of `derive.at`, at every equilibrium that they speak of."""
    values, states = with_groups(point.model, point.parameters), point.model.states
    named = {symbol.name: symbol for symbol in theorem.symbols}
    places = {"star": [], "bar": []}
    for each in point.equilibria:
        zeros = [x for x, value in zip(states, each.state) if x.is_nonnegative and value == 0]
        mark = "bar" if zeros else "star"
        coordinates = {named.get(f"{x}_{mark}"): sp.Float(v, 20) for x, v in zip(states, each.digits) if x not in zeros}
        places[mark].append({symbol: value._to_mpmath(64) for symbol, value in coordinates.items() if symbol})
    for condition in sp.And.make_args(theorem.when):
        marked = condition.free_symbols & set(theorem.symbols)
        where = [each for each in (*places["star"], *places["bar"]) if marked <= set(each)] if marked else [{}]
        if not all(holds(condition, values | each) for each in where):
            return False
    return True


class Flow:
    """In the logarithm of each positive state, so that passages near an axis are resolved."""

    def __init__(self, point):
        self.point, self.states = point, point.model.states
        self.is_log = np.array([bool(x.is_nonnegative) for x in self.states])
        rates = [rate.xreplace(dict(point.parameters)) for rate in point.model.equations.values()]
        self._rates = sp.lambdify(
            [self.states], [r / x if x.is_nonnegative else r for r, x in zip(rates, self.states)], "math"
        )
        self.interior = [e for e in point.equilibria if all(np.array(e.state)[self.is_log] > 0)]
        speeds = [z for each in point.equilibria for z in each.eigenvalues] or [1.0]
        self.fastest, self.slowest = max(map(abs, speeds)), min(abs(z.real) for z in speeds)
        is_in_range = all(x == 0 or 1e-20 < abs(x) < 1e20 for each in point.equilibria for x in each.state)
        self.is_tractable = point.complete and is_in_range and self.slowest > _SLOWEST * self.fastest

    def state(self, z):
        return np.where(self.is_log, np.exp(np.clip(z, -150, 150)), z)

    def coordinates(self, state):
        return np.where(self.is_log, np.log(np.where(self.is_log, state, 1)), state)

    def run(self, z, time, events=None):
        def rates(_, z):
            return self._rates(self.state(z).tolist())

        return solve_ivp(rates, (0, time), z, "LSODA", rtol=1e-8, atol=1e-10, events=events)

    def ends(self):
        starts = np.random.RandomState(0).uniform(-3, 3, (3, len(self.states)))
        return [self.state(self._end(z)) for z in starts]

    def _end(self, start):
        """An orbit that comes back from beyond the range of `state` was not followed there, so a tamer one is taken."""
        path = self._path(start)
        if self.interior and path.min() < -150 < path[:, -1].min():
            return self._path(self.coordinates(np.array(self.interior[0].state)) + start / 3)[:, -1]
        return path[:, -1]

    def _path(self, start):
        """The eigenvalues do not time a passage near the boundary, so an orbit that is climbing out is given longer."""
        path = self.run(start, 40 / self.slowest).y
        for _ in range(_EXTENSIONS):
            depth, lowest = path[self.is_log, -1].min(initial=0), path[self.is_log].min(initial=0)
            if not -150 < lowest < depth - 1 < _DEEP:
                break
            path = self.run(path[:, -1], 40 / self.slowest).y
        return path

    def escapes(self):
        """For each of three starts, whether the orbit gets a hundred times as large as it, and as any equilibrium."""
        limit = 100 * max([21, *(abs(x) for each in self.point.equilibria for x in each.state)])

        def far(_, z):
            return np.abs(self.state(z)).max() - limit

        far.terminal = True
        starts = np.random.RandomState(0).uniform(-3, 3, (3, len(self.states)))
        return [len(self.run(z, 400 / self.slowest, far).t_events[0]) > 0 for z in starts]

    def displacements(self, equilibrium):
        """Along a ray from the equilibrium, whether each orbit returns outside or inside its start."""
        centre, found = self.coordinates(np.array(equilibrium.state)), []
        for offset in (0.01, 0.1, 0.3, 0.7, 1.5, 3):
            start = centre + [0, offset]
            speed = self._rates(self.state(start).tolist())[0]
            if abs(speed) < 1e-9 * self.fastest:
                continue
            side = np.sign(speed)

            def crossing(_, z):
                return z[0] - centre[0]

            crossing.direction, crossing.terminal = side, True
            orbit = self.run(start + [side * 1e-9, 0], 30 / self.slowest, crossing)
            if len(orbit.t_events[0]) and abs(shift := orbit.y_events[0][0][1] - start[1]) > 1e-5 * offset + 1e-6:
                found.append(np.sign(shift))
        return found

    def cycles(self):
        """How many the displacement proves: a lower bound. A source that orbits come back to has one around it."""
        count = 0
        for each in (e for e in self.interior if len(self.states) == 2 and e.type != "saddle"):
            signs = [1 if each.type.startswith("unstable") else -1, *self.displacements(each)]
            count += sum(a != b for a, b in zip(signs, signs[1:]))
        return count


def _is_near(end, state):
    return np.allclose(end, state, rtol=1e-3, atol=1e-4)


def counterexample(theorem, flow):
    """Why the theorem fails at the flow's parameters, or nothing."""
    point, kind = flow.point, theorem.kind
    values = with_groups(point.model, point.parameters)
    if kind == "no_cycles":
        return flow.cycles() and "a cycle"
    if kind in ("cycle_exists", "unique_cycle"):
        if [each.type.split()[0] for each in flow.interior] != ["unstable"]:
            return "no single source"
        return kind == "unique_cycle" and flow.cycles() > 1 and "two cycles"
    if kind == "unbounded":
        return not all(flow.escapes()) and "an orbit stays bounded"
    ends = flow.ends()
    if kind == "convergent":
        stray = [end for end in ends if not any(_is_near(end, each.state) for each in point.equilibria)]
        return stray and f"an orbit ends at {stray[0]}"
    if kind == "bounded":
        for end, bound in product(ends, () if theorem.region is None else sp.And.make_args(theorem.region)):
            at = values | dict(zip(flow.states, map(float, end)))
            if not holds(bound.func(bound.lhs, bound.rhs * sp.Rational(1001, 1000), evaluate=False), at):
                return f"an orbit ends at {end}"
        return any(np.abs(end).max() > 1e12 for end in ends) and "an orbit escapes"
    if kind == "permanent":
        sinks = [e for e in point.equilibria if e not in flow.interior and e.type.startswith("stable")]
        is_settled = all(e.type.startswith("stable") for e in flow.interior) and not flow.cycles()
        lowest = 1e-30 * min([1, *(np.array(e.state)[flow.is_log].min() for e in flow.interior)])
        is_lost = is_settled and min(end[flow.is_log].min() for end in ends) < lowest
        return (sinks or not flow.interior or is_lost) and "extinction"
    attractors = [np.array(e.state) for e in point.equilibria]
    if theorem.attractor:
        attractors = [np.array([float(x.xreplace(values)) for x in theorem.attractor])]
    is_reached = any(all(_is_near(end, each) for end in ends) for each in attractors)
    return not is_reached and f"orbits end at {ends}"


def tested(theorems, model, points, each=1):
    """Tests each proved theorem at the first points that meet its hypotheses; returns how many were met."""
    waiting = {position: each for position, theorem in enumerate(theorems) if theorem.status == "proved"}
    for values in points:
        exact = with_groups(model, values)
        plain = [
            k
            for k in waiting
            if all(holds(c, exact) for c in sp.And.make_args(theorems[k].when) if not c.has(*theorems[k].symbols))
        ]
        if not any(waiting[k] > 0 for k in plain):
            continue
        point = derive.at(model, values)
        met = [k for k in plain if waiting[k] > 0 and applies(theorems[k], point)]
        if met and (flow := Flow(point)).is_tractable:
            for k in met:
                assert not (found := counterexample(theorems[k], flow)), (theorems[k], values, found)
                waiting[k] -= 1
    return sum(left < each for left in waiting.values()), len(waiting)
