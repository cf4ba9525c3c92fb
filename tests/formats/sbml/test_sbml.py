import math
import random
from itertools import count
from pathlib import Path

import libsbml
import pytest
import sympy as sp

import derive
from tests.benchmarks.model_files import state_at
from tests.examples import model

SAMPLES = Path(__file__).parents[1] / "samples"
LEVEL_2 = (SAMPLES / "level_2.xml").read_text(encoding="utf-8")
MATH = '<math xmlns="http://www.w3.org/1998/Math/MathML">{}</math>'


def loaded(folder, text, **options):
    (folder / "m.xml").write_bytes(text if isinstance(text, bytes) else text.encode())
    return derive.load(folder / "m.xml", **options)


def with_rate(formula, more=""):
    """A file with the state x, and the parameters a = 2 and z = 0. The formula is libSBML's infix, or MathML."""
    if not formula.startswith("<"):
        formula = libsbml.writeMathMLToString(libsbml.parseL3Formula(formula)).partition("?>")[2]
    return f"""<sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2"><model>
        <listOfParameters><parameter id="x" value="1" constant="false"/><parameter id="a" value="2" constant="true"/>
        <parameter id="z" value="0" constant="true"/></listOfParameters>
        <listOfRules><rateRule variable="x">{formula}</rateRule></listOfRules>{more}</model></sbml>"""


def test_reactions_of_level_2():
    sir = derive.load(SAMPLES / "level_2.xml")
    S, infected, pool, p, mu, beta, removal = sp.symbols("S I pool p mu beta removal_mu", positive=True)
    assert sir.equations == {
        S: (1 - p) * mu * pool - mu * S - beta * S * infected,
        infected: beta * S * infected - removal * infected,
    }
    assert {str(s): float(value) for s, value in (sir.example | sir.initial).items()} == {
        **{"pool": 1, "p": 0.25, "mu": 0.1, "beta": 2, "removal_mu": 0.6},
        **{"S": 0.9, "I": 0.1},
    }
    assert (sir.title, sir.description) == ("Épidémie & births", r"An SIR model. 50% \of {it}")
    assert (sir.meanings[S], sir.assume) == ("susceptible", (p < 1,))


def test_rules_and_a_growing_compartment_of_level_3():
    cell = derive.load(SAMPLES / "level_3.xml")
    roadrunner = {"A": 0.45427331, "B": 4.63009955, "E": 0.61404806, "cell": 2.44280552, "v": -0.79699708}  # 2.12.0
    assert state_at(cell, 2) == pytest.approx(roadrunner, rel=1e-6)
    assert [state.name for state in cell.states if not state.is_nonnegative] == ["v"]
    assert [parameter.name for parameter in cell.parameters if parameter.is_negative] == ["rest"]
    assert "k" not in map(str, cell.parameters) and "initial assignments: k" in cell.notes[0]


def test_the_output_says_that_signs_are_inferred(run):
    status, out, _ = run(f"at '{SAMPLES / 'level_2.xml'}' --local")
    assert status == 0 and "on S >= 0, I >= 0" in out and "inferred" in out
    assert run(f"at '{SAMPLES / 'level_2.xml'}' beta=0 --real beta --local")[0] == 0


@pytest.mark.parametrize(
    ("formula", "value"),
    [
        ("log(3, x) + log10(a) + root(3, a) + ln(a)", math.log(0.3, 3) + math.log10(2) + 2 ** (1 / 3) + math.log(2)),
        ("piecewise(1, 0 < x < 0.2, 2, xor(x > 0, a > 5), 3)", 2),
        ("piecewise(1, implies(x > 0, not(a == 2)), 5) + (x < a)", 6),
        ("max(x, a, 1) - abs(-x) + arccoth(a) + sech(x)", 3.2059),
        ("factorial(4) + rem(-7, 2) + quotient(7, 2) + ceil(0.2) + floor(x - x)", 27),
        ("avogadro/1e23 + rateOf(a) + plus() + times() + exponentiale", 9.7404),
        ("floor(a/3 + ceil(a/7)) + factorial(a + 1)*x + rem(7, a)", 3.8),
        ("piecewise(x, a == 2, NaN) + piecewise(1/0, 1 > 2, 1) + arccot(0)", 1.3 + math.pi / 2),
        ("12^0.123456789012345 + z*time", 1.3590),
    ],
)
def test_mathml(tmp_path, formula, value):
    system = loaded(tmp_path, with_rate(formula))
    [(x, rate)] = system.equations.items()
    assert float(rate.xreplace({**system.values(), x: 0.3})) == pytest.approx(value, abs=1e-4)


