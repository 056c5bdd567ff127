"""Dynamic programs over what each block loses against the relaxation, with their proofs.

The paper's rounding and the default method's sweep are two kinds of `trial` on these parts.

relaxation  the LP over hulls, and from it the `losses`
losses      the objective, as what each block loses against the relaxation
moves       the changes that a block can make
entries     tables by linking sum, and the queries that fill them
trial       one run of a dynamic program, within a budget and a window
sweep       the default method's trial, which adds the blocks cheapest first
modulo      a relaxation for trials that bounds the loss early
deepening   growing the budget and the window until a trial is a proof
budgets     how the budget grows
ranking     tournaments among losses
evidence    a trial's tables as a certificate
box         bounds for a program that has none, and when a proof holds without them
"""
