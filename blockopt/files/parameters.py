"""How costs depend on parameters: a table with a column for each, or a JSON object of objects."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from blockopt.files.cell_numbers import CellNumbers, looks_numeric
from blockopt.files.cells import Record, split_records
from blockopt.files.cost_json import is_json, read_named_objects
from blockopt.files.names import find_variable, unknown
from blockopt.files.source import Source, load
from linquery.errors import InputError
from linquery.rationals import Rational
from linquery.support.names import quote
from linquery.support.storage import FilePath

_NAME_HEADINGS = ("name", "variable")
_LAYOUT = "write a header like name,t1,t2 and then a line for each variable whose cost moves"


def read_parameters(
    path: FilePath, names: Sequence[str], encoding: str | None = None
) -> dict[str, dict[str, Rational]]:
    """Read how the costs move with some parameters. The formats are in docs/files.md.

    Parameters:
        path: of a table with the header `name,t1,t2,…`, or of a JSON object of objects.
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
    source = load(path, encoding)
    index = {name: j for j, name in enumerate(names)}
    columns = (read_named_objects if is_json(source) else _table)(source, index)
    return {t: {names[j]: a for j, a in column.items()} for t, column in columns.items()}


def _table(source: Source, index: Mapping[str, int]) -> dict[str, dict[int, Rational]]:
    records, delimiter = split_records(source, index)
    k = _header(source, records, index)
    (line, header), rows = records[k], records[k + 1 :]
    if not rows:
        raise source.error(line, f"there are no lines under this header; {_LAYOUT}")
    for row in rows:
        if len(row.cells) > len(header):
            raise source.error(
                row.line,
                f"this line has {len(row.cells)} cells, and the header {len(header)}; "
                "write numbers with a decimal point and no thousands separator",
            )
    cells = [
        [row.cells[i] if i < len(row.cells) else "" for row in rows] for i in range(len(header))
    ]
    key = max(
        range(len(header)),
        key=lambda i: (header[i].lower() in _NAME_HEADINGS, sum(map(index.__contains__, cells[i]))),
    )
    used = _parameter_columns(source, records[k], cells, key)
    numbers = CellNumbers((cell for i in used for cell in cells[i]), delimiter)
    columns: dict[str, dict[int, Rational]] = {header[i]: {} for i in used}
    seen: dict[int, int] = {}
    for (line, _), name, *values in zip(rows, cells[key], *(cells[i] for i in used)):
        try:
            if (j := find_variable(name, index)) in seen:
                raise InputError(f"{quote(name)} is already named on line {seen[j]}; keep one")
            seen[j] = line
            for column, cell in zip(columns.values(), values):
                column.update({j: numbers.read(cell)} if cell else {})
        except InputError as error:
            raise source.error(line, error) from None
    return columns


def _parameter_columns(
    source: Source, header: Record, cells: list[list[str]], key: int
) -> list[int]:
    """All but the names, empty columns, notes, and the row numbers that pandas writes first."""
    used: dict[str, int] = {}
    for i, (name, column) in enumerate(zip(header.cells, cells)):
        if i == key or (
            not name and (not any(column) or (not i and all(map(str.isdigit, column))))
        ):
            continue
        if any(column) and not any(map(str.isdigit, "".join(column))):
            source.warn(
                header.line, f"the column {quote(name)} has no numbers, so it is no parameter"
            )
        elif not name or looks_numeric(name):
            raise source.error(header.line, f"{quote(name)} cannot name a parameter; {_LAYOUT}")
        elif used.setdefault(name, i) != i:
            raise source.error(header.line, f"the parameter {quote(name)} is named twice; keep one")
    if not used:
        raise source.error(header.line, f"no column has numbers; {_LAYOUT}")
    return list(used.values())


def _header(source: Source, records: list[Record], index: Mapping[str, int]) -> int:
    """The position of the header: the first line that has no numbers and is as wide as the next."""
    for k, (line, cells) in enumerate(records):
        below = records[k + 1].cells if k + 1 < len(records) else []
        has_numbers = any(map(looks_numeric, cells[1:]))
        is_named = not cells[0] or cells[0].lower() in _NAME_HEADINGS
        if has_numbers and cells[0] in index and not is_named:
            raise source.error(line, f"there is no header above this line; {_LAYOUT}")
        fits = not has_numbers and (len(below) == len(cells) or any(c in index for c in below[:1]))
        if len(cells) > 1 and (is_named or fits):
            return k
        if has_numbers and any(map(looks_numeric, below[1:])):
            raise source.error(line, unknown("variable", cells[0], index))
    raise source.error_at_end(f"no parameter is named; {_LAYOUT}")
