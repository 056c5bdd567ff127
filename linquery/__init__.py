"""Algorithms that learn about a cost vector c only by linear queries, and their comparison trees.

>>> import linquery
>>> tree = linquery.explore(max, 3)
>>> tree.replay([2, 7, 5]).symbolic
c1
>>> linquery.verify(tree, lambda c, best: [best >= cost for cost in c]).verdict
'proved'
"""

from typing import TYPE_CHECKING

from linquery.errors import (
    CrossCheckError,
    InputError,
    LimitError,
    LinqueryError,
    MissingExtraError,
    NonLinearError,
    NotRepeatableError,
    WorkersLostError,
)
from linquery.support.lazy import lazy_names

if TYPE_CHECKING:
    from linquery.algebra.forms import Form
    from linquery.algebra.inequalities import Inequality
    from linquery.monitor import Interim
    from linquery.regions.table import Region
    from linquery.replaying.result import Replay
    from linquery.running.choices import argmax, argmin
    from linquery.running.results import Raised
    from linquery.support.parallel import workers
    from linquery.trees.cells import Cell
    from linquery.trees.ratios import WorstRatio, worst_ratio
    from linquery.trees.report import Report
    from linquery.trees.sharing import Checked
    from linquery.trees.structure import Leaf
    from linquery.trees.tracing import Run, explore, trace
    from linquery.trees.tree import Tree, load
    from linquery.trees.verification import verify
else:
    __getattr__, __dir__ = lazy_names(__name__)

__all__ = [
    "Cell",
    "Checked",
    "CrossCheckError",
    "Form",
    "Inequality",
    "InputError",
    "Interim",
    "Leaf",
    "LimitError",
    "LinqueryError",
    "MissingExtraError",
    "NonLinearError",
    "NotRepeatableError",
    "Raised",
    "Region",
    "Replay",
    "Report",
    "Run",
    "Tree",
    "WorkersLostError",
    "WorstRatio",
    "argmax",
    "argmin",
    "explore",
    "load",
    "trace",
    "verify",
    "workers",
    "worst_ratio",
]
