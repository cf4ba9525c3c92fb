"""Certificate files: writing them, reading them, and handing them to the checker."""

from __future__ import annotations

import json
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from importlib import resources
from pathlib import Path
from typing import Any

from derive.checker import statements
from derive.checker.certificates import FORMAT, check
from derive.checker.conclusions import Accepted
from derive.checker.context import Equations
from derive.checker.records import record
from derive.checker.rejection import Rejected
from derive.errors import InputError
from derive.formats.loading import list_models, load
from derive.models.model import Model
from derive.support.parallel import for_each
from derive.support.precision import exclusive
from derive.theorems.certificate import Json, described, source
from derive.theorems.proving.setting import Setting

FOLDER = "certificates"

_LARGEST_FILE = 20_000_000


@dataclass(frozen=True)
class Verification:
    """`results` is how many the certificate holds. `reason` says why it is not `valid`.

    For a valid one, `statements` has each result in words with all its hypotheses, and `equations` what they are about.
    """

    file: Path
    model: str
    valid: bool
    results: int
    reason: str = ""
    statements: tuple[str, ...] = ()
    equations: tuple[str, ...] = ()


def certificate_source(model: Model, certificate: Mapping[str, Any]) -> str:
    """The text of a build's certificate."""
    known = list_models().get(model.name)
    is_ours = known is not None and described(Setting(known)) == certificate["model"]
    return source(certificate, is_ours)


def verify(files: Any = None, model: Any = None) -> list[Verification]:
    """Rechecks certificates, given as files or folders; by default those in `generated`, or else the catalogue's.

    Each is checked against the equations that it states. It is also checked against `model`, or against the
    catalogue's model if it says that it is for one.
    """
    if files is None:
        here = Path("generated", FOLDER)
        files = here if here.is_dir() else Path(str(resources.files("derive.generated")), FOLDER)
    given = list(files) if isinstance(files, Iterable) and not isinstance(files, str) else [files]
    paths = list(dict.fromkeys(path for place in given for path in _paths(place)))
    wanted = None if model is None else load(model)
    jobs = [(path, _read(path), wanted) for path in paths]
    return for_each(_verified, jobs, lambda job: len(str(job[1])), lambda job: str(job[0]), None)


def _paths(place: object) -> list[Path]:
    if not isinstance(place, str | os.PathLike):
        raise InputError(f"{place!r} is not the path of a certificate")
    path = Path(place)
    if not path.is_dir():
        return [path]
    folder = path / FOLDER if (path / FOLDER).is_dir() else path
    if not (found := sorted(folder.glob("*.json"))):
        raise InputError(f"{path} holds no certificate: write some with derive build")
    return found


def _read(path: Path) -> Json:
    if not os.path.isfile(path):
        raise InputError(f"there is no file {path}: check the path")
    if path.stat().st_size > _LARGEST_FILE:
        raise InputError(f"{path} has more than {_LARGEST_FILE // 10**6} MB, which no certificate has")
    try:
        data = json.loads(path.read_bytes(), object_pairs_hook=_without_repeats)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not a certificate, since it is not valid JSON: {error}") from None
    if not isinstance(data, dict) or type(data.get("format")) is not int or not isinstance(data.get("model"), dict):
        raise InputError(f"{path} is not a certificate: derive build writes those into DIR/{FOLDER}")
    if not 1 <= data["format"] <= FORMAT:
        raise InputError(
            f"{path} has the format {data['format']!r}, and this release reads up to {FORMAT}: upgrade derive"
        )
    return data


def _without_repeats(pairs: list[tuple[str, Any]]) -> Json:
    """A reader would see one value, and the checker another."""
    if len(found := dict(pairs)) < len(pairs):
        raise ValueError("an object has one key twice")
    return found


@exclusive()
def _verified(job: tuple[Path, Json, Model | None]) -> Verification:
    path, document, model = job
    outcome = _checked(path, document)
    if not outcome.valid:
        return outcome
    if model is None and document["model"].get("catalogue"):
        model = list_models().get(outcome.model)
        if model is None:
            reason = f"the catalogue has no model {outcome.model!r}"
            return Verification(path, outcome.model, False, outcome.results, reason)
    if model is None:
        return outcome

    actual = {**described(Setting(model, spells_greek=document["format"] > 1)), "name": outcome.model}
    # The order of the states matters, and equality of dicts would ignore it.
    if all(json.dumps(document["model"][key]) == json.dumps(value) for key, value in actual.items()):
        return outcome
    outcome = _checked(path, {**document, "model": actual})
    return (
        outcome if outcome.valid else replace(outcome, reason=f"it is not for the model {model.name}: {outcome.reason}")
    )


def _checked(path: Path, document: Json) -> Verification:
    name, results = str(document["model"].get("name")), document.get("results")
    count = len(results) if isinstance(results, list) else 0
    accepted: list[Accepted] = []
    try:
        accepted.extend(check(document))
    except Rejected as reason:
        valid = "1 valid result" if len(accepted) == 1 else f"{len(accepted)} valid results"
        return Verification(path, name, False, count, f"after {valid}, {reason}")
    model = record(Equations, document["model"], "the model")
    proved = tuple(statements.statement(model, result) for result in accepted)
    return Verification(path, name, True, count, statements=proved, equations=tuple(statements.equations(model)))
