"""Presolve and cuts at the root of a tree. Each plug-in returns its change with its proof.

restart      when a search strengthens its root and begins again
root         the reductions, the rounds of cuts, and the steps that are kept of them
reductions   narrower bounds, probing, tighter coefficients and dual fixing
separation   an LP's optimum as the separators see it, and the rounding that they all end in
gomory       cuts from the rows of the tableau
aggregation  cuts from sums of a few rows and variable bounds
covers       cuts from items that do not fit together
"""
