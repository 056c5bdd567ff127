"""Answers for new costs from a stored tree. Replay owns the costs, so it may read them.

scenario    the new costs, as changes to the tree's own
index       forms indexed by the costs that they depend on
slices      conditions in the few costs that keep moving
stored      a known answer, and whether its certificate holds
plans       which known answers to try
answers     all the answers that are known
route       the path of the tree's own costs, and where a scenario leaves it
baseline    those two, kept with the tree
guide       proposals from HiGHS
resolver    solving again from an earlier solution
ways        path, certificate, warm start or fresh solve: the cheapest that is exact
batch       many replays, here or on workers
result      what users get
"""
