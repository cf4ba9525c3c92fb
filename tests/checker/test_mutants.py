"""Mutates certificates and moves them to nearby models. Whatever is still accepted is tested by integration.

The integration reads the certificate's own text, and uses nothing of derive.
"""

import math
import random
import re

import numpy as np
from scipy.integrate import solve_ivp

from derive.checker.reasoning import Reasoner
from tests.checker.documents import certificate, outcome, with_premises_only

MODELS = ["rosenzweig_macarthur", "leslie", "hassell_varley", "harvest_smooth", "variable_search"]
KINDS = {"bounded", "persistent", "permanent", "extinction", "global_stability", "no_cycles", "cycle_exists"}
TIME = 400
CHANGES = [(" + ", " - "), (" - ", " + "), (" < ", " > "), (" > ", " < "), (" <= ", " >= "), (" >= ", " <= ")]


def texts(node):
    """Each place in a JSON value that holds a formula."""
    for key in node if isinstance(node, dict) else range(len(node)):
        if isinstance(node[key], dict | list):
            yield from texts(node[key])
        elif isinstance(node[key], str) and key not in ("rule", "state", "prey", "sign"):
            yield node, key


def mutated(text, draw):
    options = [(found.span(), new) for old, new in CHANGES for found in re.finditer(re.escape(old), text)]
    for found in re.finditer(r"(?<![\w.])(?!exp|log|if|else)\w+", text):
        atom = found[0]
        options += [(found.span(), new) for new in (f"(3*{atom})", f"({atom}/3)", f"({atom} + 1)", f"(-{atom})")]
    if not options:
        return text
    (start, end), new = draw.choice(options)
    return text[:start] + new + text[end:]


def mutants(name, count):
    """The certificate of one result, with a change in the equations or in the result, or without a hypothesis."""
    original, draw = certificate(name), random.Random(name)
    accepted, _ = outcome(original)
    targets = [k for k, result in enumerate(accepted) if result.conclusion.kind in KINDS]
    for _ in range(count):
        document = with_premises_only(original, draw.choice(targets))
        last = document["results"][-1]
        way = draw.choice(["model", "model", "result", "hypothesis"])
        if way == "hypothesis" and last["when"]:
            dropped = draw.choice(last["when"])
            for result in document["results"]:
                result["when"] = [text for text in result["when"] if text != dropped]
        else:
            places = list(texts(last)) if way == "result" else []
            node, key = draw.choice(places or list(texts(document["model"]["equations"])))
            node[key] = mutated(node[key], draw)
        yield document


def value(text, names):
    return eval(text, {"exp": math.exp, "log": math.log}, names)


def parameters_for(model, when, draw):
    """Values that meet the hypotheses, or None."""
    for _ in range(200):
        names = {p: draw.choice([0.25, 0.5, 1.0, 2.0, 4.0]) * draw.uniform(0.8, 1.2) for p in model["parameters"]}
        try:
            names |= {group: value(text, names) for group, text in model["groups"].items()}
            if all(value(text, names) for text in (*model["assume"], *when)):
                return names
        except (NameError, ArithmeticError, TypeError):  # A hypothesis on an equilibrium is not sampled.
            return None
    return None


def late_orbits(model, names):
    """The logarithms of the states in the second half of the time, from a large start and from a small one."""
    states, rates = list(model["states"]), [compile(text, "rate", "eval") for text in model["equations"]]

    def field(_, logs):
        point = {x: math.exp(min(max(z, -200), 40)) for x, z in zip(states, logs)}
        return [max(-1e3, min(value(rate, names | point) / point[x], 1e3)) for x, rate in zip(states, rates)]

    times = np.linspace(TIME / 2, TIME, 400)
    return [solve_ivp(field, (0, TIME), [z] * len(states), "LSODA", times, rtol=1e-6).y for z in (1.5, -2)]


def counterexample(model, conclusion, names):
    """Only what is plain in a finite time counts."""
    kind, states = conclusion.kind, list(model["states"])
    for logs in late_orbits(model, names):
        if logs.shape[-1] < 400:
            continue
        end = dict(zip(states, np.exp(np.clip(logs[:, -1], -200, 40))))
        swing, earlier_swing = np.ptp(logs[:, 200:], axis=1).max(), np.ptp(logs[:, :200], axis=1).max()
        is_inside = np.abs(logs).max() < 15
        turns = np.count_nonzero(np.diff(np.sign(np.diff(logs[0]))))
        is_cycling = is_inside and turns > 8 and swing > 0.1 and 0.995 < swing / earlier_swing < 1.005
        rows = logs[[states.index(x) for x in conclusion.terms if x in states] or slice(None)]
        if kind == "bounded" and logs.max() > 30:
            return "an orbit escapes"
        if kind == "bounded" and any(value(text.split(" <= ")[0], names | end) > 1.01 for text in conclusion.region):
            return "an orbit stays outside the region"
        if kind in ("persistent", "permanent") and any(row.max() < -25 and all(np.diff(row) < 0) for row in rows):
            return "a state dies out"
        if kind == "extinction" and rows.min() > -6 and (swing < 1e-4 or is_cycling):
            return "a state stays"
        if kind in ("no_cycles", "global_stability") and is_cycling:
            return "a cycle"
        if kind == "cycle_exists" and is_inside and swing < 1e-6:
            return "an orbit comes to rest"
        if conclusion.attractor and is_inside and swing < 1e-6:
            attractor = [value(text, names) for text in conclusion.attractor]
            if not np.allclose(list(end.values()), attractor, atol=1e-3):
                return "an orbit ends elsewhere"
    return None


def verdicts(name, count):
    """For each mutant that is accepted and can be sampled, a counterexample or None."""
    draw = random.Random(0)
    for document in mutants(name, count):
        accepted, reason = outcome(document)
        if not reason and (names := parameters_for(document["model"], accepted[-1].when, draw)) is not None:
            yield counterexample(document["model"], accepted[-1].conclusion, names)


def test_a_mutant_that_is_accepted_is_true():
    found = [verdict for name in MODELS for verdict in verdicts(name, 60)]
    assert len(found) >= 10
    assert not any(found)


def test_a_checker_that_believes_every_sign_is_caught(monkeypatch):
    monkeypatch.setattr(Reasoner, "refute", lambda *_: None)
    assert any(verdicts(MODELS[0], 60))
