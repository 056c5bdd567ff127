"""Block-structured linear programs, solved exactly by algorithms that are linear in c."""

from parametric.api import solve
from parametric.blocks.custom import Custom
from parametric.blocks.interval import Interval
from parametric.blocks.polyhedron import Polyhedron
from parametric.blocks.vertices import Vertices
from parametric.paper.multidimensional import multidimensional_search
from parametric.problem import BlockLP
from parametric.solution import Solution, Stopped

__all__ = [
    "BlockLP",
    "Custom",
    "Interval",
    "Polyhedron",
    "Solution",
    "Stopped",
    "Vertices",
    "multidimensional_search",
    "solve",
]
