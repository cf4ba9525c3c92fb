"""Certificate files: writing them, reading them, and handing them to the checker."""

from __future__ import annotations

import json
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from importlib import resources
from pathlib import Path
from typing import Any

from derive.checker.lemmas import Rejected
from derive.checker.rules import check
from derive.errors import InputError
from derive.formats.loading import list_models, load
from derive.models.model import Model
from derive.support.mark import MARK
from derive.support.parallel import for_each
from derive.theorems.certificate import FORMAT, described
from derive.theorems.proving.setting import Setting

FOLDER = "certificates"

_LARGEST_FILE = 20_000_000


@dataclass(frozen=True)
class Verification:
    """`results` is how many the certificate holds. `reason` says why it is not `valid`."""

    file: Path
    model: str
    valid: bool
    results: int
    reason: str = ""


def certificate_source(model: Model, certificate: Mapping[str, Any]) -> str:
    """One line for each result and each lemma."""
    known = list_models().get(model.name)
    is_ours = known is not None and described(Setting(known)) == certificate["model"]
    fields = {"generated": f"{MARK} from the model's equations. Recheck it with: derive verify FILE", **certificate}
    fields["model"] = {**certificate["model"], "catalogue": is_ours}

    def entry(key: str, value: Any) -> str:
        if key in ("results", "lemmas") and value:
            return f'  "{key}": [\n' + ",\n".join(f"    {json.dumps(each)}" for each in value) + "\n  ]"
        return f'  "{key}": {json.dumps(value)}'

    return "{\n" + ",\n".join(entry(*each) for each in fields.items()) + "\n}\n"


def verify(files: Any = None, model: Any = None) -> list[Verification]:
    """Rechecks certificates, given as files or folders; by default those in `generated`, or else the catalogue's.

    Each is checked against the equations that it states. It is also checked against `model`, or against the
    catalogue's model if it says that it is for one.
    """
    if files is None:
        here = Path("generated", FOLDER)
        files = here if here.is_dir() else Path(str(resources.files("derive.generated")), FOLDER)
    given = list(files) if isinstance(files, Iterable) and not isinstance(files, str) else [files]
    paths = list(dict.fromkeys(path for each in given for path in _paths(each)))
    wanted = None if model is None else load(model)
    jobs = [(path, _read(path), wanted) for path in paths]
    return for_each(_verified, jobs, lambda job: len(str(job[1])), lambda job: str(job[0]), None)


def _paths(source: Any) -> list[Path]:
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"{source!r} is not the path of a certificate")
    path = Path(source)
    if not path.is_dir():
        return [path]
    folder = path / FOLDER if (path / FOLDER).is_dir() else path
    if not (found := sorted(folder.glob("*.json"))):
        raise InputError(f"{path} holds no certificate: write some with derive build")
    return found


def _read(path: Path) -> dict[str, Any]:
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
    if data["format"] != FORMAT:
        raise InputError(f"{path} has the format {data['format']!r}, and this release reads {FORMAT}: upgrade derive")
    return data


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """A reader would see one value, and the checker another."""
    if len(found := dict(pairs)) < len(pairs):
        raise ValueError("an object has one key twice")
    return found


def _verified(job: tuple[Path, dict[str, Any], Model | None]) -> Verification:
    path, data, model = job
    name, results = str(data["model"].get("name")), data.get("results")
    reason = _fault(data)
    if model is None and data["model"].get("catalogue"):
        model = list_models().get(name)
        reason = reason or ("" if model else f"the catalogue has no model {name!r}")
    if model and not reason:
        actual = described(Setting(model))
        if any(data["model"].get(key) != value for key, value in actual.items() if key != "name"):
            reason = _fault({**data, "model": actual})
            reason = reason and f"it is not for the model {model.name}: {reason}"
    return Verification(path, name, not reason, len(results) if isinstance(results, list) else 0, reason)


def _fault(data: dict[str, Any]) -> str:
    accepted: list[object] = []
    try:
        accepted.extend(check(data))
    except Rejected as reason:
        return f"after {len(accepted)} valid result{'s' * (len(accepted) != 1)}, {reason}"
    return ""
