"""The Bounds section of an LP file: of the bounds on each side, the last one counts."""

from __future__ import annotations

import re
from collections.abc import Iterable

from blockopt.files.lp_terms import Variables
from blockopt.files.lp_words import BLANK, LIMIT, RELATION, RELATIONS, SPACED, WORD
from blockopt.files.numerals import Limits
from blockopt.files.source import Source, pieces
from linquery.errors import InputError
from linquery.program import Bound
from linquery.support.names import quote

_LEFT = rf"({LIMIT}(?:[dD][+-]?[0-9]+)?)\s*({RELATION})\s*"
_RIGHT = rf"\s*({RELATION})\s*((?:[+-]\s*)?[^\s<>=+-][^\s<>=]*)?"
_MIRROR = {"<=": ">=", ">=": "<=", "=": "="}


def read_range(
    limits: Limits, left: tuple[str, ...] | None, relation: str, limit: str
) -> tuple[Bound, Bound]:
    """The sides of `[left] ... relation limit`, where `left` is a limit and a relation."""
    relation = RELATIONS[relation]
    lower, upper = limits.sides(relation, "".join(limit.split()))
    if left is None:
        return lower, upper
    if RELATIONS[left[1]] != relation or relation == "=":
        raise InputError('a range needs "<=" twice or ">=" twice')
    other_lower, other_upper = limits.sides(_MIRROR[relation], "".join(left[0].split()))
    return (other_lower, upper) if relation == "<=" else (lower, other_upper)


class BoundReader:
    """`lower` and `upper` hold only the bounds that were given."""

    def __init__(self, source: Source, variables: Variables, limits: Limits) -> None:
        self.source = source
        self.variables = variables
        self.limits = limits
        self.lower: dict[int, Bound] = {}
        self.upper: dict[int, Bound] = {}
        name = SPACED if variables.spaced else WORD
        self._pattern = re.compile(
            rf"\s*(?:{_LEFT})?({name})(?:{_RIGHT}|(?(1)|\s+(?i:free)))(?!\S){BLANK}*"
        )

    def read(self, start: int, end: int) -> None:
        """A bound may go on in the next line, and a line may hold several."""
        done = start  # where the last bound ended that was not plain
        for text in pieces(self.source.text, start, end):
            at, start = start, start + len(text)
            for line in () if done <= at and self._uniform_bounds(text) else text.split("\n"):
                if (words := line.split()) and (done > at or not self._plain_bound(words)):
                    done = max(done, at)
                    while done < at + len(line):
                        done = self._bound(done, end)
                at += len(line) + 1

    def _uniform_bounds(self, text: str) -> bool:
        """Read some lines at once if every line is like "0 <= x <= 1"."""
        words = (text.strip() + "\n").replace("\n", " \\ ").split()  # comments took every "\\"
        count = len(words) // 6
        if words[5::6] != ["\\"] * count or words[1::6] + words[3::6] != ["<="] * (2 * count):
            return False
        try:
            lowers = list(map(self.limits.lower, words[0::6]))
            uppers = list(map(self.limits.upper, words[4::6]))
            columns = list(self.variables.indices(words[2::6]))
        except InputError:
            return False
        self.lower.update(zip(columns, lowers))
        self.upper.update(zip(columns, uppers))
        return True

    def _plain_bound(self, words: list[str]) -> bool:
        """Read a line like "0 <= x <= 1" or "x <= 1" without looking for hidden words in it."""
        variables, limits = self.variables, self.limits
        try:
            if len(words) == 5 and words[1] == words[3] == "<=" and words[2] in variables:
                j = variables[words[2]]
                self.lower[j], self.upper[j] = limits.lower(words[0]), limits.upper(words[4])
            elif len(words) == 3 and words[1] == "<=" and words[0] in variables:
                self.upper[variables[words[0]]] = limits.upper(words[2])
            else:
                return False
        except InputError:
            return False
        return True

    def _bound(self, start: int, end: int) -> int:
        """Read the bound at `start`, and return the offset of what follows it."""
        found = self._pattern.match(self.source.text, start, end)
        try:
            if not found:
                rest = quote(self.source.text[start:end].partition("\n")[0].strip())
                raise InputError(f'{rest} is not a bound like "0 <= x <= 4", "x >= -1" or "x free"')
            self._set(*found.groups(""))
        except InputError as error:
            raise self.source.error_at(start, error) from None
        return found.end()

    def _set(self, first: str, before: str, name: str, after: str, last: str) -> None:
        """Take in `first before name after last`. A name without either side is free."""
        if after and not last:
            raise InputError(f"{quote(name)} has no bound after {quote(after)}")
        j = self.variables[name]
        if before and after:
            self.lower[j], self.upper[j] = read_range(self.limits, (first, before), after, last)
        elif before or after:
            relation = RELATIONS[after] if after else _MIRROR[RELATIONS[before]]
            lower, upper = self.limits.sides(relation, "".join((first or last).split()))
            if relation != "<=":
                self.lower[j] = lower
            if relation != ">=":
                self.upper[j] = upper
        elif self.lower.get(j) is not None and self.upper.get(j) is not None:
            cause = '"free" may remove both bounds of {}, or only the lower one; keep one statement'
            raise InputError(cause.format(quote(name)))
        else:  # an upper bound stays: CBC writes -inf <= x <= 3 as "x <= 3" and "x free"
            self.lower[j] = None

    def clip(self, binary: Iterable[int]) -> None:
        """Narrow the bounds of binary variables to [0, 1]."""
        for j in binary:
            lower, upper = self.lower.get(j), self.upper.get(j)
            self.lower[j] = 0 if lower is None or lower < 0 else lower
            self.upper[j] = 1 if upper is None or upper > 1 else upper
