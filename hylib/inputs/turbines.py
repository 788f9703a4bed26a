"""Look up makers' power curves, in the copy of the Open Energy Database that windpowerlib ships.

In goes a turbine's name. Out comes its curve: its output per unit of rating at each wind speed.
"""

import math
import re
from difflib import get_close_matches
from functools import cache
from importlib.resources import files

import pandas as pd

from hylib.errors import InputError

Curve = tuple[tuple[float, float], ...]

#: The largest share of the wind's power that any rotor can take.
BETZ_LIMIT = 16 / 27
_STANDARD_AIR = 1.225  # kg/m³


def names() -> list[str]:
    """List the turbines that have a curve. Most are named for diameter in m and rating in kW."""
    return list(_curves())


def find(turbine: str) -> str:
    """Find a turbine's proper name, whatever the letter case and punctuation."""
    known = {_plain(name): name for name in _curves()}
    plain = _plain(turbine)
    if plain not in known:
        close = ", ".join(known[name] for name in get_close_matches(plain, known, cutoff=0))
        raise InputError(
            f"there is no curve for {turbine!r}; the nearest names are {close}. `hylib data "
            "turbines` lists them all; for any other, give power_curve"
        )
    return known[plain]


def power_curve(turbine: str) -> Curve:
    """Return pairs of m/s and output per unit of rating, for `hylib.powerplant.wind_output`."""
    return _curves()[find(turbine)]


def peak_efficiency(turbine: str) -> float:
    """Return the largest share of the wind's power through the rotor that a curve claims.

    That is the power coefficient, P / (½ ρ A v³), in standard air. It cannot pass `BETZ_LIMIT`.
    """
    maker = _makers_data().loc[find(turbine)]
    area = math.pi * float(maker["rotor_diameter"]) ** 2 / 4
    return max(
        output * float(maker["nominal_power"]) / (0.5 * _STANDARD_AIR * area * speed**3)
        for speed, output in power_curve(turbine)
        if speed > 0
    )


def _plain(name: str) -> str:
    return re.sub(r"[^a-z0-9]", "", str(name).lower())  # "V90/2000" becomes "v902000".


@cache
def _makers_data() -> pd.DataFrame:
    return pd.read_csv(files("windpowerlib") / "oedb" / "turbine_data.csv", index_col=0)


@cache
def _curves() -> dict[str, Curve]:
    folder = files("windpowerlib") / "oedb"
    watts = pd.read_csv(folder / "power_curves.csv", index_col=0)
    ratings = _makers_data()["nominal_power"]
    watts.loc["V90/2000", "25.0"] = watts.loc["V90/2000", "16.5"]  # Its row stops short of cut-out.
    return {name: _per_unit(row.dropna(), ratings[name]) for name, row in watts.iterrows()}


def _per_unit(watts_by_speed: pd.Series, rating_w: float) -> Curve:
    return tuple((float(speed), float(watts / rating_w)) for speed, watts in watts_by_speed.items())
