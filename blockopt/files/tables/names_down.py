"""A table with a column of variables, and one vector in each column of numbers."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from blockopt.files.names import unknown
from blockopt.files.tables import extras, words
from blockopt.files.tables.cell_numbers import CURRENCY, looks_numeric, read_values
from blockopt.files.tables.currencies import check_currencies
from blockopt.files.tables.grid import Grid, Record, Vectors, are_merged
from blockopt.files.tables.text import as_pair
from linquery.rationals import Rational
from linquery.support.names import quote


def read_down(grid: Grid, key: int, index: Mapping[str, int], parameters: bool) -> Vectors:
    """The vectors beside the names in column `key`."""
    top = _find_header(grid.records, key, index, parameters)
    first = next((k for k, row in enumerate(grid.records) if row.at(key) in index), 0)
    extras.pass_titles(grid, grid.records[: first if top is None else top], index, top is not None)
    if top is not None:
        header, first = grid.records[top], top + 1
        _check_header(grid, top, key, index)
    elif parameters:
        cause = "there is no header above this line; write one like name,t1,t2"
        raise grid.error(grid.records[first].line, cause, None)
    else:
        header = Record(grid.records[first].line, [])
    rows = _rows(grid, header, first, key, index)
    if not rows:
        raise grid.error(header.line, "there are no lines of numbers under this header", None)
    extras.check_numbering(grid, rows, index)
    used, group = _value_columns(grid, header, rows, key, parameters)
    for i in sorted(set(range(used[0], used[-1])).difference(used)):
        if key < used[0] and any(row.at(i) in index for row in rows):
            cause = f"column {i + 1} names variables too; put all the names in one column"
            raise grid.error(header.line, cause, i)
    check_currencies(grid, rows, used, [key, group], lambda r, i: (i, group is None or r.at(group)))
    names = [row.cells[key] for row in rows]
    groups = [""] * len(rows) if group is None else [row.at(group) for row in rows]
    variables = [index[name] for name in names]
    seen: dict[tuple[int, str], int] = {}
    for row, name, label in zip(rows, names, groups):
        if (line := seen.setdefault((index[name], label), row.line)) != row.line:
            place = f"{'line' if grid.delimiter else 'row'} {line}"
            raise grid.error(row.line, f"{quote(name)} is already named on {place}; keep one", key)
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
    return table if parameters else extras.without_total(grid, header.line, table)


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


def _rows(
    grid: Grid, header: Record, start: int, key: int, index: Mapping[str, int]
) -> list[Record]:
    """The lines under the header that name a variable. Only totals and remarks may stand there."""
    rows: list[Record] = []
    for row in grid.records[start:]:
        if (name := row.at(key)) in index and rows and are_merged(name, rows[-1].cells[key]):
            new = (i for i, cell in enumerate(row.cells) if cell not in ("", rows[-1].at(i)))
            if any(words.is_amount(row.at(i)) or header.at(i) in words.GROUPS for i in new):
                rows.append(row)  # and otherwise only its notes go on in this line
        elif name in index:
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


def _value_columns(
    grid: Grid, header: Record, rows: list[Record], key: int, parameters: bool
) -> tuple[list[int], int | None]:
    """The columns of numbers, and the one that says whose each line is, if the table is so made."""
    width = max(len(record.cells) for record in (header, *rows))
    cells = {i: [row.cells[i] for row in rows if row.at(i)] for i in range(width) if i != key}
    valued = {i for i in cells if _has_values(header.at(i), cells[i])}
    numbering = {i for i in valued if i < key and _numbers_rows(header, i, cells[i])}
    aside = numbering | {i for i in valued if _is_note(header.at(i), cells[i], parameters)}
    groups = (i for i in cells if cells[i] and header.at(i) in words.GROUPS)
    group = next((i for i in groups if i not in valued or (i < key and not parameters)), None)
    if len(rest := sorted(valued - aside - {group})) != 1:
        group, rest = None, sorted(valued - aside)
    if parameters and group is None:  # one that moves no cost is still a parameter
        empty = [i for i in cells if not cells[i] and not words.UNNAMED.fullmatch(header.at(i))]
        rest = sorted(rest + [i for i in empty if header.at(i) not in words.NOTES])
    promised = [i for i in cells if header.at(i) in words.VALUES]
    if not parameters and promised and not any(cells[i] for i in promised):
        rest = promised  # and no other column takes the place of empty prices
    texts = [i for i in cells if cells[i] and i not in aside]
    used = rest or texts[:1] or ([] if header.cells else sorted(numbering))  # a word is refused
    if not used:
        raise grid.error(rows[0].line, f"{quote(rows[0].at(key))} has no value", None)
    _check_headings(grid, header, rows, used, parameters)
    chosen = set(used)
    for i in (i for i in cells if cells[i] and i not in chosen and i != group):
        is_headed = header.at(i) and len(header.cells) == width
        if grid.delimiter == " " and not is_headed and i not in numbering:
            for row in rows:  # a word beside a number may be a part of it, as in "- 5" or "5 k"
                if row.at(i) and not CURRENCY.fullmatch(row.at(i)):
                    raise extras.split_number(grid, row, min(i, used[0]))
        is_plain = header.at(i) not in words.ROW_NUMBERS or (
            words.counts(cells[i]) and not parameters
        )
        if i not in numbering or not is_plain:
            extras.pass_column(grid, header, rows, i, chosen)
    return used, group


def _has_values(heading: str, cells: list[str]) -> bool:
    """Whether the filled cells of a column were meant as numbers, readable or not."""
    if heading in words.VALUES or any(map(looks_numeric, cells)):
        return bool(cells)
    return all(map(words.is_amount, cells)) and any(map(str.isdigit, "".join(cells)))


def _numbers_rows(header: Record, i: int, cells: list[str]) -> bool:
    if not header.cells:
        return words.counts(cells)
    if (heading := header.at(i)).lower() == "index":  # which may also be a price index
        return words.counts(cells) and cells != ["1"]
    is_numbering = heading in words.ROW_NUMBERS and len(set(cells)) == len(cells)
    return all(map(str.isdigit, cells)) and (is_numbering or bool(words.UNNAMED.fullmatch(heading)))


def _is_note(heading: str, cells: list[str], parameters: bool) -> bool:
    """A parameter may be called "year" or "currency"."""
    return heading in words.NOTES and not (parameters and all(map(looks_numeric, cells)))


def _check_headings(
    grid: Grid, header: Record, rows: list[Record], used: list[int], parameters: bool
) -> None:
    """Several columns of numbers need headings, or they may be the two sides of a comma."""
    if len(used) == 1 and not parameters:
        return
    longest = next((row for row in rows if len(row.cells) > len(header.cells)), None)
    if longest and grid.delimiter in (",", " "):
        if not header.cells:
            raise extras.split_number(grid, next(r for r in rows if r.at(used[1])), used[0])
        raise grid.error(
            longest.line,
            f"this line has {len(longest.cells)} cells, and the header {len(header.cells)}; "
            "write numbers with a decimal point and no thousands separator",
            None,
        )
    first: dict[str, int] = {}
    for i in used:
        if not (heading := header.at(i)) or (i and are_merged(heading, header.at(i - 1))):
            cause = f"column {i + 1} has numbers, but no heading of its own; give it one"
            raise grid.error(header.line, f"{cause}, or remove it", i)
        if parameters and first.setdefault(heading, i) != i:
            raise grid.error(header.line, f"{quote(heading)} is named twice; keep one", i)
