"""Answers for new costs from a stored tree. Replay owns the costs, so it may read them.

scenario    the new costs, as changes to the tree's own
conditions  the first of many conditions that fails in a scenario
stored      a known answer, and whether its certificate holds
answers     all the answers that are known, and which of them to try
route       the path of the tree's own costs, and where a scenario leaves it
baseline    those two, kept with the tree
guide       proposals from HiGHS
resolver    solving again from an earlier solution
ways        path, certificate, warm start or fresh solve: the cheapest that is exact
batch       many replays, here or on workers
result      what users get
"""
