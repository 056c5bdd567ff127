"""A plain model, which has no constant and no sides that cross, as free MPS.

Fields start in the columns of the fixed format, so a file whose names and numbers fit is both.
"""

from __future__ import annotations

from collections.abc import Iterator

from blockopt.files.names import fresh_name
from blockopt.files.numerals import spelled
from blockopt.model import Model
from linquery.errors import InputError
from linquery.program import Program, Row
from linquery.rationals import Rational, simplify
from linquery.support.names import quote


def mps_lines(model: Model) -> Iterator[str]:
    """The lines of the file. A name that the format cannot hold raises InputError."""
    program, rows = model.program, model.program.rows
    taken = dict.fromkeys([*program.names, *(row.name for row in rows)])
    for name in taken:
        if name.split() != [name] or not name.isprintable() or name.startswith(("$", "'MARKER'")):
            cause = 'it is empty, has a space or starts with "$"; give portable=True'
            raise InputError(f"MPS format cannot hold the name {quote(name)}: {cause}")
    objective, rhs, ranges, bounds = (fresh_name(w, taken) for w in ("obj", "RHS", "RNG", "BND"))
    yield f"{'NAME':14}{' '.join(model.name.split())}".rstrip()
    yield from ["OBJSENSE", "    MAX"] * program.maximize
    yield "ROWS"
    yield _card("N", objective)
    yield from (_card(_kind(row), row.name) for row in rows)
    yield "COLUMNS"
    yield from _columns(model, objective)
    yield "RHS"
    for name, _, lower, upper in rows:
        if side := lower if upper is None else upper:
            yield _card("", rhs, name, side)
    widths = [
        _card("", ranges, name, simplify(upper - lower))
        for name, _, lower, upper in rows
        if lower is not None and upper is not None and lower != upper
    ]
    limits = [
        _card(kind, bounds, name, value)
        for j, name in enumerate(program.names)
        for kind, value in _bounds(program, j)
    ]
    for heading, cards in (("RANGES", widths), ("BOUNDS", limits)):
        yield from [heading, *cards] if cards else []
    yield "ENDATA"


def _kind(row: Row) -> str:
    if row.upper is None:
        return "N" if row.lower is None else "G"
    return "E" if row.lower == row.upper else "L"


def _columns(model: Model, objective: str) -> Iterator[str]:
    program = model.program
    columns = [[(objective, cost)] if cost else [] for cost in model.costs]
    for row in program.rows:
        for j, a in row.terms.items():
            columns[j].append((row.name, a))
    marker = _card("", fresh_name("MARKER", program.names), "'MARKER'").ljust(39)
    for j, (name, entries) in enumerate(zip(program.names, columns)):
        if j in program.integer and j - 1 not in program.integer:
            yield marker + "'INTORG'"
        yield from (_card("", name, row, a) for row, a in entries or [(objective, 0)])
        if j in program.integer and j + 1 not in program.integer:
            yield marker + "'INTEND'"


def _bounds(program: Program, j: int) -> Iterator[tuple[str, Rational | None]]:
    """Nothing is left to a default on which solvers disagree."""
    lower, upper = program.lower[j], program.upper[j]
    if lower == upper:
        yield "FR" if lower is None else "FX", lower
        return
    if lower != 0:
        yield "MI" if lower is None else "LO", lower
    if upper is not None or j in program.integer:
        yield "PL" if upper is None else "UP", upper


def _card(code: str, first: str, second: str = "", value: Rational | None = None) -> str:
    return f" {code:2} {first:8}  {second:8}  {'' if value is None else spelled(value)}".rstrip()