def test_a_condition_guards_an_initial_value_against_a_division_by_zero(tmp_path):
    formula = libsbml.writeMathMLToString(libsbml.parseL3Formula("piecewise(7, z == 0, 1/z)")).partition("?>")[2]
    assignment = f'<initialAssignment symbol="x">{formula}</initialAssignment>'
    system = loaded(tmp_path, with_rate("-x", f"<listOfInitialAssignments>{assignment}</listOfInitialAssignments>"))
    assert list(system.initial.values()) == [7]


def annotated_function(annotation):
    body = MATH.format("<lambda><bvar><ci>u</ci></bvar><notanumber/></lambda>")
    function = f'<functionDefinition id="f"><annotation>{annotation}</annotation>{body}</functionDefinition>'
    return f"<listOfFunctionDefinitions>{function}</listOfFunctionDefinitions>"


def test_a_function_may_stand_for_a_rate_and_ports_do_not_matter(tmp_path):
    meaning = (
        '<symbols xmlns="http://sbml.org/annotations/symbols" definition="http://en.wikipedia.org/wiki/Derivative"/>'
    )
    ports = '<c:listOfPorts xmlns:c="http://www.sbml.org/sbml/level3/version1/comp/version1"><c:port/></c:listOfPorts>'
    system = loaded(tmp_path, with_rate("f(a) - x", annotated_function(meaning) + ports))
    assert str(system.equations) == "{x: -x}"


EVENT = f"""<listOfEvents><event useValuesFromTriggerTime="true"><trigger initialValue="true" persistent="true">
    {MATH.format("<true/>")}</trigger></event></listOfEvents>"""
ALGEBRAIC = f"<algebraicRule>{MATH.format('<ci>z</ci>')}</algebraicRule></listOfRules>"
ENTITIES = "".join(f'<!ENTITY e{k + 1} "{f"&e{k};" * 10}">' for k in range(12))
RECURSIVE = LEVEL_2.replace("<apply><times/><ci>k</ci>", "<apply><ci>contact</ci><ci>k</ci>")
PACKAGE = '<c:listOfSubmodels xmlns:c="http://www.sbml.org/sbml/level3/version1/comp/version1"/>'
REFUSED = {
    "events": with_rate("1", EVENT),
    "algebraic rules": with_rate("1").replace("</listOfRules>", ALGEBRAIC),
    "delays": with_rate("delay(x, 1)"),
    "fast reactions": LEVEL_2.replace('id="death"', 'id="death" fast="true"'),
    "package comp": with_rate("1", PACKAGE),
    "noise": with_rate("f(a)", annotated_function('<distribution xmlns="http://sbml.org/annotations/distribution"/>')),
    "--freeze t": with_rate("time"),
    "the function floor": with_rate("floor(x)"),
    "line 4: the name b is not defined": with_rate("b"),
    "infinity": with_rate("INF"),
    "through itself": with_rate("rateOf(x)"),
    "not valid SBML.*listOfRule": with_rate("1", "<listOfRule/>"),
    "not valid SBML.*value": with_rate("1").replace('value="2"', 'value="0,5"'),
    "not well-formed": LEVEL_2[:900],
    "no SBML file": "<html/>",
    "DOCTYPE": f'<!DOCTYPE sbml [<!ENTITY e0 "ha">{ENTITIES}]>' + with_rate("1", "<notes>&e12;</notes>"),
    "no XML entities": '<!DOCTYPE sbml [<!ENTITY e SYSTEM "m.xml">]>' + with_rate("1", "<notes>&e;</notes>"),
    "written out": RECURSIVE,
    "nested more than": with_rate(MATH.format("<apply><minus/>" * 9999 + "<ci>x</ci>" + "</apply>" * 9999)),
    "operands": with_rate(MATH.format("<apply><plus/>" + "<ci>x</ci>" * 99_999 + "</apply>")),
    "exponent": with_rate("9^(9^(9^9))"),
    "larger than 10 MB": " " * 10_000_001,
}


