"""A table with a column of variables, and one vector in each column of numbers."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from blockopt.files.names import unknown
from blockopt.files.tables import extras, words
from blockopt.files.tables.cell_numbers import looks_numeric
from blockopt.files.tables.column_kinds import value_columns
from blockopt.files.tables.currencies import check_columns
from blockopt.files.tables.grid import Grid, Record, Vectors
from blockopt.files.tables.text import as_pair
from blockopt.files.tables.values import read_values, without_total
from linquery.rationals import Rational
from linquery.support.names import quote


def read_down(grid: Grid, key: int, index: Mapping[str, int], parameters: bool) -> Vectors:
    """The vectors beside the names in column `key`."""
    top = _find_header(grid.records, key, index, parameters)
    first = next((k for k, row in enumerate(grid.records) if row.at(key) in index), 0)
    extras.pass_titles(grid, grid.records[: first if top is None else top], index, top is not None)
    if top is not None:
        header, below = grid.records[top], grid.records[top + 1 :]
        _check_header(grid, top, key, index)
    elif parameters:
        cause = "there is no header above this line; write one like name,t1,t2"
        raise grid.error(grid.records[first].line, cause, None)
    else:
        header, below = Record(grid.records[first].line, []), grid.records[first:]
    rows = _rows(grid, below, key, index)
    if not rows:
        raise grid.error(header.line, "there are no lines of numbers under this header", None)
    extras.check_numbering(grid, rows, index)
    used, group = value_columns(grid, header, rows, key, parameters)
    for i in range(used[0], used[-1]):
        if key < used[0] and i not in used and any(row.at(i) in index for row in rows):
            cause = f"column {i + 1} names variables too; put all the names in one column"
            raise grid.error(header.line, cause, i)
    check_columns(grid, rows, used, [key, group])
    names = [row.cells[key] for row in rows]
    groups = [""] * len(rows) if group is None else [row.at(group) for row in rows]
    variables = [index[name] for name in names]
    _check_distinct(grid, rows, variables if group is None else list(zip(variables, groups)), key)
    cells = [[row.at(i) for row in rows] for i in used]
    if len(used) == 1 and not parameters:  # a variable is named only to give it this number
        grid = replace(grid, is_sparse=False)
    keys = variables if group is None else range(len(rows))
    numbers = read_values(grid, cells, keys, names, lambda v, k: (rows[k].line, used[v]))
    if group is not None:
        if "" in groups:
            raise grid.error(rows[groups.index("")].line, f"the {header.at(group)} is empty", group)
        grouped: dict[str, dict[int, Rational]] = {label: {} for label in groups}
        for k, value in numbers[0].items():
            grouped[groups[k]][variables[k]] = value
        return Vectors(list(grouped.values()), list(grouped), True)
    if len(used) == 1 and not parameters:
        return Vectors(numbers, [], False)
    table = Vectors(numbers, [header.at(i) for i in used], True)
    return table if parameters else without_total(grid, header.line, table)


def _find_header(
    records: list[Record], key: int, index: Mapping[str, int], parameters: bool
) -> int | None:
    """The position of the header: above the first variable, unless that is a heading too."""
    candidates: list[int] = []
    for k, record in enumerate(records):
        name, cells = record.at(key), record.cells
        if name in index:
            is_worded = name in words.NAMES or any(cell in words.VALUES for cell in cells[1:])
            others = cells[:key] + cells[key + 1 :]
            is_wanted = is_worded or (parameters and not candidates)
            if is_wanted and any(others) and not any(map(words.is_amount, others)):
                candidates.append(k)
            break
        is_wide = len(cells) > 1 or (parameters and not name)
        if is_wide and not (candidates and not name and words.are_units(cells)):
            candidates.append(k)
        elif name and not parameters and candidates and len(records[candidates[-1]].cells) == 2:
            candidates = [c for c in candidates if records[c].at(key) in words.NAMES]  # titles
        if name and name not in words.NAMES and any(map(looks_numeric, cells[key + 1 : key + 2])):
            is_above = any(row.at(key) in words.NAMES for row in records[k + 1 : k + 10])
            if not is_above:
                break  # a misspelt variable, or a header of years
    named = [k for k in candidates if records[k].at(key) in words.NAMES]
    return max(named or candidates, default=None)


def _check_header(grid: Grid, top: int, key: int, index: Mapping[str, int]) -> None:
    """Refuse a header that may be a line of costs whose name is misspelt or missing."""
    header = grid.records[top]
    name = header.at(key)
    others = [cell for i, cell in enumerate(header.cells) if cell and i != key]
    if name in index or (len(others) > (not name) and words.counts(header.cells)):
        return
    numbers = list(filter(looks_numeric, others))
    are_years = all(map(words.YEAR.search, numbers)) and len(set(numbers)) == len(numbers)
    is_doubtful = any(words.mentions_number(cell) and cell not in numbers for cell in others)
    is_variable = name.casefold() in map(str.casefold, index)
    if name in words.NAMES or words.UNNAMED.fullmatch(name):
        is_cost = len(others) == 1 == len(numbers) and not (are_years or words.counts(numbers))
        is_cost = is_cost or (bool(numbers) and is_variable)
        is_second = top > 0 and len(grid.records[top - 1].cells) == len(header.cells)
        is_doubtful = not name and (is_doubtful or (bool(numbers) and is_second))
    elif numbers or is_doubtful:
        is_cost = any(map(words.is_amount, others)) and not (are_years and len(numbers) > 1)
        is_cost = is_cost or words.is_near(name, index)
        is_doubtful = True
    else:
        is_cost = is_variable and not any(cell in words.VALUES for cell in others)
    if is_cost:
        cause = unknown("variable", name, index) if name else "this line has a number, but no name"
        advice = ' (if this is the header, write "name" there)' if numbers and are_years else ""
        raise grid.error(header.line, f"{cause}{advice}", key)
    if is_doubtful:
        grid.warn(header.line, "this line was read as the header, so it gives no cost")


def _rows(grid: Grid, below: list[Record], key: int, index: Mapping[str, int]) -> list[Record]:
    """The lines that name a variable. Only totals and remarks may stand among them."""
    rows = []
    for row in below:
        if (name := row.at(key)) in index:
            rows.append(row)
        elif name in words.TOTALS and name.casefold() not in map(str.casefold, index):
            grid.warn(row.line, f"{quote(name)} is no variable, so this line was left out")
        elif as_pair(name) in index:
            raise grid.error(row.line, "this line has another delimiter than the rest; use one", 0)
        elif (
            any(map(words.mentions_number, row.cells))
            or (rows and name and sum(map(bool, row.cells)) > 1)
            or any(cell in index for cell in row.cells)
            or words.is_near(name, index)
        ):
            cause = unknown("variable", name, index) if name else "this line has no name"
            raise grid.error(row.line, cause, key)
        else:
            extras.pass_remark(grid, row, name)
    return rows


def _check_distinct(
    grid: Grid, rows: list[Record], marks: list[int] | list[tuple[int, str]], key: int
) -> None:
    seen: dict[object, int] = {}
    for (line, cells), mark in zip(rows, marks):
        if (first := seen.setdefault(mark, line)) != line:
            place = f"{'line' if grid.delimiter else 'row'} {first}"
            raise grid.error(
                line, f"{quote(cells[key])} is already named on {place}; keep one", key
            )
