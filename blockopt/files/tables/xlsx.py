"""The filled cells of the sheets of an .xlsx workbook, as text.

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
from functools import cache
from typing import IO, Any, TypeAlias

from blockopt.files.numerals import spelled
from blockopt.files.source import OFFICE_97
from blockopt.files.tables.cell_numbers import CURRENCY, looks_numeric
from blockopt.files.tables.grid import UNCOMPUTED, Stored, most_cells
from linquery.errors import InputError, LinqueryError
from linquery.rationals import rational
from linquery.support.extras import require
from linquery.support.names import shortened
from linquery.support.storage import unpacked_limit

Cells: TypeAlias = dict[int, dict[int, str]]
"""The filled cells of a sheet by row and column, which count from 1."""

_LONGEST = 1000  # characters that are kept of a text, which any number of cells may share
_STRICT = re.compile(rb"http://purl\.oclc\.org/ooxml/(\w+)/")
_RECALCULATE = re.compile(rb"fullCalcOnLoad\s*=\s*.(?:1|true)|calcCompleted\s*=\s*.(?:0|false)")
_NOT_SHOWN = re.compile(r"\[\$([^]-]*)[^]]*\]|_.|\\")  # in a format; a currency in [$…] is shown


class _Archive(zipfile.ZipFile):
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


def read_sheets(name: str, data: bytes) -> dict[str, Cells | None]:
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
    archive, limit = _Archive(io.BytesIO(data)), unpacked_limit(len(data))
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
        found = CURRENCY.search(_NOT_SHOWN.sub(r" \1 ", cell.number_format))
        return f" {found[0]}" if found else ""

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
            text = shortened(str("" if value is None else value), _LONGEST).removesuffix(
                " 00:00:00"
            )
            text = " ".join(unicodedata.normalize("NFC", text).split())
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
    room = min(len(lines) * len(columns), most_cells(sum(map(len, rows.values()))))
    for left, top, right, bottom in merged:
        text = rows.get(top, {}).get(left, "")
        down = lines[bisect_left(lines, top) : bisect_right(lines, bottom)]
        across = columns[bisect_left(columns, left) : bisect_right(columns, right)]
        if (room := room - len(down) * len(across)) < 0:
            raise InputError("the merged cells overlap, or cover too much; unmerge them")
        for k in down:
            is_number = len(rows[k]) > (k == top) and looks_numeric(text)
            rows[k].update({i: text if is_number or i == left else "" for i in across})
