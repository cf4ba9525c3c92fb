import pickle
import sys
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from pathlib import Path

import mpmath
import pytest
from flint import ctx

import derive


@pytest.fixture
def restless_threads():
    usual = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    yield
    sys.setswitchinterval(usual)


def found_at(tenths):
    point = derive.at("harvest_hill", {"n": Fraction(tenths, 10)})
    return point.equilibria, point.sensitivities


def test_threads_give_the_serial_values_whatever_precision_the_caller_has_set(restless_threads):
    serial = list(map(found_at, range(21, 29)))
    with ctx.workprec(20), mpmath.workprec(24):
        with ThreadPoolExecutor(4) as threads:
            assert list(threads.map(found_at, range(21, 29))) == serial
        assert (ctx.prec, mpmath.mp.prec) == (20, 24)


def test_threads_can_share_one_analysis(restless_threads):
    names = ["theorems", "hopf", "equilibria", "theorems"]
    shared, alone = derive.analyse("lotka_volterra"), derive.analyse("lotka_volterra")
    with ThreadPoolExecutor(4) as threads:
        assert list(threads.map(lambda name: getattr(shared, name), names)) == [getattr(alone, name) for name in names]


def test_a_map_can_run_its_rows_in_threads(restless_threads):
    grid = {"K": (1, 6, 4), "d": (0.2, 0.6, 4)}
    with ThreadPoolExecutor(1) as one, ThreadPoolExecutor(4) as four:
        serial, parallel = (derive.regime_map("rosenzweig_macarthur", grid, executor=pool) for pool in (one, four))
    assert parallel.regimes == serial.regimes and (parallel.index == serial.index).all()


def test_precision_is_set_in_one_place():
    package = Path(derive.__file__).parent
    ways = ("ctx.workprec(", "workdps(", "mp.workprec(", "ctx.prec =", "mp.dps =", "mp.prec =")
    setting = {path for path in package.rglob("*.py") if any(map(path.read_text(encoding="utf-8").__contains__, ways))}
    # The checker stands alone, and is called under the lock.
    assert {path.name for path in setting if "checker" not in path.parts} == {"precision.py"}


def test_a_public_function_can_be_sent_to_a_worker():
    assert pickle.loads(pickle.dumps(derive.at)) is derive.at
