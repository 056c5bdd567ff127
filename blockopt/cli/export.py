"""`linquery export`, and `linquery show`, which exports to HTML."""

from __future__ import annotations

from argparse import Namespace
from contextlib import suppress

import linquery
from blockopt.cli.models import check_output
from blockopt.cli.output import Exit
from blockopt.solver import ModelSolver
from linquery.errors import InputError
from linquery.support.storage import write_atomically


def run(arguments: Namespace) -> int:
    """Write the tree in the language that `arguments.to` names."""
    output = "/dev/stdout" if arguments.output == "-" else arguments.output
    check_output(output, arguments.tree)
    tree = linquery.load(arguments.tree)
    if arguments.to == "html" and tree.program is not None:
        with suppress(InputError):  # the solver only gives the blocks their names
            tree.solver = ModelSolver.from_settings(tree.program, tree.settings)
    write_atomically(output, tree.export(arguments.to, complete=arguments.complete))
    return Exit.ANSWER
