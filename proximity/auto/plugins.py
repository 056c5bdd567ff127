"""The plug-ins of the integer solver. This is the only file that names them."""

from __future__ import annotations

from proximity.auto.searches import branching, pricing, tables
from proximity.branching.protocols import Problem, Relaxation
from proximity.branching.relaxations.columns import ColumnRelaxation
from proximity.branching.relaxations.dense import DenseRelaxation, suits_tableau
from proximity.branching.relaxations.sparse import SparseRelaxation
from proximity.branching.rules.coordinates import Coordinates
from proximity.branching.rules.diving import Diving
from proximity.branching.rules.fixing import ReducedCostFixing
from proximity.branching.rules.listing import SmallNodes
from proximity.branching.rules.shifts import Shifts
from proximity.branching.rules.sums import CostSums
from proximity.branching.rules.variables import Variables
from proximity.preparation import implied_bounds, lattice_refutation
from proximity.task import Plugins


def relaxation(problem: Problem) -> Relaxation:
    """The quickest relaxation for a tree, by its structure alone."""
    if problem.blocks:
        return ColumnRelaxation(problem)
    return DenseRelaxation(problem) if suits_tableau(problem.program) else SparseRelaxation(problem)


DEFAULT = Plugins(
    presolvers=(lattice_refutation, implied_bounds),
    searches=(branching, tables, pricing),
    relaxation=relaxation,
    heuristics=(Diving,),
    rules=(SmallNodes, ReducedCostFixing, Shifts, CostSums, Coordinates, Variables),
)
