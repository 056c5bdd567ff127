"""Extends a tree until every branch is explored or closed: the coordinator of the tasks.

Results are grafted in the order in which their tasks were made, so the tree does not depend on the
executor. The tree is valid after each graft.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from linquery.algebra.packed import pack, unpack
from linquery.errors import LimitError
from linquery.monitor import Monitor
from linquery.running.limits import SharedLimits
from linquery.support.parallel import Pipeline
from linquery.support.text import counted, roughly
from linquery.trees.branches import Findings, Opening, Task
from linquery.trees.domain import Restriction
from linquery.trees.estimate import Estimate
from linquery.trees.prover import Prover
from linquery.trees.runs import note_cross_check
from linquery.trees.structure import OPEN, ROOT, Branch, Closed, Multipliers, Structure, Trail
from linquery.trees.substitution import in_parameters
from linquery.trees.with_solver import TreeWithSolver

_DELIVERY = 0.5  # seconds after the time limit, in which a worker may hand over what it has found


@dataclass(frozen=True)
class Progress:
    """The event that an exploration sends after each new leaf."""

    leaves: int
    open_branches: int
    estimate: int | None = None
    """A rough guess at the leaves of the complete tree, once there is one."""

    def __str__(self) -> str:
        guess = self.open_branches and self.estimate and f" of about {roughly(self.estimate)}"
        return counted(self.leaves, "leaf", "leaves") + (guess or "")


def extend(
    tree: TreeWithSolver,
    tasks: Pipeline[Findings],
    max_leaves: int | None,
    limits: SharedLimits,
    listener: Callable[[Progress], None] | None,
) -> None:
    """Explore until the tree is complete or a limit is reached."""
    solver, same_function = in_parameters(tree._needed_solver(), tree.parameters), tree._extending()
    leaves, memory = len(tree.leaves), Monitor(memory_limit=limits.memory)
    branches: deque[tuple[Branch, Task]] = deque()
    estimate = Estimate(limits)

    def schedule(branch: Branch, opening: Opening) -> None:
        wanted = None if max_leaves is None else max_leaves - leaves
        tasks.put(task := Task(solver, tree.program, tree.parameters, limits, wanted, opening))
        branches.append((branch, task))

    def begin(monitor: Monitor) -> None:
        for branch, opening in _survey(tree, monitor, same_function):
            schedule(branch, opening)

    if not limits.attempt(begin):
        return
    try:
        while branches and (max_leaves is None or leaves < max_leaves):
            memory.check()  # the tasks may run on other machines
            findings = tasks.get(limits.remaining(_DELIVERY))
            if listener is not None and (findings.openings or len(branches) > 1):
                findings.interrupted |= estimate.improve(leaves, (task for _, task in branches))
            (top, _), first = branches.popleft(), len(tree.query)
            if findings.grafts:
                note_cross_check(tree, solver, findings.obstacle)
            for place, chain, leaf, closed in findings.grafts:
                tree.graft(_in_tree(place, top, first), chain, leaf)
                for place, end in closed:
                    tree.graft(_in_tree(place, top, first), None, end)
                leaves += 1
                if listener is not None:
                    listener(
                        Progress(leaves, left := tree.open_branches, estimate.guess(leaves, left))
                    )
                if leaves == max_leaves:
                    break
            if findings.interrupted:
                raise KeyboardInterrupt
            if findings.stopped or leaves == max_leaves:
                return
            for place, opening in findings.openings:
                schedule(_in_tree(place, top, first), opening)
    except LimitError as error:
        if not limits.caused(error):
            raise


def _in_tree(branch: Branch, top: Branch, first: int) -> Branch:
    """A branch of a task that began at `top`, and whose nodes are numbered from `first`."""
    return top if branch == ROOT else Branch(first + branch.node, branch.answer)


def _survey(
    tree: Structure, monitor: Monitor, same_function: bool
) -> Iterator[tuple[Branch, Opening]]:
    """Close the open branches that no c takes, and yield the others.

    `same_function` says that the solver is the plain function that made the tree's nodes.
    """
    domain, trail, restriction = tree.domain, Trail(), Restriction(tree.domain.fixed)
    unfinished = _unfinished(tree)
    whole = Prover.start(domain, tree.dimension)
    stack = [(0, 1, ROOT, tree.root, whole.assume_all(dict(enumerate(domain.inequalities))))]
    while stack:
        monitor.check()
        depth, odds, branch, at, cell = stack.pop()
        if branch != ROOT:
            trail.move(depth, tree.answers(*branch))
        depth = len(trail.answers)
        if at != OPEN:
            sides = _sides(tree, at, cell, trail, restriction)
            odds *= list(map(type, sides.values())).count(Prover)
            for answer, side in sides.items():
                child = tree.target(Branch(at, answer))
                if child == OPEN or (child >= 0 and unfinished[child]):
                    stack.append((depth, odds, Branch(at, answer), child, side))
        elif isinstance(cell, tuple):
            tree.graft(branch, None, Closed(cell))
        else:
            opening = Opening(cell, len(domain.inequalities) + depth, odds)
            if same_function:
                used = {k for q, _ in trail.distinct for k in (q if isinstance(q, tuple) else [q])}
                forms = (restriction.form(unpack(tree.forms[k])) for k in sorted(used))
                opening = replace(opening, expected=tuple(map(pack, forms)))
            if branch == ROOT and tree.costs and domain.admits(tree.costs):
                opening = replace(opening, witness=tree.costs)
            yield branch, opening


def _sides(
    tree: Structure, node: int, cell: Prover | Multipliers, trail: Trail, restriction: Restriction
) -> dict[int, Prover | Multipliers]:
    """For each outcome of the node, its cell or the proof that it has none."""
    branches = tree.branches(node)[::-1]
    if isinstance(cell, tuple):
        return {branch.answer: cell for branch in branches}
    form, start = tree.query[node], len(tree.domain.inequalities)
    position = start + len(trail.answers)
    if form is None:
        premises = (dict(enumerate(tree.conditions(branch), position)) for branch in branches)
        return {branch.answer: cell.assume_all(own) for branch, own in zip(branches, premises)}
    for answer in (False, True):
        if (depth := trail.distinct.get((form, answer))) is not None:
            return {answer: cell, not answer: ((start + depth, 1), (position, 1))}
    sides: dict[int, Prover | Multipliers] = {}
    for answer in (False, True):
        sides[answer] = cell.assume(position, restriction.inequality(tree.condition(form, answer)))
        if isinstance(sides[answer], tuple):
            sides[not answer] = cell  # an implied premise would only slow the cell down
            break
    return sides


def _unfinished(tree: Structure) -> list[bool]:
    """For each node, whether there is an open branch below it."""
    below = [False] * len(tree.query)
    for node in reversed(range(len(below))):
        children = tree.targets(node).values()
        below[node] = any(child == OPEN or (child >= 0 and below[child]) for child in children)
    return below
