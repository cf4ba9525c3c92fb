"""What the first release wrote or documented still opens. The files in `release_1/` are its own, and never change."""

import runpy
import shutil
from pathlib import Path

import numpy as np
import pytest

import derive

STORED = Path(__file__).parent / "release_1"


@pytest.fixture
def stored(run):
    shutil.copytree(STORED, ".", dirs_exist_ok=True)


@pytest.mark.parametrize(
    ("file", "interior"), [("starter.py", (1, 12 / 7)), ("start.ode", (1, 12 / 7)), ("budworm.py", (1, 1.8))]
)
def test_its_model_files(file, interior):
    states = [point.state for point in derive.at(STORED / file).equilibria if all(point.state)]
    assert states == [pytest.approx(interior)]


def test_its_folder_is_verified_and_rebuilt_with_the_same_functions(run, stored):
    assert run("verify generated")[0] == 0
    old = runpy.run_path("generated/harvested.py")
    assert run("build harvested.py --out generated")[0] == 0
    new = runpy.run_path("generated/harvested.py")
    values = {"h": 0.25, "K": 4.0, "r": 1.0}
    for name in ("rhs", "jacobian"):
        np.testing.assert_allclose(new[name](0, [2.0], *values.values()), old[name](0, [2.0], *values.values()))
    for name in ("trace", "determinant", "classify", "sensitivities", "centre_manifold"):
        np.testing.assert_equal(new[name]([3.0], **values), old[name]([3.0], **values))
    np.testing.assert_equal(new["equilibria"](**values), old["equilibria"](**values))
    assert Path("generated/README.md").read_text(encoding="utf-8").count("<!-- entry harvested -->") == 1


def test_its_maps_are_replaced_by_the_same_tables(run, stored):
    for name in ("map.csv", "map.npz"):
        assert run(f"map harvested.py --vary r=0.5:2:3 --vary h=0.25:1.5:2 --out {name}")[0] == 0
    assert Path("map.csv").read_text() == (STORED / "map.csv").read_text()
    with np.load("map.npz") as new, np.load(STORED / "map.npz") as old:
        np.testing.assert_equal(dict(new), dict(old))
