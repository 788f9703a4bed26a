"""The balances that hold for every plant, with inputs drawn from the keys' own declarations.

A new key is drawn here as soon as it is declared. The last two tests put known faults into the
engine, to show that these checks find them.
"""

import warnings

import numpy as np
import pytest
from numpy.testing import assert_allclose

import hylib
from hylib.plant.engine import limits, model
from hylib.plant.scenario import KEYS
from tests.plants import trace

STEPS = 96
SEEDS = range(30)
DISPATCHES = ("rule", "optimal")
#: The size of a key that has no default and no upper limit, by its unit.
TYPICAL = {"MW": 8, "t": 1, "kg/h": 80, "$/MWh": 50, "$/kg": 8, "$": 1e5, "years": 10}


def draw_value(key, rng):
    """One of a key's choices, or a number within its range."""
    if key.choices:
        return str(rng.choice(key.choices))
    number = key.number
    if np.isfinite(number.high):
        value = rng.uniform(number.low, number.high)
    else:
        default = key.info.default
        size = default if isinstance(default, float) and default else TYPICAL.get(number.unit, 1)
        value = max(size * rng.uniform(0.3, 2), number.low)
    return round(value) if number.whole else value


def is_drawn(key):
    """All keys of the plant's tables are drawn, but for those that say how to read a series."""
    table, _, rest = key.name.partition(".")
    inner = KEYS.get(f"{table}.{rest.partition('.')[0]}")
    reads_a_file = inner and inner.section and "path" in inner.section.model_fields
    return rest and (key.number or key.choices) and not reads_a_file


def any_plant(seed, dispatch):
    """A plant with about half of the keys drawn. A value that is refused is passed over."""
    rng = np.random.default_rng(seed)
    minutes = int(rng.choice([30, 60]))
    output = np.clip(rng.normal(0.45, 0.4, STEPS // 3).repeat(3), 0, 1)
    tables = {
        "wind": {"capacity_mw": 12, "trace": trace(output, minutes, unit="pu")},
        "solar": {"capacity_mw": 2, "trace": trace(output[::-1], minutes, unit="pu")},
        "electrolyser": {"capacity_mw": 6},
        "market": {"prices": trace(rng.normal(50, 45, STEPS), minutes), "dispatch": dispatch},
    }
    plant = hylib.Scenario.from_dict(tables)
    keys = [key for key in KEYS.values() if is_drawn(key) and key.name != "market.dispatch"]
    # Two rounds, as some keys need another to be given first.
    chosen = [key for key in keys if rng.random() < 0.5]
    for key in chosen * 2:
        try:
            plant = plant.replace({key.name: draw_value(key, rng)})
        except hylib.InputError:
            continue
    return plant


def evaluate(plant):
    """The result, or None for a plant that never runs."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", hylib.DataWarning)  # drawn values are often implausible
        if not np.isfinite(hylib.sweep(plant, {"name": ["any"]})["lcoh_per_kg"][0]):
            return None
        return hylib.evaluate(plant)


def check_energy_balances(result):
    def total(*names):
        return sum(result.hourly.get(f"{name}_mw", 0) for name in names)

    arriving = total("generation", "battery_discharge", "bought")
    used = total("electrolyser", "compressor", "battery_charge", "coupling_loss", "sold")
    curtailed = arriving - used
    assert curtailed.min() > -1e-7, "energy is made from nothing"
    assert (curtailed <= total("surplus") + 1e-7).all(), "energy is lost"


def check_hydrogen_balances(result):
    if not result.scenario.offtake:
        return
    hourly = result.hourly
    annual = result.annual
    step_hours = (hourly.index[1] - hourly.index[0]).total_seconds() / 3600
    stored = (hourly["hydrogen_kg_per_hour"] - hourly["delivered_kg_per_hour"]) * step_hours
    level = annual["opening_store_kg"][1] + stored.cumsum()
    assert_allclose(hourly["store_level_kg"], level, atol=1e-6, err_msg="the store does not add up")
    gained = annual["closing_store_kg"] - annual["opening_store_kg"]
    assert_allclose(
        annual["hydrogen_kg"],
        annual["delivered_kg"] + gained,
        atol=1e-3,
        err_msg="hydrogen is delivered that was not made",
    )


def check_hourly_agrees_with_annual(result):
    yearly_names = {
        name: name.replace("_mw", "_mwh").removesuffix("_per_hour") for name in result.hourly
    }
    shared = {name: total for name, total in yearly_names.items() if total in result.annual}
    assert {"electrolyser_mw", "hydrogen_kg_per_hour", "bought_mw"} <= shared.keys()
    for name, total in shared.items():
        assert result.hourly[name].mean() * 8760 == pytest.approx(
            result.annual[total][1], rel=1e-9, abs=1e-4
        ), f"hourly and annual disagree on {total}"


def check_loads_are_within_the_rules_limits(result):
    """With no end of power and of demand, the rule shows the most that each step can take."""
    unlimited = {"dispatch": "rule", "import_limit_mw": None, "strike_per_mwh": None}
    changes = {f"market.{key}": value for key, value in unlimited.items()}
    most = evaluate(result.scenario.replace(changes | {"offtake": None, "storage": None}))
    if not result.scenario.electrolyser.overload:  # whose timing depends on the earlier loads
        above = result.hourly["electrolyser_mw"] - most.hourly["electrolyser_mw"]
        assert above.max() < 1e-7, "a load is above the rule's limit"


def check(seed, dispatch):
    result = evaluate(any_plant(seed, dispatch))
    if result is None:
        return False
    check_energy_balances(result)
    check_hydrogen_balances(result)
    check_hourly_agrees_with_annual(result)
    check_loads_are_within_the_rules_limits(result)
    return True


@pytest.mark.parametrize("dispatch", DISPATCHES)
def test_the_balances_hold_for_any_plant(dispatch):
    checked = [check(seed, dispatch) for seed in SEEDS]
    assert sum(checked) > len(SEEDS) / 2


def test_every_key_that_a_limit_reads_is_drawn():
    plants = [any_plant(seed, "optimal") for seed in SEEDS[:10]]
    for name, key in KEYS.items():
        if key.number and key.number.limit:
            assert any(plant.given(name) for plant in plants), name


def test_it_finds_outages_that_are_taken_off_the_hydrogen_after_dispatch(monkeypatch):
    operate = model.operate

    def with_scaled_hydrogen(designs, series):
        operation = operate(designs, series)
        flows = operation.flows
        flows["hydrogen_kg"] = flows["hydrogen_kg"] * designs["electrolyser.availability"]
        return operation

    monkeypatch.setattr(model, "operate", with_scaled_hydrogen)
    with pytest.raises(AssertionError, match=r"was not made|disagree on hydrogen_kg"):
        for seed in SEEDS:
            check(seed, "rule")


def test_it_finds_outages_that_optimal_dispatch_ignores(monkeypatch):
    by_step = limits.by_step

    def without_outages(tiles, series):
        loads, purchases = by_step(tiles, series)
        return np.full_like(loads, loads.max()), purchases

    monkeypatch.setattr(limits, "by_step", without_outages)
    with pytest.raises(AssertionError, match="above the rule's limit"):
        for seed in SEEDS:
            check(seed, "optimal")
