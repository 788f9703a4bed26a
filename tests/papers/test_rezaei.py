import numpy as np
import pandas as pd
import pytest

import hylib
from hylib import scorecard
from hylib.errors import InputError
from hylib.inputs.datasets import gladstone_wind
from hylib.papers import rezaei
from hylib.papers.rezaei import figures, model, tables

BASE = rezaei.case()


@pytest.fixture(scope="module")
def card():
    return scorecard.score(rezaei.PAPER, rezaei.claims())


def test_the_headline_costs_come_back_on_the_lower_heating_value_only(card):
    ratio = card["reproduced"] / card["published"]
    assert len(ratio.filter(like="lcoh_solar")) == 4
    np.testing.assert_allclose(ratio.filter(regex="^lcoh_.*_10_"), 1, atol=0.07)
    assert ratio.filter(regex="^higher_|^uncalibrated_").min() > 1.1
    assert "calibrated" not in set(card["basis"])


def test_the_central_claim_is_scored_on_a_gigawatt_of_pv_with_a_smaller_electrolyser(card):
    gigawatt = rezaei.scenario(rezaei.case("solar", 1000))
    curtailed = hylib.evaluate(hylib.size_for_curtailment(gigawatt)).summary["lcoh_per_kg"]
    row = card.loc["target_curtailment_solar"]
    assert row["reproduced"] == pytest.approx(curtailed)
    assert row[["published", "role", "verdict"]].tolist() == [3, "headline", "differs"]


def test_the_second_reading_is_not_counted(card):
    assert set(card.filter(regex="^second_", axis=0)["role"]) == {"repeat"}


def test_the_figure_by_year_gives_each_size_its_own_panels():
    table = tables.panels(BASE, {"solar": [0.9]}, capacity_mw=[10, 1000], year=[2030, 2040])
    titles = [ax.get_title("left") for ax in figures.draw_panels(table, "year", 3).axes]
    assert titles == ["(a) PV, 10 MW\nfarm exponent 0.90", "(b) PV, 1,000 MW\nfarm exponent 0.90"]


def test_a_fixed_energy_use_is_the_dearer_only_on_the_lower_heating_value():
    added = tables.fixed_efficiency(BASE).xs("55 kWh/kg", level=1)
    assert added["higher heating value"].max() < 0 < added["lower heating value"].min()


def test_the_stated_overload_rules_save_under_half_of_what_is_published(card):
    ratio = card["reproduced"] / card["published"]
    assert ratio.filter(like="stated_").max() < 0.5
    np.testing.assert_allclose(ratio[["lossless_solar_10", "lossless_wind_10"]], 1, atol=0.25)


@pytest.mark.parametrize(("loss_on", "rating_kw"), [("hydrogen", 5000), ("power", 4750)])
def test_the_plant_model_gives_equation_4(loss_on, rating_kw):
    """100 MW of wind at a steady half output: stacks wear out in years 10 and 19."""
    steady = pd.Series(0.5, pd.date_range("2019", periods=8760, freq="h"))
    rate = (1 + 0.5925 * 0.1475 + 0.4075 * 0.066 * 0.7) / 1.025 - 1
    recovery = rate / (1 - (1 + rate) ** -20)
    farm, electrolyser = 1871.5e4 * 10**0.95, 919 * rating_kw * 10**0.8
    stacks = sum(0.45 * electrolyser * (0.9 / (1 + rate)) ** year for year in (10, 19))
    kg = 47_500 * 8760 * (74.977 - 14.9) / 100 * 1.0025**10 / 33.33
    yearly = (farm + electrolyser + stacks) * recovery + 0.02 * farm + 0.03 * electrolyser
    case = rezaei.case("wind", 100, loss_on=loss_on)
    assert rezaei.lcoh(case, steady) == pytest.approx(yearly / kg + 0.1)


def test_a_grid_of_cases_agrees_with_evaluate():
    case = BASE.replace(overload="stated")
    grid = rezaei.lcoh_over(case, capacity_mw=[10, 300], year=[2030, 2035, 2042], curtailment=[0.1])
    one = rezaei.scenario(case.replace(capacity_mw=300, year=2042, curtailment=0.1))
    assert grid[1, 2, 0] == pytest.approx(hylib.evaluate(one).summary["lcoh_per_kg"])


