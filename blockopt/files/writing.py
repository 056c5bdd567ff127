"""Writing a model, with its decomposition."""

from __future__ import annotations

import os

from blockopt.model import Model
from linquery.errors import InputError
from linquery.support.storage import FilePath, check_writable, write_atomically


def write(model: Model, path: FilePath, dec: FilePath | None = None) -> None:
    """Write a model as an LP file, from which `read` gives the same model back.

    Parameters:
        model: nothing in it is rounded or renamed.
        path: of the file, which is gzipped if the name ends in .gz.
        dec: of a .dec file for the model's blocks.
    Returns: nothing.
    Raises: InputError if the format cannot hold the model. Both files then stay as they were.
    Cost: linear in the model.

    >>> from blockopt import build_model, read
    >>> from tempfile import TemporaryDirectory
    >>> with TemporaryDirectory() as folder:
    ...     write(build_model([3, 0.5], [[1, 1]], [1]), f"{folder}/m.lp")
    ...     read(f"{folder}/m.lp").costs
    (3, mpq(1,2))
    """
    from blockopt.files.dec_writer import format_dec
    from blockopt.files.lp_writer import format_lp

    try:
        if os.fspath(path).lower().endswith((".mps", ".mps.gz")):
            raise InputError("models are written in LP format; use a name that ends in .lp")
        if dec is not None and os.path.realpath(dec) == os.path.realpath(path):
            raise InputError("the model and its blocks need two different files")
        texts = [(path, format_lp(model))]
        if dec is not None:
            texts.append((dec, format_dec(model)))
    except InputError as error:
        raise InputError(f"{os.fspath(path)}: {error}") from None
    for target, _ in texts:
        check_writable(target)
    for target, text in texts:
        write_atomically(target, text)
