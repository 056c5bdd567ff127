"""Section 5 of the paper: from an optimal vertex of the relaxation to an optimal integer point.

method           Theorem 1 and then Theorem 11, which is `megiddo` or `npt` on an integer program
vertex           Theorem 11 on its own
dynamic_program  its tables, on a binary tree of the blocks
given_leaves     their leaves from a user's block algorithm
radius           when a window covers the radius of Theorem 4
"""
