"""Where each solution of a program, or result of a function, holds. See docs/parameters.md.

envelope   where each of some solutions is the best of them
search     solving at the corners of that map until it is the true one
partition  a shallow tree of questions that finds the piece
building   the comparison tree of a search, and the search that a tree has left unfinished
table      the regions of a tree, as users get them
parts      the cells of a tree as polyhedra, ties included
merging    the regions of a function's tree, from those cells
"""
