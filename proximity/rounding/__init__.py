"""Section 5 of the paper: from an optimal vertex of the relaxation to an optimal integer point.

losses           the objective, as what each block loses against the relaxation
moves            the changes that a block can make
dynamic_program  Theorem 11: tables on a binary tree of the blocks
tables           such tables, and the queries that fill them
trial            one run of a dynamic program, within a budget and a window
deepening        growing both until a trial is a proof
radius           when the window covers the radius of Theorem 4
ranking          the partial sort from which budgets come
incumbent        the best point so far, and the bound
"""
