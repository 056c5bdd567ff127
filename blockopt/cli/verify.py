"""`linquery verify`."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Mapping
from typing import Any

import linquery
from blockopt.cli.answers import exact, named, vector_lines
from blockopt.cli.output import Exit, print_json, print_lines, say
from blockopt.files import read
from blockopt.model import Model
from linquery.driver import Solver
from linquery.errors import InputError
from linquery.program import Answer, Program, Vector
from linquery.rationals import format_rational
from linquery.support.names import quote
from linquery.trees.report import Report
from linquery.trees.tree import Tree
from linquery.trees.verification import SEARCH_TIME


def run(arguments: Namespace) -> int:
    """Check a tree. Without --strict, one that is valid passes even if it is unproved."""
    tree = linquery.load(arguments.tree)
    model = None if arguments.model is None else read(arguments.model, encoding=arguments.encoding)
    costs = None if model is None else _costs_in_order(model, tree)
    if tree.program is not None and tree.program.integer:
        tree.solver = _challenger(tree.program, tree.settings)
    report = linquery.verify(
        tree,
        model=None if model is None else model.program,
        costs=costs,
        search_time=SEARCH_TIME if arguments.search_time is None else arguments.search_time,
    )
    if costs is not None and report.valid:
        _compare_costs(tree, costs)
    if arguments.json:
        print_json(_data(report, tree, costs))
    else:
        print_lines(str(report).split("\n"))
        if report.failure is not None and report.failure.point is not None:
            print_lines(vector_lines("that point", tree.names or (), report.failure.point, False))
    passed = report.verdict == "proved" if arguments.strict else report.valid
    return Exit.ANSWER if passed else Exit.CHECK_FAILED


def _costs_in_order(model: Model, tree: Tree) -> Vector | None:
    """The model's costs by the tree's variables, unless the two have different ones."""
    stated = dict(zip(model.program.names, model.costs))
    if tree.names is None or stated.keys() != set(tree.names):
        return None
    return tuple(stated[name] for name in tree.names)


def _challenger(program: Program, settings: Mapping[str, Any]) -> Solver[Answer]:
    """The default method, on the tree's blocks if they are sound: its settings claim nothing."""
    from blockopt.solver import ModelSolver

    try:
        return ModelSolver.from_settings(program, {"blocks": settings.get("blocks")})
    except InputError:
        return ModelSolver(program)


def _compare_costs(tree: Tree, costs: Vector) -> None:
    """The checker compares programs, which have no costs, but replay starts from the tree's."""
    if (violated := tree.domain.violation(costs, tree.names)) is not None:
        say(
            "warning: the model's costs are outside the tree's domain, so it says nothing about "
            f"them: they fail {violated}"
        )
    for j, cost in [*tree.domain.fixed.items(), *enumerate(tree.costs or ())]:
        if cost != costs[j]:
            say(
                f"warning: the tree was made for other costs: {quote((tree.names or ())[j])} has "
                f"{format_rational(cost)} in it and {format_rational(costs[j])} in the model"
            )
            return


def _data(report: Report, tree: Tree, costs: Vector | None) -> dict[str, Any]:
    failure, domain = report.failure, tree.domain
    names = tree.names or [f"c{j}" for j in range(tree.dimension)]
    return {
        "verdict": report.verdict,
        "valid": report.valid,
        "complete": report.complete,
        "relaxation": report.relaxation,
        "domain": {
            "fixed": {names[j]: exact(value) for j, value in domain.fixed.items()},
            "inequalities": [stated.format(tree.names) for stated in domain.inequalities],
        },
        "costs_in_domain": None if costs is None else domain.admits(costs),
        "proved": report.proved,
        "unchecked": report.unchecked,
        "failure": failure
        and {
            "node": failure.node,
            "answer": failure.answer,
            "reason": failure.reason,
            "counterexample": failure.counterexample and list(map(exact, failure.counterexample)),
            "point": None if failure.point is None else named(names, failure.point),
        },
    }
