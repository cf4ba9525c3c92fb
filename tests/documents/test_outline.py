import sympy as sp

import derive
from derive.cli import showing
from derive.documents import summary
from derive.documents.outline import outline_of
from tests.examples import analysed, model


def outline(name):
    return outline_of(analysed(name), analysed(name)._theory)


def test_each_regime_gets_the_theorems_that_cover_it():
    rows = outline("rosenzweig_macarthur").rows
    assert [summary.fate_of(row).kind for row in rows] == ["global_stability", "global_stability", "unique_cycle"]
    assert [row.stable for row in rows] == [["E1"], ["E2"], []]
    assert ["permanent" in summary.properties(row) for row in rows] == [False, True, True]
    assert not any(row.undecided for row in rows)


def test_a_theorem_that_covers_part_of_a_regime_keeps_its_hypotheses():
    stable, unstable = outline("leslie_holling").rows
    assert summary.fate_of(stable) is None  # Two cycles surround the stable equilibrium at a = 1000, K = 120.
    (part,) = (found for found in stable.findings if found.kind == "global_stability")
    assert part.when == sp.Or(*(theorem.when for theorem in part.theorems))
    assert "cycle_exists" in [found.kind for found in unstable.findings] and "global_stability" in unstable.refuted
    assert "global_stability" not in [found.kind for found in summary.stated(unstable)]


def test_the_terminal_leads_with_a_summary_on_one_screen():
    equations, brief, *_ = showing.analysis(analysed("rosenzweig_macarthur"), with_theorems=True).split("\n\n")
    head = f"{equations}\n\n{brief}"
    assert len(head.splitlines()) <= 24
    assert "Regime 2, K_0 < K < K_H: E0 saddle, E1 saddle, E2 stable\n      every solution tends to E2" in head
    assert "--positive" not in head


def test_real_symbols_that_leave_a_question_open_bring_a_hint():
    assert "--positive b1,b2" in showing.analysis(analysed("bogdanov_takens"), with_theorems=True).replace("x,y,", "")


def test_a_proved_count_replaces_the_bound_on_the_roots():
    patches = derive.parse("x' = D (y - x) + r x (1 - x); y' = D (x - y) + s y (1 - y/K)")
    shown = showing.analysis(derive.analyse(patches), with_theorems=True)
    assert "E0 saddle, E1 stable\n      every solution tends to E1" in shown and "at most 3 points" not in shown
    assert "the branch that crosses it lies outside the domain" in shown.split("\n\n")[1]


def test_a_theorem_on_an_empty_interior_is_no_part_of_a_regime_with_coexistence():
    """The prover does not see that `m < 1 - exp(-K)` contradicts `K <= log(1/(1 - m))`."""
    analysis = derive.analyse(model({"x": "x*(1 - x/K) - y*(1 - exp(-x))", "y": "y*(1 - exp(-x) - m)"}))
    (row,) = (row for row in outline_of(analysis, analysis._theory).rows if row.stable == ["E2"])
    assert not [
        found for found in row.findings if "axis" in found.theorems[0].statement and found.kind == "global_stability"
    ]
