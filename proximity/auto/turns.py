"""Searches that take turns. Turns go by counted work, never by the clock, so a run depends only on
the oracle's answers.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from linquery.running.algorithms import Algorithm, Batch
from proximity.rounding.incumbent import Incumbent

_WORK_PER_BATCH = 3  # even an empty batch must count, or one search could keep the turn
_LATE_WEIGHT = 6


class Turn(NamedTuple):
    """A search, the work that others do before it starts, and how many times its own counts.

    After `patience` work it gets only a small share.
    """

    search: Algorithm[None]
    delay: int = 0
    weight: int = 1
    patience: int | None = None


def take_turns(turns: Sequence[Turn], incumbent: Incumbent) -> Algorithm[None]:
    """Always advance the search that has done least, until there is a proof or all have ended."""
    spent = {turn: turn.delay for turn in turns}
    replies: dict[Turn, Sequence[int]] = {}
    while spent and incumbent.proof is None:
        turn = min(spent, key=spent.__getitem__)
        before = incumbent.effort.steps
        try:
            batch: Batch = turn.search.send(replies.get(turn))  # type: ignore[arg-type]
        except StopIteration:
            del spent[turn]
            continue
        work = incumbent.effort.steps - before + len(batch.forms) + _WORK_PER_BATCH
        is_late = turn.patience is not None and spent[turn] > turn.patience
        spent[turn] += turn.weight * work * (_LATE_WEIGHT if is_late else 1)
        replies[turn] = yield batch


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
