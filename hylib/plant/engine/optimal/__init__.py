"""Dispatch for the most profit, with perfect foresight. docs/trading.md gives the method.

`engine/best_dispatch.py` decides the terms on which a design trades. Given those:

- `planner` plans each distinct plant of a block, and has the kernel add the plan up.
- `plans` makes one plant's plan. For that, `options` lists what each step offers a store, `store`
  (or `programme`, for two stores) finds the best levels, and `schedule` turns them into flows.
- `step` has the economics of a single step, and `attribution` traces emissions through a battery.
"""
