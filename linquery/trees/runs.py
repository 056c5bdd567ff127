"""One run of a solver at one cost vector, and the checks that a user's function is repeatable."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from linquery.algebra.forms import Form
from linquery.algebra.matching import FormSet
from linquery.driver import Solver, drive, run
from linquery.errors import NotRepeatableError
from linquery.monitor import Monitor
from linquery.oracles import ExactOracle, RecordedOracle
from linquery.program import Vector
from linquery.running.functions import FunctionSolver
from linquery.running.path import Path
from linquery.running.results import map_forms

_CAUSE = (
    "the algorithm depends on something besides the answers, "
    "such as randomness or a hidden copy of c"
)


def record(solver: Solver[Any], c: Vector, monitor: Monitor) -> tuple[Any, Path]:
    """The result and path at c. A plain function must then do the same on the answers alone."""
    result, path = drive(solver(monitor), ExactOracle(c), monitor)
    if isinstance(solver, FunctionSolver):
        oracle, second = RecordedOracle(path.answers()), monitor.sibling()
        again = run(solver(monitor), oracle, second)
        if second.queries < len(path):
            raise not_repeatable("a second run asked fewer questions")
        if map_forms(again, oracle.matcher.restate) != map_forms(result, oracle.matcher.restate):
            raise not_repeatable("a second run gave another result")
    return result, path


def check_asked(expected: Iterable[Form], asked: Iterable[Form]) -> None:
    """A run must ask the questions that the same function left in the tree on the run's way."""
    found = FormSet(asked)
    for form in expected:
        if not form.is_constant and form not in found:
            raise not_repeatable(f"it no longer asks {form} <= 0")


def not_repeatable(symptom: str) -> NotRepeatableError:
    """The error for an algorithm that showed this symptom."""
    return NotRepeatableError(f"after the same answers, {symptom}: {_CAUSE}")
