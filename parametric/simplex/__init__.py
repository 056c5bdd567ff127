"""A sparse exact simplex method that is linear in the objective.

vectors     sparse vectors, in integers over one denominator
matrix      the rows in integers, with a variable for each row's activity
elimination the sparse LU factors of a basis
factors     solving with them, and keeping them up to date
basis       a basic solution, and the pivot that moves it
crash       the first one
dual        the dual simplex method, which asks about c
violations  its choice of the leaving variable
ratio_test  its long step
ties        from an optimal basis to the lexicographic one, without asking
phases      from any basis to an optimal one, or to a ray
method      the whole method, with certificates and warm starts
solves      the many solves of a branching search
dense       the same on a whole tableau, for programs that are small or have few rows
"""
