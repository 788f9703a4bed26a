"""A reader's warning has a code, and names the option or scenario key concerned."""

import numpy as np
import pandas as pd
import pytest

from hylib.errors import DataWarning
from hylib.inputs.align import align
from hylib.inputs.series import read_prices
from hylib.plant.scenario.conversion import farm_output
from hylib.plant.scenario.weather import WindWeather

HOURS = pd.date_range("2019", periods=8760, freq="h")


def warned(call, *arguments):
    with pytest.warns(DataWarning) as caught:
        call(*arguments)
    return [(each.message.code, each.message.key) for each in caught]


def test_a_reader_names_the_option():
    prices = pd.Series(0.05, HOURS).drop(HOURS[100])
    expected = [("unit-assumed", "unit"), ("gaps-filled", "max_gap_hours")]
    assert warned(read_prices, prices) == expected


def test_a_farm_names_the_scenario_key_each_time_that_it_is_asked():
    table = pd.DataFrame({"ws100m (m/s)": 8.0}, HOURS.drop(HOURS[100]))
    given = WindWeather(path=table, shear=0.2)
    for _ in range(2):
        assert warned(farm_output, "wind.weather", given) == [
            ("gaps-filled", "wind.weather.max_gap_hours"),
            ("unused-input", "wind.weather.shear"),
            ("elevation-assumed", "wind.weather.elevation_m"),
        ]


def test_matching_series_names_the_one_without_a_zone():
    series = {
        "market.prices": pd.Series(np.ones(8760), HOURS.tz_localize("UTC")),
        "wind.trace": pd.Series(np.ones(8760), HOURS),
    }
    assert warned(align, series) == [("timezone-assumed", "wind.trace.timezone")]
