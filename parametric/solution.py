"""The outcome of a solve: the symbolic answer, its numbers at c, and the recorded path."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from operator import mul
from typing import TYPE_CHECKING, Any, cast

from gmpy2 import mpq

from linquery.algebra.forms import Form, constant_form
from linquery.algebra.valuation import Valuation
from linquery.driver import Solver
from linquery.errors import InputError, LimitError
from linquery.monitor import Interim, Monitor, Stats
from linquery.outputs.named import NamedAnswer, assumed
from linquery.outputs.plain import Exportable, Number, exact
from linquery.program import Answer, Program, Vector
from linquery.rationals import Rational, as_mpq
from linquery.running.path import DeferredPath, Path, Round
from linquery.support.printing import Displayed, render
from linquery.trees.keeping import recorded_run
from linquery.trees.parameters import Parameters, costs_at
from linquery.trees.structure import ROUNDED
from linquery.trees.substitution import in_parameters

if TYPE_CHECKING:
    from linquery import Tree
    from parametric.guided.start import PrintedPoint, StartVerdict

TRY_GUIDED = 'the method "guided" may be far quicker, since it reads the costs'


@dataclass(frozen=True, repr=False, eq=False)
class Solution(NamedAnswer, Displayed):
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
    notes: tuple[str, ...] = ()
    """A sentence for each part in which another method ran, and one if the costs were read."""
    start: StartVerdict | None = None
    """What is proved about the point that was given as `start`."""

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
    def assumptions(self) -> tuple[str, ...]:
        """A sentence for each thing that the answer takes for granted, as of a `Custom` block."""
        return assumed(self.program, self.settings)

    @property
    def _answer(self) -> Answer:
        return self.answer

    @cached_property
    def x(self) -> tuple[mpq, ...] | None:
        """The optimal point, or a feasible one if the program is unbounded."""
        return as_mpq(self.answer.x)

    @cached_property
    def objective(self) -> mpq | None:
        """The value of x, unless the program is unbounded."""
        form = self.answer.objective
        return None if form is None else form.evaluate(self.symbols[1])

    @cached_property
    def bound(self) -> mpq | None:
        """A value that no point beats. It is the `objective`, unless the solve ended on its gap."""
        form = self.answer.bound
        return self.objective if form is None else Valuation.at(self.symbols[1]).value(form)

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

    @cached_property
    def tree(self) -> Tree:
        """The comparison tree of this one run, ready to replay, explore, verify or save."""
        from linquery import Tree

        answer, path = self.answer, self.path
        if answer.status == "limit":
            raise InputError("a solve that ends on its gap has no tree, whose leaves are optimal")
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

    def _data(self, number: Number, duals: bool = True, zeros: bool = True) -> dict[str, Any]:
        notes = {"notes": list(self.notes)} if self.notes else {}
        start = {} if self.start is None else {"start": self.start.to_dict(number)}
        bound = {"bound": exact(self.bound, number)} if self.status == "limit" else {}
        return super()._data(number, duals, zeros) | bound | notes | start

    def __repr__(self) -> str:
        return render(self, "summary")


class Stopped(LimitError, Exportable):
    """A solve reached a limit. The best `x` so far, its `objective` and a `bound` may be None."""

    status = "limit"
    _exported = ("status", "objective", "bound", "x")

    def __init__(
        self,
        reason: str,
        x: tuple[mpq, ...] | None = None,
        objective: mpq | None = None,
        bound: mpq | None = None,
    ) -> None:
        super().__init__(reason)
        self.x, self.objective, self.bound = x, objective, bound


def suits_guided(program: Program, settings: Mapping[str, Any]) -> bool:
    """Whether a slow run should name the method `guided`."""
    return settings.get("method") == "auto" and not program.hulls


def run_solver(
    solver: Any,
    program: Program,
    c: Vector,
    monitor: Monitor,
    settings: Mapping[str, Any],
    keep_path: bool = False,
    recorder: Callable[[], Callable[[Round], None]] | None = None,
    parameters: Parameters | None = None,
    start: PrintedPoint | None = None,
    gap: Rational = 0,
) -> Solution:
    """Run a solver against the oracle of c, or of the values of parameters.

    `recorder` is called before a run, and gives the function that is to hear its rounds.
    Costs that are forms make it a part of the run that they belong to.
    """
    if any(issubclass(kind, Form) for kind in set(map(type, c))):
        from parametric.subroutine import solve_within

        return cast(Solution, solve_within(solver, program, c, monitor, settings, start, gap))

    def solved(solver: Any, program: Program, point: Vector, monitor: Monitor) -> Solution:
        costs, given = costs_at(parameters, point), None
        if start is not None or settings.get("method") == "guided":
            from parametric.guided.method import advised

            solver, given = monitor.enforce(
                partial(advised, solver, program, costs, start, gap, monitor)
            )
        search = solver
        if program.integer and (given or gap):
            search = partial(solver, start=given and given.x, gap=gap)
        asking, on_round = in_parameters(search, parameters), recorder and recorder()
        options = bool(program.unlisted_hulls), keep_path, on_round
        answer, path = recorded_run(asking, point, monitor, *options, getattr(solver, "scale", 1))
        stats, notes = monitor.stats, tuple(monitor.notes)
        found = Solution(
            program, costs, answer, path, stats, solver, settings, parameters, point, notes
        )
        if given is None:
            return found
        return replace(found, start=given.judged(costs, found.objective, answer.x, found.bound))

    costs = costs_at(parameters, c)
    try:
        solution = solved(solver, program, c, monitor)
        return _settled(solution, solved, monitor) if settings.get(ROUNDED) else solution
    except (LimitError, MemoryError) as error:
        reason = str(error) if isinstance(error, LimitError) else "the memory ran out"
    if suits_guided(program, settings):
        reason += f"; {TRY_GUIDED}"
    # Out here the traceback, and the run's memory with it, has been let go.
    x, rest = monitor.interim() if monitor.interim else (None, None)
    raise Stopped(reason, as_mpq(x), *interim_values(Interim(x, rest), program, costs))


def interim_values(
    interim: Interim, program: Program, costs: Vector
) -> tuple[mpq | None, mpq | None]:
    """The value of the best point so far, and the bound on the optimum."""
    x, rest = interim.x, interim.bound
    objective = None if x is None else mpq(sum(map(mul, costs, x), program.offset))
    bound = None if rest is None else Valuation.at(costs).value(rest)
    if bound is not None and objective is not None:  # all that is left may be worse than x
        bound = (max if program.maximize else min)(bound, objective)
    return objective, bound


def _settled(solution: Solution, solved: Callable[..., Solution], monitor: Monitor) -> Solution:
    """The solution unless it hinges on rounding; then, for floats, one within the rounding."""
    from linquery.rounded.hinges import RoundingCheck, RoundingError

    def checked(one: Solution) -> Solution:
        check = RoundingCheck(one.solver, one.program, one.settings)
        bound = None if one.answer.bound is None else constant_form(one.bound or 0)
        answer = replace(one.answer, bound=bound)
        monitor.enforce(lambda: check.run(one.costs, answer, one.duals, monitor))
        return one

    try:
        return checked(solution)
    except RoundingError as error:
        if error.way_out is None or (solution.parameters and error.way_out[1] != solution.costs):
            raise
        (program, costs), again = error.way_out, monitor.sibling()
        monitor.note(f"The answer allows for the rounding in {error.places}.")
    monitor.interim, again.listener = None, monitor.listener  # the first bound no longer holds
    solver: Any = solution.solver
    point = solution._at if solution.parameters else costs
    return checked(solved(solver.for_program(program), program, point, again))
