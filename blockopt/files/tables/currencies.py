"""The amounts of one vector must be in one currency, wherever the table names it."""

from __future__ import annotations

import re
from collections.abc import Iterable

from blockopt.files.tables import words
from blockopt.files.tables.cell_numbers import CODES, CURRENCY
from blockopt.files.tables.grid import Grid, Record

_NAMED = re.compile(
    rf"\b[kKMT](?:{CODES}|[$€£])|{CURRENCY.pattern}|\b(?i:euro|dollar|cent|yen)(?=s?\b)"
)
_SAME = {"$": "USD", "US$": "USD", "DOLLAR": "USD", "€": "EUR", "EURO": "EUR", "£": "GBP"}
_SAME |= {"¥": "JPY", "YEN": "JPY", "₹": "INR"}
_WORDS = re.compile(r"[^-0-9.,\n][^0-9\n]*")
_HEADINGS = words.Headings("currency currencies ccy")


def check_columns(grid: Grid, rows: list[Record], used: list[int], names: list[int | None]) -> None:
    """Check a table whose vectors are in the columns `used`. The columns `names` have no units.

    An amount is in the currency beside it, else in its own, else in the last one named above it.
    """
    if not _may_differ(grid):
        return
    columns = [i for i in range(max(len(row.cells) for row in rows)) if i not in names]
    others, beside = set(columns).difference(used), {}
    for row in rows:
        beside[row.line] = _named(" ".join(c for c in map(row.at, others) if words.are_units([c])))
    headed = {i for row in grid.records for i in others if row.at(i) in _HEADINGS}
    for i in columns:
        _check(grid, ((row.line, i, _named(row.at(i), i in headed)) for row in rows))
        found, last = [], ""
        for record in grid.records if i not in others else ():
            if record.line in beside:
                found.append((record.line, i, beside[record.line] or _named(record.at(i)) or last))
            else:
                last = _named(record.at(i)) or _named(record.at(0)) or last
        _check(grid, found)


def check_rows(grid: Grid, header: Record, used: list[int]) -> None:
    """Check a table with one vector a row. An amount with no currency is in the unit above it."""
    units = [""] * len(used)
    for record in grid.records if _may_differ(grid) else ():
        named = [_named(record.at(i)) for i in used]
        if record is not header and words.are_units(map(record.at, used)):
            units = named
        elif record.line <= header.line:
            continue
        _check(grid, ((record.line, i, own or unit) for i, own, unit in zip(used, named, units)))


def _may_differ(grid: Grid) -> bool:
    found = set(_WORDS.findall("\n".join(["\n".join(cells) for _, cells in grid.records])))
    return len(set(_NAMED.findall("\n".join(found)))) > 1 or any(map(_HEADINGS.__contains__, found))


def _named(cell: str, is_currency: bool = False) -> str:
    """The currency that a cell names, or "" if it names none or several, as "EUR to USD" does."""
    found = {_SAME.get(sign.upper(), sign.upper().rstrip(".")) for sign in _NAMED.findall(cell)}
    return found.pop() if len(found) == 1 else cell.upper().strip("-") * is_currency


def _check(grid: Grid, found: Iterable[tuple[int, int, str]]) -> None:
    first = ""
    for line, column, currency in found:
        if currency and currency != (first := first or currency):
            named = " and ".join(sorted([first, currency]))
            raise grid.error(line, f"the amounts are in {named}; use one currency", column)
