"""Branch and price, linear in c. It goes beyond the paper, and writes its proof as it goes.

search     the tree of nodes, and how each is split
nodes      a node's bounds, and their propagation
master     its relaxation over the blocks' integer hulls, by column generation
lp         one LP of that, for the sparse simplex method
pricing    the best point of a block
knapsack   the same by dynamic programming
symmetry   equal costs and identical blocks
diving     early solutions
lines      what to split on when the equations leave only a line
shifts     what keeps the tree finite when integer variables have no bounds
"""
