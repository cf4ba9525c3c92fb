"""Times diagrams with cycles beside AUTO-07p, without heyoka, on finer meshes, and as whole commands.

Run it with `make bench`, or as `python -m tests.benchmarks.cycle_speed`, where words such as `auto mesh` choose some
parts. Times are processor times, but for the maps. The comparisons need Debian's auto-07p and gfortran.
"""

import os
import resource
import sys
import tempfile
import time
import tracemalloc
from functools import partial
from pathlib import Path
from unittest import mock

import numpy as np
import sympy as sp

import derive
from derive.numerics.collocation.corrector import STARTING, solved
from derive.numerics.collocation.equations import Equations
from derive.numerics.equilibria.survey import Survey
from derive.numerics.periodic.survey import CycleSurvey, Plan
from derive.numerics.window import Line, Window
from tests.benchmarks import auto
from tests.benchmarks.reporting import header, python, row, seconds_of, verdict
from tests.numerics.oscillators import CASES, oscillator

FOLD_AT_120, FOLD_AT_400 = 1033.051050307, 1382.79357031  # computed by two integrators
MAP_SECONDS = 60
MESHES = (20, 50, 100, 200)
# AUTO's longest step, tuned for each model, and what ends its branch apart from the window.
TUNING = {
    "hastings_powell": "DS=0.01, DSMAX=0.1",
    "lorenz": "DS=0.1, DSMAX=2",
    "hodgkin_huxley": "DS=0.1, DSMAX=1",
    "steinmetz_larter": "DS=0.01, DSMAX=0.2",
    "two_predators": "DS=0.01, DSMAX=0.05",
    "fitzhugh_nagumo": "DS=0.01, DSMAX=0.1",
}
MORRIS_LECAR = """par i=0, gl=2, gca=4.4, phi=0.04
v'=(i-gl*(v+60)-8*w*(v+84)-gca*(1+tanh((v+1.2)/18))/2*(v-120))/20
w'=phi*((1+tanh((v-2)/30))/2-w)*cosh((v-2)/60)
"""


def processor_time():
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def best(work, repeats=3):
    """The least time, and the value."""
    times = []
    for _ in range(repeats):
        start, value = processor_time(), work()
        times.append(processor_time() - start)
    return min(times), value


def error(found, wanted):
    """The worst relative distance of a wanted value from those found."""
    return max(min((abs(value / exact - 1) for value in found), default=1.0) for exact in wanted)


def our_points(name):
    case = CASES[name]
    points = derive.bifurcations(oscillator(name), {case.varied: case.window}, case.fixed, cycles=True).points
    return [point.parameters[case.varied] for point in points]


def auto_model(folder, name):
    """It starts from the equilibrium that has the first Hopf point, a little before that point."""
    model, case = oscillator(name), CASES[name]
    points = derive.bifurcations(model, {case.varied: case.window}, case.fixed).points
    hopf = next(point for point in points if point.kind == "hopf")
    start = hopf.parameters[case.varied] - 0.02 * (case.window[1] - case.window[0])
    values = model.values({**case.fixed, case.varied: start})
    (varied,) = (symbol for symbol in values if symbol.name == case.varied)
    rates = {
        x: rate.xreplace({s: sp.Float(v) for s, v in values.items() if s != varied})
        for x, rate in model.equations.items()
    }
    state = sp.nsolve([rate.subs(varied, start) for rate in rates.values()], model.states, hopf.state)
    return auto.Auto(folder, rates, {varied: start}, list(state))


