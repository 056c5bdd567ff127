"""How a solution depends on the costs.

affine_costs  parameters, from the ways in which users give them
ranging       how far one cost or parameter can move
"""
