"""Branch and price, linear in c. It goes beyond the paper, and writes its proof as it goes.

search       the tree of nodes
splits       how each is split
coordinates  the sums to split on where equations leave the integer points far apart
pseudocosts  which variable to split, where there are no blocks
nodes        a node's bounds, and their propagation
master       its relaxation over the blocks' integer hulls, by column generation
stabilising  a box round the master's multipliers
lp           one LP of the master, for the sparse simplex method
dense_nodes  the LP without blocks, where the whole tableau is small or has few rows
pricing      the best point of a block
knapsack     the same by dynamic programming
symmetry     equal costs and identical blocks
diving       early solutions
shifts       what keeps the tree finite when integer variables have no bounds
"""
