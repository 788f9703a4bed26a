"""Download hourly weather for any point from NASA POWER.

In go a place and some years. Out comes a frame of their weather, for `write_weather` to save.

Each year is one request. Its answer is kept in the cache until the whole download has been saved,
so that a download that fails can be resumed.
"""

import hashlib
import json
import re
import threading
import time
import warnings
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta
from email.utils import parsedate_to_datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any
from urllib.parse import urlsplit

import pandas as pd

from hylib.errors import DataWarning, InputError
from hylib.files import cache_dir, replacing
from hylib.inputs.registry import DownloadError

if TYPE_CHECKING:
    import requests

URL = "https://power.larc.nasa.gov/api/temporal/hourly/point"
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
_PAUSES = (1, 2, 6)  # Seconds before each further try.
_BUSY_FACTOR = 10  # They are this many times longer if the service is busy and names no time.
_LONGEST_PAUSE = 300  # Seconds. Rather than wait longer, the download stops.
_PATIENCE = 180  # Seconds for one answer.
_MOST_MISSING = 0.05
_TOO_MANY_REQUESTS = 429
_REQUEST_TIMEOUT = 408


class _PassingError(DownloadError):
    """A fault that another try may not meet."""

    def __init__(self, message: str, *, busy: bool = False, wait: float | None = None) -> None:
        super().__init__(message)
        self.busy = busy
        self.wait = wait  # The seconds that the service asked for.


def recent_years() -> range:
    """Return the last ten years that are surely whole. Irradiance comes some months late."""
    last = (date.today() - timedelta(days=180)).year - 1
    return range(last - 9, last + 1)


@dataclass(frozen=True)
class Download:
    """The weather of some whole calendar years at one place."""

    latitude: float
    longitude: float
    years: range
    url: str = URL

    def __post_init__(self) -> None:
        for name, value, limit in (
            ("latitude", self.latitude, 90),
            ("longitude", self.longitude, 180),
        ):
            if not abs(value) <= limit:
                raise InputError(f"{name} is {value:g}, but must lie within ±{limit}; give LAT LON")
        last_year = date.today().year - 1
        if not self.years or self.years[0] < FIRST_YEAR or self.years[-1] > last_year:
            raise InputError(
                f"NASA POWER has whole years of hours from {FIRST_YEAR} to {last_year}; give years "
                "within those, the earlier first"
            )
        if not _is_web_address(self.url):
            raise InputError(f"--url is {self.url!r}; give a whole address, such as {URL}")

    def run(self, report: Callable[[str], object]) -> pd.DataFrame:
        """Download the weather, on an index of hour starts in UTC, for `write_weather`.

        `report` is given a line of progress for each year and each wait. Requests are made one at a
        time, to stay within the service's limits.
        """
        frames = []
        for number, year in enumerate(self.years, 1):
            frame = self._kept(year)
            remark = "" if frame is None else " is kept from an earlier try"
            report(f"[{number}/{len(self.years)}] {year}{remark}")
            if frame is None:
                frame = self._fetch(year, report)
            frames.append(frame)
        weather = pd.concat(frames)
        missing = int(weather.isna().sum().sum())
        if missing:
            message = f"NASA POWER lacks {missing:,} values, which are left empty."
            warnings.warn(DataWarning(message, code="values-missing"), stacklevel=2)
        weather.attrs = {
            "source": "NASA POWER hourly data; each stamp starts its hour",
            "latitude": self.latitude,
            "longitude": self.longitude,
            "elevation_m": frames[-1].attrs["elevation_m"],
        }
        return weather

    def kept_years(self) -> list[int]:
        """List the years that need not be asked for again."""
        return [year for year in self.years if self._path(year).is_file()]

    def forget(self) -> None:
        """Remove the kept years, once the weather has been saved."""
        for year in self.years:
            with suppress(OSError):
                self._path(year).unlink()

    def _query(self, year: int) -> dict[str, Any]:
        return {
            "latitude": self.latitude,
            "longitude": self.longitude,
            "start": f"{year}0101",
            "end": f"{year}1231",
            "community": "re",
            "parameters": ",".join(_PARAMETERS),
            "format": "json",
            "header": True,
            "time-standard": "utc",
        }

    def _path(self, year: int) -> Path:
        request = json.dumps([self.url, self._query(year)]).encode()
        return cache_dir() / "nasa_power" / f"{hashlib.sha256(request).hexdigest()[:32]}.json"

    def _kept(self, year: int) -> pd.DataFrame | None:
        try:
            return _parse(self._path(year).read_bytes(), year)
        except (OSError, DownloadError):
            return None

    def _fetch(self, year: int, report: Callable[[str], object]) -> pd.DataFrame:
        """Download one year, trying again after each pause for as long as its faults may pass."""
        for pause in _PAUSES:
            try:
                return self._try(year)
            except _PassingError as fault:
                wait = fault.wait
                if wait is None:
                    wait = pause * _BUSY_FACTOR if fault.busy else pause
                if wait > _LONGEST_PAUSE:
                    raise DownloadError(f"{fault}. It asks for a wait of {wait:,.0f} s") from None
                report(f"{fault}. Trying again in {wait:.0f} s.")
                time.sleep(wait)
        return self._try(year)

    def _try(self, year: int) -> pd.DataFrame:
        import requests

        try:
            response = _in_time(
                lambda: requests.get(self.url, self._query(year), timeout=_PATIENCE)
            )
        except (TimeoutError, requests.Timeout):
            raise DownloadError(f"NASA POWER gave no answer for {year} in {_PATIENCE} s") from None
        except requests.ConnectionError:
            raise _PassingError("cannot reach NASA POWER; check the connection") from None
        except requests.RequestException as error:
            raise _PassingError(_unreadable(year, str(error))) from None
        if not response.ok:
            raise _refusal(response, year)
        frame = _parse(response.content, year)
        # A cache that cannot be written costs only the chance to resume.
        with suppress(InputError), replacing(self._path(year)) as draft:
            draft.write_bytes(response.content)
        return frame


