"""Trees of users' own functions: `trace` for one cost vector, `explore` for all of them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any

from linquery.errors import InputError
from linquery.monitor import Monitor
from linquery.outputs.plain import Exportable
from linquery.running.functions import Catch, Function, FunctionSolver
from linquery.running.results import evaluate
from linquery.support.printing import Displayed
from linquery.trees.arguments import Where, cost_axis
from linquery.trees.cells import Cell
from linquery.trees.domain import Domain
from linquery.trees.runs import record
from linquery.trees.structure import CROSS_CHECK, PASSED
from linquery.trees.tree import Tree


class Run(Displayed, Exportable):
    """One run of a function on symbolic costs."""

    _exported = ("result", "symbolic", "cross_checked", "stats")

    def __init__(
        self,
        fn: Function,
        c: Iterable[Any],
        names: Sequence[str] | None,
        monitor: Monitor,
        catch: Catch = (),
        cross_check: bool = True,
    ) -> None:
        axis = cost_axis(names, c)
        self._names, self._costs = axis.names, axis.vector(c, "c")
        self._solver = FunctionSolver(fn, len(self._costs), catch, cross_check)
        symbolic, path, self._obstacle = monitor.enforce(
            lambda: record(self._solver, self._costs, monitor, Domain())
        )
        self.cross_checked = self._obstacle is None
        """Whether the function gave the same on plain numbers. If not, `str` says why."""
        self.symbolic = symbolic
        """What the function returned, with its forms. It is right on the whole cell."""
        self.result = evaluate(symbolic, self._costs)
        """What the function returned, with each form evaluated at c."""
        self.path = path
        """Each query with its answer."""
        self.stats = monitor.stats

    @cached_property
    def tree(self) -> Tree:
        """The path as a tree, which can be replayed, grown, explored and saved."""
        return Tree.from_path(
            self.path,
            self.symbolic,
            costs=self._costs,
            names=self._names,
            settings={CROSS_CHECK: self._obstacle or PASSED},
            solver=self._solver,
        )

    @property
    def cell(self) -> Cell:
        """The cost vectors on which the function takes the same path."""
        return self.tree.cell()

    def __repr__(self) -> str:
        doubt = "" if self.cross_checked else ", not cross-checked"
        return f"<Run: queries: {len(self.path):,}{doubt}>"


def trace(
    fn: Function,
    c: Iterable[Any],
    *,
    names: Sequence[str] | None = None,
    monitor: Monitor | None = None,
    catch: Catch = (),
    cross_check: bool = True,
    time_limit: float | None = None,
    memory_limit: int | None = None,
    listener: Callable[[object], None] | None = None,
) -> Run:
    """Run a function on symbolic costs, with its comparisons answered at c.

    Parameters:
        fn: takes a list with a form for each cost, and treats them as numbers.
        c: the costs.
        names: of the costs; by default the labels, if c is a pandas Series.
        monitor: counts the work, and has limits and a listener of its own.
        catch: a class of exceptions, or a tuple of them, which give the result `Raised`.
        cross_check: also run `fn` on plain numbers, at c and at up to two more points of the cell.
        time_limit, memory_limit, listener: without a monitor; as for `blockopt.solve`.
    Returns: a `Run`.
    Raises: NonLinearError if `fn` needs more than linear questions. NotRepeatableError if a second
        run on the recorded answers alone goes differently. CrossCheckError, which is both, if plain
        numbers give another result. LimitError at a limit.
    Cost: two runs of `fn` on forms, each a constant factor slower than on numbers, and runs on
        numbers at up to three points.

    >>> run = trace(sorted, [3, 1, 2])
    >>> run.result == [1, 2, 3], run.symbolic
    (True, [c1, c2, c0])
    """
    options = listener, time_limit, memory_limit
    if monitor is not None and options != (None, None, None):
        raise InputError("give either a monitor, or limits and a listener")
    return Run(fn, c, names, monitor or Monitor(*options), catch, cross_check)


def explore(
    fn: Function,
    dimension: int,
    *,
    names: Sequence[str] | None = None,
    costs: Iterable[Any] | None = None,
    vary: Iterable[int | str] | None = None,
    fixed: Mapping[Any, Any] | None = None,
    where: Where | None = None,
    catch: Catch = (),
    cross_check: bool = True,
    **limits: Any,
) -> Tree:
    """The tree of a function for every cost vector of a domain.

    Parameters:
        fn, catch, cross_check: as for `trace`.
        dimension, names, costs, vary, fixed, where: the costs and the domain, as for `Tree.empty`.
        limits: limits and parallel work, as for `Tree.explore`.
    Returns: a `Tree`, which is `complete` unless a limit stopped it.
    Raises: what `trace` raises, for any c of the domain.
    Cost: a trace for each leaf. The leaves can be exponentially many.

    >>> len(explore(sorted, 3).solutions())
    6
    """
    solver = FunctionSolver(fn, dimension, catch, cross_check)
    tree = Tree.empty(
        solver, dimension=dimension, costs=costs, names=names, vary=vary, fixed=fixed, where=where
    )
    return tree.explore(**limits)
