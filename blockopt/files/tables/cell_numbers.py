"""Numbers as spreadsheets show them: a decimal point or comma, digits in groups, a currency."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from itertools import chain

from blockopt.files.numerals import number
from blockopt.files.tables.grid import SHEET_ERROR, Grid, Stored
from linquery.errors import InputError
from linquery.rationals import Rational, parse_rational
from linquery.support.names import quote

CODES = (
    "USD|EUR|GBP|JPY|CHF|CNY|RMB|CAD|AUD|NZD|HKD|SGD|TWD|KRW|INR|IDR|MYR|THB|PHP|VND|PKR|SEK|NOK|"
    "DKK|ISK|PLN|CZK|HUF|RON|BGN|RUB|UAH|TRY|ILS|AED|SAR|EGP|ZAR|NGN|KES|BRL|MXN|ARS|CLP|COP"
)
CURRENCY = re.compile(
    rf"(?<![^\W\d])(?:{CODES}|usd|eur|gbp|chf|zł|Kč|(?:kr|Fr|Rs)\.?|[A-Z]{{1,2}}\$)(?![^\W\d])"
    r"|[$£¥₡-₿]"
)
DATE = re.compile(r"(?:\d{4}([-/.])\d\d?\1\d\d?|\d\d?([-/.])\d\d?\2(?:\d\d){1,2})(?!\d)")

_PLAIN = re.compile(r"-?[0-9]+(?:\.(?:[0-9]{1,2}|[0-9]{4,}))?")  # the same in every country
_EITHER = re.compile(r"[+-]?[1-9][0-9]{0,2}([.,])[0-9]{3}")
_DECIMAL = re.compile(r"[+-]?[0-9]*([.,])[0-9]*(?:[eE][+-]?[0-9]+)?")
_GROUPED = re.compile(
    r"[+-]?[1-9][0-9]{0,2}(?P<group>[.,'’ \u2009\u202f])[0-9]{3}(?:(?P=group)[0-9]{3})*"
    r"(?:(?!(?P=group))(?P<mark>[.,])[0-9]+)?"
)
_UNGROUPED = re.compile(r"[+-]?[1-9][0-9]{3}")
_NEGATIVE = re.compile(r"\( *([0-9.,][^()]*)\)|([0-9.,].*)-|- +([0-9.,].*)")
_NUMERIC = re.compile(r"[^\w.,]*[.,]?\d[\d.,/'’\s]*(?:[eE][+-]?[0-9]+)?[^\w\s.,/'’]?")
_TO_ASCII = str.maketrans("−–－＋．，０１２３４５６７８９", "---+.,0123456789")


def looks_numeric(cell: str) -> bool:
    """Whether a cell was meant as a number, even one that cannot be read, such as "5%"."""
    return bool(_NUMERIC.fullmatch(_bare(cell)) or SHEET_ERROR.fullmatch(cell)) and not (
        DATE.match(cell)
    )


def read_values(
    grid: Grid,
    vectors: Sequence[Sequence[str]],
    keys: Sequence[int],
    names: Sequence[str],
    place: Callable[[int, int], tuple[int, int]],
) -> list[dict[int, Rational]]:
    """The numbers of each vector by key. `place(v, k)` is the line and column of its kth cell."""
    numbers = _CellNumbers(chain.from_iterable(vectors), grid.delimiter not in ("", ";"))
    found: list[dict[int, Rational]] = []
    for v, cells in enumerate(vectors):
        found.append(values := {})
        k = 0
        try:
            for k, cell in enumerate(cells):
                if cell:
                    values[keys[k]] = numbers.read(cell)
                elif not grid.is_sparse:
                    raise InputError(f"{quote(names[k])} has no value")
        except InputError as error:
            line, column = place(v, k)
            raise grid.error(line, error, column) from None
    return found


class _CellNumbers:
    """Reads the numbers of one file. Only the others can tell what "1,234" or "1.234" means.

    If they do not, `presume_point` makes "1.234" a decimal, unless it has a currency.
    """

    def __init__(self, cells: Iterable[str], presume_point: bool) -> None:
        self._cells = cells
        self._presume_point = presume_point

    @cached_property
    def _meanings(self) -> dict[str, str]:
        """What to put for a mark before three digits: "." or "", if the other numbers tell."""
        written = set(map(_bare, {cell for cell in self._cells if type(cell) is not Stored}))
        marks = set(map(_decimal_mark, written)) - {""}
        if len(marks) != 1:
            return {"presumed": "."} if self._presume_point and not marks else {}
        mark = marks.pop()
        grouped = (text for text in written if _GROUPED.fullmatch(text))
        if any(map(_UNGROUPED.match, written)) and all(map(_EITHER.fullmatch, grouped)):
            return {mark: "."}
        return {".": "", ",": "", mark: "."}

    def read(self, cell: str) -> Rational:
        if type(cell) is Stored or (cell.isdigit() and cell.isascii()) or _PLAIN.fullmatch(cell):
            return number(cell.partition(" ")[0] if " " in cell else cell)
        text = _bare(cell)
        has_currency = text != cell and CURRENCY.search(cell) is not None
        if either := _EITHER.fullmatch(text):
            mark = either[1]
            meaning = self._meanings.get(mark)
            if meaning is None and mark == "." and not has_currency:
                meaning = self._meanings.get("presumed")
            if meaning is None:
                raise InputError(
                    f'{quote(cell)} is ambiguous: the other numbers do not show whether "{mark}" '
                    f"parts thousands or decimals; write {text.replace(mark, '')} or {text}0"
                )
            text = text.replace(mark, meaning)
        elif grouped := _GROUPED.fullmatch(text):
            text = text.replace(grouped["group"], "")
        try:
            return parse_rational(text.replace(",", ".") if _DECIMAL.fullmatch(text) else text)
        except InputError as error:
            raise _refusal(cell, text, error) from None


def _refusal(cell: str, text: str, error: InputError) -> InputError:
    if DATE.match(cell):
        return InputError(f"{quote(cell)} is a date, not a number")
    if text.endswith("%"):
        return InputError(f"{quote(cell)} is a percentage; write the number that it stands for")
    if text == "-":
        return InputError(f"{quote(cell)} is not a number; write 0 if that is meant")
    return error if text == cell else InputError(f"{quote(cell)} is not a finite number")


def _bare(cell: str) -> str:
    """Without a currency at either end, and with a plain minus for (5), 5- and the like."""
    text = cell if cell.isascii() else cell.translate(_TO_ASCII)
    if text[:1].isdigit() and text[-1].isdigit():
        return text
    if currency := CURRENCY.search(text):
        before, after = text[: currency.start()].strip(), text[currency.end() :].strip()
        if before in ("", "+", "-", "(") or after in ("", ")"):
            text = before + after
    if negative := _NEGATIVE.fullmatch(text):
        return "-" + "".join(negative.groups("")).strip()
    return text


def _decimal_mark(text: str) -> str:
    """The mark that a number uses beyond doubt, or ""."""
    if _EITHER.fullmatch(text):
        return ""
    if grouped := _GROUPED.fullmatch(text):
        return grouped["mark"] or {".": ",", ",": "."}.get(grouped["group"], "")
    decimal = _DECIMAL.fullmatch(text)
    return decimal[1] if decimal else ""
