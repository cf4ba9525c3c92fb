import json
import random
import shutil
import subprocess
from itertools import count
from pathlib import Path

import numpy as np
import pytest
import sympy as sp
from scipy.integrate import solve_ivp

import derive
from tests.examples import model

SAMPLES = Path(__file__).parents[1] / "samples"
needs_xppaut = pytest.mark.skipif(not shutil.which("xppaut"), reason="XPPAUT is not installed")

EVERYTHING = """\
# Proie et prédateur
" a comment that XPPAUT shows
PAR r=1.2, K=7
param a=1 h=.5
params e=0.8,unused=3
p d=4e-1
number two=2
!cap=two*k/2
eat(u,v)=a*u*v/(1+A*h*u)
gate=heav(x-1)+if((y>x)&(x>=0.1))then(0.5)else(-0.25)
dX/dt=r*x*(1-x/cap)-eat(x,y)-0.1*gate*min(x,2)\\
  +0.01*abs(x-y)**1.5
y' = e*eat(X,Y)-d*max(y,0.1)-0.01*y^2^0.5-ln(1+y)/100
aux total=x+y+sin(t)
init x=2
y(0)=1
set calm {K=2,a=1}
only t,x,y
bndry x-x'
@ total=10, dt=0.05, meth=qualrk, toler=1e-10, atoler=1e-10
d
anything may follow
"""


def loaded(folder, text, **options):
    (folder / "m.ode").write_bytes(text if isinstance(text, bytes) else text.encode())
    return derive.load(folder / "m.ode", **options)


def assert_xppaut_agrees(folder, system):
    subprocess.run(["xppaut", "m.ode", "-silent"], cwd=folder, check=True, capture_output=True, timeout=60)
    times, *states = np.loadtxt(folder / "output.dat")[:150].T
    rates = sp.lambdify(
        [system.states], [rate.xreplace(system.values()) for rate in system.equations.values()], dummify=True
    )
    start = [float(system.initial.get(x, 1)) for x in system.states]
    orbit = solve_ivp(lambda _, z: rates(z), (0, times[-1]), start, t_eval=times, rtol=1e-10, atol=1e-12)
    assert len(times) == 150
    np.testing.assert_allclose(states[: len(start)], orbit.y, rtol=2e-4, atol=1e-6)


def test_the_statements(tmp_path):
    system = loaded(tmp_path, EVERYTHING)
    assert (list(map(str, system.states)), list(system.initial.values())) == (["X", "y"], [2, 1])
    assert {s.name: str(value) for s, value in system.example.items()} == dict(
        r="6/5", K="7", a="1", h="1/2", e="4/5", d="2/5"
    )
    assert [(s.is_real, s.is_positive) for s in system.parameters] == [(True, None)] * 6


@needs_xppaut
def test_reading_agrees_with_xppaut(tmp_path):
    # In batch mode XPPAUT runs each `set` in place of the file's own values.
    assert_xppaut_agrees(tmp_path, loaded(tmp_path, EVERYTHING.replace("set calm {K=2,a=1}\n", "")))


AWKWARD = model(
    {
        "t": "-t/(1 + K*k)**2 + exp(-k*asinh(exp_rate_of_prey))*Min(t, 1, K) - 3/7",
        "exp_rate_of_prey": "Abs(t - K) - exp_rate_of_prey**k",
    },
    "K k exp_rate_of_prey",
    example={"K": 2, "k": "1/3"},
)
LONG = model({"x": "+".join(f"(a + x/{k})**2/({k}*(1 + x**2))" for k in range(1, 70)) + "-x"}, example={"a": "0.5"})


XPPAUTS_OWN = model(
    {"start": "end - set*start + ishift*hom_bcs*mouse_x*nxxqq - Piecewise((1, Ne(start, 7)), (0, True))/9"},
    example=dict.fromkeys(["end", "set", "ishift", "hom_bcs", "mouse_x", "nxxqq"], 2),
    title="\\alpha",
)
LONG_PRODUCT = model({"x": "*".join(f"(1 + x/(1000 + {k}*a))" for k in range(1, 90)) + "-2*x"}, example={"a": 1})
LONG_SWITCH = model(
    {"x": "Piecewise(" + "".join(f"(a/{k + 1000} - x/7001, x < {k}/7001), " for k in range(1, 36)) + "(-x/9, True))"},
    example={"a": 1},
)
LONG_ASSUMPTION = derive.load("leslie", assume="+".join(f"h/({k + 1000}+r)" for k in range(150)) + "<1")
EXPORTED = [*derive.list_models().values(), AWKWARD, LONG, XPPAUTS_OWN, LONG_PRODUCT, LONG_SWITCH, LONG_ASSUMPTION]


