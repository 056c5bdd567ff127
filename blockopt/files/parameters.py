"""How costs depend on parameters: a table with a column for each, or a JSON object of objects."""

from __future__ import annotations

from collections.abc import Sequence

from linquery.rationals import Rational
from linquery.support.storage import FilePath


def read_parameters(
    path: FilePath, names: Sequence[str], encoding: str | None = None
) -> dict[str, dict[str, Rational]]:
    """Read how the costs move with some parameters. The formats are in docs/tables.md.

    Parameters:
        path: of text or a workbook headed `name,t1,t2,…`, or of a JSON object of objects.
        names: of the model's variables.
        encoding: needed only for text that is neither UTF-8 nor UTF-16.
    Returns: for each parameter, what one unit of it adds to the costs of some variables.
    Raises: InputError for an unknown name or a bad number, with its line.
    Cost: linear in the file and the model.

    >>> from pathlib import Path
    >>> from tempfile import TemporaryDirectory
    >>> with TemporaryDirectory() as folder:
    ...     _ = Path(folder, "oil.csv").write_text("name,oil\\ny,-2")
    ...     read_parameters(f"{folder}/oil.csv", ["x", "y"])
    {'oil': {'y': -2}}
    """
    from blockopt.files.tables.reading import read_vectors

    columns, labels, _ = read_vectors(path, names, encoding, parameters=True)
    return {t: {names[j]: a for j, a in column.items()} for t, column in zip(labels, columns)}
