"""Section 3 of the paper, in its order. Its bounds need neither sampling, region nor pruning.

lagrangian        L(λ), and algorithm ℰ, which evaluates it
npt               section 3.1: the parametric search of Norton, Plotkin and Tardos
megiddo           section 3.2 and Theorem 1: the same, with all blocks' hyperplanes at once
multidimensional  Theorem 2 and the appendix: locating a point against many hyperplanes
sorting           the parallel sort that this needs
sampling          that search on samples, which spares most of the sorting
region            what the verdicts leave, and which hyperplanes miss it
pruning           leaving out the blocks whose points are known
recovery          from maximisers of L to a solution of the program
"""
