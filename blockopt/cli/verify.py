"""`linquery verify`."""

from __future__ import annotations

from argparse import Namespace

import linquery
from blockopt.cli.answers import exact
from blockopt.cli.output import Exit, print_json, print_lines, say
from blockopt.files import read
from blockopt.model import Model
from linquery.rationals import format_rational
from linquery.support.names import quote
from linquery.trees.tree import Tree


def run(arguments: Namespace) -> int:
    """Check a tree. One that is valid but incomplete passes, and is reported as such."""
    tree = linquery.load(arguments.tree)
    model = None if arguments.model is None else read(arguments.model, encoding=arguments.encoding)
    report = linquery.verify(tree, model=None if model is None else model.program)
    if model is not None and report.valid:
        _compare_costs(tree, model)
    if arguments.json:
        failure = report.failure
        point = failure and failure.counterexample
        print_json(
            {
                "valid": report.valid,
                "complete": report.complete,
                "proved": report.proved,
                "unchecked": report.unchecked,
                "failure": failure
                and {
                    "node": failure.node,
                    "answer": failure.answer,
                    "reason": failure.reason,
                    "counterexample": point and list(map(exact, point)),
                },
            }
        )
    else:
        print_lines(str(report).split("\n"))
    return Exit.ANSWER if report.valid else Exit.CHECK_FAILED


def _compare_costs(tree: Tree, model: Model) -> None:
    """The checker compares programs, which have no costs, but replay starts from the tree's."""
    stated = dict(zip(model.program.names, model.costs))
    for j, cost in [*tree.domain.fixed.items(), *enumerate(tree.costs or ())]:
        name = (tree.names or ())[j]
        if cost != stated[name]:
            say(
                f"warning: the tree was made for other costs: {quote(name)} has "
                f"{format_rational(cost)} in it and {format_rational(stated[name])} in the model"
            )
            return
