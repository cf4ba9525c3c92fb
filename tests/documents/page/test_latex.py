import re
from importlib import resources

import pytest

from derive.documents.page import latex_tree, mathml
from derive.documents.page.html_tree import body_of
from derive.documents.page.latex_tree import Unreadable
from derive.documents.proofs import bibliography
from derive.documents.proofs.escaping import escaped, symbol

# These stand outside the text, or the page treats them before it converts a formula.
AROUND_THE_TEXT = {"begin", "end", "title", "author", "date", "unicode", "fitted", "tag"}
IN_OPTIONS_OF_TABLES = {"raggedright", "arraybackslash", "arraystretch", "linewidth"}
IN_FORMULAS = {"left": r"\left( a \right)", "right": r"\left( a \right)", "displaystyle": r"\displaystyle a"}
MATRICES = {"aligned", "gathered", "pmatrix", "cases"}


def html(latex):
    return body_of(f"\\begin{{document}}\n{latex}\\end{{document}}", {}).html


def templates(folder):
    for entry in folder.iterdir():
        if entry.is_dir():
            yield from templates(entry)
        elif entry.name.endswith(".j2") and entry.name != "preamble.tex.j2":
            yield entry.name, entry.read_text(encoding="utf-8")


def is_known(command):
    text = {*latex_tree.CHARACTERS, *latex_tree.ACCENTS, *latex_tree.FOR_PRINT, *latex_tree.COMMANDS}
    if command in text | AROUND_THE_TEXT | IN_OPTIONS_OF_TABLES:
        return True
    try:
        code = f"\\{command}( a" if command.lower().startswith("big") else f"\\{command}{{a}}{{b}}"
        return "\\" not in mathml.mathml(IN_FORMULAS.get(command, code))
    except Unreadable:
        return False


def test_the_page_can_show_every_construct_of_every_template():
    sources = dict(templates(resources.files("derive.templates") / "proofs"))
    sources["bibliography"] = " ".join(source.entry for source in bibliography.SOURCES)
    environments = {*latex_tree.ENVIRONMENTS, *latex_tree.DISPLAYS, *MATRICES, "document"}
    assert len(sources) > 30 and not is_known("footnote")
    for name, source in sources.items():
        # Within a string of Jinja's, a backslash is doubled, and `\n` is a new line.
        commands = set(re.findall(r"\\([A-Za-z]+)", re.sub(r'\\n(?=["\\])', "", source)))
        assert [command for command in commands if not is_known(command)] == [], name
        assert set(re.findall(r"\\begin\{([\w*]+)\}", source)) <= environments, name


@pytest.mark.parametrize(
    "latex",
    [
        r"\footnote{a}",
        r"$\nonsense$",
        r"\ref{nothing}",
        r"\begin{verse}a\end{verse}",
        r"\label{a}\label{a}",
        "$a",
        "a & b",
    ],
)
def test_what_it_cannot_show_is_refused(latex):
    with pytest.raises(Unreadable):
        html(latex)


def test_numbers_are_those_of_latex():
    page = html(
        r"\section{A}\ref{late} \begin{lemma}\label{a}\begin{equation}\label{e}x\end{equation}\label{b}\end{lemma}"
        r"\begin{theorem}\label{c}\end{theorem}\appendix\section{B}\label{late}\ref{a}\ref{b}\ref{c}\eqref{e}"
    )
    links = re.findall(r'href="#([^"]+)">(\w+)', page)
    assert links == [("section-A", "A"), ("result-1", "1"), ("result-1", "1"), ("result-2", "2"), ("equation-1", "1")]


def test_users_text_stays_text():
    words = '<script>&amp; 50% $x_1^2$ \\input{a} [b] ~ "漢" é'
    assert (
        html(escaped(words))
        == "<p>" + words.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;").replace('"', "&quot;") + "</p>"
    )
    name = mathml.mathml(symbol("<b>&#x3C;α\\")[0])
    assert '<mtext class="name">&lt;b&gt;&amp;#x3C;α\\</mtext>' in name


def test_a_long_formula_may_break_only_outside_its_brackets():
    pieces = mathml.inline(r"-a b c d e f + {(g - h)} \le \frac{i + j}{k} x^{-1}")
    assert pieces.count("<math") == 3


def test_letters_of_other_alphabets_are_characters_of_their_own():
    letters = re.sub("<[^>]*>", "", mathml.mathml(r"\mathsf{E}_{1} \mathcal L \mathbf v"))
    assert letters == "\N{MATHEMATICAL SANS-SERIF CAPITAL E}1\N{SCRIPT CAPITAL L}\N{MATHEMATICAL BOLD SMALL V}"