def test_a_sweep_takes_any_input_and_labels_each_row():
    table = rezaei.sweep(BASE, year=[2030, 2040], tilt=[20, 35], curtailment=[0, 0.15, 0.6])
    for row in table.iloc[[1, 10]].to_dict("records"):
        case = BASE.replace(**{name: row[name] for name in ("year", "tilt", "curtailment")})
        assert row["lcoh"] == pytest.approx(rezaei.lcoh(case))
    assert tables.least(table)["curtailment"][[0, 2]].tolist() == [0.15, 0.15]


def test_a_printed_point_is_named_and_tied_to_its_own_curve():
    table = tables.panels(BASE, {"solar": [0.85]}, capacity_mw=[10, 70, 300])
    ax = figures.draw_panels(table, "capacity_mw", 3).axes[0]
    assert [text.get_text() for text in ax.texts] == ["70 MW:\noptimistic"]
    (tie,) = (line for line in ax.lines if list(line.get_xdata()) == [70, 70])
    ours = rezaei.lcoh(BASE.replace(capacity_mw=70, costs="optimistic", farm_exponent=0.85))
    assert list(tie.get_ydata()) == pytest.approx([3, ours])


def test_a_grid_refuses_what_it_cannot_vary():
    with pytest.raises(InputError, match="cannot vary min_load"):
        rezaei.lcoh_over(BASE, min_load=[0, 0.1])
    with pytest.raises(InputError, match="year = 2060"):
        rezaei.lcoh_over(BASE, year=[2030, 2060])


def test_the_target_is_met_at_the_size_and_year_found():
    assert rezaei.lcoh(BASE.replace(capacity_mw=tables.size_reached(BASE))) == pytest.approx(
        3, rel=1e-3
    )
    year = int(tables.year_reached(BASE))
    assert rezaei.lcoh(BASE.replace(year=year)) <= 3 < rezaei.lcoh(BASE.replace(year=year - 1))
    never = BASE.replace(target_per_kg=0.5)
    assert np.isnan([tables.size_reached(never), tables.year_reached(never)]).all()


def test_a_wind_speed_factor_of_1_gives_the_2023_record(source_data):
    unscaled = model.generation(rezaei.case("wind", wind_speed_factor=1))
    assert (unscaled - gladstone_wind()).abs().max() < 0.002


def test_the_stand_in_weather_gives_the_source_lcoh(source_data, monkeypatch):
    source = tables.headline(BASE)
    assert rezaei.data_label() == "source"
    monkeypatch.delenv("HYLIB_DATA")
    assert hylib.evaluate(rezaei.scenario(BASE)).summary["data"] == "stand-in"
    np.testing.assert_allclose(tables.headline(BASE), source, rtol=0.03)


# The causes that the scorecard's notes call shown, from the paper's own numbers.


def printed_parts(farm, water):
    """The LCOH that each A$/kW of farm and of electrolyser adds, by the three costs at 10 MW."""
    capex = [list(model.stated(part)["capex_per_kw"].values()) for part in (farm, "electrolyser")]
    costs = scorecard.published(rezaei.PAPER)["published"].filter(like=f"lcoh_{farm}_10_")
    return np.linalg.lstsq(np.transpose(capex), costs - water)[0]


@pytest.mark.parametrize(("water", "at_1_gw"), [(0.1, 3.2), (0, 3.1)])
def test_the_printed_pv_costs_leave_no_room_for_water(water, at_1_gw):
    scaled = printed_parts("solar", water) @ [796 * 100**-0.1, 919 * 100**-0.2]
    assert round(scaled + water, 1) == at_1_gw


def test_the_printed_wind_costs_miss_the_target_at_an_exponent_of_0_7():
    curtailed = 1 - 0.036
    assert curtailed * (printed_parts("wind", 0) @ [1895 * 100**-0.05, 1269 * 100**-0.3]) > 3.4


def test_the_printed_overload_savings_cannot_both_hold():
    parts = printed_parts("solar", 0) * [796, 919]
    small, large = (1 - p[1] / p.sum() / 3 for p in (parts, parts * [100**-0.1, 100**-0.2]))
    assert 1 - small * (1 - 0.074) / large < 0.12
