"""Writes results as a certificate, and keeps those that the checker accepts. docs/certificates.md has the format."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from derive.checker.certificates import FORMAT, check
from derive.checker.conclusions import Accepted
from derive.checker.rejection import Rejected
from derive.support.mark import MARK
from derive.theorems.proving.lemmas import Lemma
from derive.theorems.proving.notation import RELATIONS
from derive.theorems.proving.results import Result
from derive.theorems.proving.search import Search
from derive.theorems.proving.setting import Setting

Json: TypeAlias = dict[str, Any]


@dataclass(frozen=True)
class Certified:
    """The `results` of the search that the checker accepted, and beside each what it made of it.

    `positions` gives the place in the `document` of each lemma that was needed. `rejections` says why others were lost.
    """

    document: Json
    results: list[Result] = field(default_factory=list)
    accepted: list[Accepted] = field(default_factory=list)
    positions: dict[Lemma, int] = field(default_factory=dict)
    rejections: list[str] = field(default_factory=list)


def described(setting: Setting) -> Json:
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


def empty(setting: Setting) -> Json:
    return {"format": FORMAT, "model": described(setting), "pieces": [], "results": [], "lemmas": []}


def source(document: Mapping[str, Any], is_catalogue: bool) -> str:
    """The text of a certificate's file, with one line for each result and each lemma."""
    fields = {"generated": f"{MARK} from the model's equations. Recheck it with: derive verify FILE", **document}
    fields["model"] = {**document["model"], "catalogue": is_catalogue}

    def entry(key: str, value: Any) -> str:
        if key in ("results", "lemmas") and value:
            return f'  "{key}": [\n' + ",\n".join(f"    {json.dumps(item)}" for item in value) + "\n  ]"
        return f'  "{key}": {json.dumps(value)}'

    return "{\n" + ",\n".join(entry(key, value) for key, value in fields.items()) + "\n}\n"


def checked(search: Search, found: Sequence[Result]) -> Certified:
    """Each result comes after those that it uses. One that is rejected is dropped, with all that rest on it."""
    results, rejections = list(found), list[str]()
    while results:
        table = _LemmaTable(search)
        document = _written(search, results, table)
        accepted: list[Accepted] = []
        try:
            accepted.extend(check(json.loads(json.dumps(document))))
        except Rejected as reason:
            rejected = results[len(accepted)]
            rejections.append(f"{rejected.rule}: {reason}")
            results = [result for result in results if result is not rejected and rejected not in result.premises()]
            continue
        renumbered = _drop_idle_lemmas(document, accepted)
        positions = {lemma: renumbered[old] for lemma, old in table.positions.items() if old in renumbered}
        return Certified(document, results, accepted, positions, rejections)
    return Certified(empty(search.setting), rejections=rejections)


class _LemmaTable:
    """The lemmas of a certificate, each written once."""

    def __init__(self, search: Search) -> None:
        self._search = search
        self._by_text: dict[str, int] = {}
        self.positions: dict[Lemma, int] = {}
        self.written: list[Json] = []

    def position(self, lemma: Lemma) -> int:
        if lemma not in self.positions:
            written, position = self._search.lemmas.written(lemma), len(self.written)
            # A lemma that relies on others must come after them, so it is not merged with an earlier copy.
            if not lemma.terms and not lemma.axioms:
                position = self._by_text.setdefault(json.dumps(written), position)
            if position == len(self.written):
                self.written.append(written)
            self.positions[lemma] = position
        return self.positions[lemma]


def _written(search: Search, results: Sequence[Result], table: _LemmaTable) -> Json:
    write = search.setting.write
    entries = [
        {
            "rule": result.rule,
            "when": write(result.when),
            "uses": [results.index(used) for used in result.uses],
            **write(result.data),
            "lemmas": sorted({table.position(lemma) for lemma in result.lemmas}),
        }
        for result in results
    ]
    pieces = [write(piece.conditions) for piece in search.pieces]
    return {**empty(search.setting), "pieces": pieces, "results": entries, "lemmas": table.written}


def _drop_idle_lemmas(document: Json, accepted: Sequence[Accepted]) -> dict[int, int]:
    """Keeps the lemmas that the checker needed, in their order, and returns the new position of each."""
    needed = sorted({position for result in accepted for position in result.lemmas})
    renumbered = {old: new for new, old in enumerate(needed)}
    for entry, result in zip(document["results"], accepted):
        entry["lemmas"] = sorted(renumbered[old] for old in result.lemmas)
    document["lemmas"] = [document["lemmas"][old] for old in needed]
    return renumbered
