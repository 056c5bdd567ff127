"""Comparison trees of models: starting one, and giving a stored one its solver back."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import linquery
from blockopt.api import prepared
from blockopt.build import read_blocks
from blockopt.files.conditions import read_condition
from blockopt.model import Model
from blockopt.sensitivity.affine_costs import varied_costs
from blockopt.solver import ModelSolver
from linquery.errors import InputError, prefixed
from linquery.monitor import Monitor
from linquery.program import Program
from linquery.support.storage import FilePath
from linquery.trees.arguments import Where
from linquery.trees.structure import REGIONS, ROUNDED
from linquery.trees.tree import Tree
from parametric.problem import BlockLP
from parametric.solution import run_solver


def explore(
    model: Model | BlockLP,
    method: str = "auto",
    *,
    relax: bool = False,
    vary: Iterable[int | str] | None = None,
    where: Where | None = None,
    parameters: Any = None,
    costs: Any = None,
    at: Any = None,
    full_recursion: bool = False,
    numbers: str | None = None,
    **options: Any,
) -> Tree:
    """The full tree of a model: its exact solution for every cost vector.

    Parameters:
        model: as for `solve`, so it may be a `parametric.BlockLP`.
        method: "auto", which is the quickest, or the paper's "megiddo" or "npt".
        relax: drop integrality.
        vary: the only costs that may differ from the model's, by name or index.
        where: inequalities on the costs, as for `Tree.empty` or as text such as "0 <= x <= 2*y".
        parameters, costs, at: as for `solve`. The tree and `where` are then about the parameters.
        full_recursion, numbers: as for `solve`.
        options: limits and parallel work, as for `Tree.explore`.
    Returns: a `Tree`, which is `complete` unless a limit stopped it.
    Raises: InputError for an argument that does not fit.
    Cost: a solve for each leaf. Their number grows exponentially with that of the varying costs.

    >>> from blockopt import build_model
    >>> tree = explore(build_model([1, 1], [[1, 1]], [1]))
    >>> sorted(group.result.x for group in tree.solutions())
    [(0, 0), (0, 1), (1, 0)]
    """
    task = model, method, relax, full_recursion, numbers, parameters, costs, at
    tree = empty_tree(task, vary, where, False, options.get("time_limit"))
    return tree.explore(**options)


def regions(
    model: Model | BlockLP,
    parameters: Any = None,
    *,
    where: Where | None = None,
    vary: Iterable[int | str] | None = None,
    relax: bool = False,
    costs: Any = None,
    max_regions: int | None = None,
    numbers: str | None = None,
    **options: Any,
) -> Tree:
    """The exact solution of a linear or integer model for all values of a few parameters.

    Parameters:
        model: as for `solve`.
        parameters, costs, numbers: as for `solve`.
        where: inequalities on the parameters, as for `explore`. By default there are none.
        vary: in place of `parameters`: the variables whose costs are the parameters.
        relax: drop integrality.
        max_regions: stop once at least so many are finished.
        options: limits, a listener and parallel work, as for `Tree.explore`.
    Returns: a shallow `Tree` with `regions` and `unbounded_regions`. If a limit stopped it, it is
        not `complete`, and its `explore` goes on.
    Raises: InputError for an argument that does not fit.
    Cost: a warm start for each region, and one for each vertex of the map.

    >>> from blockopt import build_model
    >>> model = build_model([3, 2], [[1, 1]], [1], names=["p", "q"])
    >>> regions(model, {"t": {"q": 2}}, where="t >= 0").regions
    [<Region: objective 3, where t >= 0, t <= 1/2>, <Region: objective 2*t + 2, where t >= 1/2>]
    """
    task = model, "auto", relax, False, numbers, parameters, costs, None
    tree = empty_tree(task, vary, where, True, options.get("time_limit"))
    return tree.explore(**{"max_leaves": max_regions, **options})


def empty_tree(
    task: tuple[Any, ...],
    vary: Iterable[int | str] | None,
    where: Where | None,
    for_regions: bool = False,
    time_limit: float | None = None,
) -> Tree:
    """The tree of a model before any run. `task` has the arguments of `prepared`."""
    model, *_, costs, _ = task
    if isinstance(model, BlockLP) and vary is not None and costs is None:
        raise InputError("a BlockLP has no costs, so `vary` needs `costs` for the others")
    solver, settings, found, own = prepared(*task)
    if (settings.get(ROUNDED) or {}).get("as_floats"):  # widen it as a solve at its own costs does
        monitor = Monitor(time_limit=time_limit)
        solver = run_solver(solver, solver.program, own, monitor, settings, parameters=found).solver
    if found is not None and vary is not None:
        raise InputError("give either parameters or the costs to vary, not both")
    if for_regions and vary is not None:
        (found, own), vary = varied_costs(solver.program.names, own, vary), None
    if for_regions and not (found and found.names):
        raise InputError("regions needs parameters, or the costs to vary")
    if isinstance(where, Iterable):
        where = list(_conditions(where, solver.program.names if found is None else found.names))
    return Tree.empty(
        solver,
        costs=own,
        program=solver.program,
        settings=settings | ({REGIONS: []} if for_regions else {}),
        vary=vary,
        where=where,
        parameters=found,
    )


def _conditions(where: Iterable[Any], names: Sequence[str]) -> Iterator[Any]:
    for item in [where] if isinstance(where, str) else where:
        yield from read_condition(item, names) if isinstance(item, str) else [item]


def load(path: FilePath) -> Tree:
    """Read a tree file. One about a program gets its solver, for costs that leave the tree.

    Parameters:
        path: of a file in any released format version, gzipped or not.
    Returns: a `Tree`. It is well formed, but only `linquery.verify` shows that it is true.
    Raises: InputError, which names the file and what is wrong with it.
    Cost: linear in the file.

    >>> from blockopt import build_model, solve
    >>> from tempfile import TemporaryDirectory
    >>> with TemporaryDirectory() as folder:
    ...     solve(build_model([3, 2], [[1, 1]], [1])).tree.save(f"{folder}/tree.json")
    ...     load(f"{folder}/tree.json").replay([1, 5]).objective
    mpq(5,1)
    """
    tree = linquery.load(path)
    if tree.program is not None:
        with prefixed(f"{os.fspath(path)}:"):
            if tree.program.hulls and tree.program.integer:
                raise InputError("no method solves a program with both hulls and integer variables")
            tree.solver = stored_solver(tree.program, tree.settings)
    return tree


def stored_solver(program: Program, settings: Mapping[str, Any]) -> ModelSolver:
    """The solver that the settings of a stored tree describe."""
    listed = settings.get("blocks")
    blocks = None if listed is None else read_blocks(listed, program)
    method, full = str(settings.get("method", "auto")), bool(settings.get("full_recursion"))
    return ModelSolver(program, blocks, method, full, "blocks" in settings)
