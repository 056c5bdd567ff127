"""Answers for new costs from a stored tree. Replay owns the costs, so it may read them.

scenario    the new costs, as changes to the tree's own
index       forms indexed by the costs that they depend on
stored      a leaf's answer, and whether its certificate holds
baseline    the path of the tree's own costs, and the leaves to try
resolver    solving again from an earlier solution
ways        path, certificate, warm start or fresh solve: the cheapest that is exact
result      what users get
"""
