"""Run every comparison of bases, and sort the findings into warnings and assumptions."""

from hylib.errors import DataWarning
from hylib.plant.engine.bases import equipment, prices, years
from hylib.plant.engine.bases.basis import Bases, Findings
from hylib.plant.engine.designs import Designs
from hylib.plant.scenario import incentives


def _cost_set(designs: Designs, bases: Bases) -> Findings:
    sentence = designs.scenario.cost_basis
    if sentence:
        yield sentence


def _scheme(designs: Designs, bases: Bases) -> Findings:
    scheme = incentives.chosen_scheme(designs.scenario)
    if scheme:
        yield f"{designs['incentive.scheme']} is not checked for {scheme.unchecked}."


#: Each yields at most one sentence, and only the first eight yield any. So the list of
#: assumptions stays short enough to be read.
COMPARISONS = (
    _cost_set,
    equipment.own_costs,
    equipment.outages,
    equipment.solar_rating,
    equipment.wind,
    prices.price_year,
    years.pairing,
    _scheme,
    equipment.installation,
    equipment.upkeep,
    prices.exchange_rates,
    years.forecasts,
)


def basis_warnings(designs: Designs, bases: Bases) -> list[DataWarning]:
    """A warning for each pair of inputs that are on different bases."""
    return [found for found in _findings(designs, bases) if isinstance(found, DataWarning)]


def assumptions(designs: Designs, bases: Bases) -> list[str]:
    """A sentence for each thing that was left unstated, and could move the cost by over 1%."""
    return [found for found in _findings(designs, bases) if isinstance(found, str)]


def _findings(designs: Designs, bases: Bases) -> Findings:
    for comparison in COMPARISONS:
        yield from comparison(designs, bases)
