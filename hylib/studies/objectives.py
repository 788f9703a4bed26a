"""What makes one design better than another: the summary key by which a study ranks them."""

from typing import Any

from hylib.plant.scenario import Scenario
from hylib.studies.diagnostics import same

#: The default objective. It is the least price of hydrogen at which a design beats the best power
#: plant that could be built in its place.
VS_BEST = "break_even_vs_best_per_kg"
#: The same against the design's own farms and battery alone.
BREAK_EVEN = "break_even_per_kg"
LCOH = "lcoh_per_kg"
AFTER_INCENTIVES = "lcoh_after_incentives_per_kg"
#: The owner's net present value, which is the one objective that is maximised.
NPV = "npv"

#: The scenario key without which there is no NPV.
HYDROGEN_PRICE = "sales.hydrogen_price_per_kg"


def as_score(objective: str, values: Any) -> Any:
    """An objective's values, with their sign turned if need be so that less is better."""
    return -values if objective == NPV else values


def finds_its_price(scenario: Scenario) -> bool:
    """Whether a plant is dispatched for its break-even price, which takes a few passes to find."""
    trades = scenario["market.dispatch"] == "optimal" and not scenario.offtake
    return trades and scenario[HYDROGEN_PRICE] is None


def cost_key(results: Any) -> str:
    """The cost to show for a summary or a table.

    It is the break-even price against the best power plant. Where a plainer cost has the same
    values, it is that one.
    """
    shown = LCOH
    for key in (BREAK_EVEN, VS_BEST):
        if key in results and not same(results[key], results[shown]).all():
            shown = key
    return shown
