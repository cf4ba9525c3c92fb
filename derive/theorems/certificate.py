"""Writes results as a certificate; docs/certificates.md defines the format."""

from __future__ import annotations

import json
from collections.abc import Sequence
from typing import Any

from derive.checker.lemmas import Rejected
from derive.checker.rules import check
from derive.theorems.proving.lemmas import Lemma
from derive.theorems.proving.notation import RELATIONS
from derive.theorems.proving.results import Result
from derive.theorems.proving.search import Search
from derive.theorems.proving.setting import Setting

FORMAT = 1


def described(setting: Setting) -> dict[str, Any]:
    """The model."""
    write = setting.write

    def declared(indices: list[int]) -> dict[str, str]:
        return {write(setting.symbol(index)): RELATIONS[setting.field.signs[index]] for index in indices}

    return {
        "name": setting.model.name,
        "states": declared(setting.states),
        "parameters": declared(setting.parameters),
        "equations": write(setting.equations),
        "assume": write(setting.assumptions),
        "groups": write(setting.groups),
    }


def empty(setting: Setting) -> dict[str, Any]:
    return {"format": FORMAT, "model": described(setting), "pieces": [], "results": [], "lemmas": []}


def checked(search: Search, results: Sequence[Result]) -> tuple[list[Result], dict[str, Any], dict[Lemma, int]]:
    """The results that the checker accepts, their certificate, and the positions of the lemmas that it needed."""
    results = list(results)
    while results:
        written, positions = _written(search, results)
        applied: list[set[int]] = []
        try:
            applied.extend(check(json.loads(json.dumps(written))))
        except Rejected:
            results = _without(results, results[len(applied)])
            continue
        kept = {old: new for new, old in enumerate(sorted(set[int]().union(*applied)))}
        for entry, own in zip(written["results"], applied):
            entry["lemmas"] = [kept[old] for old in sorted(own)]
        written["lemmas"] = [written["lemmas"][old] for old in kept]
        return results, written, {lemma: kept[old] for lemma, old in positions.items() if old in kept}
    return [], empty(search.setting), {}


def _without(results: list[Result], rejected: Result) -> list[Result]:
    kept: list[Result] = []
    for each in results:
        kept += [each] if each is not rejected and all(used in kept for used in each.uses) else []
    return kept


def _written(search: Search, results: Sequence[Result]) -> tuple[dict[str, Any], dict[Lemma, int]]:
    """Each result comes after those that it uses."""
    write = search.setting.write
    lemmas: list[dict[str, Any]] = []
    positions: dict[Lemma | str, int] = {}

    def position(lemma: Lemma) -> int:
        if lemma not in positions:
            written = search.lemmas.written(lemma)
            # A lemma that relies on others must come after them, so it is not merged with an earlier copy.
            key = lemma if lemma.terms or lemma.axioms else json.dumps(written)
            positions[lemma] = positions.setdefault(key, len(lemmas))
            lemmas.extend([written] if positions[lemma] == len(lemmas) else [])
        return positions[lemma]

    entries = [
        {
            "rule": each.rule,
            "when": write(each.when),
            "uses": list(map(results.index, each.uses)),
            **write(each.data),
            "lemmas": sorted(set(map(position, each.lemmas))),
        }
        for each in results
    ]
    pieces = [write(piece.conditions) for piece in search.pieces]
    written = {**empty(search.setting), "pieces": pieces, "results": entries, "lemmas": lemmas}
    return written, {lemma: k for lemma, k in positions.items() if isinstance(lemma, Lemma)}
