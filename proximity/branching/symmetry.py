"""Equal costs, which linear queries can find, and the identical blocks that they make."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import Any, TypeVar

from linquery.algebra.forms import ZERO, Form, add_multiple, written_terms
from linquery.algebra.packed import pack_all
from linquery.algebra.symbols import CONSTANT
from linquery.monitor import Monitor
from linquery.program import Program
from linquery.running.algorithms import Algorithm, Batch, Step, are_positive, is_positive
from parametric.prepare.layout import Layout, local_bounds, local_rows
from proximity.auto.exhaustive import TINY

T = TypeVar("T")

FEW_COSTS = 3
"""With more different costs, only identical blocks make it worth finding the equal ones."""

_STEP = Step("equal costs")


def with_equal_costs(
    program: Program, blocks: Sequence[Layout], objective: Sequence[Form]
) -> Algorithm[Sequence[Form]]:
    """The objective with one form for each value, where a search can make use of that."""
    if len(objective) <= TINY:  # the queries would only multiply the leaves of a full tree
        return objective
    has_twins = len(set(shapes(program, blocks))) < len(blocks)
    shared = yield from equal_costs(objective, len(objective) if has_twins else FEW_COSTS)
    return shared or objective


def equal_costs(objective: Sequence[Form], most: int) -> Algorithm[list[Form] | None]:
    """The objective with one form for each value, and `ZERO` for 0; None if there are over `most`.

    It is a quicksort that gives up as soon as it has seen too many different values. As a rule a
    sample of twice that many costs shows that already.
    """
    stride = len(objective) // (2 * (most + 1))
    if stride > 1 and (yield from equal_costs(objective[::stride], most)) is None:
        return None
    forms = [*objective, ZERO]
    runs, found = [list(range(len(forms)))], 0
    while runs:
        run = runs.pop()
        pivot = forms[run[len(run) // 2 if found else -1]]
        gaps = [add_multiple(forms[j], -1, pivot) for j in run]
        signs = yield from are_positive([*gaps, *(-gap for gap in gaps)], _STEP)
        parts: tuple[list[int], ...] = [], [], []
        for j, more, less in zip(run, signs, signs[len(run) :]):
            parts[more - less].append(j)
        for j in parts[0]:
            forms[j] = pivot
        runs += filter(None, parts[1:])
        found += 1
        if found + len(runs) > most + 1:
            return None
    return forms[:-1]


def shapes(program: Program, blocks: Sequence[Layout]) -> list[Hashable]:
    """For each block, what it shares with another only if they are the same but for their costs."""
    own = {i for block in blocks for i in block.rows()}
    columns: list[list[Any]] = [[j in program.integer] for j in range(len(program.lower))]
    for i, row in enumerate(program.rows):
        for j, a in row.terms.items() if i not in own else ():
            columns[j] += i, a
    found: list[Hashable] = []
    for block in blocks:
        variables = block.variables()
        rows = local_rows(program, block.rows(), variables)
        entries = [(frozenset(row.terms.items()), *row[2:]) for row in rows]
        links = [tuple(columns[j]) for j in variables]
        found.append((*entries, *links, local_bounds(program, variables)))
    return found


def in_one_cost(algorithm: Algorithm[T], cost: Form, monitor: Monitor) -> Algorithm[T]:
    """Run an algorithm, and answer for it where it asks about mere multiples of one cost."""
    ((symbol, a),) = written_terms(cost).items()
    signs = {symbol: 1 if (yield from is_positive(cost, _STEP)) == (a > 0) else -1, CONSTANT: 1}
    reply: Any = None
    while True:
        try:
            batch = algorithm.send(reply)
        except StopIteration as finished:
            return finished.value  # type: ignore[no-any-return]
        forms = pack_all(batch.forms)
        if forms and all(not f or (len(f) == 2 and f[0] in signs) for f in forms):
            reply = [(signs[f[0]] if f[1] > 0 else -signs[f[0]]) if f else 0 for f in forms]
            monitor.work += len(forms)
        else:
            reply = yield Batch(*batch)
