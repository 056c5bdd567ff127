"""`linquery verify`."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Mapping
from typing import Any

import linquery
from blockopt.cli.answers import vector_lines
from blockopt.cli.models import read_columns, read_model, read_values
from blockopt.cli.output import Exit, print_json, print_lines, warn
from blockopt.cli.progress import progress_bar
from blockopt.model import Model, with_numbers
from linquery.driver import Solver
from linquery.errors import InputError
from linquery.monitor import Monitor
from linquery.outputs.plain import exact, named
from linquery.program import Answer, Program, Vector
from linquery.trees.report import Report
from linquery.trees.tree import Tree
from linquery.trees.verification import SEARCH_TIME


def run(arguments: Namespace, clock: Monitor) -> int:
    """Check a tree. It passes only if it is proved, or with --no-strict if it is valid."""
    if arguments.model is None:
        for option in ("relax", "cost", "numbers"):
            if getattr(arguments, option):
                raise InputError(f"--{option} says how to take the model, so it needs --model")
    with progress_bar() as listener:
        tree, model, report = clock.enforce(lambda: _verified(arguments, clock, listener))
    admitted = (
        None if model is None else _is_in_domain(tree, with_numbers(model, arguments.numbers))
    )
    if arguments.json:
        print_json(_data(report, tree, admitted))
    else:
        print_lines(str(report).split("\n"))
        if report.failure is not None and report.failure.point is not None:
            print_lines(
                vector_lines("that point", tree.result_names or (), report.failure.point, False)
            )
    passed = report.verdict == "proved" if arguments.strict else report.valid
    return Exit.ANSWER if passed else Exit.CHECK_FAILED


def _verified(
    arguments: Namespace, clock: Monitor, listener: Any
) -> tuple[Tree, Model | None, Report]:
    tree = linquery.load(arguments.tree)
    model = None if arguments.model is None else read_model(arguments)
    if tree.program is not None and tree.program.integer:
        tree.solver = _challenger(tree.program, tree.settings)
    report = linquery.verify(
        tree,
        model=model,
        relax=arguments.relax,
        numbers=arguments.numbers,
        costs=read_values(arguments.at),
        parameters=read_columns(arguments, tree.result_names or ()),
        search_time=SEARCH_TIME if arguments.search_time is None else arguments.search_time,
        time_limit=clock.remaining(),
        listener=listener,
    )
    return tree, model, report


def _is_in_domain(tree: Tree, model: Model) -> bool | None:
    """Whether the tree's domain has the model's costs, unless the two have other variables."""
    stated, names = dict(zip(model.program.names, model.costs)), tree.result_names
    if names is None or stated.keys() != set(names):
        return None
    point: Vector | None = tuple(map(stated.__getitem__, names))
    if point is not None and (parameters := tree.parameters) is not None:
        point = (0,) * tree.dimension if point == parameters.base else parameters.locate(point)
    if point is None:
        warn("no values of the tree's parameters give the model's costs")
    elif (violated := tree.domain.violation(point, tree.names)) is not None:
        warn(f"the model's costs are outside the tree's domain: they fail {violated}")
    return point is not None and violated is None


def _challenger(program: Program, settings: Mapping[str, Any]) -> Solver[Answer]:
    """The default method, on the tree's blocks if they are sound: its settings claim nothing."""
    from blockopt.solver import ModelSolver
    from blockopt.trees import stored_solver

    try:
        return stored_solver(program, {"blocks": settings.get("blocks")})
    except InputError:
        return ModelSolver(program)


def _data(report: Report, tree: Tree, admitted: bool | None) -> dict[str, Any]:
    domain, names = tree.domain, tree.names or [f"c{j}" for j in range(tree.dimension)]
    data: dict[str, Any] = report.to_dict()
    data |= {
        "domain": {
            "fixed": {names[j]: exact(value) for j, value in domain.fixed.items()},
            "inequalities": [stated.format(tree.names) for stated in domain.inequalities],
        },
        "costs_in_domain": admitted,
    }
    if report.failure is not None and report.failure.point is not None:
        data["failure"]["point"] = named(tree.result_names or names, report.failure.point)
    return data
