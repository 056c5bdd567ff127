"""Costs and parameters from files, by the names of the variables."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from linquery.errors import InputError
from linquery.program import Vector
from linquery.rationals import Rational
from linquery.support.names import quote
from linquery.support.storage import FilePath


@dataclass(frozen=True)
class CostTable:
    """The cost vectors of a file. Labels are "1", "2", … unless the file gives them."""

    vectors: list[Vector]
    labels: list[str]
    is_table: bool
    """Whether the file has the layout for many vectors, even if it holds only one."""


def read_costs(
    path: FilePath, names: Sequence[str], defaults: Sequence[Rational], encoding: str | None = None
) -> Vector:
    """Read one cost vector. The formats are in docs/tables.md.

    Parameters:
        path: of text or a workbook with one `name,value` a line, or of a JSON object.
        names: of the model's variables.
        defaults: their costs where none is given.
        encoding: needed only for text that is neither UTF-8 nor UTF-16.
    Returns: a cost for each name.
    Raises: InputError for an unknown name, a bad number or more than one vector.
    Cost: linear in the file and the model.

    >>> from pathlib import Path
    >>> from tempfile import TemporaryDirectory
    >>> with TemporaryDirectory() as folder:
    ...     _ = Path(folder, "costs.csv").write_text("y,2.5")
    ...     read_costs(f"{folder}/costs.csv", ["x", "y"], [3, 4])
    (3, mpq(5,2))
    """
    from blockopt.files.tables.reading import read_vectors

    changes, labels, _ = read_vectors(path, names, encoding, parameters=False)
    if (count := len(changes)) > 1:
        first = ", ".join(map(quote, labels[:3])) + (", ..." if count > 3 else "")
        raise InputError(
            f"{path}: holds {count} cost vectors ({first}), but one is needed here; "
            "keep one row or column of numbers, or replay them all"
        )
    return tuple(map(changes[0].get, range(len(names)), defaults))


def read_cost_table(
    path: FilePath, names: Sequence[str], defaults: Sequence[Rational], encoding: str | None = None
) -> CostTable:
    """Read any number of cost vectors. The formats are in docs/tables.md.

    Parameters:
        path: of a table with one vector a row or a column, or of a JSON list of objects.
        names: of the model's variables.
        defaults: their costs where none is given.
        encoding: needed only for text that is neither UTF-8 nor UTF-16.
    Returns: a `CostTable` of full `vectors` and their `labels`.
    Raises: InputError for an unknown name or a bad number, with its line.
    Cost: linear in the file, and in the model for each vector.

    >>> from pathlib import Path
    >>> from tempfile import TemporaryDirectory
    >>> with TemporaryDirectory() as folder:
    ...     _ = Path(folder, "costs.json").write_text('[{"x": 1}, {"y": 2}]')
    ...     read_cost_table(f"{folder}/costs.json", ["x", "y"], [3, 4]).vectors
    [(1, 4), (3, 2)]
    """
    from blockopt.files.tables.reading import read_vectors

    changes, labels, is_table = read_vectors(path, names, encoding, parameters=False)
    vectors = [tuple(map(change.get, range(len(names)), defaults)) for change in changes]
    return CostTable(vectors, labels, is_table)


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
