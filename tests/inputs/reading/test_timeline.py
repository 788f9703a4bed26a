import numpy as np
import pandas as pd
import pytest

from hylib import DataWarning, InputError, read_generation, read_prices


def days(count=30, start="2023-01-01"):
    index = pd.date_range(start, periods=24 * count, freq="h")
    return pd.Series(index.hour**2.0, index)


def test_a_gap_of_hours_keeps_the_shape_of_the_day():
    whole = days()
    with pytest.warns(DataWarning, match="21 in 2 gaps, the longest 20 h from 2023-01-05 04:00"):
        series = read_prices(whole.drop(whole.index[[*range(100, 120), 300]]))
    np.testing.assert_array_equal(series[:200], whole[:200])
    assert series.iloc[300] == (11**2 + 13**2) / 2


def test_a_long_gap_is_refused_unless_allowed():
    whole = days()
    holed = whole.drop(whole.index[100:125])
    with pytest.raises(InputError, match=r"25 h from 2023-01-05 04:00.*--max-gap-hours"):
        read_prices(holed)
    with pytest.warns(DataWarning, match="filled: 25"):
        np.testing.assert_array_equal(read_prices(holed, max_gap_hours=25), whole)


def test_many_short_gaps_are_refused():
    whole = days()
    with pytest.raises(InputError, match="25% of the steps"):
        read_prices(whole.where((whole.index.hour + whole.index.day) % 24 >= 6))


def test_an_empty_end_is_cut_off():
    whole = days()
    with pytest.warns(DataWarning, match="240 steps without values"):
        assert len(read_prices(whole.where(whole.index.day <= 20))) == 480


def test_repeated_rows(hourly):
    whole = days()
    with pytest.warns(DataWarning, match="5 rows that repeat"):
        assert len(read_prices(pd.concat([whole, whole[:5]]))) == 720
    with pytest.raises(InputError, match="row 4 and row 721 give different values"):
        read_prices(pd.concat([whole, whole[3:4] + 1]))


def test_a_stamp_out_of_step_is_named_but_jitter_is_not():
    whole = days()
    for minutes, fails in [(1, False), (20, True)]:
        late = whole.set_axis(
            whole.index + pd.to_timedelta((np.arange(720) == 50) * minutes, "min")
        )
        if fails:
            with pytest.raises(InputError, match=r"row 51.*out of step"):
                read_prices(late)
        else:
            assert read_prices(late).index.equals(whole.index)


def test_ends_are_known_by_whole_days_or_by_the_option():
    ends = days(start="2023-01-01 01:00")
    assert read_prices(ends).index[0].hour == 0
    assert read_prices(ends, stamps="start").index[0].hour == 1
    assert read_prices(ends[:30]).index[0].hour == 1
    assert read_prices(ends[:30], stamps="end").index[0].hour == 0


def test_months_are_not_a_step():
    with pytest.raises(InputError, match="must divide a day"):
        read_prices(pd.Series(50.0, pd.date_range("2023", periods=12, freq="MS")))


def test_a_typical_year_is_put_in_one_year():
    index = pd.date_range("2019", periods=8760, freq="h")
    mixed = pd.DatetimeIndex([t.replace(year=2000 + t.month * 7 % 12) for t in index])
    series = read_prices(pd.Series(np.arange(8760.0), mixed))
    assert series.index.equals(index)
    assert series.is_monotonic_increasing


@pytest.mark.parametrize(
    ("count", "step", "year"), [(8760, 60, 2019), (8784, 60, 2020), (17520, 30, 2019)]
)
def test_the_count_of_bare_values_shows_the_step(count, step, year):
    series = read_generation(np.full(count, 0.5))
    assert (len(series), series.attrs["step_minutes"], series.index[-1].year) == (count, step, year)


def test_other_counts_need_the_step():
    with pytest.raises(InputError, match=r"8,759 values.*--step-minutes"):
        read_generation([0.5] * 8759)
    assert read_generation([0.5] * 10, step_minutes=15).index[-1].hour == 2


def _sunshine(years, step):
    return np.maximum(np.sin(np.arange(years * 525_600 // step) * np.pi * step / 720), 0)


@pytest.mark.parametrize(("years", "step"), [(3, 60), (25, 60), (5, 30), (1, 20), (1, 15)])
def test_the_daily_cycle_shows_the_step_of_several_years(years, step):
    assert read_generation(_sunshine(years, step)).attrs["step_minutes"] == step


@pytest.mark.parametrize("years", [2, 4])
def test_years_of_hours_do_not_pass_for_one_year_of_shorter_steps(years):
    with pytest.warns(DataWarning, match="every 24 rows"):
        assert read_generation(_sunshine(years, 60)).attrs["step_minutes"] == 60


def test_years_of_hours_without_a_daily_cycle_draw_a_warning():
    with pytest.warns(DataWarning, match="taken for 3 years of hours"):
        assert read_generation(np.full(3 * 8760, 0.5)).attrs["step_minutes"] == 60


def test_bare_values_follow_their_hour_of_the_year():
    table = pd.DataFrame({"hour": np.arange(1, 8761), "cf": np.linspace(0, 1, 8760)})
    assert read_generation(table.sample(frac=1, random_state=0)).is_monotonic_increasing


def test_a_blank_in_a_bare_column_keeps_its_place(write):
    with pytest.warns(DataWarning, match="from 2019-01-05 04:00"):
        assert len(read_generation(write(*["0.5"] * 100, "", *["0.5"] * 8659))) == 8760


def test_nights_that_are_left_out_are_not_made_up():
    with pytest.raises(InputError, match="2023-01-01 19:00, nor at that time on any other day"):
        read_generation(days().between_time("6:00", "18:00") / 400, max_gap_hours=24)
