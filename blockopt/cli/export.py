"""`linquery export`, and `linquery show`, which exports to HTML."""

from __future__ import annotations

from argparse import Namespace

import linquery
from blockopt.cli.models import check_output
from blockopt.cli.output import Exit
from linquery.support.storage import write_atomically


def run(arguments: Namespace) -> int:
    """Write the tree in the language that `arguments.to` names."""
    output = "/dev/stdout" if arguments.output == "-" else arguments.output
    check_output(output, arguments.tree)
    tree = linquery.load(arguments.tree)
    write_atomically(output, tree.export(arguments.to, complete=arguments.complete))
    return Exit.ANSWER
