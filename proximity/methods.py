"""From a task to its integer optimum, by the run's method."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from linquery.algebra.forms import Form
from linquery.program import Program
from linquery.running.algorithms import Algorithm
from parametric.auto.method import auto
from parametric.blocks.base import Context
from parametric.prepare.layout import Layout
from parametric.problem import BlockLP
from proximity.auto.rescue import Rescue
from proximity.rounding.method import Rounding
from proximity.search.incumbent import Incumbent
from proximity.task import Plugins, Task


def optimize(task: Task, rounding: Callable[[Task], Rounding] = Rounding) -> Algorithm[None]:
    """Search until the incumbent has a proof: by the plug-ins, or by the paper's rounding."""
    return task.search() if task.context.method is auto else Rescue(rounding(task)).run()


def optimize_block(
    plugins: Plugins,
    block: Program,
    lp: BlockLP | None,
    objective: Sequence[Form],
    context: Context,
    incumbent: Incumbent,
) -> Algorithm[None]:
    """`optimize`, for a block that is too large to list. It offers no blocks for pricing."""
    layout, hulls = Layout((), (), range(len(objective))), None if lp is None else lambda: lp
    return optimize(Task(block, layout, objective, context, plugins, incumbent, True, hulls))
