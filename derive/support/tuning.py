"""Settings for a process that is derive's own: a command or a worker. A user's process is left as it is."""

import atexit
import gc
import os


def collect_seldom() -> None:
    """A derivation makes many small objects and little garbage. At Python's usual pace, collecting takes 8% of it."""
    gc.set_threshold(100_000, 20, 100)
    atexit.register(gc.freeze)  # The last collections would only delay the exit.


def tune_libraries() -> None:
    """Call it before SymPy and NumPy are imported."""
    os.environ.setdefault("SYMPY_CACHE_SIZE", "20000")
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # Our matrices are small, and its threads are slow to start.
