"""Parametric search: on block-structured linear programs, and on users' own functions."""

from typing import TYPE_CHECKING

from linquery.support.lazy import lazy_names
from parametric.api import multidimensional_search, solve
from parametric.blocks.custom import Custom
from parametric.blocks.interval import Interval
from parametric.blocks.polyhedron import Polyhedron
from parametric.blocks.vertices import Vertices
from parametric.problem import BlockLP
from parametric.solution import Solution, Stopped

if TYPE_CHECKING:
    from parametric.technique.api import min_ratio, minimize
    from parametric.technique.parallel import (
        parallel_map,
        parallel_max,
        parallel_min,
        parallel_sorted,
    )
    from parametric.technique.results import Minimum, MinimumRatio
else:
    __getattr__, __dir__ = lazy_names(__name__)

__all__ = [
    "BlockLP",
    "Custom",
    "Interval",
    "Minimum",
    "MinimumRatio",
    "Polyhedron",
    "Solution",
    "Stopped",
    "Vertices",
    "min_ratio",
    "minimize",
    "multidimensional_search",
    "parallel_map",
    "parallel_max",
    "parallel_min",
    "parallel_sorted",
    "solve",
]
