"""Reads every model file of a folder, and compares it with a reference: python -m tests.benchmarks.model_files FOLDER

An `.ode` file is compared with XPPAUT. For other files the folder's `reference.json` maps each name to one of

    {"state": {...}, "rates": {...}}                          the rates at a state
    {"time": 5, "state": {...}, "atol": ..., "rtol": ...}     the state at a time, from the file's initial state
    {"needs": ["Event"]}                                      the features for which it must be refused

With `--commands at,build,report`, these are run on each model that the reference marks as `population`, or on all if
it marks none. Each model starts with an empty cache, which its commands then share.
"""

import argparse
import json
import os
import re
import resource
import shutil
import subprocess
import sys
import tempfile
import time
import warnings
from collections import Counter
from pathlib import Path

import mpmath
import numpy as np
import sympy as sp
from scipy.integrate import solve_ivp

import derive
from derive.models.evaluation import evaluate
from tests.benchmarks.reporting import header, row

REFUSALS = {"Event": "events", "AlgebraicRule": "algebraic", "CSymbolDelay": "delays", "FastReaction": "fast"}
LONGEST_COMMAND = 60


def rates_at(model, state):
    point = {symbol: mpmath.mpf(float(value)) for symbol, value in model.values().items()}
    point |= {symbol: mpmath.mpf(state[symbol.name]) for symbol in model.states}
    with mpmath.workdps(30):
        return {symbol.name: float(evaluate(rate, point)) for symbol, rate in model.equations.items()}


def state_at(model, end):
    rates = sp.lambdify([model.states, model.parameters], list(model.equations.values()), "math", dummify=True)
    values = [float(value) for value in model.values().values()]
    start = [float(model.initial[symbol]) for symbol in model.states]
    orbit = solve_ivp(lambda _, state: rates(state, values), (0, end), start, "LSODA", rtol=1e-9, atol=1e-18)
    return dict(zip(map(str, model.states), orbit.y[:, -1]))


def compared_with_reference(path, reference):
    try:
        model = derive.load(path)
    except derive.InputError as error:
        is_expected = any(REFUSALS[feature] in str(error) for feature in reference.get("needs", ()))
        return "refused for what it needs" if is_expected else f"REFUSED: {error}"
    if "needs" in reference:
        return "NOT REFUSED"
    if "rates" in reference:
        if set(reference["state"]) != set(map(str, model.states)):
            return "DIFFERS in its states"
        ours, theirs = rates_at(model, reference["state"]), reference["rates"]
        rtol, atol = 1e-8, 1e-13 * max(map(abs, theirs.values()))
    elif "time" in reference:
        ours, theirs = state_at(model, reference["time"]), reference["state"]
        rtol, atol = reference["rtol"], reference["atol"]
    else:
        return "loads"
    wrong = [name for name in theirs if not np.isclose(ours.get(name, np.nan), theirs[name], rtol, atol)]
    return f"DIFFERS in {', '.join(wrong)}" if wrong else "agrees"


def compared_with_xppaut(path):
    """One Euler step of length 1 from a generic state. A file with explicit time is read with the time frozen."""
    try:
        model = derive.load(path, freeze="t")
    except derive.InputError as error:
        return f"refused: {re.sub(r'^.*?: ', '', str(error))}"
    kind = "loads with the time frozen" if "t is frozen" in model.notes else "loads"
    if not shutil.which("xppaut"):
        return kind
    state = {symbol.name: round(0.3 + 0.6 * np.sin(k + 1) ** 2, 3) for k, symbol in enumerate(model.states)}
    theirs = xppaut_step(path, state)
    if theirs is None:
        return f"{kind}, but XPPAUT does not run it"
    ours = np.array(list(state.values())) + list(rates_at(model, state).values())
    return f"{kind}, and agrees" if np.allclose(ours, theirs, rtol=1e-6, atol=1e-6) else "DIFFERS from XPPAUT"


