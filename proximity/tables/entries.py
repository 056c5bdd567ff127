"""The sparse tables of the dynamic programs: for each reachable linking sum, the cheapest way."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias, TypeVar

from linquery.algebra.forms import ZERO, Form, add_multiple, defined
from linquery.running.algorithms import Algorithm, Batch, Step

K = TypeVar("K", bound=Hashable)

Sum: TypeAlias = tuple[int, ...]
"""A linking sum: the rows of a block's own program, then those of the programs around it."""

Box: TypeAlias = Sequence[tuple[int, int]]
"""The least and the greatest value for each of the first entries of a sum."""

Trail: TypeAlias = Any
"""Changes to variables: None, a dict from variable to change, or a pair of trails."""

Entry: TypeAlias = tuple[Form, Trail]
"""A loss, and the changes that incur it. A loss that is known to be zero is `ZERO` itself."""

Table: TypeAlias = dict[Sum, Entry]


class Move(NamedTuple):
    """One way to change a block."""

    image: Sum
    loss: Form
    trail: Trail


class Stage(NamedTuple):
    """At most one of the moves is made, and exactly one unless the stage is `optional`."""

    moves: Sequence[Move]
    optional: bool = True
    block: int | None = None
    """The first variable of the block that moves, or None if it is a single variable."""


def plus(a: Form, b: Form) -> Form:
    """The sum of two losses."""
    if a is ZERO or b is ZERO:
        return a if b is ZERO else b
    return defined(add_multiple(a, 1, b))


def inside(box: Box, total: Sum) -> bool:
    """Whether the sum is in the box."""
    for (low, high), a in zip(box, total):  # noqa: SIM110 (twice as quick as `all`)
        if not low <= a <= high:
            return False
    return True


def within(box: Box, items: list[tuple[Sum, Entry]]) -> list[tuple[Sum, Entry]]:
    """The items of a table whose sums are in the box."""
    for k, (low, high) in enumerate(box):
        items = [item for item in items if low <= item[0][k] <= high]
    return items


def changes(trail: Trail) -> dict[int, int]:
    """The net change of each variable."""
    total: dict[int, int] = {}
    pending = [trail]
    while pending:
        part = pending.pop()
        if isinstance(part, dict):
            for j, change in part.items():
                total[j] = total.get(j, 0) + change
        elif part is not None:
            pending += part
    return total


def below(losses: Iterable[Form], limit: Form | None, step: Step) -> Algorithm[list[bool]]:
    """For each loss, whether it is less than the limit. None is no limit."""
    if limit is None:
        return [True for _ in losses]
    margins = [limit if loss is ZERO else add_multiple(limit, -1, loss) for loss in losses]
    asked = [margin for margin in margins if margin is not limit]
    if len(asked) < len(margins):
        asked.append(limit)
    signs = yield Batch(asked, step, exact=True)
    replies = iter(signs)
    return [(signs[-1] if margin is limit else next(replies)) > 0 for margin in margins]


def snapped(losses: Sequence[Form], step: Step) -> Algorithm[list[Form]]:
    """The losses, with `ZERO` for each that is zero at c. Sums of those need no queries."""
    signs = yield Batch(losses, step, exact=True)
    return [loss if sign > 0 else ZERO for loss, sign in zip(losses, signs)]


def cheapest(rivals: Mapping[K, list[Entry]], step: Step) -> Algorithm[dict[K, Entry]]:
    """The entry of least loss for each key, by knockout tournaments that share their rounds.

    Of equal entries the earliest wins. A loss that is the object `ZERO` wins without a query, so
    where losses may be negative none may be that object.
    """
    winners = {}
    playing = {}
    for key, entries in rivals.items():
        free = next((entry for entry in entries if entry[0] is ZERO), None)
        winners[key] = free or entries[0]
        if not free and len(entries) > 1:
            playing[key] = entries
    while playing:
        matches = [
            pair for entries in playing.values() for pair in zip(entries[::2], entries[1::2])
        ]
        signs = yield Batch([add_multiple(a[0], -1, b[0]) for a, b in matches], step, exact=True)
        results = iter([b if sign > 0 else a for (a, b), sign in zip(matches, signs)])
        for key, entries in playing.items():
            half = len(entries) // 2
            playing[key] = [next(results) for _ in range(half)] + entries[2 * half :]
            winners[key] = playing[key][0]
        playing = {key: entries for key, entries in playing.items() if len(entries) > 1}
    return winners
