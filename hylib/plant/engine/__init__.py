"""The plant model: from a scenario to its flows, costs and cash. It deals in numbers only.

Every result takes one path, which `model.Model` follows:

    designs -> series -> dispatch -> operation -> costs -> incentives -> cash flow -> summary

The engine always works on a *block*: many designs of one scenario at once. `evaluate` is a block
of one. Arrays use these axes, in this order, and leave an axis out (or give it a length of 1) where
nothing varies along it:

    weather years      the years that the time series cover
    designs            the designs of the block
    operating years    years 1 to the end of the plant's life

So a number for each design is a column of shape (designs, 1), and a yearly flow has the shape
(designs, operating years).
"""
