"""Lines and columns that are not read: titles, notes, units and totals.

What may be a cost is an error. What is clearly something else, but has a number, gets a warning.
"""

from __future__ import annotations

from collections.abc import Collection

from blockopt.files.names import unknown
from blockopt.files.tables import words
from blockopt.files.tables.cell_numbers import looks_numeric
from blockopt.files.tables.grid import NUMBERED, Grid, Record, Vectors
from blockopt.files.tables.text import as_pair
from linquery.errors import InputError
from linquery.support.names import quote

_NO_NAMES = "no variable of the model is named; put their names in one column, or in the header"
_SUSPECTS = 5  # words that are compared with all the names, which takes a pass over them each


def pass_titles(grid: Grid, titles: list[Record], names: Collection[str], headed: bool) -> None:
    """Check the lines above a table. If it is `headed`, numbers above it are hardly costs."""
    for line, cells in titles:
        first, *others = filter(None, cells)
        is_pair = words.is_near(name := as_pair(first), names)
        if name in names or (is_pair and words.mentions_number(first)):
            raise grid.error(line, "this line has another delimiter than the rest; use one", None)
        if cells[0] and any(map(words.mentions_number, others)):
            is_cost = looks_numeric(others[0]) and (not headed or looks_numeric(first))
            if is_cost or words.is_near(first, names):
                raise grid.error(line, unknown("variable", first, names), 0)
        is_numbering = bool(others) and words.counts(cells)
        if is_pair or (any(map(words.mentions_number, cells)) and not is_numbering):
            grid.warn(line, "this line was read as a title, and its numbers were not used")


def pass_remark(grid: Grid, row: Record, name: str) -> None:
    """Leave out a line within a table that has no numbers: units, a subheading or a footnote."""
    is_units = words.are_units(row.cells) and set(row.cells) != {"-"}  # which may be zeros
    if not (is_units or name in words.NOTES or name in words.NAMES):
        grid.warn(row.line, "this line has no numbers, so it was left out")


def without_total(grid: Grid, line: int, table: Vectors) -> Vectors:
    """Leave out a last vector that is called a total and is the sum of the others."""
    if len(table.labels) < 2 or table.labels[-1] not in words.TOTALS:
        return table
    (*parts, total), label = table.numbers, quote(table.labels[-1])
    if any(value != sum(part.get(j, 0) for part in parts) for j, value in total.items()):
        grid.warn(line, f"{label} is not the sum of the others; it is one more cost vector")
        return table
    grid.warn(line, f"{label} is the sum of the other cost vectors, so it was left out")
    return Vectors(parts, table.labels[:-1], table.is_table)


def check_numbering(grid: Grid, rows: list[Record], names: Collection[str]) -> None:
    """Refuse a line such as `#2,steel,5` among others without #, since it may be a comment."""
    numbered = [row for row in rows if NUMBERED.match(row.at(0)) and row.at(0) not in names]
    if 0 < len(numbered) < len(rows):
        cause = 'this line may be a comment; remove the "#", or put a space after it'
        raise grid.error(numbered[0].line, cause, 0)


def pass_column(
    grid: Grid, header: Record, rows: list[Record], i: int, used: Collection[int]
) -> None:
    """Leave out a column of notes, unless it may hold the far side of a number's comma."""
    heading, cells = header.at(i), {row.at(i) for row in rows}
    if numbers := set(filter(looks_numeric, cells)):
        is_beside = i - 1 in used and grid.delimiter in (",", " ")
        for row in rows if is_beside and not words.heads_other_numbers(heading) else ():
            if row.at(i) in numbers and row.at(i)[0].isdigit() and looks_numeric(row.at(i - 1)):
                raise split_number(grid, row, i - 1)
    if numbers or any(cell[:1].isdigit() and words.is_amount(cell) for cell in cells):
        doubt = "was left out"
    elif heading not in words.NOTES:
        doubt = "has no numbers, so it was left out"
    else:
        return
    grid.warn(header.line, f"the column {quote(heading) if heading else i + 1} {doubt}")


def split_number(grid: Grid, row: Record, i: int) -> InputError:
    """The error for cells from the ith on that may be one number or several."""
    return grid.error(
        row.line,
        f"{quote(grid.delimiter.join(row.cells[i:]))} is ambiguous; write one number with a "
        "decimal point and no thousands separator, or give each column of numbers a heading",
        i,
    )


def nothing_named(grid: Grid, names: Collection[str]) -> InputError:
    """The error for a table that names no variable. It blames a word by the first numbers."""
    above = Record(1, [])
    for record in grid.records:
        if record.at(0) not in words.NAMES and any(map(looks_numeric, record.cells)):
            cells = [(k, cell) for k, cells in (record, above) for cell in cells if cell]
            texts = [(k, cell) for k, cell in cells if not looks_numeric(cell)][:_SUSPECTS]
            suspects = [text for text in texts if words.is_near(text[1], names)]
            if suspects := suspects or [text for text in texts if text[1] == record.at(0)]:
                line, name = suspects[0]
                return grid.error(line, unknown("variable", name, names), None)
            return grid.error(record.line, _NO_NAMES, None)
        above = record
    return grid.error(above.line, _NO_NAMES, None)
