"""Writing a model, with its decomposition."""

from __future__ import annotations

import os

from blockopt.model import Model
from linquery.errors import InputError
from linquery.support.storage import FilePath, check_writable, write_atomically


def write(model: Model, path: FilePath, dec: FilePath | None = None) -> None:
    """Write a model as an LP file, and its blocks as a .dec file if `dec` is given.

    `read` gives the same model back. Nothing is rounded or renamed: a model that the format cannot
    hold is an InputError, and leaves both files as they were. A name that ends in .gz is gzipped.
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
