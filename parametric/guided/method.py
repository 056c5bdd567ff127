"""The method `guided`: find the answer by reading c, and then ask the queries that prove it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from linquery.checker.answers import linear_conditions
from linquery.errors import InputError
from linquery.monitor import Monitor
from linquery.program import Answer, Program, Vector
from linquery.rationals import homogeneous
from linquery.running.algorithms import Algorithm, Step, are_positive
from linquery.trees.parameters import cost_form

if TYPE_CHECKING:
    from parametric.guided.optimizer import Optimizer
    from parametric.guided.start import GivenPoint, PrintedPoint

_READ_THE_COSTS = (
    "The method guided read the costs to find this answer, and then proved it exactly."
)
_ONLY_LPS = "The default method ran in place of guided, which is for LPs of rows and bounds."


@dataclass(frozen=True)
class Advised:
    """A solver with advice. It is a linear algorithm, and right for all costs.

    It asks whether the certificate of the `proposed` answer holds, and if not, `solver` runs. In an
    LP the `preferred` point, which is feasible, then takes the place of x if it is optimal too.
    """

    solver: Any
    proposed: Answer | None = None
    preferred: Vector | None = None
    scale: int = 1
    """Times this, the proposed duals are integers at the costs that were read."""

    def __call__(self, monitor: Monitor) -> Algorithm[Answer]:
        program, answer, x = self.solver.program, self.proposed, self.preferred
        if answer is None or not (yield from _holds(program, answer)):
            answer = yield from self.solver(monitor)
        if x is None or answer.duals is None or x == answer.x:
            return answer
        other = replace(answer, x=x, objective=cost_form(None, x, program.offset))
        return other if (yield from _holds(program, other)) else answer

    def __getattr__(self, name: str) -> Any:
        """In all else it is its solver."""
        if name.startswith("_") or name == "solver":
            raise AttributeError(name)
        return getattr(self.solver, name)


def advised(
    solver: Any, program: Program, costs: Vector, start: PrintedPoint | None, monitor: Monitor
) -> tuple[Any, GivenPoint | None]:
    """The solver for one run, and the start made exact."""
    given = x = None
    if start is not None:
        from parametric.guided.start import GivenPoint

        if program.hulls:
            raise InputError("a start needs blocks that are given by rows and bounds")
        given = GivenPoint(program, start, monitor.sibling())
        x = None if program.integer else given.x
    if solver.method != "guided" or program.integer or program.hulls:
        if solver.method == "guided":
            monitor.note(_ONLY_LPS)
        return solver if x is None else Advised(solver, None, x), given
    from parametric.guided.optimizer import Optimizer

    solver = proposing(solver, Optimizer(program), costs, x, monitor.sibling())
    monitor.note(_READ_THE_COSTS)
    return solver, given


def proposing(
    solver: Any, optimizer: Optimizer, costs: Vector, start: Vector | None, monitor: Monitor
) -> Advised:
    """The solver, advised of the answer for these costs. `start` is a feasible point."""
    point = None if start is None else optimizer.with_basis(start, (), monitor)
    found = optimizer.maximize(optimizer.costs(homogeneous(costs)[:-1]), point, monitor)
    if isinstance(found, Answer):
        return Advised(solver, found)
    answer = optimizer.with_forms(optimizer.at_vertex(found.point, monitor), monitor)
    return Advised(solver, answer, start, found.y.denominator)


def _holds(program: Program, answer: Answer) -> Algorithm[bool]:
    """Ask the conditions of an LP's certificate in one round, just as the checker writes them."""
    needed = list(linear_conditions(program, answer))
    forms = [-one.form if one.strict else one.form for one in needed]
    replies = yield from are_positive(forms, Step("certificate"))
    return replies == [one.strict for one in needed]
