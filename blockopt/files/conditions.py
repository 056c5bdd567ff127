"""Conditions on costs or parameters, written as rows of an LP file or as on paper."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise

from blockopt.files.lp_reader import read_lp
from blockopt.files.lp_words import NUMBER, RELATION, RELATIONS, TYPESET
from blockopt.files.names import find_variable
from blockopt.files.source import LineError, Source
from linquery.algebra.forms import Form
from linquery.algebra.inequalities import Inequality
from linquery.algebra.symbols import ParameterNames
from linquery.errors import InputError
from linquery.rationals import divide, parse_rational
from linquery.support.names import places, quote, suggestion


def read_condition(text: str, names: Sequence[str]) -> list[Inequality]:
    """The inequalities of a text such as "0 <= t <= 2*s". As in LP files, < means ≤.

    >>> read_condition("0 <= t <= 2*s + 1/2", ["s", "t"])
    [0 <= c1, c1 <= 2*c0 + 1/2]
    """
    index = places(names)

    def find(name: str) -> int:
        if name not in index and isinstance(names, ParameterNames):
            raise InputError(f"there is no parameter {quote(name)}{suggestion(name, index)}")
        return find_variable(name, index)

    row = " ".join(text.split())  # a line break could start a section that is no condition
    try:
        found = _chain(row, index) or list(_lp_rows(row, find))
    except InputError as error:
        cause = str(error).partition(": ")[2] if isinstance(error, LineError) else error
        several = "; give one condition at a time, and write 2*t" * (
            len(re.findall(RELATION, row)) > 1
        )
        raise InputError(f'"{text}": {cause}{several}') from None
    meant = [word for word in re.findall(r"[0-9][-./0-9]*", row) if word in index]
    if meant and (isinstance(names, ParameterNames) or all(one.form.is_constant for one in found)):
        raise InputError(
            f'"{text}": {quote(meant[0])} is a number here; give it a name with a letter'
        )
    return found


def _chain(row: str, index: dict[str, int]) -> list[Inequality]:
    """Sums with relations of one kind between them, or nothing if the text is not like that."""
    used = sorted((name for name in index if name and name in row), key=len, reverse=True)
    word = "|".join(map(re.escape, used)) or "(?!)"
    term = re.compile(
        rf"\s*([+-]?)\s*(?:({NUMBER})\s*(\*)?\s*)?(?:({word})\s*(?:([*/])\s*({NUMBER}))?)?\s*"
    )
    texts = re.split(f"({RELATION})", row.translate(str.maketrans(TYPESET)))
    sums, relations = list[Form](), {RELATIONS[sign] for sign in texts[1::2]}
    for k, text in enumerate(texts[::2]):
        total, at = Form(), 0
        while at < len(text) or not at:
            found = term.match(text, at)
            assert found is not None, "all its parts are optional"
            sign, digits, times, name, operator, after = found.groups()
            if (at and not sign) or not (name or (digits and not times)):
                return []
            if (
                digits
                and name
                and not (at or times)
                and 0 < 2 * k < len(texts) - 1
                and not sums[0].is_constant
            ):
                return []  # "s <= 2 t <= 5" may be two conditions
            factor, other = parse_rational(sign + (digits or "1")), parse_rational(after or "1")
            if operator == "/" and not other:
                return []
            factor = divide(factor, other) if operator == "/" else factor * other
            total, at = total + (Form.cost(index[name]) * factor if name else factor), found.end()
        sums.append(total)
    sides = {"<=": (1,), ">=": (-1,), "=": (-1, 1)}[relations.pop()] if len(relations) == 1 else ()
    return [Inequality((a - b) * side) for a, b in pairwise(sums) for side in sides]


def _lp_rows(row: str, find: Callable[[str], int]) -> Iterator[Inequality]:
    """The rest of the LP format, such as infinite sides. Its reader also says what is wrong."""
    program = read_lp(Source("", f"Maximize\nSubject To\n where: {row}\nEnd\n")).program
    places = list(map(find, program.names))
    for _, terms, low, high in program.rows:
        form = Form({places[j]: a for j, a in terms.items()})
        yield from [] if low is None else [Inequality(low - form)]
        yield from [] if high is None else [Inequality(form - high)]
