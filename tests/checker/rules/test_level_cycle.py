"""False claims of a cycle in an invariant plane. The prover stands in for the lemmas, so none fails for want of one."""

from dataclasses import replace
from functools import cache

import pytest
import sympy as sp

from derive import Model
from derive.checker.rejection import Rejected
from derive.checker.rules.space._points import Coordinates, Point
from derive.checker.signs import ZERO
from derive.theorems.driver import find
from derive.theorems.proving.findings import Findings
from derive.theorems.proving.search import Search
from derive.theorems.proving.setting import Setting
from derive.theorems.space.level_cycle import LevelCycle
from derive.theorems.space.tools.scene import Scene

x, y, z = sp.symbols("x y z", positive=True)


@cache
def predation(capacity):
    """Rosenzweig and MacArthur's model, which cycles above a capacity of 3. The state `z` relaxes to 1."""
    rates = {x: x * (1 - x / capacity) - 2 * x * y / (1 + x), y: 2 * x * y / (1 + x) - y, z: 1 - z}
    scene = find(Search(Setting(Model("predation", rates), {}), None), False).tool(Scene)
    (target,) = scene.targets([frozenset()])
    return scene, LevelCycle(target.place, {z: sp.S.One}, (x, y), [])


def test_the_true_claim_is_accepted():
    scene, claim = predation(6)
    assert scene.rehearsal.prove(claim, scene.kinds("permanent"))


@pytest.mark.parametrize(
    ("capacity", "changes", "premise", "reason"),
    [
        (2, {}, "permanent", "trace"),
        (6, {}, "bounded", "missing: permanent"),
        (6, {"values": {z: sp.Integer(2)}}, "permanent", "not in the plane"),
        (6, {"values": {z: x}}, "permanent", "not invariant"),
        (6, {"values": {}, "states": (x, z)}, "permanent", "another state"),
        (6, {"states": (x, x)}, "permanent", "two free states"),
    ],
)
def test_a_false_claim_is_rejected(capacity, changes, premise, reason):
    scene, claim = predation(capacity)
    with pytest.raises(Rejected, match=reason):
        scene.rehearsal.prove(replace(claim, **changes), scene.kinds(premise))


@pytest.mark.parametrize(("rate", "is_alone"), [(2 - x**2, True), (4 * x - 2 - x**2, False)])
def test_an_irrational_equilibrium_is_alone_only_without_a_second_root(rate, is_alone):
    model = Model("roots", {x: rate, y: x - y, z: 1 - z})
    scene = Findings(Search(Setting(model, {}), None)).tool(Scene)
    context = scene.rehearsal
    context.explore([], None)
    point = Point(context, context.read(Coordinates, scene.targets([frozenset()])[0].place))
    at_rest = [(context.pieces[0].rates[state], ZERO) for state in "xy"]
    if is_alone:
        point.show_alone(["x", "y"], at_rest, lambda value: value)
    else:
        with pytest.raises(Rejected, match="one equilibrium"):
            point.show_alone(["x", "y"], at_rest, lambda value: value)
