"""Integer programs as users write them.

matrices  integer vectors and matrices, bounds and forests
folding   the rows and bounds of n-fold and tree-fold programs
"""
