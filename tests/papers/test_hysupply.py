import pytest

import hylib
from hylib import scorecard
from hylib.papers import hysupply
from hylib.papers.parameters import assumptions
from hylib.report import plots


def test_the_manuals_plant(source_data):
    summary = hylib.evaluate(hysupply.case()).summary
    keys = ["generation_mwh_per_year", "electrolyser_mwh_per_year", "hydrogen_t_per_year"]
    assert [round(summary[key], 2) for key in keys] == [429_909.10, 343_713.50, 6874.27]
    assert summary["data"] == "source"


def test_the_authors_default_case(source_data):
    summary = hylib.evaluate(hysupply.case("python_model")).summary
    assert [round(summary[key], 2) for key in ("hydrogen_t_per_year", "lcoh_per_kg")] == [
        464.35,
        4.31,
    ]


def test_the_stand_in_is_near_and_says_what_it_is(no_source_data):
    result = hylib.evaluate(hysupply.case())
    assert result.summary["hydrogen_t_per_year"] == pytest.approx(6874.27, rel=0.01)
    assert result.summary["data"] == "stand-in"
    assert all("stand-in" in str(table) for table in (result, result.annual, result.hourly))


def test_the_inputs_that_are_shown_as_defaults_are_the_plants():
    shown, plant = assumptions(hysupply.PAPER, "defaults"), hysupply.case()
    assert {key: plant[key] for key in shown} == shown


def test_rounding_each_step_to_a_thousand_gives_figure_16():
    def rounded(amount):
        return (amount + 500) // 1000 * 1000

    farm = rounded(hylib.evaluate(hysupply.case()).annual.loc[0, "solar_capex"])
    epc, land = rounded(farm * 5 / 100), rounded(farm * 8 / 100)
    assert [epc, 81e6 + farm + epc, 81e6 + farm + epc + land] == [4473e3, 174_923e3, 182_079e3]


def test_an_unknown_case_is_refused():
    with pytest.raises(hylib.InputError, match="use 'manual' or"):
        hysupply.case("defaults")


def test_every_option_changes_the_answer():
    costs = hysupply.features(hysupply.case())["LCOH (A$/kg)"]
    assert costs.is_unique


def test_no_row_leaves_its_recorded_verdict(source_data):
    card = scorecard.score(hysupply.PAPER, hysupply.claims())
    assert len(card) >= 15
    assert set(card["data"]) == {"source"}
    assert scorecard.drifted(card).empty


def test_figure_11_draws_both_panels_to_one_scale():
    equipment, indirect = plots.capital(hylib.evaluate(hysupply.case())).axes
    assert equipment.get_xlim() == indirect.get_xlim()


def test_the_business_case_says_when_a_plant_never_pays_back():
    plant = hysupply.case().replace({"sales.margin_per_kg": -2.5})
    figure = hysupply.figures.draw_business_case(hylib.evaluate(plant))
    assert figure.get_suptitle().endswith("never paid back")
