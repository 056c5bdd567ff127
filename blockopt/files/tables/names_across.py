"""A table whose header names the variables, with one vector a row."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import replace

from blockopt.files.names import unknown
from blockopt.files.tables import extras, words
from blockopt.files.tables.cell_numbers import looks_numeric, read_values
from blockopt.files.tables.currencies import check_currencies
from blockopt.files.tables.grid import Grid, Record, Vectors
from linquery.support.names import quote


def read_across(grid: Grid, top: int, index: Mapping[str, int], parameters: bool) -> Vectors:
    """The vectors under the record at `top`."""
    header = grid.records[top]
    extras.pass_titles(grid, grid.records[:top], index, headed=True)
    named: dict[int, int] = {}  # the column of each variable
    for i, name in enumerate(header.cells):
        if name in index and named.setdefault(index[name], i) != i:
            raise grid.error(header.line, f"{quote(name)} is named twice; keep one", i)
    used = list(named.values())
    rows = _rows(grid, top, used)
    extras.check_numbering(grid, rows, index)
    body = replace(grid, records=[row for row in grid.records if row is not header])
    check_currencies(body, rows, used, [0] * (header.at(0) not in words.NOTES), lambda r, _: r.line)
    absent = [name for name, j in index.items() if j not in named]
    labels = _labels(grid, header, rows, set(used), absent)
    vectors = [tuple(map(row.at, used)) for row in rows]
    keys, names = list(named), [header.cells[i] for i in used]
    numbers = read_values(grid, vectors, keys, names, lambda v, k: (rows[v].line, used[k]))
    table = Vectors(numbers, labels, True)
    if not parameters:
        return extras.without_total(grid, rows[-1].line, table)
    seen = {""}
    for row, label in zip(rows, labels or [""]):
        if label in seen:
            raise grid.error(row.line, "start each line with a parameter's name of its own", None)
        seen.add(label)
    return table


def _rows(grid: Grid, top: int, used: list[int]) -> list[Record]:
    """The lines under the header, without units and footnotes."""
    header, *below = grid.records[top:]
    rows: list[Record] = []
    end = max((row.line for row in below if len(row.cells) > 1), default=None)
    for row in below:
        label = row.at(0) if used[0] else ""
        is_units = label in words.NOTES or (not rows and words.are_units(row.cells))
        is_footnote = end is not None and row.line > end and header.at(1) and not grid.is_sparse
        suspects = row.cells if is_footnote else map(row.at, used)
        if (is_units or is_footnote) and not any(map(words.mentions_number, suspects)):
            extras.pass_remark(grid, row, label)
        elif any(map(words.mentions_number, row.cells[len(header.cells) :])) or (
            len(row.cells) > len(header.cells)
            and (grid.delimiter == " " or looks_numeric(row.at(used[-1] + 1)))
        ):
            cause = f"expected one value for each of the {len(used)} names above"
            raise grid.error(row.line, f"{cause}, but this line is longer than the header", None)
        else:
            rows.append(row)
    if not rows:
        raise grid.error(header.line, "there are no lines of numbers under this header", None)
    return rows


def _labels(
    grid: Grid, header: Record, rows: list[Record], used: set[int], absent: Collection[str]
) -> list[str]:
    """A label for each row, or none, from the columns that are no variable's."""
    width = max(len(row.cells) for row in rows)
    others = [i for i in range(width) if i not in used and any(row.at(i) for row in rows)]
    for i in others:
        _check_no_costs(grid, header, i, {row.at(i) for row in rows} - {""}, others[0], absent)
    unnamed = [i for i in others[:1] if i < min(used) and words.UNNAMED.fullmatch(header.at(i))]
    remarks = [i for i in others if header.at(i) in words.NOTES or header.at(i) in words.TOTALS]
    chosen = (
        [i for i in others if header.at(i) in words.LABELS or header.at(i) in words.PERIODS]
        or [i for i in others if i < min(used) and i not in unnamed][:1]
        or unnamed
        or [i for i in others if header.at(i) and i not in remarks][:1]
    )
    if unnamed and not all(row.at(unnamed[0]).isdigit() for row in rows):
        chosen = unnamed  # words, which say more than row numbers
    for i in others:
        if i not in chosen and i not in unnamed:
            extras.pass_column(grid, header, rows, i, used)
    return [" ".join(filter(None, map(row.at, chosen))) for row in rows] if chosen else []


def _check_no_costs(
    grid: Grid, header: Record, i: int, cells: set[str], first: int, absent: Collection[str]
) -> None:
    """Refuse a column that may belong to a variable whose name is misspelt or missing."""
    heading = header.at(i)
    has_numbers = any(map(looks_numeric, cells))
    if words.UNNAMED.fullmatch(heading):
        if has_numbers and i != first:
            raise grid.error(header.line, f"column {i + 1} has numbers, but no heading", i)
        is_doubtful = any(looks_numeric(cell) and not cell.isdigit() for cell in cells)
    elif heading in words.LABELS and heading.casefold() not in map(str.casefold, absent):
        is_doubtful = has_numbers and words.is_near(heading, absent)
    else:
        is_known = heading in words.NOTES or words.heads_other_numbers(heading)
        is_near = words.is_near(heading, absent)
        if is_near and (
            any(map(words.mentions_number, cells))
            or heading.casefold() in map(str.casefold, absent)
        ):
            raise grid.error(header.line, unknown("variable", heading, absent), i)
        if has_numbers and not is_known:
            advice = 'if this column holds no costs, head it "label" or "note"'
            raise grid.error(header.line, f"{unknown('variable', heading, absent)} ({advice})", i)
        is_doubtful = not is_known and (is_near or all(map(words.is_amount, cells)))
    if is_doubtful:
        name = quote(heading) if heading else i + 1
        grid.warn(header.line, f"the column {name} is no variable's, so it gives no costs")
