"""Section 4 of the paper: why an integer optimum lies near a vertex of the relaxation.

graver     Graver bases (section 2)
naive_gap  Proposition 3: the relaxation needs the blocks' integer hulls
faces      those hulls and their faces, point by point
proof      Lemma 5 to Theorem 10, computed on an instance
steinitz   Theorem 9
bounds     the numbers of Theorems 4 and 10 and of Proposition 12
api        the public functions for Graver bases, which read users' matrices
"""
