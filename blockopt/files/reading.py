"""Reading a model: which format it is in, and its decomposition."""

from __future__ import annotations

import re
from dataclasses import replace

from blockopt.files.source import Source, load
from blockopt.model import Model
from linquery.support.storage import FilePath

_FIRST_WORD = re.compile(r"^[^\S\n]*([^\s*\\][A-Za-z]*)", re.MULTILINE)
_EXTENSION = re.compile(r"\.(lp|mps)(?:\.gz)?$", re.IGNORECASE)


def read(path: FilePath, dec: FilePath | None = None, encoding: str | None = None) -> Model:
    """Read a model. The formats are in docs/files.md.

    Parameters:
        path: of a CPLEX LP or MPS file, gzipped or not.
        dec: of a .dec file with its blocks. Without one they are detected when it is solved.
        encoding: needed only for text that is neither UTF-8 nor UTF-16.
    Returns: a `Model`, with every number exact.
    Raises: InputError for whatever is not understood, with the file and the line.
    Cost: linear in the file.

    >>> from pathlib import Path
    >>> from tempfile import TemporaryDirectory
    >>> with TemporaryDirectory() as folder:
    ...     _ = Path(folder, "m.lp").write_text("Maximize\\n 0.1 x\\nSubject To\\n x <= 4\\nEnd")
    ...     read(f"{folder}/m.lp").costs
    (mpq(1,10),)
    """
    source = load(path, encoding)
    if _format(source) == "lp":
        from blockopt.files.lp_reader import read_lp

        model = read_lp(source)
    else:
        from blockopt.files.mps_reader import read_mps

        model = read_mps(source)
    if dec is None:
        return model
    from blockopt.files.dec_reader import read_dec

    return replace(model, blocks=read_dec(load(dec, encoding), model.program))


def _format(source: Source) -> str:
    """The first word tells. The extension only chooses the reader that explains a bad file."""
    first = _FIRST_WORD.search(source.text)
    if not first:
        raise source.error(1, "the file is empty")
    word = first[1].upper()
    if word.startswith(("MAX", "MIN")):
        return "lp"
    if word in ("NAME", "ROWS", "OBJSENSE", "OBJNAME"):
        return "mps"
    if extension := _EXTENSION.search(source.name):
        return extension[1].lower()
    cause = 'this is neither LP, which starts with "Maximize" or "Minimize", nor MPS ("NAME")'
    raise source.error_at(first.start(), cause)
