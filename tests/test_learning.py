import numpy as np
import pandas as pd
import pytest
from scipy import stats

from hylib.errors import InputError
from hylib.learning import fit_learning_curve, growth_rate, project_capacity, wright_factor


@pytest.fixture
def table():
    """Costs that fall by 20% a doubling, with 5% of scatter."""
    random = np.random.default_rng(1)
    year = np.repeat(np.arange(2001, 2021), 4)
    capacity = 1.5 ** (year - 2000) * random.uniform(0.8, 1.2, year.size)
    cost = 3000 * wright_factor(capacity, 0.2) * random.lognormal(0, 0.05, year.size)
    return pd.DataFrame({"year": year, "cost": cost, "capacity": capacity})


def test_two_doublings_take_the_rate_off_twice():
    assert wright_factor(4, 0.1) == pytest.approx(0.81)


def test_the_fit_recovers_the_rate_and_agrees_with_scipy(table):
    curve = fit_learning_curve(table)
    line = stats.linregress(np.log(table["capacity"]), np.log(table["cost"]))
    reach = stats.t.ppf(0.975, len(table) - 2) * line.stderr * np.array([-1, 1])
    assert curve.learning_rate == pytest.approx(0.2, abs=0.003)
    assert curve.factor_interval() == pytest.approx(2 ** (line.slope + reach))
    assert curve.predict(1) == pytest.approx(np.exp(line.intercept))


def test_a_fit_by_time_gives_the_yearly_factor(table):
    curve = fit_learning_curve(table, "year")
    assert curve.factor == pytest.approx(wright_factor(1.5, 0.2), abs=0.003)
    assert curve.predict(2031) / curve.predict(2030) == pytest.approx(curve.factor)


@pytest.mark.parametrize(("kind", "observed"), [("confidence", False), ("prediction", True)])
def test_bands_agree_with_statsmodels(table, kind, observed):
    curve = fit_learning_curve(table, covariates=["year"])
    at = np.array([10.0, 1e5])
    theirs = curve.regression.get_prediction(np.c_[[1, 1], np.log(at), [2030, 2030]])
    expected = np.exp(theirs.conf_int(obs=observed, alpha=0.2)).T
    np.testing.assert_allclose(curve.band(at, 0.8, kind, year=2030), expected, rtol=1e-6)


def test_quantiles_cover_their_share_of_the_observations(table):
    q = np.array([[0.1], [0.5], [0.9]])
    below = table["cost"].to_numpy() < fit_learning_curve(table).quantile(q, table["capacity"])
    assert below.mean(axis=1) == pytest.approx(q.ravel(), abs=0.08)


def test_a_covariate_takes_its_own_effect(table):
    table["iridium"] = np.random.default_rng(2).uniform(1, 5, len(table))
    table["cost"] *= table["iridium"] ** 0.3
    curve = fit_learning_curve(table, covariates=["iridium"])
    ratio = curve.predict(100, iridium=2) / curve.predict(100, iridium=1)
    assert ratio == pytest.approx(2**0.3, rel=0.02)
    with pytest.raises(InputError, match="needs values for the covariates"):
        curve.predict(100)


def test_a_window_keeps_both_of_its_ends(table):
    years = fit_learning_curve(table, years=(2010, 2015)).observations["year"]
    assert (years.min(), years.max(), len(years)) == (2010, 2015, 24)


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        ({"cost": 0}, {}, "cost must be a number above 0"),
        ({"capacity": np.nan}, {}, "capacity must be a number above 0"),
        ({"cost": "dear"}, {}, "cost must hold numbers"),
        ({"capacity": 5}, {}, "one is constant"),
        ({}, {"covariates": ["capacity"]}, "follows from the others"),
        ({}, {"covariates": ["size"]}, "no column 'size'"),
        ({}, {"years": (2030, 2040)}, "has 0 from 2030 to 2040"),
        ({}, {"years": (2020, 2010)}, "has 0 from 2020 to 2010"),
        ({}, {"by": "time"}, "use 'capacity' or 'year'"),
    ],
)
def test_a_fit_that_cannot_be_made_is_refused(table, change, options, message):
    with pytest.raises(InputError, match=message):
        fit_learning_curve(table.assign(**change), **options)


def test_a_percentage_is_not_taken_for_a_level(table):
    with pytest.raises(InputError, match="between 0 and 1"):
        fit_learning_curve(table).band(10, level=95)


HISTORY = pd.DataFrame({"a": [1, 2, 4, 8], "b": [np.nan, 1, 3, 9]}, index=range(2017, 2021))


def test_past_growth_carries_on():
    assert growth_rate(HISTORY["b"]) == pytest.approx(2)
    np.testing.assert_allclose(project_capacity(HISTORY, 2022), [[8, 9], [16, 27], [32, 81]])


def test_a_capacity_of_nothing_is_refused_under_its_own_name():
    with pytest.raises(InputError, match="capacity must be a number above 0"):
        growth_rate(HISTORY["b"].fillna(0))


def test_a_target_is_shared_and_retired_plant_is_built_again():
    path = project_capacity(HISTORY, 2022, target=226, life_years=5)
    np.testing.assert_allclose(path.loc[2022], [64 + 1, 162])


def test_a_projection_goes_forward_and_up():
    with pytest.raises(InputError, match="must come after"):
        project_capacity(HISTORY, 2020)
    with pytest.raises(InputError, match="unit of the history"):
        project_capacity(HISTORY, 2030, target=0.2)
