"""How many known facts about textbook models are proved, and whether a false one is.

    python -m tests.benchmarks.known_theorems FILE [NAME...]

FILE is a JSON list of models. Each has a `name`, its `equations`, its `positive` symbols and what it may `assume`, and
`points`: parameter `values`, with the kinds of theorem that are `true` and `false` there, and perhaps the `attractor`.
A model may have the formula of its `R0`, in which `S(0)` is the state `S`.
"""

import json
import re
import sys
import time
from pathlib import Path

import sympy as sp

import derive
from tests.benchmarks.reporting import header, row, verdict

SHARE, SECONDS = 0.8, 10


def model_of(entry):
    words = set(re.findall(r"[A-Za-z]\w*", " ".join([*entry["equations"], *entry["equations"].values()])))
    symbols = {
        word: sp.Symbol(word, **{"positive" if word in entry["positive"] else "real": True})
        for word in words - {"exp", "log", "sqrt"}
    }
    equations = {symbols[state]: sp.sympify(rate, symbols) for state, rate in entry["equations"].items()}
    return derive.Model(entry["name"], equations, [sp.sympify(condition, symbols) for condition in entry["assume"]])


def timed(work, *arguments):
    start = time.process_time()
    return work(*arguments), time.process_time() - start


def in_general(model):
    return [theorem for theorem in derive.analyse(model).theorems if theorem.status == "proved"]


def at_point(model, point):
    return [theorem for theorem in derive.at(model, point["values"]).statements if theorem.status == "proved"]


def holding(model, theorems, point):
    """Those whose hypotheses hold at the point, with its values put in."""
    values = {parameter: sp.Rational(point["values"][parameter.name]) for parameter in model.parameters}
    held = [theorem for theorem in theorems if theorem.when.subs(values).doit() is sp.true]
    return [(theorem.kind, theorem.attractor and sp.Tuple(*theorem.attractor).subs(values)) for theorem in held]


def faults(model, claims, point):
    """False kinds, and attractors that are not the known one."""
    found = {kind for kind, _ in claims if kind in point["false"]}
    for _, attractor in claims:
        if attractor and point.get("attractor"):
            known = [sp.sympify(point["attractor"][state.name]) for state in model.states]
            if any(abs(sp.N(ours - theirs)) > 1e-8 for ours, theirs in zip(attractor, known)):
                found.add("attractor")
    return found


def has_known_r0(model, entry):
    symbols = {symbol.name: symbol for symbol in (*model.states, *model.parameters)}
    known = sp.sympify(entry["R0"].replace("(0)", ""), symbols)
    found = [threshold.formula for threshold in derive.analyse(model).thresholds if threshold.name == "R0"]
    return bool(found) and sp.simplify(found[0] - known) == 0


def main(path, names):
    entries = [entry for entry in json.loads(Path(path).read_text()) if entry["name"] in names or not names]
    header("Model", "States", "True facts", "For all values", "CPU s", "At the point", "CPU s", "Missed", "False")
    facts = proved = proved_in_general = wrong = slowest = 0
    r0_agrees = []
    for entry in entries:
        model = model_of(entry)
        general, general_seconds = timed(in_general, model)
        count = by_formula = by_numbers = point_seconds = 0
        missed, false = set(), set()
        for point in entry["points"]:
            theorems, seconds = timed(at_point, model, point)
            here, everywhere = holding(model, theorems, point), holding(model, general, point)
            true = set(point["true"])
            count += len(true)
            by_formula += len(true & {kind for kind, _ in everywhere})
            by_numbers += len(true & {kind for kind, _ in here})
            missed |= true - {kind for kind, _ in here}
            false |= faults(model, here + everywhere, point)
            point_seconds = max(point_seconds, seconds)
        cells = count, by_formula, general_seconds, by_numbers, point_seconds
        row(model.name, len(model.states), *cells, ", ".join(sorted(missed)), ", ".join(sorted(false)))
        facts, proved, wrong = facts + count, proved + by_numbers, wrong + len(false)
        proved_in_general += by_formula
        slowest = max(slowest, general_seconds, point_seconds)
        if entry.get("R0"):
            r0_agrees.append(has_known_r0(model, entry))
    print(f"\n{proved} of {facts} true facts are proved at points; {SHARE:.0%} is {verdict(proved >= SHARE * facts)}.")
    print(f"{proved_in_general} of them follow from theorems for all parameter values.")
    print(f"{sum(r0_agrees)} of {len(r0_agrees)} formulas for R0 are found; all is {verdict(all(r0_agrees))}.")
    print(f"{wrong} false ones are claimed; none is {verdict(not wrong)}.")
    print(f"The slowest run took {slowest:.1f} s; {SECONDS} s is {verdict(slowest <= SECONDS)}.")


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    main(sys.argv[1], sys.argv[2:])
