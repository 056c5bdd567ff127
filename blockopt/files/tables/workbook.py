"""The cells of the sheet of an .xlsx workbook that holds the table."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Container

from blockopt.files.source import ReadWarning
from blockopt.files.tables.cell_numbers import looks_numeric
from blockopt.files.tables.grid import UNCOMPUTED, Grid, Record, check_size, has_content, trimmed
from blockopt.files.tables.xlsx import Cells, read_sheets
from linquery.errors import InputError
from linquery.support.extras import require
from linquery.support.names import quote

_PURPOSES = ("costs", "parameters")


def workbook_grid(name: str, data: bytes, names: Container[str], purpose: str) -> Grid:
    """The visible sheet that is called `purpose`, or else the only one with names and numbers."""
    every = read_sheets(name, data)
    sheets = {title: rows for title, rows in every.items() if rows is not None}

    def has(test: Callable[[str], bool], title: str) -> bool:
        return any(any(map(test, row.values())) for row in sheets[title].values())

    numeric = [title for title in sheets if has(looks_numeric, title)]
    fitting = [title for title in numeric if has(names.__contains__, title)]
    for title in every:
        if title not in sheets and (title.lower() == purpose or not fitting):
            cause = f"the sheet {quote(title)} is hidden, and may have the {purpose}"
            raise InputError(f"{name}: {cause}; unhide it or remove it")
    chosen = (
        [title for title in numeric if title.lower() == purpose]
        or [title for title in fitting if title.lower() not in _PURPOSES]
        or fitting
        or (numeric or [title for title in sheets if sheets[title]])[:1]
    )
    if not chosen:
        raise InputError(f"{name}: the workbook is empty")
    if len(chosen) > 1:
        raise InputError(
            f"{name}: the sheets {', '.join(map(quote, chosen))} all name variables; "
            f'call the one to read "{purpose}"'
        )
    for title in numeric:
        if title != chosen[0] and title.lower() not in _PURPOSES:
            doubt = f"{name}: the sheet {quote(chosen[0])} was read, and {quote(title)} was not"
            warnings.warn(doubt, ReadWarning, stacklevel=2)
    return _grid(f"{name}: sheet {quote(chosen[0])}", sheets[chosen[0]], names)


def _grid(sheet: str, rows: Cells, names: Container[str]) -> Grid:
    """The table of a sheet, without its empty columns."""
    columns = sorted({i for row in rows.values() for i, cell in row.items() if cell})
    check_size(sheet, len(rows), len(columns), sum(map(len, rows.values())))
    records = [Record(k, trimmed(rows[k].get(i, "") for i in columns)) for k in sorted(rows)]
    letters = require("openpyxl.utils", "excel").get_column_letter

    def error(row: int, cause: object, column: int | None) -> InputError:
        i = None if column is None or column >= len(columns) else columns[column]
        if formulas := [j for j, cell in rows.get(row, {}).items() if cell == UNCOMPUTED]:
            i = i if i in formulas else formulas[0]
            cause = "this formula has no stored result; open the workbook, recalculate and save it"
        place = f"row {row}" if i is None else f"cell {letters(i)}{row}"
        return InputError(f"{sheet}, {place}: {cause}")

    def warn(row: int, doubt: str) -> None:
        warnings.warn(f"{sheet}, row {row}: {doubt}", ReadWarning, stacklevel=2)

    return Grid([record for record in records if has_content(record.cells, names)], error, warn)
