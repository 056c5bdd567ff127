"""Block-structured integer programs: Graver bases, proximity, and rounding that is linear in c."""

from typing import TYPE_CHECKING

from linquery.support.lazy import lazy_names

if TYPE_CHECKING:
    from proximity.api import round_vertex, solve, solve_relaxation
    from proximity.applications.scheduling import deadline_scheduling, makespan_scheduling
    from proximity.applications.strings import closest_string
    from proximity.problem import IntegerProgram
    from proximity.programs import bounded_treedepth, few_rows, nfold, tree_fold
    from proximity.structure.treedepth import elimination_forest
    from proximity.theory.api import decompose, graver_basis, graver_norm
    from proximity.theory.bounds import (
        few_rows_norm_bound,
        linked_norm_bound,
        radius_from_rounded,
        radius_from_vertex,
        treedepth_norm_bound,
    )
    from proximity.theory.naive_gap import naive_gap_family
    from proximity.theory.proof import (
        fractional_blocks,
        graver_steps,
        near_integer_point,
        nearest_optimum,
        proximity_report,
    )
    from proximity.theory.steinitz import steinitz_order
else:
    __getattr__, __dir__ = lazy_names(__name__)

__all__ = [
    "IntegerProgram",
    "bounded_treedepth",
    "closest_string",
    "deadline_scheduling",
    "decompose",
    "elimination_forest",
    "few_rows",
    "few_rows_norm_bound",
    "fractional_blocks",
    "graver_basis",
    "graver_norm",
    "graver_steps",
    "linked_norm_bound",
    "makespan_scheduling",
    "naive_gap_family",
    "near_integer_point",
    "nearest_optimum",
    "nfold",
    "proximity_report",
    "radius_from_rounded",
    "radius_from_vertex",
    "round_vertex",
    "solve",
    "solve_relaxation",
    "steinitz_order",
    "tree_fold",
    "treedepth_norm_bound",
]
