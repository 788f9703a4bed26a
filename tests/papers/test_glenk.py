import numpy as np
import pandas as pd
import pytest
from scipy import stats

from hylib import scorecard
from hylib.errors import InputError
from hylib.finance import annuity
from hylib.inputs.learning import electrolyser_capacity
from hylib.papers import glenk
from hylib.papers.glenk import figures, model, tables

BASE = glenk.case()


@pytest.fixture(scope="module")
def card():
    return scorecard.score(glenk.PAPER, glenk.claims())


def test_price_factors_are_within_three_tenths_of_a_point(card):
    rows = card.filter(regex="^factor_price", axis=0)
    assert len(rows) == 3
    np.testing.assert_allclose(rows["reproduced"], rows["published"], atol=0.3)


@pytest.mark.parametrize(
    ("ids", "count", "within"),
    [("^capacity_", 12, 0.02), ("^price_[aPS]", 9, 0.02), ("^lcoh_[aPS]", 9, 0.04)],
)
def test_2030_comes_back_from_the_observations(card, ids, count, within):
    rows = card.filter(regex=ids, axis=0)
    assert len(rows) == count
    np.testing.assert_allclose(rows["reproduced"], rows["published"], rtol=within)


def test_the_tax_credit_and_carbon_limits_come_back(card):
    assert set(card.loc[["credit", "intensity", "intensity_milder"], "verdict"]) == {"reproduced"}
    assert len(card) >= 50


def test_the_stand_in_prices_give_the_source_lcoh(source_data, monkeypatch):
    source = tables.costs(BASE)["lcoh_per_kg"]
    assert glenk.wholesale_prices().attrs["data"] == "source"
    monkeypatch.delenv("HYLIB_DATA")
    assert glenk.wholesale_prices().attrs["data"] == "stand-in"
    np.testing.assert_allclose(tables.costs(BASE)["lcoh_per_kg"], source, rtol=0.03)


def test_the_calibrated_points_touch_only_alkaline_energy():
    without = tables.regressions(BASE.replace(early_alkaline_kwh_per_kg=None))
    added = tables.regressions(BASE)["observations"] - without["observations"]
    assert added[added != 0].to_dict() == {("energy", "alkaline"): 2}


def test_the_markup_stays_fixed_when_prices_are_reshaped():
    case = BASE.replace(mean_price_per_mwh=30, mean_factor=0.5, volatility_factor=1.2)
    assert model.buying_prices(case, [10, 30]) == pytest.approx([4 + 10, 16 + 10])
    printed = case.replace(reshaping="as printed")
    assert model.buying_prices(printed, [10, 30]) == pytest.approx([2 + 10, 18 + 10])


def test_the_margin_is_the_lower_side_of_the_interval():
    seen = glenk.observations(BASE.replace(technology="SOEC"), "price")
    fit = stats.linregress(np.log(seen["capacity"]), np.log(seen["cost"]))
    lowest = 2 ** (fit.slope - stats.t.ppf(0.975, len(seen) - 2) * fit.stderr)
    margin = tables.regressions(BASE).loc[("price", "SOEC"), "margin"]
    assert margin == pytest.approx(2**fit.slope - lowest)


def test_the_calibrated_capacity_is_the_one_in_the_bundled_data():
    pd.testing.assert_frame_equal(glenk.history(), electrolyser_capacity())


def test_utilisation_is_what_the_bars_of_figure_3_imply(source_data):
    implied = [0.78, 0.71, 0.65, 0.73, 0.65, 0.61, 0.88, 0.82, 0.78]
    np.testing.assert_allclose(tables.costs(BASE)["utilisation"], implied, atol=0.03)


def test_a_price_surface_has_volatility_down_and_the_mean_across():
    surface = tables.price_surface(BASE, np.array([1, 1.5]))
    assert surface[0, 1] == pytest.approx(glenk.lcoh(BASE.replace(mean_factor=1.5)))
    assert surface[1, 0] < surface[0, 0] < surface[0, 1]


def test_any_plant_can_be_put_through_the_accounting():
    plant = glenk.case(capex_per_kw=1000, sec_kwh_per_kg=50, opex_fraction=0.03, tax_rate=0)
    plant = plant.replace(degradation_per_year=0, consumables_per_kg=0)
    expected = 2 + (1000 * annuity(0.05, 20) + 30) * 50 / 8760
    assert glenk.lcoh(plant, np.full(24, 40)) == pytest.approx(expected)


def surface(lowest):
    """A cost that runs from `lowest` to 1 US$/kg more, as the mean price rises."""
    index = pd.MultiIndex.from_tuples(4 * [("PEM", "Past Growth")])
    factors = {"mean_factor": [0.5, 1.5, 0.5, 1.5], "volatility_factor": [0.5, 0.5, 1.5, 1.5]}
    return pd.DataFrame(factors | {"lcoh_per_kg": lowest + np.array([0, 1, 0, 1])}, index)


def test_surfaces_share_their_colours_and_name_the_target_only_where_it_is_drawn():
    crossing = figures.draw_surfaces(surface(0.8), target_per_kg=1)
    above = figures.draw_surfaces(surface(1.4), target_per_kg=1)
    assert [text.get_text() for text in above.legends[0].texts] == ["No change"]
    assert crossing.legends[0].texts[-1].get_text() == "Target of 1.00 US$/kg"
    levels = [fig.axes[0].collections[0].levels for fig in (crossing, above)]
    np.testing.assert_array_equal(*levels)


def test_a_larger_credit_needs_cleaner_hydrogen():
    limits = [model.intensity_allowed(credit) for credit in (0, 0.6, 0.61, 1.0, 1.1, 3.1)]
    np.testing.assert_equal(limits, [np.inf, 4, 2.5, 1.5, 0.45, np.nan])


def test_a_percentage_is_refused():
    with pytest.raises(InputError, match=r"did you mean 0\.05"):
        glenk.case(discount_rate=5)
