"""`linquery export`, and `linquery show`, which exports to HTML."""

from __future__ import annotations

from argparse import Namespace
from contextlib import nullcontext, suppress
from pathlib import Path

import linquery
from blockopt.cli.models import read_values
from blockopt.cli.output import Exit
from blockopt.cli.saving import check_output, check_unfinished_output, saved
from blockopt.trees import stored_solver
from linquery.errors import InputError
from linquery.monitor import Monitor
from linquery.support.storage import write_atomically
from linquery.trees.statements import is_one_run
from linquery.viewer import page


def run(arguments: Namespace, clock: Monitor) -> int:
    """Write the tree in the language that `arguments.to` names."""
    output = "/dev/stdout" if arguments.output == "-" else arguments.output

    def exported() -> str:
        tree = linquery.load(arguments.tree)
        is_finished = tree.complete or is_one_run(tree) or arguments.to == "vipr"
        (check_output if is_finished else check_unfinished_output)(output, arguments.to, arguments)
        if arguments.to in ("html", "vipr") and tree.program is not None:
            # On a page the solver names the blocks, and shows that `replay` would work.
            with suppress(InputError) if arguments.to == "html" else nullcontext():
                tree.solver = stored_solver(tree.program, tree.settings)
                file = Path(arguments.tree)
                is_named = file.is_file() and file.name.isprintable()
                if arguments.to == "html" and is_named and not tree.program.unlisted_hulls:
                    return page(tree, file.name)
        return tree.export(arguments.to, complete=arguments.complete, at=read_values(arguments.at))

    text = clock.enforce(exported)
    return Exit.ANSWER if saved(output, lambda: write_atomically(output, text)) else Exit.BAD_INPUT
