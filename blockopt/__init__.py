"""The front door: read or build a model, solve it, and work with its comparison tree."""

from typing import TYPE_CHECKING

from linquery.support.lazy import lazy_names

if TYPE_CHECKING:
    from blockopt.api import solve
    from blockopt.build import build_model
    from blockopt.files import ReadWarning, read, read_cost_table, read_costs, write
    from blockopt.files.costs import read_parameters
    from blockopt.foreign.highs import from_highs
    from blockopt.foreign.pulp import from_pulp
    from blockopt.foreign.pyomo import from_pyomo
    from blockopt.foreign.scipy import from_linprog, from_milp
    from blockopt.model import Model
    from blockopt.sensitivity.ranging import cost_ranges
    from blockopt.sensitivity.rhs_ranging import rhs_ranges
    from blockopt.trees import explore, load, regions
else:
    __getattr__, __dir__ = lazy_names(__name__)

__all__ = [
    "Model",
    "ReadWarning",
    "build_model",
    "cost_ranges",
    "explore",
    "from_highs",
    "from_linprog",
    "from_milp",
    "from_pulp",
    "from_pyomo",
    "load",
    "read",
    "read_cost_table",
    "read_costs",
    "read_parameters",
    "regions",
    "rhs_ranges",
    "solve",
    "write",
]