@pytest.mark.parametrize("system", EXPORTED, ids=lambda system: system.name)
def test_export_and_back(tmp_path, system):
    text = derive.export(system, tmp_path / "m.ode")
    assert "\\" not in text and max(map(len, text.splitlines())) < 1000
    back = derive.load(tmp_path / "m.ode")
    names = dict(zip((*back.states, *back.parameters), (*system.states, *system.parameters)))
    assert [(a.is_positive, a.is_nonnegative) for a in names] == [
        (b.is_positive, b.is_nonnegative) for b in names.values()
    ]
    assert sp.And(*back.assume).xreplace(names) == sp.And(*system.assume)
    point = dict(zip(system.states, count(0.3, 0.4))) | system.values()
    for ours, theirs in zip(system.equations.values(), back.equations.values()):
        assert float(theirs.xreplace(names).xreplace(point)) == pytest.approx(float(ours.xreplace(point)))
    if shutil.which("xppaut"):
        assert_xppaut_agrees(tmp_path, system)


@pytest.mark.parametrize(
    "saved",
    [
        EVERYTHING.encode("utf-8-sig"),
        EVERYTHING.replace("\n", "\r\n").encode("utf-16"),
        EVERYTHING.encode("utf-16-be"),
        EVERYTHING.replace("'", "\u2019").replace("-", "\u2013").encode("cp1252"),
        EVERYTHING.replace("'", "\u2032").replace("-", "\u2212").replace(" ", "\u00a0").replace("\n", " \r"),
    ],
    ids=["mark", "utf-16", "utf-16 unmarked", "code page", "pasted"],
)
def test_how_it_was_saved_does_not_matter(tmp_path, saved):
    other, clean = loaded(tmp_path, saved), loaded(tmp_path, EVERYTHING)
    assert (other.equations, other.example) == (clean.equations, clean.example)


@pytest.mark.parametrize(
    ("text", "rate", "words"),
    [
        ("x'=u\nu=2*v\nv=E-x\npar e=1", "2*e - 2*x", "v is used before its definition"),
        ("f(u)=u*w\nq=f(2)\nw=x\nx'=q", "2*x", "w is used before its definition"),
        ("par a=1\n!u=a*x\nx'=u", "a*x", "XPPAUT freezes it"),
        ("x'=u\n# with \\alpha\nu=x", "x", "XPPAUT joins the next line"),
        ("x'=x\nx(0)=1/2", "x", "reads x=1/2 as 1, and derive as 0.5"),
        ("x'=a\npar b=3, a=2*b", "a", r"reads a=2\*b as 2, and derive as 6"),
        ("x'=a\npar a=0.5mV", "a", "is read as 0.5"),
        ("par a=2\nx'=a*not(x<0)", "a*Piecewise((1, x >= 0), (0, True))", "XPPAUT loses"),
        ("x'=x\n + 1", "x", "passes over"),
        ("x'=x\nend", "x", "passed over"),
        ("x'=x\ndefine y\ny'=1", "x", "reads no further"),
    ],
)
def test_where_xppaut_differs_there_is_a_warning(tmp_path, text, rate, words):
    with pytest.warns(derive.InputWarning, match=f"m.ode, line 2: .*{words}"):
        assert list(map(str, loaded(tmp_path, text).equations.values())) == [rate]


def test_a_warning_goes_to_standard_error(run):
    Path("m.ode").write_text("par a=1/2\nx'=a-x\n")
    status, out, err = run("at m.ode --local --json")
    assert (status, json.loads(out)["equilibria"][0]["state"]) == (0, [0.5])
    assert err == "derive: warning: m.ode, line 1: XPPAUT reads a=1/2 as 1, and derive as 0.5\n"


