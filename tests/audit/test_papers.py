import json
import random
from dataclasses import replace
from decimal import Decimal
from functools import cache
from importlib import resources

import numpy as np
import pytest
import sympy as sp

import derive
from derive import claims as q
from derive.audit.claim_files import load_paper
from derive.audit.judge import Judge
from derive.audit.papers import PAPERS
from derive.documents.proofs.escaping import escaped
from derive.kernels.module import imported, module_source
from tests.audit.judging import finding
from tests.examples import analysed

RECORD = json.loads(resources.files("derive.generated").joinpath("audit.json").read_text())["claims"]
IN_PAPERS = [name for name, model in derive.list_models().items() if len(model.states) < 3]
x, y, r, K, a, h, e, d = sp.symbols("x y r K a h e d", positive=True)
MODEL = q.Notation("rosenzweig_macarthur")
E, PREY = MODEL.at("E2"), d / (a * (e - h * d))


@cache
def holding(name):
    """The identities, equivalences and numbers on one model that are on record as exactly right."""
    claims = [claim for paper in PAPERS for claim in load_paper(paper).claims]
    pairs = zip(claims, RECORD, strict=True)
    exact = (c for c, v in pairs if (v["verdict"], v["method"], v.get("model")) == ("holds", "exact", name))
    return [c for c in exact if c.kind in ("identity", "condition", "number") and not c.notation.piece_number]


def mutants(formula):
    """With one sign, one exponent or one factor changed."""
    for part in sp.preorder_traversal(formula):
        if part.is_Add:
            yield "sign", formula.xreplace({part: part - 2 * part.args[-1]})
        if part.is_Pow or part.is_Symbol and not isinstance(part, type(q.trace)):
            base, exponent = part.as_base_exp()
            yield "exponent", formula.xreplace({part: base ** (exponent + 1)})
        if part.is_Mul:
            yield "factor", formula.xreplace({part: 2 * part})


def test_every_planar_model_is_compared_with_a_paper():
    assert {claim["model"] for claim in RECORD if claim["verdict"] == "holds"} == set(IN_PAPERS)
    assert sum("Taylor coefficient" in claim["subject"] and claim["method"] == "exact" for claim in RECORD) >= 18
    assert all(claim["reason"] for claim in RECORD if claim["verdict"] in ("uncheckable", "damaged"))
    assert all("counterexample" in claim or "derived" in claim for claim in RECORD if claim["verdict"] == "erratum")


@pytest.mark.parametrize(
    ("paper", "where", "verdict"),
    [
        ("kribs", "Table 2", "erratum"),
        ("dalziel", "Section 3.2", "erratum"),
        ("bohn", "Theorem 4(a)", "erratum"),
        ("gragnani", "(8)", "erratum"),
        ("gragnani", "(3a)", "damaged"),
        ("arditi", "Section 3.2.2", "erratum"),
    ],
)
def test_known_errors_are_on_record(paper, where, verdict):
    assert (paper, where, verdict) in {(claim["paper"], claim["where"], claim["verdict"]) for claim in RECORD}


def on_record(paper, subject):
    (claim,) = (claim for claim in RECORD if claim["paper"] == paper and subject in claim["subject"])
    return claim


@pytest.mark.parametrize(
    ("paper", "subject"),
    [
        ("kribs", "the type II response that leads to (2)"),
        ("dalziel", "in the running text"),
        ("arditi", "the prey equation at the equilibrium"),
        ("arditi", "the densities fall with m above 1"),
    ],
)
def test_one_character_that_extraction_may_have_changed_is_no_erratum(paper, subject):
    assert on_record(paper, subject)["verdict"] == "damaged"


@pytest.mark.parametrize(
    ("paper", "subject"),
    [
        ("kribs", "subcritical whenever n > 1"),
        ("kribs", "depends on delta alone"),
        ("gragnani", "a on the heteroclinic curve"),
        ("bohn", "with harvesting the equilibrium is a stable node"),
    ],
)
def test_a_reading_is_marked_wherever_it_is_shown(paper, subject):
    claim, generated = on_record(paper, subject), resources.files("derive.generated")
    assert claim["reading"] and "the paper gives" not in claim["counterexample"]
    report = generated.joinpath("audit", f"{paper}.tex").read_text(encoding="utf-8")
    assert report.count(escaped(claim["subject"]) + " (our reading)") == 2
    rows = [
        row for row in generated.joinpath("README.md").read_text(encoding="utf-8").splitlines() if subject[:17] in row
    ]
    assert ["Our reading" in row for row in rows] == ([True] if claim["weight"] == "conclusion" else [])


def test_every_numeric_verdict_states_its_resolution():
    assert all(("resolution" in claim) == (claim["method"] == "numeric") for claim in RECORD)


def test_the_bionomic_point_is_no_equilibrium():
    claim = on_record("bohn", "the bionomic x and y together")
    point = {name: sp.Rational(value) for name, value in claim["point"].items()}
    model = derive.load("threshold_linear")
    field = [rate.subs({s: point[s.name] for s in rate.free_symbols}) for rate in model.equations.values()]
    assert field == [sp.Rational(67, 1600), sp.Rational(-63, 3200)]
    assert claim["verdict"] == "erratum" and "-63/3200" in claim["counterexample"] and "67/1600" in claim["reason"]


def test_dalziels_maximum_exists_at_the_counterexample():
    point = {name: float(sp.S(value)) for name, value in on_record("dalziel", "no smaller g")["point"].items()}
    ah, K = point["a"] * point["h"], point["K"]
    critical = np.roots([-2 * ah / K, ah - 1 / K, 0, -point["g_old"]])  # The zeros of his (9).
    assert np.isreal(critical).all() and 0 < critical.max() <= point["N_star"]


