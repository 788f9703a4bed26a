import numpy as np
import pandas as pd
import pytest

from hylib import InputError, scorecard
from hylib.finance import annuity
from hylib.papers import khan
from hylib.papers.khan import figures, tables

PRINTED = scorecard.published(khan.PAPER)["published"]
COSTS = ("low", "average", "high")
FLAT = khan.case("alkaline", 2020, capacity_factor=0.5, electricity_price_per_mwh=40)


def test_without_ageing_the_lcoh_is_equation_2():
    plant = FLAT.replace(degradation_per_year=0, stack_life_hours=1e6)
    fixed_per_kw = 1353 * (1.5 * (annuity(0.0625, 20) + 0.025) + 0.025)
    expected = fixed_per_kw / (4380 / 48) + 0.040 * 48 + 0.055
    assert khan.lcoh(plant) == pytest.approx(expected)
    assert khan.yearly_lcoh(plant) == pytest.approx([expected] * 20)


def test_a_new_stack_is_paid_for_once_and_restores_output():
    yearly = khan.yearly_lcoh(FLAT.replace(capacity_factor=0.4))
    assert yearly.argmax() + 1 == 12  # 40,000 h at 3,504 h a year
    assert (np.diff(yearly[:11]) > 0).all()
    assert yearly[12:] == pytest.approx(yearly[:8])


def test_the_breakdown_sums_to_the_lcoh():
    plant = khan.off_grid_case("PEM", "wind", ratio=1.5).replace(oxygen_price_per_t=50)
    assert khan.breakdown(plant).sum() == pytest.approx(khan.lcoh(plant))
    assert khan.breakdown(plant)["oxygen"] == pytest.approx(-0.4)


def test_a_plant_that_outlives_its_prices_keeps_the_last():
    short, full = (FLAT.replace(electricity_price_per_mwh=[60] + [40] * n) for n in (1, 30))
    assert khan.lcoh(short) == khan.lcoh(full) > khan.lcoh(FLAT)


def test_a_grid_plant_pays_the_mean_of_the_cheapest_steps():
    study = khan.STUDY.replace(grid_capacity_factor=0.75)
    plant = khan.grid_case("PEM", pd.Series([9000, 30, -30, 60]), study)
    assert plant.electricity_price_per_mwh == pytest.approx(20)


def test_grid_ranges_are_within_2_percent(source_data):
    grid = tables.grid_table()
    assert tables.price_label() == "source"
    assert grid["alkaline"].agg(["min", "max"]).tolist() == pytest.approx([5.6, 6.3], rel=0.02)
    assert grid["PEM"].agg(["min", "max"]).tolist() == pytest.approx([7.0, 7.8], rel=0.02)


@pytest.mark.parametrize("period", ["2018-19", "2025"])
def test_stand_in_grid_costs_are_within_2_percent_of_source(source_data, monkeypatch, period):
    source = tables.grid_table(period)[["alkaline", "PEM"]]
    monkeypatch.delenv("HYLIB_DATA")
    assert tables.price_label(period) == "stand-in"
    np.testing.assert_allclose(tables.grid_table(period)[["alkaline", "PEM"]], source, rtol=0.02)


def test_offline_rows_say_that_they_are_from_stand_ins(no_source_data):
    card = scorecard.score(khan.PAPER, khan.claims())
    assert len(card) >= 50
    assert set(card.filter(regex=r"^(grid|price|moree|off_grid\.\w+\.wind)\.", axis=0)["data"]) == {
        "stand-in"
    }
    assert set(card.filter(regex=r"^ppa\.", axis=0)["data"]) == {"source"}
    ranges = card.filter(regex="(lowest|highest)$", axis=0)
    np.testing.assert_allclose(ranges["reproduced"], ranges["published"], rtol=0.02)


@pytest.mark.parametrize("farm", ["solar", "wind"])
def test_alkaline_window_1_is_within_5_percent(farm):
    found = tables.table_2()[2020, "LCOH"]
    printed = [PRINTED[f"ppa.alkaline.{farm}.2020.{cost}"] for cost in COSTS]
    assert [found["alkaline", farm, cost] for cost in COSTS] == pytest.approx(printed, rel=0.05)


