"""Branch and price, linear in c. It goes beyond the paper, and writes its proof as it goes.

tree         the loop over the nodes, which knows no plug-in by name
protocols    what a relaxation, a heuristic and a rule are given, and what they return
nodes        a node's bounds, and their propagation
symmetry     equal costs and identical blocks
relaxations  the bound of a node
rules        the heuristics, and the rules that close, narrow or split a node
"""
