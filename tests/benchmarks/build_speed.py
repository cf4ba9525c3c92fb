"""Times `make derive` in a copy of the tree, the audit, the checker and the start of a process."""

import os
import platform
import re
import shutil
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import derive
from tests.benchmarks.reporting import best, header, python, row, seconds_of, verdict

ROOT = Path(__file__).parents[2]


def resident_megabytes(pid):
    """A process and its children together, from Linux's /proc. Pages that they share count once."""
    try:
        shares = re.findall(r"^Pss: +(\d+)", Path(f"/proc/{pid}/smaps_rollup").read_text(), re.MULTILINE)
        own = sum(map(int, shares)) / 1024
        children = [int(s.parent.name) for s in Path("/proc").glob("[0-9]*/stat") if _parent(s) == pid]
    except OSError:
        return 0
    return own + sum(map(resident_megabytes, children))


def _parent(stat):
    try:
        return int(stat.read_text().rpartition(")")[2].split()[1])
    except OSError:
        return None


def make_derive(folder):
    """Returns the seconds and the peak megabytes."""
    command = ["make", "derive", f"BIN={Path(sys.executable).parent}", "READY="]
    environment, start, peak = {**os.environ, "PYTHONPATH": str(folder)}, time.perf_counter(), 0
    with subprocess.Popen(command, cwd=folder, env=environment, stdout=subprocess.DEVNULL) as process:
        while process.poll() is None:
            peak = max(peak, resident_megabytes(process.pid))
            time.sleep(0.1)
    assert process.returncode == 0
    return time.perf_counter() - start, peak


def after_an_edit(folder, model):
    """A new title makes the build derive, check and audit the model again."""
    for path in (folder / "derive" / "models" / "catalogue").glob("*.py"):
        path.write_text(path.read_text().replace(f'"{model.title}"', f'"{model.title}, edited"'))
    seconds = make_derive(folder)[0]
    assert f"{model.title}, edited" in (folder / "generated" / f"{model.name}.py").read_text()
    return seconds


def compared(words, value, target):
    row(words, value, target, verdict(value <= target))


def main(folder):
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    for name in ("derive", "templates", "generated"):
        shutil.copytree(ROOT / name, folder / name)
    shutil.copy(ROOT / "Makefile", folder)
    header("Work", "Measured", "Target", "")
    seconds, megabytes = make_derive(folder)
    compared("`make derive` with no cache, s", seconds, 90)
    compared("The same, megabytes in all processes", megabytes, 1024)
    compared("`make derive` with nothing changed, s", make_derive(folder)[0], 2)
    edits = sorted((after_an_edit(folder, model), name) for name, model in derive.list_models().items())
    compared("`make derive` after an edit to one model: the median, s", edits[len(edits) // 2][0], 15)
    compared(f"The same: the slowest, `{edits[-1][1]}`, s", edits[-1][0], 15)
    for command, target in (("audit", 60), ("verify", 10)):
        compared(f"`derive {command}`, s", seconds_of(partial(python, "-m", "derive", command, folder=ROOT)), target)
    starts = ("-c", "import numpy"), ("-m", "derive", "--help"), ("-c", "import derive.generated.interference")
    numpy, helping, importing = (each[0] for each in best(*(partial(python, *each) for each in starts), repeats=15))
    compared("`derive --help`, over `import numpy`", helping / numpy, 3)
    compared("Importing the longest module, over `import numpy`", importing / numpy, 1.3)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
