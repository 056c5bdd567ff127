"""The table that `replay -o` writes: a row for each scenario, with the plans numbered."""

from __future__ import annotations

import csv
import io
import re
from argparse import Namespace
from collections.abc import Iterable, Sequence
from hashlib import blake2b
from typing import IO

from blockopt.cli.saving import check_output, refusal
from linquery.errors import InputError
from linquery.rationals import Rational, format_rational
from linquery.replaying.result import Replay
from linquery.support.storage import write_atomically
from linquery.support.text import decimal_text

STDOUT = "/dev/stdout"

_COLUMNS = "scenario", "status", "objective", "plan", "how", "still_optimal", "exact_objective"
_UNFINISHED = "limit"  # the status of a scenario that was not reached
_KEPT = 300_000  # entries of the latest plans, whose text is kept

_FORMULA = re.compile(r"(?![+-]?[0-9.]+$)\s*[-=+@]|[\t\r]")


def check_results_name(arguments: Namespace) -> None:
    """Fail before the work if the table may not go where -o says."""
    path = arguments.output = STDOUT if arguments.output == "-" else arguments.output
    if path == STDOUT and arguments.json:
        raise InputError("standard output cannot take both the JSON and the table")
    if path.lower().endswith((".xlsx", ".xls", ".ods", ".json", ".parquet")):
        raise InputError(f"{path}: the results are written as CSV; give a name that ends in .csv")
    check_output(path, "results", arguments)


class PlanNumbers:
    """Numbers the different optimal points from 1. It keeps a digest of each, and a few in full."""

    def __init__(self, with_cells: bool) -> None:
        self._with_cells = with_cells
        self._numbers: dict[bytes, int] = {}
        self._latest: dict[int, tuple[object, int, str]] = {}  # by the identity of a point

    def __len__(self) -> int:
        return len(self._numbers)

    def of(self, replay: Replay) -> tuple[int | None, str]:
        """The number of its plan, and the plan's cells if those are wanted."""
        if (x := replay.x) is None or replay.status != "optimal":
            return None, "," * len(replay.program.names)
        if id(x) not in self._latest:
            if len(self._latest) * len(x) > _KEPT:
                self._latest.clear()
            digest = blake2b(" ".join(map(str, x)).encode(), digest_size=16).digest()
            number = self._numbers.setdefault(digest, len(self) + 1)
            cells = "".join(["," + _decimal(a) for a in x]) if self._with_cells else ""
            self._latest[id(x)] = x, number, cells
        return self._latest[id(x)][1:]


class ResultsTable:
    """The rows wait in a temporary file, so the output is replaced all at once."""

    def __init__(self, names: Sequence[str], spool: IO[str], arguments: Namespace) -> None:
        self._spool, self._arguments, self._width = spool, arguments, len(names)
        headings = (f"x[{name}]" if name in _COLUMNS else _as_text(name) for name in names)
        spool.write(_line([*_COLUMNS, *headings]) + "\n")
        self._count = 0

    def add(self, label: str, replay: Replay, plan: tuple[int | None, str]) -> None:
        """One more row."""
        value, kept = replay.objective, replay.still_optimal
        rounded, exact = ("", "") if value is None else (_decimal(value), format_rational(value))
        cells = _as_text(label), replay.status, rounded, plan[0], replay.how, kept, exact
        row = _line(cells) + plan[1] + "\n"
        self._count += bool(self._spool.write(row))

    def save(self, labels: Sequence[str]) -> None:
        """Write the file, with an empty row for each scenario that was not reached."""
        path, rest = self._arguments.output, labels[self._count :]
        old = check_output(path, "results", self._arguments)
        if rest and old:
            lines = io.StringIO(old.decode(errors="replace"), newline="")
            reached = [row[1:2] != [_UNFINISHED] for row in csv.reader(lines)][1:]
            if all(reached) or sum(reached) > self._count:
                raise refusal(
                    path, "holds results that these unfinished ones would not make up for"
                )
        blank = "," * (len(_COLUMNS) - 2 + self._width)
        self._spool.writelines(f"{_line([_as_text(k), _UNFINISHED])}{blank}\n" for k in rest)
        self._spool.seek(0)
        write_atomically(path, self._spool)


def _line(cells: Iterable[object]) -> str:
    csv.writer(text := io.StringIO()).writerow(cells)
    return text.getvalue().removesuffix("\r\n")


def _as_text(name: str) -> str:
    """With an apostrophe before it, a spreadsheet does not take it for a formula."""
    return "'" + name if _FORMULA.match(name) else name


def _decimal(value: Rational) -> str:
    """As a spreadsheet reads it: an integer in full, and a fraction to the digits of a float."""
    if value.denominator == 1:
        return format_rational(value)
    return repr(float(value)) if 1e-300 < abs(value) < 1e300 else decimal_text(value)[0]  # type: ignore[operator]
