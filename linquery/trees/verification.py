"""`verify`: runs the checker on a tree, and comes to a verdict."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from numbers import Real
from typing import TYPE_CHECKING, Any, cast

from gmpy2 import mpq

from linquery.checker.audit import Audit
from linquery.checker.claims import Claim, decide
from linquery.checker.models import check_answered, check_model, check_parameters, model_point
from linquery.checker.rejection import Rejected, require
from linquery.errors import InputError
from linquery.monitor import Monitor
from linquery.program import Program, Vector
from linquery.rounded.widening import Widening, as_float, read_as_floats
from linquery.support.floats import Precision, chosen_precision
from linquery.support.garbage import paused_gc
from linquery.support.parallel import pipeline
from linquery.support.text import counted
from linquery.trees import statements
from linquery.trees.arguments import Costs, cost_vector, values_and_costs
from linquery.trees.counterexamples import CounterexampleSearch
from linquery.trees.prover import Prover
from linquery.trees.report import Failure, Report
from linquery.trees.sharing import Checked, Sharing
from linquery.trees.structure import RELAXED, ROOT, Structure
from linquery.trees.with_solver import TreeWithSolver

if TYPE_CHECKING:
    from concurrent.futures import Executor

BUDGET = 2_000_000  # steps in listing integer points: a few seconds

SEARCH_TIME = 10  # seconds; a wrong answer mostly shows at once, and a right one may take long


def verify(
    tree: Structure,
    claim: Claim | None = None,
    *,
    over: Iterable[Any] | None = None,
    model: Any = None,
    relax: bool = False,
    numbers: str | None = None,
    budget: int = BUDGET,
    costs: Costs | None = None,
    search_time: float = SEARCH_TIME,
    parameters: Mapping[str, Any] | None = None,
    time_limit: float | None = None,
    memory_limit: int | None = None,
    executor: Executor | None = None,
    jobs: int | None = None,
    listener: Callable[[Checked], None] | None = None,
) -> Report:
    """Check a tree from its own content. No solver is trusted.

    Where an integer answer cannot be proved, it looks for a counterexample among the other leaves'
    points, and among those that `tree.solver`, if there is one, finds at the leaf's witness and the
    tree's costs.

    Parameters:
        tree: of a program or of a function.
        claim: `claim(c, result)` is a property to prove for every c of the domain. It is plain
            Python that may compare forms, and returns a bool or an iterable of bools.
        over: alternatives, such as all other solutions. The claim is then `claim(c, result, item)`,
            and must hold for each item. Their cases add up, and do not multiply.
        model: the model that the tree must answer; or only its `program`, which has no costs.
        relax: the tree may be about the model with its integrality dropped.
        numbers: "exact" or "float": how the model's rounded numbers were taken in the solve.
        budget: the most steps for listing the points of an integer answer that has no certificate.
        costs: one more cost vector at which to look for a counterexample, as for `Tree.replay`.
            With a model, it is these costs or values of parameters that the tree must answer.
        search_time: the most seconds for that search. It can turn "unproved" into "invalid", and
            has no bearing on "proved".
        parameters: those that the tree should be about, as {"t": {"x": 2}}. In a tree that has
            any, they take the place of c in the claim and in a counterexample.
        time_limit, memory_limit: in seconds, and in bytes of the whole process.
        executor, jobs: where the claim is checked, as for `Tree.explore`.
        listener: is called with a `Checked` as the work goes on.
    Returns: a `Report`, whose `verdict` is "proved", "unproved" or "invalid". It is true only
        if it is proved.
    Raises: InputError for an argument of the wrong kind, or a function that is not the tree's;
        LimitError at a limit; and what `claim` raises.
    Cost: near linear in a program's tree. A claim takes up to a small LP for each question that it
        asks, on each leaf and for each alternative.

    >>> import linquery
    >>> verify(linquery.explore(max, 2), lambda c, best: best >= c[0]).verdict
    'proved'
    """
    if not isinstance(tree, Structure):
        raise InputError("verify needs a tree, such as run.tree or load(path)")
    if not (model is None or isinstance(getattr(model, "program", model), Program)):
        raise InputError("`model` must be a Program or a model, such as blockopt.read(path)")
    if not (parameters is None or _has_columns(parameters)):
        raise InputError('`parameters` must be like {"t": {"x": 2}}: see blockopt.read_parameters')
    if claim is not None and not callable(claim):
        raise InputError("`claim` must be a function; give a program as model=...")
    if not (isinstance(search_time, Real) and 0 <= search_time < 1e9):
        raise InputError(f"search_time must be a number of seconds, not {search_time!r}")
    precision = chosen_precision(getattr(model, "precision", None), numbers)
    if over is not None and claim is None:
        raise InputError("`over` gives the alternatives for a claim, but there is no claim")
    monitor = Monitor(cast(Any, listener), time_limit, memory_limit)
    items = (sharing := Sharing(tree, over, monitor)).items
    audit, search = Audit(tree, Prover.of_cell, budget), None
    match = _Match(tree, costs, None if costs is None else _in_symbols(tree, costs))

    def look_for_counterexample(suspect: object = None) -> None:
        nonlocal search
        assert tree.program is not None
        search = CounterexampleSearch(tree, tree.program, getattr(tree, "solver", None), suspect)
        left = monitor.remaining()
        points = [c for c in (match.point, tree.costs) if c is not None]
        search.run(points, search_time if left is None else min(search_time, left / 2))

    def check() -> None:
        nonlocal search
        try:
            with paused_gc():
                audit.run(sharing.report if listener and claim is None else None)
        except Rejected as error:
            if audit.in_doubt and audit.branch and error.point is None:
                look_for_counterexample(tree.end(tree.target(audit.branch)))
                search = None
            raise
        if claim is not None:
            with pipeline(executor, jobs) as tasks:
                audit.check_claim(sharing.results(tasks, lambda one: partial(decide, claim, one)))
        audit.branch = None
        if isinstance(tree, TreeWithSolver):
            tree._adopt_solver(monitor)
        match.compare(model, precision, parameters, relax)
        if audit.unproved and tree.program is not None and not tree.program.unlisted_hulls:
            look_for_counterexample()

    try:
        monitor.enforce(check)
    except Rejected as error:
        branch = (search or audit).branch
        node, answer = (None, None) if branch is None or branch == ROOT else branch
        c, x = (v and tuple(map(mpq, v)) for v in (error.counterexample, error.point))
        failure = Failure(str(error), node, answer, c, x)
        if items is not None and audit.item is not None:
            failure = replace(failure, item=items[audit.item], position=audit.item)
        return Report(failure=failure, statement=str(failure))
    gaps = [
        *statements.gaps(tree, audit, search),
        *statements.claim_gaps(tree, audit, claim is not None),
    ]
    return _report(tree, audit, match, [*match.gaps, *gaps], claim is not None, items)


@dataclass
class _Match:
    """How a tree compares with the model and the parameters that it should be about."""

    tree: Structure
    costs: Costs | None
    point: Vector | None
    """The costs or the values of parameters that were given, or are the model's."""
    relaxation: bool = False
    is_outside: bool = False
    proved: list[str] = field(default_factory=list)
    gaps: list[str] = field(default_factory=list)
    caveats: list[str] = field(default_factory=list)

    def compare(
        self,
        model: Any,
        precision: Precision | None,
        parameters: Mapping[str, Any] | None,
        relax: bool,
    ) -> None:
        """Raise Rejected for another program or other parameters, and note all else."""
        if model is not None:
            self.relaxation = check_model(self.tree.program, self._program_of(model, precision))
        if parameters is not None:
            check_parameters(self.tree, parameters)
            self.proved.append("its costs move with the given parameters")
        if model is None:
            return
        if self.relaxation and not relax:
            self.gaps.append(
                "anything about the model's integer solutions, since the tree is about its "
                "relaxation; if that is meant, give --relax (relax=True)"
            )
        if hasattr(model, "costs"):
            costs = model.costs
            if precision is not None and precision.as_floats:
                costs = [as_float(cost, precision) for cost in costs]
            self._compare_costs(dict(zip(model.program.names, costs)), parameters is not None)
        which = "relaxation of the model, without its integrality" * self.relaxation
        if not self.gaps:
            self.proved.append(f"the tree is about the {which or 'given model'}")

    def _program_of(self, model: Any, precision: Precision | None) -> Program:
        """The model's program. If its rounded numbers are floats, the tree may have widened it."""
        program: Program = getattr(model, "program", model)
        if precision is None or (own := self.tree.program) is None:
            return program
        if not precision.as_floats:
            if Widening(program, precision):
                self.caveats.append("that the model's long decimals are meant as they stand")
            return program
        widening = Widening(program := read_as_floats(program, precision), precision)
        if (widened := widening.like(own)) != program:
            self.caveats.append("the model's last digits: its rows are widened by their rounding")
            if not widening.allows([x for leaf in self.tree.leaves if (x := leaf.result.x)]):
                self.gaps.append("that its points meet the model's rows within their rounding")
        return widened

    def _compare_costs(self, costs: Mapping[str, Any], are_parameters_given: bool) -> None:
        tree = self.tree
        try:
            self.point = point = model_point(tree, costs, are_parameters_given)
            if self.costs is not None:  # they count from the model's, and not from the tree's
                own = Structure(len(point), tree.names, point, tree.program)
                own.parameters = tree.parameters
                self.point = _in_symbols(own, self.costs)
            require(self.point is not None, "no values of the parameters give those costs")
            check_answered(tree, point := self.point or ())
        except Rejected as error:
            self.gaps.append(f"the model's answer, since {error}")
            return
        if (violated := tree.domain.violation(point, tree.names)) is not None:
            self.caveats.append(f"the model's own costs, which fail the domain's {violated}")
            self.is_outside = True


