import json
from importlib import resources
from pathlib import Path

import pytest

import derive
from derive.audit.verdicts import read_record

STORED = Path(__file__).parent / "release_1"
LOGISTIC = """
from sympy import symbols
import derive
from derive.claims import *
x, K = symbols("x K", positive=True)
E = Notation({model}).at("E1")
claims = [E.identity("(1)", "right", x, K), E.identity("(2)", "wrong", x, 2 * K).reading("The print is blurred.")]
"""


def test_a_claim_file_of_the_first_release_keeps_its_verdicts():
    """`verdicts.json` is what that release gave."""
    expected = json.loads((STORED / "verdicts.json").read_text())
    verdicts = derive.audit_papers(STORED / "claims.py")
    assert {verdict.subject: verdict.verdict for verdict in verdicts} == expected


@pytest.mark.parametrize("model", ['"m.txt"', 'derive.load("m.txt")', '"paper/m.txt"'])
def test_a_models_path_starts_from_the_claim_file_and_an_erratum_ends_with_a_count(run, model):
    Path("paper").mkdir()
    Path("paper/m.txt").write_text("x' = r x (1 - x/K)\nr = 1\nK = 2\nx(0) = 1\n")
    Path("m.txt").write_text("not a model")
    Path("paper/c.py").write_text(LOGISTIC.format(model=model))
    status, out, err = run("audit paper/c.py")
    assert (status, err) == (1, "")
    assert out.endswith("\nholds: 1, erratum: 1\n")
    assert "wrong (our reading)" in out and "The print is blurred." in out and "our reading gives" in out


def test_the_record_of_an_earlier_release_does_not_forbid_a_corrected_verdict(tmp_path):
    key = "kribs", "Section 2", "the type II response that leads to (2)"
    old = dict(zip(("paper", "where", "subject"), key), verdict="erratum", method="exact")
    (tmp_path / "audit.json").write_text(json.dumps({"claims": [old]}))
    assert read_record(tmp_path)[key].verdict == "damaged"
    revision = json.loads(resources.files("derive.generated").joinpath("audit.json").read_text())["revision"]
    (tmp_path / "audit.json").write_text(json.dumps({"revision": revision, "claims": [old]}))
    assert read_record(tmp_path)[key].verdict == "erratum"


@pytest.mark.parametrize(
    ("claims", "words"),
    [
        ("[N.at('E1').identity('(1)', 's', x, Symbol('k'))]", "line 5: (1), s: unknown symbol 'k'. Did you mean K?"),
        ("[N.at('E9').identity('(1)', 's', x, 1)]", "unknown equilibrium name 'E9'"),
        ("[N.at('E1').identity('(1)', 's', stable, 1)]", "where a formula is needed"),
        ("[N.at('E1').number('(1)', 's', x, 0.5)]", "as text"),
        ("[N.at('E1').number('(1)', 's', x, '0.5')]", "depends on"),
        ("[N.where(x > 2, x < 1).theorem('(1)', 's', stable)]", "no point was found"),
        ("[N.theorem('(1)', 's', stable)] * 2", "tell their subjects apart"),
        ("[N.identity('(1)', 's', entry(3, 1), 1)]", "has 2 states, and the claim needs 3"),
        ("[N.theorem('(1)', 's', stable).reading('')]", "say how the paper was read"),
        ("[3]", "not a claim"),
    ],
)
def test_a_faulty_claim_file(run, claims, words):
    head = "from sympy import Symbol\nfrom derive.claims import *\nN = Notation('leslie')\nx = Symbol('x')\n"
    Path("c.py").write_text(f"{head}claims = {claims}\n")
    status, out, err = run("audit c.py")
    assert (status, out) == (2, "")
    assert words in err
