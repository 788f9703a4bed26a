import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import hylib
from hylib import powerplant
from hylib.inputs.datasets import site_trace
from hylib.lcoh import levelised_cost
from hylib.powerplant import direct_load, lcoe, oversizing_curve


def test_lcoe_without_interest():
    assert lcoe(876, 8.76, 0.5, 0, 20) == pytest.approx(12)


def test_lcoe_is_discounted_cost_over_discounted_energy():
    costs, energy_mwh = [1285] + [17] * 25, [0] + [0.3 * 8.76] * 25
    assert lcoe(1285, 17, 0.3, 0.0625, 25) == pytest.approx(
        levelised_cost(costs, energy_mwh, 0.0625)
    )


def test_lcoe_broadcasts_and_is_infinite_without_output():
    assert lcoe(876, 8.76, np.array([0.5, 0.25, 0]), 0, 20) == pytest.approx([12, 24, np.inf])


def test_lcoe_takes_a_list_as_an_array():
    assert lcoe(876, 8.76, [0.5, 0.25], 0, 20) == pytest.approx([12, 24])


def test_load_is_capped_and_stops_under_the_minimum():
    assert direct_load([0, 0.04, 0.05, 0.3, 0.9], 2, 0.1) == pytest.approx([0, 0, 0.1, 0.6, 1])


def test_curve_has_the_shape_of_its_ratios():
    assert oversizing_curve([0, 0.25, 1], [1, 2, 8]) == pytest.approx([1.25 / 3, 0.5, 2 / 3])
    assert oversizing_curve([0, 0.25, 1], 2).shape == ()


@given(st.lists(st.floats(0, 1), min_size=1, max_size=40), st.floats(0, 1))
def test_a_larger_farm_never_gives_less_nor_more_than_it_makes(generation, min_load):
    ratios = np.array([0.5, 1, 1.5, 3])
    curve = oversizing_curve(generation, ratios, min_load)
    assert (np.diff(curve) >= 0).all()
    assert (curve <= np.minimum(ratios * np.mean(generation), 1) + 1e-12).all()


def test_curve_agrees_with_the_plant_model():
    trace = site_trace("REZ-N1", "wind")
    scenario = hylib.Scenario(
        wind={"capacity_mw": 14, "trace": trace}, electrolyser={"capacity_mw": 10, "min_load": 0.2}
    )
    found = hylib.evaluate(scenario).summary["electrolyser_capacity_factor"]
    assert oversizing_curve(trace, 1.4, 0.2) == pytest.approx(found)


CURVE = [(3, 0.02), (8, 0.5), (12, 1), (25, 1)]


def test_a_power_curve_is_followed_between_its_ends_and_gives_nothing_outside():
    output = powerplant.wind_output([2.9, 3, 10, 25, 25.1], CURVE)
    assert output == pytest.approx([0, 0.02, 0.75, 1, 0])


def test_thin_air_acts_as_a_slower_wind():
    assert powerplant.wind_output(10, CURVE, density=1.225 * 0.8**3) == pytest.approx(0.5)


def test_wind_speed_follows_the_power_law():
    assert powerplant.speed_at_height(5, 1, 128) == pytest.approx(10)
    assert powerplant.speed_at_height(5, 100, 25, shear=0.5) == pytest.approx(2.5)


def test_air_density_matches_the_standard_atmosphere():
    assert powerplant.air_density(101_325, 15) == pytest.approx(1.225, abs=1e-4)
    assert powerplant.air_density(89_875, 8.5) == pytest.approx(1.1117, abs=2e-4)  # at 1,000 m
    assert powerplant.air_density(101_325, 14.35, rise_m=100) == pytest.approx(1.2133, abs=3e-4)
    assert powerplant.standard_air(1000) == pytest.approx((89_875, 8.5), rel=1e-4)
