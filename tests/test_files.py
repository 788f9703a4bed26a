import pandas as pd
import pytest

from hylib import InputError
from hylib.files import replacing, write_csv


def test_a_failed_write_leaves_the_earlier_file_whole(tmp_path):
    (path := tmp_path / "kept.txt").write_text("earlier")
    with pytest.raises(RuntimeError), replacing(path) as draft:
        draft.write_text("half")
        raise RuntimeError
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [
        ("kept.txt", "earlier")
    ]


def test_a_path_that_cannot_be_written_is_named(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match=r"cannot write .*inside\.csv"):
        write_csv(pd.DataFrame({"a": [1]}), tmp_path / "file" / "inside.csv")


def test_text_in_a_csv_is_never_a_formula(tmp_path):
    write_csv(
        pd.DataFrame({"=a": ["=1+1", "é, b"], "n": [-1 / 8, float("inf")]}), tmp_path / "t.csv"
    )
    table = pd.read_csv(tmp_path / "t.csv")
    assert table.to_dict("list") == {"'=a": ["'=1+1", "é, b"], "n": [-1 / 8, float("inf")]}


def test_times_in_a_fixed_zone_are_written_with_their_offset(tmp_path):
    times = pd.to_datetime(["2020-01-01 00:00+10:00", None])
    write_csv(pd.DataFrame({"time": times, "n": [1, 2]}), tmp_path / "t.csv")
    assert (tmp_path / "t.csv").read_text().splitlines()[1:] == [
        '"2020-01-01 00:00:00+10:00",1',
        ",2",
    ]
