"""Making the integer solver use one of its searches, and checking what it proves."""

from contextlib import contextmanager
from functools import partial
from itertools import count

import pytest

import linquery
from proximity import solver
from proximity.auto import exhaustive
from proximity.branching import search


def assert_proved(solution):
    """By its certificate: the budget leaves `verify` no way to list the points."""
    assert linquery.verify(solution.tree, budget=0).verdict == "proved"


@contextmanager
def only_branching(dives=True):
    """Branch and price alone, however small the model. Without dives its tree is deeper."""

    def alone(task, incumbent, context):
        run = partial(search.branch_and_price, task.program, task.objective, incumbent)
        return run(context.monitor, task.blocks)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(exhaustive, "MOST_VARIABLES", 0)
        patch.setattr(solver, "search", alone)
        patch.setattr(solver, "branching", None)  # the second attempt, which would hide a fault
        if not dives:
            patch.setattr(search, "dive", lambda *arguments: iter(()))
        yield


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
