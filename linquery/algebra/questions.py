"""What one decision asks, and what each of its outcomes says about c.

A *query* is a packed form f. It asks "f ≤ 0?", and its outcomes are True and False. A *choice* is
`Among` some values. Its outcome is the position of the first least one, which says how that value
compares with each other value, and nothing about how the others compare among themselves.

>>> choice = Among(map(pack, Form.costs(3)))
>>> conditions(choice, 1)
[c1 < c0, c1 <= c2]
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import TypeAlias, TypeVar

from linquery.algebra.forms import Form, add_multiple
from linquery.algebra.inequalities import Inequality
from linquery.algebra.packed import Packed, pack, unpack

T = TypeVar("T")


class Among(tuple[Packed, ...]):
    """The values of a choice."""

    __slots__ = ()


Question: TypeAlias = Packed | Among


def outcomes(question: Question) -> Sequence[int]:
    """The outcomes, of which each c has exactly one."""
    return range(len(question)) if type(question) is Among else (True, False)


def duels(values: Sequence[T], winner: int) -> Iterator[tuple[tuple[T, T], bool]]:
    """The pairs (a, b) that the winner of a choice is in, each with the answer to "a ≤ b?"."""
    yield from (((earlier, values[winner]), False) for earlier in values[:winner])
    yield from (((values[winner], later), True) for later in values[winner + 1 :])


def difference(a: Packed, b: Packed) -> Form:
    """a − b."""
    return add_multiple(unpack(a), -1, unpack(b))


def conditions(question: Question, outcome: int) -> list[Inequality]:
    """The inequalities that hold exactly where the question has this outcome."""
    if type(question) is not Among:
        return [Inequality.answered(unpack(question), bool(outcome))]
    return [Inequality.answered(difference(*pair), yes) for pair, yes in duels(question, outcome)]


def forms_of(question: Question) -> Sequence[Packed]:
    """The form of a query, or the values of a choice."""
    return question if type(question) is Among else (question,)


def restated(
    question: Question, convert: Callable[[Form], Form], packed: Callable[[Form], Packed] = pack
) -> Question:
    """The same question about the converted forms."""
    if type(question) is Among:
        return Among([packed(convert(unpack(value))) for value in question])
    return packed(convert(unpack(question)))
