"""The paper's plants, written as scenarios for the plant model."""

from functools import cache
from typing import Any, Literal

import numpy as np
import pandas as pd
from pydantic import Field

from hylib import finance
from hylib.errors import InputError
from hylib.inputs import datasets
from hylib.inputs.turbines import power_curve
from hylib.learning import wright_factor
from hylib.papers.parameters import Cost, Fraction, Parameters, Positive, Share, assumptions
from hylib.papers.tidy import tabulate, values_of
from hylib.plant.engine.designs import Designs
from hylib.plant.engine.model import summarise
from hylib.plant.scenario import Scenario
from hylib.powerplant import wind_output
from hylib.pv import fixed_tilt
from hylib.studies.sizing import size_for_peak
from hylib.types import Array, Numeric

PAPER = "rezaei_2024"
FARMS = {"solar": "PV", "wind": "Wind"}
COSTS = ("optimistic", "reference", "pessimistic")
SIZES_MW = (10, 100, 500, 1000)
CURTAILMENTS = np.arange(51) / 100
AXES = (
    "capacity_mw",
    "year",
    "curtailment",
    "discount_rate",
    "electrolyser_exponent",
    "farm_exponent",
)
_TABLE_2_YEAR = 2030
_WEATHER = assumptions(PAPER, "weather")


class Case(Parameters):
    """One farm and its electrolyser. An input left as None follows from `farm` and `costs`."""

    farm: Literal["solar", "wind"]
    capacity_mw: Positive
    costs: Literal["optimistic", "reference", "pessimistic"] = "reference"
    #: A farm built after 2050 costs what one of 2050 does.
    year: int = Field(ge=2030, le=2055)
    life_years: int = Field(ge=1, le=50)
    discount_rate: Fraction
    heating_value: Literal["lower", "higher"]
    #: A fixed energy use, in place of the Mainz curve.
    sec_kwh_per_kg: Positive | None = None
    #: The share of the farm's peak that the electrolyser is too small to take.
    curtailment: Fraction = 0.0
    #: `stated` follows section 3. `lossless` buys the same smaller electrolyser, and credits it
    #: with all that the full-size one makes.
    overload: Literal["none", "stated", "lossless"] = "none"
    coupling_loss: Fraction
    min_load: Fraction
    reference_mw: Positive
    electrolyser_exponent: Positive
    om_fraction: Fraction
    stack_cost_fraction: Fraction
    stack_life_hours: Positive
    learning_rate: Fraction
    growth_per_year: Cost
    water_l_per_kg: Cost
    water_price_per_kl: Cost
    #: Given, the wind is not 2019's but the 2023 turbine record, with its speeds times this.
    wind_speed_factor: Positive | None = None
    target_per_kg: Positive
    farm_exponent: Positive | None = None
    farm_opex_fraction: Fraction | None = None
    #: In 2030, for a farm of `reference_mw`.
    farm_capex_per_kw: Cost | None = None
    electrolyser_capex_per_kw: Cost | None = None
    #: Whether the coupling loss comes off the hydrogen, or off the power that is sized for.
    loss_on: Literal["hydrogen", "power"] = assumptions(PAPER, "common")["loss_on"]
    tilt: float = Field(_WEATHER["tilt"], ge=0, le=90)
    turbine: str = _WEATHER["turbine"]
    hub_speed_ratio: Positive = _WEATHER["hub_speed_ratio"]
    speed_spread: Share = _WEATHER["speed_spread"]


@cache
def stated(section: str) -> dict[str, Any]:
    """One section of the paper's assumptions."""
    return assumptions(PAPER, section)


def real_wacc() -> float:
    """Eq. 6, with inflation taken out."""
    terms = stated("finance")
    nominal = finance.wacc(
        1 - terms["debt_fraction"],
        terms["cost_of_equity"],
        terms["cost_of_debt"],
        terms["tax_rate"],
    )
    return finance.real_rate(nominal, terms["inflation"])


def case(farm: str = "solar", capacity_mw: float = 10, **changes: Any) -> Case:
    """One of the paper's plants, with any changes."""
    chosen = {"farm": farm, "capacity_mw": capacity_mw, "discount_rate": real_wacc(), **changes}
    return Case(**stated("common") | chosen)


