"""Costs in delimited text: one `name,value` a line, or a table under a header of names.

Lines above the first one that names a variable are a title or a header. They are passed over only
if they do not look like costs, so a misspelt name on the first line is still an error.
"""

from __future__ import annotations

import re
from collections.abc import Mapping

from blockopt.files.cell_numbers import CellNumbers, looks_numeric
from blockopt.files.cells import DELIMITERS, Record, split_records
from blockopt.files.names import find_variable, unknown
from blockopt.files.source import Source
from linquery.errors import InputError
from linquery.rationals import Rational
from linquery.support.names import quote

_LABEL_HEADINGS = ("", "label", "name", "id", "index", "scenario", "case", "run")
_VALUE_HEADINGS = ("value", "cost", "price", "profit", "coefficient")
_ANY_DELIMITER = re.compile(f"[{DELIMITERS}]+")


def read_csv(
    source: Source, index: Mapping[str, int]
) -> tuple[list[dict[int, Rational]], list[str], bool]:
    """The costs that each vector gives, their labels if any, and whether they form a table."""
    records, delimiter = split_records(source, index)
    records = _below_titles(source, records, index)
    head = records[0].cells
    below = records[1].cells[0] if len(records) > 1 else ""
    if len(head) == 2 and looks_numeric(head[0]) and head[0] not in index:
        raise source.error(records[0].line, "write the name first, and then the value")
    if _is_header_of_pairs(head, below, index):
        records = records[1:]
    elif not _is_pair(head, below, index):
        return _table(source, records, index, delimiter)
    return [_pairs(source, records, index, delimiter)], [], False


def _below_titles(source: Source, records: list[Record], index: Mapping[str, int]) -> list[Record]:
    for k, (line, cells) in enumerate(records):
        if any(cell in index for cell in cells):
            return records[k:]
        if cells[0] and looks_numeric(next(filter(None, cells[1:]), "")):
            line, name = _misspelt(records[max(k - 1, 0)], records[k], index)
            raise source.error(line, unknown("variable", name, index))
        words = _ANY_DELIMITER.split(cells[0])
        if words[0] in index and any(map(looks_numeric, words[1:2])):
            raise source.error(line, "this line has another delimiter than the rest; use one")
    raise source.error_at_end("no variable of the model is named; write one name,value a line")


def _misspelt(above: Record, costs: Record, index: Mapping[str, int]) -> tuple[int, str]:
    """The name to blame for a line of costs that belongs to no variable: its own, or a header's."""
    if looks_numeric(costs.cells[0]):
        return above.line, above.cells[0]
    folded = {name.casefold() for name in index}
    headings = ((above.line, cell) for cell in above.cells[1:] if cell.casefold() in folded)
    return next(headings, (costs.line, costs.cells[0]))


def _is_header_of_pairs(head: list[str], below: str, index: Mapping[str, int]) -> bool:
    """A header like `name,cost`, in a model that has a variable of either name."""
    return len(head) == 2 and head[1].lower() in _VALUE_HEADINGS and below in index


def _is_pair(head: list[str], below: str, index: Mapping[str, int]) -> bool:
    if head[0] not in index:
        return len(head) == 2 and looks_numeric(head[1])
    if len(head) > 2:
        return looks_numeric(head[1]) and head[1] not in index
    return any(map(looks_numeric, head[1:])) or not looks_numeric(below)


def _pairs(
    source: Source, records: list[Record], index: Mapping[str, int], delimiter: str
) -> dict[int, Rational]:
    numbers = CellNumbers((cell for _, cells in records for cell in cells[1:]), delimiter)
    costs: dict[int, Rational] = {}
    for line, (name, *values) in records:
        try:
            j = find_variable(name, index)
            if j in costs:
                first = next(record.line for record in records if record.cells[0] == name)
                raise InputError(f"{quote(name)} is already named on line {first}; keep one")
            if not values:
                raise InputError(f"{quote(name)} has no value")
            if len(values) > 1:
                raise InputError(
                    f"{quote(delimiter.join(values))} is ambiguous; give {quote(name)} one value, "
                    "with a decimal point and no thousands separator"
                )
            costs[j] = numbers.read(values[0])
        except InputError as error:
            raise source.error(line, error) from None
    return costs


def _table(
    source: Source, records: list[Record], index: Mapping[str, int], delimiter: str
) -> tuple[list[dict[int, Rational]], list[str], bool]:
    (line, header), *rows = records
    first = int(_has_labels(header[0], [cells[0] for _, cells in rows], index))
    numbers = CellNumbers((cell for _, cells in rows for cell in cells[first:]), delimiter)
    changes = []
    try:
        columns: dict[int, str] = {}
        for name in header[first:]:
            if (j := find_variable(name, index)) in columns:
                raise InputError(f"{quote(name)} is named twice; keep one")
            columns[j] = name
        if not rows:
            raise InputError("there are no costs under this header")
        for row in rows:
            line = row.line
            if len(row.cells) != len(header) or not all(row.cells[first:]):
                raise InputError(f"expected one value for each of the {len(columns)} names above")
            changes.append(dict(zip(columns, map(numbers.read, row.cells[first:]))))
    except InputError as error:
        raise source.error(line, error) from None
    labels = [cells[0] for _, cells in rows] if first else []
    if labels and labels[-1].lower() in ("total", "totals", "sum"):
        source.warn(line, f"the row {quote(labels[-1])} was read as one more cost vector")
    return changes, labels, True


def _has_labels(heading: str, column: list[str], index: Mapping[str, int]) -> bool:
    """A column of numbers under an unknown heading is more likely a misspelt variable."""
    if heading in index:
        return False
    return heading.lower() in _LABEL_HEADINGS or not any(map(looks_numeric, column))
