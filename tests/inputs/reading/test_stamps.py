import datetime as dt

import numpy as np
import pandas as pd
import pytest

from hylib import InputError, read_prices

INDEX = pd.date_range("2023-01-13", periods=72, freq="h")
PRICES = np.arange(72.0) ** 2


@pytest.mark.parametrize(
    "columns",
    [
        {"Date": INDEX.date, "Hour": INDEX.hour},
        {"Date": INDEX.date, "Hour": INDEX.hour + 1},
        {"Date": INDEX.date, "HE": INDEX.hour + 1},
        {"Date": INDEX.date, "Time": INDEX.time},
        {"Date": INDEX.date, "Time": [dt.timedelta(hours=hour + 1) for hour in INDEX.hour]},
        {"Date": INDEX.date, "Time": [f"{hour + 1}:00" for hour in INDEX.hour]},
        {"Date": INDEX.date, "Time": (INDEX.hour + 1) * 100},
        {"Date": INDEX.date, "Hours": [f"{hour:02} - {hour + 1:02}" for hour in INDEX.hour]},
        {"Date": np.where(INDEX.hour, None, INDEX.date), "Time": INDEX.time},
        {"Jahr": 2023, "Monat": "Januar", "Tag": INDEX.day, "Stunde": INDEX.hour},
        {"Interval end": INDEX + pd.Timedelta(hours=1), "Interval start": INDEX},
        {"Exported": dt.date(2024, 5, 6), "When": INDEX},
    ],
    ids=lambda columns: "-".join(columns),
)
@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_ways_to_give_the_time(tmp_path, columns, suffix):
    table, path = pd.DataFrame({**columns, "Price": PRICES}), tmp_path / f"prices.{suffix}"
    if suffix == "csv":
        table.map(
            lambda x: f"{x // dt.timedelta(hours=1)}:00" if isinstance(x, dt.timedelta) else x
        ).to_csv(path, index=False)
    else:
        table.to_excel(path, index=False)
    series = read_prices(path)
    assert series.index.equals(INDEX)
    np.testing.assert_array_equal(series, PRICES)


@pytest.mark.parametrize("stamps", [None, "start", "end"])
def test_counted_hours_are_not_moved_twice(stamps):
    table = pd.DataFrame({"date": INDEX.date, "hour": INDEX.hour + 1, "price": PRICES})
    assert read_prices(table, stamps=stamps).index.equals(INDEX)


@pytest.mark.parametrize(("name", "step"), [("hour", 60), ("settlement period", 30)])
def test_periods_that_run_on_through_changes_of_the_clock(name, step):
    local = pd.date_range("2023", "2024", freq=f"{step}min", tz="Europe/London")[:-1]
    table = pd.DataFrame({"date": local.date, "price": np.arange(len(local)) ** 2})
    table[name] = table.groupby("date").cumcount() + 1
    series = read_prices(table, timezone="Europe/London")
    assert (series.index == local).all()
    np.testing.assert_array_equal(series, table["price"])


@pytest.mark.parametrize(
    ("heading", "zone"),
    [
        ("Time (UTC)", "UTC"),
        ("time (UTC+5:30)", "UTC+05:30"),
        ("Time [America/Denver]", "UTC-07:00"),
        ("time_aest", "UTC+10:00"),
        ("Time", "None"),
    ],
)
def test_a_zone_in_the_heading(heading, zone):
    assert str(read_prices(pd.DataFrame({heading: INDEX, "price": PRICES})).index.tz) == zone


@pytest.mark.parametrize("heading", ["Time", "Hour Ending"])
def test_midnight_written_last_under_its_date_ends_that_day(heading):
    times = (INDEX + pd.Timedelta(hours=1)).strftime("%H:%M")
    series = read_prices(pd.DataFrame({"Date": INDEX.date, heading: times, "price": PRICES}))
    assert (series.index[0], series.tolist()) == (INDEX[0], PRICES.tolist())


@pytest.mark.parametrize(
    "clock",
    [
        {"HourUTC": INDEX},
        {"time": INDEX, "Time zone": "UTC"},
        {"MTU": INDEX.strftime("%d.%m.%Y %H:%M - %d.%m.%Y %H:59 (UTC)")},
    ],
)
def test_a_zone_that_is_run_into_a_heading_or_given_in_the_rows(clock):
    assert read_prices(pd.DataFrame({**clock, "price": PRICES})).index.equals(
        INDEX.tz_localize("UTC")
    )


@pytest.mark.parametrize(
    "clock",
    [
        {"date": INDEX.date, "time_start": INDEX},
        {"date": INDEX.date, "Interval end": INDEX + pd.Timedelta(hours=1)},
        {"date": INDEX.date, "timestamp": (INDEX - pd.Timestamp(0)) // pd.Timedelta(seconds=1)},
        {"date": INDEX.date, "zone": 1, "slot": INDEX.hour + 1},
        {"date": INDEX.date, "hour": INDEX.hour, "updated": INDEX[::-1]},
    ],
    ids=lambda columns: "-".join(columns),
)
def test_what_tells_the_time_beside_a_date(clock):
    series = read_prices(pd.DataFrame({**clock, "price": PRICES}))
    assert series.index.tz_localize(None).equals(INDEX)
    np.testing.assert_array_equal(series, PRICES)


def test_naming_the_time_overrules_the_guess():
    later = INDEX + pd.Timedelta(days=1)
    table = pd.DataFrame({"time": later, "for": INDEX, "day": INDEX.date, "n": INDEX.hour})
    table["price"] = PRICES
    assert read_prices(table).index.equals(later)
    for name in ("for", 2, "B", "day, n"):
        assert read_prices(table, time_column=name).index.equals(INDEX)
    with pytest.raises(InputError, match="'when', which must name just one of 'time', 'for'"):
        read_prices(table, time_column="when")
    with pytest.raises(InputError, match="'price' holds no dates or times"):
        read_prices(table, time_column="price")


def test_dates_with_no_time_of_day_are_not_blamed_on_the_clocks():
    with pytest.raises(InputError, match=r"other than 'date'.*--time-column"):
        read_prices(pd.DataFrame({"date": INDEX.date, "price": PRICES}))


@pytest.mark.parametrize("form", ["%Z", "%z", "UTC%z", "America/New_York"])
def test_a_column_of_zones(write, form):
    local = pd.date_range("2023-11-04", periods=72, freq="h", tz="America/New_York")
    rows = (f"{t:%Y-%m-%d %H:%M},{t:{form}},{x}" for t, x in zip(local, PRICES, strict=True))
    series = read_prices(write("time,Time Zone,value", *rows))
    assert (series.index == local).all()
    np.testing.assert_array_equal(series, PRICES)


@pytest.mark.parametrize("heading", ["valid_time", "Local time", "UTC date"])
def test_day_numbers_are_dates_under_a_qualified_heading(heading):
    days = (INDEX - pd.Timestamp("1899-12-30")) / pd.Timedelta(days=1)
    series = read_prices(pd.DataFrame({heading: days, "price": PRICES}))
    assert series.index.tz_localize(None).equals(INDEX)


def test_an_impossible_stamp_is_quoted_from_all_of_its_columns():
    parts = {"Year": 2023, "Month": 1, "Day": INDEX.day, "Hour": INDEX.hour, "price": PRICES}
    table = pd.DataFrame(parts)
    table.loc[5, "Month"] = 13
    with pytest.raises(InputError, match="'Month', 'Day', 'Hour': '2023', '13', '13', '5' is not"):
        read_prices(table)