def auto_points(program, name, mesh):
    """One Hopf point's branch, and the first that leaves it at a doubling or from a face."""
    low, high = CASES[name].window
    (hopf, *_) = (
        p for p in program.run(f"IPS=1, IRS=0, ICP=[1], ISP=2, {TUNING[name]}, STOP=['HB1']") if p.kind == "HB"
    )
    cycles = f"IPS=2, ICP=[1, 11], ILP=1, ISP=2, NTST={mesh}, NCOL=5, {TUNING[name]}"
    ends = f"UZSTOP={{1: [{low}, {high}], 11: [{10 if name == 'lorenz' else 1000}]}}"
    stop = {"fitzhugh_nagumo": ", NMX=450", "two_predators": ", NMX=100"}.get(name, "")
    found = program.run(f"IRS={hopf.label}, {cycles}, {ends}{stop}")
    if turn := next((p for p in found if p.kind == ("BP" if name == "two_predators" else "PD")), None):
        found += program.run(f"IRS={turn.label}, {cycles}, {ends}, ISW=-1, NMX=100")
    return [point.parameter for point in found]


def beside_auto(folder):
    header("Model", "derive, s", "Error", "AUTO: compile, s", "run, s", "Intervals", "Error", "derive / AUTO", "")
    for name, case in CASES.items():
        wanted = [value for _, value, _ in case.points]
        ours, found = best(partial(our_points, name))
        program = auto_model(folder, name)
        compiling, _ = best(program.compile, 2)
        for mesh in MESHES:  # The coarsest that is as good as ours, or as the reference values.
            running, theirs = best(partial(auto_points, program, name, mesh), 1)
            if error(theirs, wanted) <= max(2 * error(found, wanted), 5e-9):
                break
        ratio = ours / (compiling + running)
        errors = (f"{error(values, wanted):.0e}" for values in (found, theirs))
        row(name, ours, next(errors), compiling, running, mesh, next(errors), ratio, verdict(ratio <= 1))


def leslie_holling(folder):
    """The predators are scaled by h and the parameter a by 1000, as one would for AUTO."""
    x, y, a, K = sp.symbols("x y a K")
    rates = {x: 5.4 * x * (1 - x / K) - 10 * a * x * y / (2 + x), y: 2.8 * y * (1 - y / x)}
    prey = sp.nsolve(rates[x].subs({y: x, a: 0.3, K: 120}), 60)
    program = auto.Auto(folder, rates, {a: 0.3, K: 120}, [prey, prey])
    program.compile()
    header("Leslie-Holling", "derive, s", "Error", "AUTO: run, s", "Error", "derive / AUTO", "")
    branch, fold = best(partial(auto_branch, program), 5)
    compared("Hopf points, cycles, fold", best(our_branch, 5), (branch, 1000 * fold.parameter), FOLD_AT_120)
    compared("Curve of folds of cycles", best(our_curve), best(partial(auto_curve, program, fold)), FOLD_AT_400)


def auto_branch(program):
    points = program.run("IPS=1, IRS=0, ICP=[1], ILP=1, ISP=2, DS=0.1, DSMAX=2, UZSTOP={1: 1.2}")
    hopf, _ = (point for point in points if point.kind == "HB")
    constants = "IPS=2, ICP=[1, 11], ILP=1, ISP=2, NTST=40, NCOL=4, DS=0.5, DSMAX=10, STOP=['LP1']"
    return program.run(f"IRS={hopf.label}, {constants}", keep="branch")[-1]


def auto_curve(program, fold):
    """Towards the Bautin point AUTO ends without convergence, near K = 66."""
    constants = "IPS=2, ICP=[1, 2, 11], ILP=0, ISP=0, ISW=2, NTST=40, NCOL=4, DSMAX=20"
    start = program.run(f"IRS={fold.label}, {constants}, DS=1, NMX=3", "branch", "start")[-1]
    ends = [
        program.run(f"IRS={start.label}, {constants}, DS={way}, UZSTOP={{2: [67, 400]}}", "start") for way in (-1, 1)
    ]
    return 1000 * max(points[-1].parameter for points in ends)


def our_branch():
    return derive.bifurcations("leslie_holling", {"a": (300, 1200)}, cycles=True).points[-1].parameters["a"]


def our_curve():
    branches = derive.bifurcations("leslie_holling", {"a": (300, 1500), "K": (20, 400)}, cycles=True).branches
    return next(branch.parameters[0].max() for branch in branches if branch.kind == "cycle_fold")


