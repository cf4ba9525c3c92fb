import re
import shutil
import subprocess

import pytest
import sympy as sp

import derive
from derive.documents.naming.names import Names
from derive.documents.page.html_tree import body_of
from derive.documents.proofs.escaping import escaped
from derive.documents.proofs.labels import RunningLabels
from derive.documents.proofs.layout import Layout
from derive.documents.proofs.paper import paper_source
from tests.examples import analysed

needs_tex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="TeX is not installed")
x, y, a, b, n = sp.symbols("x y a b n", positive=True)


def compiled(source, folder):
    (folder / "paper.tex").write_text(source, encoding="utf-8")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "paper.tex"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout[-1500:]
    assert "Overfull" not in done.stdout
    body_of(source, {})  # It refuses a label that is missing or stands twice, and what it cannot show.


@pytest.mark.parametrize(
    ("formula", "code"),
    [
        (b - a * x, "b - a x"),
        (x * a / (1 + x), "a x/(1 + x)"),
        (-((a + b) / (2 * x)), "-(a + b)/(2 x)"),
        ((x + 1) ** (-1 / n), "1/(1 + x)^{1/n}"),
        (x ** (n - 1) * 2**n, "2^{n} x^{n - 1}"),
        (sp.tanh(x) ** 2, r"\tanh^{2}(x)"),
        (sp.Symbol("beta_12") * sp.Symbol("K2"), r"K_{2} \beta_{12}"),
    ],
)
def test_formulas_in_line(formula, code):
    assert re.sub(r"\{(\([^{}]*\))\}", r"\1", Layout([a, b, n, x]).code(formula)) == code


def test_long_subexpressions_get_names_and_long_sums_break():
    long_sum = sp.expand((a + 2 * b + 3 * x + 1) ** 3)
    shown = Layout([a, b, x]).display(("z", long_sum / (a + b)))
    assert r"\frac{Q_{1}}{a + b}" in shown
    assert shown.split("where")[1].count(r"\\") >= 2


def test_our_letters_give_way_to_the_models():
    layout = Layout(sp.symbols("E Q J"))
    assert layout.equilibrium("E2") == r"\mathsf{E}_{2}"
    assert "U_{1}" in layout.inline(sp.expand((a + b + x) ** 4))


def test_text_stays_text():
    assert escaped(r"50% a_b & \input") == r"50\% a\_b \& \textbackslash{}input"


@needs_tex
@pytest.mark.parametrize(
    "name",
    [
        "auto_pp2",
        "morris_lecar_fast",
        "competition",
        "sir",
        "haldane",
        "toggle",
        "cusp",
        "lorenz",
        "seir",
        "holling_chain",
    ],
)
def test_other_models_compile_inside_the_margins(name, tmp_path):
    compiled(paper_source(analysed(name)), tmp_path)


@needs_tex
def test_awkward_names_compile(tmp_path):
    prey, hunter, rate, size, loss = (sp.Symbol(s, positive=True) for s in ("prey_1", "ψ", "r%", "K_max_a", "a\\b{"))
    system = derive.Model(
        "m",
        {prey: rate * prey * (1 - prey / size) - prey * hunter / (1 + prey), hunter: hunter * (prey - loss)},
        title='100% "R&D" #1 \\end{document} Café α 漢 ' + "x" * 150,
        description="[$x^2_~] <b>",
        meanings={prey: "} % \n\n \\par"},
    )
    compiled(paper_source(derive.analyse(system)), tmp_path)


def test_a_chart_is_derived_once_and_every_sign_shows_its_step():
    source = paper_source(analysed("rosenzweig_macarthur"))
    before, _ = source.split(r"e = \frac{d {(1 + a h x_{*})}}{a x_{*}}")
    label = re.findall(r"\\label(\{display\d+\})", before)[-1]
    assert source.count(r"\eqref" + label) > 2
    assert "This is positive, since $K > x_{*}$" in source
    assert not re.search(
        "is (positive|negative) by the hypotheses|too long|json}}|first Lyapunov coefficient is negative", source
    )
    assert source.index("K_{H} =") < source.index(r"\label{main}") < source.index(r"\begin{proof}")
    assert set(re.findall(r"\\cite\{(.*?)\}", source)) == set(re.findall(r"\\bibitem\{(.*?)\}", source)) > {"kuang"}


def test_a_sign_names_the_hypothesis_that_gives_it():
    source = paper_source(analysed("rosenzweig_macarthur"))
    assert "$e - h d$${} > 0$ by assumption" in source and "- d$${} > 0$ since $K > K_{0}$" in source


def test_a_lyapunov_derivative_is_argued_term_by_term():
    source = paper_source(analysed("seir"))
    assert r"\ge 0$ since $R_{0} \le 1$" in source
    assert re.search(r"But then \$\\dot\{S\} = \{\}\$\$-\\beta I S_\{\*\}\$, which is not zero", source)


def test_no_rate_is_called_positive_because_its_set_is_empty():
    births = "S' = (1 - p) - b S I - S + R; I' = b S I - 2 I; R' = p + I - 2 R; 0 < p < 1"
    assert r"\varrho = -" not in paper_source(derive.analyse(derive.parse(births)))


def test_theorems_with_one_proof_are_stated_once():
    source = paper_source(analysed("leslie_holling"))
    assert source.count("it is globally stable") == 1 and source.count("Let one of the following hold") == 1
    assert source.count(r"\frac{b + x}{x y^{2}}") == 1  # a multiplier that four results share


def test_cases_that_need_different_lemmas_each_get_theirs():
    layout = Layout([a, b])
    first, second = (layout.trial(layout.postpone, argument) for argument in ("one argument", "another"))
    assert first != second and not layout.postponed


def test_a_very_long_formula_goes_to_the_appendix():
    layout = Layout([a, b, x], Names(analysed("sir")))
    assert r"Appendix~\ref{formulas}" in layout.display(("z", sp.expand((a + b + x + 1) ** 6) / x))
    assert layout.long_formulas()[0].count("a^{6}") == 1


def test_labels_count_on_through_passages_that_were_set_apart():
    relabelled, passage = RunningLabels(), r"(C1) and (C2) \tag{C1} \tag{C2}"
    assert [relabelled(passage), relabelled(passage)] == [passage, r"(C3) and (C4) \tag{C3} \tag{C4}"]


def test_a_sign_that_a_denominator_gives_names_the_coordinate():
    source = paper_source(analysed("chemostat_competition"))
    assert "$m_{1} - D$${} > 0$ since $S_{2} > 0$" in source
    assert "wherever the point exists" not in source
    assert "the states at zero are just $x_{1}$ and $x_{2}$" in source
