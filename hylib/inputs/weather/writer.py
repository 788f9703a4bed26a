"""Save weather as a CSV file that `read_weather` reads back.

In goes a frame of weather. Out comes a file whose header holds the frame's place and timing.
"""

from pathlib import Path
from typing import Any

import pandas as pd

from hylib.files import replacing
from hylib.inputs.reading.basis import calendar_years, is_redated
from hylib.inputs.weather.facts import PLACE


def write_weather(weather: Any, path: str | Path) -> None:
    """Write a frame as CSV, under the place and timing that its `attrs` give."""
    if not isinstance(weather, pd.DataFrame | pd.Series):
        weather = pd.DataFrame(weather).rename(columns=lambda position: f"column {position + 1}")
    header = _header(weather)
    has_stamps = not pd.api.types.is_integer_dtype(weather.index)
    with replacing(path) as draft, draft.open("w", encoding="utf-8", newline="") as file:
        file.writelines(header)
        weather.to_csv(
            file, index=has_stamps, index_label=weather.index.name or "time", lineterminator="\n"
        )


def _header(weather: pd.DataFrame | pd.Series) -> list[str]:
    """Make a line such as "# latitude: 35.2" for each fact that is known."""
    facts = {key: weather.attrs.get(key) for key in ("source", *PLACE, "sun_minutes")}
    years = weather.attrs.get("calendar_years")
    is_dated = isinstance(weather.index, pd.DatetimeIndex) and len(weather) > 0
    if is_dated and years is not None and is_redated(years, calendar_years(weather.index)):
        facts["calendar_year"] = years[0] if years else "typical"
    return [f"# {key}: {value}\n" for key, value in facts.items() if value is not None]
