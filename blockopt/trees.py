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

    `vary` names the only costs that may differ from the model's, and `where` lists inequalities on
    the costs. The other options, for limits and parallel work, are those of `Tree.explore`.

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
    """Read a tree file. One about a program gets its solver, for costs that leave the tree."""
    tree = linquery.load(path)
    if tree.program is not None:
        try:
            if tree.program.hulls and tree.program.integer:
                raise InputError("no method solves a program with both hulls and integer variables")
            tree.solver = ModelSolver.from_settings(tree.program, tree.settings)
        except InputError as error:
            raise InputError(f"{os.fspath(path)}: {error}") from None
    return tree
