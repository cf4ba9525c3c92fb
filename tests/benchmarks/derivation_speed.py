"""Times each derivation beside SymPy's `solve` and `simplify`, and the search for theorems."""

import multiprocessing
import signal
import sys
import time
from statistics import geometric_mean

import sympy as sp

import derive
from tests.benchmarks.kernel_speed import peer_formulas
from tests.benchmarks.reporting import header, row, verdict

MODEL_SECONDS, SEARCH_SECONDS, PEER_SECONDS, FACTOR = 5, 10, 60, 50
REPEATS = 3


class Stopped(BaseException):
    """The peer's processor time is up. SymPy would swallow an `Exception`."""


def processor_seconds(work):
    start = time.process_time()
    work()
    return time.process_time() - start


def ours(model):
    """The equilibria with their types and `l1`; then the rest of the local theory; then the theorems."""
    analysis = derive.analyse(model)
    return [processor_seconds(lambda part=part: getattr(analysis, part)) for part in ("hopf", "undecided", "theorems")]


def peer(model):
    """Less than we derive: the equilibria, and the simplified trace, determinant and `l1` at each, with no signs."""

    def work():
        jacobian = sp.Matrix(list(model.equations.values())).jacobian(model.states)
        points = sp.solve(list(model.equations.values()), model.states, dict=True)
        for point in points:
            for formula in (jacobian.trace(), jacobian.det(), *peer_formulas(model).get("lyapunov1", ())):
                sp.simplify(formula.subs(point))
        if not points:
            raise ValueError

    def stop(*_):
        raise Stopped

    signal.signal(signal.SIGPROF, stop)
    signal.setitimer(signal.ITIMER_PROF, PEER_SECONDS)
    try:
        return processor_seconds(work)
    except Stopped:
        return "stopped"
    except (NotImplementedError, TypeError, ValueError, RecursionError):  # SymPy gives up in several ways.
        return "gives up"
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)


def forked(work, model):
    """In a fork of this warm process, so that no run profits from the caches of another."""
    with multiprocessing.get_context("fork").Pool(1) as pool:
        return pool.apply(work, [model])


def main(names):
    x, y, p = sp.symbols("x y p", positive=True)
    warm_up = derive.Model("warm_up", {x: x * (p - y), y: y * (x - 1)})
    ours(warm_up), peer(warm_up)
    header("Model", "Up to `l1`, s", "SymPy, s", "Times as fast", "All local theory, s", "Theorems, s")
    finished, stopped, local, searches = [], [], [], []
    for name in names or derive.list_models():
        model = derive.load(name)
        first, rest, search = map(min, zip(*(forked(ours, model) for _ in range(REPEATS))))
        theirs, ratio = forked(peer, model), ""
        if theirs == "stopped":
            stopped.append(PEER_SECONDS / first)
            ratio = f"over {stopped[-1]:.0f}"
        elif theirs != "gives up":
            finished.append(ratio := theirs / first)
        local.append(first + rest), searches.append(search)
        row(f"`{name}`", first, theirs, ratio, local[-1], search)
    header("Work", "Measured", "Target", "")
    for words, ratios in (("where it finishes", finished), (f"with its stops as {PEER_SECONDS} s", finished + stopped)):
        if ratios:
            mean = geometric_mean(ratios)
            row(f"Times as fast as SymPy, {words}", mean, FACTOR, verdict(mean >= FACTOR))
    row("The slowest local theory, s", max(local), MODEL_SECONDS, verdict(max(local) <= MODEL_SECONDS))
    row("The slowest search for theorems, s", max(searches), SEARCH_SECONDS, verdict(max(searches) <= SEARCH_SECONDS))


if __name__ == "__main__":
    main(sys.argv[1:])
