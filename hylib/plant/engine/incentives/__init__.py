"""All that the engine knows of public schemes, credits and grants.

The schemes' terms are data, which `plant/scenario/incentives.py` reads and checks. Here, `hours`
rates each hour inside the kernel, `eligibility` judges each year, `payments` turns that into money,
and `diagnostics` warns of what the user may not have meant.
"""
