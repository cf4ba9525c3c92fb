"""Times whole commands, in multiples of `python -c "import sympy"` in the same run.

    python -m tests.benchmarks.command_speed [NAME...] [--models FILE.json] [--sbml FOLDER] [--every N]

The JSON file lists further models, each with its `name`, `equations`, `positive` symbols, `assume` and `points`. The
folder holds SBML files, and a `reference.json` in which `population` marks those to build. It needs Linux.
"""

import argparse
import compileall
import json
import os
import resource
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path
from statistics import median

import sympy as sp

import derive
from tests.benchmarks.reporting import header, row, verdict

# The most that the median and the worst may be.
TARGETS = {
    "`list`, `new`": (1, 1),
    "`show`": (4, 12),
    "`show`, up to the equilibria": (3, 3),
    "`at`": (2.5, 4),
    "`at` with new values": (2.5, 2.5),
    "The same command again": (2, 2),
    "A diagram with cycles": (6, 6),
    "`build` of an SBML file": (5, 30),
}
MORRIS_LECAR = """\
par iapp=0, phi=0.04, gca=4.4, v3=2, v4=30
v'=(iapp-2*(v+60)-8*w*(v+84)-gca*(1+tanh((v+1.2)/18))/2*(v-120))/20
w'=phi*((1+tanh((v-v3)/v4))/2-w)*cosh((v-v3)/(2*v4))
init v=-60, w=0
"""
MODEL_FILE = """\
import sympy as sp
from derive import Model

names = {{name: sp.Symbol(name, real=True) for name in {names}}}
names |= {{name: sp.Symbol(name, positive=True) for name in {positive}}}
read = lambda text: sp.sympify(text, locals=names, rational=True)
equations = {{names[state]: read(rate) for state, rate in {equations}.items()}}
model = Model({name!r}, equations, assume=list(map(read, {assume})), example={example})
"""


@dataclass(frozen=True)
class Seconds:
    wall: float
    processor: float  # of all its processes


class Bench:
    def __init__(self, folder):
        self.folder, self.runs = folder, 0
        self.ratios = defaultdict(list)  # work -> (wall, processor, subject) of each run
        self.unit = None

    def start(self):
        """An empty cache, and a fresh unit, since a machine's speed drifts."""
        self.runs += 1
        units = [self._run(["-c", "import sympy"])[0] for _ in range(2)]
        self.unit = Seconds(min(unit.wall for unit in units), min(unit.processor for unit in units))

    def time(self, work, subject, *words):
        whole, first = self._run(["-m", "derive", *words])
        self._record(work, subject, whole)
        if work == "`show`" and first:
            self._record("`show`, up to the equilibria", subject, first)

    def _record(self, work, subject, seconds):
        self.ratios[work].append((seconds.wall / self.unit.wall, seconds.processor / self.unit.processor, subject))

    def _run(self, words):
        """The seconds to its end, and to the first line on the equilibria."""
        environment = {**os.environ, "DERIVE_CACHE": str(self.folder / f"cache_{self.runs}")}
        start, used, first = time.perf_counter(), _used_by_children(), None
        command = [sys.executable, *map(str, words)]
        with subprocess.Popen(command, cwd=self.folder, env=environment, stdout=subprocess.PIPE, text=True) as process:
            for line in process.stdout:
                if first is None and line.lstrip().startswith("Equilibria"):
                    first = Seconds(time.perf_counter() - start, _used_so_far(process.pid))
        assert process.returncode == 0, words
        return Seconds(time.perf_counter() - start, _used_by_children() - used), first

    def report(self):
        header("Command", "Runs", "Wait: median", "worst", "Processor time: median", "worst", "The worst", "Target", "")
        for work, (usual, worst) in TARGETS.items():
            if self.ratios[work]:
                waits, times, subjects = zip(*self.ratios[work])
                figures = median(waits), max(waits), median(times), max(times)
                is_met = median(waits) <= usual and max(waits) <= worst
                slowest = subjects[times.index(max(times))]
                row(work, len(waits), *figures, f"`{slowest}`", f"{usual}, {worst}", verdict(is_met))


def _used_by_children():
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def _used_so_far(pid):
    ticks = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[11:13]
    return sum(map(int, ticks)) / os.sysconf("SC_CLK_TCK")


def written_models(listing, folder):
    paths = []
    for entry in json.loads(listing.read_text()):
        example = entry["points"][0]["values"]
        paths.append(folder / f"{entry['name']}.py")
        paths[-1].write_text(MODEL_FILE.format(**entry, names=[*entry["equations"], *example], example=example))
    return paths


def new_value(model):
    """One parameter, moved by a thousandth."""
    for parameter, value in model.example.items():
        try:
            model.values({parameter: value * sp.Rational(1001, 1000)})
        except derive.InputError:
            continue
        return f"{parameter}={value * sp.Rational(1001, 1000)}"


def time_model(bench, source):
    model = derive.load(source)
    bench.start()
    bench.time("`at`", model.name, "at", source)
    bench.time("`at` with new values", model.name, "at", source, new_value(model))
    bench.start()
    bench.time("`show`", model.name, "show", source)
    bench.time("The same command again", f"show {model.name}", "show", source)


def time_the_rest(bench):
    bench.start()
    bench.time("`list`, `new`", "list", "list")
    bench.time("`list`, `new`", "new", "new", "trial")
    (bench.folder / "morris_lecar.ode").write_text(MORRIS_LECAR)
    diagram = "bifurcations", "morris_lecar.ode", "--vary", "iapp=0:300", "--cycles"
    bench.time("A diagram with cycles", "morris_lecar", *diagram)
    bench.time("The same command again", "bifurcations morris_lecar", *diagram)


def time_builds(bench, folder, every):
    marked = [
        name for name, facts in json.loads((folder / "reference.json").read_text()).items() if facts["population"]
    ]
    for name in marked[::every]:
        bench.start()
        bench.time("`build` of an SBML file", name, "build", folder / f"{name}.xml", "--out", name)
        bench.time("The same command again", f"build {name}", "build", folder / f"{name}.xml", "--out", name)


def main(folder):
    parser = argparse.ArgumentParser()
    parser.add_argument("names", nargs="*")
    parser.add_argument("--models", type=Path)
    parser.add_argument("--sbml", type=Path)
    parser.add_argument("--every", type=int, default=1, help="take only every so many models")
    options = parser.parse_args()
    compileall.compile_dir(Path(derive.__file__).parent, quiet=1)  # as an installation does
    bench = Bench(folder)
    time_the_rest(bench)
    sources = options.names or list(derive.list_models())
    if options.models:
        sources += written_models(options.models, folder)
    for source in sources[:: options.every]:
        time_model(bench, source)
    if options.sbml:
        time_builds(bench, options.sbml.resolve(), options.every)
    bench.report()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
