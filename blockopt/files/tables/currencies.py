"""The amounts of one vector must be in one currency, wherever the table names it."""

from __future__ import annotations

import re
from collections.abc import Callable, Container
from locale import windows_locale

from blockopt.files.tables import words
from blockopt.files.tables.cell_numbers import CODES, CURRENCY
from blockopt.files.tables.grid import Grid, Record

_NAMED = re.compile(
    rf"\b[kKMT](?:{CODES}|[$€£])|{CURRENCY.pattern}|\b(?i:euro|dollar|cent|yen)(?=s?\b)"
)
_SIGNS = (  # the codes that each sign fits, the likeliest first
    "$=USD,CAD,AUD,NZD,HKD,SGD,TWD,MXN,ARS,CLP,COP ¥=JPY,CNY KR=KR,SEK,NOK,DKK,ISK RS=INR,PKR "
    "£=GBP,EGP €=EUR ₹=INR ₩=KRW ₽=RUB ₺=TRY ₪=ILS ₱=PHP ₫=VND ₴=UAH ₦=NGN ZŁ=PLN KČ=CZK FR=CHF "
    "US$=USD C$=CAD CA$=CAD A$=AUD AU$=AUD NZ$=NZD HK$=HKD S$=SGD NT$=TWD MX$=MXN R$=BRL"
)
_FITS = {sign: codes.split(",") for sign, codes in re.findall(r"(\S+)=(\S+)", _SIGNS)}
_SAME = {"DOLLAR": "$", "EURO": "EUR", "POUND": "£", "YEN": "JPY", "RMB": "CNY"}
_WORDS = re.compile(r"[^-0-9.,\n][^0-9\n]*")
_HEADINGS = words.Headings("currency currencies ccy")
_NOT_SHOWN = re.compile(r"\[\$([^]-]*)[^]]*\]|_.|\\")  # in a format; a currency in [$…] is shown
_LOCALE = re.compile(r"\[\$[^]-]+-(?:([0-9A-Fa-f]+)|[a-z]+-([A-Z]{2}))\]")


def check_currencies(
    grid: Grid,
    rows: list[Record],
    used: list[int],
    labels: Container[int | None],
    vector: Callable[[Record, int], object],
) -> None:
    """Check the amounts in the columns `used`, each of which belongs to `vector(row, column)`.

    An amount is in its own currency and in the one beside it, or else in the last one named above
    it. The columns `labels` name no currency.
    """
    found = set(_WORDS.findall("\n".join(["\n".join(cells) for _, cells in grid.records])))
    if len(set(_NAMED.findall("\n".join(found)))) < 2 and not any(w in _HEADINGS for w in found):
        return
    lines, width = {row.line for row in rows}, max(len(row.cells) for row in rows)
    others = {i for i in range(width) if i not in labels}.difference(used)
    headed = {i for row in grid.records for i in others if row.at(i) in _HEADINGS}
    above, first = dict.fromkeys(used, ""), dict[object, str]()

    def check(key: object, line: int, column: int, sign: str, *around: str) -> None:
        codes = _FITS.get(sign, [sign])
        meant = (code for other in around for code in _FITS.get(other, [other]) if code in codes)
        if sign and first.setdefault(key, code := next(meant, codes[0])) != code:
            named = " and ".join(sorted([first[key], code]))
            raise grid.error(line, f"the amounts are in {named}; use one currency", column)

    for row in grid.records:
        if row.line not in lines:
            above = {i: _named(row.at(i)) or _named(row.at(0)) or above[i] for i in used}
            for i in used if words.are_units(map(row.at, used)) else ():
                check((row.line, vector(row, i)), row.line, i, _named(row.at(i)))
            continue
        notes = {i: _named(row.at(i), i in headed) for i in others}
        units = {notes[i] for i in others if i in headed or words.are_units([row.at(i)])} - {""}
        for i in used:
            signs = {_named(row.at(i)), *(units if len(units) == 1 else ())} - {""}
            around = sorted([*signs, above[i]], key=lambda sign: len(_FITS.get(sign, ())))
            for sign in signs or [above[i]]:
                check(vector(row, i), row.line, i, sign, *around)
        for i, sign in notes.items():
            check((vector(row, used[0]), i), row.line, i, sign, above[used[0]])


def format_currency(number_format: str) -> str:
    """The currency that a workbook's number format shows, or "". A locale tells whose `$` it is."""
    sign = "".join(CURRENCY.findall(_NOT_SHOWN.sub(r" \1 ", number_format))[:1])
    if not (place := _LOCALE.search(number_format)):
        return sign
    country = place[2] or windows_locale.get(int(place[1][-4:], 16), "")[-2:]
    return next((code for code in _FITS.get(_named(sign), ()) if code[:2] == country), sign)


def _named(cell: str, is_currency: bool = False) -> str:
    """The currency that a cell names, or "" if it names none or several, as "EUR to USD" does."""
    signs = _NAMED.findall(cell) or [cell.strip("-") * is_currency]
    found = {_SAME.get(sign.upper(), sign.upper().rstrip(".")) for sign in signs}
    fits = {sign: set(_FITS.get(sign, [sign])) for sign in sorted(found)}
    return next((sign for sign in fits if all(map(fits[sign].issubset, fits.values()))), "")
