"""Certificates for the tests: the catalogue's, and small ones that are written out."""

import json
from importlib import resources
from pathlib import Path

from derive.checker.certificates import check
from derive.checker.rejection import Rejected

CURRENT = Path(str(resources.files("derive.generated")), "certificates")


def certificate(name):
    return json.loads((CURRENT / f"{name}.json").read_text())


def written(equations, *results, real="", parameters="", nonnegative="", pieces=((),), lemmas=()):
    """Each result is a rule's name and its data. It uses all earlier results, and may use every lemma."""
    model = {
        "name": "written",
        "states": {x: "any" if x in real.split() else ">" for x in equations},
        "parameters": dict.fromkeys(parameters.split(), ">") | dict.fromkeys(nonnegative.split(), ">="),
        "equations": list(equations.values()),
        "assume": [],
        "groups": {},
    }
    entries = [
        {"rule": rule, "when": [], "uses": list(range(k)), "lemmas": list(range(len(lemmas))), **data}
        for k, (rule, data) in enumerate([("smooth", {}), *results])
    ]
    document = {"format": 2, "model": model, "pieces": pieces, "results": entries, "lemmas": lemmas}
    return json.loads(json.dumps(document))


def outcome(document):
    """The accepted results, and why the next one was rejected."""
    accepted = []
    try:
        accepted.extend(check(document))
    except Rejected as reason:
        return accepted, str(reason)
    return accepted, ""


def last_is_rejected(document):
    """The reason, if every result but the last is accepted."""
    accepted, reason = outcome(document)
    assert len(accepted) == len(document["results"]) - 1, reason
    return reason


def with_premises_only(document, position):
    """The certificate of one result."""
    results, kept = document["results"], {position}
    for k in range(position, -1, -1):
        if k in kept:
            kept.update(results[k]["uses"])
    order = sorted(kept)
    entries = [{**results[k], "uses": [order.index(used) for used in results[k]["uses"]]} for k in order]
    return json.loads(json.dumps({**document, "results": entries}))
