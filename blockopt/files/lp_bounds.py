"""The Bounds section of an LP file: one bound a line, of which the last on each side counts."""

from __future__ import annotations

import re
from collections.abc import Iterable

from blockopt.files.lp_terms import Variables
from blockopt.files.lp_words import LIMIT, RELATION, RELATIONS
from blockopt.files.numerals import Limits
from blockopt.files.source import Source, pieces
from linquery.errors import InputError
from linquery.program import Bound
from linquery.support.names import quote

_BOUND_WORD = re.compile(rf"{RELATION}|[+-]|[0-9.]+[eEdD][+-][0-9]+(?![^\s<>=])|[^\s<>=+-]+")
_IS_LIMIT = re.compile(LIMIT)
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

    def read(self, start: int, end: int) -> None:
        for text in pieces(self.source.text, start, end):
            for count, line in enumerate(() if self._uniform_bounds(text) else text.split("\n")):
                try:
                    if (words := line.split()) and not self._plain_bound(words):
                        self._bound(line)
                except InputError as error:
                    raise self.source.error(self.source.line_at(start) + count, error) from None
            start += len(text)

    def _uniform_bounds(self, text: str) -> bool:
        """Read some lines at once if every line is like "0 <= x <= 1"."""
        words = (text.strip() + "\n").replace("\n", " \\ ").split()  # comments took every "\\"
        count = len(words) // 6
        if words[5::6] != ["\\"] * count or words[1::6] + words[3::6] != ["<="] * (2 * count):
            return False
        try:
            lowers = list(map(self.limits.lower.__getitem__, words[0::6]))
            uppers = list(map(self.limits.upper.__getitem__, words[4::6]))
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
                self.lower[j], self.upper[j] = limits.lower[words[0]], limits.upper[words[4]]
            elif len(words) == 3 and words[1] == "<=" and words[0] in variables:
                self.upper[variables[words[0]]] = limits.upper[words[2]]
            else:
                return False
        except InputError:
            return False
        return True

    def _bound(self, line: str) -> None:
        words: list[str] = []
        for word in _BOUND_WORD.findall(line):
            words.append(words.pop() + word if words and words[-1] in ("+", "-") else word)
        if len(words) == 2 and words[1].lower() == "free":
            words = ["-inf", "<=", words[0], "<=", "inf"]
        if len(words) == 2 and words[1] in RELATIONS:
            raise InputError(f"{quote(words[0])} has no bound after {quote(words[1])}")
        if len(words) not in (3, 5) or not all(word in RELATIONS for word in words[1::2]):
            raise InputError(
                f'{quote(line.strip())} is not a bound like "0 <= x <= 4", "x >= -1" or "x free"'
            )
        if len(words) == 5:
            j = self.variables[words[2]]
            self.lower[j], self.upper[j] = read_range(
                self.limits, (words[0], words[1]), words[3], words[4]
            )
            return
        name, relation, limit = words[0], RELATIONS[words[1]], words[2]
        if _IS_LIMIT.fullmatch(name):
            name, relation, limit = limit, _MIRROR[relation], name
        j = self.variables[name]
        lower, upper = self.limits.sides(relation, limit)
        if relation != "<=":
            self.lower[j] = lower
        if relation != ">=":
            self.upper[j] = upper

    def clip(self, binary: Iterable[int]) -> None:
        """Narrow the bounds of binary variables to [0, 1]."""
        for j in binary:
            lower, upper = self.lower.get(j), self.upper.get(j)
            self.lower[j] = 0 if lower is None or lower < 0 else lower
            self.upper[j] = 1 if upper is None or upper > 1 else upper
