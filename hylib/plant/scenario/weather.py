"""A farm's reference to the weather, and the design that turns it into output."""

from itertools import pairwise
from typing import Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from hylib.inputs import turbines
from hylib.inputs.options import ReadOptions
from hylib.plant.scenario.fields import Section, fraction, number
from hylib.plant.scenario.trace import Trace

DEFAULT_TURBINE = "V112/3450"
MAX_SHEAR = 0.6


def _setting(
    default: float | None, unit: str, meaning: str, source: str = "", **limits: Any
) -> Any:
    """Declare a number that changes the farm's output, and so cannot be a column of designs."""
    return number(default, unit, meaning, source, column=False, **limits)


class Weather(Trace, Section):
    """A weather file, and where it is for. A bare path or DataFrame stands for the whole table."""

    column: str | int | None = Field(
        None,
        description="The column of global irradiance or wind speed, if its heading is unusual.",
    )
    unit: str | None = Field(
        None, description="Its unit, if the file does not say: such as kW/m2, MJ/m2, km/h or knots."
    )
    capacity_kw: None = Field(None, exclude=True)
    latitude: float | None = _setting(
        None, "°", "North is positive. Left out, it is the file's.", low=-90, high=90
    )
    longitude: float | None = _setting(
        None, "°", "East is positive. Left out, it is the file's.", low=-180, high=180
    )

    @field_validator("capacity_kw", mode="before")
    @classmethod
    def _no_capacity(cls, _: Any) -> None:
        raise ValueError("is for a trace; a farm's size is its capacity_mw")

    @property
    def options(self) -> dict[str, Any]:
        """The keywords for `read_weather` that were given."""
        keys = {*ReadOptions.model_fields, "latitude", "longitude", "elevation_m"}
        return {key: getattr(self, key) for key in sorted(self.model_fields_set & keys)}


class SolarWeather(Weather):
    """Weather from which a solar farm's output is worked out, in place of a trace."""

    tracking: Literal["fixed", "single-axis"] = Field(
        "fixed", description="Whether rows stand still, or turn about a level axis and backtrack."
    )
    tilt: float | None = _setting(
        None, "°", "Slope of fixed modules. Left out, it equals the latitude.", high=90
    )
    azimuth: float | None = _setting(
        None,
        "°",
        "Where modules face, or a tracker's axis points, clockwise from north. Left out, it is "
        "towards the equator.",
        high=360,
    )
    dc_ac_ratio: float = _setting(
        1.3, "", "Rating of the modules over the farm's AC capacity.", low=0.5, high=3
    )
    losses: float = fraction(
        0.14, "Loss to soiling, shade, mismatch, wiring and downtime.", "PVWatts", column=False
    )


class WindWeather(Weather):
    """Weather from which a wind farm's output is worked out, in place of a trace."""

    elevation_m: float | None = _setting(
        None, "m", "Height of the ground, used where there is no pressure.", low=-450, high=7000
    )
    height_m: float | None = _setting(
        None, "m", "Height of the file's wind speeds, where it does not say.", low=1, high=500
    )
    hub_height_m: float = _setting(100.0, "m", "Height of the turbines' hubs.", low=10, high=300)
    shear: float | None = _setting(
        None,
        "",
        "Exponent of the power law that carries speeds to the hub. Left out, it is what the "
        "file's speeds show at two heights that are above 10 m and well apart, or else 1/7.",
        high=MAX_SHEAR,
    )
    turbine: str | None = Field(
        None,
        description=f"A maker's curve from `hylib data turbines`; {DEFAULT_TURBINE} unless this or "
        "power_curve is given.",
    )
    power_curve: turbines.Curve | None = Field(
        None, description="Pairs of m/s and output per unit. Nothing is made beyond the last."
    )
    losses: float = fraction(
        0.15,
        "Loss to wakes, downtime and wiring.",
        "the middle of the 10 to 20% in EWEA, Wind Energy: The Facts",
        column=False,
    )

    @field_validator("turbine")
    @classmethod
    def _known_turbine(cls, name: str) -> str:
        return turbines.find(name)

    @field_validator("power_curve", mode="before")
    @classmethod
    def _sound_curve(cls, given: Any) -> turbines.Curve:
        pairs = getattr(given, "values", given)  # a DataFrame's rows are its pairs
        try:
            curve = tuple((float(speed), float(output)) for speed, output in pairs)
        except (TypeError, ValueError):
            curve = ()
        if len(curve) < 2:
            raise ValueError("must be pairs of m/s and output, as in [[3, 0], [12, 1], [25, 1]]")
        speeds = [speed for speed, _ in curve]
        if speeds[0] < 0 or any(earlier >= later for earlier, later in pairwise(speeds)):
            raise ValueError("must have its speeds first in each pair, and rising")
        outputs = [output for _, output in curve]
        if min(outputs) < 0 or not 0.5 < max(outputs) <= 1.1:
            raise ValueError("must give output per unit, from 0 to about 1; divide by the rating")
        return curve

    @model_validator(mode="after")
    def _one_curve(self) -> Self:
        if self.turbine and self.power_curve:
            raise ValueError("has both turbine and power_curve; keep one")
        return self
