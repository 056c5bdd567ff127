"""Section 5 of the paper: from an optimal vertex of the relaxation to an optimal integer point.

vertex           Theorem 11 on its own
method           the same after Theorem 1, which is `megiddo` or `npt` on an integer program
losses           the objective, as what each block loses against the relaxation
moves            the changes that a block can make
dynamic_program  Theorem 11: tables on a binary tree of the blocks
given_leaves     its leaves from a user's block algorithm
tables           such tables, and the queries that fill them
trial            one run of a dynamic program, within a budget and a window
deepening        growing both until a trial is a proof
radius           when the window covers the radius of Theorem 4
modulo           a relaxation that bounds the loss long before that
budgets          how the budget grows
ranking          tournaments among losses
evidence         a trial's tables as a certificate
incumbent        the best point so far, and the bound
"""
