"""`hylib data weather`, against a server on loopback that answers as NASA POWER does."""

import json
import re
import threading
from datetime import UTC, datetime, timedelta
from email.utils import format_datetime
from http.server import BaseHTTPRequestHandler, HTTPServer
from types import SimpleNamespace
from urllib.parse import parse_qsl, urlsplit

import numpy as np
import pytest

from hylib.cli import main
from hylib.inputs.weather import nasa, read_weather
from tests.skies import sky

pytestmark = pytest.mark.filterwarnings("always::hylib.errors.DataWarning")
PARAMETERS = {
    "ALLSKY_SFC_SW_DWN": ("ghi", 1, "Wh/m^2"),
    "ALLSKY_SFC_SW_DNI": ("dni", 1, "Wh/m^2"),
    "ALLSKY_SFC_SW_DIFF": ("dhi", 1, "Wh/m^2"),
    "T2M": ("temp_air", 1, "C"),
    "PS": ("pressure", 0.001, "kPa"),
    "WS10M": ("wind_speed", 0.5, "m/s"),
    "WS50M": ("wind_speed", 1, "m/s"),
}


def truth(year):
    return sky(year, latitude=-24.0, longitude=151.0, zone=UTC)


def answer(query):
    weather = truth(int(query["start"][:4]))
    hours = weather.index.strftime("%Y%m%d%H").tolist()
    asked = {key: PARAMETERS[key] for key in query["parameters"].split(",")}
    values = {
        key: dict(zip(hours, weather[name] * scale, strict=True))
        for key, (name, scale, _) in asked.items()
    }
    return {
        "geometry": {"coordinates": [151.0, -24.0, 1000.0]},
        "properties": {"parameter": values},
        "header": {"fill_value": -999.0, "time_standard": query["time-standard"].upper()},
        "parameters": {key: {"units": unit} for key, (_, _, unit) in asked.items()},
        "times": {},
    }


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        query = dict(parse_qsl(urlsplit(self.path).query))
        self.server.asked.append(query)
        status, body, *wait = self.server.reply(answer(query))
        self.send_response(status)
        if wait:
            self.send_header("Retry-After", wait[0])
        self.end_headers()
        self.wfile.write(body if isinstance(body, bytes) else json.dumps(body).encode())

    def log_message(self, *_):
        pass


@pytest.fixture
def server(monkeypatch, tmp_path, tmp_path_factory):
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.asked, server.reply = [], lambda body: (200, body)
        url = f"http://127.0.0.1:{server.server_port}"
        server.get = lambda *more: main(["data", "weather", "-24", "151", "--url", url, *more])
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        server.waits = []
        monkeypatch.setattr(nasa, "time", SimpleNamespace(sleep=server.waits.append))
        server.cache = tmp_path_factory.mktemp("cache")
        monkeypatch.setenv("HYLIB_CACHE", str(server.cache))
        monkeypatch.chdir(tmp_path)
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield server
        server.shutdown()


def test_two_commands_cost_a_site(server, capsys):
    assert server.get("--years", "2019-2020", "--scenario", "site.toml") == 0
    assert capsys.readouterr().err == "[1/2] 2019\n[2/2] 2020\n"
    assert [(x["start"], x["end"]) for x in server.asked][1] == ("20200101", "20201231")
    solar, wind = (read_weather("site.csv", farm)["2020":] for farm in ("solar", "wind"))
    assert solar.index.equals(truth(2020).index)
    np.testing.assert_allclose(solar["ghi"], truth(2020)["ghi"])
    np.testing.assert_allclose(wind["wind_speed_50m"], truth(2020)["wind_speed"])
    np.testing.assert_allclose(wind["pressure"], 90_000)

    assert main(["evaluate", "site.toml", "--set", "costs=europe-2025", "--json"]) == 0
    said = capsys.readouterr()
    assert json.loads(said.out)["data"] == "user"
    assert "warning" not in said.err


def lacking(hours):
    def reply(body):
        values = body["properties"]["parameter"]["WS50M"]
        values |= dict.fromkeys(list(values)[-hours:], -999.0)
        return 200, body

    return reply


def test_a_few_fill_values_are_left_empty(server, tmp_path, capsys):
    server.reply = lacking(2)
    assert server.get("--years", "2019") == 0
    assert "lacks 2 values" in capsys.readouterr().err
    assert (tmp_path / "site.csv").read_text().endswith(",\n")


