"""The comparison tree as users see it."""

from __future__ import annotations

import os
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

from linquery.checker.rejection import Rejected
from linquery.checker.shape import check_shape
from linquery.driver import Solver
from linquery.errors import InputError, LimitError
from linquery.inputs.scenarios import scenarios_of
from linquery.monitor import Monitor
from linquery.outputs.frames import Replays
from linquery.program import Answer, Program
from linquery.regions.building import find_regions
from linquery.regions.merging import result_regions
from linquery.regions.table import Region, RegionTable
from linquery.replaying.baseline import Baseline
from linquery.replaying.batch import Replayer
from linquery.replaying.result import Replay
from linquery.running.functions import Catch, Function, FunctionSolver
from linquery.running.limits import SharedLimits
from linquery.running.path import Path
from linquery.running.results import map_forms
from linquery.support.floats import noting_precision
from linquery.support.garbage import paused_gc
from linquery.support.parallel import pipeline
from linquery.support.printing import render
from linquery.support.storage import FilePath, write_atomically
from linquery.trees import arguments
from linquery.trees.arguments import Costs, Where
from linquery.trees.cells import Cell
from linquery.trees.exploration import Progress, extend
from linquery.trees.files.reading import load_text, read_tree
from linquery.trees.files.writing import tree_text
from linquery.trees.parameters import Parameters
from linquery.trees.structure import ROOT, ROUNDED, Leaf
from linquery.trees.with_solver import TreeWithSolver

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from linquery.checker.claims import Claim


class Group(NamedTuple):
    """Leaves with the same solution, and the result at the first of them."""

    result: Any
    leaves: list[Leaf]


