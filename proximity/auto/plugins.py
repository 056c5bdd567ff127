"""The plug-ins of the integer solver. This is the only file that names them."""

from __future__ import annotations

from proximity.auto.searches import branching, pricing, tables
from proximity.branching.protocols import Effort, Problem, Relaxation
from proximity.branching.relaxations.columns import ColumnRelaxation
from proximity.branching.relaxations.dense import DenseRelaxation, suits_tableau
from proximity.branching.relaxations.sparse import SparseRelaxation
from proximity.branching.rules.coordinates import Coordinates
from proximity.branching.rules.diving import Diving
from proximity.branching.rules.fixing import ReducedCostFixing
from proximity.branching.rules.listing import SmallNodes
from proximity.branching.rules.rounding import RoundingDives
from proximity.branching.rules.shifts import Shifts
from proximity.branching.rules.sums import CostSums
from proximity.branching.rules.variables import Variables
from proximity.cuts.aggregation import aggregations
from proximity.cuts.covers import covers
from proximity.cuts.gomory import gomory
from proximity.cuts.reductions import dual_fixing, narrower_bounds, probing, tighter_coefficients
from proximity.preparation import implied_bounds, lattice_refutation
from proximity.task import Plugins


def relaxation(problem: Problem) -> Relaxation:
    """The quickest relaxation for a tree, by its structure alone."""
    if problem.blocks:
        return ColumnRelaxation(problem)
    return DenseRelaxation(problem) if suits_tableau(problem.program) else SparseRelaxation(problem)


FOR_ALL_COSTS = (narrower_bounds, probing, tighter_coefficients)
"""The reducers that keep every point."""

DEFAULT = Plugins(
    presolvers=(lattice_refutation, implied_bounds),
    searches=(branching, tables, pricing),
    relaxation=relaxation,
    heuristics=(Diving, RoundingDives),
    rules=(SmallNodes, ReducedCostFixing, Shifts, CostSums, Coordinates, Variables),
    reducers=(dual_fixing, *FOR_ALL_COSTS),
    separators=(covers, aggregations, gomory),
    cut_relaxation=SparseRelaxation,
    effort=Effort(patience=50_000, rounds=20, tailing_off=25, bits=7, longest=40),
    propagates=True,
)
