"""The trusted part of `verify`. It imports no solver and no LP code, and searches for no proof.

shape           the parts of a tree fit together, and each query is affine in c
premises        what follows from the answers on the way to a branch
answers         when an `Answer` is right
subproblems     what a step of an integer certificate is about
steps           when such a step holds
dual_bounds     the step that has multipliers
tables          the dynamic program within it
derived_rows    the step that adds a row, and the bound in plain numbers that serves its proof
corners         when an answer is optimal on a cell because it is at the corners around it
integer_points  all the points of a small integer program
rivals          other points that refute an answer
parts           whether a part of a cell is empty
cases           the parts on which a user's function has one value
claims          a stated property of the leaves, case by case
ratios          the supremum of a quotient, case by case
models          whether two programs are the same
audit           the walk that applies these to each end of a tree
"""