def _report(
    tree: Structure,
    audit: Audit,
    match: _Match,
    gaps: list[str],
    claim: bool,
    items: list[Any] | None,
) -> Report:
    """The report on a valid tree. It is proved if there are no gaps."""
    point, whose, answer = match.point, "the given", None
    if not gaps and tree.program is not None:
        answer = None if point is None else tree.answer_at(point)
        if answer is None:
            point, whose = tree.costs, "the tree's"
            answer = None if point is None else tree.answer_at(point)
    scope = "complete" if tree.complete else "one run" * statements.is_one_run(tree) or "incomplete"
    if match.relaxation or (tree.program is not None and RELAXED in tree.settings):
        scope += ", for the model's relaxation only"
    text = (
        f"it does not show {gaps[0]}" if gaps else statements.statement(tree, answer, point, whose)
    )
    text += "; the claim holds" * (claim and not gaps and tree.program is not None)
    if items is not None and not gaps:
        text += f", over {counted(len(items), 'alternative')}"
    text += "; the model's own costs are outside the domain" * (match.is_outside and not gaps)
    return Report(
        complete=tree.complete,
        proved=(*statements.checked(tree, audit), *match.proved),
        unchecked=(*gaps, *statements.caveats(tree, audit), *match.caveats),
        relaxation=match.relaxation,
        established=not gaps,
        statement=text,
        status=None if answer is None else answer.status,
        objective=None
        if answer is None or answer.objective is None
        else answer.objective.evaluate(point or ()),
        scope=scope,
    )


def _has_columns(parameters: object) -> bool:
    return isinstance(parameters, Mapping) and all(
        isinstance(one, Iterable) for one in parameters.values()
    )


def _in_symbols(tree: Structure, costs: Costs) -> Vector | None:
    if tree.parameters is None:
        return cost_vector(tree, costs)
    return values_and_costs(tree, costs, None)[0]
