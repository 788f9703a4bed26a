import numpy as np
import pandas as pd
import pytest

from hylib import electrolyser


@pytest.mark.parametrize("rate", [0, 0.0, np.array([0]), np.array([0.0])])
def test_a_stack_that_does_not_degrade_lasts_for_ever(rate):
    assert electrolyser.years_to_degrade(rate, 0.1) == np.inf


def test_a_limit_that_is_just_reached_takes_no_further_year():
    assert electrolyser.years_to_degrade(0.1, np.array([0.05, 0.19, 0.2])).tolist() == [1, 2, 3]


def test_a_list_is_taken_as_an_array():
    sec = np.int64(50)
    assert electrolyser.hydrogen_kg([1, 2], sec).tolist() == [20, 40]
    assert electrolyser.capacity_for_output(876, [0.5, 1], sec).tolist() == [10, 5]


def test_a_series_keeps_its_labels():
    made = electrolyser.hydrogen_kg(pd.Series({"May": 1, "June": 2}), 50)
    assert made.to_dict() == {"May": 20, "June": 40}


def test_a_part_can_wear_out_twice_in_a_year():
    assert electrolyser.replacements(pd.Series([1.5, 1.5], [1, 2])).tolist() == [1, 2]


def test_the_mainz_curve_at_low_load():
    # At 10% the terms are 5 - 61 + 237.2 - 420.14 + 366.75 - 62.87.
    assert electrolyser.mainz_efficiency([0.01, 0.1]) == pytest.approx([0, 0.6494])
    assert electrolyser.mainz_efficiency(0.1, 2022, 0.1) == pytest.approx(0.6494 * 1.21)
