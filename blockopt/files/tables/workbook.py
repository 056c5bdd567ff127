"""The cells of the sheet of an .xlsx workbook that holds the table.

This drives openpyxl's parsers itself. `load_workbook` makes an object for each empty cell of a row
or a merged range, and cannot give a formula together with its result.
"""

from __future__ import annotations

import io
import re
import unicodedata
import warnings
import zipfile
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Container
from functools import cache
from typing import IO, Any, TypeAlias

from blockopt.files.numerals import spelled
from blockopt.files.source import OFFICE_97, ReadWarning
from blockopt.files.tables.cell_numbers import looks_numeric
from blockopt.files.tables.currencies import format_currency
from blockopt.files.tables.grid import Grid, Record, Span, Stored, check_size, has_content, trimmed
from blockopt.files.tables.words import UNCOMPUTED
from linquery.errors import InputError, LinqueryError
from linquery.rationals import rational
from linquery.support.extras import require
from linquery.support.names import quote, shortened
from linquery.support.storage import unpacked_limit

Cells: TypeAlias = dict[int, dict[int, str]]
"""The filled cells of a sheet by row and column, which count from 1."""

_PURPOSES = ("costs", "parameters")
_LONGEST = 1000  # characters that are kept of a text, which any number of cells may share
_STRICT = re.compile(rb"http://purl\.oclc\.org/ooxml/(\w+)/")
_RECALCULATE = re.compile(rb"fullCalcOnLoad\s*=\s*.(?:1|true)|calcCompleted\s*=\s*.(?:0|false)")


class _Package(zipfile.ZipFile):
    """Gives Strict Open XML the usual namespaces, and notes a request to compute the formulas."""

    is_stale = False

    def open(self, name: Any, *_: Any, **__: Any) -> IO[bytes]:
        part = self.getinfo(name)
        if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise zipfile.BadZipFile  # no workbook has others, and they expand without limit
        with super().open(part) as file:
            xml = file.read(part.file_size)
        self.is_stale |= _RECALCULATE.search(xml) is not None
        return io.BytesIO(_STRICT.sub(rb"http://schemas.openxmlformats.org/\1/2006/", xml))


def workbook_grid(name: str, data: bytes, names: Container[str], purpose: str) -> Grid:
    """The visible sheet that is called `purpose`, or else the only one with names and numbers."""
    every = _read(name, data)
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
    return _grid(f"{name}: sheet {quote(chosen[0])}", len(data), sheets[chosen[0]], names)


def _grid(sheet: str, size: int, rows: Cells, names: Container[str]) -> Grid:
    """The table of a sheet, without its empty columns."""
    columns = sorted({i for row in rows.values() for i, cell in row.items() if cell})
    check_size(sheet, size, len(rows), len(columns))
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

    kept = [r for r in records if has_content(r.cells, names) or (r.at(0) == "#" and r.at(1))]
    return Grid(kept, error, warn)


def _read(name: str, data: bytes) -> dict[str, Cells | None]:
    """The cells of each sheet by its title, or None if the sheet is hidden."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and the like, which are not read
            return _sheets(data)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    except (LinqueryError, MemoryError):
        raise
    except Exception:  # openpyxl passes on whatever its zip and XML readers raise
        raise InputError(f"{name}: the workbook is damaged or cut short") from None


def _sheets(data: bytes) -> dict[str, Cells | None]:
    if data.startswith(OFFICE_97):
        raise InputError("is an .xls workbook, or has a password; save it as .xlsx without one")
    archive, limit = _Package(io.BytesIO(data)), unpacked_limit(len(data))
    parts = {part.filename: part.file_size for part in archive.infolist()}
    for part, kind in (("content.xml", ".ods"), ("xl/workbook.bin", ".xlsb")):
        if part in parts:
            raise InputError(f"is an {kind} workbook; save it as .xlsx or as CSV")
    if "xl/workbook.xml" not in parts:
        raise InputError("is an archive, and no .xlsx workbook; unpack it")
    if sum(parts.values()) > limit:
        raise InputError(f"holds more than the limit of {limit:,} bytes; save the table as CSV")
    excel = require("openpyxl", "excel").reader.excel
    reader = excel.ExcelReader(io.BytesIO(data), keep_links=False)
    reader.archive = archive
    reader.read_manifest()
    reader.read_strings()
    reader.read_workbook()
    excel.apply_stylesheet(archive, reader.wb)
    sheets = {link.target: sheet for sheet, link in reader.parser.find_sheets()}
    return {
        sheet.name: _cells(reader, part) if sheet.state in ("visible", None) else None
        for part, sheet in sheets.items()
    }


def _cells(reader: Any, part: str) -> Cells:
    book, xml = reader.wb, require("openpyxl", "excel").worksheet._reader
    formats = book.epoch, book._date_formats, book._timedelta_formats
    parser = xml.WorkSheetParser(reader.archive.open(part), reader.shared_strings, True, *formats)
    rows: Cells = {}
    blank = book.create_sheet()

    @cache
    def currency(style: int) -> str:
        cell = xml.Cell(blank, style_array=book._cell_styles[style])
        return f" {format_currency(cell.number_format)}".rstrip()

    def keep(element: Any) -> None:
        cell = xml.WorkSheetParser.parse_cell(parser, element)
        value = cell["value"]
        is_empty_text = element.get("t") == "str" and element.find(xml.VALUE_TAG) is not None
        # A library that writes a formula stores no result, or 0 and a request to compute it.
        is_missing = not value if reader.archive.is_stale else value is None and not is_empty_text
        if is_missing and element.find(xml.FORMULA_TAG) is not None:
            text = UNCOMPUTED
        elif type(value) in (int, float):
            text = Stored(spelled(rational(value)) + currency(cell["style_id"] or 0))
        else:
            text = unicodedata.normalize("NFC", shortened(str(value), _LONGEST))
            text = "" if value is None else " ".join(text.split()).removesuffix(" 00:00:00")
        if text:
            rows.setdefault(cell["row"], {})[cell["column"]] = text

    parser.parse_cell = keep
    for _ in parser.parse():
        pass
    _spread(rows, [area.bounds for area in getattr(parser.merged_cells, "mergeCell", ())])
    return rows


def _spread(rows: Cells, merged: list[tuple[int, int, int, int]]) -> None:
    """Give a merged cell's text to each line that it covers, and its number to each column too.

    Only lines and columns with some other content count, so a title stays one cell.
    """
    lines, columns = sorted(rows), sorted({i for row in rows.values() for i in row})
    room = 100 * sum(map(len, rows.values()))
    for left, top, right, bottom in merged:
        text = rows.get(top, {}).get(left, "")
        text = Span(text) if type(text) is str else text
        down = lines[bisect_left(lines, top) : bisect_right(lines, bottom)]
        across = columns[bisect_left(columns, left) : bisect_right(columns, right)]
        if (room := room - len(down) * len(across)) < 0:
            raise InputError("merged cells cover over 100 times the filled ones; unmerge them")
        for k in down:
            is_number = len(rows[k]) > (k == top) and looks_numeric(text)
            rows[k].update({i: text if is_number or i == left else "" for i in across})
