import sympy as sp

import derive
from tests.examples import model

x, y = sp.symbols("x y", positive=True)


def test_the_printed_region_holds_the_equilibrium_that_attracts():
    """A barrier with a negative level once gave the empty region 1/x <= -1."""
    system = model({"x": "1 + x - x**3 + y", "y": "1 - 3*y"})
    (bounded,) = (theorem for theorem in derive.analyse(system).theorems if theorem.kind == "bounded")
    at_rest = dict(zip(system.states, (sp.nsolve(sp.Rational(4, 3) + x - x**3, 1.4), sp.Rational(1, 3))))
    assert bounded.region.subs(at_rest) is sp.true


def test_criticality_is_stated_inside_a_piece_alone():
    """At a = m = 0 the equilibrium lies on the switch, and repels."""
    system = model({"x": "m*(x - a) - y + x*Abs(x) - (x - a)**3", "y": "x - a"}, "")
    statements = {lemma.statement for lemma in derive.analyse(system).lemmas if lemma.kind == "criticality"}
    assert statements == {f"every interior Hopf point where x {side} 0 is supercritical" for side in "<>"}
