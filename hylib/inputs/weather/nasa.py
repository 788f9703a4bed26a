"""Hourly weather for any point from NASA POWER, through pvlib's client."""

import threading
import time
import warnings
from collections.abc import Callable, Iterable
from concurrent.futures import Future
from datetime import date, timedelta
from typing import Any

import pandas as pd

from hylib.errors import DataWarning, InputError
from hylib.inputs.registry import DownloadError

FIRST_YEAR = 2001  # of the hourly service
#: POWER's parameters: the units that each may come in, and its heading in the file.
_PARAMETERS = {
    "ALLSKY_SFC_SW_DWN": (("Wh/m^2", "W/m^2"), "ghi (W/m2)"),
    "ALLSKY_SFC_SW_DNI": (("Wh/m^2", "W/m^2"), "dni (W/m2)"),
    "ALLSKY_SFC_SW_DIFF": (("Wh/m^2", "W/m^2"), "dhi (W/m2)"),
    "T2M": (("C",), "temp_air (C)"),
    "PS": (("kPa",), "pressure (kPa)"),
    "WS10M": (("m/s",), "wind_speed_10m (m/s)"),
    "WS50M": (("m/s",), "wind_speed_50m (m/s)"),
}
_PAUSES = (1, 5)  # Seconds before each further try.
_PATIENCE = 180  # Seconds for one answer.
_MOST_MISSING = 0.05


def recent_years() -> range:
    """The last ten years that are surely whole: irradiance comes some months late."""
    last = (date.today() - timedelta(days=180)).year - 1
    return range(last - 9, last + 1)


def download(
    latitude: float,
    longitude: float,
    years: range,
    url: str | None = None,
    progress: Callable[[range], Iterable[int]] = iter,
) -> pd.DataFrame:
    """Whole calendar years on an index of hour starts in UTC, for `write_weather`.

    One year is asked for at a time, and one request at a time, to stay within the service's limits.
    """
    for name, value, limit in (("latitude", latitude, 90), ("longitude", longitude, 180)):
        if not abs(value) <= limit:
            raise InputError(f"{name} is {value:g}, but must lie within ±{limit}; give LAT LON")
    if not years or years[0] < FIRST_YEAR or years[-1] >= date.today().year:
        raise InputError(
            f"NASA POWER has whole years of hours from {FIRST_YEAR} to {date.today().year - 1}; "
            "give years within those, the earlier first"
        )
    frames = []
    for year in progress(years):
        frame, about = _ask(latitude, longitude, year, url)
        frames.append(_checked(frame, about, year))
    weather = pd.concat(frames).rename(
        columns={key: name for key, (_, name) in _PARAMETERS.items()}
    )
    if missing := int(weather.isna().sum().sum()):
        message = f"NASA POWER lacks {missing:,} values, which are left empty."
        warnings.warn(DataWarning(message, code="values-missing"), stacklevel=2)
    weather.attrs = {"source": "NASA POWER hourly data; each stamp starts its hour"}
    weather.attrs |= {"latitude": latitude, "longitude": longitude}
    weather.attrs["elevation_m"] = about["altitude"]
    return weather


def _ask(
    latitude: float, longitude: float, year: int, url: str | None
) -> tuple[pd.DataFrame, dict[str, Any]]:
    import requests
    from pvlib.iotools import nasa_power

    def request() -> tuple[pd.DataFrame, dict[str, Any]]:
        span = (f"{year}-01-01", f"{year}-12-31")
        options = {"map_variables": False, "url": url or nasa_power.URL}
        return nasa_power.get_nasa_power(latitude, longitude, *span, list(_PARAMETERS), **options)

    for pause in (0, *_PAUSES):
        time.sleep(pause)
        try:
            return _in_time(request)
        except TimeoutError:
            raise DownloadError(f"NASA POWER gave no answer for {year} in {_PATIENCE} s") from None
        except requests.ConnectionError:
            fault = "cannot reach NASA POWER; check the connection"
        except requests.HTTPError as error:
            fault = f"NASA POWER refused {year}: {str(error)[:500]}"
        except (requests.RequestException, LookupError, TypeError, ValueError) as error:
            fault = f"NASA POWER's answer for {year} cannot be read ({error}); try again later"
    raise DownloadError(fault)


def _in_time(call: Callable[[], Any]) -> Any:
    """The call's result, or TimeoutError: pvlib's client would wait for ever."""
    result: Future[Any] = Future()

    def work() -> None:
        try:
            result.set_result(call())
        except Exception as error:
            result.set_exception(error)

    threading.Thread(target=work, daemon=True).start()
    return result.result(_PATIENCE)


def _checked(frame: pd.DataFrame, about: dict[str, Any], year: int) -> pd.DataFrame:
    """A year's answer, if it is on the clock and in the units that were expected, and whole."""
    if (clock := about.get("time_standard", "UTC")).upper() != "UTC":
        raise DownloadError(f"NASA POWER answered in {clock}, not UTC")
    hours = pd.date_range(str(year), f"{year}-12-31 23:00", freq="h", tz="UTC", name="time")
    frame = frame.reindex(index=hours, columns=list(_PARAMETERS))
    for key, (units, _) in _PARAMETERS.items():
        if (missing := frame[key].isna().mean()) > _MOST_MISSING:
            raise DownloadError(
                f"NASA POWER lacks {key} for {missing:.0%} of {year}; ask for other years"
            )
        if (unit := about["parameters"].get(key, {}).get("units")) not in units:
            raise DownloadError(f"NASA POWER gave {key} in {unit}, not {units[0]}")
    return frame
