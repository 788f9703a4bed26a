import json
import os
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import hylib
from hylib.cli import main
from hylib.files import DATA
from tests.plants import example

SOLAR = str(Path(__file__).parents[1] / "released" / "0.1.0" / "solar.toml")


def test_evaluate_prints_only_json_on_standard_output(capsys):
    changes = [
        "--set",
        "solar.capacity_mw=180",
        "--set",
        "site=Geraldton, WA",
        "--set",
        "name=2030",
    ]
    assert main(["evaluate", SOLAR, *changes, "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    result = hylib.evaluate(example("solar", solar__capacity_mw=180, site="REZ-W1"))
    assert printed.pop("assumptions") == list(result.assumptions)
    assert printed == {**result.summary, "business_case": result.business_case}


def test_json_has_null_for_a_measure_with_no_value(capsys):
    main(["evaluate", SOLAR, "--set", "sales={hydrogen_price_per_kg=0}", "--json"])
    assert json.loads(capsys.readouterr().out)["business_case"]["payback_years"] is None


def test_evaluate_says_stand_in_and_writes_excel(capsys, tmp_path, no_source_data):
    assert main(["evaluate", SOLAR, "--excel", str(tmp_path / "plant.xlsx")]) == 0
    assert "stand-in" in capsys.readouterr().out
    assert "Summary" in pd.read_excel(tmp_path / "plant.xlsx", None, engine="calamine")


def test_sweep_takes_ranges_lists_and_names_with_commas(tmp_path):
    vary = ["--vary", "solar.capacity_mw=50:300:6", "--vary", "site=REZ-N1,Geraldton, WA"]
    assert main(["sweep", SOLAR, *vary, "--output", str(tmp_path / "a.csv")]) == 0
    table = pd.read_csv(tmp_path / "a.csv")
    assert table["solar.capacity_mw"][::2].tolist() == [50, 100, 150, 200, 250, 300]
    assert table["site"][:2].tolist() == ["REZ-N1", "Geraldton, WA"]


def test_sweep_takes_a_table_of_cases(tmp_path):
    (tmp_path / "cases.csv").write_text("Site;solar.capacity_mw\nREZ-N1;120,5\nREZ-Q6;80\n")
    main(
        [
            "sweep",
            SOLAR,
            "--cases",
            str(tmp_path / "cases.csv"),
            "--output",
            str(tmp_path / "a.csv"),
        ]
    )
    assert pd.read_csv(tmp_path / "a.csv")["solar.capacity_mw"].tolist() == [120.5, 80]


def test_optimise_prints_the_summary_and_design_and_saves_it(capsys, tmp_path):
    saved = tmp_path / "best.toml"
    assert (
        main(
            ["optimise", SOLAR, "--vary", "solar.capacity_mw=0:90", "--json", "--save", str(saved)]
        )
        == 0
    )
    out, err = capsys.readouterr()
    assert json.loads(out)["design"] == {"solar.capacity_mw": 90}
    assert (
        json.loads(out)["lcoh_per_kg"]
        == hylib.evaluate(hylib.Scenario.load(saved)).summary["lcoh_per_kg"]
    )
    assert "on its upper bound" in err


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (["evaluate", "absent.toml"], "absent.toml"),
        (["evaluate", SOLAR, "--set", "solar.capacity_mw"], "write KEY=VALUE"),
        (["evaluate", SOLAR, "--set", "finance.discount_rate=7"], "did you mean 0.07"),
        (["evaluate", SOLAR, "--set", "solar.trace=absent.csv"], "absent.csv"),
        (
            ["sweep", SOLAR, "--vary", "solar.capacity_mw=1:2", "--output", "a.csv"],
            "start:stop:count",
        ),
        (
            ["sweep", SOLAR, "--vary", f"solar.capacity_mw=1:2:{10**12}", "--output", "a.csv"],
            "limit",
        ),
        (["optimise", SOLAR, "--vary", "solar.capacity_mw=5"], "low:high"),
        (
            [
                "optimise",
                SOLAR,
                "--vary",
                "solar.capacity_mw=0:99",
                "--require",
                "operating_share>=0.9",
            ],
            "no design",
        ),
    ],
)
def test_bad_input_exits_2_with_a_message(capsys, arguments, said):
    assert main(arguments) == 2
    out, err = capsys.readouterr()
    assert not out
    assert said in err


def test_help_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "hylib", "--help"]
    imported = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    assert "argparse" in imported
    assert not any(name in imported for name in ("numpy", "pandas", "numba", "pydantic"))


def test_a_table_of_cases_takes_a_decimal_mark_and_is_never_overwritten(tmp_path, capsys):
    cases, text = tmp_path / "cases.csv", "solar.capacity_mw;name\n1,250;small\n"
    cases.write_text(text)
    command = ["sweep", SOLAR, "--cases", str(cases), "--decimal", ",", "--output"]
    assert main([*command, str(tmp_path / "out.csv")]) == 0
    assert pd.read_csv(tmp_path / "out.csv")["solar.capacity_mw"].tolist() == [1.25]
    assert "None of them makes any hydrogen" in capsys.readouterr().out
    assert (main([*command, str(cases)]), cases.read_text()) == (2, text)


def test_a_thousands_mark_is_not_taken_for_two_values(tmp_path, capsys):
    vary = ["--vary", "solar.capex_per_kw=900,1,000"]
    assert main(["sweep", SOLAR, *vary, "--output", str(tmp_path / "out.csv")]) == 2
    assert "thousands mark" in capsys.readouterr().err


def test_a_closed_pipe_ends_a_command_quietly():
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-m", "hylib", "data", "sites"], **pipes) as process:
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 141)


@pytest.mark.parametrize("path", sorted((DATA / "examples").glob("*.toml")), ids=lambda p: p.stem)
def test_a_shipped_example_prints_no_warning_and_no_note(path, capsys):
    assert main(["evaluate", str(path)]) == 0
    assert not capsys.readouterr().err


def test_routine_notes_are_printed_when_asked_for(capsys):
    main(["evaluate", str(DATA / "examples" / "grid.toml"), "--verbose"])
    notes = hylib.evaluate(hylib.Scenario.load(DATA / "examples" / "grid.toml")).notes
    assert notes
    assert capsys.readouterr().err.splitlines() == [f"hylib: note: {note}" for note in notes]


def test_the_stand_in_notice_is_given_once_and_a_name_suits_any_console(no_source_data):
    command = [sys.executable, "-m", "hylib", "evaluate", SOLAR, "--set", "name=H₂ Łódź €"]
    environment = os.environ | {"PYTHONIOENCODING": "cp1252"}
    done = subprocess.run(command, capture_output=True, check=True, env=environment)
    assert done.stdout.decode("cp1252").startswith("H2 \\u0141ódz €")
    [notice] = done.stderr.decode().splitlines()
    assert notice.startswith("hylib: using stand-in data")
