"""How the plant is paid for."""

from typing import Literal

from pydantic import Field

from hylib.plant.scenario.fields import Section, fraction, number

Depreciation = Literal[
    "straight-line", "MACRS-3", "MACRS-5", "MACRS-7", "MACRS-10", "MACRS-15", "MACRS-20"
]
_FIGURE_39 = "HySupply, Figure 39"


class Finance(Section):
    """Life and discounting, then the terms that only the cash flow uses."""

    life_years: int = number(20, "years", "Operating life.", _FIGURE_39, whole=True, low=1, high=50)
    discount_rate: float = fraction(0.07, "Real, pre-tax discount rate.", _FIGURE_39, high=0.5)
    construction_years: int = number(
        1,
        "years",
        "Capital is spent in this many equal yearly parts, the last of them in year 0.",
        whole=True,
        low=1,
        high=10,
    )
    replacements: Literal["when due", "reserve"] = Field(
        default="when due",
        description="Pay for each stack and battery in the year that it wears out; or pay into a "
        "reserve as they wear, for all the wear beyond the first stack and battery.",
    )
    contingency_fraction: float = fraction(
        0.0,
        "Contingency, added to the whole investment. It does not raise O&M, stacks or insurance. "
        "A cost set's installed costs may already include it.",
    )
    insurance_fraction: float = fraction(
        0.0,
        "Yearly insurance, of the investment before contingency. A cost set's O&M may already "
        "include it.",
        high=0.5,
    )
    salvage_fraction: float = fraction(0.0, "Recovered in the last year, of the investment.")
    decommissioning_fraction: float = fraction(0.0, "Paid in the last year, of the investment.")
    equity_fraction: float = fraction(
        0.3, "Equity, of the investment; the rest is a loan.", _FIGURE_39
    )
    equity_return: float | None = fraction(
        None,
        "Real return that the owner asks after tax, for the NPV and the required price; the "
        "discount rate if left out.",
        high=0.5,
    )
    grant_fraction: float = fraction(0.0, "Share of the equity that grants provide.")
    loan_term_years: int | None = number(
        None,
        "years",
        "The loan's term; 10 years, or the life if shorter, if left out.",
        _FIGURE_39,
        whole=True,
        low=1,
    )
    loan_interest_rate: float = fraction(0.025, "Nominal interest.", _FIGURE_39, high=0.5)
    loan_repayment: Literal["equal-principal", "annuity"] = Field(
        default="equal-principal",
        description="Repay the same principal each year, or the same sum with interest.",
    )
    inflation_rate: float = fraction(
        0.025, "Yearly rise in prices and costs.", _FIGURE_39, high=0.5
    )
    tax_rate: float = fraction(0.3, "Tax on profit.", _FIGURE_39, high=0.9)
    tax_losses: Literal["carried forward", "used at once"] = Field(
        default="carried forward",
        description="Set a year's loss against the plant's later profits; or against the owner's "
        "other income in the same year, as NREL's SAM does.",
    )
    depreciation: Depreciation = Field(
        default="straight-line", description="The tax depreciation schedule."
    )