class Tree(TreeWithSolver):
    """What an algorithm asks and returns, for some or all of the cost vectors in a domain."""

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
        parameters: Parameters | None = None,
    ) -> Tree:
        """A tree with nothing recorded yet. A cost is referred to by name or by index.

        Parameters:
            solver: what runs where the tree ends.
            dimension: the number of costs, unless `program`, `names` or `costs` gives it.
            costs, names: the default costs for replay, and what the costs are called.
            program, settings: what the solver solves, and JSON data from which to make it again.
            vary: the only costs that may differ from `costs`.
            fixed: a mapping that gives some costs their values.
            where: `Inequality` objects or sympy relations, or a function that makes them from
                symbols for the costs.
            parameters: on which the program's costs depend. They take the place of the costs in all
                of the above, and by default are 0.
        Returns: the tree. Its domain is all c that satisfy `vary`, `fixed` and `where`.
        Raises: InputError for an argument that does not fit the others.
        Cost: linear in the arguments.

        >>> Tree.empty(None, names=["a", "b"], fixed={"a": 1}).domain.free(2)
        [1]
        """
        names, own = arguments.named_costs(costs, names, program, parameters)
        if dimension is None:
            if names is None and own is None:
                raise InputError("a tree needs a dimension, a program, names or costs")
            dimension = len(names or own or ())
        if not hasattr(dimension, "__index__"):
            raise InputError(
                f"the dimension is the number of costs, not a {type(dimension).__name__}"
            )
        tree = cls(int(dimension), names, own, program, dict(settings or {}), parameters=parameters)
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
        parameters: Parameters | None = None,
    ) -> Tree:
        """The tree of one run.

        Parameters:
            path, result: as `driver.drive` returns them.
            costs: at which it ran.
            names, program, settings, solver, parameters: as for `empty`.
        Returns: a tree with one leaf.
        Raises: InputError unless `result` is an `Answer` exactly if there is a program.
        Cost: linear in the path.

        >>> import linquery
        >>> run = linquery.trace(max, [1, 2])
        >>> Tree.from_path(run.path, run.symbolic, costs=[1, 2])
        <Tree: nodes: 1, leaves: 1, open branches: 1>
        """
        if isinstance(result, Answer) != (program is not None):
            raise InputError("the result must be an Answer if there is a program, and only then")
        about: dict[str, Any] = {"program": program, "settings": settings, "parameters": parameters}
        with paused_gc():
            tree = cls.empty(solver, costs=costs, names=names, **about)
            result = result if program else map_forms(result, lambda form: form)
            tree.graft(ROOT, path.decisions, Leaf(result, tree.costs or ()))
        return tree

    def save(self, path: FilePath) -> None:
        """Write the tree, all or nothing. The solver is not saved.

        Parameters:
            path: of the file, which is gzipped if the name ends in .gz.
        Returns: nothing.
        Raises: InputError if it cannot be written. An old file then stays as it was.
        Cost: linear in the tree.

        >>> import linquery
        >>> from tempfile import TemporaryDirectory
        >>> with TemporaryDirectory() as folder:
        ...     linquery.explore(max, 2).save(f"{folder}/max.json.gz")
        ...     load(f"{folder}/max.json.gz").complete
        True
        """
        with paused_gc():
            write_atomically(path, tree_text(self))

    def replay(
        self,
        c: Costs | None = None,
        *,
        at: Costs | None = None,
        grow: bool = False,
        time_limit: float | None = None,
        memory_limit: int | None = None,
        listener: Callable[[object], None] | None = None,
    ) -> Replay:
        """The result for other costs, in the cheapest way that is exact.

        Parameters:
            c: a whole vector, or a mapping with the costs that differ from the tree's own.
            at: the same for the parameters, if the tree has any. c may give them too.
            grow: add the solver's path to the tree, if c is in the domain and reaches no leaf.
            time_limit, memory_limit, listener: as in `blockopt.solve`.
        Returns: a `Replay`, whose `how` is "path", "certificate", "warm" or "fresh".
        Raises: InputError if c does not fit, or needs a solver that the tree lacks; and LimitError.
        Cost: the queries and conditions that depend on a changed cost, once the first call has
            indexed them. A warm start on an LP passes over the matrix a few times.

        >>> import linquery
        >>> replay = linquery.explore(max, 3).replay([2, 7, 5])
        >>> replay.result, replay.followed
        (mpq(7,1), True)
        """
        limits = SharedLimits.after(time_limit, memory_limit, listener)
        with noting_precision() as given:
            replayer = Replayer(self, grow, limits, given)
            scenario = replayer.baseline.scenario(c, at)
        if time_limit is None and memory_limit is None:
            return replayer.one(scenario)
        return limits.monitor().enforce(lambda: replayer.one(scenario))

    def replay_many(
        self,
        vectors: Iterable[Costs],
        *,
        grow: bool = False,
        executor: Executor | None = None,
        jobs: int | None = None,
        time_limit: float | None = None,
        memory_limit: int | None = None,
        listener: Callable[[object], None] | None = None,
    ) -> Replays:
        """`replay` for many cost vectors.

        Parameters:
            vectors: each as c in `replay`; or a DataFrame with one in each row, and names over its
                columns. If the names are in its index, it has one in each column.
            grow: as in `replay`.
            executor, jobs: where the solver runs: on an executor from `workers`, or in so many new
                processes.
            time_limit, memory_limit, listener: as in `replay`. The time is for all of them
                together, and the listener hears only solves in this process.
        Returns: a list with a `Replay` for each vector, whose `to_frame()` is a DataFrame.
        Raises: what `replay` raises. A LimitError, such as WorkersLostError, has the first replays
            in `found`.
        Cost: that of `replay` for each, with the solves shared out.

        >>> import linquery
        >>> [one.symbolic for one in linquery.explore(max, 2).replay_many([[1, 2], [4, 3]])]
        [c1, c0]
        """
        is_local = executor is None and jobs in (None, 1)
        limits = SharedLimits.after(time_limit, memory_limit, listener if is_local else None)
        replays = Replays()
        (vectors, replays.labels), replays._program = scenarios_of(self, vectors), self.program
        is_lp = self.program is not None and not (self.program.integer or self.program.hulls)
        pause = paused_gc() if is_lp and not grow else nullcontext()  # warm starts leave no cycles
        try:
            with pipeline(executor, jobs) as tasks, noting_precision() as given, pause:
                Replayer(self, grow, limits, given).each(vectors, replays.append, tasks)
        except LimitError as error:
            error.found = replays
            raise
        return replays

    def explore(
        self,
        *,
        max_leaves: int | None = None,
        time_limit: float | None = None,
        memory_limit: int | None = None,
        executor: Executor | None = None,
        jobs: int | None = None,
        listener: Callable[[Progress], None] | None = None,
    ) -> Tree:
        """Explore or close every open branch, in place.

        The tree is valid whatever stops it, KeyboardInterrupt included, and a later call goes on
        from there. A tree of regions goes on with its search, and counts regions for leaves.

        Parameters:
            max_leaves, time_limit, memory_limit: stop, with `complete` false, at so many leaves,
                seconds, or bytes of this process and its local workers.
            executor, jobs: where the solver runs: on an executor, such as one from `workers` or a
                Dask client, or in so many new processes.
            listener: is called after each new leaf, with the numbers of `leaves` and
                `open_branches`, and an `estimate` of the complete tree's leaves.
        Returns: the tree.
        Raises: what the solver raises, InputError if there is none, and WorkersLostError, whose
            `found` is the tree.
        Cost: for each leaf, a run and a few pivots for each of its queries. The leaves can be
            exponentially many.

        >>> import linquery
        >>> linquery.trace(sorted, [3, 1, 2]).tree.explore().complete
        True
        """
        limits = SharedLimits.after(time_limit, memory_limit)
        is_own = self._is_own_solver or self._passes(self._adopt_solver, limits)
        if is_own and not self.complete:
            search = find_regions if self.is_of_regions else extend
            with pipeline(executor, jobs, self) as tasks:
                search(self, tasks, max_leaves, limits, listener)
        if self.settings.get(ROUNDED) and (rounding := self._rounding_check()):
            self._passes(partial(rounding.run_on_leaves, self), limits)
        return self

    def cell(self, where: Leaf | Costs | None = None) -> Cell:
        """The polyhedron of the cost vectors that end at one place.

        Parameters:
            where: a leaf, or costs as for `replay`; by default the tree's own.
        Returns: a `Cell`.
        Raises: InputError if the costs are outside the domain.
        Cost: each query on the way is multiplied out.

        >>> import linquery
        >>> linquery.explore(max, 2).cell([1, 2]).inequalities
        (c0 < c1,)
        """
        costs = where.witness if isinstance(where, Leaf) else arguments.cost_vector(self, where)
        return Cell.at(self, costs)

    def solutions(self) -> list[Group]:
        """The leaves grouped by result; for a program, by status and optimal x.

        Returns: a `Group` for each, in the order in which they were found.
        Cost: linear in the leaves.

        >>> import linquery
        >>> [(group.result, len(group.leaves)) for group in linquery.explore(max, 3).solutions()]
        [(c0, 1), (c2, 2), (c1, 1)]
        """
        groups: dict[Hashable, Group] = {}
        for leaf in self.leaves:
            key = _solution_key(leaf.result)
            groups.setdefault(key, Group(leaf.result, [])).leaves.append(leaf)
        return list(groups.values())

    @property
    def regions(self) -> list[Region]:
        """Where each solution or result holds; with one parameter or varying cost, in order.

        A program has each piece of the optimal value once. A tree from `blockopt.regions` lists
        those that are finished, and any other must be complete. For a function of one or two
        varying costs, each c that reaches a leaf is in exactly one region.
        """
        if self.program is None:
            return Baseline.of(self).kept("regions", lambda: result_regions(self, _solution_key))
        return Baseline.of(self).kept("regions", lambda: RegionTable(self).optimal())

    @property
    def unbounded_regions(self) -> list[Region]:
        """For a program, polyhedra that make up the recorded part in which it is unbounded."""
        return Baseline.of(self).kept("unbounded", lambda: RegionTable(self).unbounded())

    def export(
        self,
        kind: str,
        *,
        claim: Claim | None = None,
        complete: bool = False,
        at: Costs | None = None,
        time_limit: float | None = None,
        memory_limit: int | None = None,
    ) -> str:
        """The tree in another language, or the proof of one answer of its program.

        Parameters:
            kind: "smt2", "python", "dot", "html" for an interactive page, or "vipr" for a proof.
            claim: for "smt2", a property as `verify` takes it.
            complete: for "smt2", also state that no c takes an open branch.
            at: for "vipr", costs or parameters as for `replay`. By default they are the tree's.
            time_limit, memory_limit: in seconds, and in bytes of the whole process.
        Returns: the text.
        Raises: InputError for another kind, or for what the language cannot state; LimitError.
        Cost: linear in the tree, except that "smt2" repeats each leaf's path at its witness, and
            that "vipr" solves again if the proof has steps that it lacks.

        >>> import linquery
        >>> linquery.explore(max, 2).export("dot").splitlines()[0]
        'digraph tree {'
        """
        from linquery.export import export

        monitor = Monitor(None, time_limit, memory_limit)

        def text() -> str:
            check_shape(self)
            if kind != "vipr" or claim is not None or complete:
                if at is not None:
                    raise InputError("only vipr is about one cost vector, and takes `at`")
                return export(self, kind, claim, complete)
            from linquery.export.vipr.text import vipr_text

            if self.program is None:
                raise InputError("vipr is for the tree of a program, and this is a function's")
            if at is None and self.costs is None:
                raise InputError("the tree has no costs of its own, so vipr needs them as `at`")
            return vipr_text(self, self.replay(self.costs if at is None else at), monitor)

        with _as_bad_input():
            return monitor.enforce(text)

    def __str__(self) -> str:
        return render(self, "text")

    def _repr_svg_(self) -> str:
        return render(self, "svg")

    def __repr__(self) -> str:
        state = "complete" if self.complete else f"open branches: {self.open_branches:,}"
        state += ", not cross-checked" if self.cross_check_obstacle else ""
        return f"<Tree: nodes: {len(self.query):,}, leaves: {len(self.leaves):,}, {state}>"

    def _passes(self, check: Callable[[Monitor], None], limits: SharedLimits) -> bool:
        """Whether a check ends within the limits. A complete tree is not to be had without it."""
        try:
            (monitor := limits.monitor()).enforce(lambda: check(monitor))
        except LimitError:
            if self.complete:
                raise
            return False
        return True


def load(
    path: FilePath, fn: Function | None = None, *, catch: Catch = (), cross_check: bool = True
) -> Tree:
    """Read a tree file. That never runs code.

    Parameters:
        path: of a file in any released format version, gzipped or not.
        fn: the function to run where the tree ends. For a program's tree use `blockopt.load`.
        catch, cross_check: for that function, as in `trace`.
    Returns: a `Tree`. It is well formed, but only `verify` shows that it is true.
    Raises: InputError, which names the file and what is wrong with it.
    Cost: linear in the file.

    >>> import linquery
    >>> from tempfile import TemporaryDirectory
    >>> with TemporaryDirectory() as folder:
    ...     linquery.trace(max, [1, 2]).tree.save(f"{folder}/max.json")
    ...     load(f"{folder}/max.json", max).replay([5, 2]).symbolic
    c0
    """
    text = load_text(path)
    try:
        with paused_gc():
            tree = read_tree(text, Tree)
    except InputError as error:
        raise InputError(f"{os.fspath(path)}: {error}") from None
    if fn is not None:
        if tree.program is not None:
            raise InputError(f"{os.fspath(path)}: the tree is about a program, not a function")
        tree.solver = FunctionSolver(fn, tree.dimension, catch, cross_check)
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
