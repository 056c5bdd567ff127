"""Searches that take turns. Turns go by counted work, never by the clock, so a run depends only on
the oracle's answers.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

from linquery.running.algorithms import Algorithm, Batch
from proximity.rounding.incumbent import Incumbent

_WORK_PER_BATCH = 3  # even an empty batch must count, or one search could keep the turn


class Turn(NamedTuple):
    """A search, the work that others do before it starts, and how many times its own counts.

    That may be a function of the work that has been counted for it so far.
    """

    search: Algorithm[None]
    delay: int = 0
    weight: int | Callable[[int], int] = 1


def take_turns(turns: Sequence[Turn], incumbent: Incumbent) -> Algorithm[None]:
    """Always advance the search that has done least, until there is a proof or all have ended."""
    spent = {k: turn.delay for k, turn in enumerate(turns)}
    replies: dict[int, Sequence[int]] = {}
    while spent and incumbent.proof is None:
        search, _, weight = turns[k := min(spent, key=spent.__getitem__)]
        before = incumbent.effort.steps
        try:
            batch: Batch = search.send(replies.get(k))  # type: ignore[arg-type]
        except StopIteration:
            del spent[k]
            continue
        work = incumbent.effort.steps - before + len(batch.forms) + _WORK_PER_BATCH
        spent[k] += work * (weight if isinstance(weight, int) else weight(spent[k]))
        replies[k] = yield batch


class Resumable:
    """A search that is given some rounds now and then."""

    def __init__(self, search: Algorithm[None]) -> None:
        self._search: Algorithm[None] | None = search
        self._reply: Sequence[int] | None = None

    def advance(self, rounds: int) -> Algorithm[bool]:
        """Go on for at most so many rounds, and say whether it has ended."""
        while rounds and self._search is not None:
            try:
                batch = self._search.send(self._reply)  # type: ignore[arg-type]
            except StopIteration:
                self._search = None
            else:
                self._reply, rounds = (yield batch), rounds - 1
        return self._search is None

    def rest(self) -> Algorithm[None]:
        """Go on to the end."""
        yield from self.advance(-1)
