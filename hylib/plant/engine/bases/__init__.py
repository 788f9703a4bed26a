"""Compare the bases of a plant's inputs: the one place that asks whether they fit each other.

An input's *basis* is what its numbers are measured against. Money has a currency and a price year.
Solar output and costs are per kW DC or per kW AC. A cost is of equipment alone, or installed. A
series is of real years, of a typical year, or a forecast.

In go the designs, whose scenario gives the basis of the costs, and a `SeriesBasis` for each series.
Out come findings of two kinds:

    a DataWarning    Two inputs are on different bases. It names the key and value that cure it.
    a sentence       A basis was not stated, so it was assumed. These are `Result.assumptions`.

No number is changed here. To compare something new, write a function that yields findings, and
add it to `compare.COMPARISONS`.
"""