def data_label() -> str:
    """Whether the weather at Gladstone is "source" or "stand-in"."""
    return datasets.data_label(datasets.gladstone_ghi(), datasets.gladstone_wind())


def generation(case: Case) -> pd.Series:
    """The farm's hourly output at Gladstone, per unit of capacity."""
    if case.farm == "solar":
        return _solar(data_label(), case.tilt).copy()
    if case.wind_speed_factor is None:
        speed = datasets.gladstone_wind_speed_2019()
        curve = farm_curve(case.turbine, case.speed_spread)
        speed[:] = wind_output(speed * case.hub_speed_ratio, curve)
        return speed
    output = datasets.gladstone_wind()
    speed = datasets.gladstone_wind_speed()
    # Output rises with speed, so the two, each sorted, trace the turbine's power curve.
    speeds, first = np.unique(np.sort(speed), return_index=True)
    output[:] = np.interp(speed * case.wind_speed_factor, speeds, np.sort(output)[first])
    return output


@cache
def _solar(data: str, tilt: float) -> pd.Series:
    """Placing the sun is slow, so it is done once for each kind of data."""
    return fixed_tilt(datasets.gladstone_ghi(), *_WEATHER["position"], tilt=tilt)


@cache
def farm_curve(turbine: str, spread: float) -> list[list[float]]:
    """A maker's power curve, averaged over speeds with a relative standard deviation `spread`."""
    from windpowerlib.power_curves import smooth_power_curve

    speeds = pd.Series(np.arange(0, 30.5, 0.5))
    output = pd.Series(wind_output(speeds, power_curve(turbine)))
    smoothed = smooth_power_curve(speeds, output, turbulence_intensity=spread)
    return smoothed.clip(upper=[np.inf, 1], axis=1).to_numpy().tolist()


def electrolyser_cost_per_kw(case: Case, year: Numeric) -> Numeric:
    """Table 2's PEM cost, carried on from 2030 by Eqs. 7 and 8."""
    start = _given(
        case.electrolyser_capex_per_kw, stated("electrolyser")["capex_per_kw"][case.costs]
    )
    growth = (1 + case.growth_per_year) ** (year - _TABLE_2_YEAR)
    return start * wright_factor(growth, case.learning_rate)


def farm_cost_per_kw(case: Case, year: Numeric) -> Numeric:
    """Table 2's farm cost, carried on from 2030 in step with GenCost's."""
    farm = stated(case.farm)
    years, path = np.transpose(farm["path"])
    start = _given(case.farm_capex_per_kw, farm["capex_per_kw"][case.costs])
    return start * np.interp(year, years, path) / path[0]


def scenario(case: Case, trace: Any = None) -> Scenario:
    """The case as a scenario, on Gladstone's weather or on any other `trace`."""
    plant = _layout(case, trace)
    return plant.replace({key: float(value) for key, value in _numbers(case, plant, {}).items()})


def lcoh(case: Case, trace: Any = None) -> float:
    """The LCOH in 2021 A$/kg (Eq. 4); see `scenario`."""
    return summarise(Designs(scenario(case, trace)))["lcoh_per_kg"].item()


def lcoh_over(case: Case, **axes: Numeric) -> Array:
    """The LCOH at every combination of some of the `AXES`, with a dimension for each in turn."""
    return _over(case, axes)["lcoh"]


def sweep(case: Case, **vary: Any) -> pd.DataFrame:
    """A row for each combination of any inputs: its `lcoh`, hydrogen and electrolyser's size."""
    axes = {name: values_of(name, vary.pop(name)) for name in AXES if name in vary}

    def block(**changes: Any) -> dict[str, Array]:
        return {name: np.ravel(x) for name, x in _over(case.replace(**changes), axes).items()}

    return tabulate(block, **vary)