def xppaut_step(path, state):
    text = re.split(r"(?im)^\s*d(?:one\w*)?\s*$", path.read_text(errors="replace"))[0]
    text = re.sub(r"(?im)^\s*(set|only) (.*\\\n)*.*$", "", text)
    text = re.sub(r"(?im)^\s*w\w* +(\w[\w, ]*)$", r"par \1", text)  # No noise.
    starts = "".join(f"init {name}={value}\n" for name, value in state.items())
    options = "@ meth=euler,dt=1,total=1,trans=0,nout=1,njmp=1,bounds=1e30,poimap=off,range=0\n"
    with tempfile.TemporaryDirectory() as folder:
        begins = re.search(r"(?i)\bt0\s*=\s*[-\d.e]+", text)
        text = re.sub(r"(?m)^\s*@.*$", "", text) + (f"\n@ {begins[0]}" if begins else "")
        Path(folder, "m.ode").write_text(f"{text}\n{starts}{options}done\n")
        try:
            subprocess.run(["xppaut", "m.ode", "-silent"], cwd=folder, capture_output=True, timeout=20, input=b"")
            return np.loadtxt(Path(folder, "output.dat"), ndmin=2)[1, 1 : len(state) + 1]
        except (OSError, IndexError, subprocess.TimeoutExpired):
            return None


def check_reading(paths, references):
    outcomes, slowest = Counter(), 0.0
    header("file", "outcome")
    for path in paths:
        start = time.process_time()
        if path.suffix == ".ode":
            outcome = compared_with_xppaut(path)
        else:
            outcome = compared_with_reference(path, references.get(path.stem, {}))
        slowest = max(slowest, time.process_time() - start)
        outcomes[outcome.partition(":")[0]] += 1
        if not outcome.endswith(("agrees", "what it needs")):
            row(path.name, outcome[:200])
    header("outcome", f"files, of {len(paths)}")
    for outcome, count in outcomes.most_common():
        row(outcome, count)
    print(f"\nThe slowest file took {slowest:.1f} s of processor time.")


def timed_python(words, folder):
    """The processor time, and the output or None."""
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    done = subprocess.run(
        [sys.executable, *words],
        cwd=folder,
        env={**os.environ, "DERIVE_CACHE": str(Path(folder, "cache"))},
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_CPU, (LONGEST_COMMAND, LONGEST_COMMAND)),
    )
    if done.returncode:
        print(f"{' '.join(words)}: {done.stderr.strip()[-300:] or 'out of time'}", file=sys.stderr)
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before, None if done.returncode else done.stdout


def check_commands(paths, commands):
    through = proved = 0
    times, imports = {command: [] for command in commands}, []
    header("file", *(f"{command} (s)" for command in commands), "proved at the file's values")
    for path in paths:
        cells, kinds = [], []
        with tempfile.TemporaryDirectory() as folder:
            imports.append(timed_python(["-c", "import sympy"], folder)[0])
            for command in commands:
                options = ["--json"] if command == "at" else []
                seconds, output = timed_python(["-m", "derive", command, str(path.resolve()), *options], folder)
                times[command].append(seconds)
                cells.append("FAILED" if output is None else seconds)
                if command == "at" and output:
                    kinds = json.loads(output)["theorems"]
        row(path.name, *cells, ", ".join(kinds))
        through += "FAILED" not in cells
        proved += bool(kinds)
    print(f"\nOf {len(paths)} models, {through} got through every command, and {proved} have a proved global theorem.")
    unit = float(np.median(imports))
    header(f"in units of `import sympy`, {unit:.2f} s", "median", "worst")
    for command, spent in times.items():
        row(command, float(np.median(spent)) / unit, max(spent) / unit)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--commands", help="such as at,build,report")
    parser.add_argument("--only", default="", help="a pattern that the files' names must hold")
    options = parser.parse_args()
    warnings.simplefilter("ignore", derive.InputWarning)
    listing = options.folder / "reference.json"
    references = json.loads(listing.read_text()) if listing.exists() else {}
    paths = sorted(path for path in options.folder.iterdir() if path.suffix in (".ode", ".xml", ".sbml", ".txt"))
    paths = [
        path for path in paths if re.search(options.only, path.name) and (path.stem in references or not references)
    ]
    if options.commands:
        marked = [path for path in paths if references.get(path.stem, {}).get("population")]
        check_commands(marked or paths, options.commands.split(","))
    else:
        check_reading(paths, references)


if __name__ == "__main__":
    main()
