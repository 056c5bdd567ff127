"""Writing a model, with its decomposition."""

from __future__ import annotations

import os
import unicodedata
import warnings
from collections import Counter
from itertools import chain
from typing import TYPE_CHECKING

from blockopt.model import Model
from linquery.errors import InputError, prefixed
from linquery.program import Program
from linquery.support.names import quote
from linquery.support.storage import FilePath, check_writable, write_atomically

if TYPE_CHECKING:
    from blockopt.files.portable import Rewriting

_INFINITE = 10**20  # for solvers that use floats


def write(
    model: Model, path: FilePath, dec: FilePath | None = None, *, portable: bool = False
) -> Rewriting | None:
    """Write a model as an LP or MPS file. No number is rounded. The rules are in docs/files.md.

    Parameters:
        model: which `read` gives back as it is. There is a warning if other solvers may not.
        path: of the file: MPS if it ends in .mps or .mps.gz, else LP, and gzipped if in .gz.
        dec: of a .dec file for the model's blocks.
        portable: write an equivalent model with names and numbers that other solvers read.
    Returns: with `portable`, the new names of `variables` and `rows`, the `row_factors` and the
        `objective_factor`. Otherwise nothing.
    Raises: InputError if the format cannot hold the model. Both files then stay as they were.
    Cost: linear in the model.

    >>> from blockopt import build_model
    >>> from tempfile import TemporaryDirectory
    >>> model = build_model([3, 0.5], [[1, 1]], [1], names=["x[1]", "y"])
    >>> with TemporaryDirectory() as folder:
    ...     write(model, f"{folder}/m.lp", portable=True).variables
    {'x[1]': 'x_1'}
    """
    from blockopt.files.lp_writer import lp_lines
    from blockopt.files.mps_writer import mps_lines
    from blockopt.files.plain import make_plain, notes
    from blockopt.files.portable import make_portable, obstacles

    name = os.fspath(path)
    mps = name.lower().endswith((".mps", ".mps.gz"))
    with prefixed(f"{name}:"):
        if dec is not None and os.path.realpath(dec) == os.path.realpath(path):
            raise InputError("the model and its blocks need two different files")
        if model.program.hulls:
            raise InputError("no file can hold a block that is given by points or an algorithm")
        if portable:
            (plain, rewriting), comments = make_portable(model, mps), []
        else:
            _check_names(model.program)
            (plain, factors), rewriting = make_plain(model, mps), None
            comments = list(notes(model.program, plain.program, factors, "*" if mps else "\\"))
        files = [(path, [*(mps_lines if mps else lp_lines)(plain), *comments])]
        if dec is not None:
            files.append((dec, _dec_lines(plain)))
    for target, _ in files:
        check_writable(target)
    for target, lines in files:
        write_atomically(target, "\n".join(lines) + "\n")
    if rewriting is None:
        if found := ", ".join(obstacles(plain, mps, dec is not None)):
            doubt = f"other solvers may refuse or misread {found}; for them, give portable=True"
            warnings.warn(f"{name}: {doubt}", stacklevel=2)
    elif rewriting.objective_factor != 1:
        doubt = f"the objective, and so the optimum, is multiplied by {rewriting.objective_factor}"
        warnings.warn(f"{name}: {doubt}", stacklevel=2)
    sides = chain(plain.program.lower, plain.program.upper, *(r[2:] for r in plain.program.rows))
    if any(side and not -_INFINITE < side < _INFINITE for side in sides):
        doubt = "other solvers may take a bound or side of 10^20 or more for infinite; scale it"
        warnings.warn(f"{name}: {doubt}", stacklevel=2)
    return rewriting


def _dec_lines(model: Model) -> list[str]:
    """The model's blocks as the lines of a GCG .dec file."""
    if model.blocks is None:
        raise InputError("the model has no blocks to write as a .dec file; give it some")
    names = [row.name for row in model.program.rows]
    lines = ["PRESOLVED", "0", "NBLOCKS", str(len(model.blocks))]
    for number, block in enumerate(model.blocks, 1):
        lines += [f"BLOCK {number}", *(names[i] for i in block)]
    in_blocks = {i for block in model.blocks for i in block}
    if "MASTERCONSS" not in names:  # it would be taken for that row; unlisted rows are linking
        lines += ["MASTERCONSS", *(name for i, name in enumerate(names) if i not in in_blocks)]
    return lines


def _check_names(program: Program) -> None:
    for kind, names in (("variables", program.names), ("rows", [r.name for r in program.rows])):
        for name in names:
            if not unicodedata.is_normalized("NFC", name):
                raise InputError(f"{quote(name)} would be read back in Unicode form NFC; use that")
        for name, count in Counter(names).most_common(1):
            if count > 1:
                raise InputError(f"two {kind} are named {quote(name)}; rename one")
