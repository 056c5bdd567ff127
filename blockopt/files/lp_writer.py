"""A model as LP text that `read_lp` turns into the same model."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator

from blockopt.files.lp_words import LABEL, TYPESET, name_fault
from blockopt.model import Model
from linquery.errors import InputError
from linquery.program import Program, Row
from linquery.rationals import MAX_DIGITS, Rational, format_rational, magnitude
from linquery.support.names import quote

_WIDTH = 100  # characters of a line; some readers refuse long ones
_MAX_PLACES = 400  # enough for the shortest decimal of any float
_LABEL = re.compile(LABEL)


def format_lp(model: Model) -> str:
    _check(model.program)
    return "".join(line + "\n" for line in _lines(model))


def _check(program: Program) -> None:
    if program.hulls:
        raise InputError("LP format cannot hold a block that is given by points or an algorithm")
    labels = [row.name for row in program.rows]
    for name in program.names:
        if fault := name_fault(name):
            raise InputError(f"LP format cannot name a variable {quote(name)}: {fault}; rename it")
    for name in labels:
        if not (_LABEL.fullmatch(name) and name.isprintable() and TYPESET.keys().isdisjoint(name)):
            cause = "it is empty, starts with a sign, or has a space or one of < > = : \\"
            raise InputError(f"LP format cannot name a row {quote(name)}: {cause}; rename it")
    for kind, names in (("variables", program.names), ("rows", labels)):
        for name in names:
            if not unicodedata.is_normalized("NFC", name):
                raise InputError(f"{quote(name)} would be read back in Unicode form NFC; use that")
        for name, count in Counter(names).most_common(1):
            if count > 1:
                raise InputError(f"two {kind} are named {quote(name)}; rename one")


def _lines(model: Model) -> Iterator[str]:
    program, names = model.program, model.program.names
    if model.name:
        yield "\\Problem name: " + " ".join(model.name.split())
    yield "Maximize" if program.maximize else "Minimize"
    label, taken = "obj", {row.name for row in program.rows}
    while label in taken:
        label += "_"
    objective = list(map(_term, model.costs, names))  # zeros too: they fix the variables' order
    if program.offset:
        objective.append(_term(program.offset, "").rstrip())
    yield from _wrap([f"{label}:", *objective])
    yield "Subject To"
    for row in program.rows:
        yield from _wrap(_row(row, names))
    yield "Bounds"
    for name, lower, upper in zip(names, program.lower, program.upper):
        if (lower, upper) != (0, None):
            low = "-inf" if lower is None else _number(lower)
            yield f" {low} <= {name} <= {'+inf' if upper is None else _number(upper)}"
    if program.integer:
        yield "General"
        yield from (f" {names[j]}" for j in sorted(program.integer))
    yield "End"


def _row(row: Row, names: tuple[str, ...]) -> Iterator[str]:
    yield f"{row.name}:"
    lower, upper = row.lower, row.upper
    if lower is not None and upper is not None and lower != upper:
        yield f"{_number(lower)} <="
    yield from (_term(a, names[j]) for j, a in row.terms.items())
    if not row.terms:
        yield f"0 {names[0]}" if names else "0"
    if upper is None:
        yield ">= -1e30" if lower is None else f">= {_number(lower)}"
    else:
        yield f"{'=' if lower == upper else '<='} {_number(upper)}"


def _wrap(pieces: Iterable[str]) -> Iterator[str]:
    line = ""
    for count, piece in enumerate(pieces):
        if count > 1 and len(line) + len(piece) >= _WIDTH:
            yield line
            line = " "
        line += " " + piece
    yield line


def _term(coefficient: Rational, name: str) -> str:
    return f"{'-' if coefficient < 0 else '+'} {_number(magnitude(coefficient))} {name}"


def _number(value: Rational) -> str:
    """A decimal if there is one, else a fraction. No exponent, which could mean infinity."""
    text = format_rational(value)
    denominator = int(value.denominator)
    places = min(denominator.bit_length(), _MAX_PLACES)
    if denominator > 1 and 10**places % denominator == 0:
        digits = format_rational(int(magnitude(value) * 10**places)).zfill(places + 1)
        text = f"{'-' * (value < 0)}{digits[:-places]}.{digits[-places:].rstrip('0')}"
    if len(text) >= MAX_DIGITS:
        raise InputError(f"{quote(text)} is beyond the limit of {MAX_DIGITS:,} digits")
    return text
