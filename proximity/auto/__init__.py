"""The default method for integer programs.

plugins     the list of its presolvers, searches, relaxations, heuristics and rules
searches    which searches apply to a program, and their weights
exhaustive  tiny programs, whose points are simply compared
rescue      its help for the paper's rounding
"""
