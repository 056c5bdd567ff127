"""Parametric search on users' own functions, by the code of `parametric.paper`.

api        `minimize` and `min_ratio`: where the searches, which have no costs, meet the user's
convex     a convex function as the Lagrangian of the search, and the checks that it is convex
ratio      Megiddo's ratio search, whose test is one run of a solver
signs      signs at c itself, which these searches need in place of those at c + (δ, δ², …)
results    what they return
parallel   how a function says that comparisons are independent
"""