@pytest.mark.filterwarnings("error")
def test_the_stored_samples(tmp_path):
    exported, original = derive.load(SAMPLES / "exported_0_1.ode"), derive.load("rosenzweig_macarthur")
    assert (exported.equations, exported.example) == (original.equations, original.example)
    network = loaded(tmp_path, (SAMPLES / "network.ode").read_text())
    assert [float(start) for start in network.initial.values()] == [0.25, 0.5, 0.75]
    assert [p.name for p in network.parameters] == ["a", "w"]
    assert "wiener" in network.notes[0] and "amp" in network.notes[1]
    if shutil.which("xppaut"):
        assert_xppaut_agrees(tmp_path, network)


@pytest.mark.parametrize(
    ("forcing", "left"),
    [("a*(1+z*exp(t))", "a"), ("if(t>a)then(a+z)else(a)", "a"), ("z*heav(mod(t,a)-1)", "0"), ("a+z*normal(0,1)", "a")],
)
def test_forcing_that_is_switched_off_is_dropped(tmp_path, forcing, left):
    system = loaded(tmp_path, f"par a=2,z=0\nx'={forcing}")
    assert list(map(str, system.equations.values())) == [left] and "is dropped" in system.notes[0]


NESTED = """\
par a=0.1,b=0.5,c=0.2
pos(u)=u*heav(u)
sat(u)=heav(u)*(1+(u-1)*heav(1-u))
p=sat(a+x)
q=sat(b+pos(p-c))
x'=pos(p-q)-x
y'=heav(heav(heav(x-c)-y)+sign(y-b)-x)
"""


def test_nested_steps_keep_their_values(tmp_path):
    system = loaded(tmp_path, NESTED)
    rates = sp.lambdify(system.states, [rate.xreplace(system.values()) for rate in system.equations.values()], "math")
    for x, y in np.random.default_rng(0).uniform(-2, 2, (200, 2)):
        p = np.clip(0.1 + x, 0, 1)
        inner = float(float(x >= 0.2) >= y) + np.sign(y - 0.5)
        assert rates(x, y) == pytest.approx([max(p - np.clip(0.5 + max(p - 0.2, 0), 0, 1), 0) - x, float(inner >= x)])
    found = derive.at(derive.load(system, freeze="y"))
    assert found.complete and [point.state for point in found.equilibria] == [(0,)]