def _over(case: Case, axes: dict[str, Numeric]) -> dict[str, Array]:
    """The `AXES` are columns of one block of designs, which is far quicker than a case for each."""
    for name, values in axes.items():
        if name not in AXES:
            raise InputError(f"cannot vary {name} here; use one of {AXES}, or `case.replace`")
        for end in (min(values), max(values)):
            case.replace(**{name: np.asarray(end).item()})  # which checks its range
    grid = dict(zip(axes, np.meshgrid(*axes.values(), indexing="ij"), strict=True))
    shape = tuple(len(values) for values in axes.values())
    plant = _layout(case, None)
    numbers = _numbers(case, plant, grid)
    columns = {key: np.broadcast_to(values, shape) for key, values in numbers.items()}
    summary = summarise(Designs(plant, columns))
    return grid | {
        "electrolyser_mw": columns["electrolyser.capacity_mw"],
        "hydrogen_t_per_year": summary["hydrogen_t_per_year"].reshape(shape),
        "lcoh": summary["lcoh_per_kg"].reshape(shape),
    }


def _layout(case: Case, trace: Any) -> Scenario:
    """The plant for a farm of 1 MW, sized for its peak, without the inputs that `_numbers` sets."""
    shared = {"min_load", "om_fraction", "stack_cost_fraction", "stack_life_hours"}
    electrolyser = case.model_dump(include=shared | {"water_l_per_kg", "water_price_per_kl"})
    electrolyser |= {
        "capacity_mw": 1,
        "sec_correction": 1 - case.coupling_loss * (case.loss_on == "hydrogen"),
        "stack_learning": {"rate": case.learning_rate, "growth_per_year": case.growth_per_year},
    }
    if case.sec_kwh_per_kg is None:
        electrolyser["part_load"] = {"curve": "mainz", "heating_value": case.heating_value}
    else:
        electrolyser["sec_kwh_per_kg"] = case.sec_kwh_per_kg
    if case.overload == "stated":
        electrolyser["overload"] = stated("overload")
    tables = {
        "name": f"{FARMS[case.farm]}, {case.capacity_mw:g} MW, after Rezaei et al. (2024)",
        case.farm: {"capacity_mw": 1, "trace": generation(case) if trace is None else trace},
        "electrolyser": electrolyser,
        "supply": {"coupling_loss": case.coupling_loss * (case.loss_on == "power")},
        "finance": {"life_years": case.life_years},
    }
    return size_for_peak(Scenario.from_dict(tables))


def _numbers(case: Case, layout: Scenario, varied: dict[str, Array]) -> dict[str, Numeric]:
    """The scenario's sizes and costs. Both unit costs fall with the size of the farm (Eq. 9)."""
    inputs = dict(case) | varied
    farm = stated(case.farm)
    farm_mw = inputs["capacity_mw"]
    year = inputs["year"]
    farm_exponent = _given(inputs["farm_exponent"], farm["exponent"])
    farm_cost = finance.scaled_unit_cost(
        farm_cost_per_kw(case, year), farm_mw, case.reference_mw, farm_exponent
    )
    electrolyser_exponent = inputs["electrolyser_exponent"]
    electrolyser_cost = finance.scaled_unit_cost(
        electrolyser_cost_per_kw(case, year), farm_mw, case.reference_mw, electrolyser_exponent
    )
    if case.overload == "lossless":
        electrolyser_cost = electrolyser_cost / stated("overload")["max_load"]
    opex_fraction = _given(case.farm_opex_fraction, farm["opex_fraction"])
    peak_mw = farm_mw * layout.electrolyser.capacity_mw
    numbers = {
        f"{case.farm}.capacity_mw": farm_mw,
        f"{case.farm}.capex_per_kw": farm_cost,
        f"{case.farm}.opex_per_kw_year": farm_cost * opex_fraction,
        "electrolyser.capacity_mw": peak_mw * (1 - inputs["curtailment"]),
        "electrolyser.capex_per_kw": electrolyser_cost,
        "finance.discount_rate": inputs["discount_rate"],
    }
    if layout.electrolyser.part_load:
        numbers["electrolyser.part_load.year"] = year
    return numbers


def _given(value: Numeric, otherwise: float) -> Numeric:
    return otherwise if value is None else value
