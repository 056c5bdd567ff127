"""Numbers as spreadsheets write them: with a decimal point or comma, and digits in groups."""

from __future__ import annotations

import re
from collections.abc import Iterable

from linquery.errors import InputError
from linquery.rationals import Rational, parse_rational
from linquery.support.names import quote

_EITHER = re.compile(r"[+-]?[1-9][0-9]{0,2}([.,])[0-9]{3}")
_DECIMAL = re.compile(r"[+-]?[0-9]*([.,])[0-9]*(?:[eE][+-]?[0-9]+)?")
_GROUPED = re.compile(
    r"[+-]?[1-9][0-9]{0,2}(?P<group>[.,'’ \u2009\u202f])[0-9]{3}(?:(?P=group)[0-9]{3})*"
    r"(?:(?!(?P=group))(?P<mark>[.,])[0-9]+)?"
)
_NUMERIC = re.compile(r"[^\w.,]*[.,]?[0-9][0-9.,/'’\s]*(?:[eE][+-]?[0-9]+)?[^\w\s.,/'’]?")


def looks_numeric(cell: str) -> bool:
    """Whether a cell was meant as a number, even one that cannot be read, such as "$5"."""
    return _NUMERIC.fullmatch(cell) is not None


class CellNumbers:
    """Reads the numbers of one file. Only the others can tell what "1,234" or "1.234" means."""

    def __init__(self, cells: Iterable[str], delimiter: str) -> None:
        marks = {_decimal_mark(_ascii_minus(cell)) for cell in cells if not cell.isdigit()} - {""}
        if not marks and delimiter != ";":
            marks = {"."}
        self._mark = marks.pop() if len(marks) == 1 else ""

    def read(self, cell: str) -> Rational:
        if cell.isdigit():
            return parse_rational(cell)
        text = _ascii_minus(cell)
        if either := _EITHER.fullmatch(text):
            if either[1] != self._mark:
                whole = text.replace(either[1], "")
                raise InputError(f"{quote(cell)} is ambiguous; write {whole} or {text}0")
        elif grouped := _GROUPED.fullmatch(text):
            text = text.replace(grouped["group"], "")
        return parse_rational(text.replace(",", ".") if _DECIMAL.fullmatch(text) else text)


def _ascii_minus(cell: str) -> str:
    return cell.replace("−", "-")


def _decimal_mark(text: str) -> str:
    """The mark that a number uses beyond doubt, or ""."""
    if _EITHER.fullmatch(text):
        return ""
    if grouped := _GROUPED.fullmatch(text):
        return grouped["mark"] or {".": ",", ",": "."}.get(grouped["group"], "")
    decimal = _DECIMAL.fullmatch(text)
    return decimal[1] if decimal else ""
