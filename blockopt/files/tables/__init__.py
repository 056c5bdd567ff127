"""Numbers by variable, from the tables that people keep. See docs/tables.md.

`text`, `workbook` and `json_data` make a `Grid` of cells. `reading` finds which way the names of
the variables run in it, and `names_down` or `names_across` reads it. Nothing that may be a cost is
dropped in silence: `extras` decides about each line and column that is not read.
"""
