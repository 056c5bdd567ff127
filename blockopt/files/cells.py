"""The cells of delimited text. The delimiter is the one that best sets the known names apart."""

from __future__ import annotations

import csv
import re
from collections.abc import Container
from itertools import dropwhile
from typing import NamedTuple

from blockopt.files.source import Source

DELIMITERS = ";\t,|=: "
_SAMPLE = 50  # lines; enough to show the delimiter, however long the file is
_DECLARATION = re.compile(r'"?sep=(.)"?[;,\t ]*', re.IGNORECASE)


class Record(NamedTuple):
    """The cells of a line, without the spaces round them and without empty cells at the end."""

    line: int
    cells: list[str]


def split_records(source: Source, names: Container[str]) -> tuple[list[Record], str]:
    """The lines that are neither blank nor a # comment, and the delimiter."""
    lines = [(k, line) for k, line in enumerate(source.text.split("\n"), 1) if line.strip()]
    if lines and (declared := _DECLARATION.fullmatch(lines[0][1])) and declared[1] in DELIMITERS:
        delimiter, lines = declared[1], lines[1:]
    else:
        delimiter = _delimiter([line for _, line in lines[:_SAMPLE]], names)
    records = [
        Record(k, cells)
        for k, line in lines
        if _has_content(cells := _cells(line, delimiter), names)
    ]
    margin = min((_margin(record.cells) for record in records), default=0)
    return [Record(k, cells[margin:]) for k, cells in records] if margin else records, delimiter


def _has_content(cells: list[str], names: Container[str]) -> bool:
    return bool(cells) and (cells[0][:1] != "#" or cells[0] in names)


def _margin(cells: list[str]) -> int:
    return next(k for k, cell in enumerate(cells) if cell)


def _delimiter(lines: list[str], names: Container[str]) -> str:
    def merit(delimiter: str) -> tuple[bool, int, bool, bool]:
        rows = [_cells(line, delimiter) for line in lines]
        known = sum(cell in names for cells in rows for cell in cells)
        in_last = any(delimiter in line for line in lines[-1:])
        return _is_grid(rows, names), known, in_last, delimiter in ",;\t"

    best = max(DELIMITERS, key=merit)
    return best if any(best in line for line in lines) else ","


def _is_grid(rows: list[list[str]], names: Container[str]) -> bool:
    """Whether the rows from the first with a name on are equally long.

    This outweighs the number of names, since labels and titles may mention variables too.
    """
    used = (cells for cells in rows if _has_content(cells, names))
    widths = list(map(len, dropwhile(lambda cells: not any(c in names for c in cells), used)))
    return len(widths) > 1 and min(widths) == max(widths) > 1


def _cells(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        line = " ".join(line.split())
    cells = line.split(delimiter)
    if '"' in line:
        try:
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        except csv.Error:  # a cell far longer than any name or number
            cells = [line]
    elif "(" in line or "[" in line:
        cells = _join_subscripts(cells, delimiter)
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _join_subscripts(pieces: list[str], delimiter: str) -> list[str]:
    """Keep a name like x(1,2) whole though it is not in quotes."""
    cells, start, depth = [], 0, 0
    for end, piece in enumerate(pieces, 1):
        depth += piece.count("(") + piece.count("[") - piece.count(")") - piece.count("]")
        if depth <= 0:
            cells.append(delimiter.join(pieces[start:end]))
            start, depth = end, 0
    return cells + pieces[start:]
