"""Reading a model: which format it is in, and its decomposition."""

from __future__ import annotations

import re
from dataclasses import replace

from blockopt.files.source import LineError, Source, load
from blockopt.model import Model, with_precision
from linquery.support.floats import LONG, note_rounded
from linquery.support.storage import FilePath

_FIRST_WORD = re.compile(r"^[^\S\n]*([^\s*\\][A-Za-z]*)", re.MULTILINE)
# PuLP writes 12 digits in LP, but leaves out the zeros at their end.
_DROPS_ZEROS = re.compile(r"\\\*.*?[0-9.]{11}", re.DOTALL)
_EXTENSION = re.compile(r"\.(lp|mps)(?:\.gz)?$", re.IGNORECASE)
_LP_SOLVE = re.compile(r"\A\s*(?:/[*/]|(?:max|min)\w*\s*:)|;[^\S\n]*(?://.*)?$", re.I | re.M)
_NOT_LP_SOLVE = re.compile(  # words of CPLEX LP, MPS and AMPL
    r"^[^\S\n]*(?:(?:end|endata|st)[^\S\n]*$|subject to|s\.t\.|(?:var|param|set) \w)", re.I | re.M
)


@with_precision
def read(path: FilePath, dec: FilePath | None = None, encoding: str | None = None) -> Model:
    """Read a model. The formats are in docs/files.md.

    Parameters:
        path: of a CPLEX LP or MPS file, gzipped or not.
        dec: of a .dec or .blk file with its blocks, which are repaired where they do not fit.
            Without one they are detected when the model is solved.
        encoding: needed only for text that is not UTF-8, UTF-16 or Windows-1252.
    Returns: a `Model`, with every number as its digits stand.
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
    if _DROPS_ZEROS.match(source.text):
        note_rounded(0, LONG - 2)
    try:
        model = _model(source)
    except LineError as error:
        raise _in_lp_solve_format(source) or error from None
    if dec is not None:
        from blockopt.files.dec_reader import read_dec

        model = replace(model, blocks=read_dec(load(dec, encoding), model.program))
    if (notes := source.text.rfind(" linquery: model ")) > 0:
        from blockopt.files.plain import restored

        return restored(model, source.text[notes:], mps=source.text[notes - 1] == "*")
    return model


def _model(source: Source) -> Model:
    """The first word tells the format. The extension only chooses who explains a bad file."""
    first = _FIRST_WORD.search(source.text)
    if not first:
        raise source.error(1, "the file is empty")
    extension = _EXTENSION.search(source.name)
    kind = _format(first[1]) or (extension and extension[1].lower())
    if kind == "lp":
        from blockopt.files.lp_reader import read_lp

        return read_lp(source)
    if kind == "mps":
        from blockopt.files.mps_reader import read_mps

        return read_mps(source)
    cause = 'this is neither LP, which starts with "Maximize" or "Minimize", nor MPS ("NAME")'
    raise source.error_at(first.start(), cause)


def _format(word: str) -> str:
    if word.upper().startswith(("MAX", "MIN", "PROB")):
        return "lp"
    return "mps" if word.upper() in ("NAME", "ROWS", "OBJSENSE", "OBJNAME") else ""


def _in_lp_solve_format(source: Source) -> LineError | None:
    """The error for a file in lp_solve's LP format. Lacking "End", it never passes for CPLEX's."""
    sign = ";" in source.text and not _NOT_LP_SOLVE.search(source.text)
    if not (found := sign and _LP_SOLVE.search(source.text)):
        return None
    return source.error_at(
        found.end(),
        "this is lp_solve's own LP format, not CPLEX LP; convert it with "
        "lp_solve FILE -wfmps model.mps",
    )
