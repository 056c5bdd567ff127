"""Integer programs for whoever owns the costs: the same search, steered by the guide's floats.

Nothing here is a linear algorithm, and none may import it.

resolver    solving for one cost vector after another
kept        what does not depend on c, and serves the next solve
run         the pipeline with constant costs, and its proof as a derived row
searches    the guided tree, and HiGHS's own search beside it
relaxation  a node's LP in HiGHS, and exactly where that is too close to call
loaded      the rows in HiGHS
bounds      the exact bound that rounded multipliers give
rules       fixing by reduced costs, and reliability branching
"""
