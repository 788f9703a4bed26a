import os
from fnmatch import fnmatchcase
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

#: The tests that `make check` leaves out, as patterns for their names below tests/.
#: `pytest -m "not slow" --durations=30` shows what else belongs here.
SLOW_TESTS = (
    # Notebooks, and the commands in the docs
    "*test_notebooks.py*",
    "commands/test_run.py*",
    "test_docs.py::test_the_commands_*",
    "test_docs.py::test_the_python_examples_*",
    "*tutorial*",
    # A browser or a cluster
    "*test_browser.py*",
    "*test_cluster.py*",
    # Searches over many designs, and properties tried on many generated inputs
    "studies/test_objectives.py*",
    "studies/test_optimise.py*",
    "plant/optimal/*",
    "*properties.py*",
    "inputs/test_dialects.py*",
    "plant/test_firm.py::test_a_linear_programme_*",
    # Every data set, or a command that is killed
    "inputs/test_datasets.py::test_every_series_*",
    "inputs/test_in_a_scenario.py::test_real_exports",
    "commands/test_data.py::test_summarise_*",
    "studies/test_sweep.py::test_a_killed_command_*",
    # A whole scorecard
    "papers/test_basis.py::test_each_rows_basis_*",
    "papers/test_khan.py::test_the_conditions_for_2_dollars_*",
)
#: A test is also slow if it uses one of these fixtures, which write or recalculate many workbooks.
SLOW_FIXTURES = {"results", "recalculated"}

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


def pytest_itemcollected(item):
    name = item.nodeid.removeprefix("tests/")
    is_listed = any(fnmatchcase(name, pattern) for pattern in SLOW_TESTS)
    if is_listed or SLOW_FIXTURES.intersection(item.fixturenames):
        item.add_marker(pytest.mark.slow)


@pytest.fixture(scope="session", autouse=True)
def _private_cache(tmp_path_factory):
    """Keep the tests away from the user's downloads, and the user's cache clean."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("HYLIB_CACHE", str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture(scope="session")
def source_data():
    """The folder of source data sets; skips the test where there is none."""
    folder = os.environ.get("HYLIB_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("needs the source data sets: set HYLIB_DATA")
    return Path(folder).resolve()


@pytest.fixture
def no_source_data(monkeypatch):
    """Force the stand-ins."""
    monkeypatch.delenv("HYLIB_DATA", raising=False)