def test_the_domain_comes_from_options_or_comments(run):
    text = "par r=1,K=2,c=0\nx'=r*x*(1-x/K)-c\n"
    Path("m.ode").write_text(text)
    Path("n.ode").write_text(f"# derive: assume k > r\n# derive: positive all\n{text}")
    assert "on x real; all parameters real\n" in run("at m.ode --local")[1]
    stated = "on x >= 0; r, K positive; c nonnegative; assuming K > r\n"
    assert stated in run("at m.ode --local --positive all --assume 'K > r'")[1]
    assert stated in run("show n.ode --local")[1]
    assert "on x >= 0; r, c real; K positive\n" in run("bifurcations m.ode --vary c=0:1 --positive x,k")[1]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("@ dt=1, METH=discrete", "maps"),
        ("y(t+1)=y", "maps"),
        ("y'=delay(x,1)", "delays"),
        ("markov z 2", "noise"),
        ("global 1 x-1 {x=0}", "events"),
        ("y'=ran(1)", "noise"),
        ("y(t)=int{exp(-t)#x}", "integral equations"),
        ("y'=exp(-t)", "explicit time.*--freeze t"),
        ("y'=flr(x)", "the function flr"),
        ("y[1..3]'=[2*j]", "an index of an array"),
        ("%[1..3]", "has no end"),
        ("y'=shift(x,5)", "past the end"),
        ("y'=sum(1,99999999)of(x)", "parts"),
        ("y'=bb", "unknown name 'bb'"),
        ("y'=(x", "bracket is missing"),
        ("y'=2x", "cannot read"),
        ("y'=a(1-x)", "write a\\*"),
        ("y'=__import__('os')", "cannot read"),
        ("y'=if(x>a+1)then(1)else(0)", "put brackets"),
        ("par A=2", "line 1 already"),
        ("par b=0,5", "cannot read"),
        ("y'=1/0", "divides by zero"),
        ("y'=max(x)", "takes 2 arguments"),
        ("# derive: positive z", "unknown symbol"),
        ("# derive: assume a + 1", "inequality"),
        ("y'=9^9^9^9", "limit"),
        ("y'=9^(9^(9^9))", "limit"),
        ("y'=(x^9999)^9999", "limit"),
        ("y'=exp(exp(exp(99)))", "limit"),
        pytest.param("y'=" + "(" * 20_000 + "x" + ")" * 20_000, "limit", id="brackets"),
        pytest.param("y'=" + "x+" * 49_000 + "x", "parts", id="terms"),
    ],
)
def test_an_error_names_its_line_and_cause(tmp_path, line, words):
    with pytest.raises(derive.InputError, match=f"m.ode, line 3: .*{words}"):
        loaded(tmp_path, f"par a=1\nx'=a-x\n{line}\ndone\n")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "no differential equation"),
        ("x'=u\nu=v\nv=u", "through itself"),
        (
            "x'=f0(x)\nf40(u)=u\n" + "".join(f"f{k}(u)=f{k + 1}(u)*(1+f{k + 1}(u+1))\n" for k in range(40)),
            "written out",
        ),
        ("x'=u0\nu900=x\n" + "".join(f"u{k}=exp(u{k + 1})\n" for k in range(900)), "nested"),
        ("".join(f"x{k}'=1\n" for k in range(51)), "50 states"),
        ("#" * 1_000_001, "larger than 1 MB"),
        ("u[0..999999]=1", "limit"),
        ("x'=heav(" + "+".join(f"heav(x-{k})" for k in range(30)) + "-x)", "limit"),
    ],
    ids=["empty", "circle", "doubling", "chain", "states", "size", "array", "steps"],
)
def test_a_file_past_the_limits_is_refused(tmp_path, text, words):
    with pytest.raises(derive.InputError, match=words):
        loaded(tmp_path, text)


def test_a_high_degree_is_undecided_and_does_not_hang(tmp_path):
    analysis = derive.analyse(loaded(tmp_path, "par a=1\nx'=a-x^9999+y\ny'=x-y^9998"))
    assert not analysis.complete and "past the work budget" in analysis.undecided[0]


@pytest.mark.filterwarnings("ignore::derive.InputWarning")
def test_a_mangled_file_is_read_or_refused(tmp_path):
    draw, outcomes = random.Random(0), set()
    pieces = [*"()^*/-+<&|,='!\\\n #.0x\x00é", "if(", ")then(", "1e999", "par ", "heav(", "sqrt(-", "not(", "=="]
    pieces += ["%", ";", "[1..2]", "[j]", "t", "sum(0,1)of(", "shift(x,"]
    for _ in range(300):
        text = EVERYTHING
        for _ in range(draw.randint(1, 2)):
            cut = draw.randrange(len(text))
            text = text[:cut] + draw.choice(pieces) + text[cut + draw.randint(0, 3) :]
        try:
            outcomes.add(type(loaded(tmp_path, text)))
        except derive.InputError as error:
            outcomes.add(str(error).startswith(str(tmp_path / "m.ode")))
    assert outcomes == {derive.Model, True}


def test_names_cannot_steer_where_files_go(run):
    Path("1 é&.ode").write_text("# derive: title ../../x \\input{y}\nx'=1-x\n", encoding="utf-8")
    assert run("build '1 é&.ode' --out out")[0] == 0
    assert Path("out/model_1_e.py").is_file()
    assert [run(f"new {name}")[0] for name in ("../up", "a/b", "sympy")] == [2, 2, 2]


@pytest.mark.parametrize("file", ["mine.py", "mine.ode", "mine.txt"])
def test_a_starter_works_and_is_never_replaced(run, file):
    assert run(f"new {file.removesuffix('.py')}")[0] == 0
    assert "unstable focus" in run(f"at {file} --local")[1]
    assert run(f"new {file}")[0] == run(f"export leslie --out {file}")[0] == 2