def compared(name, ours, theirs, exact):
    errors = [f"{error([value], [exact]):.0e}" for _, value in (ours, theirs)]
    row(name, ours[0], errors[0], theirs[0], errors[1], ours[0] / theirs[0], verdict(ours[0] <= theirs[0]))


def without_heyoka(_):
    """With three and more states it is never used."""
    header("Diagram", "With heyoka, s", "Without, s", "Ratio", "")
    works = {"Leslie-Holling": our_branch, "in two parameters": our_curve}
    for name, work in (works | {"FitzHugh-Nagumo": partial(our_points, "fitzhugh_nagumo")}).items():
        fast, _ = best(work)
        with mock.patch.dict(os.environ, DERIVE_INTEGRATOR="scipy"):
            slow, _ = best(work)
        row(name, fast, slow, slow / fast, verdict(slow <= 2 * fast))


def finer_meshes(_):
    """One Newton step with the multipliers, on a cycle of Hodgkin and Huxley."""
    case = CASES["hodgkin_huxley"]
    survey = Survey(Line(Window(oscillator("hodgkin_huxley"), {"I": (9, 12)}, case.fixed)), 16)
    mark = CycleSurvey(survey, Plan(seeds=1, locates=False, steps=2)).paths[-1][0]
    usual = solved(mark.problem, mark.loop, [mark.tangent], STARTING).loop

    def step(loop):
        equations = Equations(mark.problem, loop)
        return equations.solved([loop.along_share(0)]).correction(), equations.multipliers

    header("Intervals", "Time, ms", "per interval, us", "Memory, MB", "per interval, kB")
    for factor in (1, 10, 100):
        loop = usual.on(usual.divided(np.full(len(usual.durations), float(factor))), [])[0]
        seconds, count = best(partial(step, loop), 5)[0], len(loop.durations)
        tracemalloc.start()
        step(loop)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        row(count, 1e3 * seconds, 1e6 * seconds / count, peak / 1e6, peak / 1e3 / count)


def command(*words, folder):
    return seconds_of(lambda: python("-m", "derive", *words, folder=folder))


def unseen_model(folder):
    (folder / "morris_lecar.ode").write_text(MORRIS_LECAR)
    words = "-m", "derive", "bifurcations", "morris_lecar.ode", "--vary", "i=0:250", "--cycles"
    ours, sympy = (best(partial(python, *line, folder=folder))[0] for line in (words, ("-c", "import sympy")))
    print(f"\nA Morris-Lecar diagram as a whole command: {ours:.2f} s, {ours / sympy:.1f} times `import sympy`")
    print(verdict(ours <= 6 * sympy))


def maps(folder):
    for rows in (100, 1000):
        command("map", "leslie_holling", "--vary", "a=300:1500:100", "--vary", f"K=20:400:{rows}", folder=folder)
        peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024
        print(f"Largest process so far, with a map of 100 by {rows} without cycles: {peak:.0f} MB")
    grid = ["--vary", "a=300:1500:100", "--vary", "K=20:400:100"]
    seconds = command("map", "leslie_holling", *grid, "--cycles", folder=folder)
    print(f"A map of 100 by 100 with cycles: {seconds:.0f} s ({verdict(seconds <= MAP_SECONDS)})")


PARTS = {
    "maps": maps,
    "command": unseen_model,
    "heyoka": without_heyoka,
    "mesh": finer_meshes,
    "leslie": leslie_holling,
    "auto": beside_auto,
}

if __name__ == "__main__":
    os.environ["OMP_NUM_THREADS"] = "1"  # for AUTO, whose idle threads would count as work
    with tempfile.TemporaryDirectory() as scratch:
        for part in sys.argv[1:] or PARTS:
            if part in ("leslie", "auto") and not auto.is_installed():
                print("No comparison: install auto-07p and gfortran.")
            else:
                PARTS[part](Path(scratch))