@pytest.mark.parametrize("words", REFUSED)
def test_a_refusal_names_its_cause(tmp_path, words):
    with pytest.raises(derive.InputError, match=f"m.xml.*{words}"):
        loaded(tmp_path, REFUSED[words])


@pytest.mark.parametrize(
    "saved",
    [
        LEVEL_2.encode("utf-8-sig"),
        LEVEL_2.replace("\n", "\r\n").encode("utf-16"),
        LEVEL_2.replace("UTF-8", "ISO-8859-1").encode("latin-1"),
        f"\n  {LEVEL_2}",
    ],
    ids=["mark", "utf-16", "declared", "space"],
)
def test_how_it_was_saved_does_not_matter(tmp_path, saved):
    other, clean = loaded(tmp_path, saved), loaded(tmp_path, LEVEL_2)
    assert (other.equations, other.title) == (clean.equations, clean.title)


AWKWARD = model(
    {"time": "Piecewise((-time/3, (time > 1) & Ne(k, 2)), (Min(time, k, 1)**(-k), True)) - asinh(y)/7", "y": "-1 - y"},
    "k",
    example={"k": "0.1234567890123456"},
    title="<b>&\x00]]>",
)


@pytest.mark.parametrize("system", [*derive.list_models().values(), AWKWARD], ids=lambda system: system.name)
def test_export_is_valid_and_reads_back(tmp_path, system):
    document = libsbml.readSBMLFromString(derive.export(system, tmp_path / "m.sbml"))
    document.checkConsistency()
    assert document.getNumErrors(libsbml.LIBSBML_SEV_ERROR) == 0
    back = derive.load(tmp_path / "m.sbml")
    names = dict(zip((*back.states, *back.parameters), (*system.states, *system.parameters)))
    assert [ours.assumptions0 for ours in names] == [theirs.assumptions0 for theirs in names.values()]
    assert sp.And(*back.assume).xreplace(names) == sp.And(*system.assume)
    assert list(map(float, back.values().values())) == list(map(float, system.values().values()))
    point = dict(zip(system.states, count(0.3, 0.4))) | system.values()
    for ours, theirs in zip(system.equations.values(), back.equations.values()):
        assert float(theirs.xreplace(names).xreplace(point)) == pytest.approx(float(ours.xreplace(point)))


def test_export_replaces_only_its_own_file(run):
    Path("mine.xml").write_text(LEVEL_2, encoding="utf-8")
    assert [run(f"export leslie --out {name}")[0] for name in ("a.xml", "a.xml", "mine.xml", "a.csv")] == [0, 0, 2, 2]
    assert run("export leslie --format sbml")[1] == Path("a.xml").read_text()


def test_a_mangled_file_is_read_or_refused(tmp_path):
    draw, outcomes = random.Random(0), set()
    lines = (SAMPLES / "level_3.xml").read_text().splitlines()
    words = ["times", "divide", "minus", "root", "lt", '"A"', '"k"', '"cell"', ">g<", ">gate<", ">A<", '"0"', '"2"']
    for _ in range(150):
        changed = list(lines)
        k = draw.randrange(len(lines))
        present = [word for word in words if word in lines[k]]
        if present:
            old = draw.choice(present)
            changed[k] = lines[k].replace(
                old, draw.choice([new for new in words if new[0].isalpha() == old[0].isalpha()])
            )
        else:
            changed[k] = draw.choice(["", lines[k] * 2])
        try:
            outcomes.add(type(loaded(tmp_path, "\n".join(changed))))
        except derive.InputError as error:
            outcomes.add(str(error).startswith(str(tmp_path / "m.xml")))
    assert outcomes == {derive.Model, True}
