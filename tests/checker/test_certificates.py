import ast
import json
import re
from pathlib import Path

import pytest
import sympy as sp

import derive
from derive.checker.certificates import check
from derive.checker.rejection import Rejected
from tests.checker.documents import CURRENT, certificate, outcome, with_premises_only
from tests.checker.rule_pages import PAGE, current_page
from tests.examples import model

STORED = Path(__file__).parent / "format_1"  # These files never change: later releases must still read them.


def is_valid(data):
    try:
        list(check(data))
    except Rejected:
        return False
    return True


def verified(data, folder, **options):
    (folder / "c.json").write_text(json.dumps(data))
    return derive.verify(folder / "c.json", **options)[0]


def rule(data, name):
    return next(each for each in data["results"] if each["rule"] == name)


def test_the_stored_format_still_verifies():
    assert [(each.valid, each.results > 10) for each in derive.verify(STORED)] == [(True, True)] * 3


def test_greek_letters_are_spelled_out_and_their_stored_numbers_still_fit_the_model(tmp_path):
    greek = derive.parse("x' = λ - β x", "greek")
    assert derive.verify(STORED / "greek", model=greek)[0].valid
    assert not derive.verify(STORED / "greek", model=derive.parse("x' = β - λ x"))[0].valid
    clashing = derive.parse("x' = λ - β x - beta x\nβ > 0", "clashing")
    derive.build([greek, clashing], tmp_path)
    second, first = derive.verify(tmp_path)
    assert "lamda - x*beta" in first.equations[0] and "s1" in second.equations[0] and first.valid and second.valid


def test_the_checker_shares_no_code_with_the_search():
    for path in Path(derive.__file__).parent.glob("checker/**/*.py"):
        imports = [
            node for node in ast.walk(ast.parse(path.read_text())) if isinstance(node, ast.Import | ast.ImportFrom)
        ]
        names = [getattr(node, "module", None) or node.names[0].name for node in imports]
        assert not [each for each in names if re.match(r"sympy|numpy|derive(?!\.checker)", each)]


def test_every_changed_coefficient_of_a_lemma_is_rejected():
    original = certificate("rosenzweig_macarthur")
    facts = [
        (k, j)
        for k, lemma in enumerate(original["lemmas"])
        for j, (text, _) in enumerate(lemma.get("given", ()))
        if " " in text
    ]
    assert len(facts) > 10
    for k, j in facts:
        data = certificate("rosenzweig_macarthur")
        head, sign, rest = data["lemmas"][k]["given"][j][0].split(" ", 2)
        data["lemmas"][k]["given"][j][0] = f"{head} {sign} 2*{rest}"
        assert not is_valid(data), (k, j)


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("variable_search", "(m + r)**2", "(m + 2*r)**2"),  # the trapping bound
        ("rosenzweig_macarthur", "2*a*h*r*x_star**2", "3*a*h*r*x_star**2"),  # the multiplier's exponent
        ("rosenzweig_macarthur", "K <= (e + d*h)", "K <= (e + 2*d*h)"),  # a hypothesis, widened
        ("rosenzweig_macarthur", "K > (e + d*h)", "K >= (e + d*h)"),
        ("rosenzweig_macarthur", '"limit": "K"', '"limit": "2*K"'),
        ("hassell_varley", '"sign": "<", "witnesses"', '"sign": ">", "witnesses"'),
        ("leslie", '"attracts": true', '"attracts": false'),
        ("leslie", '"y": ">"', '"y": "any"'),
        ("predation_sharp", '"pieces": [', '"pieces": [["x < 0"]], "old": ['),
        ("threshold_linear", "x**2 < h", "x**2 < 2*h"),
    ],
)
def test_a_changed_statement_is_rejected(name, old, new):
    text = (CURRENT / f"{name}.json").read_text()
    assert old in text
    assert not is_valid(json.loads(text.replace(old, new)))


@pytest.mark.parametrize("source", ["rosenzweig_macarthur", "hassell_varley"])
def test_every_dropped_hypothesis_and_premise_is_rejected(source):
    """Only the rule `limits` can do without a premise, and it then leaves more alternatives."""
    whole = certificate(source)
    results, conclusions = whole["results"], [result.conclusion for result in check(whole)]
    places = [(k, key, j) for k, each in enumerate(results) for key in ("when", "uses") for j in range(len(each[key]))]
    for k, key, j in places:
        uses = results[k]["uses"]
        if key == "uses" and any(uses[j] in results[other]["uses"] for other in uses):
            continue  # Another premise brings it along.
        data = with_premises_only(whole, k)
        del data["results"][-1][key][j]
        accepted, reason = outcome(data)
        if not reason:
            assert (results[k]["rule"], key) == ("limits", "uses"), (k, key, j)
            assert accepted[-1].conclusion.kind == "alternatives" != conclusions[k].kind


def test_a_region_with_a_hole_is_rejected():
    data = certificate("leslie")
    rule(data, "dulac")["region"] = ["(x - 2)**2 + (y - 2)**2 > 1"]
    data["results"] = data["results"][: data["results"].index(rule(data, "dulac")) + 1]
    with pytest.raises(Rejected, match="hole"):
        list(check(data))


def test_a_swapped_model_is_rejected(tmp_path):
    data = certificate("leslie")
    assert verified(data, tmp_path).valid
    assert "not for the model leslie_holling" in verified(data, tmp_path, model="leslie_holling").reason
    assert not verified({**data, "model": certificate("leslie_holling")["model"]}, tmp_path).valid
    assert not verified({**data, "model": {**data["model"], "name": "leslie_holling"}}, tmp_path).valid


def test_a_users_certificate_stands_alone(tmp_path):
    size, rate = sp.Symbol("N prey", positive=True), sp.Symbol("lambda", positive=True)
    mine = derive.Model("leslie", {size: rate * size * (1 - size)})
    derive.build(mine, tmp_path)
    assert derive.verify(tmp_path)[0].valid
    assert derive.verify(tmp_path, mine)[0].valid
    assert not derive.verify(tmp_path, model({"x": "x*(1 + x)"}))[0].valid


def test_text_in_a_certificate_is_never_run(tmp_path):
    data = certificate("leslie")
    data["model"]["equations"][0] = f"open({str(tmp_path / 'ran')!r}, 'w')"
    assert "cannot read" in verified(data, tmp_path).reason
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize("junk", [None, 7, "x", [], {}, [[]], "9**9**9**9"])
def test_junk_in_any_field_is_rejected_or_harmless(junk):
    def places(node):
        for key in node if isinstance(node, dict) else range(len(node)) if isinstance(node, list) else ():
            yield node, key
            yield from places(node[key])

    data = certificate("harvest_sharp")
    del data["results"][5:], data["lemmas"][3:]
    outcomes = []
    for node, key in list(places(data))[::7]:
        kept, node[key] = node[key], junk
        outcomes.append(is_valid(data))
        node[key] = kept
    assert outcomes.count(False) > len(outcomes) / 2


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "not valid JSON"),
        ("[1]", "not a certificate"),
        ('{"format": 3, "model": {}}', "upgrade derive"),
        ('{"format": 1, "format": 1}', "one key twice"),
    ],
)
def test_a_file_that_is_no_certificate(tmp_path, text, words):
    (tmp_path / "c.json").write_text(text)
    with pytest.raises(derive.InputError, match=words):
        derive.verify(tmp_path / "c.json")


def test_the_manual_has_the_argument_of_every_rule():
    assert PAGE.read_text(encoding="utf-8") == current_page(), "run: python -m tests.checker.rule_pages"
