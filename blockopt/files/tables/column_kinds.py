"""Which columns beside a column of variables hold vectors, and which are something else."""

from __future__ import annotations

from blockopt.files.tables import extras, words
from blockopt.files.tables.cell_numbers import CURRENCY, looks_numeric
from blockopt.files.tables.grid import Grid, Record, are_merged
from linquery.support.names import quote


def value_columns(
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
