import os
import shlex
import sys

import pytest
from hypothesis import settings

from derive.cli.main import main

os.environ["DERIVE_CACHE"] = "off"  # No test touches the user's cache; those of the cache name a folder of their own.

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")

# What CI repeats with other versions of Python and the libraries: a minute or two that touches each of them.
QUICK = (
    "tests/algebra/test_budget.py",
    "tests/algebra/test_field.py",
    "tests/algebra/test_linear_programs.py",
    "tests/checker/test_false_certificates.py",
    "tests/cli/test_numerics.py",
    "tests/cli/test_progressive.py",
    "tests/cli/test_commands.py::test_bad_input",
    "tests/cli/test_commands.py::test_each_command_has_help",
    "tests/documents/test_report.py::test_a_report_needs_nothing",
    "tests/floating/",
    "tests/formats/sbml/",
    "tests/formats/typed/",
    "tests/kernels/test_module.py::test_classify_agrees",
    "tests/models/",
    "tests/numerics/test_collocation.py",
    "tests/numerics/test_cycles.py::test_bohns_connection",
    "tests/numerics/test_cycles.py::test_the_two_integrators",
    "tests/numerics/test_in_space.py::test_the_reference_cycles",
    "tests/numerics/test_proved_cycles.py",
    "tests/results/",
    "tests/support/",
)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """The tests of one model run in one worker, which derives it once."""
    for item in items:
        if item.nodeid.startswith(QUICK):
            item.add_marker(pytest.mark.quick)
        given = item.callspec.params if hasattr(item, "callspec") else {}
        name = given["claim"].notation.model.name if "claim" in given else given.get("name")
        if isinstance(name, str):
            item.add_marker(pytest.mark.xdist_group(name))


@pytest.fixture
def run(monkeypatch, capsys, tmp_path):
    monkeypatch.chdir(tmp_path)

    def command(line):
        monkeypatch.setattr(sys, "argv", ["derive", *shlex.split(line)])
        with pytest.raises(SystemExit) as stop:
            main()
        return stop.value.code or 0, *capsys.readouterr()

    return command


@pytest.fixture
def cache_folder(monkeypatch, tmp_path):
    """Turns the user's cache on, in a folder of this test's own."""
    monkeypatch.setenv("DERIVE_CACHE", str(tmp_path / "user_cache"))
    return tmp_path / "user_cache"