def _is_web_address(url: str) -> bool:
    try:
        parts = urlsplit(url)
        return parts.scheme in ("http", "https") and bool(parts.hostname) and parts.port != 0
    except ValueError:
        return False


def _in_time(call: Callable[[], Any]) -> Any:
    """Return the call's result, or raise TimeoutError.

    A socket's own timeout is not enough, because it lets an answer trickle on.
    """
    result: Future[Any] = Future()

    def work() -> None:
        try:
            result.set_result(call())
        except Exception as error:
            result.set_exception(error)

    threading.Thread(target=work, daemon=True).start()
    return result.result(_PATIENCE)


def _refusal(response: "requests.Response", year: int) -> DownloadError:
    """Make the error for a status of 400 or more. A request that is wrong is not tried again."""
    status = response.status_code
    said = f"HTTP {status} {response.reason or ''}".strip()
    if _excerpt(response.text):
        said += f" ({_excerpt(response.text)})"
    message = f"NASA POWER refused {year}: {said}" if status < 500 else _unreadable(year, said)
    if status < 500 and status not in (_TOO_MANY_REQUESTS, _REQUEST_TIMEOUT):
        return DownloadError(message)
    wait = _retry_after(response.headers.get("Retry-After", ""))
    return _PassingError(message, busy=status == _TOO_MANY_REQUESTS, wait=wait)


def _retry_after(header: str) -> float | None:
    """Read the seconds to wait, from a header that gives either those or a date."""
    if re.fullmatch(r"\d+(\.\d+)?", header.strip()):  # as in "120" and "1.5"
        return float(header)
    try:
        when = parsedate_to_datetime(header)
    except (ValueError, OverflowError):
        return None
    when = when.replace(tzinfo=when.tzinfo or UTC)
    return max((when - datetime.now(UTC)).total_seconds(), 0)


def _excerpt(text: str) -> str:
    """Return the start of an answer, on one line, without markup or control characters."""
    without_tags = re.sub(r"<[^<>]*>", " ", text[:5000])  # as in "<html>"
    plain = " ".join(without_tags.split())
    return "".join(filter(str.isprintable, plain))[:300]


def _unreadable(year: int, cause: str) -> str:
    return f"NASA POWER's answer for {year} cannot be read: {cause}"


def _parse(content: bytes, year: int) -> pd.DataFrame:
    """Read a year's hours, if the answer is whole and has the expected clock and units."""
    try:
        answer = json.loads(content)
        frame = pd.DataFrame(answer["properties"]["parameter"], dtype=float)
        frame.index = pd.to_datetime(frame.index, format="%Y%m%d%H", utc=True)
        frame = frame.mask(frame == answer["header"]["fill_value"])
        clock = answer["header"].get("time_standard", "UTC").upper()
        units = {key: about.get("units") for key, about in answer["parameters"].items()}
        elevation = float(answer["geometry"]["coordinates"][2])
    except (LookupError, TypeError, ValueError, AttributeError, RecursionError):
        start = _excerpt(content[:5000].decode(errors="replace"))[:100]
        cause = f"it is cut short, or is not hourly data (it begins {start!r})"
        raise _PassingError(_unreadable(year, cause)) from None

    if clock != "UTC":
        raise DownloadError(f"NASA POWER answered in {clock}, not UTC")
    hours = pd.date_range(str(year), f"{year}-12-31 23:00", freq="h", tz="UTC", name="time")
    frame = frame.reindex(index=hours, columns=list(_PARAMETERS))
    for key, (expected, _) in _PARAMETERS.items():
        missing = frame[key].isna().mean()
        if missing > _MOST_MISSING:
            raise DownloadError(
                f"NASA POWER lacks {key} for {missing:.0%} of {year}; ask for other years"
            )
        if units.get(key) not in expected:
            raise DownloadError(f"NASA POWER gave {key} in {units.get(key)}, not {expected[0]}")
    frame.columns = [heading for _, heading in _PARAMETERS.values()]
    frame.attrs["elevation_m"] = elevation
    return frame
