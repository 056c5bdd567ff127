"""A plain model, which has no range, no free row and no constant, as LP text."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

from blockopt.files.lp_words import LABEL, TYPESET, name_fault
from blockopt.files.names import fresh_name
from blockopt.files.numerals import spelled
from blockopt.model import Model
from linquery.errors import InputError
from linquery.program import Row
from linquery.rationals import Rational, magnitude
from linquery.support.names import quote

_WIDTH = 100  # characters of a line; some readers refuse long ones
_WAY_OUT = "rename it, or give portable=True"
_LABEL = re.compile(LABEL)


def lp_lines(model: Model) -> Iterator[str]:
    """The lines of the file. A name that the format cannot hold raises InputError."""
    program, names = model.program, model.program.names
    for name in names:
        if fault := name_fault(name):
            raise InputError(f"LP format cannot name a variable {quote(name)}: {fault}; {_WAY_OUT}")
    for name in (row.name for row in program.rows):
        if not (_LABEL.fullmatch(name) and name.isprintable() and TYPESET.keys().isdisjoint(name)):
            cause = "it is empty, starts with a sign, or has a space or one of < > = : \\"
            raise InputError(f"LP format cannot name a row {quote(name)}: {cause}; {_WAY_OUT}")
    if model.name:
        yield "\\Problem name: " + " ".join(model.name.split())
    yield "Maximize" if program.maximize else "Minimize"
    label = fresh_name("obj", {row.name for row in program.rows})
    objective = map(_term, model.costs, names)  # zeros too: they fix the variables' order
    yield from _wrap([f"{label}:", *objective])
    yield "Subject To"
    for row in program.rows:
        yield from _wrap(_row(row, names))
    yield "Bounds"
    for name, lower, upper in zip(names, program.lower, program.upper):
        if (lower, upper) != (0, None):
            low = "-inf" if lower is None else spelled(lower)
            yield f" {low} <= {name} <= {'+inf' if upper is None else spelled(upper)}"
    if program.integer:
        yield "General"
        yield from (f" {names[j]}" for j in sorted(program.integer))
    yield "End"


def _row(row: Row, names: tuple[str, ...]) -> Iterator[str]:
    yield f"{row.name}:"
    lower, upper = row.lower, row.upper
    yield from (_term(a, names[j]) for j, a in row.terms.items())
    if not row.terms:
        yield f"0 {names[0]}"
    if upper is None:
        yield f">= {spelled(lower or 0)}"
    else:
        yield f"{'=' if lower == upper else '<='} {spelled(upper)}"


def _wrap(pieces: Iterable[str]) -> Iterator[str]:
    line = ""
    for count, piece in enumerate(pieces):
        if count > 1 and len(line) + len(piece) >= _WIDTH:
            yield line
            line = " "
        line += " " + piece
    yield line


def _term(coefficient: Rational, name: str) -> str:
    return f"{'-' if coefficient < 0 else '+'} {spelled(magnitude(coefficient))} {name}"
