"""Files that a release read or wrote still open, and give the results recorded beside them.

Where a release's result was wrong, `corrections.json` has the right one, and why.
"""

import json
from pathlib import Path

import pandas as pd
import pytest

import hylib

HERE = Path(__file__).parent

pytestmark = pytest.mark.filterwarnings("ignore:under HPTI.*set start_year")


def corrections(path, data):
    """The right values, where those recorded for a stored file were wrong."""
    listed = path.with_name("corrections.json")
    return (
        json.loads(listed.read_bytes()).get(path.stem, {}).get(data, {}) if listed.exists() else {}
    )


def results(path):
    result = hylib.evaluate(hylib.Scenario.load(path))
    summary = dict(result.summary)
    return summary.pop("breakdown_per_kg") | summary | result.business_case


@pytest.mark.parametrize(
    ("fixture", "data"), [("source_data", "source"), ("no_source_data", "stand-in")]
)
@pytest.mark.parametrize(
    "path", sorted(HERE.glob("*/*.toml")), ids=lambda path: f"{path.parent.name}/{path.stem}"
)
def test_a_scenario_gives_the_same_results(request, path, fixture, data):
    request.getfixturevalue(fixture)
    recorded = json.loads((path.parent / "results.json").read_bytes())[path.stem][data]
    recorded |= corrections(path, data)
    found = results(path)
    assert found["data"] == recorded.pop("data")
    assert {key: found[key] for key in recorded} == pytest.approx(recorded, rel=1e-6)


@pytest.mark.parametrize("path", sorted(HERE.glob("*/sweep.csv")), ids=lambda p: p.parent.name)
def test_a_sweep_has_the_same_columns_and_values(path, no_source_data):
    stored = pd.read_csv(path).assign(**corrections(path, "stand-in"))
    again = hylib.sweep(hylib.Scenario.load(path.with_name("hybrid.toml")), stored.iloc[:, :2])
    pd.testing.assert_frame_equal(again[stored.columns], stored, check_dtype=False, rtol=1e-6)
