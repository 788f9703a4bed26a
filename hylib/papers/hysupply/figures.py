"""The HySupply manual's Figures 10, 12 and 14 together, with what its Figure 16 prints."""

import numpy as np
from matplotlib.figure import Figure

from hylib.papers.hysupply.cases import PAPER
from hylib.plant.result import Result
from hylib.report import style
from hylib.report.plots import draw_waterfall
from hylib.scorecard import published


def draw_business_case(result: Result) -> Figure:
    """A plant's LCOH by part, its yearly sales of hydrogen, and its owner's cumulative cash."""
    printed = published(PAPER)["published"] / 1e6
    flows = result.cash_flow / 1e6
    returns = result.business_case
    payback = returns["payback_years"]
    paid_back = f"paid back in {payback:.1f} years" if np.isfinite(payback) else "never paid back"
    with style.figure(1, 3, size=(9, 3.7)) as (fig, (parts, sales, cash)):
        draw_waterfall(parts, result.summary["breakdown_per_kg"], "A$/kg, real, before tax")
        parts.set_title("Parts of the LCOH")
        parts.set_xlim(right=1.15 * parts.get_xlim()[1])  # room for the labels in a narrow panel

        sales.bar(flows.index, flows["hydrogen_sales"], color=style.SKY)
        label = "The manual's Figure 16, at its own inputs: sales in year 1, and the owner's outlay"
        style.mark_published(sales, 1, printed["revenue"], label)
        sales.set(title="Sales of hydrogen", xlabel="Year", ylabel="A$ million, nominal")

        cash.plot(flows["cumulative_cash_flow"], color=style.BLUE)
        cash.axhline(0, color=style.BLACK, linewidth=0.8)
        style.mark_published(cash, 0, -printed["equity"], None)
        cash.set(title="Owner's cumulative cash", xlabel="Year", ylabel="A$ million, nominal")

        fig.suptitle(
            f"LCOH {result.summary['lcoh_per_kg']:.2f} A$/kg; net present value "
            f"{returns['npv'] / 1e6:z,.0f} million A$; {paid_back}",
            x=0.01,
            ha="left",
        )
        fig.legend(loc="outside lower center")
    return fig
