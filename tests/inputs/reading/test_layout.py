import numpy as np
import pandas as pd
import pytest

from hylib import InputError, read_generation, read_prices

ROWS = [f"2023-01-01 {hour:02}:00,{hour + 10}" for hour in range(24)]


@pytest.mark.parametrize(
    "lines",
    [
        ROWS,
        [",0", *ROWS],
        ["time,2023", *ROWS],
        ["Prices, as exported", "", "time,price", *ROWS, "", "Source: a market, 2024"],
        ["2024-05-06,17", "time,price", *ROWS],
        ["time,price", ",$/MWh", *ROWS, "Total,516", ",", ","],
        ["time,price", *ROWS[:9], "", "time,price", "Subtotal,126", *ROWS[9:]],
        ["sep=,", "time,price", *ROWS, ",516"],
        [",,", ",time,price,", *(f",{row}," for row in ROWS)],
        ['"time,price"', *(f'"{row}"' for row in ROWS)],
        ["date time price", *(row.replace(",", "  ") for row in ROWS)],
    ],
)
def test_what_surrounds_a_table(write, lines):
    assert read_prices(write(*lines)).tolist() == list(range(10, 34))


@pytest.mark.parametrize("heading", [[], ["Output"], ["My farm", "", "Output"]])
@pytest.mark.parametrize("mark", ".,")
def test_a_bare_column(write, heading, mark):
    values = np.random.default_rng(0).random(8760).round(3)
    path = write(*heading, *(f"{value:.3f}".replace(".", mark) for value in values))
    np.testing.assert_array_equal(read_generation(path), values)


def test_counted_whole_numbers_are_not_decimal_commas(write):
    path = write(*(f"{hour},{hour % 7 + 20}" for hour in range(8760)))
    assert read_prices(path).iloc[1] == 21


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ([], "no table"),
        (["time,price"], "no table"),
        (["<!DOCTYPE html>", "<p>1</p>"], "HTML"),
        (["time,price", *(f"{row},5" for row in ROWS)], "row 2: there are 3 cells under 2"),
        (["time,price", *ROWS[:5], "2023-01-01 05:00,1,234.5", *ROWS[6:]], "row 7: there are 3"),
        (["time,price", ROWS[0], f'"{ROWS[1]}', *ROWS[2:]], "row 3: .*quotation mark"),
        (["time,price", ",10", *ROWS[1:]], "row 2, column 'time'"),
        (["time,price", *ROWS[:9], "later,19", *ROWS[10:]], "row 11, column 'time'"),
    ],
)
def test_faults(write, lines, message):
    with pytest.raises(InputError, match=message):
        read_prices(write(*lines))


def workbook(path, **sheets):
    with pd.ExcelWriter(path) as book:
        for name, table in sheets.items():
            table.to_excel(book, sheet_name=name, index=False, startrow=2, startcol=1)
    return path


def hours(**columns):
    return pd.DataFrame({"time": pd.date_range("2023", periods=480, freq="h"), **columns})


def test_data_after_sheets_of_notes(tmp_path):
    notes, totals = pd.DataFrame({"About": ["A farm"]}), pd.DataFrame({"month": range(12), "x": 2})
    path = workbook(tmp_path / "a.xlsx", Notes=notes, Totals=totals, Data=hours(cf=0.4))
    assert read_generation(path).tolist() == [0.4] * 480


@pytest.mark.parametrize(
    "sheets",
    [
        {"Solar": hours(solar=0.2), "Wind": hours(wind=0.4)},
        {"Solar": hours(cf=0.2), "Wind": hours(cf=0.4)},
        {"Solar": pd.DataFrame({"cf": [0.2] * 8760}), "Wind": pd.DataFrame({"cf": [0.4] * 8760})},
    ],
)
def test_rival_sheets_must_be_chosen_between(tmp_path, sheets):
    path = workbook(tmp_path / "a.xlsx", **sheets)
    with pytest.raises(InputError, match="--sheet"):
        read_generation(path)
    assert (
        read_generation(path, sheet="wind").iloc[0] == read_generation(path, sheet=2).iloc[0] == 0.4
    )
    with pytest.raises(InputError, match="the sheets are: 'Solar', 'Wind'"):
        read_generation(path, sheet="Hydro")


def test_a_table_over_a_great_many_empty_rows(write):
    series = read_prices(write("time,price", *ROWS, *[","] * 50_000))
    assert series.tolist() == list(range(10, 34))


def test_a_column_picks_the_one_sheet_that_has_it(tmp_path):
    sheets = {"Year": hours(**{"PV corrected": 0.2}), "Days": hours(PV=0.4)[:48]}
    sheets |= {"Regions": hours(region="SA1", cf=0.3), "Totals": hours(SA1=0.5, wind=0.6)[:10]}
    path = workbook(tmp_path / "a.xlsx", **sheets)
    for column, value in [("PV corrected", 0.2), ("PV", 0.4), ("SA1", 0.3), ("wind", 0.6)]:
        assert set(read_generation(path, column=column)) == {value}


def test_files_may_differ_in_numbers_that_are_not_read(tmp_path):
    hours(A=50, B=60)[:240].to_csv(tmp_path / "1.csv", index=False)
    hours(C=70, A=50)[240:].to_csv(tmp_path / "2.csv", index=False)
    assert read_prices(tmp_path / "*", column="A").tolist() == [50] * 480
    with pytest.raises(InputError, match="different columns"):
        read_prices(tmp_path / "*", column="B")


def test_naming_the_separator_overrules_the_guess(write):
    path = write("time~price", *(row.replace(",", "~") for row in ROWS))
    assert read_prices(path, separator="~").tolist() == list(range(10, 34))
    path = write("time\tprice", *(row.replace(",", "\t") for row in ROWS))
    assert len(read_prices(path, separator="tab")) == 24
    with pytest.raises(InputError, match="one mark"):
        read_prices(path, separator=";;")


def _hours(day, value):
    return [f"2023-01-{day:02} {hour:02}:00,{value}" for hour in range(24)]


@pytest.mark.parametrize("days_first", [False, True])
def test_a_table_of_days_beside_the_hours_is_left_out(write, days_first):
    hours = ["time,price (EUR/MWh)", *(row for day in range(1, 9) for row in _hours(day, 50))]
    days = ["day,peak (c/kWh)", *(f"2023-01-{day:02},9" for day in range(1, 9))]
    lines = [*days, "", *hours] if days_first else [*hours, "", *days]
    series = read_prices(write(*lines))
    assert series.tolist() == [50] * 192
    row = 1 if days_first else 195
    assert f"begins in row {row}, is left out" in " ".join(series.attrs["notes"])


def test_a_table_that_goes_on_under_new_headings_is_one_table(write):
    series = read_prices(write("time,price", *_hours(1, 50), "", "Time,Spot", *_hours(2, 60)))
    assert series.tolist() == [50] * 24 + [60] * 24


def test_the_summary_under_an_iex_snapshot_is_left_out(write):
    blocks = [f"13-03-2025,{h + 1},{h:02}:00 - {h + 1:02}:00,900,{3000 + 5 * h}" for h in range(24)]
    summary = ["Date,Summary,MCV,MCP (Rs/MWh)", "13-03-2025,Max,900,3023", "13-03-2025,Avg,9,30"]
    series = read_prices(write("Date,Hour,Time Block,MCV (MW),MCP (Rs/MWh) *", *blocks, *summary))
    assert series.tolist() == list(range(3000, 3120, 5))
    assert (series.attrs["currency"], str(series.index.tz)) == ("INR", "UTC+05:30")