@pytest.mark.parametrize("name", IN_PAPERS)
def test_a_mutant_is_caught_unless_it_is_proved_the_same(name):
    draw, caught = random.Random(0), 0
    for claim in draw.sample(holding(name), min(4, len(holding(name)))):
        if claim.kind == "number":
            last_digits = Decimal(1).scaleb(claim.printed.as_tuple().exponent + 3 * bool(claim.notation.rounding))
            changed = {"sign": -claim.printed or Decimal(1), "digit": claim.printed + 2 * last_digits}
        else:
            changed = dict(mutants(claim.printed)) or {
                "all": claim.printed + 1 if claim.kind == "identity" else ~claim.printed
            }
        for kind, printed in changed.items():
            found = finding(replace(claim, printed=printed))
            is_untestable = found.holds is None and printed is sp.false  # against an equality, which no sample meets
            assert found.holds is False or found.is_exact or is_untestable, (claim.where, claim.subject, kind, printed)
            caught += found.holds is False
    assert caught >= min(3, len(holding(name)))


@pytest.mark.parametrize(
    ("claim", "holds", "is_exact"),
    [
        (E.identity("", "", x, PREY), True, True),
        (E.identity("", "", x, PREY * (1 + a / 10**6)), False, True),
        (E.condition("", "", q.exists, PREY < K), True, True),
        (E.condition("", "", q.exists, 2 * PREY < K), False, True),
        (E.sufficient("", "", q.exists, 2 * PREY < K), True, True),
        (E.necessary("", "", q.exists, 2 * PREY < K), False, True),
        (E.condition("", "", sp.Eq(q.trace, 0), sp.Eq(K, 2 * x + 1 / (a * h))), True, True),
        (E.condition("", "", sp.Eq(q.trace, 0), sp.Eq(K, x + 1 / (a * h))), False, False),
        (E.condition("", "", sp.Eq(q.trace, 0), sp.false), None, False),
        (MODEL.condition("", "", q.state_at("E2", 2) > 0, PREY < 2 * K), False, True),
        (E.theorem("", "", ~q.saddle), True, True),
        (E.possible("", "", q.saddle), False, True),
        (E.possible("", "", q.node & q.unstable), True, True),
        (E.sufficient("", "", q.global_stability, q.stable), True, True),
        (MODEL.theorem("", "", q.no_cycles), False, True),
        (MODEL.theorem("", "", q.permanent), False, True),
        (MODEL.theorem("", "", q.convergent), False, True),
        (MODEL.at("E1").sufficient("", "", q.global_stability, K * a * (e - h * d) < d), True, True),
        (MODEL.at("E1").sufficient("", "", q.global_stability, q.stable_at("E2")), False, True),
        (E.sufficient("", "", sp.Eq(q.stable_cycles, 1), q.unstable), True, True),
        (E.sufficient("", "", q.unstable_cycles > 0, q.unstable), False, True),
        (MODEL.theorem("", "", q.interior_equilibria(0, 1)), True, True),
        (MODEL.theorem("", "", q.interior_equilibria(1)), False, True),
        (MODEL.criticality("", "", "supercritical"), True, True),
        (MODEL.criticality("", "", "subcritical"), False, True),
        (E.limit("", "", y, K, sp.oo, e * r * PREY / d), True, True),
        (E.limit("", "", y, K, sp.oo, sp.oo), False, True),
        (E.theorem("", "", E.derivative(y, K) > 0), True, True),
        (E.where(a=1, h=1, e=1, d="0.3").number("", "", x, "0.4286"), True, True),
        (E.where(a=1, h=1, e=1, d="0.3").number("", "", x, "0.4285"), False, True),
        (E.where(a=1, h=1, e=1, d=Decimal("0.30")).number("", "", x, "0.4300"), True, True),
        (E.where(a=1, h=1, e=1, d=Decimal("0.30")).number("", "", x, "0.4400"), False, True),
        (MODEL.where(r=1, a=1, h=1, e=1, d="0.5").number("", "", q.special("hopf", K, 1, 9), "3.000"), True, False),
    ],
)
def test_each_kind(claim, holds, is_exact):
    found = finding(claim)
    assert (found.holds, found.is_exact) == (holds, is_exact)


def test_a_counterexample_meets_the_hypotheses_and_has_both_values():
    found = finding(E.where(r > 5, K < 1).identity("", "", q.determinant, r * d))
    values = {s: value for s, value in found.point.items() if s not in (x, y)}
    assert values[r] > 5 and values[K] < 1 and all(value.is_Rational for value in found.point.values())
    exact = sp.Matrix(MODEL.rates).jacobian([x, y]).det().xreplace(found.point)
    assert found.values == (values[r] * values[d], exact) == (found.values[0], found.derived.xreplace(values))


def test_a_root_that_underflows_is_no_erratum():
    hill = q.Notation("harvest_hill").where(r=1, K=1, A=53, H="1/4000", n="49/50")
    assert finding(hill.theorem("", "", q.interior_equilibria(0, 2))).holds is not False


def test_a_wrong_kernel_is_not_blamed_on_the_paper():
    analysis = analysed("rosenzweig_macarthur")
    module = imported("m", module_source(analysis))
    right = module.jacobian
    module.jacobian = lambda *arguments: 2 * right(*arguments)
    with pytest.raises(derive.CheckError, match="the derivation and the kernel disagree"):
        Judge(analysis, module).finding(MODEL.at("E1").identity("", "", q.entry(1, 1), -r))
