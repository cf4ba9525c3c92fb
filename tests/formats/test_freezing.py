import json
from pathlib import Path

import pytest
import sympy as sp

import derive

BURSTER = "par a=2,eps=0.01\nv'=z-v+a*t\nz'=eps*(v-z)\ninit z=3\n@ t0=0.5\n"


def test_states_and_the_time_become_parameters(run):
    Path("m.ode").write_text(BURSTER)
    status, out, _ = run("at m.ode --freeze Z,t --local --json")
    result = json.loads(out)
    assert (status, result["model"]["example"]) == (0, {"a": "2", "z": "3", "t": "1/2"})
    assert [point["state"] for point in result["equilibria"]] == [[4]]
    assert "Note: z and t are frozen." in run("at m.ode --freeze z --freeze t t=1 --local")[1]
    assert "--freeze t" in run("at m.ode --freeze z")[2]


def test_what_speaks_of_a_lost_parameter_goes_with_it():
    x, y, a, b, ratio = sp.symbols("x y a b ratio", positive=True)
    model = derive.Model("m", {x: a + y - x, y: b * x}, [b > a], groups={ratio: b / a}, initial={y: 0}, example={b: 2})
    fast = derive.load(model, freeze=y)
    assert (fast.states, fast.assume, dict(fast.groups)) == ((x,), (), {})
    assert [(p.name, p.is_positive, fast.example.get(p)) for p in fast.parameters] == [
        ("a", True, None),
        ("y", None, 0),
    ]


@pytest.mark.parametrize(("names", "words"), [("x,y", "every state"), ("r", "unknown state 'r'")])
def test_only_some_states_can_be_frozen(names, words):
    with pytest.raises(derive.InputError, match=words):
        derive.load("leslie", freeze=names)
