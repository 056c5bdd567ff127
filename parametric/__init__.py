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

# Solving a file needs none of these, and starts more quickly without them.
_MODULES = {
    **dict.fromkeys(["minimize", "min_ratio"], "technique.api"),
    **dict.fromkeys(["Minimum", "MinimumRatio"], "technique.results"),
    **{name: "technique.parallel" for name in __all__ if name.startswith("parallel_")},
}

if not TYPE_CHECKING:
    __getattr__ = lazy_names(__name__, _MODULES)


def __dir__() -> list[str]:
    return __all__