def test_the_price_for_a_target_meets_it():
    price = tables.price_for(FLAT, 2)
    assert price < 0
    assert khan.lcoh(FLAT.replace(electricity_price_per_mwh=price)) == pytest.approx(2)


def test_figures_have_all_their_panels():
    drawn = [
        figures.costs(),
        figures.grid(),
        figures.ppa(),
        figures.contours("wind"),
        figures.off_grid(),
    ]
    letters = ["".join(ax.get_title("left")[1:2] for ax in fig.axes) for fig in drawn]
    assert letters == ["ABCDEF", "ABCDEF", "ADBECF", "ABCD", "ABCDEF"]


def test_a_drawing_follows_its_table():
    table = tables.ppa_years(khan.STUDY.replace(life_years=25))
    average, ends = figures.draw_ppa(table.query("farm == 'wind' and technology == 'PEM'")).axes
    assert ends.get_title("left") == "(B) Wind, PEM"
    assert average.lines[0].get_xdata().tolist() == list(range(2021, 2046))


def test_the_papers_markers_for_97_percent_stay_off_other_bars():
    table = tables.grid_curves(shares=[0.2, 0.6], regions=["TAS"])
    at_97, at_60 = (figures.draw_grid(table, "2018-19", share).axes[4] for share in (0.97, 0.6))
    assert [line.get_ydata()[0] for line in at_97.lines] == [5.64]
    assert not at_60.lines


def test_two_maps_can_share_one_scale_of_colours():
    cheap = tables.maps("wind")
    dear = cheap.assign(lcoh=2 * cheap["lcoh"])
    drawn = [figures.draw_maps(table, 2, "", dear["lcoh"].max()) for table in (cheap, dear)]
    first, second = (figure.axes[0].collections[0].levels for figure in drawn)
    assert first.tolist() == second.tolist()


def test_the_least_grid_cost_stands_out_in_figure_3():
    table = tables.grid_curves(shares=np.arange(1, 11) / 10, regions=["QLD", "VIC"])
    bottom, top = figures.draw_grid(table, "2018-19", 0.97).axes[2].get_ylim()
    least = table.query("technology == 'alkaline'")["lcoh"].min()
    assert 0.9 * least < bottom < least < top < 2 * least


@pytest.mark.parametrize(("average", "ends"), [(2500, [594, 2500]), (300, [300, 2218])])
def test_an_average_cost_outside_the_survey_widens_it(average, ends):
    study = khan.STUDY.replace(alkaline_2020_capex_per_kw=average)
    costs = khan.purchase_costs("alkaline", 2020, study)
    assert [costs["low"], costs["high"]] == ends


def test_a_better_new_stack_serves_from_the_year_after_it_is_bought():
    plant = FLAT.replace(capacity_factor=0.4, water_price_per_kl=0)  # It is bought in year 12.
    better = plant.replace(new_stack_sec_kwh_per_kg=36)
    ratio = khan.yearly_lcoh(better) / khan.yearly_lcoh(plant)
    assert ratio == pytest.approx([1] * 12 + [36 / 48] * 8)


def test_the_conditions_for_2_dollars_are_scored_on_the_plant_of_2030():
    card = scorecard.score(khan.PAPER, khan.claims())
    # Without ageing: 500 A$/kW repaid at 3%, O&M and miscellaneous costs, electricity and water.
    yearly = 500 * (0.03 / (1 - 1.03**-20) + 0.025 / 1.4 + 0.025)
    new = yearly / (0.41 * 8760 / 43) + 0.030 * 43 + 0.055
    assert new < card.loc["target.conclusion", "reproduced"] < 1.08 * new
    assert card.loc["ppa.alkaline.wind.2030.average", "basis"] == "calibrated"
    assert set(card.filter(regex=r"^range\.", axis=0)["role"]) == {"repeat"}


def test_an_off_grid_farm_is_repaid_over_its_own_life():
    study = khan.STUDY.replace(degradation_per_year=0)
    plant = khan.off_grid_case("PEM", "solar", 2020, 1.4, study, "printed")
    yearly = 1.4 * (1285 * 0.0625 / (1 - 1.0625**-25) + 17)
    assert khan.breakdown(plant)["farm"] == pytest.approx(yearly / (0.37 * 8760 / 54))


