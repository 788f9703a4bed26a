import numpy as np
import pytest
from scipy import stats

import hylib
from hylib.inputs.learning import electrolyser_prices, projected_capacity
from hylib.studies import distributions
from tests.plants import example, steady
from tests.skies import PLACE, sky

# Water adds price × 10 L/kg ÷ 1,000 to the LCOH, and a yearly cost adds 1 for each 876,000.
WATER, YEARLY = "electrolyser.water_price_per_kl", "additional.per_year"


def test_percentiles_and_chance_of_a_uniform_cost():
    base = hylib.evaluate(steady(electrolyser__water_price_per_kl=0)).summary["lcoh_per_kg"]
    study = hylib.uncertainty(steady(), {WATER: (0, 100)}, samples=1000)
    assert len(study.samples) == 1024
    assert study.percentiles == pytest.approx(
        {"P10": base + 0.1, "P50": base + 0.5, "P90": base + 0.9}, abs=0.002
    )
    assert study.chance_of_meeting(base + 0.25) == pytest.approx(0.25, abs=0.002)
    assert study.sobol.loc[WATER].tolist() == pytest.approx([1, 1], abs=0.01)


def test_sobol_indices_of_a_sum():
    unsure = {
        WATER: (0, 100),
        YEARLY: stats.uniform(0, 2 * 876_000),
        "finance.tax_rate": (0, 0.2, 0.4),
    }
    with pytest.warns(hylib.DataWarning, match="tax_rate has no effect on lcoh_per_kg"):
        indices = hylib.uncertainty(steady(), unsure).sobol
    assert list(indices.index) == [YEARLY, WATER, "finance.tax_rate"]
    np.testing.assert_allclose(indices, [[0.8, 0.8], [0.2, 0.2], [0, 0]], atol=0.01)


def test_any_key_can_be_drawn_and_the_seed_fixes_the_draws():
    unsure = {
        "site": distributions.choice(["REZ-N1", "REZ-Q6"], [3, 1]),
        "finance.life_years": distributions.normal(20, 3, low=15, high=30),
    }
    first, again, other = (
        hylib.uncertainty(example("solar"), unsure, samples=64, seed=s) for s in (1, 1, 2)
    )
    assert first.samples["site"].value_counts().to_dict() == {"REZ-N1": 48, "REZ-Q6": 16}
    assert first.samples["finance.life_years"].between(15, 30).all()
    assert first.samples.equals(again.samples)
    assert not first.samples.equals(other.samples)


def test_a_price_is_drawn_from_the_learning_curves_prediction_band():
    price = distributions.learning_curve_price("pem", exchange_rate=1.5)
    fit = hylib.fit_learning_curve(electrolyser_prices("PEM")).regression
    capacity = projected_capacity("policy").loc[2030, "PEM"]
    band = fit.get_prediction([1, np.log(capacity)]).conf_int(obs=True, alpha=0.2)[0]
    np.testing.assert_allclose(price(np.array([0.1, 0.9])), 1.5 * np.exp(band))


def test_a_number_that_remakes_a_series_is_drawn_rightly_or_refused():
    weather = {"path": sky(), "losses": 0, **PLACE}
    plant = hylib.Scenario(
        solar={"capacity_mw": 9, "weather": weather}, electrolyser={"capacity_mw": 5}
    )
    unsure = {"solar.weather.tilt": (0, 60)}
    for _, draw in hylib.uncertainty(plant, unsure, samples=2).samples.iterrows():
        alone = hylib.evaluate(plant.replace(draw[list(unsure)].to_dict()))
        assert draw["lcoh_per_kg"] == pytest.approx(alone.summary["lcoh_per_kg"], rel=1e-12)
    with pytest.raises(hylib.InputError, match="use fewer values or samples"):
        hylib.uncertainty(plant, unsure)


@pytest.mark.parametrize(
    ("unsure", "said"),
    [
        ({WATER: 5}, "needs a distribution"),
        ({WATER: (5, 1)}, "rising order"),
        ({WATER: distributions.normal(1, 5)}, "narrow its distribution.*water_price_per_kl = -"),
    ],
)
def test_a_bad_distribution_is_refused(unsure, said):
    with pytest.raises(hylib.InputError, match=said):
        hylib.uncertainty(steady(), unsure)


@pytest.mark.parametrize(
    ("distribution", "weights"),
    [
        ((2, 4), [1, 1, 1]),
        (distributions.uniform(2, 4), [1, 1, 1]),
        (distributions.uniform(1.2, 4.9), [1, 1, 1]),
        (stats.uniform(2, 2), [1, 1, 1]),
        (stats.randint(2, 5), [1, 1, 1]),
        (distributions.normal(3, 1000, low=2, high=4), [1, 1, 1]),
        (distributions.choice([2, 3, 4], [1, 1, 2]), [1, 1, 2]),
        ((2, 3, 4), [0.25, 0.75, 0.25]),  # the triangle's mean height within 0.5 of each
    ],
)
def test_the_ends_of_a_range_of_whole_numbers_get_their_full_share(distribution, weights):
    key = "finance.construction_years"
    drawn = hylib.uncertainty(steady(), {key: distribution}, samples=1024).samples[key]
    shares = drawn.value_counts(normalize=True).sort_index()
    assert shares.index.tolist() == [2, 3, 4]
    assert shares.tolist() == pytest.approx(np.divide(weights, sum(weights)), abs=0.002)


def test_the_chance_of_a_loss_is_that_of_a_price_under_the_lcoh():
    plant = steady(finance__tax_rate=0, finance__equity_fraction=1)
    lcoh = hylib.evaluate(plant).summary["lcoh_per_kg"]
    prices = {"sales.hydrogen_price_per_kg": (lcoh - 1, lcoh + 3)}
    study = hylib.uncertainty(plant, prices, samples=256, outcome="npv")
    assert study.chance_of_loss == pytest.approx(0.25, abs=0.005)
    assert study.chance_of_meeting(0) == pytest.approx(0.75, abs=0.005)
    assert "Chance of a loss" in repr(study)


def test_there_is_no_chance_of_a_loss_without_a_price():
    study = hylib.uncertainty(steady(), {WATER: (0, 100)}, samples=8)
    with pytest.raises(hylib.InputError, match=r"give sales\.hydrogen_price_per_kg"):
        _ = study.chance_of_loss
