"""Thresholds and levels in the terminal and the paper."""

import re

import derive
from derive.cli import showing
from derive.documents.proofs.paper import paper_source
from tests.local.structure.textbook import textbook


def test_a_conserved_model_is_shown_on_its_levels_and_in_r0():
    analysis = derive.analyse(textbook("closed_sirs"))
    shown, paper = showing.analysis(analysis), paper_source(analysis)
    for words in (
        "T = I + R + S",
        "On a level, where S = T - I - R",
        "R0 = T*beta/gamma",
        "R0 > 1: E0 saddle, E1 stable",
    ):
        assert words in shown
    assert r"\section{Thresholds on a level}" in paper
    theorem = paper[paper.index(r"\label{main}") : paper.index(r"\end{theorem}")]
    assert "If $R_{0} > 1$, then $E_{1}$ is stable" in theorem and "continuum" not in paper
    labels = re.findall(r"\\label\{([^}]*)\}", paper)
    assert len(labels) == len(set(labels))
    assert set(re.findall(r"\\ref\{([^}]*)\}", paper)) <= set(labels)
