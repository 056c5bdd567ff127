"""The model that a command line names, and the files that it must not overwrite."""

from __future__ import annotations

import os
from argparse import Namespace
from dataclasses import replace

from blockopt.files import read, read_costs
from blockopt.model import Model
from linquery.errors import InputError
from linquery.support.garbage import paused_gc
from linquery.support.storage import check_writable


def read_model(arguments: Namespace) -> Model:
    """The model with its blocks and costs, after making sure that the tree can be written."""
    if arguments.tree is not None:
        check_output(arguments.tree, arguments.model, arguments.dec, arguments.cost)
    with paused_gc():
        model = read(arguments.model, arguments.dec, arguments.encoding)
    if arguments.cost is None:
        return model
    names = model.program.names
    return replace(model, costs=read_costs(arguments.cost, names, model.costs, arguments.encoding))


def check_output(output: str, *inputs: str | None) -> None:
    """Fail before a long run if its result could not be written, or would replace an input."""
    for path in inputs:
        if (
            path
            and os.path.exists(path)
            and os.path.exists(output)
            and os.path.samefile(path, output)
        ):
            raise InputError(f"{output}: is also an input; give the output another name")
    check_writable(output)
