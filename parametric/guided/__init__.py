"""LPs for whoever owns the costs: the guide searches in floats, and exact arithmetic decides.

Nothing here is a linear algorithm, and none may import it.

arrays      exact vectors in numpy, and the product that gives all reduced costs
bases       factorised bases, kept for the next use
optimizer   from the guide's basis to one that is proved optimal
resolver    warm starts for replay and regions, and the certificates that they find
method      the method `guided`, which asks the certificate's queries
ranges      how far the costs can move
sweep       the breakpoints along one parameter
start       another solver's point, made exact and judged
"""
