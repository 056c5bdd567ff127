"""What the words in a cell suggest: a kind of heading, an amount, or a misspelt variable."""

from __future__ import annotations

import re
from collections.abc import Iterable
from difflib import get_close_matches

from blockopt.files.tables.cell_numbers import CURRENCY, DATE, looks_numeric


class Headings:
    """Words for one kind of heading, in any letter case, singular or plural."""

    def __init__(self, words: str) -> None:
        self._pattern = re.compile(rf"(?:{words.replace(' ', '|')})s?[.:]?", re.IGNORECASE)

    def __contains__(self, cell: str) -> bool:
        return self._pattern.fullmatch(cell) is not None


NAMES = Headings(r"name variable var column item product activity (?:variable|item|product).name")
VALUES = Headings("value cost price profit coefficient")
NOTES = Headings("note comment remark description unit uom currency source date year category")
LABELS = Headings("label name id index scenario case run")
PERIODS = Headings("year quarter month week day date hour time timestamp period")
ROW_NUMBERS = Headings("# id index no nr row sku code")
GROUPS = Headings("scenario parameter")
TOTALS = Headings(r"(?:sub|grand.)?total sum")
UNNAMED = re.compile(r"(?:Unnamed: [0-9]+)?")  # pandas calls an empty heading so
UNCOMPUTED = "#FORMULA!"  # stands for a formula whose result the workbook does not hold
YEAR = re.compile(r"(?<![0-9.,])(?:19|20)[0-9]{2}(?![0-9]|[.,][0-9])")

_NEAR = 0.75  # difflib's likeness of two words of four letters that differ in one
_MONTH = (
    r"(?:(?:jan|febr?)(?:uary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?|sep|oct(?:ober)?"
    r"|(?:sept|nov|dec)(?:ember)?)\b"
)
_TIMES = re.compile(
    rf"{DATE.pattern}|\d\d?:\d\d(?::\d\d)?|\d\d?[-. ]+{_MONTH}|\b{_MONTH}[-. ]+\d\d?\b"
    rf"|\d+(?:st|nd|rd|th)\b|{YEAR.pattern}(?:[-/]\d\d?\b)?",
    re.IGNORECASE,
)
_MISSING = re.compile(r"n/?a|nan|null|none|tb[acd]|[+-]?inf(?:inity)?|\?+", re.IGNORECASE)
_FREE_NUMBER = re.compile(r"(?<!\w)\d")
_AMOUNT = re.compile(r"\W*(?:[A-Z]{3} )?\d")
_ESTIMATE = re.compile(r"(?:about|approx|ca|circa)\W*\d", re.IGNORECASE)
_YEAR_OR_COST = re.compile(r"[0-9]{4} [a-z].*|\S+[;\t,|=][0-9]{4}")  # "2000 each", "sofa;2000"
_UNIT = re.compile(rf"(?:in )?k?(?:{CURRENCY.pattern})(?: ?/.+| per .+)?|[-%]|\[.*\]|\(.*\)")


def heads_other_numbers(heading: str) -> bool:
    """Whether numbers that are no costs are to be expected under a heading."""
    return any(heading in kind for kind in (PERIODS, TOTALS, ROW_NUMBERS))


def is_amount(cell: str) -> bool:
    """Whether a cell is a number, or stands where one should: "12 each", "about 5", "n/a"."""
    return looks_numeric(cell) or bool(
        _MISSING.fullmatch(cell) or _ESTIMATE.match(cell) or _AMOUNT.match(_TIMES.sub("_", cell))
    )


def mentions_number(cell: str) -> bool:
    """Whether a cell is an amount, or has a number that is no part of a word, date or time."""
    return is_amount(cell) or bool(
        _FREE_NUMBER.search(_TIMES.sub("_", cell)) or _YEAR_OR_COST.fullmatch(cell)
    )


def are_units(cells: Iterable[str]) -> bool:
    return all(_UNIT.fullmatch(cell) and not looks_numeric(cell) for cell in cells if cell)


def counts(cells: Iterable[str]) -> bool:
    """Whether the filled cells count up from 0 or 1, as row and column numbers do."""
    filled = list(filter(None, cells))
    return any(filled == [str(k + first) for k in range(len(filled))] for first in (0, 1))


def is_near(cell: str, names: Iterable[str]) -> bool:
    """Whether a cell may be one of the names, misspelt."""
    return bool(cell and get_close_matches(cell.casefold(), [*map(str.casefold, names)], 1, _NEAR))