@pytest.mark.parametrize(
    ("reply", "message"),
    [
        (lambda _: (429, {"messages": ["Slow down"]}), "refused 2020: .*Slow down"),
        (lambda _: (502, b"<h1>Down</h1>"), r"2020 cannot be read: HTTP 502 Bad Gateway \(Down\)"),
        (lambda _: (403, b"Blocked"), r"refused 2020: HTTP 403 Forbidden \(Blocked\)"),
        (lambda _: (200, b"<p>Sign in</p>"), "not hourly data .it begins 'Sign in'"),
        (lambda body: (200, json.dumps(body).encode()[:999]), "answer for 2020 cannot be read"),
        (lacking(2000), "lacks WS50M for 23% of 2020"),
        (lambda body: (200, body | {"header": {"fill_value": 1, "time_standard": "LST"}}), "LST"),
        (lambda body: (200, body | {"parameters": {"ALLSKY_SFC_SW_DWN": {"units": "MJ"}}}), "MJ"),
    ],
)
def test_a_failure_part_way_leaves_the_old_file(server, tmp_path, capsys, reply, message):
    (tmp_path / "site.csv").write_text("old")
    server.reply = lambda body: reply(body) if len(server.asked) > 1 else (200, body)
    assert server.get("--years", "2019-2020") == 1
    assert re.search(message, capsys.readouterr().err)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_a_busy_service_is_asked_again(server):
    server.reply = lambda body: (200, body) if len(server.asked) > 3 else (429, {})
    assert server.get("--years", "2019") == 0
    assert server.waits == [10, 20, 60]


@pytest.mark.parametrize("status", [429, 503])
@pytest.mark.parametrize("as_date", [False, True])
def test_the_wait_is_what_the_service_asks_for(server, status, as_date):
    def reply(body):
        then = format_datetime(datetime.now(UTC) + timedelta(seconds=120), usegmt=True)
        return (200, body) if server.waits else (status, b"", then if as_date else "120")

    server.reply = reply
    assert server.get("--years", "2019") == 0
    assert server.waits == pytest.approx([120], abs=20 if as_date else 0)


@pytest.mark.parametrize(
    ("reply", "message"),
    [((422, {"messages": ["Bad point"]}), "Bad point"), ((429, b"", "3600"), "wait of 3,600 s")],
)
def test_a_wrong_request_or_a_long_wait_is_not_tried_again(server, capsys, reply, message):
    server.reply = lambda _: reply
    assert server.get("--years", "2019") == 1
    assert (len(server.asked), server.waits) == (1, [])
    assert message in capsys.readouterr().err


def test_the_same_command_resumes_a_download(server, tmp_path, capsys):
    server.reply = lambda body: (422, {}) if len(server.asked) == 3 else (200, body)
    assert server.get("--years", "2018-2020") == 1
    assert "Kept 2018, 2019. Run the same command" in capsys.readouterr().err
    assert server.get("--years", "2018-2020") == 0
    assert [query["start"][:4] for query in server.asked] == ["2018", "2019", "2020", "2020"]
    assert not list(server.cache.rglob("*.json"))
    assert server.get("--years", "2018-2020", "--output", "whole.csv") == 0
    assert (tmp_path / "site.csv").read_text() == (tmp_path / "whole.csv").read_text()


def test_a_kept_year_serves_only_if_it_is_whole_and_for_the_same_place(server):
    server.reply = lambda body: (422, {}) if len(server.asked) == 2 else (200, body)
    assert server.get("--years", "2018-2019") == 1
    url = f"http://127.0.0.1:{server.server_port}"
    assert main(["data", "weather", "-25", "151", "--url", url, "--years", "2018"]) == 0
    [kept] = server.cache.rglob("*.json")
    kept.write_bytes(kept.read_bytes()[:999])
    assert server.get("--years", "2018") == 0
    assert [query["start"][:4] for query in server.asked[2:]] == ["2018", "2018"]


def test_a_call_that_never_answers_is_given_up(monkeypatch):
    monkeypatch.setattr(nasa, "_PATIENCE", 0.01)
    done = threading.Event()
    with pytest.raises(TimeoutError):
        nasa._in_time(done.wait)
    done.set()


@pytest.mark.parametrize(
    "more",
    [
        ["--years", "1990"],
        ["--years", "2020-2015"],
        ["--output", "a.epw"],
        ["--url", "127.0.0.1/no-scheme"],
        ["--scenario", "a.toml"],
    ],
)
def test_bad_arguments_are_refused_before_any_request(server, tmp_path, more):
    (tmp_path / "a.toml").write_text("mine")
    assert server.get(*more) == 2
    assert not server.asked
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]
