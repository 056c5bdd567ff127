"""The cells of delimited text. The delimiter is the one that best sets the known names apart."""

from __future__ import annotations

import csv
import re
from collections.abc import Container, Iterable
from itertools import chain, dropwhile

from blockopt.files.source import Source
from blockopt.files.tables.cell_numbers import looks_numeric
from blockopt.files.tables.grid import Grid, Record, check_size, has_content, trimmed
from blockopt.files.tables.words import NAMES, YEAR, mentions_number

DELIMITERS = ";\t,|=: "
_SAMPLE = 50  # lines; enough to show the delimiter, however long the file is
_ANY_DELIMITER = re.compile(f"[{DELIMITERS}]+")
_DECLARATION = re.compile(r'"?sep=(.)"?[;,\t ]*', re.IGNORECASE)
_DECORATION = re.compile(r"```\w*|[|+ :]*[-=]{3}[-=|+ :]*|")  # or a blank line
_END = "\x1a"  # is offered to a cell whose quote is still open after the last line


def text_grid(source: Source, size: int, names: Container[str]) -> Grid:
    """The lines that are not blank, a rule or a # comment, in cells."""
    check_size(source.name, size, source.text.count("\n"), 1)
    numbered = enumerate(source.text.split("\n"), 1)
    lines = [(k, line) for k, line in numbered if line and not _DECORATION.fullmatch(line.strip())]
    if lines and (declared := _DECLARATION.fullmatch(lines[0][1])) and declared[1] in DELIMITERS:
        delimiter, lines = declared[1], lines[1:]
    else:
        delimiter = _delimiter([line for _, line in lines[:_SAMPLE]], names)
    records: list[Record] = []
    waiting = iter(lines)
    more = chain(("\n" + line for _, line in waiting), ["\n" + _END])
    for k, line in waiting:
        cells = _cells(line, delimiter, () if line[0] == "#" else more)
        if '"' in line:
            later = "".join(cells).split("\n")[1:]
            if any(part == _END or as_pair(part) in names for part in later):
                raise source.error(k, 'a quote (") that opens here is closed too late or never')
            cells = [cell.replace("\n", " ") for cell in cells]
        if delimiter == " " and not records and _is_dated_title(cells, names):
            cells = [line.strip()]
        is_header = not records and len(cells) > 1 and cells[0] == "#" and delimiter != " "
        if has_content(cells, names) or (is_header and not any(map(looks_numeric, cells))):
            records.append(Record(k, cells))
    width = max((len(cells) for _, cells in records), default=0)
    check_size(source.name, size, len(records), width)
    margin = next((i for i in range(width) if any(r.at(i) for r in records)), 0)
    records = [Record(k, cells[margin:]) for k, cells in records] if margin else records
    return Grid(records, lambda line, cause, _: source.error(line, cause), source.warn, delimiter)


def as_pair(text: str) -> str:
    """The first word of a text if a number follows it after any delimiter, or else ""."""
    first, *others = _ANY_DELIMITER.split(text, maxsplit=2)
    return first if others and looks_numeric(others[0]) else ""


def _is_dated_title(cells: list[str], names: Container[str]) -> bool:
    """Whether words parted by spaces are like "Prices, March 2024", whose year is no value."""
    is_plain = len(cells) > 2 and cells[0] not in NAMES and not any(c in names for c in cells)
    has_year = is_plain and YEAR.search(rest := " ".join(cells[1:])) is not None
    return has_year and not (looks_numeric(cells[1]) or mentions_number(rest))


def _delimiter(lines: list[str], names: Container[str]) -> str:
    def merit(delimiter: str) -> tuple[bool, int, bool, bool]:
        rows = [_cells(line, delimiter) for line in lines]
        known = sum(cell in names for cells in rows for cell in cells)
        in_last = any(delimiter in line for line in lines[-1:])
        return _is_grid(rows, names), known, in_last, delimiter in ",;\t"

    best = max(DELIMITERS, key=merit)
    if best == " " and _is_tabbed(lines, names):  # a title or a heading mentions a variable
        return "\t"
    return best if any(best in line for line in lines) else ","


def _is_tabbed(lines: list[str], names: Container[str]) -> bool:
    """Whether the lines from the one above the first name on have equally many tabs."""
    named = (k for k, line in enumerate(lines) if any(c in names for c in _cells(line, "\t")))
    first = next(named, None)
    tabs = {line.count("\t") for line in lines[max(first - 1, 0) :]} if first is not None else {0}
    return len(tabs) == 1 and 0 not in tabs


def _is_grid(rows: list[list[str]], names: Container[str]) -> bool:
    """Whether the rows from the first with a name on are equally long.

    This outweighs the number of names, since labels and titles may mention variables too.
    """
    used = (cells for cells in rows if has_content(cells, names))
    widths = list(map(len, dropwhile(lambda cells: not any(c in names for c in cells), used)))
    return len(widths) > 1 and min(widths) == max(widths) > 1


def _cells(line: str, delimiter: str, more: Iterable[str] = ()) -> list[str]:
    """The cells of a line. One in quotes takes as many `more` lines as it needs."""
    if delimiter == " ":
        line = " ".join(line.split())
    cells = line.split(delimiter)
    if '"' in line:
        reader = csv.reader(chain([line], more), delimiter=delimiter, skipinitialspace=True)
        try:
            cells = next(reader)
        except csv.Error:  # a cell far longer than any name or number
            cells = [f"{line}\n{_END}"]
    elif "(" in line or "[" in line:
        cells = _join_subscripts(cells, delimiter)
    return trimmed(map(str.strip, cells))


def _join_subscripts(pieces: list[str], delimiter: str) -> list[str]:
    """Keep a name like x(1,2) whole though it is not in quotes."""
    cells, start, depth = [], 0, 0
    for end, piece in enumerate(pieces, 1):
        depth += piece.count("(") + piece.count("[") - piece.count(")") - piece.count("]")
        if depth <= 0:
            cells.append(delimiter.join(pieces[start:end]))
            start, depth = end, 0
    return cells + pieces[start:]
