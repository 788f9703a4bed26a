"""Years of record, on cases worked by hand."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import hylib
from tests.plants import by_year, hours, steady

ANNUITY = 0.07 / (1 - 1.07**-20)


def buyer(prices, **changes):
    """A 5 MW electrolyser on the grid alone: 43,800 MWh and 876 t a year, with no stack cost."""
    keys = {"wind": None, "market__prices": prices, "electrolyser__stack_cost_fraction": 0}
    return steady(**keys | changes)


def lcoh_at(price):
    return (5e6 * (ANNUITY + 0.025) + 43_800 * price) / 876_000 + 0.05


def test_the_longest_series_sets_the_record():
    idle_farm = {"capacity_mw": 0, "trace": by_year([0.5])}
    result = hylib.evaluate(buyer(by_year([30, 150, 90]), wind=idle_farm))
    assert result.summary["lcoh_per_kg"] == pytest.approx(lcoh_at(90))
    assert result.by_year.index.tolist() == [2021, 2022, 2023]
    assert_allclose(result.by_year["lcoh_per_kg"], lcoh_at(np.array([30, 150, 90])))
    assert len(result.hourly) == 3 * 8760


def test_a_leap_year_weighs_as_any_other():
    result = hylib.evaluate(buyer(by_year([30, 150], start=2023)))
    assert result.summary["purchase_price_per_mwh"] == pytest.approx(90, rel=1e-12)


def test_years_in_order_go_round_again():
    result = hylib.evaluate(buyer(by_year([30, 150, 90]), series_years="in order"))
    prices = np.resize([30, 150, 90], 20)
    assert_allclose(result.annual["spot_purchases"][1:], 43_800 * prices)
    levelised = ANNUITY * prices @ 1.07 ** -np.arange(1, 21)
    assert result.summary["lcoh_per_kg"] == pytest.approx(lcoh_at(levelised))


def test_years_in_order_follow_the_prices_and_not_weather_that_overlaps_them():
    farm = {"capacity_mw": 0, "trace": by_year([0.5] * 3, start=2020)}
    plant = buyer(by_year([30, 150, 90]), wind=farm, series_years="in order")
    assert_allclose(hylib.evaluate(plant).annual["spot_purchases"][1:4] / 43_800, [30, 150, 90])


def test_years_in_order_warn_where_longer_weather_puts_the_prices_out_of_turn():
    farm = {"capacity_mw": 0, "trace": by_year([0.5] * 4, start=2018)}
    with pytest.warns(hylib.DataWarning, match="not with the first year of market.prices, 2021"):
        hylib.evaluate(buyer(by_year([30, 150]), wind=farm, series_years="in order"))


def test_years_in_order_warn_where_the_plant_starts_later_than_the_forecast():
    plant = buyer(by_year([30, 150, 90]), series_years="in order", finance__life_years=3)
    with pytest.warns(hylib.DataWarning, match="2022, the series' 2021"):
        hylib.evaluate(plant.replace({"start_year": 2022}))


def test_a_life_that_ends_partway_through_the_record_warns_of_what_the_store_gave():
    keys = {
        "wind__trace": by_year([0.1, 1]),
        "offtake__kg_per_hour": 50,
        "series_years": "in order",
    }
    with pytest.warns(hylib.DataWarning, match="differ by 20.0%"):  # 262.8 t, of three years' 1,314
        hylib.evaluate(steady(**keys, storage__capacity_t=1000, finance__life_years=3))


def test_years_that_repeat_unevenly_warn():
    with pytest.warns(hylib.DataWarning, match="2 years repeat to cover market.prices's 3"):
        hylib.evaluate(steady(wind__trace=by_year([0.2, 0.8]), market__prices=by_year([50] * 3)))


def test_years_in_order_warn_of_those_beyond_the_life():
    plant = buyer(by_year([30, 150, 90]), series_years="in order", finance__life_years=2)
    with pytest.warns(hylib.DataWarning, match="first 2 of the series' 3 years"):
        hylib.evaluate(plant)


def test_stacks_wear_by_the_hours_of_each_year_in_order():
    keys = {"series_years": "in order", "electrolyser__stack_life_hours": 2 * 8760}
    annual = hylib.evaluate(steady(wind__trace=by_year([1, 0]), **keys)).annual
    assert annual.index[annual["stacks_replaced"] > 0].tolist() == [3, 7, 11, 15, 19]


@pytest.mark.parametrize(("end", "days"), [("2022-10-01", 183), ("2023-10-01", 183)])
def test_only_whole_years_are_costed_and_each_run_says_so(end, days):
    index = hours("2021-04-01", end)
    plant = steady(wind__trace=pd.Series(np.where(index.month.isin(range(4, 10)), 0.4, 0.2), index))
    for _ in range(2):
        with pytest.warns(hylib.DataWarning, match=f"wind.trace has {days} days left over"):
            made = hylib.evaluate(plant).summary["generation_mwh_per_year"]
    assert made == pytest.approx(10 * 24 * (183 * 0.4 + 182 * 0.2))


def test_the_whole_year_that_is_kept_is_the_one_that_another_series_covers():
    index = hours("2020-07", "2022")
    farm = {"capacity_mw": 10, "trace": pd.Series(np.where(index.year == 2021, 0.3, 0.9), index)}
    with pytest.warns(hylib.DataWarning, match="184 days left over"):
        result = hylib.evaluate(buyer(by_year([50]), wind=farm))
    assert result.summary["generation_mwh_per_year"] == pytest.approx(3 * 8760)


def test_a_part_year_of_prices_beside_a_whole_one_of_weather_warns():
    prices = pd.Series(50.0, hours("2021", "2022-07"))
    with pytest.warns(hylib.DataWarning, match="market.prices has 181 days left over"):
        hylib.evaluate(steady(wind__trace=by_year([0.4]), market__prices=prices))


@pytest.mark.parametrize(
    ("start", "end", "zone"),
    [
        ("2021", "2022-01-01 01:00", None),
        ("2020-12-31 23:00", "2022", None),
        ("2020-12-31 14:00", "2021-12-31 14:00", "UTC"),
        ("2021-01-01 08:00", "2022-01-01 08:00", "UTC"),
        ("2021-03-31 20:00", "2022-03-31 20:00", None),
    ],
)
def test_a_stray_hour_starts_no_month_or_year(start, end, zone):
    index = hours(start, end).tz_localize(zone)
    first = index[0].hour if zone else 0  # local midnight
    by_day = pd.Series(1.0 * ((index.hour - first) % 24 // 6 == 2), index)
    plant = steady(
        wind={"capacity_mw": 25, "trace": by_day},
        market__prices=pd.Series(50.0, index),
        emissions__intensity_t_per_mwh=0.7,
    )
    result = hylib.evaluate(plant)
    assert (result.summary["matched_hourly"], result.summary["matched_monthly"]) == (0.25, 1)
    assert result.by_year.index.tolist() == [2021]


def test_matching_is_judged_in_each_year():
    # 8 MW and then 2 MW against a load of 5: the second year buys 3, which the first cannot offset.
    plant = steady(
        wind__trace=by_year([0.8, 0.2]),
        market__prices=by_year([50]),
        emissions__intensity_t_per_mwh=0.7,
    )
    assert hylib.evaluate(plant).summary["matched_yearly"] == pytest.approx(0.7)


def test_the_cap_on_overload_holds_in_each_year():
    overload = {"max_load": 1.2, "cooldown_hours": 0, "max_share": 0.1}
    plant = steady(
        wind__trace=by_year([1, 0.4]), electrolyser__overload=overload, series_years="in order"
    )
    assert hylib.evaluate(plant).annual["overload_hours"][1:3].tolist() == [876, 0]


def test_a_large_store_is_not_filled_afresh_each_year():
    store = {"capacity_t": 2000, "capex_per_kg": 0}
    plant = buyer(by_year([50]), storage=store, offtake__kg_per_hour=50)
    summary = hylib.evaluate(plant).summary
    assert summary["hydrogen_t_per_year"] == pytest.approx(438)
    assert summary["bought_mwh_per_year"] == pytest.approx(21_900)


def test_a_store_that_cannot_keep_up_gives_no_free_hydrogen():
    plant = buyer(by_year([50]), storage__capacity_t=2000, offtake__kg_per_hour=125)
    assert hylib.evaluate(plant).summary["demand_met"] == 0.8


def test_a_store_carries_a_good_year_into_a_poor_one():
    # 100 then 20 kg/h against a demand of 50. The store's 100 t cover part of the 262.8 t lacking.
    keys = {"wind__trace": by_year([1, 0.1]), "offtake__kg_per_hour": 50}
    result = hylib.evaluate(steady(**keys, storage__capacity_t=100))
    assert_allclose(result.by_year["hydrogen_t"], [538, 175.2])
    assert_allclose(result.by_year["demand_met"], [1, 275.2 / 438])
    assert result.summary["worst_year_hydrogen_t"] == pytest.approx(175.2)
    assert result.summary["worst_year_demand_met"] == pytest.approx(275.2 / 438)


@pytest.mark.parametrize("demand", [3, 7, 9.3, 17])
def test_a_store_ends_as_it_began_where_demand_is_under_the_minimum_load(demand):
    plant = buyer(by_year([50]), storage__capacity_t=1, offtake__kg_per_hour=demand)
    summary = hylib.evaluate(plant).summary
    assert summary["demand_met"] == 1
    assert summary["hydrogen_t_per_year"] == pytest.approx(8.76 * demand, rel=1e-9)
    assert summary["bought_mwh_per_year"] == pytest.approx(438 * demand, abs=2)  # two hours' least
