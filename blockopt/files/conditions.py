"""Conditions on costs or parameters, written as rows of an LP file or as on paper."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise

from blockopt.files.lp_reader import read_lp
from blockopt.files.lp_words import NUMBER, RELATION, RELATIONS, TYPESET, WORD
from blockopt.files.names import find_variable
from blockopt.files.source import LineError, Source
from linquery.algebra.forms import Form
from linquery.algebra.inequalities import Inequality
from linquery.algebra.symbols import ParameterNames
from linquery.errors import InputError
from linquery.rationals import parse_rational
from linquery.support.names import quote, suggestion


def read_condition(text: str, names: Sequence[str]) -> list[Inequality]:
    """The inequalities of a text such as "0 <= t <= 2*s". As in LP files, < means ≤.

    >>> read_condition("0 <= t <= 2*s + 1/2", ["s", "t"])
    [0 <= c1, c1 <= 2*c0 + 1/2]
    """
    index = {name: j for j, name in enumerate(names)}

    def find(name: str) -> int:
        if name not in index and isinstance(names, ParameterNames):
            raise InputError(f"there is no parameter {quote(name)}{suggestion(name, index)}")
        return find_variable(name, index)

    row = " ".join(text.split())  # a line break could start a section that is no condition
    try:
        return _chain(row, index) or list(_lp_rows(row, find))
    except InputError as error:
        cause = str(error).partition(": ")[2] if isinstance(error, LineError) else error
        raise InputError(f'"{text}": {cause}') from None


def _chain(row: str, index: dict[str, int]) -> list[Inequality]:
    """Sums with relations between them, or nothing if the text is not of that kind."""
    odd = sorted(
        (name for name in index if name in row and name and not re.fullmatch(WORD, name)), key=len
    )
    word = "|".join([*map(re.escape, reversed(odd)), WORD])
    term = re.compile(rf"\s*([+-]?)\s*(?:({NUMBER})\s*(\*)?\s*)?({word})?\s*")
    texts = re.split(f"({RELATION})", row.translate(str.maketrans(TYPESET)))
    sums = []
    for text in texts[::2]:
        total, at = Form(), 0
        while at < len(text) or not at:
            found = term.match(text, at)
            assert found is not None, "all its parts are optional"
            sign, digits, times, name = found.groups()
            if (at and not sign) or not (name in index or (digits and not times and not name)):
                return []
            factor = parse_rational(sign + (digits or "1"))
            total, at = total + (Form.cost(index[name]) * factor if name else factor), found.end()
        sums.append(total)
    sides = {"<=": (1,), ">=": (-1,), "=": (-1, 1)}
    steps = zip(pairwise(sums), texts[1::2])
    return [Inequality((a - b) * side) for (a, b), sign in steps for side in sides[RELATIONS[sign]]]


def _lp_rows(row: str, find: Callable[[str], int]) -> Iterator[Inequality]:
    """The rest of the LP format, such as infinite sides. Its reader also says what is wrong."""
    program = read_lp(Source("", f"Maximize\nSubject To\n where: {row}\nEnd\n")).program
    places = list(map(find, program.names))
    for _, terms, low, high in program.rows:
        form = Form({places[j]: a for j, a in terms.items()})
        yield from [] if low is None else [Inequality(low - form)]
        yield from [] if high is None else [Inequality(form - high)]
