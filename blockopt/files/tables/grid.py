"""The cells of a table, whatever file they come from, and messages that point at them."""

from __future__ import annotations

import re
from collections.abc import Callable, Container, Iterable
from dataclasses import dataclass
from typing import NamedTuple

from linquery.errors import InputError
from linquery.rationals import Rational

NUMBERED = re.compile(r"#[0-9]+$")
SHEET_ERROR = re.compile(r"#(?:N/A|[A-Z/0]+[!?])")


class Stored(str):
    """A number that its file stores as one, so its point is decimal. A currency may follow it."""

    __slots__ = ()


class Span(str):
    """The text of a merged cell. Like a `Stored` number, it is one object wherever it shows."""


class Record(NamedTuple):
    """The cells of a line, without the spaces round them and without empty cells at the end."""

    line: int
    cells: list[str]

    def at(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


class Vectors(NamedTuple):
    """What a file says: numbers by the position of their variable, and labels if it has any."""

    numbers: list[dict[int, Rational]]
    labels: list[str]
    is_table: bool


@dataclass(frozen=True)
class Grid:
    """Records, with `error(line, cause, column)` and `warn(line, doubt)` to speak of them.

    The column may be None. Only text has a delimiter. In a sparse grid, an empty cell is no error.
    """

    records: list[Record]
    error: Callable[[int, object, int | None], InputError]
    warn: Callable[[int, str], None]
    delimiter: str = ""
    is_sparse: bool = False


def trimmed(cells: Iterable[str]) -> list[str]:
    """Without the empty cells at the end."""
    kept = list(cells)
    while kept and not kept[-1]:
        kept.pop()
    return kept


def has_content(cells: list[str], names: Container[str]) -> bool:
    """Whether a line is neither blank nor a # comment. A line such as `#2,steel,5` is none."""
    if not cells or cells[0][:1] != "#":
        return bool(cells)
    is_numbered = len(cells) > 1 and NUMBERED.match(cells[0])
    return cells[0] in names or bool(is_numbered or SHEET_ERROR.fullmatch(cells[0]))


def are_merged(cell: str, other: str) -> bool:
    return cell is other and type(cell) is not str


def check_size(name: str, size: int, lines: int, columns: int) -> None:
    """Refuse a table that would take far more memory than the `size` of its file explains."""
    longest, cells = max(200_000, 2 * size), max(2_000_000, 25 * size)
    if max(lines, columns) > longest or lines * columns > cells:
        raise InputError(
            f"{name}: the table would pass the limit of {cells:,} cells, or {longest:,} lines or "
            "columns, for a file of this size; save it as CSV without compression, and if most "
            "cells are empty, write one number a line under scenario,name,value"
        )
