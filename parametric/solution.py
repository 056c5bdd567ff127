"""The outcome of a solve: the symbolic answer, its numbers at c, and the recorded path."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property, partial
from operator import mul
from typing import TYPE_CHECKING, Any

from gmpy2 import mpq

from linquery.algebra.forms import Form
from linquery.algebra.valuation import Valuation
from linquery.driver import Solver, drive, run
from linquery.errors import LimitError
from linquery.monitor import Monitor, Stats
from linquery.oracles import ExactOracle
from linquery.program import Answer, Program, Status, Vector
from linquery.rationals import as_mpq
from linquery.running.path import DeferredPath, Path, Round
from linquery.support.garbage import paused_gc
from linquery.support.printing import Displayed, render
from linquery.trees.parameters import Parameters, costs_at
from linquery.trees.substitution import in_parameters
from parametric.prepare.inputs import read_vector

if TYPE_CHECKING:
    from linquery import Tree
    from linquery.running.archive import Archive

_SHORT_PATH = 20_000
"""A path is kept up to so many queries, a few megabytes, so that no small run is made twice."""


@dataclass(frozen=True, repr=False, eq=False)
class Solution(Displayed):
    """Numbers are gmpy2 rationals. What does not apply to the status is None.

    `answer` holds the same result with the objective and the duals as forms in c. It is right for
    every cost vector that answers the queries of `path` in the same way.
    """

    program: Program
    costs: Vector
    answer: Answer
    path: Path
    stats: Stats
    solver: Solver[Answer]
    settings: Mapping[str, Any] = field(default_factory=dict)
    parameters: Parameters | None = None
    """If the costs have any, all forms are in them, and `path` asks about them."""
    _at: Vector = ()

    @property
    def at(self) -> dict[str, mpq] | None:
        """The value of each parameter, if there are any."""
        names, values = self.symbols
        return None if self.parameters is None else dict(zip(names, map(mpq, values)))

    @property
    def symbols(self) -> tuple[tuple[str, ...], Vector]:
        """The names and the values of what the forms are in: the parameters, or else the costs."""
        if self.parameters is None:
            return self.program.names, self.costs
        return self.parameters.names, self._at

    @property
    def status(self) -> Status:
        """ "optimal", "infeasible" or "unbounded"."""
        return self.answer.status

    @cached_property
    def x(self) -> tuple[mpq, ...] | None:
        """The optimal point, or a feasible one if the program is unbounded."""
        return as_mpq(self.answer.x)

    @cached_property
    def values(self) -> dict[str, mpq]:
        """`x` by variable name."""
        return dict(zip(self.program.names, self.x or ()))

    @cached_property
    def objective(self) -> mpq | None:
        """The optimal value."""
        form = self.answer.objective
        return None if form is None else form.evaluate(self.symbols[1])

    @cached_property
    def duals(self) -> tuple[mpq, ...] | None:
        """A multiplier for each row of an LP."""
        forms = self.answer.duals
        return None if forms is None else tuple(map(Valuation.at(self.symbols[1]).value, forms))

    @property
    def objective_form(self) -> Form | None:
        """The optimal value as a form in c."""
        return self.answer.objective

    @property
    def dual_forms(self) -> tuple[Form, ...] | None:
        """The duals as forms in c."""
        return self.answer.duals

    @property
    def farkas(self) -> tuple[mpq, ...] | None:
        """Multipliers of the rows that prove the program infeasible."""
        return as_mpq(self.answer.farkas)

    @property
    def ray(self) -> tuple[mpq, ...] | None:
        """A direction from `x` in which the objective improves for ever."""
        return as_mpq(self.answer.ray)

    @property
    def proof(self) -> str | None:
        """For an integer program, the argument that settled it."""
        return self.answer.proof

    @cached_property
    def tree(self) -> Tree:
        """The comparison tree of this one run, ready to replay, explore, verify or save."""
        from linquery import Tree

        answer, path = self.answer, self.path
        if isinstance(path, DeferredPath):
            answer, path = path.repeated
        return Tree.from_path(
            path,
            answer,
            costs=self.symbols[1],
            program=self.program,
            settings=self.settings,
            solver=self.solver,
            parameters=self.parameters,
        )

    def __repr__(self) -> str:
        return render(self, "summary")


class Stopped(LimitError):
    """A solve reached a limit. The best `x` so far, its `objective` and a `bound` may be None."""

    def __init__(
        self,
        reason: str,
        x: tuple[mpq, ...] | None = None,
        objective: mpq | None = None,
        bound: mpq | None = None,
    ) -> None:
        super().__init__(reason)
        self.x, self.objective, self.bound = x, objective, bound


class _PathKeeper:
    """Keeps the path of a run up to `most` queries. Beyond that it keeps an archive, or nothing."""

    def __init__(self, most: int | None, archived: bool, also: Callable[[Round], None] | None):
        self.path: Path | None = Path()
        self.archive: Archive | None = None
        self._most, self._archived, self._also = most, archived, also

    def add(self, asked: Round) -> None:
        if self._also is not None:
            self._also(asked)
        if self.archive is not None:
            self.archive.add(asked)
        elif self.path is not None:
            self.path.append(asked)
            if self._most is not None and len(self.path) > self._most:
                if self._archived:
                    from linquery.running.archive import Archive

                    self.archive = Archive(self.path)
                self.path = None


def run_solver(
    solver: Solver[Answer],
    program: Program,
    c: Any,
    monitor: Monitor,
    settings: Mapping[str, Any],
    keep_path: bool = False,
    on_round: Callable[[Round], None] | None = None,
    parameters: Parameters | None = None,
) -> Solution:
    """Run a solver against the oracle of c, or of the values of parameters."""
    point = read_vector(c, "c", len(parameters.names if parameters else program.names))
    costs, asking = costs_at(parameters, point), in_parameters(solver, parameters)
    has_users_block = any(hull.points is None for hull in program.hulls)
    record = _PathKeeper(None if keep_path else _SHORT_PATH, has_users_block, on_round)
    try:
        with paused_gc():
            answer = monitor.enforce(
                lambda: run(asking(monitor), ExactOracle(point), monitor, record.add)
            )
    except (LimitError, MemoryError) as error:
        reason = str(error) if isinstance(error, LimitError) else "the memory ran out"
        record.path = record.archive = None
    else:
        path = record.path
        if record.archive is not None:
            record.archive.close()
            path = DeferredPath(monitor.queries, partial(_restore, record.archive, answer))
        elif path is None:
            path = DeferredPath(monitor.queries, partial(_repeat, asking, point))
        return Solution(
            program, costs, answer, path, monitor.stats, solver, settings, parameters, point
        )
    # Out here the traceback, and the run's memory with it, has been let go.
    x, bound = monitor.interim() if monitor.interim else (None, None)
    objective = None if x is None else mpq(sum(map(mul, costs, x), program.offset))
    raise Stopped(
        reason, as_mpq(x), objective, None if bound is None else Valuation.at(costs).value(bound)
    )


def _repeat(solver: Solver[Answer], costs: Vector) -> tuple[Answer, Path]:
    with paused_gc():
        return drive(solver(Monitor()), ExactOracle(costs))


def _restore(archive: Archive, answer: Answer) -> tuple[Answer, Path]:
    with paused_gc():
        return answer, archive.path()
