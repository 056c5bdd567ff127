"""One run of a solver at one cost vector, and the checks on a user's function."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from contextlib import nullcontext
from functools import partial
from operator import eq
from typing import Any

from linquery.algebra.forms import Form
from linquery.algebra.matching import FormSet
from linquery.algebra.valuation import Valuation
from linquery.driver import Solver, drive
from linquery.errors import NotRepeatableError
from linquery.monitor import Monitor
from linquery.oracles import WHY_NOT_REPEATABLE, ExactOracle, RecordedOracle
from linquery.program import Vector
from linquery.running.cross_check import cross_check, explaining_failures
from linquery.running.functions import FunctionSolver, run_on_forms
from linquery.running.path import Path
from linquery.running.results import map_forms
from linquery.running.tracers import as_tracer
from linquery.trees.domain import Domain
from linquery.trees.structure import CROSS_CHECK, PASSED, Closed, Structure


def record(
    solver: Solver[Any], c: Vector, monitor: Monitor, domain: Domain
) -> tuple[Any, Path, str | None]:
    """The result and the path at c, and the reason if a function was not cross-checked.

    A user's function must do the same on the answers alone, and on numbers.
    """
    if not isinstance(solver, FunctionSolver):
        return *drive(solver(monitor), ExactOracle(c), monitor), None

    costs = Form.costs(len(c))

    def call(convert: Callable[[Form], Any]) -> Any:
        return solver.outcome(list(map(convert, costs)))

    def inside(point: Vector) -> bool:
        holds = map(Valuation.at(point).holds, path.chain.forms)
        return all(map(eq, holds, path.chain.answers)) and domain.admits(point)

    work, path = partial(call, as_tracer), Path()
    with explaining_failures(call, c) if solver.cross_check else nullcontext():
        result, may_round = run_on_forms(work, ExactOracle(c), solver.step, monitor, path)
    oracle, second = RecordedOracle(zip(*path.chain[:2])), monitor.sibling()
    again, _ = run_on_forms(work, oracle, solver.step, second)
    if second.queries < len(path):
        raise not_repeatable("a second run asked fewer questions")
    if map_forms(again, oracle.matcher.restate) != map_forms(result, oracle.matcher.restate):
        raise not_repeatable("a second run gave another result")
    if not solver.cross_check:
        return result, path, "that was turned off"
    return result, path, cross_check(call, result, c, domain.fixed, inside, may_round)


def note_cross_check(tree: Structure, solver: Solver[Any], obstacle: str | None) -> None:
    """Keep in a function's tree whether all its runs were cross-checked. Call before a graft."""
    if not isinstance(solver, FunctionSolver):
        if tree.cross_checked:
            del tree.settings[CROSS_CHECK]
    elif obstacle is not None or all(type(end) is Closed for end in tree.ends):
        tree.settings[CROSS_CHECK] = obstacle or PASSED


def check_asked(expected: Iterable[Form], asked: Iterable[Form]) -> None:
    """A run must ask the questions that the same function left in the tree on the run's way."""
    found = FormSet(asked)
    for form in expected:
        if not form.is_constant and form not in found:
            raise not_repeatable(f"it no longer asks {form} <= 0")


def not_repeatable(symptom: str) -> NotRepeatableError:
    """The error for an algorithm that showed this symptom."""
    return NotRepeatableError(f"after the same answers, {symptom}: {WHY_NOT_REPEATABLE}")
