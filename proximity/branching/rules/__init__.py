"""The plug-ins of the tree. Each follows `protocols.Heuristic` or `protocols.Rule`.

diving       finds points early, where there are blocks
rounding     finds points early, where there are none
listing      closes a node that has few points
fixing       fixes variables by their reduced costs
shifts       keeps the tree finite when integer variables have no bounds
sums         splits on the sum of the variables that have one cost
coordinates  splits on a reduced basis, where equations leave the integer points far apart
variables    splits on one variable
"""