def test_cases_that_do_not_exist_are_refused():
    with pytest.raises(InputError, match="use 'alkaline' or 'PEM'"):
        khan.ppa_case("SOEC", "solar")
    with pytest.raises(InputError, match="use 2020 or 2030"):
        khan.off_grid_case("PEM", "wind", 2025)
    with pytest.raises(InputError, match="printed for ratios of 1 to 2, not 3"):
        khan.off_grid_case("PEM", "solar", ratio=3, record="printed")
    with pytest.raises(InputError, match=r"capacity_factor = 31: .* did you mean 0\.31\?$"):
        FLAT.replace(capacity_factor=31)


# The causes that the scorecard's notes call shown.


def test_alkaline_window_2_comes_back_at_the_sec_of_window_1():
    study = khan.AS_WORKED
    solar, wind = (
        [khan.lcoh(khan.ppa_case("alkaline", farm, 2030, cost, study)) for cost in COSTS]
        for farm in ("solar", "wind")
    )
    assert np.round(wind, 1).tolist() == [3.7, 5.0, 6.3]
    assert solar == pytest.approx([3.3, 5.3, 7.2], rel=0.05)


@pytest.mark.parametrize("farm", ["solar", "wind"])
def test_the_printed_pem_rows_imply_cheaper_electricity_than_the_alkaline(farm):
    def with_free_electrolyser(name, purchase_costs):
        printed = [PRINTED[f"ppa.{name}.{farm}.2020.{cost}"] for cost in COSTS]
        return np.polyfit(purchase_costs, printed, 1)[1]

    alkaline = with_free_electrolyser("alkaline", [594, 1353, 2218])
    assert with_free_electrolyser("PEM", [1124, 1803, 2516]) < 0.7 * alkaline


def test_no_model_linear_in_capital_gives_the_printed_pem_rows():
    low, average, high = (PRINTED[f"ppa.PEM.wind.2020.{cost}"] for cost in COSTS)
    assert np.interp(1803, [1124, 2516], [low, high]) - average > 0.05 + 0.05

    def rise(row):
        return PRINTED[f"{row}.2030.high"] - PRINTED[f"{row}.2030.low"]

    least_alkaline = (rise("ppa.alkaline.solar") - 0.1) / (rise("table3.alkaline.wind") + 0.1)
    assert least_alkaline > (rise("ppa.PEM.solar") + 0.1) / (rise("ppa.PEM.wind") - 0.1)


def test_wind_leads_for_pem_only_at_the_printed_repayment(source_data):
    parts = khan.breakdown(khan.off_grid_case("PEM", "wind", ratio=1.5))
    as_printed = parts.sum() - parts["capital"] * (1 - 2.2 / 2.406)
    assert as_printed < tables.grid_table()["PEM"].min() < parts.sum()


@pytest.mark.parametrize(("size", "ratio"), [("same", 1), ("oversized", 1.5)])
def test_off_grid_pem_comes_near_at_the_printed_repayment(source_data, size, ratio):
    parts = khan.breakdown(khan.off_grid_case("PEM", "wind", ratio=ratio))
    cost = parts.sum() - parts["capital"] * (1 - 2.2 / 2.406)
    assert cost == pytest.approx(PRINTED[f"off_grid.PEM.wind.2020.{size}"], rel=0.03)


@pytest.mark.parametrize("farm", ["solar", "wind"])
def test_the_oversizing_curve_is_flat_at_its_least(source_data, farm):
    curves = tables.oversizing(farm, khan.AS_WORKED)["alkaline"]
    for year, curve in curves.items():
        assert curve[tables.oversized_ratio(farm, year)] < 1.02 * curve.min() < curve[1]


@pytest.mark.parametrize("region", ["NSW", "QLD", "SA", "TAS", "VIC"])
def test_the_printed_prices_are_demand_weighted_means_of_2019(source_data, region):
    files = (source_data / "nem_prices").glob(f"PRICE_AND_DEMAND_2019??_{region}1.csv")
    year = pd.concat(map(pd.read_csv, files))
    mean = np.average(year["RRP"], weights=year["TOTALDEMAND"])
    assert round(mean) == PRINTED[f"price.{region}"]
