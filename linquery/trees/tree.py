"""The comparison tree as users see it."""

from __future__ import annotations

import os
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

from linquery.checker.rejection import Rejected
from linquery.checker.shape import check_shape
from linquery.driver import Solver
from linquery.errors import InputError
from linquery.program import Answer, Program, Vector
from linquery.running.functions import Function, FunctionSolver
from linquery.running.path import Path
from linquery.running.results import map_forms
from linquery.support.garbage import paused_gc
from linquery.support.parallel import pipeline
from linquery.support.printing import render
from linquery.support.storage import FilePath, read_bytes, write_atomically
from linquery.trees import arguments
from linquery.trees.arguments import Costs, Where
from linquery.trees.branches import Deadline
from linquery.trees.cells import Cell
from linquery.trees.exploration import Progress, extend
from linquery.trees.reading import read_tree
from linquery.trees.replay import Replay, adopt, look_up, solve
from linquery.trees.structure import ROOT, Leaf, Structure
from linquery.trees.writing import tree_text

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from linquery.checker.claims import Claim


class Group(NamedTuple):
    """Leaves with the same solution, and the result at the first of them."""

    result: Any
    leaves: list[Leaf]


class Tree(Structure):
    """What an algorithm asks and returns, for some or all of the cost vectors in a domain."""

    solver: Solver[Any] | None = None
    """Runs where the tree ends. It is not saved, and may be set at any time."""
    _author: Solver[Any] | None = None  # the solver that made every node, if one is known

    @classmethod
    def empty(
        cls,
        solver: Solver[Any] | None,
        *,
        dimension: int | None = None,
        costs: Iterable[Any] | None = None,
        names: Sequence[str] | None = None,
        program: Program | None = None,
        settings: Mapping[str, Any] | None = None,
        vary: Iterable[int | str] | None = None,
        fixed: Mapping[Any, Any] | None = None,
        where: Where | None = None,
    ) -> Tree:
        """A tree with nothing recorded yet. `program`, `names` or `costs` give the dimension too.

        Its domain is all c, unless `vary` lists the only costs that may differ from `costs`,
        `fixed` gives some costs their values, or `where` lists inequalities. Costs are named by
        name or by index.
        """
        own = None if costs is None else arguments.vector(costs)
        names = program.names if program else None if names is None else tuple(map(str, names))
        if dimension is None:
            if names is None and own is None:
                raise InputError("a tree needs a dimension, a program, names or costs")
            dimension = len(names or own or ())
        if not hasattr(dimension, "__index__"):
            raise InputError(
                f"the dimension is the number of costs, not a {type(dimension).__name__}"
            )
        tree = cls(int(dimension), names, own, program, dict(settings or {}))
        tree.solver = tree._author = solver
        with _as_bad_input():
            check_shape(tree)
            if any(option is not None for option in (vary, fixed, where)):
                tree.domain = arguments.domain(tree, vary, fixed, where)
                check_shape(tree)
        return tree

    @classmethod
    def from_path(
        cls,
        path: Path,
        result: Any,
        *,
        costs: Iterable[Any],
        names: Sequence[str] | None = None,
        program: Program | None = None,
        settings: Mapping[str, Any] | None = None,
        solver: Solver[Any] | None = None,
    ) -> Tree:
        """The tree of one run at `costs`. With a program, `result` is an `Answer`."""
        own = arguments.vector(costs)
        if isinstance(result, Answer) != (program is not None):
            raise InputError("the result must be an Answer if there is a program, and only then")
        leaf = Leaf(result if program else map_forms(result, lambda form: form), own)
        with paused_gc():
            tree = cls.empty(solver, costs=own, names=names, program=program, settings=settings)
            tree.graft(ROOT, path.chain, leaf)
        return tree

    def save(self, path: FilePath) -> None:
        """Write the tree, all or nothing, and gzipped if the name ends in .gz."""
        with paused_gc():
            write_atomically(path, tree_text(self))

    def replay(
        self, c: Costs | None = None, *, grow: bool = False, time_limit: float | None = None
    ) -> Replay:
        """The result for the costs c: from a leaf if they reach one, or else from the solver.

        c is a whole vector, or a mapping with the costs that differ from the tree's own. `grow`
        adds the solver's path to the tree, unless c is outside the domain. `time_limit` is the
        solver's, in seconds.
        """
        return self._replay(arguments.cost_vector(self, c), grow, Deadline.after(time_limit))

    def replay_many(
        self,
        vectors: Iterable[Costs],
        *,
        grow: bool = False,
        executor: Executor | None = None,
        jobs: int | None = None,
        time_limit: float | None = None,
    ) -> list[Replay]:
        """`replay` for each vector. The solver runs on the executor, or in `jobs` processes.

        A solver that is still running after `time_limit` seconds in all raises LimitError.
        """
        table = [arguments.cost_vector(self, c) for c in vectors]
        deadline = Deadline.after(time_limit)
        if executor is None and jobs in (None, 1):
            return [self._replay(costs, grow, deadline) for costs in table]
        found = [look_up(self, costs) for costs in table]
        replays = []
        with pipeline(executor, jobs) as tasks:
            for costs, replay in zip(table, found):
                if replay is None:
                    tasks.put(partial(solve, self._needed_solver(), costs, grow, deadline))
            for costs, replay in zip(table, found):
                if replay is None:
                    solved = tasks.get(deadline.remaining())
                    replay = look_up(self, costs) if grow else None
                    replay = replay or adopt(self, costs, solved, grow and self._extending())
                replays.append(replay)
        return replays

    def explore(
        self,
        *,
        max_leaves: int | None = None,
        time_limit: float | None = None,
        executor: Executor | None = None,
        jobs: int | None = None,
        listener: Callable[[Progress], None] | None = None,
    ) -> Tree:
        """Explore or close every open branch, in place, and return the tree.

        It stops early, with `complete` false, when the tree has `max_leaves` leaves or after
        `time_limit` seconds. The tree is valid whatever stops it, KeyboardInterrupt included, and
        a later call goes on from there. The work runs on the executor, or in `jobs` processes.
        """
        if not self.complete:
            with pipeline(executor, jobs) as tasks:
                extend(
                    self,
                    self._needed_solver(),
                    tasks,
                    same_function=self._extending(),
                    max_leaves=max_leaves,
                    time_limit=time_limit,
                    listener=listener,
                )
        return self

    def cell(self, where: Leaf | Costs | None = None) -> Cell:
        """The cell of a leaf, or of the branch that some costs take (by default the tree's own)."""
        costs = where.witness if isinstance(where, Leaf) else arguments.cost_vector(self, where)
        return Cell.at(self, costs)

    def solutions(self) -> list[Group]:
        """The leaves grouped by result; for a program, by status and optimal x."""
        groups: dict[Hashable, Group] = {}
        for leaf in self.leaves:
            key = _solution_key(leaf.result)
            groups.setdefault(key, Group(leaf.result, [])).leaves.append(leaf)
        return list(groups.values())

    def export(self, kind: str, *, claim: Claim | None = None, complete: bool = False) -> str:
        """The tree as "smt2", "python" or "dot" text, or as an interactive "html" page.

        For "smt2" only: `claim` is a property as `verify` takes it, and `complete` adds the
        statement that no c takes an open branch.
        """
        from linquery.export import export

        with _as_bad_input():
            check_shape(self)
            return export(self, kind, claim, complete)

    def __str__(self) -> str:
        return render(self, "text")

    def _repr_svg_(self) -> str:
        return render(self, "svg")

    def __repr__(self) -> str:
        state = "complete" if self.complete else f"open branches: {self.open_branches:,}"
        return f"<Tree: nodes: {len(self.query):,}, leaves: {len(self.leaves):,}, {state}>"

    def _replay(self, costs: Vector, grow: bool, deadline: Deadline) -> Replay:
        if (found := look_up(self, costs)) is not None:
            return found
        solved = solve(self._needed_solver(), costs, grow, deadline)
        return adopt(self, costs, solved, grow and self._extending())

    def _needed_solver(self) -> Solver[Any]:
        if self.solver is None:
            way_out = (
                "open it with blockopt.load()" if self.program else "pass the function to load()"
            )
            raise InputError(
                "this goes beyond the recorded part of the tree, and the tree has no solver: "
                f"{way_out}, or set tree.solver"
            )
        return self.solver

    def _extending(self) -> bool:
        """Note that the solver adds nodes. Return whether it is the function that made the rest."""
        if self.solver is not self._author:
            self._author = None
        return isinstance(self._author, FunctionSolver)


def load(path: FilePath, fn: Function | None = None) -> Tree:
    """Read a tree file, which never runs code. `fn` is the function to run where the tree ends."""
    text = read_bytes(path)
    try:
        with paused_gc():
            tree = read_tree(text, Tree)
    except InputError as error:
        raise InputError(f"{os.fspath(path)}: {error}") from None
    if fn is not None:
        if tree.program is not None:
            raise InputError(f"{os.fspath(path)}: the tree is about a program, not a function")
        tree.solver = FunctionSolver(fn, tree.dimension)
    return tree


def _solution_key(data: Any) -> Hashable:
    if isinstance(data, Answer):
        return data.status, data.x if data.status == "optimal" else None
    if isinstance(data, dict):
        return frozenset((key, _solution_key(value)) for key, value in data.items())
    if isinstance(data, (list, tuple)):
        return tuple(map(_solution_key, data))
    key: Hashable = frozenset(data) if isinstance(data, set) else data
    return key


@contextmanager
def _as_bad_input() -> Iterator[None]:
    try:
        yield
    except Rejected as error:
        raise InputError(str(error)) from None
