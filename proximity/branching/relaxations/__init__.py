"""The bound of a node. Each relaxation follows `protocols.Relaxation`.

dense        the LP on a whole tableau, where that is small or has few rows
sparse       the LP on the sparse simplex method
columns      the LP over the blocks' integer hulls, by column generation
stabilising  a box round its multipliers
pricing      the best point of a block
knapsack     the same by dynamic programming
"""
