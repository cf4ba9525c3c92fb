import json
from dataclasses import replace
from decimal import Decimal
from importlib import resources

import pytest
import sympy as sp

import derive
from derive.audit.papers import Judge, require_recorded
from derive.kernels.module import imported, module_source
from derive.papers import PAPERS, dalziel, gragnani, kribs
from tests.models import analysed, kernels

RECORD = json.loads(resources.files("derive.generated").joinpath("audit.json").read_text())["claims"]


def verdict(claim):
    name = claim.notation.model
    return Judge(analysed(name), kernels(name)).verdict(claim)


def find(claims, words):
    return next(claim for claim in claims if words in claim.subject)


def test_every_model_is_compared_with_a_paper():
    assert {claim["model"] for claim in RECORD if claim["verdict"] == "holds"} == set(derive.list_models())
    assert sum("Taylor coefficient" in claim["subject"] and claim["method"] == "exact" for claim in RECORD) == 18
    assert all(claim["counterexample"] for claim in RECORD if claim["verdict"] != "holds")


@pytest.mark.parametrize(
    "claim",
    [claim for claims in PAPERS.values() for claim in claims if claim.on_record == "holds"][::6],
    ids=lambda claim: claim.subject,
)
def test_a_changed_claim_is_caught(claim):
    printed = claim.printed
    if isinstance(printed, Decimal):
        wrong = printed + Decimal("0.00001")
    elif isinstance(printed, sp.Eq):
        wrong = sp.Eq(printed.lhs + sp.Add.make_args(printed.lhs)[0], 0)
    elif isinstance(sp.sympify(printed), sp.Expr):
        wrong = sp.sympify(printed) * sp.Rational(1001, 1000) + sp.Rational(1, 700)
    else:
        wrong = sp.Not(printed).to_nnf() if isinstance(printed, sp.And | sp.Or) else sp.Not(printed)
    found = verdict(replace(claim, printed=wrong))
    assert (found.verdict, found.method) == ("erratum", "numeric")
    with pytest.raises(derive.CheckError, match="not the one on record"):
        require_recorded([found])


def test_a_number_must_be_right_to_its_last_digit():
    claim = find(kribs.CLAIMS, "first Lyapunov value")
    assert [verdict(replace(claim, printed=Decimal(v))).verdict for v in ("3.94565", "3.94564")] == ["holds", "erratum"]


def test_the_errata_hold_once_corrected():
    N, r, K, a, h, g, m = (getattr(dalziel, name) for name in "NrKahgm")
    omega = -2 * r * dalziel.f(N) / (a * N * (N + 2 * g)) * (2 * a * h / K * (N + 3 * g) + g / N**2)
    root = find(gragnani.CLAIMS, "x at the equilibrium of (1)")
    for claim, corrected in (
        (find(dalziel.CLAIMS, "through h'"), m * dalziel.slope),
        (find(dalziel.CLAIMS, "Omega"), omega),
        (root, root.printed - (gragnani.a * gragnani.h * K - r * K + r * gragnani.b) / r),
    ):
        found = verdict(replace(claim, printed=corrected))
        assert (found.verdict, found.method) == ("holds", "exact")


def test_a_wrong_kernel_is_not_blamed_on_the_paper():
    analysis = analysed("variable_search")
    module = imported("m", module_source(analysis))
    right = module.jacobian
    module.jacobian = lambda *arguments: 2 * right(*arguments)
    with pytest.raises(derive.CheckError, match="the derivation and the kernel disagree"):
        Judge(analysis, module).verdict(find(dalziel.CLAIMS, "Jacobian at E1"))
