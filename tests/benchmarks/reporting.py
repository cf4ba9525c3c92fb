"""What the benchmarks share: timing, and Markdown tables."""

import os
import subprocess
import sys
import time

os.environ["DERIVE_CACHE"] = "off"  # What is timed is the work itself.


def best(*works, repeats=5):
    """The least time and the last value of each. They take turns, so that a slow spell hits all alike."""
    times, values = [[] for _ in works], [None] * len(works)
    for _ in range(repeats):
        for k, work in enumerate(works):
            values[k] = None
            start = time.perf_counter()
            values[k] = work()
            times[k].append(time.perf_counter() - start)
    return list(zip(map(min, times), values))


def python(*words, folder=None):
    subprocess.run([sys.executable, *map(str, words)], check=True, cwd=folder, stdout=subprocess.DEVNULL)


def seconds_of(work):
    return best(work, repeats=1)[0][0]


def row(*cells):
    print("| " + " | ".join(map(_cell, cells)) + " |", flush=True)


def _cell(value):
    return str(value) if not isinstance(value, float) else f"{value:.0f}" if value >= 100 else f"{value:.3g}"


def header(*cells):
    print()
    row(*cells)
    row(*["---"] * len(cells))


def verdict(is_met):
    return "met" if is_met else "MISSED"
