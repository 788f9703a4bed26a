"""Studies of many variants of one scenario. Each runs the same model as `evaluate`.

    sweep, uncertainty    cases -> costing, on workers -> a table (and an output file)
    optimise, rankings    search, by evolution -> the best design
    sensitivity           one input changed at a time
    sizing                an electrolyser sized to its farms, as Rezaei et al. (2024) do

A *design*, or *case*, is the scenario with a value for each varied key. The engine costs a *block*
of designs at once, so a study passes them as *columns*: a flat array for each varied key, with a
value for each design. Summaries come back in the same form.
"""
