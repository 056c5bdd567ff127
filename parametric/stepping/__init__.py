"""A run of "npt" or "megiddo", one step at a time, forwards and back.

>>> from parametric import BlockLP, Interval, solve
>>> knapsack = BlockLP([Interval(0, 1)] * 3, [[2, 3, 4]], [4], "=")
>>> steps = Stepper(solve(knapsack, [5, 6, 4], "npt"))
>>> steps.forward("test").pending
-1/2*c0 + λ1
>>> frame = steps.forward("verdict")
>>> [solve.rise for solve in frame.solves], frame.verdict, frame.known
([-2*ε1, 0, 4*ε1], -1, (λ1 < 1/2*c0,))
"""

from parametric.stepping.frames import Frame, HyperplaneTest, Level, RestrictedSolve
from parametric.stepping.page import StepPage
from parametric.stepping.stepper import Stepper

__all__ = ["Frame", "HyperplaneTest", "Level", "RestrictedSolve", "StepPage", "Stepper"]
