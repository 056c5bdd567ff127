"""The vectors of a cost or parameter file. Its content tells its format and its orientation."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from os import fspath
from os.path import getsize, isfile

from blockopt.files.source import OFFICE_97, ZIP, Source, decoded
from blockopt.files.tables import extras, words
from blockopt.files.tables.cell_numbers import looks_numeric
from blockopt.files.tables.grid import Grid, Record, Vectors, check_size
from blockopt.files.tables.json_data import frame_grid, is_json, parse_json, read_objects
from blockopt.files.tables.names_across import read_across
from blockopt.files.tables.names_down import read_down
from blockopt.files.tables.text import text_grid
from linquery.support.names import places
from linquery.support.storage import FilePath, read_bytes

_SAMPLE = 50  # records; enough to show where the names are, however long the table is


def read_vectors(
    path: FilePath, names: Sequence[str], encoding: str | None, parameters: bool
) -> Vectors:
    """Labels are "1", "2", … by default. `parameters` need distinct ones, and may have gaps."""
    content = read_bytes(path)
    table = vectors_in(path, content, text_of(path, content, encoding), names, parameters)
    return table._replace(labels=table.labels or [str(k + 1) for k in range(len(table.numbers))])


def text_of(path: FilePath, content: bytes, encoding: str | None) -> Source | None:
    """The text of a file, unless it is a workbook."""
    is_workbook = content.startswith((ZIP, OFFICE_97))
    return None if is_workbook else decoded(fspath(path), content, encoding)


def vectors_in(
    path: FilePath, content: bytes, source: Source | None, names: Sequence[str], parameters: bool
) -> Vectors:
    """`read_vectors`, for a file that has been read."""
    name, index = fspath(path), places(names)
    size = getsize(path) if isfile(path) else len(content)
    if source is None:
        from blockopt.files.tables.workbook import workbook_grid

        grid = workbook_grid(name, content, index, "parameters" if parameters else "costs")
    elif not is_json(source):
        grid = text_grid(source, size, index)
    elif frame := frame_grid(source, size, data := parse_json(source), index, parameters):
        grid = frame
    else:
        check_size(name, size, len(data), 1)
        return read_objects(source, data, index, parameters)
    table = _read_grid(replace(grid, is_sparse=True) if parameters else grid, index, parameters)
    for line, cells in grid.records if words.UNCOMPUTED in "\n".join(table.labels) else ():
        if words.UNCOMPUTED in cells:
            raise grid.error(line, "a label is a formula without a result", None)
    return table


def _read_grid(grid: Grid, index: Mapping[str, int], parameters: bool) -> Vectors:
    """The vectors of a table of costs, or of `parameters`, which must all have names."""
    named = (k for k, (_, cells) in enumerate(grid.records) if any(map(index.__contains__, cells)))
    if (top := next(named, None)) is None:
        return _read_grid(_recased(grid, index), index, parameters)
    above, (head, *below) = grid.records[:top], grid.records[top : top + _SAMPLE]
    key = _name_column(above[-_SAMPLE:], head, below, index, parameters)
    if _runs_across(head, below, key, index, parameters):
        return read_across(grid, top, index, parameters)
    return read_down(grid, key, index, parameters)


def _recased(grid: Grid, index: Mapping[str, int]) -> Grid:
    """For a table that names no variable: with a header of several that is in another case."""
    counts = Counter(map(str.casefold, index))
    names = {name.casefold(): name for name in index if counts[name.casefold()] == 1}
    for k, (line, cells) in enumerate(grid.records[:_SAMPLE]):
        if sum(cell.casefold() in names for cell in cells) > 1:
            grid.warn(line, "these names were matched whatever their letter case")
            header = Record(line, [names.get(cell.casefold(), cell) for cell in cells])
            return replace(grid, records=[*grid.records[:k], header, *grid.records[k + 1 :]])
    raise extras.nothing_named(grid, index)


def _name_column(
    above: list[Record], head: Record, below: list[Record], index: Mapping[str, int], headed: bool
) -> int:
    """The column with most variables. Names that are numbers count only in a `headed` table."""

    is_header = not any(map(looks_numeric, head.cells)) or _heads_names(head, index)
    headers, rows = ([*above, head], below) if is_header else (above, [head, *below])

    def merit(i: int) -> tuple[bool, int, int, bool]:
        known = [row.at(i) for row in rows if row.at(i) in index]
        is_headed = bool(known) and any(row.at(i) in words.NAMES for row in headers)
        name = head.at(i)
        is_first = name in words.NAMES or (name in index and not looks_numeric(name))
        worded = sum(not looks_numeric(name) for name in known)
        return is_headed, worded, len(known) * headed, is_first

    return max(range(max(len(row.cells) for row in (head, *below))), key=merit)


def _heads_names(record: Record, index: Mapping[str, int]) -> bool:
    return any(cell in words.NAMES and cell not in index for cell in record.cells)


def _runs_across(
    head: Record, below: list[Record], key: int, index: Mapping[str, int], parameters: bool
) -> bool:
    """Whether the first record that names a variable is a header of variables."""
    named = {i: cell for i, cell in enumerate(head.cells) if cell in index}
    if parameters and _heads_names(head, index):
        return False
    if all(map(looks_numeric, named.values())):  # numbers, which may be values as well as names
        is_full = len(head.cells) > 2 and all(cell in index for cell in head.cells[1:])
        is_indexed = key > 0 and any(looks_numeric(row.at(0)) for row in below)
        return not parameters and ((is_full and not is_indexed) or len(head.cells) == 1)
    if any(looks_numeric(c) and (c not in index or len(head.cells) == 2) for c in head.cells[1:]):
        return False
    is_worded = all(cell in words.VALUES for i, cell in named.items() if i != key)
    if any(row.at(key) in index and not looks_numeric(row.at(key)) for row in below):
        # Both ways name variables. For costs, those down the side may be labels.
        if parameters or key in named or is_worded:
            return False
    elif is_worded and 0 not in named and below and words.is_near(below[0].at(0), index):
        return False  # `name,cost` above a misspelt name, in a model with a variable "cost"
    if any(words.is_amount(row.at(i)) for row in below for i in named):
        return True
    return not parameters and (len(named) > 1 or (len(head.cells) == 1 and not below))
