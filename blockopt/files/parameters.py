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

_NAME_HEADINGS = ("", "name", "variable", "var", "column")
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
    # A first column of row numbers with no heading, as pandas writes it, is passed over.
    numbered = not header[0] and all(c[0].isdigit() and c[0] not in index for _, c in rows)
    first = int(numbered and bool(rows))
    numbers = CellNumbers((cell for _, cells in rows for cell in cells[first + 1 :]), delimiter)
    columns: dict[str, dict[int, Rational]] = {}
    seen: dict[int, int] = {}
    try:
        for name in header[first + 1 :]:
            if not name or looks_numeric(name):
                raise InputError(f"{quote(name)} cannot name a parameter; {_LAYOUT}")
            if name in columns:
                raise InputError(f"the parameter {quote(name)} is named twice; keep one")
            columns[name] = {}
        if not columns or not rows:
            raise InputError(f"there are no {'lines' if columns else 'parameters'}; {_LAYOUT}")
        for line, cells in rows:
            name, *values = cells[first:] or [""]
            if (j := find_variable(name, index)) in seen:
                raise InputError(f"{quote(name)} is already named on line {seen[j]}; keep one")
            if len(values) > len(columns):
                raise InputError(
                    f"{quote(name)} has {len(values)} values, and the header {len(columns)}; "
                    "write numbers with a decimal point and no thousands separator"
                )
            seen[j] = line
            for column, cell in zip(columns.values(), values):
                column.update({j: numbers.read(cell)} if cell else {})
    except InputError as error:
        raise source.error(line, error) from None
    return columns


def _header(source: Source, records: list[Record], index: Mapping[str, int]) -> int:
    """The position of the header. Any line above it is a title, and must not look like data."""
    for k, (line, cells) in enumerate(records):
        below = records[k + 1].cells if k + 1 < len(records) else [""]
        has_numbers = any(map(looks_numeric, cells[1:]))
        heads_names = cells[0].lower() in _NAME_HEADINGS and cells[0] not in index
        if len(cells) > 1 and (heads_names or (not has_numbers and below[0] in index)):
            return k
        if has_numbers and cells[0] in index:
            raise source.error(line, f"there is no header above this line; {_LAYOUT}")
        if has_numbers and len(cells) == len(below) and any(map(looks_numeric, below[1:])):
            raise source.error(line, unknown("variable", cells[0], index))
    for line, cells in records[1:]:
        if any(map(looks_numeric, cells[1:])):
            raise source.error(line, unknown("variable", cells[0], index))
    raise source.error_at_end(f"no parameter is named; {_LAYOUT}")
