"""Comparison trees of models: starting one, and giving a stored one its solver back."""

from __future__ import annotations

import os
from collections.abc import Iterable
from typing import Any

import linquery
from blockopt.api import solver_for
from blockopt.model import Model
from blockopt.solver import ModelSolver
from linquery.errors import InputError
from linquery.support.storage import FilePath
from linquery.trees.arguments import Where
from linquery.trees.tree import Tree


def explore(
    model: Model,
    method: str = "auto",
    *,
    relax: bool = False,
    vary: Iterable[int | str] | None = None,
    where: Where | None = None,
    **options: Any,
) -> Tree:
    """The full tree of a model: its exact solution for every cost vector.

    Parameters:
        model: from `read` or `build_model`.
        method: "auto", which is the quickest, or the paper's "megiddo" or "npt".
        relax: drop integrality.
        vary: the only costs that may differ from the model's, by name or index.
        where: inequalities on the costs, as for `Tree.empty`.
        options: limits and parallel work, as for `Tree.explore`.
    Returns: a `Tree`, which is `complete` unless a limit stopped it.
    Raises: InputError for an argument that does not fit.
    Cost: a solve for each leaf. Their number grows exponentially with that of the varying costs.

    >>> from blockopt import build_model
    >>> tree = explore(build_model([1, 1], [[1, 1]], [1]))
    >>> sorted(group.result.x for group in tree.solutions())
    [(0, 0), (0, 1), (1, 0)]
    """
    return empty_tree(model, method, relax, vary, where).explore(**options)


def empty_tree(
    model: Model, method: str, relax: bool, vary: Iterable[int | str] | None, where: Where | None
) -> Tree:
    """The tree of a model before any run."""
    solver = solver_for(model, method, relax)
    return Tree.empty(
        solver,
        costs=model.costs,
        program=solver.program,
        settings=solver.settings,
        vary=vary,
        where=where,
    )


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
        try:
            if tree.program.hulls and tree.program.integer:
                raise InputError("no method solves a program with both hulls and integer variables")
            tree.solver = ModelSolver.from_settings(tree.program, tree.settings)
        except InputError as error:
            raise InputError(f"{os.fspath(path)}: {error}") from None
    return tree
