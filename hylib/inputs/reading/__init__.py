"""The stages by which a file becomes a series.

1. `containers` opens files and `delimited` splits text, giving grids of cells.
2. `layout` finds the table in a grid, and `sheets` chooses among tables or joins them.
3. `stamps` gives each row a time, from `dates` and counted `periods`; `timing` has their headings.
4. `columns` picks the values, which `numbers` parses.
5. `clocks` puts the stamps on standard time, and `timeline` makes the steps regular. `undated`
   does so for values without dates.
6. `quantities` converts the unit, `currencies` names the money, and `gaps` fills what is missing.

`headers` learns from the text around the table, and `publishers` supplies what it leaves unsaid.
"""
