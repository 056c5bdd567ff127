"""Solving with other plug-ins than the default ones, and checking what is proved."""

from dataclasses import replace
from itertools import count

import blockopt
import linquery
from blockopt.api import solver_for
from linquery.monitor import Monitor
from parametric.solution import run_solver
from proximity.api import layout_of
from proximity.auto.plugins import DEFAULT
from proximity.auto.searches import branching, tables
from proximity.branching.tree import branch_and_price
from proximity.search.scheduler import Search
from proximity.solver import IntegerSolver


def assert_proved(solution):
    """By its certificate: the budget leaves `verify` no way to list the points."""
    assert linquery.verify(solution.tree, budget=0).verdict == "proved"


def searched(model, method="auto", c=None, listener=None, **plugins):
    """Solve a model, or an integer program for c, by a search however tiny it is."""
    if isinstance(model, blockopt.Model):
        layout, c = solver_for(model, method, False).layout, model.costs
    else:
        layout = layout_of(model)
    plugins = replace(DEFAULT, lists_tiny=False, **plugins)
    solver = IntegerSolver(model.program, layout, method, plugins=plugins)
    monitor = Monitor(listener, time_limit=60)
    return run_solver(solver, model.program, tuple(c), monitor, {"method": method}, True)


def by_branching(model, **plugins):
    """Solve by branch and price alone, with blocks if there are any."""

    def alone(task):
        return Search(branch_and_price(task.problem(task.blocks)))

    return searched(model, searches=[alone], **plugins)


def rules_without(unwanted):
    """The default rules but one."""
    assert unwanted in DEFAULT.rules
    return [rule for rule in DEFAULT.rules if rule is not unwanted]


def by_tables(model, method="auto", c=None):
    """Solve by tables alone. Only a block may branch, as one without bounds must for its proof."""
    in_blocks = lambda task: branching(task) if task.context.depth else None  # noqa: E731
    return searched(model, method, c, searches=[tables, in_blocks])


def held_back(start):
    """A search that gets a turn only when the others have worked very long, or ended."""
    return lambda task: (search := start(task)) and replace(search, spent=10**7)


def kinds(certificate):
    """The kinds of its steps, and the optional parts that they have."""
    found = set()
    for step in certificate.encode(str, str):
        found |= {step["kind"], *(f"{step['kind']}.{key}" for key in step)}
        found |= {f"table.{key}" for key in step.get("table", ())}
        found |= {f"block.{key}" for block in step.get("blocks", ()) for key in block}
    return found


def stopping_at(last):
    """A listener that acts as a limit at the event with this number."""
    seen = count()

    def stop(event):
        if next(seen) >= last:
            raise linquery.LimitError("stopped")

    return stop
