"""Definitions: linear forms that other forms refer to as one symbol, so that none is copied.

A definition is a sum of costs and earlier definitions. The constant, the ε's and the λ's always
stay outside it, where the algorithms that work with them can see them. It holds no value, and
remembers only facts that are the same for every c.

Whoever needs a number or a form for each definition computes it once, from those of its parts.
Nothing here recurses, since a chain of definitions is as long as the run that made it.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from heapq import heappop, heappush
from itertools import count
from sys import getsizeof
from typing import Any, Generic, TypeAlias, TypeVar

from linquery.errors import InputError
from linquery.rationals import Rational

T = TypeVar("T")

Terms: TypeAlias = dict[Any, Rational]
"""Non-zero coefficients by symbol. A symbol is an int or a `Definition`."""

NO_COST = 1 << 62
"""Stands for the first cost of a form that has none. It comes after every index."""

# Two forms that differ by a few steps of one computation cancel within so many definitions.
_NEARBY = 24

_serials = count()


class Definition:
    """A symbol that stands for the sum `terms`. It is equal only to itself."""

    __slots__ = ("__weakref__", "flat", "leading", "probe", "serial", "terms")

    def __init__(self, terms: Terms) -> None:
        self.terms = terms
        self.serial = next(_serials)
        """Greater than that of each definition that this one refers to."""
        self.leading: tuple[int, Rational] | None = None
        self.probe: Rational | None = None
        self.flat: Terms | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle the `ancestors` first, or this recurses as deep as the definitions go."""
        return Definition, (self.terms,)

    def __deepcopy__(self, memo: object) -> Definition:
        return self

    def __repr__(self) -> str:
        return f"<Definition of {len(self.terms)} terms>"


def has_definitions(symbols: Iterable[Any]) -> bool:
    """Whether any of the symbols is a definition."""
    return Definition in map(type, symbols)


def unsettled(definition: Definition, settled: Callable[[Definition], Any]) -> Iterator[Definition]:
    """The definition and all that it rests on, parts first. The caller settles each as it comes."""
    stack = [definition]
    while stack:
        top = stack[-1]
        height = len(stack)
        for symbol in top.terms:
            if type(symbol) is Definition and not settled(symbol):
                stack.append(symbol)
        if len(stack) == height and not settled(stack.pop()):
            yield top


def ancestors(symbols: Iterable[Any]) -> list[Definition]:
    """The definitions among the symbols and all that they rest on, each after its parts."""
    found: dict[Definition, None] = {}
    for symbol in symbols:
        if type(symbol) is Definition and symbol not in found:
            for definition in unsettled(symbol, found.__contains__):
                found[definition] = None
    return list(found)


class Computed(dict[Definition, T], Generic[T]):
    """Something for each definition, which is computed when it is first looked up."""

    def compute(self, definition: Definition) -> T:
        """The entry of a definition whose parts have theirs."""
        raise NotImplementedError

    def __missing__(self, wanted: Definition) -> T:
        for definition in unsettled(wanted, self.__contains__):
            self[definition] = self.compute(definition)
        return self[wanted]


def add_terms(total: Terms, factor: Rational, terms: Mapping[Any, Rational]) -> None:
    """Add a non-zero multiple of `terms` to `total`, in place."""
    for symbol, a in terms.items():
        if symbol not in total:
            total[symbol] = a * factor
        elif entry := total[symbol] + a * factor:
            total[symbol] = entry
        else:
            del total[symbol]


def put_in(total: Terms, factor: Rational, meaning: Terms) -> None:
    """`add_terms` for a definition's meaning, where one long factor could fill the memory."""
    if getsizeof(factor) * len(meaning) > 1 << 29:
        raise InputError("multiplied out, one form would pass the limit of 512 MiB")
    add_terms(total, factor, meaning)


def multiplied_out(terms: Terms) -> Terms:
    """The same sum without definitions.

    Each definition that it names keeps its result, so going through the forms of a run in order
    takes about as long as the run would have taken without any sharing.
    """
    if not has_definitions(terms):
        return terms
    total: Terms = {}
    for symbol, a in terms.items():
        if type(symbol) is not Definition:
            add_terms(total, a, {symbol: 1})
            continue
        if symbol.flat is None:
            symbol.flat = _unfolded(symbol.terms, None)
        put_in(total, a, symbol.flat)
    return total


def leading_term(terms: Terms) -> tuple[int, Rational]:
    """The first cost of the sum with its coefficient, or (NO_COST, 0).

    It follows from the leading terms of the parts, unless those cancel.
    """
    first = NO_COST
    lead: Rational = 0
    for symbol, a in terms.items():
        if type(symbol) is Definition:
            j, b = symbol.leading or leading_of(symbol)
            if j < first:
                first, lead = j, a * b
            elif j == first:
                lead += a * b
        elif 0 <= symbol < first:
            first, lead = symbol, a
        elif symbol == first:
            lead += a
    return (first, lead) if lead or first == NO_COST else leading_term(_cancelled(terms))


def leading_of(wanted: Definition) -> tuple[int, Rational]:
    """`leading_term` of a definition, which remembers it."""
    for definition in unsettled(wanted, lambda part: part.leading):
        definition.leading = leading_term(definition.terms)
    assert wanted.leading is not None
    return wanted.leading


def mentions_costs(terms: Terms) -> bool:
    """Whether any cost is left when the sum is multiplied out.

    A sum that is not zero at one arbitrary point has a cost. So in practice only those that have
    none are multiplied out, to be sure.
    """
    return bool(probe(terms)) or leading_term(_cancelled(terms))[0] != NO_COST


def arbitrary_cost(index: int, draw: int = 0) -> int:
    """An entry of a fixed cost vector that has no pattern and nothing to do with c."""
    return hash((index, draw, index)) >> 34


def probe(terms: Mapping[Any, Rational]) -> Rational:
    """The value of a sum's costs at the `arbitrary_cost` vector."""
    total: Rational = 0
    for symbol, a in terms.items():
        if type(symbol) is Definition:
            if symbol.probe is None:
                for definition in unsettled(symbol, lambda part: part.probe is not None):
                    definition.probe = probe(definition.terms)
            total += a * symbol.probe  # type: ignore[operator]
        elif symbol >= 0:
            total += a * arbitrary_cost(symbol)
    return total


def _cancelled(terms: Terms) -> Terms:
    """`multiplied_out`, for a sum whose parts are likely to cancel after a few steps."""
    near = _unfolded(terms, _NEARBY)
    return multiplied_out(terms) if has_definitions(near) else near


def _unfolded(terms: Terms, most: int | None) -> Terms:
    """Put in up to `most` definitions, the latest first: then each is put in only once."""
    total = terms.copy()
    latest = sorted((-s.serial, s) for s in terms if type(s) is Definition)
    queued = {definition for _, definition in latest}
    while latest and most != 0:
        definition = heappop(latest)[1]
        if factor := total.pop(definition, 0):
            parts = definition.terms if definition.flat is None else definition.flat
            put_in(total, factor, parts)
            for symbol in parts:
                if type(symbol) is Definition and symbol not in queued:
                    queued.add(symbol)
                    heappush(latest, (-symbol.serial, symbol))
            most = most and most - 1
    return total
